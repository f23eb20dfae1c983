"""The cover bound, for games in which tests are lopsided or their costs differ widely.

A secret's play must separate it from every secret with another answer, so it costs at least the
cheapest set of experiments that does. Counting misses this, as it takes every split to be even.
Rules, a state, a depth and a given first move only forbid plays, so the bound holds under them too.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from cobra.engine.arrays import Array
from cobra.model.numbers import Number, exact
from cobra.strategies.covering import Covering, Priced
from cobra.strategies.optimal.job import Job
from cobra.strategies.optimal.method import Declined, Solver
from cobra.strategies.optimal.problem import has_rivals, least_costs
from cobra.strategies.optimal.shortcuts import COVER

MOST_CELLS = 2**22
# Its worth is judged by quick covers of as many secrets as take this many cells, within these ends.
SAMPLE_CELLS, FEWEST_SAMPLED, MOST_SAMPLED = 2**23, 2, 64
# The linear programs for one secret, after which its bound is taken as it stands.
MOST_PROGRAMS = 200


def open_solver(job: Job) -> Cover:
    engine = job.root.engine
    if engine.classes is not None or engine.cells > MOST_CELLS:
        raise Declined(f"it needs an outcome table of at most {MOST_CELLS:,} cells")
    if not has_rivals(engine):
        raise Declined("it needs one right answer for each secret, and a FINAL that tells no more")
    solver = Cover(job)
    if solver.estimate() <= job.lower:
        raise Declined("counting bounds this game better")
    return solver


class Cover(Solver):
    def __init__(self, job: Job) -> None:
        super().__init__(job)
        engine = job.root.engine
        self._labels, self._costs = engine.store()[:, : len(engine.whole.ids)], least_costs(engine)
        self._answers = engine.everyone if engine.goal is None else engine.goal.values
        self._weights = job.root.weights()
        # For each secret. The heaviest come first.
        self._bounds = [0] * job.root.count
        # For a proof: by secret, the cases of its covering, whose rows are its `rivals`.
        self.traces: dict[int, dict[int, Priced]] = {}
        self._work, self._steps = 0, self._each_step()

    @property
    def work(self) -> int:
        return self._work

    def rivals(self, secret: int) -> Array:
        is_separable = (self._labels != self._labels[secret]).any(axis=1)
        return np.flatnonzero(is_separable & (self._answers != self._answers[secret]))

    def _covering(self, secret: int) -> Covering:
        separating = self._labels[self.rivals(secret)] != self._labels[secret]
        return Covering(separating, self._costs[secret])

    def _joined(self, costs: list[int]) -> Number:
        return exact(self.job.task.objective.joined(costs, self._weights), self.job.game.cost_scale)

    def estimate(self) -> Number:
        """About the most that it can reach. A sampled secret stands for those after it."""
        sampled = min(max(SAMPLE_CELLS // self._labels.size, FEWEST_SAMPLED), MOST_SAMPLED)
        count = len(self._bounds)
        step = -(-count // sampled)
        costs = [self._covering(secret).upper for secret in range(0, count, step)]
        return self._joined([costs[secret // step] for secret in range(count)])

    def _each_step(self) -> Iterator[int]:
        for secret in range(len(self._bounds)):
            covering = self._covering(secret)
            trace = self.traces.setdefault(secret, {}) if self.job.limits.for_proof else None
            for _, work in zip(range(MOST_PROGRAMS), covering.steps(trace), strict=False):
                self._bounds[secret] = covering.lower
                yield work
            self._bounds[secret] = covering.lower

    def advance(self, limit: int) -> bool:
        try:
            for work in self._steps:
                self._work += work
                self.job.check()
                if self._work >= limit:
                    return True
            return False
        finally:
            self.report()

    def report(self) -> None:
        self.job.raise_lower(self._joined(self._bounds))

    def stats(self) -> Mapping[str, int]:
        return {COVER: sum(map(bool, self._bounds))}
