"""Runs the full search on Dask.

The client runs the ordinary search on a few threads, but each sends its work units to the workers,
many at a time. A unit goes out with the best total so far and all that the client knows of its
parts, and comes back with their new bounds. So the client's cache is the checkpoint, as ever, and
a lost worker loses only the units that it was doing.

A unit is one experiment at one of the highest sets of secrets. A set's first unit is waited for,
since it mostly sets the total to beat. The others go out together.
"""

from __future__ import annotations

import pickle
import threading
import time
import uuid
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from cobra.engine.arrays import Array
from cobra.errors import LibraryError, warn
from cobra.kernels.search.root import Root
from cobra.kernels.search.units import Courier
from cobra.strategies.optimal import worker
from cobra.strategies.optimal.connection import PARTING_SECONDS, POLL_SECONDS, Connection
from cobra.strategies.optimal.job import Job
from cobra.strategies.optimal.problem import Setup
from cobra.tuning import TUNING

# Units that a client's thread keeps under way, for each thread of the workers.
UNITS_FOR_EACH_THREAD = 2
# The client's threads work on different sets, but each goes through all that lies above the units.
MOST_THREADS = 8
# The workers' threads to plan for, if none has joined yet.
EXPECTED_THREADS = 4
COLLECT_SECONDS = 30
MOST_REMEMBERED = 2**14
MOST_SHARED_NUMBERS = 2**22


class _Dispatcher:
    def __init__(self, connection: Connection, stop: Array, job: worker.Assignment) -> None:
        self._connection, self._client = connection, connection.client
        self._stop = stop
        self._name, self._adds = job.name, job.task.objective.adds
        # As a task, the job can be made again if the workers that hold it are lost.
        self._job = self._client.submit(_unpacked, pickle.dumps(job), key=f"job-{job.name}")
        self._sent: dict[object, tuple[int, Any, threading.Event]] = {}
        self._flying: list[tuple[str | None, threading.Event]] = []
        self._lock = threading.Lock()

    def send(
        self, unit: tuple[Any, ...], beta: int, facts: Array, wait: bool
    ) -> worker.Answer | None:
        # Several threads may want one unit. Idle moves reach other states by the same points.
        key = tuple(part.tobytes() if isinstance(part, np.ndarray) else part for part in unit)
        with self._lock:
            # On average, an answer is exact below its beta, and so serves a lower one too.
            sent = self._sent.get(key)
            if sent is None or sent[0] < beta or (sent[0] != beta and not self._adds):
                self._sent.pop(key, None)
                self._sent[key] = sent = (beta, *self._submit(unit, beta, facts))
                if len(self._sent) > MOST_REMEMBERED:
                    del self._sent[next(iter(self._sent))]
        _, future, done = sent
        if not wait:
            return None
        while not done.wait(0.05):
            self._connection.check()
            if self._stop[0]:
                return None
        try:
            answer = future.result()
        except Exception as error:
            raise self._failure(f"{type(error).__name__}: {error}") from None
        if answer is None:
            raise self._failure("a worker gave up its work")
        return answer

    def _failure(self, cause: str) -> Exception:
        """The connection may be about to find the reason: a worker with another release."""
        time.sleep(5 * POLL_SECONDS)
        return self._connection.failure or LibraryError(f"the cluster failed: {cause}")

    def _submit(self, *arguments: object) -> tuple[Any, threading.Event]:
        # Left to itself, the scheduler favours the worker that already holds the job.
        self._flying = [(name, done) for name, done in self._flying if not done.is_set()]
        loads = Counter(name for name, _ in self._flying)
        threads = self._connection.threads
        name = min(threads, key=lambda n: loads[n] / threads[n], default=None)
        place = {"workers": [name], "allow_other_workers": True} if name else {}
        try:
            future = self._client.submit(worker.do_unit, self._job, *arguments, pure=False, **place)
        except Exception as error:
            raise self._failure(str(error)) from None
        done = threading.Event()
        future.add_done_callback(lambda _: done.set())
        self._flying.append((name, done))
        return future, done

    def close(self, seconds: float) -> list[Array]:
        """End the job, and collect what the workers can tell within so long."""
        known: list[Array] = []

        def collect() -> None:
            # The search has its result; a cluster that is gone by now need not be told.
            with suppress(Exception):
                sent = [future for _, future, done in self._sent.values() if not done.is_set()]
                self._client.cancel(sent)
                facts = self._client.run(worker.end_job, self._name, MOST_SHARED_NUMBERS)
                known.extend([own for own in facts.values() if own is not None])

        thread = threading.Thread(target=collect, daemon=True)
        thread.start()
        thread.join(seconds)
        return list(known)


def _unpacked(job: bytes) -> Any:
    return pickle.loads(job)


@contextmanager
def on_cluster(
    connection: Connection, job: Job, setup: Setup, threads: list[Root]
) -> Iterator[None]:
    """Within this, the search's work units go to the workers. It may add to the threads."""
    usual = job.on_tick

    def tick() -> None:
        connection.check()
        job.awaited = connection.awaited
        usual()

    job.on_tick = tick
    try:
        while not (connection.ready.wait(0.05) or job.is_stopped):
            tick()
        connection.check()
        with (
            _sending(connection, job, setup, threads)
            if connection.ready.is_set()
            else nullcontext()
        ):
            yield
    finally:
        job.on_tick, job.awaited = usual, None
        if connection.awaited and connection.failure is None and job.is_stopped:
            warn(f"the search stopped while it was waiting for {connection.awaited}")


@contextmanager
def _sending(connection: Connection, job: Job, setup: Setup, threads: list[Root]) -> Iterator[None]:
    engine, facts = setup.engine, setup.costliest_facts(MOST_SHARED_NUMBERS)
    options = replace(engine.options, jobs=1, progress=None)
    name, release = uuid.uuid4().hex, connection.release
    assignment = worker.Assignment(name, engine.game, job.task, options, job.limits, facts, release)
    dispatcher = _Dispatcher(connection, setup.stop, assignment)
    least = TUNING.unit_secrets_by_classes if engine.classes else TUNING.unit_secrets
    working = sum(connection.threads.values()) or EXPECTED_THREADS
    courier = Courier(dispatcher.send, least, TUNING.unit_firsts, UNITS_FOR_EACH_THREAD * working)
    threads += [setup.new_proof() for _ in range(min(working, MOST_THREADS) - len(threads))]
    for thread in threads:
        thread.send_units(courier)
    try:
        yield
    except LibraryError as error:
        job.failure = str(error)
    finally:
        for thread in threads:
            thread.send_units(None)
        # With these, the client reads the strategy out without searching for it again.
        for facts in dispatcher.close(PARTING_SECONDS if job.is_stopped else COLLECT_SECONDS):
            setup.cache.absorb(facts)
