"""What the two methods for games with lies share. Both are written in Python."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from cobra.engine.counting.volume import character
from cobra.engine.interface import Options
from cobra.engine.lies.position import LiarPosition
from cobra.errors import InputError
from cobra.strategies.optimal.job import Job
from cobra.strategies.optimal.method import Declined, Solver

# However small `--memory` is, the strategy may take this much.
LEAST_MEMORY = 16 << 20
# One state takes as long as this many steps of the general search.
STATE_STEPS = 20_000


def options_for(job: Job) -> Options:
    """Refuses what neither method can do. Only listed secrets show which guess is consistent."""
    game, task = job.game, job.task
    if job.limits.cluster is not None:
        raise InputError("a search with lies, or by counts, does not run on a cluster")
    if not (task.consistent and game.has_finals):
        return job.options
    if not game.lies:
        raise InputError("a game of this size cannot be limited to consistent experiments")
    return replace(job.options, engine="table")


class LiarSolver(Solver):
    """No other method waits for its turn, so it runs until the job stops it."""

    def __init__(self, job: Job, start: LiarPosition) -> None:
        super().__init__(job)
        if start.over:
            # A game that is over needs no experiment, not even a prescribed one.
            job.task = replace(job.task, first=None)
        self.memory = max(job.limits.cache_bytes, LEAST_MEMORY)
        self._states, self._is_full = 0, False
        self._volume_bound = job.game.least_cost * character(start.counts, start.answers)

    @property
    def work(self) -> int:
        return STATE_STEPS * self._states

    def tick(self, held: int) -> None:
        """`held` is about how many bytes the search cannot do without."""
        self._states += 1
        self.job.check()
        if held > self.memory:
            self._is_full = True
            raise Declined(f"it reached {self._memory_limit}")

    @property
    def _memory_limit(self) -> str:
        return f"the memory limit of {self.memory >> 20:,} MB"

    def stats(self) -> Mapping[str, int]:
        return {"positions": self._states}

    def facts(self) -> list[tuple[str, str]]:
        job = self.job
        facts = [("lies", str(job.game.lies)), ("volume bound", str(self._volume_bound))]
        if not job.is_settled and job.failure is None:
            limit = self._memory_limit if self._is_full else "the time limit"
            facts += [("stopped by", "Ctrl-C" if job.clock.interrupted else limit)]
        return facts
