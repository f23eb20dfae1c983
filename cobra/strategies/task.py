"""What a search or a greedy play is asked for, and within which limits."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from math import inf
from pathlib import Path

from cobra.errors import InputError
from cobra.model.experiment import Experiment
from cobra.model.game import Game
from cobra.model.numbers import Number, exact
from cobra.model.objective import AVERAGE, OBJECTIVES, WORST, Objective

DEFAULT_MEMORY = 2**30


@dataclass(frozen=True)
class Task:
    """Which strategies count, and which of them is best."""

    objective: Objective = AVERAGE
    # The most experiments that any play may take.
    max_depth: int | None = None
    first: Experiment | None = None
    # Whether every experiment after `first` must be consistent.
    consistent: bool = False
    # On average: what a play pays if it stops and is wrong. Without it, no play may.
    penalty: Number | None = None

    @property
    def may_fail(self) -> bool:
        """Whether a play may stop before it is sure."""
        return self.objective.is_chance or self.penalty is not None

    def needs_beliefs(self, game: Game) -> bool:
        return self.may_fail or game.is_uncertain


def task_for(
    game: Game, objective: str | None, max_depth: int | None, penalty: float | Fraction | None
) -> Task:
    """From what a user gives. A float counts as the decimal that it prints as."""
    if objective not in (None, *OBJECTIVES):
        raise InputError(f"the objective is 'average', 'worst' or 'success', not '{objective}'")
    for name, value in (("depth", max_depth), ("penalty", penalty)):
        if value is not None and not 0 <= value < inf:
            raise InputError(f"the {name} cannot be {value}")
    usual = AVERAGE if game.has_odds or penalty is not None else WORST
    chosen = OBJECTIVES[objective or usual]
    if chosen.adds and not game.has_odds:
        cause = "with lies" if game.lies else "a CHOICE has no odds, so"
        raise InputError(f"{cause} the worst case is the measure, with no average and no penalty")
    if penalty is not None and chosen != AVERAGE:
        raise InputError("a penalty goes with the objective 'average'")
    return Task(
        chosen, max_depth, penalty=None if penalty is None else exact(Fraction(str(penalty)))
    )


def stopping(
    game: Game,
    objective: str | None,
    max_depth: int | None,
    penalty: float | Fraction | None,
    confidence: float | Fraction | None,
) -> Task:
    """Greedy play cannot plan for a limit, so by default it is judged by its chance of success."""
    if confidence is not None:
        if not 0 < confidence <= 1:
            raise InputError(f"the confidence is above 0 and at most 1, not {float(confidence):g}")
        if not game.has_odds:
            raise InputError("lies and a CHOICE have no odds, so an answer has no confidence")
        if game.must_finish:
            raise InputError("this game ends on a final outcome; to stop sooner, add --until known")
    if objective is None and penalty is None and game.has_odds:
        objective = None if max_depth is None and confidence is None else "success"
    task = task_for(game, objective, max_depth, penalty)
    if confidence is not None and not task.may_fail:
        raise InputError("a play that stops at a confidence may fail: give that a --penalty")
    return task


@dataclass(frozen=True)
class Limits:
    """When to stop, and what to keep. None of these changes a proved answer."""

    seconds: float | None = None
    checkpoint: Path | None = None
    # Bytes for the caches.
    memory: int | None = None
    # The address of a Dask scheduler, or "local".
    cluster: str | None = None
    # The names of shortcuts to leave out of the search.
    without: frozenset[str] = frozenset()
    # The most steps of search. It then runs on one thread, so the outcome is always the same.
    work: int | None = None
    # Whether the solution keeps the search's cache, for `prove`.
    for_proof: bool = False

    @property
    def cache_bytes(self) -> int:
        return DEFAULT_MEMORY if self.memory is None else self.memory
