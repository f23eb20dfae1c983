"""Secrets that each name a few symbols, such as two defective items, in a game of roles.

The outcome then follows from the roles of those symbols, the secret's *support*. A position is
known by the sizes of its classes of symbols, and by which classes its secrets draw on.
Twins that no experiment or goal tells apart, such as (a, b) and (b, a), count as one secret.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from itertools import combinations, product
from math import comb

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array, cell_type
from cobra.engine.batch import Batch
from cobra.engine.symmetry.groups.bliss import PHASE
from cobra.engine.symmetry.symbols.roles import RoleLayout
from cobra.engine.table.engine import Candidates, TableEngine
from cobra.kernels.sizes.partial import MOST_LABELS, MOST_PLACES
from cobra.kernels.symmetry.traits import orbits

# Outcomes that are worked out one by one, and ways to share out one class among the roles.
MOST_CASES, MOST_SHARES = 1024, 2**17


@dataclass(frozen=True)
class Supports:
    layout: RoleLayout
    # The class of each symbol at the start.
    start: Array
    # The number here of each of the game's secrets.
    merged: Array
    # For each secret its kind, and its symbols by place, padded with the number of symbols.
    kind_of: Array
    symbols_of: Array
    # For each kind: the fields of the kernel's Kind, and a label for each choice of roles.
    kinds: Array
    outcomes: Array

    @property
    def totals(self) -> Array:
        return self.layout.totals[()]

    def twin_roles(self) -> tuple[int, int]:
        """Two roles whose exchange only renames outcomes, as two pans do; or else 0 twice."""
        roles = self.totals.shape[1]
        for a, b in combinations(range(roles), 2):
            swap = np.arange(roles)
            swap[[a, b]] = b, a
            renamed: set[tuple[int, int]] = set()
            for labels, places in zip(self.outcomes, self.kinds[:, 0].tolist(), strict=True):
                own = labels[: roles**places].reshape([roles] * places)
                renamed.update(zip(own.flat, own[np.ix_(*[swap] * places)].flat, strict=True))
            allowed = sorted(self.totals.tolist()) == sorted(self.totals[:, swap].tolist())
            if allowed and len(dict(renamed)) == len(renamed):
                return a, b
        return 0, 0

    def blocks(self, members: Array, class_of: Array) -> Array:
        """The fields of the kernel's Block, for secrets that are a union of blocks."""
        rows = np.zeros((len(members), MOST_PLACES + 1), np.int32)
        rows[:, 0] = kinds = self.kind_of[members]
        classes = rows[:, 1 : 1 + self.symbols_of.shape[1]]
        classes[:] = np.append(class_of, 0)[self.symbols_of[members]]
        classes[:] = _sorted_where_unordered(classes, self.kinds[kinds, 1])
        counts = Counter(map(tuple, rows.tolist()))
        return np.array([(*block, count) for block, count in counts.items()], np.int32)

    def roles(self, class_of: Array, shares: Array) -> Array:
        """Each symbol's role. Those that `shares` leaves over make up the first total that fits."""
        used = shares.sum(axis=0)
        spare = self.totals[(self.totals >= used).all(axis=1).argmax()] - used
        role_of = np.empty(len(class_of), np.intp)
        owners = np.where(shares[class_of].any(axis=1), class_of, len(shares))
        each = np.tile(np.arange(len(used)), len(shares) + 1)
        role_of[np.argsort(owners, kind="stable")] = np.repeat(each, np.append(shares, spare))
        return role_of

    def labels(self, members: Array, role_of: Array) -> Array:
        roles = np.append(role_of, 0)[self.symbols_of[members]]
        cases = roles @ self.totals.shape[1] ** np.arange(roles.shape[1])
        return self.outcomes[self.kind_of[members], cases]

    def shares(self, size: int) -> Array:
        return shares_of(size, self.totals.shape[1])


def shares_of(size: int, roles: int) -> Array:
    """The ways to share out so many symbols among the roles, the evenest first."""
    shares = np.full((1, 1), size, np.int32)
    for _ in range(roles - 1):
        # What the last role has is divided between it and one more.
        ways = shares[:, -1] + 1
        shares = shares.repeat(ways, axis=0)
        kept = np.arange(len(shares)) - (ways.cumsum() - ways).repeat(ways)
        shares = np.column_stack([shares[:, :-1], kept, shares[:, -1] - kept]).astype(np.int32)
    return shares[np.argsort((shares.astype(np.int64) ** 2).sum(axis=1), kind="stable")]


