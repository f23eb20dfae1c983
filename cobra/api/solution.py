"""Finds optimal strategies."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from cobra.engine.interface import Options
from cobra.errors import InputError
from cobra.model.experiment import Experiment
from cobra.model.game import Game
from cobra.strategies.optimal.driver import optimise
from cobra.strategies.solution import Solution
from cobra.strategies.task import Limits, task_for


def solve(
    game: Game,
    objective: str | None = None,
    *,
    max_depth: int | None = None,
    first: Experiment | str | None = None,
    consistent: bool = False,
    time_limit: float | None = None,
    checkpoint: str | Path | None = None,
    memory: int | None = None,
    cluster: str | None = None,
    options: Options | None = None,
    without: Iterable[str] = (),
    for_proof: bool = False,
    penalty: float | Fraction | None = None,
) -> Solution:
    """Search for the best strategy: on average, in the worst case, or by its chance of success.

    The worst case is the default with lies or a CHOICE. With a `penalty`, a play may stop at any
    time, and pays that if it is wrong.

    After `time_limit` seconds, or Ctrl-C, it returns the best so far, not proved. `memory` bounds
    the caches, in bytes. `cluster` is the address of a Dask scheduler, or "local". `without` names
    shortcuts to leave out, as in `Solution.stats`. With `for_proof` the solution keeps the cache,
    so that `prove` need not search again.
    """
    if game.contest is not None:
        raise InputError("this is a game of two players: use `solve_contest`")
    for name, value in (("time limit", time_limit), ("memory", memory)):
        if value is not None and not value >= 0:
            raise InputError(f"the {name} cannot be {value}")
    if isinstance(first, str):
        from cobra.language.notation import parse_experiment

        first = parse_experiment(game, first)
    task = replace(
        task_for(game, objective, max_depth, penalty), first=first, consistent=consistent
    )
    limits = Limits(
        seconds=time_limit,
        checkpoint=None if checkpoint is None else Path(checkpoint),
        memory=memory,
        cluster=cluster,
        without=frozenset([without] if isinstance(without, str) else without),
        for_proof=for_proof,
    )
    return optimise(game, task, limits, options or Options())
