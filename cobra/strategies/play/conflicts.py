"""Explains answers that contradict each other: on a list of the secrets, or else by SAT."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice
from math import prod
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cobra.engine.arrays import Array, list_assignments
from cobra.engine.interface import Options
from cobra.engine.tape import evaluate_columns
from cobra.model import build
from cobra.model.experiment import Reading
from cobra.model.formula import Formula, Term
from cobra.model.game import Game
from cobra.strategies.play.situation import History, states
from cobra.strategies.sampling.rules import in_state

if TYPE_CHECKING:
    from cobra.engine.sat.circuit import Literal

# The most corrections that are sought for one answer.
MOST_CORRECTIONS = 1024
# Up to this many assignments are tried one by one. SAT is slow on a word list.
MOST_LISTED = 2**20


class Conflict(NamedTuple):
    """Answers are known by their places in the history."""

    # These cannot all be right, though without any one of them the others can.
    core: tuple[int, ...]
    # With any one of these changes, some secret fits the whole history.
    corrections: tuple[tuple[int, Reading], ...]


def facts_of(game: Game, history: History) -> list[Formula]:
    """What each answer says of the secret. `game` is the one in which the history starts."""
    return [
        in_state(game, state, experiment.apply([experiment.type.outcome(reading).formula]))[0]
        for (experiment, reading), state in zip(history, states(game, history), strict=True)
    ]


def all_but(lies: int, facts: Sequence[Formula]) -> Formula:
    """Holds for the secrets of which no more than `lies` facts are false."""
    if not lies:
        return build.all_of(facts)
    return build.at_most(build.total(map(build.negate, facts)), build.const(lies))


class _Listed:
    def __init__(self, secrets: Array, facts: Sequence[Formula], lies: int) -> None:
        self._secrets, self._lies = secrets, lies
        self._false = evaluate_columns([build.TRUE, *facts], secrets)[1:] == 0

    def _fitting(self, places: Sequence[int]) -> Array:
        return np.asarray(self._false[list(places)].sum(axis=0) <= self._lies)

    def fit(self, places: Sequence[int]) -> bool:
        return bool(self._fitting(places).any())

    def values(self, terms: Sequence[Term], places: Sequence[int]) -> Iterable[Reading]:
        """What the terms can be for the secrets that fit these answers."""
        rows = evaluate_columns(terms, self._secrets.compress(self._fitting(places), axis=1))
        return map(tuple, np.unique(rows, axis=1).T.tolist())


class _Solved:
    def __init__(self, constraint: Formula, facts: Sequence[Formula], lies: int) -> None:
        from cobra.engine.sat.encoder import Encoder

        self._facts, self._lies = facts, lies
        self._encoder = Encoder(hard=True)
        self._encoder.require(constraint)

    def _assumptions(self, places: Sequence[int]) -> list[Literal]:
        facts = [self._facts[place] for place in places]
        formulas = [all_but(self._lies, facts)] if self._lies else facts
        return [self._encoder.literal(formula) for formula in formulas]

    def fit(self, places: Sequence[int]) -> bool:
        return self._encoder.circuit.solve(self._assumptions(places))

    def values(self, terms: Sequence[Term], places: Sequence[int]) -> Iterable[Reading]:
        from cobra.engine.sat.enumeration import combinations

        assumptions = self._assumptions(places)
        numbers = [self._encoder.number(term) for term in terms]
        return combinations(self._encoder.circuit, numbers, assumptions)


def _judge(game: Game, history: History) -> _Listed | _Solved:
    facts, sizes = facts_of(game, history), game.field_sizes
    few = prod(sizes) <= MOST_LISTED
    secrets = list_assignments(game.constraint, sizes, MOST_LISTED) if few else None
    if secrets is None:
        return _Solved(game.constraint, facts, game.lies)
    return _Listed(secrets, facts, game.lies)


def _corrections(
    judge: _Listed | _Solved, game: Game, history: History, place: int
) -> list[Reading]:
    """What this experiment gives for the secrets that fit the other answers; nearest first."""
    (experiment, heard), state = history[place], states(game, history)[place]
    observed = in_state(game, state, experiment.apply(experiment.type.observed))
    found = judge.values(observed, [other for other in range(len(history)) if other != place])
    return sorted(
        islice(found, MOST_CORRECTIONS),
        key=lambda own: (sum(abs(a - b) for a, b in zip(own, heard, strict=True)), own),
    )


def find_conflict(game: Game, history: History, options: Options) -> Conflict | None:
    """None if some secret fits. `game` is the one in which the history starts."""
    judge, core = _judge(game, history), list(range(len(history)))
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
        corrections += [(place, reading) for reading in _corrections(judge, game, history, place)]
    return Conflict(tuple(core), tuple(corrections))
