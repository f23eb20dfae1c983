"""What the solvers of races and of bluffs share."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple


class TextTable(NamedTuple):
    """Rows of text for people. They are made as they are read, and can be read once."""

    title: str
    header: tuple[str, ...]
    rows: Iterable[tuple[str, ...]]


def chance_text(chance: Fraction | float) -> str:
    """A fraction while it is short enough to read."""
    short = isinstance(chance, Fraction) and chance.denominator < 10_000
    return str(chance) if short else f"{float(chance):.6g}"
