"""A process of a local cluster: the worker of the scheduler that is named, or else the scheduler.

It is run by its path, and prints its address. It ends when its standard input does.
"""

from __future__ import annotations

import asyncio
import logging
import os
import sys
import threading
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path
from typing import Any

LOOPBACK = "127.0.0.1"
# Dask's profiler and health checks feed a dashboard, which a local cluster does not have.
UNWATCHED = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "500ms",
}


def _import_own_package() -> None:
    """The folder that holds it stays off the path, since it may be the user's working folder."""
    spec = PathFinder.find_spec("cobra", [str(Path(__file__).parents[3])])
    assert spec is not None and spec.loader is not None
    sys.modules["cobra"] = package = module_from_spec(spec)
    spec.loader.exec_module(package)


def _end_with_parent() -> None:
    def wait(pipe: int) -> None:
        os.read(pipe, 1)
        os._exit(0)

    # On Windows, loading a library hangs for as long as a thread is reading standard input.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=wait, args=[pipe], daemon=True).start()


async def _serve(scheduler: str | None = None) -> None:
    import dask.config
    from distributed import Scheduler, Worker

    dask.config.set(UNWATCHED)
    logging.disable(logging.WARNING)
    where = {"host": LOOPBACK, "port": 0, "dashboard": False, "dashboard_address": f"{LOOPBACK}:0"}
    if scheduler is None:
        node: Any = Scheduler(**where)
    else:
        node = Worker(scheduler, nthreads=1, memory_limit=0, death_timeout=30, **where)
    async with node:
        print(node.address, flush=True)
        await node.finished()


if __name__ == "__main__":
    _end_with_parent()
    _import_own_package()
    asyncio.run(_serve(*sys.argv[1:]))
