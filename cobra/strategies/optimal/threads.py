"""Runs a search on threads, while the calling thread watches the clock and hears Ctrl-C."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence

from cobra.engine.arrays import Array

# A play is a chain of calls in the kernels, and may be as long as there are secrets.
STACK_BYTES = 64 << 20
TICK_SECONDS = 0.05


def run_watched(tasks: Sequence[Callable[[], None]], stop: Array, tick: Callable[[], None]) -> bool:
    """Returns whether Ctrl-C was pressed, which sets `stop`. A second Ctrl-C is raised."""
    errors: list[BaseException] = []
    running = [threading.Event() for _ in tasks]

    def guarded(task: Callable[[], None], done: threading.Event) -> None:
        try:
            task()
        except BaseException as error:
            errors.append(error)
            stop[0] = 1
        done.set()

    usual = threading.stack_size(STACK_BYTES)
    try:
        for arguments in zip(tasks, running, strict=True):
            threading.Thread(target=guarded, args=arguments, daemon=True).start()
    finally:
        threading.stack_size(usual)
    interrupted = False
    while running:
        try:
            if running[-1].wait(TICK_SECONDS):
                running.pop()
            else:
                tick()
        except BaseException as error:
            stop[0] = 1
            if interrupted or not isinstance(error, KeyboardInterrupt):
                raise
            interrupted = True
    if errors:
        raise errors[0]
    return interrupted
