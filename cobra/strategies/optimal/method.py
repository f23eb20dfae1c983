"""What the driver asks of a method of exact search."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from math import inf
from typing import Any

from cobra.kernels.search.problem import NO_WORK_LIMIT
from cobra.model.numbers import Number
from cobra.strategies.optimal.job import Job
from cobra.tuning import TUNING

# While no strategy is known, the search for one gets this many times the work.
FIRST_STRATEGY_LEAD = 8


class Declined(Exception):
    """A method does not apply. The message says why, for the user."""

    def __init__(self, reason: str, nearly: bool = False) -> None:
        """`nearly`: the game is of its kind, so a refusal of the game should give the reason."""
        super().__init__(reason)
        self.nearly = nearly


class Solver(ABC):
    """A method at work on one job. It tells the job each bound and strategy that it finds.

    Work is counted in steps of a few nanoseconds, which are the same on every machine.
    """

    # After this much work, the next method gets turns too, of one step for each `lead` of its own.
    patience = NO_WORK_LIMIT
    lead = 16

    def __init__(self, job: Job) -> None:
        self.job = job

    @property
    @abstractmethod
    def work(self) -> int: ...

    @abstractmethod
    def advance(self, limit: int) -> bool:
        """Narrow the job's bounds while it is open, until `work` reaches the limit.

        Returns False if more work would be of no use. It may also raise Declined.
        """

    def report(self) -> None:  # noqa: B027
        """Tell the job what its threads have found, while they run."""

    def finish(self) -> None:  # noqa: B027
        """Offer the strategy that it has promised, unless the job has one as good."""

    def stats(self) -> Mapping[str, int]:
        return {}

    def facts(self) -> list[tuple[str, str]]:
        """Further lines for the summary: a name and a text each."""
        return []

    def dump(self) -> dict[str, Any]:
        """What a checkpoint should keep besides the job's lower bound."""
        return {}

    def load(self, saved: Mapping[str, Any]) -> None:  # noqa: B027
        """Take up a checkpoint, which may lack the keys of `dump`."""


class WorstCaseSolver(Solver):
    """Finds the least worst case by asking which costs are enough, in multiples of `unit`."""

    def __init__(self, job: Job, unit: Number) -> None:
        super().__init__(job)
        self.unit, self._allowance = unit, TUNING.first_allowance

    @property
    @abstractmethod
    def ample(self) -> int:
        """The greatest cost that it can be asked about."""

    @abstractmethod
    def decide(self, cost: int, limit: int) -> bool | None:
        """Whether a strategy keeps within the cost. If so, it has been offered or promised.

        None if the job was stopped, or `work` reached the limit.
        """

    def questions(self, least: int, most: int) -> Iterator[int]:
        """The costs to ask about in one round. Either end may be the hard one to settle."""
        step = 1
        while least < most:
            yield least
            least, step = least + step, 2 * step
        yield most

    def advance(self, limit: int) -> bool:
        job = self.job
        while job.is_open and self.work < limit:
            least = int(-(-job.lower // self.unit))
            beaten = min(job.upper, (self.ample + 1) * self.unit)
            most = int(-(-beaten // self.unit)) - 1
            job.raise_lower(least * self.unit)
            if least > most:
                return False
            if not self._round(least, most, limit):
                self._allowance = min(2 * self._allowance, limit)
        return True

    def _round(self, least: int, most: int, limit: int) -> bool:
        """Returns whether some question was answered."""
        job, answered = self.job, False
        for cost in self.questions(least, most):
            lead = FIRST_STRATEGY_LEAD if cost == most and job.upper == inf else 1
            allowed = limit if least == most else min(limit, self.work + lead * self._allowance)
            fits = self.decide(cost, allowed) if job.is_open else None
            if fits:
                return True
            if fits is not None:
                job.raise_lower((cost + 1) * self.unit)
                answered = True
        return answered
