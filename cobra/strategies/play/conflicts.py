"""Explains answers that contradict each other, by SAT: no secret is ever listed."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from cobra.engine.interface import Options
from cobra.engine.sat.circuit import Literal
from cobra.engine.sat.encoder import Encoder
from cobra.engine.sat.enumeration import combinations
from cobra.model import build
from cobra.model.experiment import Reading
from cobra.model.formula import Formula
from cobra.model.game import Game
from cobra.strategies.play.position import History

# The most corrections that are sought for one answer.
MOST_CORRECTIONS = 1024


class Conflict(NamedTuple):
    """Answers are known by their places in the history."""

    # These cannot all be right, though without any one of them the others can.
    core: tuple[int, ...]
    # With any one of these changes, some secret fits the whole history.
    corrections: tuple[tuple[int, Reading], ...]


def facts_of(history: History) -> list[Formula]:
    return [e.apply([e.type.outcome(reading).formula])[0] for e, reading in history]


def all_but(lies: int, facts: Sequence[Formula]) -> Formula:
    """Holds for the secrets of which no more than `lies` facts are false."""
    if not lies:
        return build.all_of(facts)
    return build.at_most(build.total(map(build.negate, facts)), build.const(lies))


class _Judge:
    def __init__(self, game: Game, history: History) -> None:
        self._history, self._lies = history, game.lies
        self._facts = facts_of(history)
        self._encoder = Encoder(hard=True)
        self._encoder.require(game.constraint)

    def _assumptions(self, places: Sequence[int]) -> list[Literal]:
        facts = [self._facts[place] for place in places]
        formulas = [all_but(self._lies, facts)] if self._lies else facts
        return [self._encoder.literal(formula) for formula in formulas]

    def fit(self, places: Sequence[int]) -> bool:
        return self._encoder.circuit.solve(self._assumptions(places))

    def true_outcomes(self, place: int) -> list[Reading]:
        """What this experiment gives for the secrets that fit the other answers; nearest first."""
        experiment, heard = self._history[place]
        others = self._assumptions([p for p in range(len(self._history)) if p != place])
        observed = [self._encoder.number(t) for t in experiment.apply(experiment.type.observed)]
        found = combinations(self._encoder.circuit, observed, others)
        return sorted(
            islice(found, MOST_CORRECTIONS),
            key=lambda own: (sum(abs(a - b) for a, b in zip(own, heard, strict=True)), own),
        )


def find_conflict(game: Game, history: History, options: Options) -> Conflict | None:
    """None if some secret fits. `game` is the one in which the history starts."""
    judge, core = _Judge(game, history), list(range(len(history)))
    if judge.fit(core):
        return None
    for place in range(len(history)):
        options.report("finding the answers that conflict", place, len(history))
        rest = [other for other in core if other != place]
        core = core if judge.fit(rest) else rest
    corrections = []
    # A change outside the core leaves the core as it is, so it cannot help.
    for done, place in enumerate(core):
        options.report("finding corrections", done, len(core))
        corrections += [(place, reading) for reading in judge.true_outcomes(place)]
    return Conflict(tuple(core), tuple(corrections))
