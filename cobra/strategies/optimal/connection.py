"""Connects to a Dask scheduler, or starts one with its workers on this machine."""

from __future__ import annotations

import logging
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from typing import Any

from cobra.errors import InputError

CONNECT_SECONDS = 10
LOOPBACK = "127.0.0.1"


@contextmanager
def connected(address: str, jobs: int) -> Iterator[Any]:
    """A Dask client. `local` starts one worker for each job."""
    if find_spec("distributed") is None:
        raise InputError("--cluster needs Dask, the extra `cluster`: pip install '.[cluster]'")
    from distributed import Client

    with ExitStack() as stack:
        if address == "local":
            address = stack.enter_context(local_scheduler())
            for _ in range(jobs):
                stack.enter_context(local_worker(address))
        else:
            jobs = 0
        try:
            client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
            stack.enter_context(client)
            if jobs:
                client.wait_for_workers(jobs, timeout=6 * CONNECT_SECONDS)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot use a Dask scheduler at {address}: {error}") from None
        yield client


@contextmanager
def local_scheduler() -> Iterator[str]:
    """The address of a scheduler in this process, which listens on loopback only."""
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=0,
        host=LOOPBACK,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"},
        silence_logs=logging.CRITICAL,
    ) as cluster:
        yield cluster.scheduler_address


@contextmanager
def local_worker(address: str) -> Iterator[subprocess.Popen[bytes]]:
    """A program of its own, since `multiprocessing` would run the user's script a second time."""
    command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--host", LOOPBACK]
    command += ["--nthreads", "1", "--memory-limit", "0", "--no-nanny", "--death-timeout", "30"]
    command += ["--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"]
    quiet = subprocess.DEVNULL
    # In its own session, Ctrl-C reaches only the client, which still needs it to wind up.
    process = subprocess.Popen(command, stdout=quiet, stderr=quiet, start_new_session=True)
    try:
        yield process
    finally:
        process.kill()
        process.wait()
