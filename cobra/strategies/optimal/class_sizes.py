"""Pools and weighings, where a position is known by the sizes of its classes.

Such games have far too many experiments to generate at each position, even by classes. So an
experiment is built one class at a time. What it makes of a part so far is a subset of the final
part: if that fails, or counting makes it too dear, so does every way of going on.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from math import inf
from typing import Any, NamedTuple

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.interface import Knowledge
from cobra.engine.symmetry.symbols.lines import line_limits
from cobra.engine.symmetry.symbols.supports import Supports, find_supports
from cobra.engine.table.knowledge import TableKnowledge
from cobra.kernels.base.totals import IMPOSSIBLE
from cobra.kernels.search.cache import Cache
from cobra.kernels.search.problem import NO_DEPTH_LIMIT, NO_WORK_LIMIT
from cobra.kernels.sizes.average import AverageSearch
from cobra.kernels.sizes.dominance import Dominance
from cobra.kernels.sizes.partial import Builder
from cobra.kernels.sizes.worst import WorstSearch
from cobra.model.experiment import Experiment
from cobra.model.numbers import exact
from cobra.model.objective import Bound
from cobra.strategies.optimal.job import Job
from cobra.strategies.optimal.method import Declined, Solver, WorstCaseSolver
from cobra.strategies.optimal.shortcuts import CLASS_SIZES, DOMINANCE, LINES
from cobra.strategies.plan import Plan
from cobra.tuning import TUNING

# A step of these kernels takes as long as this many of the general search.
STEPS = 8


def open_solver(job: Job) -> Solver:
    engine, game, worst = job.root.engine, job.game, not job.task.objective.adds
    if engine.classes is None or job.root.over:
        raise Declined("the experiments do not come by classes")
    if game.must_finish or (job.task.consistent and game.has_finals):
        raise Declined("it knows no FINAL", nearly=True)
    if not worst and engine.secrets.weights is not None:
        raise Declined("on average it needs equal weights", nearly=True)
    supports = find_supports(engine) if game.types[0].cost else None
    if supports is None or not (worst or np.ptp(np.bincount(supports.merged)) == 0):
        raise Declined(
            "it needs one type of experiment, with a positive cost, that gives each item a role; "
            "and secrets that name at most four items",
            nearly=True,
        )
    return _Worst(job, supports) if worst else _Average(job, supports)


class _Position(NamedTuple):
    """Some secrets, with twins as one, and the class of each symbol."""

    members: Array
    class_of: Array


class _BySizes(Solver):
    """The kernels count experiments, not their cost."""

    def _prepare(self, supports: Supports) -> None:
        job, symbols = self.job, len(supports.start)
        self.supports, self.stop = supports, np.zeros(1, np.int32)
        self.largest = max(symbols, len(supports.kinds))
        # An eighth is kept for what each search holds besides.
        self.spare = job.limits.cache_bytes // 8
        self.cache = Cache(7 * self.spare, self.largest)
        tables = supports.kinds, supports.outcomes, supports.totals, supports.twin_roles()
        self.builder = Builder(*tables, symbols, supports.shares)
        self.secrets = len(supports.kind_of)
        start, first = _Position(np.arange(self.secrets), supports.start), job.task.first
        # The experiments that are prescribed, and the positions that they leave.
        self.given = int(first is not None)
        self.starts = self._parts(start, supports.layout.roles_in(first)) if first else [start]
        self.shapes = [self._shape(position) for position in self.starts]
        self.is_solvable = False

    @abstractmethod
    def _split(self, blocks: Array, sizes: Array, depth: int) -> tuple[Array, int]:
        """A row of shares for each class, and the depth that is left after them."""

    @property
    def patience(self) -> int:  # type: ignore[override]
        """With no strategy by then, the general search gets turns. It says why there is none."""
        return NO_WORK_LIMIT if self.is_solvable else TUNING.class_sizes_patience

    @property
    def work(self) -> int:
        return STEPS * self.builder.work

    def dump(self) -> dict[str, Any]:
        from cobra.strategies.optimal.checkpoint import lower_bounds_record

        return {"class_sizes": lower_bounds_record(self.cache)}

    def load(self, saved: Mapping[str, Any]) -> None:
        from cobra.strategies.optimal.checkpoint import unpacked

        if "class_sizes" in saved:
            self.cache.absorb(unpacked(saved, "class_sizes"))

    def _left(self, limit: int) -> int:
        return max(0, limit - self.work) // STEPS + 1

    def _shape(self, position: _Position) -> tuple[Array, Array]:
        return self.supports.blocks(*position), np.bincount(position.class_of).astype(np.int32)

    def _parts(self, position: _Position, role_of: Array) -> list[_Position]:
        """Those of two secrets or more."""
        members, class_of = position
        finer = np.unique(class_of * (role_of.max() + 1) + role_of, return_inverse=True)[1]
        labels = self.supports.labels(members, role_of)
        large = np.flatnonzero(np.bincount(labels) > 1)
        return [_Position(members[labels == label], finer) for label in large]

    def _offer_plan(self, depth: int) -> None:
        supports = self.supports
        moves: dict[tuple[int, int], Experiment] = {}
        pending = [(position, depth - self.given) for position in self.starts]
        self.stop[0] = 0
        while pending:
            position, depth = pending.pop()
            shares, left = self._split(*self._shape(position), depth)
            role_of, members = supports.roles(position.class_of, shares), position.members
            moves[int(members[0]), len(members)] = supports.layout.experiment(role_of)
            pending += [(part, left) for part in self._parts(position, role_of)]

        def choose(known: Knowledge) -> Experiment:
            assert isinstance(known, TableKnowledge)
            members = set(supports.merged[known.members].tolist())
            return moves[min(members), len(members)]

        self.job.offer(Plan(self.job.root, choose, first=self.job.task.first))


class _Worst(_BySizes, WorstCaseSolver):
    def __init__(self, job: Job, supports: Supports) -> None:
        super().__init__(job, exact(job.game.types[0].cost, job.game.cost_scale))
        self._prepare(supports)
        without = job.limits.without
        limits = line_limits(supports)[: 0 if LINES in without else None]
        dominance = None if DOMINANCE in without else Dominance(self.spare, self.largest)
        self.search = WorstSearch(
            self.builder, self.cache, self.stop, TUNING.part_allowance, limits, dominance
        )
        self._best: int | None = None
        job.raise_lower(self.unit)

    @property
    def ample(self) -> int:
        """Until it is known that the game can be solved, the depth is left aside."""
        most, depth = self.secrets - 1 + self.given, self.job.task.max_depth
        return min(most, depth) if self.is_solvable and depth is not None else most

    def decide(self, cost: int, limit: int) -> bool | None:
        fits: bool | None = True

        def search() -> None:
            nonlocal fits
            for shape in sorted(self.shapes, key=lambda shape: -shape[0][:, -1].sum()):
                found = self.search.split(*shape, cost - self.given, self._left(limit))
                if not found:
                    fits = found
                    return

        self.job.run([search], self.stop)
        self.is_solvable |= bool(fits)
        if fits and cost <= self.ample:
            self._best = cost
            self.job.promise(cost * self.unit)
        return fits

    def finish(self) -> None:
        if self._best is not None and self._best * self.unit < self.job.best_cost:
            self._offer_plan(self._best)

    def _split(self, blocks: Array, sizes: Array, depth: int) -> tuple[Array, int]:
        found = self.search.split(blocks, sizes, depth, NO_WORK_LIMIT)
        assert found
        return found

    def stats(self) -> Mapping[str, int]:
        search = self.search
        cuts = {CLASS_SIZES: 1, LINES: search.line_cuts, DOMINANCE: search.dominated}
        return {"positions": search.positions, "cache-hits": search.hits, **cuts}


class _Average(_BySizes):
    def __init__(self, job: Job, supports: Supports) -> None:
        super().__init__(job)
        self._prepare(supports)
        self.search = AverageSearch(self.builder, self.cache, self.stop, self.secrets, self.spare)
        weight = exact(job.root.true_weight, self.secrets)
        self._unit = exact(weight * job.game.types[0].cost, job.game.cost_scale)
        depth = job.task.max_depth
        self._depth = NO_DEPTH_LIMIT if depth is None else min(depth, NO_DEPTH_LIMIT)
        # For each of the starts.
        self._lower, self._upper = [0] * len(self.starts), [IMPOSSIBLE] * len(self.starts)
        self._steps = [0] * len(self.starts)

    def advance(self, limit: int) -> bool:
        """Start from a greedy strategy, and raise each lower bound by ever longer steps."""
        job, places = self.job, range(len(self.starts))
        if self._depth < self.given:
            job.raise_lower(inf)
        if not self.is_solvable and job.is_open:
            totals = [self._bounds(place, NO_DEPTH_LIMIT, None, limit)[1] for place in places]
            self.is_solvable = IMPOSSIBLE not in totals
            if not self.is_solvable:
                return self.work >= limit
        while job.is_open and self.work < limit and self._lower != self._upper:
            for place in sorted(places, key=self._steps.__getitem__):
                if self._lower[place] < self._upper[place]:
                    self._narrow(place, limit)
                    break
            self.report()
        self.report()
        return self._lower != self._upper

    def _narrow(self, place: int, limit: int) -> None:
        step = self._steps[place]
        beta = self._lower[place] + step if step else None
        lower, upper = self._bounds(place, self._depth - self.given, beta, limit)
        lower, upper = max(lower, self._lower[place]), min(upper, self._upper[place])
        self._lower[place], self._upper[place] = lower, upper
        self._steps[place] = min(2 * step, (upper - lower) // 8) + 1

    def _bounds(self, place: int, depth: int, beta: int | None, limit: int) -> tuple[int, int]:
        """After a search for a total below `beta`, or else a greedy one."""
        found: list[tuple[int, int]] = []
        asked = *self.shapes[place], depth, beta or IMPOSSIBLE, beta is None, self._left(limit)
        self.job.run([lambda: found.append(self.search.bounds(*asked))], self.stop)
        return found[0]

    def _total(self, totals: list[int]) -> Bound:
        return (
            inf if IMPOSSIBLE in totals else (self.given * self.secrets + sum(totals)) * self._unit
        )

    def report(self) -> None:
        self.job.raise_lower(self._total(self._lower))
        if self._depth >= self.given:
            self.job.promise(self._total(self._upper))

    def finish(self) -> None:
        if self._depth >= self.given and self._total(self._upper) < self.job.best_cost:
            self._offer_plan(self._depth)

    def _split(self, blocks: Array, sizes: Array, depth: int) -> tuple[Array, int]:
        shares = self.search.split(blocks, sizes, depth, self.job.is_settled)
        assert shares is not None
        return shares, depth - 1

    def stats(self) -> Mapping[str, int]:
        return {"positions": self.search.positions, "cache-hits": self.search.hits, CLASS_SIZES: 1}
