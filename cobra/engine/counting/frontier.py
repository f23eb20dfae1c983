"""Finds a stored vector that is at least a given one in every place."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from typing import Generic, TypeVar

Item = TypeVar("Item")
BLOCK = 512


class _Block(Generic[Item]):
    """For each place, the values in order, and for each a bit for every vector that reaches it."""

    def __init__(self, places: int) -> None:
        self.items: list[Item] = []
        self.values: list[list[int]] = [[] for _ in range(places)]
        self.reaching = [[0] for _ in range(places)]

    def add(self, vector: Sequence[int], item: Item) -> None:
        bit = 1 << len(self.items)
        self.items.append(item)
        for value, values, reaching in zip(vector, self.values, self.reaching, strict=True):
            at = bisect_left(values, value)
            if at == len(values) or values[at] != value:
                values.insert(at, value)
                reaching.insert(at, reaching[at])
            reaching[: at + 1] = [bits | bit for bits in reaching[: at + 1]]

    def find(self, vector: Sequence[int]) -> Item | None:
        bits = (1 << len(self.items)) - 1
        for value, values, reaching in zip(vector, self.values, self.reaching, strict=True):
            bits &= reaching[bisect_left(values, value)]
            if not bits:
                return None
        return self.items[bits.bit_length() - 1]


class Frontier(Generic[Item]):
    def __init__(self) -> None:
        self._blocks: list[_Block[Item]] = []

    def add(self, vector: Sequence[int], item: Item) -> None:
        if not self._blocks or len(self._blocks[-1].items) == BLOCK:
            self._blocks.append(_Block(len(vector)))
        self._blocks[-1].add(vector, item)

    def find(self, vector: Sequence[int]) -> Item | None:
        for block in reversed(self._blocks):
            item = block.find(vector)
            if item is not None:
                return item
        return None
