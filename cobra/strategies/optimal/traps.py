"""Shows that no strategy is sure to end, where plays can go round in a circle.

A search with a bound on the cost never finds that out. So this lists all the sets of hidden values
that plays can reach, and marks those from which some move leads only to marked ones.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from math import inf

from cobra.engine.beliefs.belief import Belief, Branch
from cobra.strategies.optimal.job import Job
from cobra.strategies.optimal.method import Declined, Solver

# One move takes as long as this many steps of a compiled search, and each hidden value as these.
MOVE_STEPS, HIDDEN_STEPS = 20_000, 500
# About what a move takes while it waits for its parts.
MOVE_BYTES = 600


def open_solver(job: Job) -> Traps:
    if job.task.may_fail or job.upper < inf:
        raise Declined("some strategy is known to exist")
    return Traps(job)


class Traps(Solver):
    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self._work, self._steps = 0, self._each_move()
        # The beliefs from which some strategy is sure to end. A proof reads them.
        self.won: set[Belief | None] = set()

    @property
    def work(self) -> int:
        return self._work

    def advance(self, limit: int) -> bool:
        for work in self._steps:
            self._work += work
            self.job.check()
            if self.job.upper < inf or self._work >= limit:
                return self.job.upper == inf
        return False

    def _moves(self, belief: Belief, is_first: bool) -> Iterator[list[Branch]]:
        job, first = self.job, self.job.task.first if is_first else None
        consistent = job.task.consistent and job.game.has_finals and first is None
        for number, branches in job.beliefs.moves(belief, consistent):
            if first is None or number == job.beliefs.number(first):
                yield branches

    def _each_move(self) -> Iterator[int]:
        """The start is kept apart, as None, since its first move may be prescribed."""
        job, root = self.job, self.job.beliefs.start(weighted=False)
        pending: list[Belief | None] = [None]
        won = self.won
        # For each belief, the moves that wait for it: their owner, and the parts that are not won.
        waiting = defaultdict[Belief | None, list[tuple[Belief | None, set[Belief | None]]]](list)
        moves = 0
        for owner in pending:  # the list grows as it is read
            for branches in self._moves(owner or root, owner is None):
                moves += 1
                if moves * MOVE_BYTES > max(job.limits.cache_bytes, 2**24):
                    raise Declined("the beliefs are too many for `--memory`")
                parts: set[Belief | None] = {b.after for b in branches if not b.after.over}
                parts -= won
                for part in parts:
                    pending += [part] * (part not in waiting)
                    waiting[part].append((owner, parts))
                fresh = [] if parts else [owner]
                for belief in fresh:  # likewise
                    won.add(belief)
                    for other, left in waiting[belief]:
                        left.discard(belief)
                        fresh += [other] * (not left and other not in won)
                if None in won:
                    return
                yield MOVE_STEPS + HIDDEN_STEPS * len((owner or root).hidden)
        job.raise_lower(inf)
