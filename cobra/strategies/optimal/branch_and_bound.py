"""The general method: narrow passes look for better strategies, and full ones prove the bound."""

from __future__ import annotations

import time
from collections.abc import Iterator, Mapping
from functools import partial
from math import inf
from typing import Any

from cobra.engine.table.greedy import PlayedSubtrees
from cobra.kernels.base.totals import IMPOSSIBLE
from cobra.kernels.search.problem import NO_WORK_LIMIT
from cobra.kernels.search.root import Root
from cobra.strategies.optimal.job import Job
from cobra.strategies.optimal.method import Solver
from cobra.strategies.optimal.problem import Setup
from cobra.strategies.optimal.shortcuts import IN_KERNELS, NARROW_PASSES
from cobra.strategies.plan import Plan
from cobra.tuning import TUNING


def open_solver(job: Job) -> BranchAndBound:
    return BranchAndBound(job)


class BranchAndBound(Solver):
    """Its own bounds are whole numbers of `setup.units`."""

    lead = 1

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        root, task, limits = job.root, job.task, job.limits
        # With a budget it keeps to one thread, so that the outcome is always the same.
        threads = root.engine.workers.jobs if limits.work is None else 1
        self._connection = None
        if limits.cluster is None:
            # Steps are slower with weights or a referee, and the later methods have more to give.
            is_plain = root.engine.is_plain and not job.game.is_weighted
            self.patience = -(-TUNING.search_patience // (1 if is_plain or limits.work else 8))
        if limits.cluster is not None:
            from cobra.strategies.optimal.connection import connected

            self._connection = job.exits.enter_context(connected(limits.cluster, threads))
        shared = threads > 1 or limits.cluster is not None
        self.setup = Setup(root, task, limits.memory, shared, limits.without)
        self.threads = [self.setup.new_proof() for _ in range(threads)]
        self.threads[0].bound_lanes()
        self._worst, self._limit = not task.objective.adds, NO_WORK_LIMIT
        # The cost of the best strategy known, and its first lane if this search has found it.
        self._lower, self._upper = 0, IMPOSSIBLE
        self._lane: int | None = None
        # No strategy costs this much. Below IMPOSSIBLE, the kernels keep to the width even while
        # they have found nothing.
        self._ceiling = IMPOSSIBLE - 1
        if self._worst and task.max_depth is not None:
            self._ceiling = min(task.max_depth * job.game.greatest_cost + 1, self._ceiling)
        self._widths = [] if NARROW_PASSES in limits.without else list(TUNING.widths)
        self._narrow_work = self._narrow_gains = 0
        self._is_wide_enough = False
        self.report()

    @property
    def work(self) -> int:
        return sum(thread.work for thread in self.threads)

    @property
    def lower(self) -> int:
        lower = max(self._lower, self.setup.opening.lowest())
        return min(self._upper, lower if lower < self._ceiling else IMPOSSIBLE)

    def advance(self, limit: int) -> bool:
        """While it shares the time with another method, it makes only full passes."""
        self._limit = limit
        self._take_bounds()
        if not self.job.is_shared:
            self.improve()
        if self._connection is None:
            self.prove()
        else:
            from cobra.strategies.optimal.cluster import on_cluster

            with on_cluster(self._connection, self.job, self.setup, self.threads):
                self.prove()
        self.report()
        return self.lower < self._upper

    def _take_bounds(self) -> None:
        """Those that other methods have found."""
        job, units = self.job, self.setup.units
        if units.exact and job.upper < inf:
            upper = int(job.upper // units.unit)
        else:
            upper = units.cost(job.best) if isinstance(job.best, Plan) else IMPOSSIBLE
        if upper < self._upper:
            self._upper, self._lane = upper, None
        if job.lower < inf:
            self._lower = max(self._lower, int(-(-job.lower // units.unit)))

    def report(self) -> None:
        units, lower = self.setup.units, self.lower
        self.job.raise_lower(inf if lower == IMPOSSIBLE else units.true(lower))
        if units.exact and self._upper < IMPOSSIBLE:
            self.job.promise(units.true(self._upper))

    def finish(self) -> None:
        job, thread = self.job, self.threads[0]
        self._take_bounds()
        is_optimal = self.lower >= self._upper

        def read() -> None:
            # Threads may have found any of the optimal strategies; always give the first.
            lane = thread.first_lane(self._upper) if is_optimal else self._lane
            assert lane is not None
            played = PlayedSubtrees(*thread.extract(lane, self._upper, is_optimal))
            plan = Plan.opening(job.root, self.setup.first_experiment(lane), played)
            if not plan.stuck:
                job.offer(plan)

        is_better = self.setup.units.true(self._upper) < job.best_cost
        if self._lane is not None and is_better and (is_optimal or job.limits.work is None):
            job.run([read], self.setup.stop)

    def stats(self) -> Mapping[str, int]:
        counts = map(sum, zip(*(thread.stats for thread in self.threads), strict=True))
        stats = dict(zip(("positions", "cache-hits", *IN_KERNELS), counts, strict=True))
        return stats | {NARROW_PASSES: self._narrow_gains}

    def facts(self) -> list[tuple[str, str]]:
        if self.setup.units.exact or self.job.is_settled:
            return []
        return [("weights", "too far apart for 128 bits, so they were rounded down")]

    def dump(self) -> dict[str, Any]:
        from cobra.strategies.optimal.checkpoint import search_record

        return search_record(self.setup, self.job.task)

    def load(self, saved: Mapping[str, Any]) -> None:
        from cobra.strategies.optimal.checkpoint import resume_search

        resume_search(self.setup, self.job.task, saved)
        self.report()

    def improve(self) -> None:
        """Widen a search of the most promising experiments for as long as that pays."""
        started = time.monotonic()
        while self._widths and not self._is_wide_enough:
            width, before, work = self._widths[0], self._upper, self.work
            if not self._narrow_passes():
                return
            is_worth_more = self._is_worth_widening(width, self._upper < before, self.work - work)
            # Leave most of the time for the lower bound. The next pass would double what is spent.
            spent = time.monotonic() - started
            is_late = self._upper < IMPOSSIBLE and 12 * spent > self.job.clock.deadline - started
            self._is_wide_enough = is_late or not is_worth_more

    def _narrow_passes(self) -> bool:
        """Use the next width. In the worst case a pass ends at a find, so it is repeated."""
        width = self._widths[0]
        while True:
            before, work = self._upper, self.work
            beta = min(before, self._ceiling) if self._worst else before
            ended = self._pass(beta, beta - 1 if self._worst else self.lower, width)
            self._narrow_gains += self._upper < before
            self._narrow_work += self.work - work
            if not ended:
                return False
            if not self._worst or self._upper == before:
                del self._widths[0]
                return True

    def _is_worth_widening(self, width: int, improved: bool, work: int) -> bool:
        if self._worst:
            # A width near the number of experiments is a full search that proves nothing.
            return (
                width == TUNING.widths[0] or 16 * width <= self.setup.engine.whole.table.experiments
            )
        is_unlimited = self.job.limits.work is None and not self.job.clock.is_limited
        if is_unlimited and self._upper < IMPOSSIBLE:
            return False  # the full search gains little from a better start
        return width == TUNING.widths[0] or (improved and work >= TUNING.widening_work)

    def prove(self) -> None:
        if self._worst:
            self._bisect()
            return
        if self._limit < NO_WORK_LIMIT:
            self._pass(self._upper, self.lower, 0)
            return
        self._pass(self._upper, self.lower, 0, TUNING.direct_work + self.threads[0].work)
        is_local = self.job.limits.cluster is None
        may_be_cut = self.job.clock.is_limited or self.job.limits.checkpoint is not None
        count = TUNING.stages if is_local and may_be_cut else TUNING.few_stages
        for _ in self.stages(self._upper, count):
            if self._widths and is_local and self.work > TUNING.widening_ratio * self._narrow_work:
                self._narrow_passes()

    def _bisect(self) -> None:
        """Ask for a worst case below the middle of the bounds, so that either may move."""
        while self.lower < self._upper:
            beta = self._upper
            beta = self._ceiling if beta == IMPOSSIBLE else (self.lower + beta + 1) // 2
            if not self._pass(beta, beta - 1, 0):
                return

    def stages(self, last: int, stages: int) -> Iterator[int]:
        """Raise the bound on the total step by step, up to `last`, and yield each that is reached.

        The cache keeps what a stage has shown, so all of them cost little more than one search.
        """
        step = (last - self.lower) // (stages if last < IMPOSSIBLE else 1) + 1
        while self._pass(
            min(last, self._upper, self.lower + step), self.lower, 0, horizon=self._upper
        ):
            yield self.lower

    def _pass(self, beta: int, enough: int, width: int, limit: int = 0, horizon: int = 0) -> bool:
        """One search from the root for something below `beta`. False if it was stopped."""
        stop = self.setup.stop
        if self.lower >= beta or self.job.is_stopped:
            return False
        ends: list[tuple[bool, Root]] = []

        def work(thread: Root) -> None:
            exhaustive = thread.run(beta, enough, width, limit or self._limit, horizon)
            if exhaustive is not None:
                ends.append((exhaustive, thread))
            stop[0] = 1

        try:
            self.job.run([partial(work, thread) for thread in self.threads], stop)
        finally:
            for cost, lane in filter(None, (thread.found for thread in self.threads)):
                if cost < self._upper:
                    self._upper, self._lane = cost, lane
        for exhaustive, thread in ends:
            if exhaustive and not self._worst:
                self._lower = min(beta, self._upper)
            elif exhaustive and thread.found is None:
                self._lower = beta
        self.report()
        return bool(ends)
