"""Progress on standard error: Rich's display on a terminal, a line now and then elsewhere."""

from __future__ import annotations

import sys
import threading
import time
from typing import TYPE_CHECKING, TextIO

from cobra.report.text import printable

if TYPE_CHECKING:
    from rich.progress import Progress as Display

QUIET_SECONDS = 1.0
REDRAW_SECONDS = 0.1


class Progress:
    """A wait begins with the first report, and is shown once it has lasted a while."""

    def __init__(self) -> None:
        self._stream = sys.stderr
        self._lock = threading.RLock()
        # The latest report; None between waits.
        self.state: tuple[str, int, int] | None = None
        self._start = self._due = 0.0
        self._display: Display | None = None

    def __call__(self, task: str, done: int, total: int) -> None:
        """A total of 0 means that the task's own words say how far it is."""
        if self.state is None:
            self._start = time.monotonic()
            self._due = self._start + QUIET_SECONDS
        self.state = (task, done, total)
        self.refresh()

    def refresh(self) -> None:
        """Draw the latest report, if it is time to. Any thread may call it."""
        now = time.monotonic()
        if now < self._due:
            return
        with self._lock:
            if self.state is None or now < self._due:
                return
            task, done, total = self.state
            elapsed = now - self._start
            count = f"{done:,} of {total:,}" if total else ""
            line = f"[{elapsed:4.0f} s] {printable(task)}"
            if self._stream.isatty():
                self._due = now + REDRAW_SECONDS
                self._draw(line, done, total, count)
            else:
                self._due = now + QUIET_SECONDS * min(60, max(2, elapsed / 4))
                print(f"{line}: {count}" if total else line, file=self._stream, flush=True)

    def _draw(self, line: str, done: int, total: int, count: str) -> None:
        if self._display is None:
            self._display = _new_display(self._stream)
        display = self._display
        for task in display.task_ids:
            display.remove_task(task)
        display.add_task(line, completed=done, total=total or None, count=count)

    def erase(self) -> None:
        """Make room for a message. The wait goes on."""
        with self._lock:
            self._due = max(self._due, time.monotonic() + REDRAW_SECONDS)
            if self._display is not None:
                self._display.stop()
                self._display = None

    def close(self) -> None:
        """End the wait."""
        with self._lock:
            self.state = None
            self.erase()


def _new_display(stream: TextIO) -> Display:
    """Rich is imported only now, since that takes longer than a small game does."""
    from rich.console import Console
    from rich.progress import BarColumn, TextColumn
    from rich.progress import Progress as Display

    display = Display(
        TextColumn("{task.description}", markup=False),
        BarColumn(20),
        TextColumn("{task.fields[count]}"),
        console=Console(file=stream),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    display.start()
    # A hidden cursor would stay so if the program were killed or suspended.
    display.console.show_cursor()
    return display
