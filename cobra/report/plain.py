"""Reports as CSV, as Graphviz's DOT, and as a tree of text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from cobra.report.blocks import Row
from cobra.report.text import counted, printable
from cobra.report.tree import TreeNode, paths

# What a spreadsheet would run as a formula. A plain negative number is none.
_FORMULA = re.compile(r"\s*(?!-[0-9]+(?:\.[0-9]+)?$)[=+\-@＝＋－＠]")


def csv_text(rows: Iterable[Row]) -> str:
    def cell(value: str | float) -> str | float | Decimal:
        if not isinstance(value, str):
            # Python writes no `int` of over 4,300 digits.
            return Decimal(value) if type(value) is int else value
        # Where the separator is a semicolon, a spreadsheet starts a new cell after one.
        return ";".join("'" * bool(_FORMULA.match(p)) + p for p in printable(value).split(";"))

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return text.getvalue()


def _remark(node: TreeNode) -> str:
    return "" if node.secrets is None else counted(node.secrets, "secret")


def tree_text(trees: Sequence[tuple[str, TreeNode]]) -> str:
    return "\n".join("".join(_tree_lines(name, root)) for name, root in trees)


def _tree_lines(name: str, root: TreeNode) -> Iterator[str]:
    if name:
        yield printable(name) + "\n"
    margins = [""]
    for path in paths(root):
        node, lead = path[-1], ""
        if len(path) > 1:
            last = node is path[-2].children[-1]
            del margins[len(path) - 1 :]
            lead = f"{margins[-1]}{'`--' if last else '|--'} {node.outcome}: "
            margins.append(margins[-1] + ("    " if last else "|   "))
        if node.experiment is None:
            text = f"[{node.ending}]"
        else:
            remark = _remark(node) if node.secrets != 1 else ""
            text = f"{node.experiment}{remark and f'  ({remark})'}{' ...' if node.cut else ''}"
        yield printable(lead + text) + "\n"


def _label(*lines: str) -> str:
    """Graphviz reads backslashes and HTML entities even in a quoted string."""
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return '"' + "\\n".join(printable(line).translate(escapes) for line in lines if line) + '"'


def dot_text(title: str, trees: Sequence[tuple[str, TreeNode]]) -> str:
    lines = [
        f"digraph {_label(title)} {{",
        '  graph [rankdir=LR, ordering=out, fontname="Helvetica"];',
        '  node [shape=box, style=rounded, fontname="Helvetica"];',
        '  edge [fontname="Helvetica"];',
    ]
    numbers: dict[int, int] = {}
    for place, (name, root) in enumerate(trees):
        lines += [f"  subgraph cluster_{place} {{", f"  label={_label(name)};"] if name else []
        for path in paths(root):
            node = path[-1]
            number = numbers[id(node)] = len(numbers)
            if node.experiment is None:
                style = f"label={_label(node.ending)}, shape=plaintext"
            else:
                style = f"label={_label(str(node.experiment), _remark(node))}"
            lines.append(f"  n{number} [{style}{', style=dashed' if node.cut else ''}];")
            if len(path) > 1:
                edge = f"n{numbers[id(path[-2])]} -> n{number}"
                lines.append(f"  {edge} [label={_label(node.outcome)}];")
        lines += ["  }"] if name else []
    return "\n".join([*lines, "}\n"])
