"""The worst case of pools and weighings, where a position is known by the sizes of its classes.

Such games have far too many experiments to generate at each position, even by classes.
"""

from __future__ import annotations

import time
from typing import NamedTuple

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array
from cobra.engine.interface import Knowledge
from cobra.engine.symmetry.lines import line_limits
from cobra.engine.symmetry.supports import Supports, experiment_with, find_supports
from cobra.engine.table.knowledge import TableKnowledge
from cobra.kernels.search.cache import Cache
from cobra.kernels.search.problem import IMPOSSIBLE
from cobra.kernels.symmetry.dominance import Dominance
from cobra.kernels.symmetry.sizes import SizeSearch
from cobra.model.experiment import Experiment
from cobra.strategies.optimal.problem import DEFAULT_MEMORY
from cobra.strategies.optimal.shortcuts import CLASS_SIZES, DOMINANCE, LINES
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
    if goal.objective != "worst" or not plain or not local or CLASS_SIZES in limits.without:
        return None
    if engine.classes is None or engine.goal is not None or root.count < 2:
        return None
    supports = find_supports(engine.classes) if game.types[0].cost else None
    return None if supports is None else _Solver(root, supports, limits, deadline).run(goal)


class _Solver:
    def __init__(
        self, root: TableKnowledge, supports: Supports, limits: Limits, deadline: float | None
    ) -> None:
        self.root, self.supports = root, supports
        self.deadline = min(filter(None, (deadline, watch.deadline())), default=None)
        self.stop = np.zeros(1, np.int32)
        symbols = len(supports.start)
        memory = DEFAULT_MEMORY if limits.memory is None else limits.memory
        largest = max(symbols, len(supports.kinds))
        cache = Cache(memory - memory // 8, largest)
        dominance = None if DOMINANCE in limits.without else Dominance(memory // 8, largest)
        tables = supports.kinds, supports.outcomes, supports.totals, supports.twin_roles()
        lines = line_limits(supports)[: 0 if LINES in limits.without else None]
        self.search = SizeSearch(
            cache, self.stop, *tables, symbols, supports.shares, ALLOWANCE, lines, dominance
        )
        # Depths: none below `lower` is enough, and `upper` is.
        self.lower, self.upper = 1, IMPOSSIBLE

    def run(self, goal: Task) -> Found | None:
        most = IMPOSSIBLE if goal.max_depth is None else goal.max_depth
        with watch.unhurried():
            interrupted = run_watched([lambda: self._close_gap(most)], self.stop, self._tick)
            if self.upper == IMPOSSIBLE and not interrupted:
                return None
            self.stop[0] = 0
            plan = self._plan() if self.upper <= min(most, self.root.count) else None
        search, cost = self.search, self.root.game.types[0].cost
        stats = {"positions": search.positions, "cache-hits": search.hits, CLASS_SIZES: 1}
        stats |= {LINES: search.line_cuts, DOMINANCE: search.dominated}
        proved = self.lower == self.upper or self.lower > most
        return Found(plan, proved, self.lower * cost, interrupted, stats)

    def _tick(self) -> None:
        best = "none yet" if self.upper == IMPOSSIBLE else self.upper
        watch.show(f"optimal worst: at least {self.lower} experiments, best {best}")
        if self.deadline is not None and time.monotonic() >= self.deadline:
            self.stop[0] = 1

    def _close_gap(self, most: int) -> None:
        """Try depths from the lowest up, with ever more work, so that a strategy comes early."""
        start, work = self.supports.start, FIRST_WORK
        blocks, sizes = self.supports.blocks(self.root.members, start), _sizes(start)
        while self.lower < self.upper and not self.stop[0]:
            if work > LAST_WORK if self.upper == IMPOSSIBLE else self.lower > most:
                return
            depth = self.lower
            while depth < min(self.upper, self.root.count):
                last = depth + 1 == self.upper and depth == self.lower
                found = self.search.split(blocks, sizes, depth, IMPOSSIBLE if last else work)
                if found:
                    self.upper = depth
                elif found is not None:
                    self.lower = depth + 1
                depth = max(depth + 1, 2 * depth - self.lower)
            work = min(4 * work, IMPOSSIBLE)

    def _plan(self) -> Plan:
        supports = self.supports
        moves: dict[tuple[int, int], Experiment] = {}
        pending = [(self.root.members, supports.start, self.upper)]
        while pending:
            members, class_of, depth = pending.pop()
            blocks = supports.blocks(members, class_of)
            found = self.search.split(blocks, _sizes(class_of), depth, IMPOSSIBLE)
            assert found
            shares, left = found
            role_of = supports.roles(class_of, shares)
            moves[int(members[0]), len(members)] = experiment_with(supports.layout, role_of)
            finer = np.unique(class_of * shares.shape[1] + role_of, return_inverse=True)[1]
            labels = supports.labels(members, role_of)
            parts = np.flatnonzero(np.bincount(labels) > 1)
            pending += [(members[labels == label], finer, left) for label in parts]

        def choose(known: Knowledge) -> Experiment:
            assert isinstance(known, TableKnowledge)
            return moves[int(known.members[0]), known.count]

        return Plan(self.root, choose)


def _sizes(class_of: Array) -> Array:
    return np.bincount(class_of).astype(np.int32)
