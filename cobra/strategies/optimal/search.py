"""Closes the gap between the bounds: narrow searches for better strategies, then a full one."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from cobra.engine.table.greedy import Played
from cobra.engine.table.knowledge import TableKnowledge
from cobra.kernels.base.totals import IMPOSSIBLE
from cobra.kernels.search.problem import NO_WORK_LIMIT
from cobra.kernels.search.root import Root
from cobra.strategies.optimal.intervals import solve_by_intervals
from cobra.strategies.optimal.problem import DEFAULT_MEMORY, Setup
from cobra.strategies.optimal.shortcuts import BESIDE_KERNELS, IN_KERNELS, INTERVALS, NARROW_PASSES
from cobra.strategies.optimal.threads import run_watched
from cobra.strategies.optimal.units import greatest_cost
from cobra.strategies.plan import Plan
from cobra.strategies.solution import Limits, Task

if TYPE_CHECKING:
    from cobra.strategies.optimal.shallow import Shallow

WIDTHS = (2, 8, 16, 32, 64, 128, 255)
# If a pass takes fewer steps than this, the full search is near, and is quicker than wider passes.
WIDENING_WORK = 400_000_000
# A full search of more steps than this goes in stages, each of which raises the lower bound.
DIRECT_WORK = 500_000_000
STAGES = 24
# Where a search is meant to run to its end, and on a cluster, where a stage sends every unit again.
FEW_STAGES = 6
# Between stages, a wider pass is due when all work so far is this many times that of narrow passes.
PATIENCE = 32
# The search by cores gets this many steps for each of the general search.
CORES_LEAD = 8


def _ceiling(root: TableKnowledge, goal: Task) -> int:
    """Below IMPOSSIBLE, the kernels keep to the width even while they have found nothing."""
    if goal.objective == "average" or goal.max_depth is None:
        return IMPOSSIBLE - 1
    return min(goal.max_depth * greatest_cost(root.game) + 1, IMPOSSIBLE - 1)


class Search:
    def __init__(self, root: TableKnowledge, goal: Task, limits: Limits, jobs: int) -> None:
        self.root = root
        self.goal = goal
        self._without = limits.without
        self._on_cluster = limits.cluster is not None
        self._is_kept = limits.checkpoint is not None
        shared = jobs > 1 or self._on_cluster
        self.setup = Setup(root, goal, limits.memory, shared, limits.without)
        self.proofs = [self.setup.new_proof() for _ in range(jobs)]
        self.proofs[0].bound_lanes()
        # On the clock of `time.monotonic`, and in steps of one thread.
        self.deadline: float | None = None
        self.budget = NO_WORK_LIMIT
        self.tick: Callable[[], None] = lambda: None
        self.interrupted = False
        self.plan: Plan | None = None
        # The cost of `plan`, and that of the best strategy known to exist, with its first lane.
        self._planned = self._upper = IMPOSSIBLE
        self._lane: int | None = None
        # No strategy costs this much, so a lower bound that reaches it shows that there is none.
        self._ceiling = _ceiling(root, goal)
        self._lower = 0
        self._counts = dict.fromkeys(BESIDE_KERNELS, 0)
        self._widths = [] if NARROW_PASSES in limits.without else list(WIDTHS)
        self._narrow_work = 0

    @property
    def work(self) -> int:
        return sum(proof.work for proof in self.proofs)

    @property
    def upper(self) -> int:
        running = [proof.found for proof in self.proofs]
        return min([self._upper, *(found[0] for found in running if found)])

    @property
    def lower(self) -> int:
        lower = max(self._lower, self.setup.opening.lowest())
        return min(self.upper, lower if lower < self._ceiling else IMPOSSIBLE)

    @property
    def proved(self) -> bool:
        """Whether `plan` is optimal; or, if there is none, that there can be none."""
        return self.lower >= self._planned

    @property
    def stats(self) -> dict[str, int]:
        """The positions searched, the hits in the cache, and how often each shortcut paid."""
        counts = map(sum, zip(*(proof.stats for proof in self.proofs), strict=True))
        stats = dict(zip(("positions", "cache-hits", *IN_KERNELS), counts, strict=True))
        return stats | self._counts

    def offer(self, plan: Plan) -> None:
        """Keep a plan if it is complete, within the depth, and the best so far."""
        if plan.stuck:
            return
        depth, cost = self.goal.max_depth, self.setup.units.cost(plan)
        if cost < self._planned and (depth is None or len(plan.figures().histogram) - 1 <= depth):
            self.plan, self._planned = plan, cost
            if cost <= self._upper:
                self._upper, self._lane = cost, None

    def go_through_intervals(self) -> None:
        """Settle a game in which every position is an interval. A limit on depth may stop that."""
        stop = self.setup.stop

        def solve() -> None:
            found = solve_by_intervals(
                self.root, self.goal, self.setup.units, self.budget, lambda: bool(stop[0])
            )
            if found is not None:
                self._lower, self._counts[INTERVALS] = max(self._lower, found[0]), 1
                if found[1] is not None:
                    self.offer(found[1])

        if INTERVALS not in self._without and self._is_open():
            self._watch([solve])

    def search_by_cores(self, memory: int | None) -> None:
        """Settle the worst case of a game that suits one of the searches by cores.

        Counting may yet be the quicker way, so a long search gives the general one short turns.
        """
        goal = self.goal
        if goal.objective != "worst" or goal.consistent or not self._is_open():
            return
        from cobra.strategies.optimal.parting import ByParting
        from cobra.strategies.optimal.yes_no import ByYesOrNo

        kind = ByParting if self.root.engine.goal is None else ByYesOrNo
        if kind.shortcut in self._without or (self._on_cluster and kind is ByParting):
            return
        shallow = kind.of(
            self.root, goal, self.setup, (DEFAULT_MEMORY if memory is None else memory) // 4
        )
        work = min(kind.patience, self.budget)
        while shallow and self._is_open():
            depths = shallow.depths(self.lower, self._upper, goal.max_depth)
            self.setup.stop[0] = 0
            self._watch([partial(self._take_from, shallow, depths, work)])
            if not depths or work == self.budget:
                return
            self._halve_gap(min(self.proofs[0].work + work // CORES_LEAD, self.budget))
            work = min(2 * work, self.budget)

    def _take_from(self, shallow: Shallow, depths: range, work: int) -> None:
        for found in shallow.narrow(depths, self.goal.max_depth, work):
            self._counts[shallow.shortcut] += 1
            if isinstance(found, Plan):
                self.offer(found)
            else:
                self._lower = found

    def _is_open(self) -> bool:
        return self.lower < self._upper and not (self.interrupted or self._is_late())

    def improve(self) -> None:
        """Widen a search of the most promising experiments for as long as that pays."""
        started = time.monotonic()
        while self._widths:
            width, before, work = self._widths[0], self._upper, self.work
            if not self._narrow_passes():
                return
            if not self._is_worth_widening(width, self._upper < before, self.work - work):
                return
            # Leave most of the time for the lower bound. The next pass would double what is spent.
            spent = time.monotonic() - started
            if self.deadline and self._upper < IMPOSSIBLE and 12 * spent > self.deadline - started:
                return

    def _narrow_passes(self) -> bool:
        """Use the next width. In the worst case a pass ends at a find, so it is repeated."""
        average, width = self.goal.objective == "average", self._widths.pop(0)
        while True:
            before, work = self._upper, self.work
            beta = before if average else min(before, self._ceiling)
            ended = self._pass(beta, self.lower if average else beta - 1, width)
            self._counts[NARROW_PASSES] += self._upper < before
            self._narrow_work += self.work - work
            if average or not ended or self._upper == before:
                return ended

    def _is_worth_widening(self, width: int, improved: bool, work: int) -> bool:
        if self.goal.objective == "worst":
            # A width near the number of experiments is a full search that proves nothing.
            return width == WIDTHS[0] or 16 * width <= self.root.engine.whole.table.experiments
        if self.deadline is None and self.budget == NO_WORK_LIMIT and self._upper < IMPOSSIBLE:
            return False  # the full search gains little from a better start
        return width == WIDTHS[0] or (improved and work >= WIDENING_WORK)

    def prove(self) -> None:
        if self.goal.objective == "worst":
            self._halve_gap()
            return
        budget = DIRECT_WORK + self.proofs[0].work if self.budget == NO_WORK_LIMIT else None
        self._pass(self._upper, self.lower, 0, budget)
        in_detail = (self.deadline or self._is_kept) and not self._on_cluster
        for _ in self.stages(self._upper, STAGES if in_detail else FEW_STAGES) if budget else ():
            if self._widths and not self._on_cluster and self.work > PATIENCE * self._narrow_work:
                self._narrow_passes()

    def _halve_gap(self, budget: int | None = None) -> None:
        """So it closes from both sides."""
        while self.lower < self._upper:
            beta = self._upper
            beta = self._ceiling if beta == IMPOSSIBLE else (self.lower + beta + 1) // 2
            if not self._pass(beta, beta - 1, 0, budget):
                return

    def stages(self, last: int, stages: int = STAGES) -> Iterator[int]:
        """Raise the bound on the total step by step, up to `last`, and yield each that is reached.

        The cache keeps what a stage has shown, so all of them cost little more than one search.
        """
        step = (last - self.lower) // (stages if last < IMPOSSIBLE else 1) + 1
        while self._pass(
            min(last, self._upper, self.lower + step), self.lower, 0, horizon=self._upper
        ):
            yield self.lower

    def extract(self) -> None:
        """Turn what the search has found into a plan."""
        proof, closed = self.proofs[0], self.lower >= self._upper

        def read() -> None:
            # Threads may have found any of the optimal strategies; always give the first.
            lane = proof.first_lane(self._upper) if closed else self._lane
            assert lane is not None
            played = Played(*proof.extract(lane, self._upper, closed))
            self.offer(Plan.opening(self.root, self.setup.first_experiment(lane), played))

        if self._lane is not None and (closed or self.budget == NO_WORK_LIMIT):
            self._watch([read])

    def _pass(
        self, beta: int, enough: int, width: int, budget: int | None = None, horizon: int = 0
    ) -> bool:
        """One search from the root for something below `beta`. False if it was stopped."""
        setup = self.setup
        if self.lower >= beta or self.interrupted or self._is_late():
            return False
        ends: list[tuple[bool, Root]] = []

        def work(proof: Root) -> None:
            exhaustive = proof.run(beta, enough, width, budget or self.budget, horizon)
            if exhaustive is not None:
                ends.append((exhaustive, proof))
            setup.stop[0] = 1

        setup.stop[0] = 0
        self._watch([partial(work, proof) for proof in self.proofs])
        for cost, lane in filter(None, (proof.found for proof in self.proofs)):
            if cost < self._upper:
                self._upper, self._lane = cost, lane
        for exhaustive, proof in ends:
            if exhaustive and self.goal.objective == "average":
                self._lower = min(beta, self._upper)
            elif exhaustive and proof.found is None:
                self._lower = beta
        return bool(ends)

    def _is_late(self) -> bool:
        return self.deadline is not None and time.monotonic() >= self.deadline

    def _watch(self, tasks: Sequence[Callable[[], None]]) -> None:
        def tick() -> None:
            if self._is_late():
                self.setup.stop[0] = 1
            self.tick()

        self.interrupted |= run_watched(tasks, self.setup.stop, tick)
