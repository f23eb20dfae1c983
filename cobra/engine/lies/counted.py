"""A position where any subset may be asked about, so that secrets need only be counted."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from cobra.engine.counting.volume import Counts
from cobra.engine.lies.position import LiarPosition
from cobra.model.declaration import show
from cobra.model.experiment import Experiment, Reading
from cobra.model.game import Game
from cobra.model.runs import Run
from cobra.model.subsets import Subsets, counts_of, subsets_of


class CountedLies(LiarPosition):
    def __init__(self, game: Game, subsets: Subsets, left: Sequence[Run]) -> None:
        """`left` has the lies left to each remaining secret."""
        self.game, self.subsets, self.left = game, subsets, left
        self.count = sum(self.counts)

    @classmethod
    def initial(cls, game: Game) -> CountedLies:
        subsets = subsets_of(game)
        assert subsets is not None
        position = cls(game, subsets, subsets.start(game))
        position.refuse_if_empty()
        return position

    @cached_property
    def counts(self) -> Counts:
        return counts_of(self.left, self.game.lies)

    @property
    def answers(self) -> int:
        return len(self.subsets.readings)

    @cached_property
    def true_weight(self) -> int:
        return self.subsets.weight(self.game, self.left)

    def told(self, experiment: Experiment, reading: Reading) -> CountedLies:
        left = self.subsets.told(self.left, experiment, reading)
        return type(self)(self.game, self.subsets, left)

    def split(self, experiment: Experiment) -> list[tuple[Reading, CountedLies]]:
        parts = ((reading, self.after(experiment, reading)) for reading in self.subsets.readings)
        return [(reading, part) for reading, part in parts if part is not None]

    def unfixed(self) -> int:
        return 0 if self.over else self.count

    def remaining(self, most: int) -> list[tuple[str, int]]:
        (unknown,) = self.game.unknowns
        found = []
        for run in sorted(self.left, key=lambda run: -run.value)[:most]:
            values = unknown.domain[run.start : run.stop]
            ranged = isinstance(values, range) and len(values) > 1
            texts = [f"{values[0]}..{values[-1]}"] if ranged else map(show, values[:most])
            found += [(f"{unknown.name} = {text}", self.game.lies - run.value) for text in texts]
        return found[:most]
