"""Reports on adaptive strategies: a comparison, an optimal one, or a bare tree."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

from cobra.errors import GameError, LimitError
from cobra.model.experiment import Experiment
from cobra.model.numbers import exact, to_json
from cobra.report import terminal
from cobra.report.blocks import Best, Block, Cell, Charts, Report, Row, TableBlock, Tabs, TreeBlock
from cobra.report.growing import grown
from cobra.report.text import counted
from cobra.report.tree import MOST_NODES, TreeNode, paths
from cobra.strategies.analysis import Stuck

if TYPE_CHECKING:
    from cobra import Analysis, Figures, Result, Solution, Strategy

# The nodes that all the trees of one page may have, and the tree in a notebook's cell.
PAGE_NODES, CELL_NODES = 500_000, 300
# Showing a result in a notebook must not take long, so a larger game is shown without its tree.
CELL_SECRETS = 5_000
MOST_BARS = 16
# A ranking of first experiments may have thousands of rows.
MOST_DRAWN = 24


def distributions(named: Sequence[tuple[str, Figures]]) -> Charts:
    lengths = [i for _, figures in named for i, count in enumerate(figures.histogram) if count]
    first, last = min(lengths, default=0), max(lengths, default=0)
    step = (last - first) // MOST_BARS + 1
    starts = range(first, last + 1, step)
    return Charts(
        "Length of a play",
        "How many secrets take each number of experiments.",
        [str(start) if step == 1 else f"{start}+" for start in starts],
        [(name, [sum(f.histogram[i : i + step]) for i in starts]) for name, f in named],
    )


def _tree_section(report: Report, most: int) -> list[Block]:
    try:
        trees = report.trees(None, most)
    except LimitError as error:
        return [f"There is no decision tree here: {error}."]
    return [Tabs("Decision tree", "Strategy", [(name, [TreeBlock(root)]) for name, root in trees])]


def _figure_facts(figures: Figures) -> list[tuple[str, str]]:
    return [
        fact for fact in terminal.figures_facts(figures) if fact[0] not in ("secrets", "weights")
    ]


def _figure_rows(analysis: Analysis) -> Iterator[Row]:
    lengths = range(max((len(r.figures.histogram) for r in analysis.results), default=0))
    may_fail = any(result.figures.success is not None for result in analysis.results)
    names = ["worst", "average", "total", *["success"] * may_fail]
    yield ["strategy", *names, *(f"secrets in {i}" for i in lengths)]
    for result in analysis.rows:
        if isinstance(result, Stuck):
            yield [result.title, *[""] * (len(names) + len(lengths))]
            continue
        f = result.figures
        counts = [*f.histogram, *[0] * (len(lengths) - len(f.histogram))]
        costs = [to_json(f.worst), float(f.average), to_json(f.total)]
        yield [
            result.title,
            *costs,
            *[float(1 if f.success is None else f.success)] * may_fail,
            *counts,
        ]


def _play_rows(root: TreeNode) -> Iterator[Row]:
    if root.worst is None:
        raise LimitError(
            "the decision tree is too large to write a row for each play; its top can be written "
            "as HTML, DOT or text, and --save keeps the whole strategy"
        )
    spelled = cache(Experiment.__str__)
    longest = max(map(len, paths(root))) - 1
    steps = [f"{what} {n}" for n in range(1, longest + 1) for what in ("experiment", "outcome")]
    has_answers = any(path[-1].answer is not None for path in paths(root))
    yield ["secret", *["answer"] * has_answers, "experiments", "cost", *steps]
    for path in paths(root):
        if path[-1].experiment is None:
            played = [node.experiment for node in path if node.experiment is not None]
            pairs = zip(map(spelled, played), (node.outcome for node in path[1:]), strict=True)
            cells = [cell for pair in pairs for cell in pair]
            yield [
                path[-1].secret or "",
                *[path[-1].ending] * has_answers,
                len(played),
                to_json(exact(sum(node.cost for node in path))),
                *cells,
                *[""] * len(steps[len(cells) :]),
            ]


class AnalysisReport(Report):
    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.game, self.title = analysis.game, analysis.game.name
        strategies = "1 strategy" if len(analysis.rows) == 1 else "strategies compared"
        self.subtitle = f"{counted(analysis.secrets, 'secret')}, {strategies}"

    def blocks(self, brief: bool) -> list[Block]:
        results = self.analysis.results
        header, rows, best = terminal.analysis_table(self.analysis)
        cells: list[list[Cell]] = [
            [Best(cell) if (i, j) in best else cell for j, cell in enumerate(row)]
            for i, row in enumerate(rows)
        ]
        note = "The numbered columns count the secrets that take that many experiments."
        blocks: list[Block] = [TableBlock("Comparison", header, cells, left=1, note=note)]
        blocks += [f"{row.title} is stuck: {row.finding}." for row in self.analysis.stuck]
        if results:
            blocks.append(distributions([(r.title, r.figures) for r in results[:MOST_DRAWN]]))
            blocks += [] if brief else _tree_section(self, PAGE_NODES // len(results[:MOST_DRAWN]))
        if len(results) > MOST_DRAWN:
            blocks.append(f"Only the first {MOST_DRAWN} strategies have a chart and a tree.")
        return blocks

    def rows(self) -> Iterable[Row]:
        return _figure_rows(self.analysis)

    def trees(self, depth: int | None, most: int) -> list[tuple[str, TreeNode]]:
        named = ((result.title, result.strategy) for result in self.analysis.results[:MOST_DRAWN])
        return grown(self.analysis.game, named, depth, most)


class OneStrategy(Report):
    """What the reports on a single strategy share."""

    figures: Figures | None = None

    def blocks(self, brief: bool) -> list[Block]:
        if self.figures is None:
            return []
        chart = distributions([("", self.figures)])
        if brief and self.figures.secrets > CELL_SECRETS:
            return [chart]
        return [chart, *_tree_section(self, CELL_NODES if brief else PAGE_NODES)]

    def rows(self) -> Iterable[Row]:
        return _play_rows(self.trees(None, MOST_NODES)[0][1])


class SolutionReport(OneStrategy):
    def __init__(self, solution: Solution) -> None:
        self.solution, self.figures = solution, solution.figures
        self.game, self.title = solution.game, solution.game.name
        self.subtitle = "an optimal strategy" if solution.proved else "the best strategy found"
        if self.figures is None:
            self.subtitle = "no strategy"

    def facts(self) -> list[tuple[str, str]]:
        # The counts of the search would bury the result.
        facts = terminal.solution_facts(replace(self.solution, stats={}, declined={}))
        return [fact for fact in facts if fact[0] not in ("game", "secrets")]

    def trees(self, depth: int | None, most: int) -> list[tuple[str, TreeNode]]:
        if self.figures is None:
            raise GameError("there is no strategy to write")
        return grown(self.solution.game, [("", self.solution.strategy)], depth, most)


class ResultReport(OneStrategy):
    def __init__(self, result: Result) -> None:
        self.result, self.figures, self.game = result, result.figures, result.game
        self.title, self.subtitle = result.title, counted(result.figures.secrets, "secret")

    def facts(self) -> list[tuple[str, str]]:
        return _figure_facts(self.result.figures)

    def trees(self, depth: int | None, most: int) -> list[tuple[str, TreeNode]]:
        return grown(self.result.game, [("", self.result.strategy)], depth, most)


class StrategyReport(OneStrategy):
    """A tree alone does not know its game, so it cannot name or count the secrets."""

    def __init__(self, strategy: Strategy) -> None:
        self.strategy = strategy
        self.title, self.subtitle = "strategy", f"starting with {strategy.experiment}"

    def blocks(self, brief: bool) -> list[Block]:
        return _tree_section(self, CELL_NODES if brief else PAGE_NODES)

    def trees(self, depth: int | None, most: int) -> list[tuple[str, TreeNode]]:
        return grown(None, [("", self.strategy)], depth, most)
