"""What surrounds every command: one deadline, one progress display, and each warning once."""

from __future__ import annotations

import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any

from cobra import watch
from cobra.cli.progress import Progress
from cobra.cli.streams import Stream
from cobra.errors import InputWarning
from cobra.report.text import printable

PULSE_SECONDS = 0.25


def say(message: str) -> None:
    print("cobra: " + "\n".join(map(printable, message.split("\n"))), file=sys.stderr)


@contextmanager
def session(seconds: float | None) -> Iterator[None]:
    progress = Progress()
    seconds = None if seconds is None else max(seconds, watch.GRACE_SECONDS)
    with watch.watching(seconds, progress), _displaying(progress), _warning_once():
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
