"""Keeps a search within its time and memory, and shows that it is alive."""

from __future__ import annotations

import time

from cobra.engine.interface import Options
from cobra.strategies.solution import Limits

TIME_LIMIT = "the time limit"
MEMORY = 1 << 30
LEAST_MEMORY = 16 << 20


class StoppedError(Exception):
    """A limit was reached. The message names it."""


class Watch:
    def __init__(self, options: Options, limits: Limits | None = None) -> None:
        limits = limits or Limits()
        self.task = "searching"
        self.memory = max(MEMORY if limits.memory is None else limits.memory, LEAST_MEMORY)
        self._options = options
        self._due = time.monotonic()
        self._deadline = self._due + (float("inf") if limits.seconds is None else limits.seconds)

    def tick(self, held: int) -> None:
        """`held` is about how many bytes the search cannot do without.

        Raises StoppedError at its own limits, and TimeUpError at the deadline of the whole run.
        """
        now = time.monotonic()
        if now >= self._deadline:
            raise StoppedError(TIME_LIMIT)
        if held > self.memory:
            raise StoppedError(f"the memory limit of {self.memory >> 20:,} MB")
        if now >= self._due:
            self._due = now + 0.1
            self._options.report(self.task, 0, 0)
