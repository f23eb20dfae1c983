"""The one clock: a deadline and a progress display for every phase of a run.

Nothing is stopped from outside. Long loops call `step` or `check`, which act only on the thread
that opened the watch. A search that has threads, or a best result so far, reads a `Clock`.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from math import inf
from typing import NamedTuple

from cobra.errors import TimeUpError

Progress = Callable[[str, int, int], None]
# However short the time limit, there is this long to open a game and to find a first result.
GRACE_SECONDS = 1.0


class _Watch(NamedTuple):
    # On the clock of `time.monotonic`.
    deadline: float = inf
    progress: Progress | None = None


_current: ContextVar[_Watch] = ContextVar("watch", default=_Watch())  # noqa: B039
_phase: ContextVar[str] = ContextVar("phase", default="starting")


@contextmanager
def _under(watch: _Watch) -> Iterator[None]:
    token = _current.set(watch)
    try:
        yield
    finally:
        _current.reset(token)


def watching(
    seconds: float | None = None, progress: Progress | None = None
) -> AbstractContextManager[None]:
    """Watches nest: the earlier deadline holds, and the inner display if there is one."""
    return _under(_Watch(_end_after(seconds), progress or _current.get().progress))


@contextmanager
def unhurried() -> Iterator[None]:
    """Lifts the deadline, for work that hands over a result."""
    with _under(_current.get()._replace(deadline=inf)):
        yield


def _end_after(seconds: float | None) -> float:
    return min(_current.get().deadline, inf if seconds is None else time.monotonic() + seconds)


def seconds_left() -> float | None:
    """For a library that takes a time limit of its own. None if there is no deadline."""
    end = _current.get().deadline
    return None if end == inf else max(0.0, end - time.monotonic())


def show(phase: str, done: int = 0, total: int = 0) -> None:
    """A total of 0 means that the phase's own words say how far it is."""
    _phase.set(phase)
    progress = _current.get().progress
    if progress is not None:
        progress(phase, done, total)


def check() -> None:
    """Raise TimeUpError, with the phase that was shown last, if the deadline has passed."""
    if time.monotonic() >= _current.get().deadline:
        raise TimeUpError(_phase.get())


def step(phase: str, done: int = 0, total: int = 0) -> None:
    show(phase, done, total)
    check()


class Clock:
    """The time of a search that can hand over its best so far. Any thread may read it."""

    def __init__(self, seconds: float | None) -> None:
        self.deadline = _end_after(seconds)
        self._last_moment = _end_after(None if seconds is None else max(seconds, GRACE_SECONDS))
        # Set by whoever hears Ctrl-C.
        self.interrupted = False

    @property
    def is_limited(self) -> bool:
        return self.deadline < inf

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    def is_up(self, has_result: bool) -> bool:
        end = self.deadline if has_result else self._last_moment
        return self.interrupted or time.monotonic() >= end

    def watching(self, progress: Progress | None) -> AbstractContextManager[None]:
        """Holds the loops that call `step` to the same time."""
        return _under(_Watch(self._last_moment, progress or _current.get().progress))
