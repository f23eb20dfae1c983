"""Writes any result in any form."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, get_args

import cobra
from cobra.errors import InputError
from cobra.report import adaptive, html, plain
from cobra.report.blocks import Report
from cobra.report.tree import MOST_NODES

if TYPE_CHECKING:
    from cobra import Analysis, ContestSolution, Design, Result, Solution, Strategy, Sweep

Form = Literal["html", "csv", "dot", "tree", "key", "notebook"]


def report_on(result: object) -> Report:
    if isinstance(result, cobra.Analysis):
        return adaptive.AnalysisReport(result)
    if isinstance(result, cobra.Solution):
        return adaptive.SolutionReport(result)
    if isinstance(result, cobra.Result):
        return adaptive.ResultReport(result)
    if isinstance(result, cobra.Strategy):
        return adaptive.StrategyReport(result)
    if isinstance(result, cobra.Design):
        from cobra.report.listed import DesignReport

        return DesignReport(result)
    if isinstance(result, cobra.ContestSolution):
        from cobra.report.duel import ContestReport

        return ContestReport(result)
    if isinstance(result, cobra.Sweep):
        from cobra.report.sweep import SweepReport

        return SweepReport(result)
    raise InputError(f"a {type(result).__name__} is not a result that can be rendered")


def written(report: Report, form: str, depth: int | None = None) -> str:
    if form not in get_args(Form):
        raise InputError(f"the form is one of {', '.join(get_args(Form))}, not {form!r}")
    if depth is not None and depth < 0:
        raise InputError(f"the depth cannot be {depth}")
    if form == "html":
        return html.page(report)
    if form == "notebook":
        return html.fragment(report)
    if form == "csv":
        return plain.csv_text(report.rows())
    trees = report.trees(depth, MOST_NODES)
    if form == "key":
        from cobra.report.key import key_text

        return key_text(trees)
    return plain.dot_text(report.title, trees) if form == "dot" else plain.tree_text(trees)


def render(
    result: Analysis | Result | Solution | Strategy | Design | ContestSolution | Sweep,
    form: Form,
    *,
    depth: int | None = None,
) -> str:
    """The text of a page, a spreadsheet, a Graphviz graph, a tree or an identification key.

    `depth` cuts the last three after that many experiments. The form "notebook" is the brief HTML
    that a notebook shows.
    """
    return written(report_on(result), form, depth)
