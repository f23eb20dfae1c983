"""Solves games whose every outcome is an interval of the secrets, in some order.

Positions are then few enough to go through them all. If moving an interval along the line brings
no new way to split it, equal lengths have equal sub-tables, and one value serves for each length.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import accumulate, pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array
from cobra.engine.table.engine import TableEngine
from cobra.engine.table.greedy import PlayedSubtrees
from cobra.engine.table.knowledge import TableKnowledge
from cobra.errors import InputError
from cobra.kernels.base.totals import IMPOSSIBLE, as_totals
from cobra.kernels.search.intervals import Intervals
from cobra.model.experiment import State
from cobra.strategies.optimal.job import Job
from cobra.strategies.optimal.method import Declined, Solver
from cobra.strategies.optimal.shortcuts import INTERVALS
from cobra.strategies.optimal.units import units_of
from cobra.strategies.plan import Plan
from cobra.tuning import TUNING

# Past these the general search is left to it: runs in all states, and steps taken.
MOST_EFFECTS = 2**19
MOST_STEPS = 2**34
# The values may take this much, however small `--memory` is.
SMALL_BYTES = 2**24
_STEPS_AT_ONCE = 2**24
_SAMPLED_ROWS = 16
# Its end and its effect.
_RUN_BYTES = 5 * 8


class _Line(NamedTuple):
    """The secrets in order, and the runs into which each experiment cuts them."""

    order: Array
    firsts: Array
    ends: Array

    @property
    def lanes(self) -> Array:
        """That of each run."""
        return np.repeat(np.arange(len(self.firsts) - 1), np.diff(self.firsts))

    @property
    def starts(self) -> Array:
        return np.where(np.diff(self.lanes, prepend=-1), 0, np.roll(self.ends, 1))

    def runs(self, lane: int) -> Iterator[tuple[int, int, int]]:
        """Each run's number, start and end."""
        first, last = self.firsts[lane : lane + 2].tolist()
        for run, (start, end) in enumerate(pairwise([0, *self.ends[first:last].tolist()]), first):
            yield run, start, end


def _by_distance(rows: Array) -> Array:
    """If the rows lie on a line, their order: the farthest from any is an end, and from there
    on ever more experiments tell the two apart."""
    height, end = 1 + _STEPS_AT_ONCE // rows.shape[1], 0
    for _ in range(2):
        blocks = (rows[start : start + height] for start in range(0, len(rows), height))
        distances = np.concatenate([np.count_nonzero(own != rows[end], axis=1) for own in blocks])
        end = int(distances.argmax())
    return np.argsort(distances, kind="stable").astype(np.int32)


