"""The least worst case of a game whose goal is a value, and whose questions have two answers."""

from __future__ import annotations

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.table.knowledge import TableKnowledge
from cobra.kernels.search.problem import NO_WORK_LIMIT
from cobra.kernels.shallow.cores import Cores
from cobra.strategies.optimal.problem import Setup
from cobra.strategies.optimal.shallow import Shallow, has_cores, has_little_symmetry
from cobra.strategies.optimal.shortcuts import YES_NO
from cobra.strategies.plan import Plan
from cobra.strategies.solution import Task

# Past these the general search is left to it. It bounds many values better, by counting them.
MOST_VALUES = 64
MOST_CELLS = 2**26
CACHE_BYTES = 2**26


class ByYesOrNo(Shallow):
    shortcut = YES_NO
    deepest = 256

    def __init__(
        self, root: TableKnowledge, answers: Array, values: Array, memory: int, stop: Array
    ) -> None:
        super().__init__(root, stop)
        # The kernel's last step is quick if the first few rows already differ in their values.
        self._secrets = np.argsort(np.arange(root.count) * 0x9E3779B1 % 2**32)
        answers = answers[self._secrets]
        self._lanes = np.sort(np.unique(np.packbits(answers, axis=0), True, axis=1)[1])
        self._answers = answers[:, self._lanes]
        self._cores = Cores(self._answers, values[self._secrets], self.deepest, memory, stop)

    @classmethod
    def of(cls, root: TableKnowledge, task: Task, setup: Setup, memory: int) -> ByYesOrNo | None:
        """None for another kind of game."""
        engine, goal = root.engine, root.engine.goal
        if goal is None or goal.answers is not None or goal.count > MOST_VALUES:
            return None
        if root.game.must_finish or task.first is not None:
            return None
        if not has_cores(root) or engine.cells > MOST_CELLS:
            return None
        labels = engine.store()[:, : len(engine.whole.ids)]
        least, most = labels.min(axis=0), labels.max(axis=0)
        if ((labels != least) & (labels != most)).any():
            return None
        shallow = cls(root, labels != labels[0], goal.values, min(CACHE_BYTES, memory), setup.stop)
        return shallow if has_little_symmetry(root, len(shallow._lanes)) else None

    @property
    def work(self) -> int:
        return self._cores.work

    def _fits(self, depth: int, most_work: int) -> bool | None:
        return self._cores.fits(np.arange(self.root.count), depth, most_work)

    def _plan(self, deepest: int) -> Plan | None:
        steps, moves = np.zeros(self.root.count, np.int32), []
        pending = [(np.arange(self.root.count), deepest, 0)]
        while pending:
            rows, depth, step = pending.pop()
            if not self._cores.fits(rows, depth, NO_WORK_LIMIT):
                return None
            secrets, question = self._secrets[rows], self._cores.question
            if question < 0:
                steps[secrets] = step
                continue
            yes = self._answers[rows, question]
            if yes.all() or not yes.any():
                pending.append((rows, depth - 1, step))
                continue
            moves.append((secrets.min(), len(rows), self._lanes[question], 0))
            pending += [(rows[yes], depth - 1, step + 1), (rows[~yes], depth - 1, step + 1)]
        return self._played(steps, moves)
