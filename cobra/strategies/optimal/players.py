"""The optimal strategies, as rows of an analysis."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from cobra import watch
from cobra.engine.findings import NO_STRATEGY
from cobra.engine.interface import Options
from cobra.engine.table.knowledge import TableKnowledge
from cobra.errors import LimitError, UnsolvableError
from cobra.model.game import Game
from cobra.model.strategy import Figures, Strategy
from cobra.strategies.catalogue import Context, Played
from cobra.strategies.optimal.driver import optimise
from cobra.strategies.solution import Limits, Objective, Solution, Task

# Steps of search, one or two tenths of a second, within which an optimum joins the default table.
SMALL_WORK = 60_000_000
SMALL_TABLE = 2**25


class Optimal(NamedTuple):
    solution: Solution

    def figures(self) -> Figures:
        if self.solution.figures is None:
            raise UnsolvableError(NO_STRATEGY)
        return self.solution.figures

    def strategy(self) -> Strategy | None:
        return self.solution.strategy


def optimum(
    game: Game, task: Task, options: Options, root: TableKnowledge | None = None
) -> Optimal:
    """Raises whatever keeps it from being proved."""
    solution = optimise(game, task, Limits(), options, root)
    if solution.interrupted:
        raise KeyboardInterrupt
    if not solution.proved:
        watch.step(solution.phase or "search")  # raises if the time is up
        cause = solution.failure or "its weights had to be rounded; `solve` gives bounds"
        raise LimitError(f"optimal-{task.objective} cannot be proved: {cause}")
    return Optimal(solution)


def quick_solution(root: TableKnowledge, task: Task, options: Options) -> Solution | None:
    """What little work can find; None if the table is too large for that."""
    if root.engine.cells > SMALL_TABLE:
        return None
    try:
        solution = optimise(root.game, task, Limits(work=SMALL_WORK), options, root)
    except LimitError:
        return None
    if solution.interrupted:
        raise KeyboardInterrupt
    return solution


def _optimal(objective: Objective, context: Context) -> Played | None:
    root = context.root if isinstance(context.root, TableKnowledge) else None
    task = Task(objective, first=context.first)
    if context.optional:
        solution = root and quick_solution(root, task, context.options)
        return Optimal(solution) if solution and solution.proved else None
    options = replace(context.options, engine="auto") if root is None else context.options
    return optimum(context.root.game, task, options, root)


def optimal_average(context: Context) -> Played | None:
    return _optimal("average", context)


def optimal_worst(context: Context) -> Played | None:
    return _optimal("worst", context)


def optimal_success(context: Context) -> Played | None:
    return optimum(context.root.game, Task("success", first=context.first), context.options)
