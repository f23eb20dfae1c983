"""The least worst case against a liar, in any game whose secrets can be listed.

It asks whether a position can be won within a cost. Berlekamp's volume bounds each position, and
each answer to an experiment, so most are ruled out without a search.
"""

from __future__ import annotations

from functools import lru_cache
from math import gcd, inf

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.choice import LIES, choose_engine
from cobra.engine.counting import volume
from cobra.engine.counting.volume import Counts
from cobra.engine.findings import unsolvable
from cobra.engine.lies.listed import ListedLies
from cobra.engine.lies.table import State
from cobra.kernels.contests import liar as kernel
from cobra.model.experiment import Experiment, Reading
from cobra.recursion import Call, run
from cobra.strategies.liar.graph import NODE_BYTES, GraphNode, grown, leaf
from cobra.strategies.optimal.against_liar import LiarSolver, options_for
from cobra.strategies.optimal.job import Job
from cobra.strategies.optimal.method import Declined

# About what an entry of a cache takes beside its state.
ENTRY_BYTES = 200
# No bound is worked out for a play of more questions than this.
MOST_BOUNDED = 1000
# Outcomes are seldom equally likely, so evenness is judged as if there were no more than these.
EVEN_ANSWERS = 4


def open_solver(job: Job) -> Lies:
    options = options_for(job)
    if choose_engine(job.game, options) is not LIES:
        raise Declined("the secrets are counted, not listed")
    return Lies(job, ListedLies.initial(job.game, options, by_finals=job.task.consistent))


@lru_cache(maxsize=1 << 16)
def _may_win(counts: Counts, questions: int, parts: int) -> bool:
    """No experiment splits fewer secrets into more parts than the most for these."""
    return questions > MOST_BOUNDED or volume.within_bounds(counts, questions, max(parts, 2))


@lru_cache(maxsize=1 << 14)
def _gains(counts: Counts, questions: int, answers: int) -> Array:
    """The bounds on each answer, for `kernel.promising`, as shares of the volume that there is."""
    lies, price, rows = len(counts) - 1, volume.lie_price(answers), []
    for fewer in range(max(volume.rank(counts, price), 0) + 1 if questions <= MOST_BOUNDED else 0):
        left = questions - 1 - price * fewer
        room = answers**left - volume.volume(counts[fewer + 1 :], left, answers)
        sizes = (*(0,) * fewer, *volume.spheres(left, lies - fewer, answers), room)
        rows.append([size / answers**left for size in sizes])
    answers = min(answers, EVEN_ANSWERS)
    left = volume.character(counts, answers) - 1
    rows.append([size / answers**left for size in (*volume.spheres(left, lies, answers), 0)])
    return np.array(rows)


class Lies(LiarSolver):
    def __init__(self, job: Job, start: ListedLies) -> None:
        super().__init__(job, start)
        self._start, self._costs = start, [kind.cost for kind in job.game.types]
        self._cheapest = min(self._costs)
        self._best: GraphNode | int | None = None
        self._won: dict[State, GraphNode] = {}
        # The greatest cost that is too little, for a state and a limit on depth.
        self._lost: dict[tuple[State, int | None], int] = {}
        self._won_bytes = self._lost_bytes = 0
        job.raise_lower(start.lower_bound(job.task.objective))

    def advance(self, limit: int) -> bool:
        """Find any strategy, and then halve the gap between the bounds."""
        job, unit = self.job, gcd(*self._costs)
        # Each experiment that splits the secrets costs one of them a lie, or its place.
        ample = 1 + sum((lies + 1) * count for lies, count in enumerate(self._start.counts))
        if not self._decide(ample * max(self._costs)):
            job.raise_lower(inf)
        while not job.is_settled:
            cost = int(min((job.lower + job.upper) // (2 * unit) * unit, job.upper - unit))
            if not self._decide(cost):
                job.raise_lower(cost + unit)
        return False

    def _decide(self, cost: int) -> bool:
        start, first, depth = self._start, self.job.task.first, self.job.task.max_depth
        found = run(
            self._play(start, first, None, cost, depth) if first else self._win(start, cost, depth)
        )
        if found is not None:
            self._best = found
            self.job.promise(found.cost if isinstance(found, GraphNode) else 0)
        return found is not None

    def finish(self) -> None:
        if self._best is not None:
            self.job.offer(grown(self._start, self._best))

    def _win(self, known: ListedLies, cost: int, depth: int | None) -> Call[GraphNode | int | None]:
        """A strategy that keeps within the cost and the depth; None if there is none."""
        if cost < 0 or (depth is not None and depth < 0):
            return None
        if known.count == 1:
            return leaf(known)
        node = self._won.get(known.key)
        if node is not None and node.cost <= cost and (depth is None or node.depth <= depth):
            return node
        questions = cost // self._cheapest
        if depth is not None and depth >= questions:
            depth = None
        if self._lost.get((known.key, depth), -1) >= cost:
            return None
        questions, counts = questions if depth is None else depth, known.counts
        if not _may_win(counts, questions, (known.wider or known.choices).parts):
            return None
        self.tick(self._won_bytes)
        if not len(known.choices.ids):
            raise unsolvable(known.game, known.witnesses())
        node = None
        if _may_win(counts, questions, known.choices.parts):
            node = yield self._first_win(known, questions, cost, depth)
        self._remember(known.key, cost, depth, node)
        return node

    def _first_win(
        self, known: ListedLies, questions: int, cost: int, depth: int | None
    ) -> Call[GraphNode | None]:
        """The first try mostly wins, so the dearer ways to prune wait until it has failed."""
        state, batch, rows, ids, _, parts = known.choices
        counts, consistent = known.counts, self.job.task.consistent
        places = kernel.promising(state, rows, _gains(counts, questions, parts), known.table.labels)
        if consistent:
            places = places[(rows[places] < known.table.engine.labels.finals).any(axis=1)]
        if not len(places):
            return None
        place, others = int(places[0]), places[1:]
        node = yield from self._play(known, batch[int(ids[place])], place, cost, depth)
        if node is not None or not len(others):
            return node
        # The translation bound (see `lie_price`), on the position itself rather than its volume.
        if not consistent and volume.rank(counts, 2) > 0:
            easier = self._win(known.translated(), cost - 2 * self._cheapest, None)
            if (yield easier) is None:
                return None
        if (firsts := known.representatives()) is not None:
            others = others[np.isin(ids[others], firsts)]
        for place, number in zip(others.tolist(), ids[others].tolist(), strict=True):
            if node := (yield from self._play(known, batch[number], place, cost, depth)):
                break
        return node

    def _play(
        self, known: ListedLies, move: Experiment, place: int | None, cost: int, depth: int | None
    ) -> Call[GraphNode | None]:
        """As `_win`, starting with this move, which may have a place among the choices."""
        cost, depth = cost - move.type.cost, None if depth is None else depth - 1
        branches: dict[Reading | None, GraphNode | int] = {}
        for reading, part in known.outcomes(move, place):
            child = yield from self._win(part, cost, depth)
            if child is None:
                return None
            branches[reading] = child
        return GraphNode(move, branches)

    def _remember(self, state: State, cost: int, depth: int | None, node: GraphNode | None) -> None:
        if node is not None:
            self._won[state] = node
            self._won_bytes += NODE_BYTES + len(state)
            return
        if self._won_bytes + self._lost_bytes > self.memory:
            self._lost.clear()
            self._lost_bytes = 0
        self._lost[state, depth] = cost
        self._lost_bytes += ENTRY_BYTES + len(state)
