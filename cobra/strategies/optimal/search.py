"""Closes the gap between the bounds: narrow searches for better strategies, then a full one."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from functools import partial

from cobra.engine.table.greedy import Played
from cobra.engine.table.knowledge import TableKnowledge
from cobra.kernels.problem import IMPOSSIBLE
from cobra.kernels.proof import Proof
from cobra.model.strategy import Figures
from cobra.strategies.optimal.problem import Setup
from cobra.strategies.plan import Plan
from cobra.strategies.solution import Goal

# A play is a chain of calls in the kernels, and may be as long as there are secrets.
STACK_BYTES = 256 << 20
TICK_SECONDS = 0.05
WIDTHS = (2, 4, 8, 16, 32, 64, 128)


class Search:
    def __init__(self, root: TableKnowledge, goal: Goal, memory: int | None, jobs: int) -> None:
        self.root = root
        self.goal = goal
        self.setup = Setup(root, goal, memory, jobs)
        self.plan: Plan | None = None
        # The cost of `plan`, and that of the best strategy known to exist, with its first lane.
        self._planned = self._upper = IMPOSSIBLE
        self._lane: int | None = None
        self._lower = 0
        self.interrupted = False

    @property
    def upper(self) -> int:
        running = [proof.found for proof in self.setup.proofs]
        return min([self._upper, *(found[0] for found in running if found)])

    @property
    def lower(self) -> int:
        return min(self.upper, max(self._lower, int(self.setup.progress.min(initial=IMPOSSIBLE))))

    def cost(self, figures: Figures) -> int:
        return figures.total if self.goal.objective == "average" else figures.worst

    def offer(self, plan: Plan) -> None:
        """Keep a plan if it is complete, within the depth, and the best so far."""
        if plan.stuck:
            return
        figures, depth = plan.figures(), self.goal.max_depth
        if (depth is None or len(figures.histogram) - 1 <= depth) and self.cost(
            figures
        ) < self._planned:
            self.plan, self._planned = plan, self.cost(figures)
            self._upper = min(self._upper, self._planned)

    def run(self, deadline: float | None, budget: int | None, tick: Callable[[], None]) -> bool:
        """Whether the optimum was proved in time, and within `budget` steps of one thread."""
        self._deadline, self._budget, self._tick = deadline, budget or IMPOSSIBLE, tick
        started = time.monotonic()
        finished = True
        for width in WIDTHS if self.goal.objective == "average" else ():
            before = self._upper
            finished = self._pass(self._upper, self.lower, width)
            slow = deadline is not None and 4 * (time.monotonic() - started) > deadline - started
            if not finished or slow or (self._upper == before and width > WIDTHS[0]):
                break
        while finished and self.lower < self._upper:
            enough = self.lower if self.goal.objective == "average" else self._upper - 1
            finished = self._pass(self._upper, enough, 0)
        proved = self.lower >= self._upper
        if (self._lane is not None and budget is None) or (proved and self._planned > self._upper):
            self._in_threads([lambda: self._extract(proved)], watch=False)
        return proved or self.lower >= self._planned

    def _pass(self, beta: int, enough: int, width: int) -> bool:
        """One search from the root. False if it was stopped."""
        if self.lower >= beta:
            return True
        setup = self.setup
        ends: list[tuple[bool, Proof]] = []

        def work(proof: Proof) -> None:
            exhaustive = proof.run(beta, enough, width, self._budget)
            if exhaustive is not None:
                ends.append((exhaustive, proof))
            setup.stop[0] = 1

        setup.stop[0] = self._is_late()
        self._in_threads([partial(work, proof) for proof in setup.proofs], watch=True)
        for cost, lane in filter(None, (proof.found for proof in setup.proofs)):
            if cost < self._upper:
                self._upper, self._lane = cost, lane
        for exhaustive, proof in ends:
            if exhaustive and (proof.found is None or self.goal.objective == "average"):
                self._lower = self._upper
        return bool(ends) and not self.interrupted

    def _is_late(self) -> bool:
        return self._deadline is not None and time.monotonic() >= self._deadline

    def _in_threads(self, tasks: list[Callable[[], None]], watch: bool) -> None:
        """Run the tasks, while this thread watches the clock and hears Ctrl-C."""
        errors: list[BaseException] = []
        done = [threading.Event() for _ in tasks]

        def guarded(task: Callable[[], None], event: threading.Event) -> None:
            try:
                task()
            except BaseException as error:
                errors.append(error)
                self.setup.stop[0] = 1
            event.set()

        usual = threading.stack_size(STACK_BYTES)
        try:
            for arguments in zip(tasks, done, strict=True):
                threading.Thread(target=guarded, args=arguments, daemon=True).start()
        finally:
            threading.stack_size(usual)
        while not all(event.is_set() for event in done):
            try:
                if (
                    not next((e for e in done if not e.is_set()), done[0]).wait(TICK_SECONDS)
                    and watch
                ):
                    self.setup.stop[0] |= self._is_late()
                    self._tick()
            except BaseException as error:
                self.setup.stop[0] = 1
                if self.interrupted or not isinstance(error, KeyboardInterrupt):
                    raise
                self.interrupted = True
        if errors:
            raise errors[0]

    def _extract(self, proved: bool) -> None:
        proof, lane = self.setup.proofs[0], self._lane
        if proved and self._upper < IMPOSSIBLE:
            lane = proof.first_lane(self._upper)
        if lane is not None:
            played = Played(*proof.extract(lane, self._upper, proved))
            self.offer(Plan.opening(self.root, self.setup.first_experiment(lane), played))
