"""What surrounds every command: one deadline, one progress display, and each warning once."""

from __future__ import annotations

import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from types import FrameType
from typing import Any

from cobra import watch
from cobra.cli.progress import Progress
from cobra.cli.streams import Stream
from cobra.errors import InputWarning, TimeUpError
from cobra.report.text import printable

# However short the limit, there is time to open a small game and to say what is known of it.
LEAST_SECONDS = 1.0
# How long work may take to notice the deadline by itself, before it is stopped from outside.
PATIENCE = 1.0
PULSE_SECONDS = 0.25
# The timer overflows not far beyond this, which is over three years.
LONGEST_ALARM = 1e8


def say(message: str) -> None:
    print("cobra: " + "\n".join(map(printable, message.split("\n"))), file=sys.stderr)


@contextmanager
def session(seconds: float | None) -> Iterator[None]:
    progress = Progress()
    seconds = None if seconds is None else max(seconds, LEAST_SECONDS)
    with (
        watch.watching(seconds, progress),
        _displaying(progress),
        _warning_once(),
        _enforcing(seconds, progress),
    ):
        yield


@contextmanager
def _displaying(progress: Progress) -> Iterator[None]:
    """The display stays alive during a long call, and is never drawn over other output."""
    over = threading.Event()

    def pulse() -> None:
        while not over.wait(PULSE_SECONDS):
            progress.refresh()

    threading.Thread(target=pulse, daemon=True).start()
    results: Any = Stream(sys.stdout, progress.close)
    messages: Any = Stream(sys.stderr, progress.erase)
    try:
        with redirect_stdout(results), redirect_stderr(messages):
            yield
    finally:
        over.set()
        progress.close()


@contextmanager
def _warning_once() -> Iterator[None]:
    said: set[str] = set()
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if not issubclass(category, InputWarning):
            usual(message, category, *place, **more)
        elif str(message) not in said:
            said.add(str(message))
            say(f"warning: {message}")

    with warnings.catch_warnings(action="always", category=InputWarning):
        # These are about parts of a workbook that are not read, such as its styles.
        warnings.filterwarnings("ignore", module="openpyxl")
        warnings.showwarning = show
        yield


@contextmanager
def _enforcing(seconds: float | None, progress: Progress) -> Iterator[None]:
    """Stops work that never looks at the clock, such as a user's script or a library's loop."""
    on_main_thread = threading.current_thread() is threading.main_thread()
    if seconds is None or seconds > LONGEST_ALARM or not on_main_thread:
        yield
        return

    def ring(_signal: int, frame: FrameType | None) -> None:
        end, state = watch.deadline(), progress.state
        # With no wait under way, the result is being printed.
        if state and end is not None and time.monotonic() >= end and not _is_importing(frame):
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise TimeUpError(state[0])

    usual = signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, seconds + PATIENCE, PULSE_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, usual)


def _is_importing(frame: FrameType | None) -> bool:
    """A compiled module whose import was broken off cannot be imported again."""
    return any("importlib._" in f.f_code.co_filename for f, _ in traceback.walk_stack(frame))
