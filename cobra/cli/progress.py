"""Progress on standard error: one line redrawn on a terminal, a line now and then elsewhere."""

from __future__ import annotations

import shutil
import sys
import time

QUIET_SECONDS = 1.0
BAR = 20


class Progress:
    def __init__(self) -> None:
        self._terminal = sys.stderr.isatty()
        self._start = time.monotonic()
        self._due = self._start + QUIET_SECONDS
        self._drawn = False

    def __call__(self, task: str, done: int, total: int) -> None:
        """A total of 0 means that the task's own words say how far it is."""
        now = time.monotonic()
        if now < self._due:
            return
        elapsed = now - self._start
        line = f"[{elapsed:4.0f} s] {task}"
        if total:
            bar = "#" * (BAR * done // total)
            line += f" [{bar:.<{BAR}}] {done:,} of {total:,}"
        if self._terminal:
            sys.stderr.write(f"\r{line[: shutil.get_terminal_size().columns - 1]}\x1b[K")
            self._drawn, self._due = True, now + 0.1
        else:
            sys.stderr.write(line + "\n")
            self._due = now + min(60, max(2, elapsed / 4))
        sys.stderr.flush()

    def close(self) -> None:
        if self._drawn:
            sys.stderr.write("\r\x1b[K")
            sys.stderr.flush()
