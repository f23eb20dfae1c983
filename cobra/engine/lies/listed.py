"""Knowledge against a liar, in any game whose secrets can be listed.

Scores take volumes in place of sizes. Volumes are for the fewest questions that meet the volume
bound, with as many answers as the most parts into which an experiment splits the secrets.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.batch import Batch
from cobra.engine.counting.volume import Counts, character, spheres, volume
from cobra.engine.interface import Knowledge, Options, Partitions
from cobra.engine.lies.position import LiarPosition
from cobra.engine.lies.table import Choices, LiarTable, State, lies_of, members_of
from cobra.errors import InputError
from cobra.kernels.contests import liar as kernel
from cobra.model.experiment import Experiment, Reading
from cobra.model.game import Game, Secret

# Larger volumes are scaled down, so that their squares are finite.
MOST_BITS = 400
# The answers that led to a position.
Path = tuple[tuple[Experiment, Reading], ...]


@lru_cache(maxsize=1 << 14)
def _gains(counts: Counts, answers: int) -> tuple[Array, float, int]:
    """What a secret adds to the volume of its true answer; what every answer has; and the sum."""
    questions = character(counts, answers)
    whole = volume(counts, questions, answers)
    scale = 1 << max(whole.bit_length() - MOST_BITS, 0)
    gains = [max(size / scale, 1e-300) for size in spheres(questions - 1, len(counts) - 1, answers)]
    return np.array(gains), volume(counts[1:], questions - 1, answers) / scale, whole // scale


class ListedLies(LiarPosition, Knowledge):
    def __init__(self, table: LiarTable, key: State, wider: Choices | None, path: Path) -> None:
        """`wider` has all the experiments that can split these secrets, and perhaps more."""
        self.table, self._key, self.wider, self._path = table, key, wider, path
        self.game, self.space, self.count = table.game, table.engine.space, len(key) // 4
        self._choices: Choices | None = None

    @classmethod
    def initial(cls, game: Game, options: Options, by_finals: bool = True) -> ListedLies:
        table = LiarTable(game, options, by_finals)
        known = cls(table, table.fresh, None, ())
        for experiment, reading in game.history:
            known = known.told(experiment, reading) if known.count else known
        known.refuse_if_empty()
        return known

    @property
    def key(self) -> State:
        return self._key

    @property
    def members(self) -> Array:
        return members_of(self._key)

    @property
    def counts(self) -> Counts:
        return kernel.counts(self._key, self.game.lies)

    @property
    def choices(self) -> Choices:
        if self._choices is None:
            self._choices = self.table.choices(self._key, self.wider)
        return self._choices

    @property
    def answers(self) -> int:
        return max(self.choices.parts, 2)

    @property
    def weight(self) -> int:  # type: ignore[override]
        return _gains(self.counts, self.answers)[2]

    def representatives(self) -> Array | None:
        space, points = self.space, list[int]()
        for experiment, reading in self._path if space.group else ():
            number = space.listed.number(experiment) if space.listed else None
            if number is None:
                return None
            points += space.points(self.game.types.index(experiment.type), number, reading)
        return space.representatives(points)

    def secrets(self, most: int) -> list[Secret]:
        return [self.table.engine.secrets[number] for number in self.members[:most].tolist()]

    def unfixed(self) -> int:
        return self.table.engine.secrets.unfixed(self.members)

    @cached_property
    def _chances(self) -> Array:
        weights = self.table.engine.secrets.weights
        return np.ones(self.count) if weights is None else weights[self.members]

    def remaining(self, most: int) -> list[tuple[str, int]]:
        secrets, told = self.table.engine.secrets, self.game.lies - lies_of(self._key)
        return [
            (self.game.describe(secrets[self.members[place]]), int(told[place]))
            for place in np.lexsort((-self._chances, told))[:most]
        ]

    def available(self) -> tuple[Batch, Array]:
        return self.choices.batch, self.choices.ids

    def partitions(self, unfixed: bool = False) -> Partitions:
        if unfixed:
            raise InputError("a liar fixes no variables, so min-fixed and exp-fixed cannot play")
        _, batch, _, ids, _, parts = self.choices
        loads, lied = self._loads(), _gains(self.counts, self.answers)[1]
        consistent = np.asarray(loads[:, : self.table.engine.labels.finals].any(axis=1))
        loads.sort(axis=1)
        return Partitions(batch, ids, loads[:, : -parts - 1 : -1], None, consistent, lied)

    def _loads(self) -> Array:
        gains = _gains(self.counts, self.answers)[0]
        return kernel.loads(self._key, self.choices.rows, gains, self.table.labels)

    def expected_loads(self) -> Array:
        """For each row of `partitions`, the part of the true answer, summed by the weights."""
        return np.take_along_axis(self._loads(), self.choices.rows, 1) @ self._chances

    def told(self, experiment: Experiment, reading: Reading) -> ListedLies:
        row, kind = self.table.row(self._key, experiment), self.game.types.index(experiment.type)
        labels = np.unique(row).tolist()
        true = (label for label in labels if self.table.reading(kind, label) == reading)
        state = kernel.told(self._key, row, next(true, -1))
        return ListedLies(self.table, state, self.wider, (*self._path, (experiment, reading)))

    def translated(self) -> ListedLies:
        """With one lie less for every secret. That breaks no symmetry."""
        state = kernel.told(self._key, np.zeros(self.count, np.uint16), 1)
        return ListedLies(self.table, state, self.choices, self._path)

    def outcomes(
        self, experiment: Experiment, place: int | None = None
    ) -> Iterator[tuple[Reading | None, ListedLies]]:
        """The answers that leave a secret, the hardest first. None is any that fits no secret.

        `place` is the experiment's among the choices, if the caller knows it.
        """
        table, choices, kind = self.table, self.choices, self.game.types.index(experiment.type)
        if place is None and (number := choices.batch.number(experiment)) is not None:
            place = next(iter((choices.ids == number).nonzero()[0]), None)
        row = table.row(self._key, experiment) if place is None else choices.rows[place]
        true = kernel.outcomes(self._key, row)
        for label, state in true:
            reading = table.reading(kind, label)
            yield reading, ListedLies(table, state, choices, (*self._path, (experiment, reading)))
        if len(true) < table.outcome_counts[kind] and (lied := self.translated()).count:
            yield None, lied

    def split(self, experiment: Experiment) -> list[tuple[Reading, ListedLies]]:
        """Only the answers that are true of some secret, since the others may be very many."""
        return sorted((own, part) for own, part in self.outcomes(experiment) if own is not None)

    def finisher(self) -> None:
        """A play ends as soon as one secret is left."""
