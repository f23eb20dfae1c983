"""Small random changes to assignments, which are held as columns."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from cobra.engine.arrays import Array


def peers(sizes: Sequence[int], cells: Array, random: np.random.Generator) -> Array:
    """For each of these cells, a random one with as many values."""
    widths = np.array(sizes)
    by_size = np.argsort(widths, kind="stable")
    first, end = (np.searchsorted(widths[by_size], widths[cells], s) for s in ("left", "right"))
    return np.asarray(by_size[random.integers(first, end)])


def shaken(columns: Array, sizes: Sequence[int], random: np.random.Generator) -> Array:
    """Swaps two cells of each column, or draws one anew. A move is as likely as its undo."""
    count = columns.shape[1]
    changed, each = columns.copy(), np.arange(count)
    one = np.asarray(random.integers(len(sizes), size=count))
    swaps = random.random(count) < 0.5
    other = np.where(swaps, peers(sizes, one, random), one)
    changed[other, each] = columns[one, each]
    fresh = random.integers(np.array(sizes)[one])
    changed[one, each] = np.where(swaps, columns[other, each], fresh)
    return changed


def busy_cells(columns: Array, random: np.random.Generator) -> Array:
    """A random cell of each column that is not 0, or any cell if all are."""
    luck = random.integers(1, 2**15, columns.shape, np.uint16)
    return np.asarray((luck | (columns > 0).astype(np.uint16) << 15).argmax(axis=0))


def shifted(columns: Array, sizes: Sequence[int], random: np.random.Generator) -> Array:
    """In each column, a cell gives one unit to another, or the two swap: the sum stays."""
    changed, each = columns.copy(), np.arange(columns.shape[1])
    giver = busy_cells(columns, random)
    taker = peers(sizes, giver, random)
    given, taken = columns[giver, each].astype(np.int64), columns[taker, each].astype(np.int64)
    one = (given > 0) & (taken + 1 < np.array(sizes)[taker]) & (random.random(len(each)) < 0.5)
    amount = np.where(one & (giver != taker), 1, given - taken)
    changed[giver, each], changed[taker, each] = given - amount, taken + amount
    return changed


def distinct(columns: Array) -> Array:
    """The positions of the first column of each kind, in order."""
    if not len(columns):
        return np.arange(min(columns.shape[1], 1))
    rows = np.ascontiguousarray(columns.T)
    keys = rows.view(f"V{rows.shape[1] * rows.itemsize}").ravel()
    return np.sort(np.unique(keys, return_index=True)[1])
