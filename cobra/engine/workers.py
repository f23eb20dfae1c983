"""Runs kernel calls on several threads. Kernels release the GIL, so threads are enough."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeVar

import numpy as np

from cobra import watch

Item = TypeVar("Item")
Result = TypeVar("Result")


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Workers:
    def __init__(self, jobs: int | None) -> None:
        self.jobs = jobs or usable_cores()
        # Long kernels return early once this is not zero.
        self.stop = np.zeros(1, np.int32)

    def map(self, work: Callable[[int, Item], Result], items: Sequence[Item]) -> list[Result]:
        """`work(thread, item)` for every item. The calling thread is thread 0."""
        results: dict[int, Result] = {}
        errors: list[BaseException] = []
        places = iter(range(len(items)))

        def serve(thread: int) -> None:
            try:
                for place in places:
                    if errors:
                        return
                    watch.check()
                    results[place] = work(thread, items[place])
            except BaseException as error:
                errors.append(error)
                self.stop[0] = 1

        others = []
        # Short of memory, a thread may not start. The others then do its share.
        with suppress(RuntimeError):
            for thread in range(1, min(self.jobs, len(items))):
                other = threading.Thread(target=serve, args=(thread,), daemon=True)
                other.start()
                others.append(other)
        serve(0)
        for other in others:
            other.join()
        if errors:
            self.stop[0] = 0
            raise errors[0]
        return [results[place] for place in range(len(items))]

    def slices(self, count: int, work_each: int, step: int = 1) -> list[slice]:
        """Cut a range into pieces worth handing to a thread, short enough to interrupt."""
        size = max(1, min(2**26, max(2**21, count * work_each // (4 * self.jobs))) // work_each)
        size = -(-size // step) * step
        return [slice(start, min(start + size, count)) for start in range(0, count, size)]
