"""The listed secrets of a game with lies, and the experiments that can split a state of them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.batch import Batch
from cobra.engine.interface import Options
from cobra.engine.start import table_start
from cobra.errors import LimitError
from cobra.kernels.contests import liar as kernel
from cobra.model.experiment import Experiment, Reading
from cobra.model.game import Game, Secret
from cobra.model.numbers import Number

# The remaining secrets with the lies left to each, as `cobra.kernels.contests.liar` packs them.
State = bytes
MOST_CELLS = 2**27
MOST_LABELS = 2**16


def members_of(state: State) -> Array:
    return (np.frombuffer(state, np.uint32) >> 8).astype(np.int32)


def lies_of(state: State) -> Array:
    return np.frombuffer(state, np.uint32) & 255


def translated(state: State) -> State:
    """The state with one lie less for every secret."""
    return kernel.told(state, np.zeros(len(state) // 4, np.uint16), 1)


class Choices(NamedTuple):
    """Experiments of a batch that split a state, each in its own way, with rows of labels."""

    state: State
    batch: Batch
    rows: Array
    ids: Array
    # The place of each experiment's type among the game's, by id.
    kinds: Array
    # The most parts that one of them makes.
    parts: int


@dataclass(eq=False, repr=False, slots=True)
class Node:
    """A strategy for one state. A branch that is a number ends the play with that secret."""

    experiment: Experiment
    branches: dict[Reading, Node | int]
    # For an answer that is true of no remaining secret, if there can be one.
    otherwise: Node | int | None
    # The greatest cost, and the most experiments, of a play from here.
    cost: int = 0
    depth: int = 0

    def __post_init__(self) -> None:
        for child in self.children():
            if isinstance(child, Node):
                self.cost, self.depth = max(self.cost, child.cost), max(self.depth, child.depth)
        self.cost += self.experiment.type.cost
        self.depth += 1

    def children(self) -> list[Node | int]:
        return [*self.branches.values(), *(() if self.otherwise is None else (self.otherwise,))]


def _leaders(swaps: Any, state: State) -> Array:
    """Symbols are interchangeable in a state if they are so for each number of lies left."""
    members, lies = members_of(state), lies_of(state)
    levels = [swaps.leaders(members[lies == left]) for left in np.unique(lies)]
    firsts: dict[tuple[int, ...], int] = {}
    keys = zip(*(level.tolist() for level in levels), strict=True)
    return np.array([firsts.setdefault(key, s) for s, key in enumerate(keys)], np.int32)


class Board:
    def __init__(self, game: Game, options: Options) -> None:
        self.game = game
        plain = replace(game, lies=0, history=(), until_final=False)
        self.engine = engine = table_start(plain, options).engine
        self.labels = engine.labels.count
        if self.labels > MOST_LABELS:
            raise LimitError(f"with lies, the limit is {MOST_LABELS:,} outcomes of an experiment")
        self.fresh: State = (engine.everyone.astype(np.uint32) << 8 | game.lies).tobytes()
        self.reading = cache(engine.labels.reading)
        self._weight = cache(lambda number: game.weight_of(self.secret(number)))
        self._listed = cache(engine.whole.batch.__getitem__)

    def secret(self, number: int) -> Secret:
        return self.engine.secrets[number]

    def weights(self, numbers: list[int]) -> list[Number]:
        if not self.game.is_weighted:
            return [1] * len(numbers)
        return [self._weight(number) for number in numbers]

    def row(self, state: State, experiment: Experiment) -> Array:
        table = self.engine.labels.table(Batch.of(self.game.types, experiment))
        return table.labels_of(members_of(state), 0).astype(np.uint16)

    def told(self, state: State, experiment: Experiment, reading: Reading) -> State:
        row, kind = self.row(state, experiment), self.game.types.index(experiment.type)
        true = (label for label in np.unique(row).tolist() if self.reading(kind, label) == reading)
        return kernel.told(state, row, next(true, -1))

    def representatives(self, path: Iterable[tuple[Experiment, Reading]]) -> Array | None:
        """An experiment for each orbit of the symmetries that keep these answers, or None."""
        space, points = self.engine.space, list[int]()
        if space.listed is None or space.group is None:
            return None
        for experiment, reading in path:
            number = space.listed.number(experiment)
            if number is None:
                return None
            points += space.points(self.game.types.index(experiment.type), number, reading)
        return space.representatives(points)

    def choices(self, state: State, wider: Choices | None, by_finals: bool) -> Choices:
        """`wider` is for a state with more secrets. `by_finals` tells final outcomes apart."""
        if wider is None or self.engine.classes is not None:
            wider = self._generate(state)
        finals = self.engine.labels.finals if by_finals and self.game.has_finals else 0
        rows, ids, parts = kernel.sift(
            state, wider.state, wider.rows, wider.ids, wider.kinds, self.labels, finals
        )
        return Choices(state, wider.batch, rows, ids, wider.kinds, parts)

    def _generate(self, state: State) -> Choices:
        engine, members = self.engine, members_of(state)
        candidates = engine.whole
        if engine.classes is not None:
            candidates = engine.generated(members, _leaders(engine.classes.swaps, state))
        batch, _, ids = candidates
        if len(members) * len(ids) > MOST_CELLS:
            raise LimitError(
                f"with lies, {len(members):,} secrets times {len(ids):,} experiments are more than "
                f"the limit of {MOST_CELLS:,}"
            )
        labels = engine.fill(candidates, members)[:, : len(ids)]
        kinds = np.repeat(np.arange(len(batch.types), dtype=np.int32), np.diff(batch.starts))
        return Choices(state, batch, np.ascontiguousarray(labels.T, np.uint16), ids, kinds, 0)

    def only(self, state: State, experiment: Experiment) -> Choices:
        kinds = np.array([self.game.types.index(experiment.type)], np.int32)
        batch = Batch.of(self.game.types, experiment)
        return Choices(state, batch, self.row(state, experiment)[None], batch.ids, kinds, 0)

    def experiment(self, choices: Choices, place: int) -> Experiment:
        listed = choices.batch is self.engine.whole.batch
        number = int(choices.ids[place])
        return self._listed(number) if listed else choices.batch[number]

    def consistent(self, choices: Choices) -> Array:
        return np.asarray((choices.rows < self.engine.labels.finals).any(axis=1))

    def outcomes(self, choices: Choices, place: int) -> Iterator[tuple[Reading | None, State]]:
        """The answers that leave a secret, the hardest first. None is any that fits no secret."""
        kind = int(choices.kinds[choices.ids[place]])
        true = kernel.outcomes(choices.state, choices.rows, place)
        for label, state in true:
            yield self.reading(kind, label), state
        others = len(true) < self.game.types[kind].outcome_count
        if others and (state := kernel.told(choices.state, choices.rows[place], -1)):
            yield None, state


def node_of(experiment: Experiment, branches: dict[Reading | None, Node | int]) -> Node:
    otherwise = branches.pop(None, None)
    return Node(experiment, branches, otherwise)  # type: ignore[arg-type]


def known(state: State) -> int:
    """The secret of a state that has only one."""
    return memoryview(state).cast("I")[0] >> 8
