"""A sweep as a table and as charts."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from cobra.report import terminal
from cobra.report.blocks import Block, Charts, Report, Row, TableBlock
from cobra.report.documents import Document
from cobra.report.text import counted, number, printable

if TYPE_CHECKING:
    from cobra import Sweep

CHARTED = ("worst", "average", "success", "length", "value")
MOST_BARS = 60


def sweep_document(sweep: Sweep) -> Document:
    varied = [name for run in sweep.runs[:1] for name in run.parameters]
    return {"game": sweep.name, "parameters": varied, "rows": sweep.records()}


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.6g}"
    return "" if value is None else number(value) if isinstance(value, int) else str(value)


def _table(sweep: Sweep) -> tuple[list[str], list[list[str]], list[str]]:
    """The header, the rows, and a line for each run that has a problem."""
    records, varied = sweep.records(), sweep_document(sweep)["parameters"]
    keys = [key for record in records[:1] for key in record if key != "problem"]
    problems = [
        f"{' '.join(f'{name}={record[name]}' for name in varied)}: {record['problem']}"
        for record in records
        if record["problem"]
    ]
    rows = [[_cell(record[key]) for key in keys] for record in records]
    return [key.replace("_", " ") for key in keys], rows, problems


def print_sweep(sweep: Sweep) -> None:
    header, rows, problems = _table(sweep)
    terminal.print_table(header, rows, left=0)
    print("".join(f"\n{printable(line)}" for line in problems), end="\n" * bool(problems))


class SweepReport(Report):
    def __init__(self, sweep: Sweep) -> None:
        self.sweep, self.title, self.subtitle = sweep, sweep.name, counted(len(sweep.runs), "run")

    def blocks(self, brief: bool) -> list[Block]:
        header, rows, problems = _table(self.sweep)
        records = self.sweep.records()
        keys = [key for key in CHARTED if any(record.get(key) is not None for record in records)]
        charts = [self._chart(key) for key in keys or ["secrets"][: "secrets" in header]]
        return [TableBlock("Results", header, rows, left=0), *problems, *charts]

    def _chart(self, key: str) -> Charts:
        """One for each strategy, with a bar for each run."""
        varied, series = sweep_document(self.sweep)["parameters"], dict[str, dict[str, float]]()
        for record in self.sweep.records():
            if record[key] is not None and record[key] < 2**53:
                label = ",".join(str(record[name]) for name in varied)
                series.setdefault(record.get("strategy") or "", {})[label] = round(record[key], 3)
        labels = list(dict.fromkeys(label for own in series.values() for label in own))
        note = f"By {', '.join(varied)}." + f" The first {MOST_BARS} runs." * (
            len(labels) > MOST_BARS
        )
        labels = labels[:MOST_BARS]
        heights = [(name, [own.get(label, 0) for label in labels]) for name, own in series.items()]
        return Charts(key.capitalize(), note, labels, heights)

    def rows(self) -> Iterable[Row]:
        records = self.sweep.records()
        yield [key for record in records[:1] for key in record]
        for record in records:
            yield [
                "" if v is None else _cell(v) if isinstance(v, bool) else v for v in record.values()
            ]
