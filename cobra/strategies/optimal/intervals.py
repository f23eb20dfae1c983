"""Solves games whose every outcome is an interval of the secrets, in some order.

Positions are then few enough to go through them all. If moving an interval along the line brings
no new way to split it, equal lengths have equal sub-tables, and one value serves for each length.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.table.engine import TableEngine
from cobra.engine.table.greedy import Played
from cobra.engine.table.knowledge import TableKnowledge
from cobra.errors import InputError
from cobra.kernels.base.totals import IMPOSSIBLE, as_totals
from cobra.kernels.search.intervals import Intervals
from cobra.model.experiment import State
from cobra.strategies.optimal.units import Units
from cobra.strategies.plan import Plan
from cobra.strategies.solution import Task

# Past these the general search is left to it: runs in all states, values kept, and steps taken.
MOST_EFFECTS = 2**19
MOST_VALUES = 2**26
MOST_STEPS = 2**34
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
    played = Played(steps, costs, np.array(moves, np.int32)[1:])
    return Plan.opening(root, root.engine.whole.batch[moves[0][2]], played)


def solve_by_intervals(
    root: TableKnowledge, goal: Task, units: Units, most_steps: int, is_stopped: Callable[[], bool]
) -> tuple[int, Plan | None] | None:
    """A lower bound, and a plan that nearly always meets it. None for another kind of game."""
    engine, n, worst = root.engine, root.count, goal.objective == "worst"
    line = None if engine.classes or engine.referee.splits_labels or n < 2 else _find_line(engine)
    try:
        effects = line and _effects(engine, line, is_stopped)
    except InputError:
        return None  # the fault may lie where no play goes; the search will meet it if not
    if line is None or effects is None:
        return None
    weights, known = units.weights, _known(engine, line.order)
    by_length = weights is None and _slides(line, effects, known)
    values = len(effects) * (n if by_length else n * n)
    steps = values * len(line.ends) // (1 if by_length else 6)
    if values > MOST_VALUES or steps > min(most_steps, MOST_STEPS):
        return None
    consistent = goal.consistent and root.game.has_finals
    each = [1] * n if weights is None else weights[line.order].tolist()
    below = as_totals(list(accumulate(each, initial=0)))
    solver = Intervals(
        line.firsts, line.ends, effects, known, below, worst, by_length, consistent, units.is_long
    )
    batch = 1 + _STEPS_AT_ONCE // effects[..., 0].size
    for lo in [0] if by_length else range(n - 1, -1, -1):
        for hi in range(lo + 1, n + 1, batch):
            if is_stopped():
                return None
            solver.fill(lo, hi, min(n, hi + batch - 1))
    first = None if goal.first is None else engine.whole.batch.number(goal.first)
    bound = solver.value(0, 0, n) if first is None else solver.opening(first)
    return bound, None if bound >= IMPOSSIBLE else _plan(root, solver, line, effects, known, first)
