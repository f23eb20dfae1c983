"""Results as tables for people."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

from cobra.model.numbers import percent, written
from cobra.report.text import counted, number, printable
from cobra.strategies.analysis import Stuck

if TYPE_CHECKING:
    from cobra import Analysis, Figures, Overview, Solution, Verdict
    from cobra.language.library import Entry
    from cobra.strategies.overview import Inseparable

# A distribution with more lengths than this is shown in ranges.
MOST_COLUMNS = 12
# How many groups of inseparable secrets are shown, and how many secrets of each.
MOST_GROUPS, MOST_NAMES = 20, 6


def print_table(
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    left: int = 1,
    best: Iterable[tuple[int, int]] = (),
) -> None:
    """The first `left` columns are text, the rest numbers. `best` are cells to stress."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for place, title in enumerate(header):
        table.add_column(Text(printable(title)), justify="left" if place < left else "right")
    stressed = set(best)
    for i, row in enumerate(rows):
        styles = ["bold green" if (i, j) in stressed else "" for j in range(len(row))]
        table.add_row(*(Text(printable(cell), s) for cell, s in zip(row, styles, strict=True)))
    # Under NO_COLOR, Rich would still write bold.
    colors: Literal["auto"] | None = None if os.environ.get("NO_COLOR") else "auto"
    console = Console(color_system=colors)
    # Words may wrap on a terminal; a number must never be cut to fit.
    if left < len(header) or not console.is_terminal:
        console = Console(color_system=colors, width=10_000)
    # Rich flushes too, and would turn a closed pipe into the status of a negative finding.
    sys.stdout.flush()
    with console.capture() as capture:
        console.print(table)
    print("\n".join(line.rstrip() for line in capture.get().splitlines()))


def print_facts(facts: Iterable[tuple[str, str]]) -> None:
    facts = list(facts)
    width = max(len(name) for name, _ in facts) + 2
    for name, value in facts:
        print(f"{name:<{width}}{printable(value)}")


def _length_ranges(histograms: Sequence[Sequence[int]]) -> list[range]:
    lengths = [i for histogram in histograms for i, count in enumerate(histogram) if count]
    first, end = min(lengths, default=0), max(lengths, default=-1) + 1
    ranges = [range(length, length + 1) for length in range(first, end)]
    if len(ranges) > MOST_COLUMNS:
        ranges[MOST_COLUMNS - 1 :] = [range(first + MOST_COLUMNS - 1, end)]
    return ranges


def analysis_table(analysis: Analysis) -> tuple[list[str], list[list[str]], list[tuple[int, int]]]:
    """The header, the rows, and the cells that hold the best figures."""
    figures = [result.figures for result in analysis.results]
    ranges = _length_ranges([f.histogram for f in figures])
    header = ["strategy", "worst", "average", "total", "vs best"]
    may_fail = any(f.success is not None for f in figures)
    header[-1] = "success" if may_fail else header[-1]
    header += [str(r.start) + ("+" if len(r) > 1 else "") for r in ranges]
    least_worst, least_total = min(f.worst for f in figures), min(f.total for f in figures)
    rows, best = [], []
    for i, row in enumerate(analysis.rows):
        if isinstance(row, Stuck):
            rows.append([row.title, "stuck"])
            continue
        f = row.figures
        cells = [row.title, written(f.worst), f"{float(f.average):.4f}", written(f.total)]
        counts = [str(sum(f.histogram[r.start : r.stop]) or "") for r in ranges]
        merit = (
            percent(1 if f.success is None else f.success)
            if may_fail
            else f"{analysis.efficiency(row):.3f}"
        )
        rows.append([*cells, merit, *counts])
        best += [(i, 1)] * (f.worst == least_worst) + [(i, 2)] * (f.total == least_total)
    if may_fail:
        return header, rows, []
    least = analysis.lower_bound_total
    average = 10_000 * least // figures[0].weight / 10_000
    rows.append(["lower bound", written(analysis.lower_bound), f"{average:.4f}", written(least)])
    return header, rows, best


def print_analysis(analysis: Analysis) -> None:
    header, rows, best = analysis_table(analysis)
    print(f"{printable(analysis.game.name)}: {counted(analysis.secrets, 'secret')}")
    print("The numbered columns count the secrets that take that many experiments.\n")
    print_table(header, rows, best=best)
    for stuck in analysis.stuck[:1]:
        print("\n" + printable(f"With {stuck.title}, {stuck.finding}."))


def figures_facts(figures: Figures) -> list[tuple[str, str]]:
    lengths = [f"{count:,} in {i}" for i, count in enumerate(figures.histogram) if count]
    rounded = "rounded to choose the moves; the figures use the true ones"
    return [
        *([] if figures.success is None else [("success", written(figures.success))]),
        ("worst", written(figures.worst)),
        ("average", f"{float(figures.average):.4f}"),
        ("total", written(figures.total)),
        ("secrets", ", ".join(lengths)),
        *([] if figures.exact else [("weights", rounded)]),
    ]


def _answer(value: bool | None) -> str:
    return "unknown" if value is None else "yes" if value else "no"


