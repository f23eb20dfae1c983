"""A counting bound for secrets that name a few symbols.

A *line* is a set of secrets of one kind that differ in one place only. An experiment gives their
common symbols one role each, so the line may reach fewer outcomes than the game has: pairs that
share an item are never counted as both 0 and 2. For additive tests on pairs this gives the
majorization bound of fedork/radio.
"""

from __future__ import annotations

from math import comb

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.symmetry.symbols.supports import Supports, shares_of
from cobra.kernels.sizes.worst import MOST_HEIGHTS

# Ways to share out the lines among the reaches, and depths, that are worked out.
MOST_SHARES, MOST_DEPTHS = 2**14, 64


def reaches(supports: Supports) -> list[frozenset[int]]:
    """The largest sets of labels that one experiment can give the secrets of a line."""
    roles, found = supports.totals.shape[1], set[frozenset[int]]()
    for labels, places in zip(supports.outcomes, supports.kinds[:, 0].tolist(), strict=True):
        own = labels[: roles**places].reshape([roles] * places)
        for axis in range(places):
            found.update(map(frozenset, np.moveaxis(own, axis, -1).reshape(-1, roles).tolist()))
    return [reach for reach in found if not any(reach < other for other in found)]


def _rooms(supports: Supports) -> Array:
    """`room[d, t]`: the most secrets on t lines that d experiments can part.

    An experiment sends each line to the outcomes of one reach, and what arrives there is a line.
    """
    family, symbols, secrets = reaches(supports), len(supports.start), len(supports.kind_of)
    labels = int(supports.outcomes.max()) + 1
    if max(map(len, family)) == labels:
        return np.zeros((0, 1), np.int32)
    most = max(t for t in range(symbols + 1) if comb(t + len(family), t) <= MOST_SHARES)
    shares = shares_of(most, len(family) + 1)[:, :-1]
    arriving = shares @ np.array([[label in reach for label in range(labels)] for reach in family])
    lines = np.arange(most + 1, dtype=np.int32)
    rooms = [lines.clip(max=1)]
    while len(rooms) < MOST_DEPTHS and (rooms[-1] < (lines * symbols).clip(max=secrets)).any():
        room = np.zeros_like(lines)
        np.maximum.at(room, shares.sum(axis=1), rooms[-1][arriving].sum(axis=1, dtype=np.int32))
        rooms.append(room.clip(max=secrets))
    return np.array(rooms)


def line_limits(supports: Supports) -> Array:
    """For each depth, some heights, and the most secrets that may lie past each on their lines.

    If t lines are longer than h, their excess is what they hold less t times h. The heights that
    say most are what one line more adds to the room.
    """
    rooms, labels = _rooms(supports), int(supports.outcomes.max()) + 1
    limits = np.zeros((len(rooms), 2, MOST_HEIGHTS), np.int32)
    for depth, room in enumerate(rooms):
        gains = np.unique(np.diff(room).clip(1, len(supports.start)))
        heights = gains[np.linspace(0, len(gains) - 1, MOST_HEIGHTS).round().astype(int)]
        # With more lines than were worked out, plain counting holds.
        held = np.append(room, min(labels**depth, len(supports.kind_of)))
        limits[depth] = heights, (held - np.outer(heights, np.arange(len(held)))).max(axis=1)
    return limits
