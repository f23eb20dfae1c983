"""Finds two secrets with different answers whose lasting draws can fall so that outcomes agree."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, reduce
from operator import or_

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array, numbered
from cobra.engine.beliefs.lasting import Lasting

# So many secrets are compared each with each. More are first divided.
FEW = 1000
# A division must leave no more than this share of the pairs.
MOST_PAIRS_KEPT = 0.9


def alike(
    lasting: Lasting, public: int, hidden: Sequence[int], answers: Array
) -> tuple[int, int] | None:
    """Two that look alike share a value in each type, and so stay together in one of its halves."""
    values, kinds = _values(lasting, public), lasting.cells.shape[1]
    lows, highs = (np.array([end(own, default=0) for own in values]) for end in (min, max))
    pending = [(np.array(hidden), 0)]
    while pending:
        watch.step("comparing the secrets")
        members, kind = pending.pop()
        if len(members) > FEW and kind < kinds:
            cells = lasting.cells[members, kind]
            middle = (lows[cells].mean() + highs[cells].mean()) / 2
            halves = members[lows[cells] <= middle], members[highs[cells] > middle]
            pays = sum(len(half) ** 2 for half in halves) < MOST_PAIRS_KEPT * len(members) ** 2
            pending += [(half, kind + 1) for half in (halves if pays else [members])]
        elif pair := _among(lasting.cells[members], values, answers[members]):
            return members.item(pair[0]), members.item(pair[1])
    return None


def _values(lasting: Lasting, public: int) -> list[set[int]]:
    """For each cell, its ways that are left. Those that no experiment separates count as one."""
    values: list[set[int]] = []
    for kind, last in enumerate(lasting.cells.max(axis=0).tolist()):
        numbers = numbered(lasting.labels[lasting.types == kind].T).tolist()
        left = lasting.left(public, kind)
        for cell in range(len(values), last + 1):
            values.append({numbers[way] for way in lasting.ways_left(cell, left)})
    return values


def _among(cells: Array, values: list[set[int]], answers: Array) -> tuple[int, int] | None:
    @cache
    def overlaps(kind: int) -> list[int]:
        """For each secret, as bits, those that share a value with it."""
        own, holders = cells[:, kind].tolist(), defaultdict[int, int](int)
        for cell in set(own):
            bits = _bits(cells[:, kind] == cell)
            for value in values[cell]:
                holders[value] |= bits
        shared = {cell: reduce(or_, map(holders.__getitem__, values[cell])) for cell in set(own)}
        return [shared[cell] for cell in own]

    for place, answer in enumerate(answers.tolist()):
        watch.check()
        rivals = _bits(answers[:place] != answer)
        for kind in range(cells.shape[1]):
            if not (rivals := rivals & overlaps(kind)[place]):
                break
        if rivals:
            return rivals.bit_length() - 1, place
    return None


def _bits(marks: Array) -> int:
    return int.from_bytes(np.packbits(marks, bitorder="little").tobytes(), "little")
