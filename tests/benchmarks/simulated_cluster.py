"""What more workers would give: a simulation, which needs only one core.

The real client sends its real units to workers that each have a cache of their own. The units run
one after another, and their CPU times move a virtual clock. Each answer takes LATENCY more, and the
client's own CPU time counts in full. Only the full search is timed: not the start, the narrow
passes, or the workers' tables.
"""

import heapq
import sys
import threading
import time
from collections import Counter
from concurrent.futures import Future
from itertools import count
from unittest.mock import patch

import cobra
from cobra.engine.start import table_start
from cobra.strategies.optimal import cluster, connection, worker
from cobra.strategies.optimal.branch_and_bound import BranchAndBound
from cobra.strategies.optimal.release import release
from tests.benchmarks import timing

LATENCY = 0.005


class Simulation:
    """Stands in for a connection and its Dask client."""

    failure = awaited = None

    def __init__(self, workers):
        self.client, self.release, self.ready = self, release(), threading.Event()
        self.ready.set()
        self.threads = {f"worker-{number}": 1 for number in range(workers)}
        self.now = self.work = self.client_seconds = 0.0
        self.units = 0
        self.blocked, self.changed = {}, threading.Condition()
        self._free, self._sent, self._due, self._order = Counter(), [], [], count()

    def check(self):
        pass

    close = check

    def cancel(self, futures):
        pass

    def run(self, end_job, _name, most):
        return {name: end_job(name, most) for name in self.threads}

    def submit(self, function, *arguments, workers=None, **_):
        if workers is None:
            return function(*arguments)
        self._sent.append((future := Future(), workers[0], function, arguments))
        return future

    def drive(self, search, over):
        """Whenever all the client's threads wait, deliver the answer that is due first."""

        def is_quiet():
            waiting = [done for done in self.blocked.values() if not done.is_set()]
            return len(waiting) == len(search.threads) and not search.setup.stop[0]

        since = time.process_time()
        while not over.is_set():
            with self.changed:
                if not self.changed.wait_for(is_quiet, 0.05):
                    continue
            spent = time.process_time() - since
            self.now, self.client_seconds = self.now + spent, self.client_seconds + spent
            while self._sent:
                self._execute(*self._sent.pop(0))
            due, _, future, answer = heapq.heappop(self._due)
            self.now, since = max(self.now, due), time.process_time()
            future.set_result(answer)

    def _execute(self, future, name, function, arguments):
        job = arguments[0]._replace(name=name)
        if name not in worker._workshops:
            worker._workshops[name] = worker._Workshop(job)
        started = time.process_time()
        answer = function(job, *arguments[1:])
        spent = time.process_time() - started
        self.work += spent
        self.units += 1
        self._free[name] = max(self._free[name], self.now) + spent
        heapq.heappush(self._due, (self._free[name] + LATENCY, next(self._order), future, answer))


class Watched:
    """An event that tells the simulation who waits for it."""

    def __init__(self, done, simulation):
        self.is_set, self._done, self._simulation = done.is_set, done, simulation

    def wait(self, _seconds):
        simulation = self._simulation
        with simulation.changed:
            simulation.blocked[threading.get_ident()] = self
            simulation.changed.notify()
        self._done.wait(1)
        with simulation.changed:
            del simulation.blocked[threading.get_ident()]
        return self.is_set()


def simulate(game, workers):
    simulation, root = Simulation(workers), table_start(game, cobra.Options(jobs=1))
    submit, prove = cluster._Dispatcher._submit, BranchAndBound.prove

    def watched_submit(dispatcher, *arguments):
        future, done = submit(dispatcher, *arguments)
        return future, Watched(done, simulation)

    def driven_prove(search):
        over = threading.Event()
        driver = threading.Thread(target=simulation.drive, args=(search, over))
        driver.start()
        try:
            prove(search)
        finally:
            over.set()
            driver.join()

    with (
        patch.object(connection, "Connection", lambda *_: simulation),
        patch.object(cluster._Dispatcher, "_submit", watched_submit),
        patch.object(BranchAndBound, "prove", driven_prove),
        patch.multiple(worker, MOST_JOBS=workers, table_start=lambda *_: root),
        patch.object(worker, "release", lambda: simulation.release),
    ):
        solution = cobra.solve(game, cluster="simulated", options=cobra.Options(jobs=1))
    assert solution.proved
    return simulation, solution


def main(name="mastermind", parameters="colors=9", counts="1,2,16,64,256"):
    game = cobra.load(name, dict(pair.split("=") for pair in parameters.split()))
    timing.print_header("Workers", "Simulated time", "Ratio", "Client", "Workers' work", "Units")
    first = None
    for workers in map(int, counts.split(",")):
        run, solution = simulate(game, workers)
        first = first or (run.now, solution.upper_bound)
        assert solution.upper_bound == first[1]
        seconds = [f"{value:.2f} s" for value in (run.now, run.client_seconds, run.work)]
        ratio = f"{first[0] / run.now:.1f}×"
        timing.print_row(str(workers), seconds[0], ratio, *seconds[1:], f"{run.units:,}")


if __name__ == "__main__":
    main(*sys.argv[1:])