def print_overview(overview: Overview) -> None:
    game, symmetry = overview.game, overview.symmetry
    facts = [
        ("game", game.name),
        ("variables", number(game.variable_count)),
        ("secrets", number(overview.secrets)),
        ("experiments", f"{number(overview.experiments)} of {counted(len(game.types), 'type')}"),
        ("well-formed", _answer(overview.well_formed)),
    ]
    if overview.well_formed:
        facts.append(("solvable", _answer(overview.solvable)))
        facts += [] if game.is_uncertain else [("classes", number(overview.classes))]
    if overview.lower_bound is not None:
        facts.append(("lower bound", f"{written(overview.lower_bound)} in the worst case"))
    if overview.engine is not None:
        facts.append(("engine", ": ".join(overview.engine)))
    if symmetry is not None:
        facts.append(("symmetries", number(symmetry.order)))
        facts.append(("first experiments", f"{number(symmetry.distinct)} distinct"))
        facts += [("", str(experiment)) for experiment in symmetry.firsts[:8]]
        facts += [("", "...")] if symmetry.distinct > 8 else []
    print_facts(facts)
    if game.columns:
        print("\nThe columns are read as:")
        print_facts(
            (f"  {printable(heading)}", f"{role}: {cells}" if cells else role)
            for heading, role, cells in game.columns
        )
    if overview.finding:
        print(f"\n{printable(overview.finding[0].upper() + overview.finding[1:])}.")
    if overview.inseparable is not None:
        _print_groups(overview, overview.inseparable)


def _print_groups(overview: Overview, found: Inseparable) -> None:
    print(f"\nNo experiment separates the secrets within {counted(found.count, 'group')}:")
    for group in found.groups[:MOST_GROUPS]:
        names = [f"[{name}]" for name in group.names[:MOST_NAMES]]
        more = f" and {group.size - len(names):,} more" * (group.size > len(names))
        print(printable(f"  {' '.join(names)}{more}"))
    if found.count > MOST_GROUPS:
        print(f"  and {counted(found.count - MOST_GROUPS, 'more group')}; see --json")
    whole = overview.secrets or 0
    what = "the secret" if overview.game.goal is None else "the goal"
    print(
        f"With --until inseparable, {what} is found for {whole - found.secrets:,} of "
        f"{counted(whole, 'secret')}; for the other {found.secrets:,}, a play ends on the group."
    )


def print_library(entries: Iterable[Entry]) -> None:
    def shown(value: object) -> str:
        return str(value).lower() if isinstance(value, bool) else str(value)

    rows = [
        (e.name, " ".join(f"{k}={shown(v)}" for k, v in e.parameters.items()), e.summary)
        for e in entries
    ]
    print_table(["game", "parameters", "about"], rows, left=3)


def solution_facts(solution: Solution) -> list[tuple[str, str]]:
    task, figures = solution.task, solution.figures
    best, better = ("greatest", "greater") if task.objective.is_chance else ("least", "smaller")
    if solution.proved and figures:
        verdict = f"proved: no {task.objective.measure} is {better}"
    elif solution.proved:
        verdict = "proved: no strategy exists"
        if solution.game.has_odds and not task.may_fail and not solution.game.has_rules:
            verdict += "; for the best chance, try --objective success"
    elif figures is None:
        verdict = "not proved: no strategy was found yet"
    else:
        bounds = " and ".join(written(b or 0) for b in (solution.lower_bound, solution.upper_bound))
        verdict = f"not proved: the {best} {task.objective.measure} is between {bounds}"
    limits = [f"a penalty of {written(task.penalty)}"] if task.penalty is not None else []
    limits += [f"at most {task.max_depth} experiments"] if task.max_depth is not None else []
    limits += [f"starting with {task.first}"] if task.first else []
    limits += ["consistent experiments only"] if task.consistent else []
    facts = [("game", solution.game.name), ("objective", ", ".join([task.objective, *limits]))]
    facts += [("result", verdict), *(figures_facts(figures) if figures else ())]
    return facts + solution.notes()


def print_solution(solution: Solution) -> None:
    print_facts(solution_facts(solution))


def _conditions(setting: Mapping[str, Any]) -> list[str]:
    parameters = " ".join(f"{name}={value}" for name, value in setting["parameters"].items())
    options = [f"--after {played}" for played in setting["after"]]
    options += [f"--{key} {setting[key]}" for key in ("until", "lies") if setting[key] is not None]
    return [f"with {words}" for words in (parameters, " ".join(options)) if words]


def _proof_fact(verdict: Verdict, setting: Mapping[str, Any]) -> tuple[str, str]:
    """What was proved, with all that it depends on, since people quote this line alone."""
    if not verdict.optimal:
        return "optimal", "not shown"
    among = verdict.figures.get("among", {})
    limits = [f"start with {among['first']}"] if "first" in among else []
    if "max_depth" in among:
        limits.append(f"take at most {counted(among['max_depth'], 'experiment')}")
    if "consistent" in among:
        limits.append("play only consistent experiments")
    scope = [f"among strategies that {' and '.join(limits)}"] if limits else []
    scope += _conditions(setting)
    if verdict.figures.get("exists") is False:
        return "strategy", f"none exists{' ' * bool(scope)}{', '.join(scope)}: proof checked"
    return "optimal", f"{', '.join(scope) or 'yes'}: proof checked"


def print_verdict(verdict: Verdict, setting: Mapping[str, Any]) -> None:
    facts = [("valid", _answer(verdict.valid))]
    facts += [("reason", verdict.reason)] if verdict.reason else [("kind", str(verdict.kind))]
    if verdict.valid and verdict.kind in ("strategy", "bound", "liar", "uncertain"):
        facts.append(_proof_fact(verdict, setting))
    given = {name: value for name, value in setting.items() if value or value == 0}
    for name, value in {**given, **verdict.figures}.items():
        if isinstance(value, dict):
            value = " ".join(f"{key}={item}" for key, item in value.items())
        facts.append((name, f"{value:.6g}" if isinstance(value, float) else str(value)))
    print_facts(facts)
