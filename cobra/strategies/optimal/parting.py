"""The least worst case of a game with many experiments, in which all secrets must be told apart."""

from __future__ import annotations

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.table.knowledge import TableKnowledge
from cobra.kernels.search.problem import NO_WORK_LIMIT, Ending
from cobra.kernels.shallow.parting import Parting
from cobra.strategies.optimal.problem import Setup
from cobra.strategies.optimal.shallow import Shallow, has_cores, has_little_symmetry
from cobra.strategies.optimal.shortcuts import CORES
from cobra.strategies.plan import Plan
from cobra.strategies.solution import Task

# With fewer experiments a core rules out too few, and with fewer outcomes counting bounds better.
LEAST_EXPERIMENTS = 256
LEAST_LABELS = 8


class ByParting(Shallow):
    """If secrets must be guessed, that takes just one experiment more than telling them apart:
    the last experiment of the longest play leaves two of them alone, and guesses one at most."""

    shortcut = CORES
    deepest = 32
    patience = 2**29

    def __init__(self, root: TableKnowledge, setup: Setup, first: int | None, memory: int) -> None:
        super().__init__(root, setup.stop)
        self._first, self._labels = first, root.engine.store()
        self._guesses = setup.finishing.finishers if root.game.must_finish else None
        self._guessing = int(root.game.must_finish)
        table = root.engine.whole.table
        self._kernel = Parting(
            self._labels,
            table.experiments,
            table.labels,
            self._guesses,
            self.deepest,
            memory,
            setup.stop,
        )

    @classmethod
    def of(cls, root: TableKnowledge, goal: Task, setup: Setup, memory: int) -> ByParting | None:
        """None for another kind of game. The greedy start has shown that it can be solved."""
        batch, table, _ = root.engine.whole
        first = None if goal.first is None else batch.number(goal.first)
        if setup.finishing.ending not in (Ending.WHEN_ALONE, Ending.ON_ANY_GUESS):
            return None
        if table.wide or table.experiments < LEAST_EXPERIMENTS or table.labels < LEAST_LABELS:
            return None
        if not has_cores(root) or root.count < 2 or (goal.first is not None and first is None):
            return None
        suits = has_little_symmetry(root, table.experiments)
        return cls(root, setup, first, memory) if suits else None

    @property
    def work(self) -> int:
        return self._kernel.work

    def _parts(self, members: Array, experiment: int) -> list[Array]:
        labels = self._labels[members, experiment]
        order = np.argsort(labels, kind="stable")
        return np.split(members[order], np.flatnonzero(np.diff(labels[order])) + 1)

    def _fits(self, depth: int, most_work: int) -> bool | None:
        everyone, left = self.root.engine.everyone, depth - self._guessing
        if self._first is None or left < 1:
            return self._kernel.fits(everyone, left, most_work)
        parts = [part for part in self._parts(everyone, self._first) if len(part) > 1]
        if any(self._kernel.fits(part, left - 1, -1) is False for part in parts):
            return False  # by a core that is known already
        for part in sorted(parts, key=len, reverse=True):
            if not (fits := self._kernel.fits(part, left - 1, most_work)):
                return fits
        return True

    def _plan(self, deepest: int) -> Plan | None:
        steps, moves = np.zeros(self.root.count, np.int32), []
        pending = [(self.root.engine.everyone, 1)]
        while pending:
            members, step = pending.pop()
            if step == 1 and self._first is not None:
                experiment = self._first
            elif self._kernel.fits(members, deepest - self._guessing - step + 1, NO_WORK_LIMIT):
                experiment = self._kernel.experiment
            else:
                return None
            idle = int(step > 1 and len(members) == self.root.count)
            moves.append((members[0], len(members), experiment, idle))
            for part in self._parts(members, experiment):
                if len(part) > 1:
                    pending.append((part, step + 1))
                    continue
                steps[part[0]] = step
                if self._guesses is not None and self._guesses[part[0]] != experiment:
                    steps[part[0]] += 1
                    moves.append((part[0], 1, self._guesses[part[0]], 0))
        return self._played(steps, moves)
