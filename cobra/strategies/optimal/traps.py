"""Shows that no strategy is sure to end, where plays can go round in a circle.

A search with a bound on the cost never finds that out. So this lists all the sets of hidden values
that plays can reach, and marks those from which some move leads only to marked ones.

On average, it is enough that a play ends with probability 1, as the search for a thing that is
sometimes overlooked does. That has no finite plan, but neither is it impossible.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from math import inf

from cobra.engine.beliefs.belief import Belief, Branch
from cobra.strategies.optimal.job import Job
from cobra.strategies.optimal.method import Declined, Solver

# One move takes as long as this many steps of a compiled search, and each hidden value as these.
MOVE_STEPS, HIDDEN_STEPS = 20_000, 500
# About what a move takes while it waits for its parts.
MOVE_BYTES = 600
LINKS_PER_MOVE = 4

Moves = Mapping[Belief | None, list[list[Branch]]]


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
        self._is_endless = False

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

    def facts(self) -> list[tuple[str, str]]:
        advice = "some end with probability 1, but have no limit; give --max-depth and --penalty"
        return [("plays", advice)] * self._is_endless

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
        moves, task = 0, job.task
        may_be_endless = task.objective.adds and task.max_depth is None
        every_move = defaultdict[Belief | None, list[list[Branch]]](list)
        for owner in pending:  # the list grows as it is read
            for branches in self._moves(owner or root, owner is None):
                moves += 1
                if moves * MOVE_BYTES > max(job.limits.cache_bytes, 2**24):
                    raise Declined("the beliefs are too many for `--memory`")
                if may_be_endless:
                    every_move[owner].append(branches)
                    moves += len((owner or root).hidden) // LINKS_PER_MOVE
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
        hopeful = {owner: own for owner, own in every_move.items() if owner not in won}
        while None in hopeful:
            ending = self._may_end(hopeful)
            kept = {o: own for o, own in hopeful.items() if ending[o] == set((o or root).hidden)}
            if len(kept) == len(hopeful):
                self._is_endless = True
                return
            hopeful = kept
            yield moves * HIDDEN_STEPS
        job.raise_lower(inf)

    def _may_end(self, hopeful: Moves) -> Mapping[Belief | None, set[int]]:
        """For each belief, the hidden values whose play has a chance to end, by moves that risk no
        belief but the hopeful and the won. If all have one, making such moves at random ends it."""
        sources = defaultdict[tuple[Belief, int], list[tuple[Belief | None, int]]](list)
        found: list[tuple[Belief | None, int]] = []
        for owner, own in hopeful.items():
            self.job.check()
            for branches in own:
                left = [b for b in branches if not (b.after.over or b.after in self.won)]
                if all(branch.after in hopeful for branch in left):
                    for branch, (before, then) in ((b, link) for b in branches for link in b.links):
                        into = sources[branch.after, then] if branch in left else found
                        into.append((owner, before))
        ending = defaultdict[Belief | None, set[int]](set)
        for owner, hidden in found:  # the list grows as it is read
            if hidden not in ending[owner]:
                ending[owner].add(hidden)
                found += sources.get((owner, hidden), []) if owner else []
        return ending
