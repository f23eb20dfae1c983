"""Works out what every experiment of a type does to every secret, however its draws fall."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import lcm, prod
from typing import NamedTuple

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array, cell_type, numbered
from cobra.engine.tape import ColumnTape
from cobra.errors import LimitError
from cobra.model import build
from cobra.model.experiment import Draw, ExperimentType, Reading, State
from cobra.model.formula import LEAVES, Op, Term, walk
from cobra.model.game import Game

PHASE = "working out the outcomes"
_PIECE = 2**20


class Distinct(NamedTuple):
    """Values of any kind on a grid: the different ones, and for each point its place among them."""

    values: list[tuple[int, ...]]
    places: Array


def distinct(arrays: Sequence[Array]) -> Distinct:
    """Of the tuples that have one number from each array."""
    arrays = list(np.broadcast_arrays(*arrays))
    lows = [int(own.min()) for own in arrays]
    spans = [int(own.max()) - low + 1 for own, low in zip(arrays, lows, strict=True)]
    if prod(spans) <= 2**22:
        keys = np.zeros(arrays[0].shape, np.int32)
        for own, low, span in zip(arrays, lows, spans, strict=True):
            keys = keys * span + (own.astype(np.int64) - low).astype(np.int32)
        is_met = np.bincount(keys.ravel()) > 0
        rows = np.array(np.unravel_index(np.flatnonzero(is_met), spans)).T + lows
        places = (np.cumsum(is_met, dtype=np.int32) - 1)[keys]
    else:
        every = np.stack([own.ravel() for own in arrays], axis=1)
        places = numbered(every).reshape(arrays[0].shape)
        rows = every[np.unique(places, return_index=True)[1]]
    return Distinct(list(map(tuple, rows.tolist())), places)


class Grid:
    """Its axes are the experiments, the secrets, and then one for each draw."""

    def __init__(
        self, game: Game, kind: ExperimentType, params: Array, secrets: Array, state: State
    ) -> None:
        self._game, self._kind = game, kind
        drawn = [np.indices(d.sizes).reshape(len(d.sizes), -1) for d in kind.draws]
        self._axes = [params, secrets, *drawn]
        self.shape = tuple(columns.shape[1] for columns in self._axes)
        # For each leaf, its axis and its row there.
        fields = [(a, row) for a in range(1, len(self._axes)) for row in range(len(self._axes[a]))]
        self._rows = {Op.FIELD: fields, Op.PARAM: [(0, row) for row in range(len(params))]}
        cells = enumerate(zip(game.state_sizes, state, strict=True))
        self._now = {build.state(cell, size): build.const(value) for cell, (size, value) in cells}

    def values(self, terms: Sequence[Term]) -> list[Array]:
        """An axis that none of the terms reads has length 1."""
        terms = build.substitute(terms, self._now)
        leaves = [term for term in walk(terms) if term.op in LEAVES]
        if not leaves:
            return [np.full([1] * len(self.shape), term.lo) for term in terms]
        rows = [self._rows[leaf.op][leaf.data[0]] for leaf in leaves]
        read = {axis for axis, _ in rows}
        shape = [length if axis in read else 1 for axis, length in enumerate(self.shape)]
        renamed = {leaf: build.field(place, leaf.hi + 1) for place, leaf in enumerate(leaves)}
        tape, pieces = ColumnTape(build.substitute(terms, renamed)), []
        step = max(1, _PIECE // prod(shape[1:]))
        for start in range(0, shape[0], step):
            watch.step(PHASE, start, shape[0])
            own = [min(step, shape[0] - start), *shape[1:]]
            columns = np.empty((len(leaves), *own), cell_type([leaf.hi + 1 for leaf in leaves]))
            for column, (axis, row) in zip(columns, rows, strict=True):
                cells = self._axes[axis][row]
                column[:] = self._along(axis, cells[start : start + step] if axis == 0 else cells)
            pieces.append(tape(columns.reshape(len(leaves), -1)).reshape(len(terms), *own))
        return list(np.concatenate(pieces, axis=1))

    def _along(self, axis: int, values: Array) -> Array:
        return values.reshape([-1 if own == axis else 1 for own in range(len(self.shape))])

    def chances(self) -> tuple[list[Fraction], Array, Array]:
        """Probabilities, each point's place among them, and where some draw has a fault."""
        chances, places = [Fraction(1)], np.zeros([1] * len(self.shape), np.int32)
        faults = np.zeros(places.shape, bool)
        for axis, draw in enumerate(self._kind.draws, 2):
            weights = self._weights(draw, axis)
            sums = weights.sum(axis=axis, keepdims=True)
            is_reached = np.array([chance > 0 for chance in chances])[places]
            faults = faults | (is_reached & ((weights < 0) | (sums <= 0)))
            rows, places = distinct([places, weights.clip(0), sums.clip(1)])
            chances = [chances[before] * Fraction(weight, whole) for before, weight, whole in rows]
        return chances, places, faults

    def _weights(self, draw: Draw, axis: int) -> Array:
        scale = lcm(*(weight.denominator for weight in draw.weights))
        whole = [int(weight * scale) for weight in draw.weights]
        if max(map(abs, whole)) * self.shape[axis] >= 2**62:
            raise LimitError("this CHANCE has more digits than the limit of 18", draw.place)
        weights = np.array(whole, np.int64)[self.values([draw.index])[0]]
        return weights * self._along(axis, np.ones(self.shape[axis], np.int64))

    def readings(self) -> tuple[list[Reading], Array]:
        return distinct(self.values(self._kind.observed))

    def secrets_after(self) -> tuple[Distinct, Array]:
        """The next secret at each point, and where it has left its domain."""
        fields = [self._along(1, row) for row in self._axes[1]]
        shifts, strays = self._kind.shifts, np.zeros([1] * len(self.shape), bool)
        shifted = self.values([effect.term for _, effect in shifts])
        for (field, _), values in zip(shifts, shifted, strict=True):
            fields[field] = values.astype(np.int32).clip(0, self._game.field_sizes[field] - 1)
            strays = strays | (fields[field] != values)
        return distinct(fields), strays
