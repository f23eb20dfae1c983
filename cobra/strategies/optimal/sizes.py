"""Pools and weighings, where a position is known by the sizes of its classes.

Such games have far too many experiments to generate at each position, even by classes.
"""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array
from cobra.engine.interface import Knowledge
from cobra.engine.symmetry.lines import line_limits
from cobra.engine.symmetry.supports import Supports, experiment_with, find_supports
from cobra.engine.table.knowledge import TableKnowledge
from cobra.kernels.base.totals import IMPOSSIBLE
from cobra.kernels.search.cache import Cache
from cobra.kernels.search.problem import NO_WORK_LIMIT
from cobra.kernels.sizes.average import AverageSearch
from cobra.kernels.sizes.dominance import Dominance
from cobra.kernels.sizes.drafts import Drafter
from cobra.kernels.sizes.worst import WorstSearch
from cobra.model.experiment import Experiment
from cobra.strategies.optimal.problem import DEFAULT_MEMORY
from cobra.strategies.optimal.shortcuts import (
    BESIDE_KERNELS,
    CLASS_SIZES,
    DOMINANCE,
    IN_KERNELS,
    LINES,
)
from cobra.strategies.optimal.threads import run_watched
from cobra.strategies.plan import Plan
from cobra.strategies.solution import Limits, Task

# Steps for each depth that is tried, at first. If the last allowance finds no strategy at all,
# the game is left to the general search, which also says why one is unsolvable.
FIRST_WORK, LAST_WORK = 2**16, 2**24
# Steps for each part of an experiment, in the first pass over a position.
ALLOWANCE = 2**15


class Found(NamedTuple):
    plan: Plan | None
    proved: bool
    lower: int
    interrupted: bool
    stats: dict[str, int]


def solve_by_sizes(
    root: TableKnowledge, goal: Task, limits: Limits, deadline: float | None
) -> Found | None:
    """None for another kind of game or task."""
    engine, game = root.engine, root.game
    plain = goal.first is None and not goal.consistent and not game.must_finish
    local = limits.checkpoint is None and limits.cluster is None
    if not plain or not local or CLASS_SIZES in limits.without:
        return None
    if engine.classes is None or root.over:
        return None
    worst = goal.objective == "worst"
    if not worst and (engine.secrets.weights is not None or goal.max_depth is not None):
        return None
    supports = find_supports(engine) if game.types[0].cost else None
    if supports is None or not (worst or np.ptp(np.bincount(supports.merged)) == 0):
        return None
    return (_Worst if worst else _Average)(root, supports, goal, limits).run(deadline)


class _Solver(ABC):
    """The bounds count experiments, not their cost, and twins as one secret."""

    def __init__(
        self, root: TableKnowledge, supports: Supports, goal: Task, limits: Limits
    ) -> None:
        self.root, self.supports, self.goal, self.without = root, supports, goal, limits.without
        self.stop = np.zeros(1, np.int32)
        symbols, memory = len(supports.start), limits.memory
        self.largest = max(symbols, len(supports.kinds))
        # An eighth is kept for what each search holds besides.
        self.spare = (DEFAULT_MEMORY if memory is None else memory) // 8
        self.cache = Cache(7 * self.spare, self.largest)
        tables = supports.kinds, supports.outcomes, supports.totals, supports.twin_roles()
        self.drafter = Drafter(*tables, symbols, supports.shares)
        self.everyone = np.arange(len(supports.kind_of))
        self.start = supports.blocks(self.everyone, supports.start), _sizes(supports.start)
        self.most = IMPOSSIBLE if goal.max_depth is None else goal.max_depth
        self.lower, self.upper = 1, IMPOSSIBLE

    @abstractmethod
    def close_gap(self) -> None: ...

    @abstractmethod
    def split(self, blocks: Array, sizes: Array, depth: int) -> tuple[Array, int]:
        """A row of shares for each class, and the depth that is left after them."""

    @abstractmethod
    def stats(self) -> dict[str, int]: ...

    def run(self, deadline: float | None) -> Found | None:
        deadline = min(filter(None, (deadline, watch.deadline())), default=None)

        def tick() -> None:
            best = "none yet" if self.upper == IMPOSSIBLE else self.upper
            task = f"optimal {self.goal.objective}"
            watch.show(f"{task}: at least {self.lower} experiments, best {best}")
            if deadline is not None and time.monotonic() >= deadline:
                self.stop[0] = 1

        with watch.unhurried():
            interrupted = run_watched([self.close_gap], self.stop, tick)
            if self.upper == IMPOSSIBLE and not interrupted:
                return None
            self.stop[0] = 0
            plan = self._plan() if self.upper < IMPOSSIBLE and self.upper <= self.most else None
        proved = self.lower == self.upper or self.lower > self.most
        # A program may read any count that the general search would have given.
        unused = dict.fromkeys(("positions", "cache-hits", *IN_KERNELS, *BESIDE_KERNELS), 0)
        stats = unused | {CLASS_SIZES: 1} | self.stats()
        twins = self.root.count // len(self.everyone) if self.goal.objective == "average" else 1
        lower = self.lower * twins * self.root.game.types[0].cost
        return Found(plan, proved, lower, interrupted, stats)

    def _plan(self) -> Plan:
        supports = self.supports
        moves: dict[tuple[int, int], Experiment] = {}
        pending = [(self.everyone, supports.start, self.upper)]
        while pending:
            members, class_of, depth = pending.pop()
            shares, left = self.split(supports.blocks(members, class_of), _sizes(class_of), depth)
            role_of = supports.roles(class_of, shares)
            moves[int(members[0]), len(members)] = experiment_with(supports.layout, role_of)
            finer = np.unique(class_of * shares.shape[1] + role_of, return_inverse=True)[1]
            labels = supports.labels(members, role_of)
            parts = np.flatnonzero(np.bincount(labels) > 1)
            pending += [(members[labels == label], finer, left) for label in parts]

        def choose(known: Knowledge) -> Experiment:
            assert isinstance(known, TableKnowledge)
            members = set(supports.merged[known.members].tolist())
            return moves[min(members), len(members)]

        return Plan(self.root, choose)


