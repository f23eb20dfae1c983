"""Looks only for better strategies, by ever wider rollouts.

The narrow passes of the general search rank experiments by their counting bounds. Where weights
or costs differ, those say little, and most of a pass goes to plays that hardly ever happen.
"""

from __future__ import annotations

from collections.abc import Mapping

from cobra.strategies.optimal.job import Job
from cobra.strategies.optimal.method import Declined, Solver
from cobra.strategies.optimal.shortcuts import ROLLOUTS
from cobra.strategies.plan import Plan
from cobra.strategies.rollout import Rollouts

MOST_EFFORT = 3


def open_solver(job: Job) -> ByRollouts:
    game, engine = job.game, job.root.engine
    if not job.task.objective.adds or (job.task.consistent and game.has_finals):
        raise Declined("it needs `--objective average`, without `--consistent`")
    if engine.is_plain and not game.is_weighted and len({kind.cost for kind in game.types}) == 1:
        raise Declined("with equal weights and costs, narrow passes do better")
    if not isinstance(job.best, Plan):
        raise Declined("it needs a strategy to start from")
    return ByRollouts(job)


class ByRollouts(Solver):
    patience, lead = 0, 1

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self._work = self._effort = self._gains = 0

    @property
    def work(self) -> int:
        return self._work

    def advance(self, limit: int) -> bool:
        """A strategy cannot be left half done, so a turn may overrun its limit."""
        job, before = self.job, self.job.upper
        if self._work >= limit:
            return True
        assert isinstance(job.best, Plan)
        rollouts = Rollouts(job.root, self._effort, job.check)
        plan = rollouts.plan(job.best, job.task.first)
        if not plan.stuck:
            job.offer(plan)
        self._work, self._effort = self._work + rollouts.work, self._effort + 1
        self._gains += job.upper < before
        return self._effort <= min(self._gains + 1, MOST_EFFORT)

    def stats(self) -> Mapping[str, int]:
        return {ROLLOUTS: self._gains}
