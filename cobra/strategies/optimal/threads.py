"""Runs a search on threads, while the calling thread watches the clock and hears Ctrl-C."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from functools import partial

from cobra.engine.arrays import Array
from cobra.kernels.base.threads import start_thread

# A play is a chain of calls in the kernels, and may be as long as there are secrets.
STACK_BYTES = 64 << 20
TICK_SECONDS = 0.05


def run_watched(tasks: Sequence[Callable[[], None]], stop: Array, tick: Callable[[], None]) -> bool:
    """Returns whether Ctrl-C was pressed. A second Ctrl-C is raised at once.

    Ctrl-C sets `stop`, and so does an error in a task or in `tick`. The error is raised when all
    tasks have ended, so that what they have found can still be read.
    """
    errors: list[BaseException] = []
    running: list[threading.Event] = []

    def guarded(task: Callable[[], None], done: threading.Event) -> None:
        try:
            task()
        except BaseException as error:
            errors.append(error)
            stop[0] = 1
        done.set()

    waiting, interrupted = list(tasks), False
    while running or (waiting and not errors):
        try:
            if waiting and not errors:
                done = threading.Event()
                start_thread(partial(guarded, waiting.pop(), done), STACK_BYTES)
                running.append(done)
            elif running[-1].wait(TICK_SECONDS):
                running.pop()
            elif not errors:
                tick()
        except KeyboardInterrupt:
            stop[0] = 1
            if interrupted:
                raise
            interrupted = True
        except Exception as error:
            stop[0] = 1
            errors.append(error)
    if errors:
        raise errors[0]
    return interrupted
