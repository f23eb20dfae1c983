"""What the two searches by cores share. All experiments cost the same, so a cost is a depth."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.table.greedy import PlayedSubtrees
from cobra.model.numbers import exact
from cobra.strategies.optimal.job import Job
from cobra.strategies.optimal.method import Declined, WorstCaseSolver
from cobra.strategies.optimal.start import counting_bound
from cobra.strategies.plan import Plan
from cobra.tuning import TUNING


def decline_without_cores(job: Job) -> None:
    """A core needs that a set is never harder than one that holds it."""
    engine, game = job.root.engine, job.game
    costs = {kind.cost for kind in game.types}
    if job.task.objective.adds:
        raise Declined("it needs `--objective worst`")
    if job.task.consistent and game.has_finals:
        raise Declined("with `--consistent`, a subset may be harder than its set")
    if engine.classes or engine.referee.has_effects or game.has_rules:
        raise Declined("it needs listed experiments, and no STATE, LATER or COST that varies")
    if len(costs) > 1 or 0 in costs:
        raise Declined("it needs one positive cost for all experiments")


def decline_with_symmetry(job: Job, experiments: int) -> None:
    from cobra.engine.symmetry.summary import summarise

    if job.options.symmetry and experiments > TUNING.cores_symmetry * summarise(job.root).distinct:
        raise Declined("the game has much symmetry, which it cannot use")


class Shallow(WorstCaseSolver):
    name: str
    deepest: int

    def __init__(self, job: Job, guesses: Array | None = None) -> None:
        """`guesses` has each secret's final experiment, if a play must end on it."""
        self._cost = job.game.types[0].cost
        super().__init__(job, exact(self._cost, job.game.cost_scale))
        engine, first = job.root.engine, job.task.first
        self._labels, self._guesses = engine.store(), guesses
        self._first = None if first is None else engine.whole.batch.number(first)
        self._stop, self._answers_found = np.zeros(1, np.int32), 0
        job.raise_lower(counting_bound(job.root, job.task))

    @abstractmethod
    def _fits(self, members: Array, depth: int, limit: int) -> bool | None:
        """Whether so many experiments can make the goal known. None if it is stopped."""

    @abstractmethod
    def _move(self, members: Array, depth: int) -> tuple[int, int] | None:
        """For a depth that fits: an experiment that splits them, and the depth left after it."""

    @property
    def ample(self) -> int:
        depth = self.job.task.max_depth
        return self.deepest if depth is None else min(depth, self.deepest)

    def stats(self) -> Mapping[str, int]:
        return {self.name: self._answers_found}

    def decide(self, cost: int, limit: int) -> bool | None:
        # The last experiment of the longest play leaves two secrets alone, and guesses one at most.
        # So guessing takes just one experiment more than telling the secrets apart.
        depth, answers = cost - (self._guesses is not None), list[bool | None]()

        def search() -> None:
            fits = self._all_fit(depth, limit)
            plan = self._plan(depth) if fits else None
            if plan is not None:
                self.job.offer(plan)
            answers.append(None if fits and plan is None else fits)

        self.job.run([search], self._stop)
        self._answers_found += answers[0] is not None
        return answers[0]

    def _parts(self, members: Array, experiment: int) -> list[Array]:
        labels = self._labels[members, experiment]
        order = np.argsort(labels, kind="stable")
        return np.split(members[order], np.flatnonzero(np.diff(labels[order])) + 1)

    def _is_known(self, members: Array) -> bool:
        return len(members) == 1 or self.job.root.engine.referee.over(members, True)

    def _all_fit(self, depth: int, limit: int) -> bool | None:
        everyone = self.job.root.engine.everyone
        if depth < 1:
            return False
        if self._first is None:
            return self._fits(everyone, depth, limit)
        parts = [part for part in self._parts(everyone, self._first) if not self._is_known(part)]
        if any(self._fits(part, depth - 1, -1) is False for part in parts):
            return False  # by a core that is known already
        for part in sorted(parts, key=len, reverse=True):
            if not (fits := self._fits(part, depth - 1, limit)):
                return fits
        return True

    def _plan(self, depth: int) -> Plan | None:
        """None if it is stopped."""
        root, guesses = self.job.root, self._guesses
        steps, moves = np.zeros(root.count, np.int32), []
        pending = [(root.engine.everyone, depth, 1)]
        while pending:
            members, depth, step = pending.pop()
            is_given = step == 1 and self._first is not None
            move = (self._first, depth - 1) if is_given else self._move(members, depth)
            if move is None:
                return None
            experiment, left = move
            assert experiment is not None
            idle = int(step > 1 and len(members) == root.count)
            moves.append((members[0], len(members), experiment, idle))
            for part in self._parts(members, experiment):
                if not self._is_known(part):
                    pending.append((part, left, step + 1))
                    continue
                steps[part] = step
                if guesses is not None and guesses[part[0]] != experiment:
                    steps[part] += 1
                    moves.append((part[0], 1, guesses[part[0]], 0))
        played = PlayedSubtrees(
            steps, steps.astype(np.int64) * self._cost, np.array(moves, np.int32)[1:]
        )
        return Plan.opening(root, root.engine.whole.batch[moves[0][2]], played)
