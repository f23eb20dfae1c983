"""What the solvers of races and of bluffs share."""

from __future__ import annotations

import time
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from cobra.engine.interface import Options


class Table(NamedTuple):
    """Rows of text for people. They are made as they are read, and can be read once."""

    title: str
    header: tuple[str, ...]
    rows: Iterable[tuple[str, ...]]


def chance_text(chance: Fraction | float) -> str:
    """A fraction while it is short enough to read."""
    short = isinstance(chance, Fraction) and chance.denominator < 10_000
    return str(chance) if short else f"{float(chance):.6g}"


class OutOfTimeError(Exception):
    """The time limit has passed."""


class Clock:
    """Reports progress, and stops the work at the time limit."""

    def __init__(self, options: Options, seconds: float | None = None) -> None:
        self.options = options
        self._end = None if seconds is None else time.monotonic() + seconds

    def tick(self, task: str, done: int, total: int) -> None:
        if self._end is not None and time.monotonic() >= self._end:
            raise OutOfTimeError
        self.options.report(task, done, total)
