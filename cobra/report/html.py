"""Reports as one page that needs no network, or as a fragment for a notebook."""

from __future__ import annotations

import hashlib
import html
import json
from base64 import b64encode
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path

import cobra
from cobra.report.blocks import (
    Best,
    Block,
    Cell,
    Charts,
    Report,
    Shaded,
    TableBlock,
    Tabs,
    TreeBlock,
)
from cobra.report.page.questions import questions_data
from cobra.report.page.trees import tree_data
from cobra.report.text import counted, printable
from cobra.report.tree import TreeNode

PAGE_ROWS, CELL_ROWS = 5_000, 60
# A table of more rows scrolls by itself, and gets a box to filter them.
LONG_TABLE = 30
# Levels of a tree in a notebook; a browser does not nest elements without end.
CELL_DEPTH = 40
# The names, in all the trees of a page, of secrets that end a play together.
PAGE_NAMES = 200_000
_SCRIPTS = ("elements", "tree", "points", "steps", "sheets", "paper", "start")


def _asset(name: str) -> str:
    return (Path(__file__).with_name("page") / name).read_text(encoding="utf-8")


def _text(text: str) -> str:
    return html.escape(printable(text))


def page(report: Report) -> str:
    script = "\n".join(_asset(f"{name}.js") for name in _SCRIPTS)
    digest = b64encode(hashlib.sha256(script.encode()).digest()).decode()
    # Whatever a game's names hold, the browser runs this one script and fetches nothing.
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="cobra {cobra.__version__}">
<title>{_text(report.title)}: {_text(report.subtitle)}</title>
<style>
{_asset("report.css")}{_asset("page.css")}</style>
</head>
<body>
<main class="cobra">
{_Writer(brief=False).report(report)}
<footer>Made by COBRA {cobra.__version__}</footer>
</main>
<script>{script}</script>
</body>
</html>
"""


def fragment(report: Report) -> str:
    """It has no script, which a notebook might not run."""
    body = _Writer(brief=True).report(report)
    return f'<style>{_asset("report.css")}</style>\n<div class="cobra">{body}</div>'


class _Writer:
    def __init__(self, brief: bool) -> None:
        self.brief = brief
        self.has_tree = False
        self.most_names = PAGE_NAMES

    def report(self, report: Report) -> str:
        facts = "".join(
            f"<div><dt>{_text(name)}</dt><dd>{_text(value)}</dd></div>"
            for name, value in report.facts()
        )
        blocks = self.blocks([*report.blocks(self.brief), *_columns(report.game, self.brief)])
        # The steps come first, to be on a phone's first screen.
        return (
            f"<header><h1>{_text(report.title)}</h1><p>{_text(report.subtitle)}</p></header>\n"
            + (_steps(report.game) if self.has_tree and not self.brief else "")
            + (facts and f"<dl>{facts}</dl>\n")
            + blocks
        )

    def blocks(self, blocks: Iterable[Block]) -> str:
        return "\n".join(map(self.block, blocks))

    def block(self, block: Block) -> str:
        match block:
            case TableBlock():
                return _section(block.title, block.note, self.sheet(block))
            case Charts():
                return _section(block.title, block.note, _charts(block))
            case Tabs():
                return _section(block.title, "", self.choice(block))
            case TreeBlock(root):
                self.has_tree = True
                if self.brief:
                    return f'<div class="tree">{_nested(root)}</div>'
                return _lazy(root, self.most_names)
        return _note(block)

    def sheet(self, sheet: TableBlock) -> str:
        most = CELL_ROWS if self.brief else PAGE_ROWS
        rows = list(islice(sheet.rows, most + 1))
        left = len(sheet.header) if sheet.left is None else sheet.left

        def line(tag: str, cells: Sequence[Cell]) -> str:
            cells = [*cells, *[""] * (len(sheet.header) - len(cells))]
            return f"<tr>{''.join(_cell(tag, c, i >= left) for i, c in enumerate(cells))}</tr>\n"

        long = len(rows) > LONG_TABLE and not sheet.grid
        filtered = " filtered" * (long or sheet.lies is not None)
        lies = "" if sheet.lies is None else f' data-lies="{sheet.lies}"'
        cut = f"Only the first {most:,} rows are shown." if len(rows) > most else ""
        return (
            f'<div class="sheet{filtered}"{lies}>'
            f'<div class="scroll{" long" * long}"><table{" class=grid" * sheet.grid}>'
            f"<thead>{line('th', sheet.header)}</thead>"
            f"<tbody>{''.join(line('td', row) for row in rows[:most])}</tbody>"
            f"</table></div>{_note(cut)}</div>"
        )

    def choice(self, choice: Tabs) -> str:
        if len(choice.options) == 1 or self.brief:
            return self.blocks(choice.options[0][1])
        self.most_names = PAGE_NAMES // len(choice.options)
        names = "".join(f"<option>{_text(name)}</option>" for name, _ in choice.options)
        panels = "".join(
            f"<div{' hidden' * bool(place)}>{self.blocks(blocks)}</div>\n"
            for place, (_, blocks) in enumerate(choice.options)
        )
        label = f"<label>{_text(choice.label)} <select>{names}</select></label>"
        return f'<div class="choice">{label}<div class="panels">{panels}</div></div>'


def _columns(game: cobra.Game | None, brief: bool) -> list[Block]:
    if brief or game is None or not game.columns:
        return []
    return [TableBlock("How the columns were read", ["column", "role", "cells"], game.columns)]


def _note(text: str) -> str:
    return text and f'<p class="note">{_text(text)}</p>'


def _section(title: str, note: str, body: str) -> str:
    return f"<section><h2>{_text(title)}</h2>{_note(note)}{body}</section>"


def _cell(tag: str, cell: Cell, right: bool) -> str:
    kind = " ".join(["number"] * right + ["best"] * isinstance(cell, Best))
    extra = ""
    if isinstance(cell, Shaded):
        kind += " share"
        extra = f' style="--share:{cell.share:.3f}"' + (
            cell.hint and f' title="{_text(cell.hint)}"'
        )
    text = _text(cell if isinstance(cell, str) else cell.text)
    return f"<{tag}" + (kind and f' class="{kind.strip()}"') + f"{extra}>{text}</{tag}>"


def _charts(charts: Charts) -> str:
    tallest = max((height for _, heights in charts.series for height in heights), default=0) or 1
    # Enough room for the longest number above a bar.
    slot = max(34 if len(charts.series) > 1 else 64, 8 + 6 * len(f"{tallest:,}"))
    width, top, floor = slot * len(charts.labels), 16, 112 if len(charts.series) > 1 else 150
    figures = []
    for name, heights in charts.series:
        marks = [f'<path d="M0 {floor}.5H{width}"/>']
        for place, (label, count) in enumerate(zip(charts.labels, heights, strict=True)):
            middle, height = slot * place + slot / 2, max((floor - top) * count / tallest, 1)
            marks.append(f'<text class="axis" x="{middle}" y="{floor + 15}">{_text(label)}</text>')
            if count:
                marks.append(
                    f'<rect x="{slot * place + 3}" y="{floor - height:.1f}" width="{slot - 6}" '
                    f'height="{height:.1f}" rx="2"/>'
                    f'<text x="{middle}" y="{floor - height - 4:.1f}">{count:,}</text>'
                )
        spoken = ", ".join(
            f"{n} at {label}" for label, n in zip(charts.labels, heights, strict=True)
        )
        figures.append(
            f"<figure>{name and f'<figcaption>{_text(name)}</figcaption>'}"
            f'<svg role="img" aria-label="{_text(spoken)}" width="{width}" '
            f'viewBox="0 0 {width} {floor + 20}">{"".join(marks)}</svg></figure>'
        )
    return f'<div class="charts">{"".join(figures)}</div>'


def _nested(node: TreeNode, depth: int = 0) -> str:
    line = node.outcome and f'<span class="outcome">{_text(node.outcome)}</span>'
    if node.experiment is None:
        return f'<div class="row">{line}<span class="secret">{_text(node.ending)}</span></div>'
    line += f'<span class="experiment">{_text(str(node.experiment))}</span>'
    if node.secrets is not None:
        line += f'<span class="remark">{counted(node.secrets, "secret")}</span>'
    if node.cut or depth == CELL_DEPTH:
        return f'<div class="row">{line}<span class="remark">…</span></div>'
    below = "".join(_nested(child, depth + 1) for child in node.children)
    return f'<details{" open" * (not depth)}><summary class="row">{line}</summary>{below}</details>'


def _data(data: object) -> str:
    packed = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    return f'<script type="application/json">{packed}</script>'


def _steps(game: cobra.Game | None) -> str:
    """The script fills it."""
    questions = game and questions_data(game)
    data = _data(questions) if questions else ""
    return f'<section class="steps" aria-label="Step by step">{data}</section>\n'


def _lazy(root: TreeNode, most_names: int) -> str:
    cut = "The tree is too large for a page: it stops at the rows that end in “…”."
    return (
        f'<div class="tree">{_data(tree_data(root, most_names))}'
        f"<noscript>The tree needs JavaScript.</noscript></div>{_note(cut * (root.worst is None))}"
    )