class _Worst(_Solver):
    @cached_property
    def search(self) -> WorstSearch:
        limits = line_limits(self.supports)[: 0 if LINES in self.without else None]
        dominance = None if DOMINANCE in self.without else Dominance(self.spare, self.largest)
        return WorstSearch(self.drafter, self.cache, self.stop, ALLOWANCE, limits, dominance)

    def close_gap(self) -> None:
        """Try depths from the lowest up, with ever more work, so that a strategy comes early."""
        work = FIRST_WORK
        while self.lower < self.upper and not self.stop[0]:
            if work > LAST_WORK if self.upper == IMPOSSIBLE else self.lower > self.most:
                return
            depth = self.lower
            while depth < min(self.upper, len(self.everyone)):
                last = depth + 1 == self.upper and depth == self.lower
                found = self.search.split(*self.start, depth, NO_WORK_LIMIT if last else work)
                if found:
                    self.upper = depth
                elif found is not None:
                    self.lower = depth + 1
                depth = max(depth + 1, 2 * depth - self.lower)
            work = min(4 * work, NO_WORK_LIMIT)

    def split(self, blocks: Array, sizes: Array, depth: int) -> tuple[Array, int]:
        found = self.search.split(blocks, sizes, depth, NO_WORK_LIMIT)
        assert found
        return found

    def stats(self) -> dict[str, int]:
        search = self.search
        cuts = {LINES: search.line_cuts, DOMINANCE: search.dominated}
        return {"positions": search.positions, "cache-hits": search.hits, **cuts}


class _Average(_Solver):
    @cached_property
    def search(self) -> AverageSearch:
        return AverageSearch(self.drafter, self.cache, self.stop, len(self.everyone), self.spare)

    def close_gap(self) -> None:
        """Start from a greedy strategy, and raise the lower bound by ever longer steps."""
        self.lower, self.upper = self.search.bounds(*self.start, IMPOSSIBLE, True)
        step = 1
        while self.lower < self.upper < IMPOSSIBLE and not self.stop[0]:
            lower, upper = self.search.bounds(*self.start, self.lower + step, False)
            self.lower, self.upper = max(self.lower, lower), min(self.upper, upper)
            step = min(2 * step, (self.upper - self.lower) // 8 + 1)

    def split(self, blocks: Array, sizes: Array, depth: int) -> tuple[Array, int]:
        shares = self.search.split(blocks, sizes, self.lower == self.upper)
        assert shares is not None
        return shares, depth

    def stats(self) -> dict[str, int]:
        return {"positions": self.search.positions, "cache-hits": self.search.hits}


def _sizes(class_of: Array) -> Array:
    return np.bincount(class_of).astype(np.int32)
