"""Named parts of a secret or of a parametrization, and how they map to fields and slots."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Literal

Value = Hashable  # an int, a str, or a tuple of values
Kind = Literal["bool", "value", "set"]


def show(value: Value) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, tuple):
        return "(" + ",".join(map(show, value)) + ")"
    return str(value)


@dataclass(frozen=True)
class Declaration:
    """A Boolean, a value of `domain` or a subset of it; or an array of those over `shape`.

    It takes up consecutive cells (fields of a secret, or slots of an experiment), the last index
    varying fastest. A value is one cell that holds its position in `domain`; a set is one Boolean
    cell for each member of `domain`.
    """

    name: str
    kind: Kind = "bool"
    domain: Sequence[Value] = (False, True)
    shape: tuple[Sequence[Value], ...] = ()

    @property
    def axes(self) -> tuple[Sequence[Value], ...]:
        """What indexes the cells."""
        return (*self.shape, self.domain) if self.kind == "set" else self.shape

    @property
    def cells(self) -> int:
        return prod(len(axis) for axis in self.axes)

    @property
    def size(self) -> int:
        """How many values one cell can hold."""
        return len(self.domain) if self.kind == "value" else 2

    def cell_names(self) -> Iterator[str]:
        for index in product(*self.axes):
            yield self.name + "".join(f"[{show(step)}]" for step in index)

    def items(self, cells: Sequence[int]) -> list[tuple[int, ...]]:
        """For each item of the array, the position of its value, or those of its members."""
        if self.kind != "set":
            return [(cell,) for cell in cells]
        width = len(self.domain)
        return [
            tuple(place for place in range(width) if cells[item * width + place])
            for item in range(prod(len(axis) for axis in self.shape))
        ]

    def words(self, cells: Sequence[int]) -> list[str]:
        """Each item of the array as people write it."""
        texts = [",".join(show(self.domain[p]) for p in item) for item in self.items(cells)]
        return ["{" + text + "}" for text in texts] if self.kind == "set" else texts


def spans(declarations: Sequence[Declaration]) -> Iterator[tuple[Declaration, slice]]:
    """Each declaration with the cells that it takes up."""
    start = 0
    for declaration in declarations:
        yield declaration, slice(start, start + declaration.cells)
        start += declaration.cells


def cell_sizes(declarations: Sequence[Declaration]) -> tuple[int, ...]:
    return tuple(d.size for d in declarations for _ in range(d.cells))
