"""What every engine offers: a position, and how experiments split it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from math import lcm
from typing import Literal, NamedTuple, Self

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array
from cobra.engine.batch import Batch
from cobra.engine.space import Space
from cobra.model.experiment import Experiment, Reading, State
from cobra.model.game import Game, Secret
from cobra.model.numbers import Number, exact
from cobra.model.objective import Objective

EngineName = Literal["auto", "sat", "table"]


@dataclass(frozen=True)
class Options:
    """How to compute. None of these changes an answer."""

    engine: EngineName = "auto"
    symmetry: bool = True
    # The number of threads; None for one on each core.
    jobs: int | None = None
    # Called now and then with what is being done, and how much of how much is done.
    progress: Callable[[str, int, int], None] | None = None

    def report(self, task: str, done: int, total: int) -> None:
        """Raises TimeUpError past the deadline of the current watch."""
        with watch.watching(progress=self.progress):
            watch.step(task, done, total)


class Partitions(NamedTuple):
    """A row for each of the experiments `ids` of `batch`, a column for each part, then zeros."""

    batch: Batch
    ids: Array
    weights: Array
    # How many variables each part leaves unfixed, if that was asked for.
    unfixed: Array | None
    consistent: Array
    # With lies: what every outcome leaves besides its part, of the secrets that it belies.
    lied: float = 0

    def splitting(self) -> Array:
        """The rows with two parts or more."""
        return self.weights[:, 1:2].nonzero()[0]


class Position(ABC):
    """What is known at one point of a play. It is immutable."""

    # The game as it was opened, whatever has been played since.
    game: Game
    # How many secrets remain.
    count: int

    @property
    @abstractmethod
    def over(self) -> bool: ...

    @property
    @abstractmethod
    def true_weight(self) -> Number: ...

    @abstractmethod
    def unfixed(self) -> int:
        """How many propositional variables are not the same in all the secrets."""

    @abstractmethod
    def split(self, experiment: Experiment) -> Sequence[tuple[Reading, Self]]:
        """Each possible outcome, in order, with the part that it leaves. Parts may overlap."""

    def after(self, experiment: Experiment, reading: Reading) -> Self | None:
        """None if no secret would remain."""
        return dict(self.split(experiment)).get(reading)

    def finding(self) -> str | None:
        """Why no strategy is sure to end, if that shows without following one."""
        return None

    @abstractmethod
    def lower_bound(self, objective: Objective) -> Number | None:
        """By counting outcomes (lemma 14). None if that shows that there is no strategy."""


class Knowledge(Position):
    """A position whose experiments can all be scored by their parts (thesis, definition 6)."""

    space: Space
    # What a symmetry must fix, to keep the play so far.
    points: tuple[int, ...]
    # What scores weigh: positive, and in proportion to `true_weight` but for rounding.
    weight: int
    # Whether the last outcome was final.
    ended: bool
    state: State = ()

    @property
    def settled(self) -> bool:
        """Whether the goal is known."""
        return self.count == 1

    @property
    def over(self) -> bool:
        return (self.ended or not self.game.must_finish) and self.settled

    @property
    def answer(self) -> str | None:
        """The goal as people write it; None if it is not known, as among inseparable secrets."""
        game = self.game
        if game.goal is not None:
            return game.goal.answer(self.secrets(self.count)) if self.settled else None
        return game.describe(self.secrets(1)[0]) if self.count == 1 else None

    def cost_after(self, experiment: Experiment) -> int:
        """What the outcome that led here cost, in units of 1 / `Game.cost_scale`."""
        return experiment.type.cost

    def next_move(self, choose: Callable[[Knowledge], Experiment | None]) -> Experiment | None:
        """The move of a strategy that picks among experiments that split; None if it is stuck."""
        move = self.finisher() if self.settled else None
        if move is None and self.count > 1:
            move = choose(self) or self.opener()
        return move

    def opener(self) -> Experiment | None:
        """The first move of the shortest run that changes the state until something splits."""
        return None

    def witnesses(self) -> list[Secret]:
        """A few secrets that together leave the goal open; just one if it is known."""
        return self.secrets(2)

    @property
    def true_weight(self) -> Number:
        return self.weight

    @property
    def exact(self) -> bool:
        """False if the weights had to be rounded for the scores."""
        return True

    def weights(self) -> list[Number]:
        """The true weight of each secret."""
        return [self.game.weight_of(secret) for secret in self.secrets(self.count)]

    def representatives(self) -> Array | None:
        """The first listed experiment of each orbit, or None if no symmetry is left."""
        return self.space.representatives(self.points)

    def branching(self) -> int:
        """The most parts that any experiment makes, in any state."""
        return int(np.count_nonzero(self.partitions().weights, axis=1).max(initial=1))

    def ends(self) -> Array | None:
        """For each secret, the end of a play that suits it best; None if each needs its own."""
        return None

    def lower_bound(self, objective: Objective, parts: int | None = None) -> Number | None:
        """`parts` is at least the branching."""
        ends, weights, scale = self.ends(), None, 1
        count = self.count if ends is None else int(ends.max()) + 1
        if objective.adds and (ends is not None or self.game.is_weighted):
            true = self.weights()
            scale, weights = lcm(*{own.denominator for own in true}), [0] * count
            for end, own in zip(range(count) if ends is None else ends.tolist(), true, strict=True):
                weights[end] += int(own * scale)
        moves = objective.counted(count, parts or self.branching(), weights)
        return moves and exact(moves * self.game.least_cost, scale)

    @property
    @abstractmethod
    def key(self) -> Hashable:
        """Tells this from the other knowledge that one strategy reaches."""

    @abstractmethod
    def secrets(self, most: int) -> list[Secret]: ...

    @abstractmethod
    def available(self) -> tuple[Batch, Array]:
        """The experiments that may be played; those generated by classes come one to a class."""

    @abstractmethod
    def partitions(self, unfixed: bool = False) -> Partitions:
        """The partitions by the available experiments, in order, up to symmetry."""

    @abstractmethod
    def finisher(self) -> Experiment | None:
        """Once the goal is known, the first move of the shortest run that ends every play.

        Of runs that are equally short it takes the cheapest, and then the first.
        """
