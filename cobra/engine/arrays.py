"""Lists of secrets and of parametrizations, held as columns: one row for each cell."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cobra.errors import LimitError
from cobra.kernels.tables.listing import Lister
from cobra.model import build
from cobra.model.formula import LEAVES, Formula, Op, Term, conjuncts, walk

Array = NDArray[Any]

# Steps of backtracking before listing gives up: a few seconds.
LISTING_BUDGET = 400_000_000


def cell_type(sizes: Sequence[int]) -> type[np.integer]:
    return np.uint8 if max(sizes, default=0) <= 256 else np.int32


def check_range(terms: Sequence[Term]) -> None:
    if any(term.lo < -(2**31) or term.hi >= 2**31 for term in terms):
        raise LimitError("a value in the game may pass the limit of ±2^31")


def _factors(term: Term) -> Sequence[int]:
    if term.op is Op.SUM:
        return term.data[1:]
    return [int(term.op in (Op.AND, Op.OR))] * len(term.args)


def _rivals(formula: Formula) -> tuple[int, int] | None:
    """The later and the earlier cell, if the formula says that two small cells differ."""
    if formula.op is not Op.NOT or formula.args[0].op is not Op.EQ:
        return None
    sides = formula.args[0].args
    if not all(side.op in LEAVES and side.hi < 63 for side in sides):
        return None
    earlier, later = sorted(side.data[0] for side in sides)
    return later, earlier


def _lister(formula: Formula, sizes: Sequence[int]) -> Lister:
    pairs = {part: _rivals(part) for part in conjuncts(formula)}
    rivals = sorted(filter(None, pairs.values()))
    terms = walk([build.all_of(part for part, pair in pairs.items() if pair is None)])
    check_range(terms)
    number = {term: row for row, term in enumerate(terms)}
    leaves = [-1] * len(sizes)
    nodes, args, owners = [], [], []
    factors: list[int] = []
    for row, term in enumerate(terms):
        if term.op in LEAVES:
            leaves[term.data[0]] = row
        if term.op is Op.SUM:
            nodes.append((term.lo, term.hi, term.lo, term.hi))
        else:
            nodes.append((term.lo, term.hi, 0, len(term.args)))
        args += [number[arg] for arg in term.args]
        owners += [row] * len(term.args)
        factors += _factors(term)

    def ints(values: Any) -> Array:
        return np.array(values, np.int64)

    by_argument = np.argsort(ints(args), kind="stable")
    rows = np.arange(len(terms) + 1)
    return Lister(
        ints([term.op for term in terms]),
        ints(nodes),
        ints(np.searchsorted(ints(owners), rows)),
        ints(args),
        ints(np.searchsorted(ints(args)[by_argument], rows)),
        ints(owners)[by_argument],
        ints(factors)[by_argument],
        ints(leaves),
        ints(sizes),
        ints(np.searchsorted(ints([later for later, _ in rivals]), np.arange(len(sizes) + 1))),
        ints([earlier for _, earlier in rivals]),
    )


def count_assignments(formula: Formula, sizes: Sequence[int], most: int) -> int | None:
    """How many assignments satisfy the formula; None past `most`, or if that is too hard."""
    return _lister(formula, sizes).run(most, min(LISTING_BUDGET, 1000 * (most + 1000)))


def sum_if_known(counts: Sequence[int | None]) -> int | None:
    """None if any of the counts was given up on."""
    return None if None in counts else sum(filter(None, counts))


def list_assignments(formula: Formula, sizes: Sequence[int], most: int) -> Array | None:
    """Those assignments as columns, in lexicographic order."""
    lister = _lister(formula, sizes)
    count = lister.run(most, LISTING_BUDGET)
    if count is None:
        return None
    columns = np.empty((len(sizes), count), cell_type(sizes))
    lister.run(count, 2**62, columns)
    return columns


def numbered(rows: Array) -> Array:
    """Equal rows get one number, and the numbers run from 0."""
    rows = np.ascontiguousarray(rows)
    whole = rows.view(f"V{rows.shape[1] * rows.itemsize}").ravel()
    return np.unique(whole, return_inverse=True)[1].astype(np.int32)


def rank_among_equals(values: Array) -> Array:
    """For each value, how many before it are equal."""
    order = np.argsort(values, kind="stable")
    ranks = np.empty(len(values), np.intp)
    ranks[order] = np.arange(len(values)) - np.searchsorted(values[order], values[order])
    return ranks


def scrambled(numbers: Array) -> Array:
    """A hash of each whole number."""
    mixed = (numbers.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)
    return mixed ^ mixed >> np.uint64(32)


class ColumnIndex:
    """Looks columns up among distinct columns."""

    def __init__(self, columns: Array, sizes: Sequence[int]) -> None:
        self.sizes = sizes
        self.room = prod(sizes)
        keys = self._keys(columns)
        self.dense = self.room <= 16 * len(keys) + 4096
        if self.dense:
            self.places = np.full(self.room, -1, np.int32)
            self.places[keys] = np.arange(len(keys))
        else:
            self.places = np.argsort(keys, kind="stable").astype(np.int32)
            self.keys = keys[self.places]

    def _keys(self, columns: Array) -> Array:
        if self.room >= 2**63:
            rows = np.ascontiguousarray(columns.T, cell_type(self.sizes))
            return rows.view(f"V{rows.shape[1] * rows.itemsize}").ravel()
        keys = np.zeros(columns.shape[1], np.int64)
        for size, column in zip(self.sizes, columns, strict=True):
            keys *= size
            keys += column
        return keys

    def find(self, columns: Array) -> Array:
        """The position of each column, or -1."""
        keys = self._keys(columns)
        if self.dense:
            return self.places[keys]
        if not len(self.keys):
            return np.full(len(keys), -1, np.int32)
        at = np.searchsorted(self.keys, keys).clip(max=len(self.keys) - 1)
        return np.where(self.keys[at] == keys, self.places[at], np.int32(-1))
