"""Play where answers are uncertain: the position, the computer as codemaker, and conflicts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from random import Random

import numpy as np

from cobra.engine.beliefs.belief import Belief, Beliefs
from cobra.engine.beliefs.position import BeliefPosition
from cobra.errors import InputError, UnsolvableError
from cobra.model.experiment import Experiment, Reading
from cobra.model.game import Game, Secret
from cobra.strategies.play.codemakers import Parts
from cobra.strategies.play.conflicts import MOST_CORRECTIONS, Conflict
from cobra.strategies.play.situation import History, Situation
from cobra.strategies.play.skipping import is_one_test
from cobra.strategies.uncertain.greedy import Greedy


@dataclass(eq=False)
class BeliefSituation(Situation):
    game: Game
    now: BeliefPosition
    greedy: Greedy
    skipped: Sequence[Experiment] = ()

    def __post_init__(self) -> None:
        self.count, self.over = self.now.count, self.now.over
        self.beliefs, self.belief = self.now.beliefs, self.now.belief

    @classmethod
    def first(cls, game: Game, strategy: str) -> BeliefSituation:
        beliefs = Beliefs(game, for_advice=True)
        return cls(game, BeliefPosition(beliefs), Greedy(beliefs, strategy))

    @property
    def answer(self) -> str | None:
        return (self.beliefs.likeliest(self.belief)[0][0] or "done") if self.over else None

    def after(self, experiment: Experiment, reading: Reading) -> BeliefSituation | None:
        left = self.now.after(experiment, reading)
        if left is None:
            return None
        return replace(self, game=self.game.after(experiment, reading), now=left)

    def names(self, most: int) -> list[str]:
        return list(map(self.game.describe, self.now.secrets(most)))

    def chances(self, most: int) -> tuple[list[tuple[str, float]], int] | None:
        goal = self.game.goal
        if not self.game.has_odds:
            return None
        if goal is not None and not any(term.reads for term in goal.terms):
            return None  # nothing is to be found out
        answers = {own for hidden in self.belief.hidden for own in self.beliefs.answers[hidden]}
        found = self.beliefs.likeliest(self.belief, most)
        return [(name, float(chance)) for name, chance in found], len(answers)

    def skipping(self, experiments: Sequence[Experiment]) -> BeliefSituation:
        return replace(self, skipped=experiments)

    def draw(self, random: Random) -> Secret:
        return self.beliefs.tables.secret(_drawn(self.belief, random))

    def ranked(self, most: int) -> list[Experiment]:
        tables = self.beliefs.tables
        moves = tables.view(self.belief.public).moves
        for experiment in self.skipped:
            place, number = self.game.types.index(experiment.type), self.beliefs.number(experiment)
            is_test = is_one_test(self.game, experiment.type)
            first, end = tables.batch.starts[place : place + 2] if is_test else (number, number + 1)
            moves = np.setdiff1d(moves, range(first, end)).astype(np.int32)
        order = self.greedy.ranked(self.belief, moves, len(self.game.history))
        if not order:
            raise UnsolvableError("no experiment that is allowed can tell more")
        return [tables.batch[number] for number in order[:most]]

    def parts(self, experiment: Experiment) -> Parts:
        return self.now.split(experiment)

    def figures(self, experiment: Experiment) -> dict[str, float | None]:
        """The entropy of an outcome counts its noise too, so the bits are those that are gained."""
        figures = super().figures(experiment)
        figures["entropy"] = self.greedy.gain(self.belief, self.beliefs.number(experiment))
        if not self.game.has_odds:
            del figures["entropy"], figures["expected"]
        return figures


def _drawn(belief: Belief, random: Random) -> int:
    return belief.hidden[_place(belief.weights or [1] * len(belief.hidden), random)]


def _place(weights: Sequence[int], random: Random) -> int:
    whole = sum(weights)
    shares = [float(Fraction(weight, whole)) for weight in weights] if whole else None
    return random.choices(range(len(weights)), shares)[0]


class SecretHolder:
    """The computer as codemaker. It draws by the game's odds, and makes its choices at random."""

    def __init__(self, secret: Secret, random: Random) -> None:
        self._secret, self._random = secret, random
        # The hidden value after so many answers. Earlier ones stay, for `undo`.
        self._hidden: dict[int, int] = {}

    def __call__(self, position: Situation, history: History, experiment: Experiment) -> Reading:
        assert isinstance(position, BeliefSituation)
        beliefs, made = position.beliefs, len(history)
        if made not in self._hidden:
            own = (h for h in position.belief.hidden if beliefs.tables.secret(h) == self._secret)
            if (hidden := next(own, None)) is None:
                secret = position.game.describe(self._secret)
                raise InputError(f"the secret [{secret}] does not fit the outcomes of --after")
            self._hidden[made] = hidden
        weights = (1,) if position.game.has_odds else None
        truth = Belief(position.belief.public, (self._hidden[made],), weights, False)
        branches = beliefs.split(truth, beliefs.number(experiment))
        branch = branches[_place([sum(b.after.weights or [1]) for b in branches], self._random)]
        self._hidden[made + 1] = _drawn(branch.after, self._random)
        return beliefs.tables.readings[branch.label]


def conflict_in(game: Game, history: History) -> Conflict | None:
    """Each answer may change the secret or the state, so none is left out of the core."""
    beliefs = Beliefs(game, for_advice=True)

    def fits(answers: History) -> bool:
        belief: Belief | None = beliefs.start(weighted=False)
        for experiment, reading in answers:
            moves = () if belief is None else beliefs.tables.view(belief.public).moves
            if belief is None or beliefs.number(experiment) not in moves:
                return False
            belief = beliefs.after(belief, experiment, reading)
        return belief is not None

    if fits(history):
        return None
    corrections = [
        (place, reading)
        for place, (experiment, _) in enumerate(history)
        for reading in beliefs.tables.readings_of(experiment.type)[:MOST_CORRECTIONS]
        if fits([*history[:place], (experiment, reading), *history[place + 1 :]])
    ]
    return Conflict(tuple(range(len(history))), tuple(corrections))
