"""Experiments, listed in the game's order."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from cobra.engine.arrays import Array, cell_type, list_assignments
from cobra.engine.secrets import MOST_CELLS
from cobra.model.declaration import spans
from cobra.model.experiment import Experiment, ExperimentType

MOST_EXPERIMENTS = 2**22


class Batch:
    """For each type, the columns of some parametrizations. They are numbered straight through."""

    def __init__(self, types: Sequence[ExperimentType], columns: Sequence[Array]) -> None:
        self.types = types
        self.columns = columns
        self.starts = list(accumulate((int(c.shape[1]) for c in columns), initial=0))
        self._experiments: dict[int, Experiment] = {}
        self._numbers: dict[Experiment, int] = {}

    @classmethod
    def of(cls, types: Sequence[ExperimentType], experiment: Experiment) -> Batch:
        columns = [np.zeros((len(t.slot_sizes), 0), cell_type(t.slot_sizes)) for t in types]
        place = types.index(experiment.type)
        columns[place] = np.array(experiment.params, columns[place].dtype).reshape(-1, 1)
        return cls(types, columns)

    def __len__(self) -> int:
        return self.starts[-1]

    def __getitem__(self, number: int) -> Experiment:
        if number not in self._experiments:
            place = bisect_right(self.starts, number) - 1
            params = self.columns[place][:, number - self.starts[place]]
            experiment = Experiment(self.types[place], tuple(params.tolist()))
            self._experiments[number], self._numbers[experiment] = experiment, int(number)
        return self._experiments[number]

    @property
    def ids(self) -> Array:
        return np.arange(len(self), dtype=np.int32)

    @property
    def costs(self) -> Array:
        return np.repeat(np.array([t.cost for t in self.types], np.int64), np.diff(self.starts))

    def only(self, numbers: Array) -> Batch:
        """These experiments, which must ascend."""
        pieces = np.split(numbers, np.searchsorted(numbers, self.starts[1:-1]))
        owns = zip(self.columns, pieces, self.starts, strict=False)
        return Batch(self.types, [columns[:, piece - start] for columns, piece, start in owns])

    def number(self, experiment: Experiment) -> int | None:
        if experiment not in self._numbers:
            place = self.types.index(experiment.type)
            same = np.all(np.array(experiment.params) == self.columns[place].T, axis=1)
            if not same.any():
                return None
            self._numbers[experiment] = self.starts[place] + int(same.argmax())
        return self._numbers[experiment]


def in_order(kind: ExperimentType, columns: Array) -> Array:
    """Sort parametrizations as `Experiment.order` does."""
    keys: list[Array] = []
    for declaration, cells in spans(kind.parameters):
        if declaration.kind != "set":
            keys += list(columns[cells])
            continue
        width = len(declaration.domain)
        for start in range(cells.start, cells.stop, max(width, 1)):
            members = columns[start : start + width]
            keys.append(members.sum(axis=0, dtype=np.uint16 if width < 2**16 else np.int32))
            # Of two sets of one size, the earlier has the first member that they do not share.
            keys += list(~np.packbits(members, axis=0))
    if not keys:
        return columns
    order = np.lexsort([np.ascontiguousarray(key) for key in reversed(keys)])
    if columns.flags.c_contiguous:
        return columns.take(order, axis=1)
    # Held experiment by experiment, they are transposed in pieces that stay in the cache.
    ordered = np.empty(columns.shape, columns.dtype)
    for start in range(0, len(order), 1024):
        ordered[:, start : start + 1024] = columns.T[order[start : start + 1024]].T
    return ordered


def list_type(kind: ExperimentType, most: int = MOST_EXPERIMENTS) -> Array | None:
    sizes = kind.slot_sizes
    columns = list_assignments(kind.requirement, sizes, min(most, MOST_CELLS // (len(sizes) or 1)))
    if columns is not None and any(d.kind == "set" for d in kind.parameters):
        return in_order(kind, columns)
    return columns


def list_experiments(types: Sequence[ExperimentType]) -> Batch | None:
    """None if there are too many."""
    lists: list[Array] = []
    room = MOST_EXPERIMENTS
    for kind in types:
        columns = list_type(kind, room)
        if columns is None:
            return None
        lists.append(columns)
        room -= columns.shape[1]
    return Batch(types, lists)
