"""The stored table as exact search reads it, where an experiment is only a partition.

A game may name its outcomes after the parameters, such as the winner of a race, and may say one
experiment in several ways, such as `i, j` and `j, i`. Neither should cost the search anything.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array, scrambled
from cobra.engine.table.labels import BYTE_LABELS, FEW_CODES, FEW_LABELS
from cobra.kernels.symmetry.partitions import Partitions
from cobra.kernels.tables.table import blank

PHASE = "reading the table"
# So many rows, columns and pairs of experiments mostly show that there is nothing to gain.
SAMPLED_ROWS, SAMPLED_COLUMNS, SAMPLED_PAIRS = 256, 32, 8
BLOCK_CELLS, MOST_PARTS = 2**18, 2**26


class Sheet(NamedTuple):
    # A row of labels for each secret, which may be longer than `costs`.
    rows: Array
    costs: Array
    labels: int
    finals: int

    def partitions(self, rows: Array | None = None) -> Partitions:
        colours = 2 * self.costs[:, None] + (np.arange(self.labels) < self.finals)
        return Partitions(self.rows if rows is None else rows, colours)

    def only(self, lanes: Array) -> Sheet:
        return self._replace(rows=self.rows.take(lanes, axis=1), costs=self.costs[lanes])

    def sample(self) -> Array:
        """Secrets are listed in order, so rows at even steps might all be alike."""
        count = len(self.rows)
        if count <= SAMPLED_ROWS:
            return self.rows
        return self.rows[scrambled(np.arange(SAMPLED_ROWS)) % np.uint64(count)]

    def blocks(self) -> Iterator[tuple[slice, Array]]:
        """Some rows at a time, each cell as its place in a table by experiment and label."""
        lanes = len(self.costs)
        height, starts = 1 + BLOCK_CELLS // lanes, np.arange(lanes) * self.labels
        for start in range(0, len(self.rows), height):
            watch.step(PHASE, start, len(self.rows))
            rows = slice(start, start + height)
            yield rows, self.rows[rows, :lanes] + starts


def narrowed(sheet: Sheet) -> Sheet:
    """With each experiment's own outcomes numbered from 0, if that leaves far fewer labels."""
    lanes = len(sheet.costs)
    if sheet.labels <= FEW_CODES:
        return sheet
    most = min(sheet.labels // 2, BYTE_LABELS if sheet.labels > BYTE_LABELS else FEW_LABELS)
    some = np.sort(sheet.rows[:, : lanes : 1 + lanes // SAMPLED_COLUMNS], axis=0, kind="stable")
    if (some[1:] != some[:-1]).sum(axis=0).max() >= most or lanes * sheet.labels > MOST_PARTS:
        return sheet
    used = np.zeros((lanes, sheet.labels), bool)
    for _, cells in sheet.blocks():
        used.ravel()[cells] = True
    final, other = used[:, : sheet.finals], used[:, sheet.finals :]
    finals = int(final.sum(axis=1).max())
    labels = finals + int(other.sum(axis=1).max())
    if labels > most:
        return sheet
    names = np.hstack([final.cumsum(axis=1), finals + other.cumsum(axis=1)]) - 1
    names, rows = names.astype(np.uint8), blank(len(sheet.rows), lanes, False)
    for own, cells in sheet.blocks():
        rows[own, :lanes] = names.take(cells)
    return Sheet(rows, sheet.costs, labels, finals)


def fingerprints(table: Partitions, names: Array) -> Array:
    """For each experiment, a hash of the partition that it makes of the secrets' names."""
    (sums,) = table.weigh(None, scrambled(names), 0, len(table.colours))
    return (scrambled(sums + table.colours.view(np.uint64)) * (sums != 0)).sum(axis=1)


def _by_fingerprint(table: Partitions) -> tuple[Array, Array]:
    """The experiments in that order, and whether each is the first with its fingerprint."""
    watch.step(PHASE)
    prints = fingerprints(table, np.arange(len(table.rows)))
    order = np.argsort(prints, kind="stable")
    return order, np.append(True, np.diff(prints[order]) != 0)


def _may_repeat(sheet: Sheet) -> bool:
    """Whether many experiments are alike on a few secrets, and a few of those on all."""
    order, is_first = _by_fingerprint(sheet.partitions(sheet.sample()))
    later = np.flatnonzero(~is_first)
    if 4 * len(later) < len(order):
        return False
    later = later[:: 1 + len(later) // SAMPLED_PAIRS]
    pairs = sheet.only(np.union1d(order[later - 1], order[later]))
    return bool(2 * (~_by_fingerprint(pairs.partitions())[1]).sum() >= len(later))


def find_originals(sheet: Sheet) -> Array | None:
    """For each experiment, the first that has its parts, final parts and cost.

    None unless many repeat an earlier one. Hashes find them, and the cells confirm it.
    """
    if sheet.labels > FEW_LABELS or not _may_repeat(sheet):
        return None
    table, lanes = sheet.partitions(), len(sheet.costs)
    order, is_first = _by_fingerprint(table)
    # Equal experiments form a circle, in which each must split as the next does.
    following, found = np.empty((2, lanes), np.int32)
    following[order], found[order] = np.roll(order, -1), order[is_first][is_first.cumsum() - 1]
    following[order[np.roll(is_first, -1)]] = order[is_first]
    same = np.arange(len(table.rows), dtype=np.int32)
    return None if table.labels_under(same, following) is None else found
