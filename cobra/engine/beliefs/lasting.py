"""Draws that last: each is made once, so an outcome narrows the ways in which it may have fallen.

An outcome reads only the drawn value, so the ways that are left are the same for every secret. They
take the place of the public state. A secret's weight is shared equally among those that it allows.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from math import lcm, prod

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array, numbered

# The types that were narrowed, in order, each with a byte for each way: 1 if it is left.
Left = tuple[tuple[int, bytes], ...]


class Lasting:
    def __init__(self, labels: Array, starts: Sequence[int]) -> None:
        """`labels` is by experiment, secret and way. Each type's experiments have their start."""
        self._labels = labels
        self._spans = [(a, b) for a, b in pairwise(starts) if a < b]
        lengths = [b - a for a, b in self._spans]
        self.types = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
        self.states: list[Left] = [()]
        self._numbers: dict[Left, int] = {(): 0}
        self._narrowed: dict[tuple[int, int, bytes | None], tuple[int, bytes]] = {}
        counts = np.array([(labels[first] >= 0).sum(axis=1) for first, _ in self._spans])
        sizes = np.unique(counts).tolist()
        powers = np.unique([(counts == size).sum(axis=0) for size in sizes], axis=1).T.tolist()
        # Weights times `scale` stay whole in any play; for one move, `step` is enough.
        self.scale: int = lcm(*(prod(map(pow, sizes, own)) for own in powers))
        self.step: int = lcm(*sizes)

    def left(self, public: int, move: int) -> Array:
        """Whether each way is left of the move's draw."""
        ways = dict(self.states[public]).get(self.types.item(move))
        return np.ones(self._labels.shape[2], bool) if ways is None else np.frombuffer(ways, bool)

    def after(self, public: int, move: int, label: int) -> int:
        """The number of the state after this outcome."""
        kind, entries = self.types.item(move), {own[0]: own for own in self.states[public]}
        key = move, label, entries[kind][1] if kind in entries else None
        if key not in self._narrowed:
            ways = self.left(public, move) & (self._labels[move] == label).any(axis=0)
            self._narrowed[key] = kind, ways.tobytes()
        entries[kind] = self._narrowed[key]
        state = tuple(sorted(entries.values()))
        if self._numbers.setdefault(state, len(self.states)) == len(self.states):
            self.states.append(state)
        return self._numbers[state]

    def inseparable(
        self, public: int, hidden: Sequence[int], answers: Sequence[int]
    ) -> tuple[int, int] | None:
        """Two secrets with different answers whose draws can fall so that all outcomes agree."""
        columns = [self._overlaps(public, span, list(hidden)) for span in self._spans]
        wanted = np.array(answers)[list(hidden)]
        for place, answer in enumerate(wanted.tolist()):
            watch.step("comparing the secrets", place, len(hidden))
            rivals = _bits(wanted[:place] != answer)
            for cells, overlaps in columns:
                if not (rivals := rivals & overlaps[cells[place]]):
                    break
            if rivals:
                return hidden[rivals.bit_length() - 1], hidden[place]
        return None

    def _overlaps(
        self, public: int, span: tuple[int, int], hidden: list[int]
    ) -> tuple[Array, list[int]]:
        """Each secret's class under one type; for each class, the secrets that may look like it."""
        watch.step("comparing the secrets")
        labels = self._labels[slice(*span), hidden]
        places, ways = np.nonzero((labels[0] >= 0) & self.left(public, span[0]))
        values = numbered(np.ascontiguousarray(labels[:, places, ways].T))
        fits = np.zeros((len(hidden), values.max() + 1), np.uint8)
        fits[places, values] = 1
        cells = numbered(fits)
        firsts = np.unique(cells, return_index=True)[1]
        return cells, [_bits(fits[:, fits[first] > 0].max(axis=1)) for first in firsts]


def _bits(marks: Array) -> int:
    return int.from_bytes(np.packbits(marks, bitorder="little").tobytes(), "little")
