"""Connects to a Dask scheduler, or starts one with its workers on this machine."""

from __future__ import annotations

import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from cobra.errors import InputError, LibraryError, warn
from cobra.strategies.optimal.release import release
from cobra.system import DEAF

CONNECT_SECONDS = 10
POLL_SECONDS = 0.2
# How long a cluster that has stopped answering may hold up a result.
PARTING_SECONDS = 1.0
SHOWN_LINES = 12


class Connection:
    """A thread of its own talks to the scheduler, since any call to it may hang."""

    def __init__(self, address: str, jobs: int) -> None:
        self.address, self.release = address, release()
        self.client: Any = None
        # The workers that are known to run this release, each with its number of threads.
        self.threads: dict[str, int] = {}
        # Set once the workers that were there at the start are known, or there is a `failure`.
        self.ready = threading.Event()
        self.failure: InputError | None = None
        self._jobs = jobs if address == "local" else 0
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    @property
    def awaited(self) -> str | None:
        """What is missing before any work can be done."""
        if self.ready.is_set():
            return None if self.threads else f"a worker to join the scheduler at {self.address}"
        return "the local workers to start" if self._jobs else f"the cluster at {self.address}"

    def check(self) -> None:
        if self.failure is not None:
            raise self.failure

    def close(self) -> None:
        self._closing.set()
        self._thread.join(3 * CONNECT_SECONDS if self._jobs else PARTING_SECONDS)

    def _serve(self) -> None:
        try:
            with ExitStack() as stack:
                self._follow(self._open(stack))
        except InputError as error:
            self.failure = error
        except Exception as error:
            cause = f"cannot use a Dask scheduler at {self.address}: {error}"
            self.failure = LibraryError(cause)
        self.ready.set()

    def _open(self, stack: ExitStack) -> list[LocalProcess]:
        """Connect, and give the workers that were started for it."""
        address = stack.enter_context(local_scheduler()) if self._jobs else self.address
        own = [stack.enter_context(local_worker(address)) for _ in range(self._jobs)]
        from distributed import Client

        client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        self.client = stack.enter_context(client)
        return own

    def _follow(self, own: list[LocalProcess]) -> None:
        patience = time.monotonic() + 6 * CONNECT_SECONDS
        while not self._closing.is_set():
            self._meet(self.client.nthreads())
            for process in [process for process in own if process.poll() is not None]:
                own.remove(process)
                if not own:
                    raise LibraryError(f"the cluster failed: its last worker {process.ending()}")
                warn(f"a local worker {process.ending()}")
            if len(self.threads) >= len(own) or time.monotonic() > patience:
                self.ready.set()
            self._closing.wait(POLL_SECONDS)

    def _meet(self, threads: dict[str, int]) -> None:
        new = sorted(threads.keys() - self.threads.keys())
        answers = self.client.run(release, workers=new, on_error="return") if new else {}
        for name in new:
            answer = answers.get(name)
            if answer == self.release:
                continue
            if isinstance(answer, OSError) or name not in self.client.nthreads():
                del threads[name]  # it has just left
            else:
                found = answer if isinstance(answer, str) else f"another Python ({answer!r})"
                raise InputError(f"the worker {name} has {found}, but this is {self.release}")
        self.threads = threads


@contextmanager
def connected(address: str, jobs: int) -> Iterator[Connection]:
    """Connects while the caller works on. `local` starts one worker for each job."""
    if find_spec("distributed") is None:
        raise InputError("--cluster needs Dask: pip install 'cobra-games[cluster]'")
    connection = Connection(address, jobs)
    try:
        yield connection
    finally:
        connection.close()


class LocalProcess(subprocess.Popen[bytes]):
    """A program of its own, since `multiprocessing` would run the user's script a second time."""

    def __init__(self, arguments: Sequence[str], folder: str) -> None:
        # It finds the libraries that this process finds, but nothing in the working folder.
        path = (os.path.realpath(entry) for entry in sys.path)
        settings = {
            "PYTHONPATH": os.pathsep.join(entry for entry in path if entry != os.getcwd()),
            "PYTHONSAFEPATH": "1",
            "PYTHONIOENCODING": "utf-8",
            "DASK_TEMPORARY_DIRECTORY": folder,
        }
        self._log = Path(folder, "errors.log")
        with self._log.open("wb") as log:
            super().__init__(
                [sys.executable, Path(__file__).with_name("node.py"), *arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                cwd=folder,
                env=os.environ | settings,
                # Ctrl-C must reach only the client, which still needs the cluster to wind up.
                **DEAF,
            )

    def ending(self) -> str:
        """Its status, and the last of its errors."""
        status, lines = self.wait(), self._log.read_text("utf-8", "replace").splitlines()
        return "\n  ".join([f"ended with status {status}", *lines[-SHOWN_LINES:]])


@contextmanager
def _started(*arguments: str) -> Iterator[LocalProcess]:
    # Windows may hold on to the files of a process for a moment after its end.
    temporary = TemporaryDirectory(prefix="cobra-", ignore_cleanup_errors=True)
    with temporary as folder, LocalProcess(arguments, folder) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def local_scheduler() -> Iterator[str]:
    """The address of a new scheduler, which listens on loopback only."""
    with _started() as process:
        assert process.stdout is not None
        if not (address := process.stdout.readline().decode().strip()):
            raise LibraryError(f"the cluster failed: the local scheduler {process.ending()}")
        yield address


def local_worker(address: str) -> AbstractContextManager[LocalProcess]:
    return _started(address)