def _find_line(engine: TableEngine) -> _Line | None:
    """The secrets as they are declared, or else as the table orders them."""
    table = engine.store()[:, : len(engine.whole.ids)]
    line = _line(table, np.lexsort(engine.secrets.columns[::-1]).astype(np.int32))
    some = table[:: 1 + len(table) // _SAMPLED_ROWS]
    if line is None and _line(some, _by_distance(some)) is not None:
        return _line(table, _by_distance(table))
    return line


def _line(table: Array, order: Array) -> _Line | None:
    lanes, ends, done = table.shape[1], [], 0
    while done < lanes:
        watch.check()
        # Most games fail within their first few experiments.
        stop = min(lanes, done + min(done + 4, 1 + _STEPS_AT_ONCE // len(order)))
        for labels in table[order, done:stop].T:
            last = np.append(np.flatnonzero(labels[1:] != labels[:-1]), len(order) - 1)
            if len(last) > len(set(labels[last].tolist())):
                return None
            ends.append(last + 1)
        done = stop
    firsts = np.cumsum([0, *map(len, ends)]).astype(np.int32)
    return _Line(order, firsts, np.concatenate(ends).astype(np.int32))


def _rules_by_run(
    engine: TableEngine, secrets: Array, line: _Line, is_stopped: Callable[[], bool]
) -> tuple[Array, Array] | None:
    """The different sets of experiments that LATER leaves, and each run's; None if too many."""
    ids, rules = engine.whole.ids, engine.rules
    if rules is None:
        return np.ones((1, len(ids)), bool), np.zeros(len(secrets), int)
    numbers: dict[bytes, int] = {}
    sets, by_run = list[Array](), []
    for lane, secret in zip(line.lanes.tolist(), secrets.tolist(), strict=True):
        left = np.zeros(len(ids), bool)
        left[rules.available(lane, secret, ids)] = True
        by_run.append(numbers.setdefault(np.packbits(left).tobytes(), len(numbers)))
        sets += [left] * (len(numbers) > len(sets))
        if len(sets) * len(secrets) > MOST_EFFECTS or is_stopped():
            return None
    return np.array(sets), np.array(by_run)


def _effects(engine: TableEngine, line: _Line, is_stopped: Callable[[], bool]) -> Array | None:
    """For each public state and run: the cost, the next state, whether it may end a play, and
    whether it is final."""
    referee, ids, lanes = engine.referee, engine.whole.ids, line.lanes
    # One secret stands for each run.
    secrets = line.order[line.starts]
    by_run = _rules_by_run(engine, secrets, line, is_stopped)
    if by_run is None:
        return None
    sets, set_of = by_run

    @cache
    def outcomes(cells: State, lane: int) -> list[tuple[int, State, bool]]:
        parts = referee.outcomes(secrets[line.firsts[lane] : line.firsts[lane + 1]], cells, lane)
        return [(cost, after, final) for _, _, final, _, cost, after in parts]

    states = [(engine.game.start, np.ones(len(ids), bool))]
    numbers = {(engine.game.start, states[0][1].tobytes()): 0}
    found = []
    for cells, left in states:
        allowed = referee.available(cells, ids[left])
        runs = np.flatnonzero(np.isin(lanes, allowed))
        own = [each for lane in allowed.tolist() for each in outcomes(cells, lane)]
        steps = list(zip([after for _, after, _ in own], set_of[runs].tolist(), strict=True))
        reached = dict.fromkeys(steps, 0)
        for after, kept in reached:
            still = left & sets[kept]
            reached[after, kept] = numbers.setdefault((after, still.tobytes()), len(states))
            states += [(after, still)] * (len(numbers) > len(states))
            if len(states) * len(line.ends) > MOST_EFFECTS or is_stopped():
                return None
        effects = np.full((len(line.ends), 4), -1, np.int64)
        effects[runs, 0], effects[runs, 3] = [each[0] for each in own], [each[2] for each in own]
        effects[runs, 1] = list(map(reached.__getitem__, steps))
        effects[runs, 2] = effects[runs, 3] | (not referee.must_finish)
        found.append(effects)
    return np.array(found)


def _known(engine: TableEngine, order: Array) -> Array:
    """For each start, the end of the longest interval on which the goal is known."""
    known, hi = np.arange(1, len(order) + 1, dtype=np.int32), 1
    for lo in range(len(order) if engine.goal else 0):
        hi = max(hi, lo + 1)
        while hi < len(order) and engine.referee.over(order[lo : hi + 1], True):
            hi += 1
        known[lo] = hi
    return known


def _slides(line: _Line, effects: Array, known: Array) -> bool:
    """Whether each interval can be split in every way that the one after it can."""
    n = len(known)
    if (np.minimum(known[:-1], n - 1) + 1 < known[1:]).any():
        return False
    lanes, starts, ends = line.lanes, line.starts, line.ends

    def splits(rows: Array, lo: int) -> set[bytes]:
        hi = lo + n - 1
        kept = (lo < ends) & (starts < hi) & (rows[:, 1] >= 0)
        text = np.column_stack([ends.clip(max=hi) - lo, rows])[kept].astype(np.int64).tobytes()
        cuts = _RUN_BYTES * np.append(np.flatnonzero(np.diff(lanes[kept], prepend=-1)), kept.sum())
        return {
            text[start:end] for start, end in pairwise(cuts.tolist()) if end - start > _RUN_BYTES
        }

    return all(splits(rows, 1) <= splits(rows, 0) for rows in effects)


def _plan(
    root: TableKnowledge,
    solver: Intervals,
    line: _Line,
    effects: Array,
    known: Array,
    first: int | None,
) -> Plan | None:
    n = root.count
    steps, costs, moves = np.full(n, -1, np.int32), np.zeros(n, np.int64), []
    pending = [(0, 0, n, 0, 0, 0)]
    while pending:
        state, lo, hi, step, cost, idle = pending.pop()
        lane = solver.move(state, lo, hi) if step or first is None else first
        if lane < 0:
            return None
        moves.append((line.order[lo:hi].min(), hi - lo, lane, idle))
        for run, start, end in line.runs(lane):
            start, end = max(lo, start), min(hi, end)
            own, after, ends, _ = effects[state, run].tolist()
            if start < end and ends and end <= known[start]:
                steps[line.order[start:end]], costs[line.order[start:end]] = step + 1, cost + own
            elif start < end:
                waited = idle + 1 if end - start == hi - lo else 0
                pending.append((after, start, end, step + 1, cost + own, waited))
    played = PlayedSubtrees(steps, costs, np.array(moves, np.int32)[1:])
    return Plan.opening(root, root.engine.whole.batch[moves[0][2]], played)


def open_solver(job: Job) -> ByIntervals:
    engine, n = job.root.engine, job.root.count
    line = None if engine.classes or engine.referee.splits_labels or n < 2 else _find_line(engine)
    if line is None:
        raise Declined("the outcomes are not intervals of the secrets")

    def is_stopped() -> bool:
        job.on_tick()
        return job.is_stopped

    try:
        effects = _effects(engine, line, is_stopped)
    except InputError:
        # The fault may lie where no play goes; the general search will meet it if not.
        raise Declined("in some state, a NEXT or COST leaves its range") from None
    if effects is None:
        raise Declined("the states are too many")
    return ByIntervals(job, line, effects)


class ByIntervals(Solver):
    """It leaves the depth aside. If its strategy is too deep, it has still shown a lower bound."""

    def __init__(self, job: Job, line: _Line, effects: Array) -> None:
        super().__init__(job)
        self.patience = TUNING.intervals_patience
        engine, task, n = job.root.engine, job.task, job.root.count
        self._line, self._effects, self._known = line, effects, _known(engine, line.order)
        self._units = units = units_of(engine.secrets, task.objective)
        by_length = units.weights is None and _slides(line, effects, self._known)
        values = len(effects) * (n if by_length else n * n)
        steps = values * len(line.ends) // (1 if by_length else 6)
        size = values << (4 if units.is_long else 3)
        if steps > min(job.budget, MOST_STEPS) or size > max(job.limits.cache_bytes, SMALL_BYTES):
            raise Declined("the intervals are too many for the time, or for `--memory`")
        weights = [1] * n if units.weights is None else units.weights[line.order].tolist()
        self._kernel = Intervals(
            line.firsts,
            line.ends,
            effects,
            self._known,
            below=as_totals(list(accumulate(weights, initial=0))),
            objective=task.objective,
            by_length=by_length,
            consistent=task.consistent and job.game.has_finals,
            is_long=units.is_long,
        )
        size = 1 + _STEPS_AT_ONCE // effects[..., 0].size
        starts = [0] if by_length else range(n - 1, -1, -1)
        # Intervals from one start to some ends. Those within them come first.
        self._batches = (
            (lo, hi, min(n, hi + size - 1)) for lo in starts for hi in range(lo + 1, n + 1, size)
        )
        self._steps_each = steps // (n if by_length else n * (n + 1) // 2) + 1
        self._work, self._is_done, self._stop = 0, False, np.zeros(1, np.int32)

    @property
    def work(self) -> int:
        return self._work

    def advance(self, limit: int) -> bool:
        def fill() -> None:
            for lo, first, last in self._batches:
                self._kernel.fill(lo, first, last)
                self._work += (last + 1 - first) * self._steps_each
                if self._stop[0] or self._work >= limit:
                    return
            self._is_done = True

        self.job.run([fill], self._stop)
        if self._is_done:
            self._conclude()
        return not self._is_done

    def _conclude(self) -> None:
        job, kernel, root = self.job, self._kernel, self.job.root
        first = None if job.task.first is None else root.engine.whole.batch.number(job.task.first)
        bound = kernel.value(0, 0, root.count) if first is None else kernel.opening(first)
        job.raise_lower(inf if bound >= IMPOSSIBLE else self._units.true(bound))
        if bound < IMPOSSIBLE:
            plan = _plan(root, kernel, self._line, self._effects, self._known, first)
            if plan is not None:
                job.offer(plan)

    def stats(self) -> Mapping[str, int]:
        return {INTERVALS: int(self._is_done)}
