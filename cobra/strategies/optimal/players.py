"""The optimal strategies, as rows of an analysis."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from cobra import watch
from cobra.engine.choice import COUNTING
from cobra.engine.findings import NO_STRATEGY
from cobra.engine.interface import Options
from cobra.engine.table.knowledge import TableKnowledge
from cobra.errors import LimitError, UnsolvableError
from cobra.model.game import Game
from cobra.model.strategy import Figures, Strategy
from cobra.strategies.catalogue import Context, Played
from cobra.strategies.optimal.driver import optimise
from cobra.strategies.solution import Solution
from cobra.strategies.task import Limits, Task, task_for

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


def quick_solution(
    game: Game, task: Task, options: Options, root: TableKnowledge | None = None
) -> Solution | None:
    """What little work can find; None if the game is too large for that."""
    if root is not None and root.engine.cells > SMALL_TABLE:
        return None
    try:
        solution = optimise(game, task, Limits(work=SMALL_WORK), options, root)
    except LimitError:
        return None
    if solution.interrupted:
        raise KeyboardInterrupt
    return solution


def optimal(context: Context) -> Played | None:
    """For the objective that ends its name."""
    game, options, given = context.root.game, context.options, context.task
    task = task_for(game, context.name.removeprefix("optimal-"), given.max_depth, given.penalty)
    task = replace(task, first=given.first)
    root = context.root if isinstance(context.root, TableKnowledge) else None
    if options.engine == "sat":
        return None if context.optional else optimum(game, task, replace(options, engine="auto"))
    if not context.optional or context.engine is COUNTING:
        return optimum(game, task, options, root)
    solution = quick_solution(game, task, options, root)
    return Optimal(solution) if solution and solution.proved else None
