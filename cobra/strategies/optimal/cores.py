"""The least worst case of a game with many experiments, in which all secrets must be told apart.

A set that needs more than some depth is shrunk to a *core*, from which no secret can go. Every
experiment that keeps a core together is then ruled out at once.
"""

from __future__ import annotations

from cobra.engine.arrays import Array
from cobra.kernels.search.problem import NO_WORK_LIMIT, Ending
from cobra.kernels.shallow.cores import CoreSearch
from cobra.strategies.optimal.job import Job
from cobra.strategies.optimal.method import Declined
from cobra.strategies.optimal.problem import finishing_of
from cobra.strategies.optimal.shallow import Shallow, decline_with_symmetry, decline_without_cores
from cobra.strategies.optimal.shortcuts import CORES
from cobra.tuning import TUNING


def open_solver(job: Job) -> ByCores:
    decline_without_cores(job)
    engine = job.root.engine
    batch, table, _ = engine.whole
    if job.limits.cluster is not None:
        raise Declined("it does not run on a cluster")
    experiments, outcomes = TUNING.cores_experiments, TUNING.cores_outcomes
    if table.wide or table.experiments < experiments or table.labels < outcomes:
        raise Declined(
            f"it needs {experiments} experiments or more, and {outcomes} to 254 outcomes"
        )
    finishing = finishing_of(engine, batch.costs, True)
    if finishing.ending not in (Ending.WHEN_ALONE, Ending.ON_ANY_GUESS) or job.root.count < 2:
        raise Declined("it needs all secrets told apart, or each guessed by its own experiment")
    decline_with_symmetry(job, table.experiments)
    return ByCores(job, finishing.finishers if job.game.must_finish else None)


class ByCores(Shallow):
    name, deepest = CORES, 32
    # Counting may yet be the quicker way.
    lead = 8

    def __init__(self, job: Job, guesses: Array | None) -> None:
        super().__init__(job, guesses)
        self.patience = TUNING.cores_patience
        table, memory = job.root.engine.whole.table, job.limits.cache_bytes // 4
        self._kernel = CoreSearch(
            self._labels, table.experiments, table.labels, guesses, self.deepest, memory, self._stop
        )

    @property
    def work(self) -> int:
        return self._kernel.work

    def _fits(self, members: Array, depth: int, limit: int) -> bool | None:
        return self._kernel.fits(members, depth, limit)

    def _move(self, members: Array, depth: int) -> tuple[int, int] | None:
        fits = self._kernel.fits(members, depth, NO_WORK_LIMIT)
        return (self._kernel.experiment, depth - 1) if fits else None