def find_supports(engine: TableEngine) -> Supports | None:
    """None unless the game has one type of experiment, which gives roles, and small supports."""
    classes = engine.classes
    if classes is None or len(classes.matters) > 1:
        return None
    layout, matters, symbols = classes.symbols.layouts[0], classes.matters[0], classes.symbols.count
    if not isinstance(layout, RoleLayout) or matters is None:
        return None
    # Where every coin is said to have a weight, those that a secret treats alike only add totals.
    by_marks = matters.sum(axis=1).max() > MOST_PLACES and classes.count == 1
    merged, images, marks = engine.everyone, classes.images, classes.marks
    if by_marks:
        matters = (marks != np.sort(marks, axis=0)[symbols // 2]).T
    if engine.goal is not None:
        if engine.goal.answers is not None:
            return None
        merged = engine.goal.values
        order = np.argsort(merged, kind="stable")
        heads = np.flatnonzero(np.diff(merged[order], prepend=-1))
        images = merged[images[:, order[heads]]]
        marks = np.add.reduceat(marks[:, order], heads, axis=1, dtype=np.uint32)
        matters = np.logical_or.reduceat(matters[order], heads)
    roles, places = layout.roles.shape[1], matters.sum(axis=1)
    width = int(places.max())
    if list(layout.totals) != [()] or roles < 2 or not 0 < width <= MOST_PLACES:
        return None
    firsts, kind_of = np.unique(orbits(np.ascontiguousarray(images)), return_inverse=True)
    if len(firsts) * roles**width > MOST_CASES or comb(symbols + roles - 1, symbols) > MOST_SHARES:
        return None
    # Places go by pivot and mark, and are unordered where both are equal.
    marks = classes.pivots.astype(np.int64)[:, None] << 32 | marks
    marks = np.where(matters, marks.T, 2**62)
    named = np.argsort(marks, axis=1, kind="stable")[:, :width]
    marks = np.take_along_axis(marks, named, axis=1)[firsts]
    named[np.arange(width) >= places[:, None]] = symbols
    unordered = ((marks[:, 1:] == marks[:, :-1]) << np.arange(1, width)).sum(axis=1)
    kinds = np.stack([places[firsts], unordered], axis=1).astype(np.int32)
    if not _are_faithful(classes.pivots, images, kind_of, named, unordered[kind_of]):
        return None
    twins = [engine.everyone[merged == first] for first in firsts]
    outcomes = _outcomes(engine, layout, twins, named[firsts], None if by_marks else 1)
    if outcomes is None or outcomes.max() >= MOST_LABELS:
        return None
    start = np.unique(classes.pivots, return_inverse=True)[1]
    return Supports(layout, start, merged, kind_of, named, kinds, outcomes)


def _are_faithful(
    pivots: Array, images: Array, kind_of: Array, named: Array, unordered: Array
) -> bool:
    """Whether kind and support identify a secret, and every swap moves the two alike.

    Each kind is one orbit, so it then has exactly one secret for each choice of symbols.
    """
    if len(set(map(tuple, np.column_stack([kind_of, named]).tolist()))) < len(named):
        return False
    for symbol, (pivot, image) in enumerate(zip(pivots, images, strict=True)):
        watch.check()
        swap = np.arange(len(pivots) + 1)
        swap[symbol], swap[pivot] = pivot, symbol
        if (_sorted_where_unordered(swap[named], unordered) != named[image]).any():
            return False
    return True


def _sorted_where_unordered(rows: Array, unordered: Array) -> Array:
    runs = np.cumsum(~unordered[:, None] >> np.arange(rows.shape[1]) & 1, axis=1)
    return np.sort(runs.astype(np.int64) << 32 | rows, axis=1) & 2**32 - 1


def _outcomes(
    engine: TableEngine, layout: RoleLayout, twins: list[Array], named: Array, most: int | None
) -> Array | None:
    """Labels for one secret of each kind. Swaps keep outcomes, so they hold for the others too.

    The other symbols make up each allowed total, or the `most` first. None if that matters, or
    if it matters which of a kind's `twins` is the secret.
    """
    totals, (_, symbols) = layout.totals[()], layout.slots.shape
    roles, labels = totals.shape[1], dict[int, int]()
    outcomes = np.zeros((len(twins), roles ** named.shape[1]), np.int32)
    for kind, own in enumerate(named):
        own = own[own < symbols]
        order = np.append(own, np.setdiff1d(np.arange(symbols), own, assume_unique=True))
        for case, choice in enumerate(product(range(roles), repeat=len(own))):
            watch.step(PHASE, kind, len(twins))
            spare = totals - np.bincount(np.array(choice, int), minlength=roles)
            spare = spare[(spare >= 0).all(axis=1)][:most]
            others = np.tile(np.arange(roles), len(spare)).repeat(spare.ravel())
            role_of = np.empty((symbols, len(spare)), np.intp)
            role_of[order[: len(own)]] = np.array(choice[::-1], int)[:, None]
            role_of[order[len(own) :]] = others.reshape(len(spare), symbols - len(own)).T
            found = set(_labels(engine, layout, twins[kind], role_of).ravel().tolist())
            if len(found) > 1:
                return None
            # No experiment has the choices that find nothing, so any label will do for them.
            outcomes[kind, case] = labels.setdefault(found.pop(), len(labels)) if found else 0
    return outcomes


def _labels(engine: TableEngine, layout: RoleLayout, secrets: Array, role_of: Array) -> Array:
    """Of these secrets, under the experiment of each column of roles."""
    sizes, count = layout.kind.slot_sizes, role_of.shape[1]
    if not count:
        return np.zeros(0, int)
    columns = np.zeros((len(sizes), count), cell_type(sizes))
    columns[layout.slots] = layout.roles[:, role_of]
    batch = Batch([layout.kind], [columns])
    playable = Candidates(batch, engine.labels.table(batch), batch.ids)
    return engine.fill(playable, secrets)[:, :count]
