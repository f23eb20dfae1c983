"""Finds designs: greedily, and then by replacing one experiment at a time."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from cobra.engine.findings import unsolvable
from cobra.kernels.design.confusion import Meter
from cobra.kernels.design.replacement import Replacement
from cobra.model.experiment import Experiment
from cobra.strategies.design.candidates import CandidateSource
from cobra.strategies.design.pool import Pool

NO_BUDGET = 2**62
CELL_WORK = 4
SLOT_WORK = 40
POOL_WORK = 2**22


class RandomWalk:
    """One random walk through lists of experiments. It goes on from call to call."""

    def __init__(
        self, candidates: CandidateSource, seed: Sequence[int], poll: Callable[[], None]
    ) -> None:
        self._candidates = candidates
        self._random = np.random.default_rng(seed)
        self._meter = Meter(poll)
        self._walk: tuple[Pool, Replacement] | None = None
        self._credit = 0

    def _start(self, design: Sequence[Experiment]) -> tuple[Pool, Replacement]:
        pool, seed = (
            self._candidates.around(design, self._random),
            int(self._random.integers(2**63)),
        )
        suspects, columns = self._candidates.suspects, pool.columns(design)
        walk = Replacement(
            pool.table, suspects.spare, suspects.goal, pool.costs, columns, seed, self._meter
        )
        self._walk = pool, walk
        return self._walk

    def greedy(self) -> list[Experiment]:
        """A first design. Raises UnsolvableError if there is none."""
        candidates, design = self._candidates, list[Experiment]()
        while True:
            pool, walk = self._start(design)
            solved = walk.run(NO_BUDGET, 0)
            design = pool.experiments(walk.design)
            if solved:
                return design
            clash = min(walk.confused)
            separator = candidates.separator(clash)
            if separator is None:
                secrets, members = candidates.suspects.secrets, candidates.suspects.members
                raise unsolvable(
                    secrets.game, [secrets[int(members[place])] for place in clash[:2]]
                )
            design.append(separator)

    def improve(
        self, best: Sequence[Experiment], budget: int, work: int
    ) -> list[Experiment] | None:
        """A design that costs at most `budget`, if about so much work finds one."""
        self._credit += work
        while self._credit > 0:
            pool, walk = self._walk or self._start(best)
            sampled = pool is not self._candidates.whole
            # A sampled pool is searched for about as long as it takes to make the next.
            share = _making(pool) if sampled else self._credit
            self._credit -= share * (1 + sampled)
            if walk.run(budget, share):
                self._credit = 0
                return pool.experiments(walk.design)
            if sampled:
                self._start(pool.experiments(walk.design))
        return None


def _making(pool: Pool) -> int:
    """About how much work a sampled pool takes to make."""
    slots = sum(columns.size for columns in pool.batch.columns)
    return POOL_WORK + CELL_WORK * pool.table.size + SLOT_WORK * slots
