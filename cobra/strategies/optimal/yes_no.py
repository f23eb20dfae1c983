"""The least worst case of a game whose goal is a value, and whose questions have two answers.

When some rows need more than a given depth, the search returns a *core*: those of them that caused
the failure. A question that leaves a core in one part needs a further level.
"""

from __future__ import annotations

import numpy as np

from cobra.engine.arrays import Array
from cobra.kernels.search.problem import NO_WORK_LIMIT
from cobra.kernels.shallow.yes_no import YesNoSearch
from cobra.strategies.optimal.job import Job
from cobra.strategies.optimal.method import Declined
from cobra.strategies.optimal.shallow import Shallow, decline_with_symmetry, decline_without_cores
from cobra.strategies.optimal.shortcuts import YES_NO
from cobra.tuning import TUNING

# Past these the general search is left to it. It bounds many values better, by counting them.
MOST_VALUES = 64
MOST_CELLS = 2**26
CACHE_BYTES = 2**26


def open_solver(job: Job) -> ByYesOrNo:
    decline_without_cores(job)
    engine, goal = job.root.engine, job.root.engine.goal
    if goal is None or goal.answers is not None or goal.count > MOST_VALUES:
        raise Declined(f"it needs a GOAL of at most {MOST_VALUES} values")
    if job.game.must_finish:
        raise Declined("it knows no FINAL")
    if engine.cells > MOST_CELLS:
        raise Declined(f"the table has more than {MOST_CELLS:,} cells")
    labels = engine.store()[:, : len(engine.whole.ids)]
    least, most = labels.min(axis=0), labels.max(axis=0)
    if ((labels != least) & (labels != most)).any():
        raise Declined("some experiment has more than two outcomes")
    answers = labels != labels[0]
    questions = np.sort(np.unique(np.packbits(answers, axis=0), True, axis=1)[1])
    decline_with_symmetry(job, len(questions))
    return ByYesOrNo(job, answers[:, questions], questions, goal.values)


class ByYesOrNo(Shallow):
    name, deepest = YES_NO, 256

    def __init__(self, job: Job, answers: Array, questions: Array, values: Array) -> None:
        """`answers` has a column for each of the `questions`, which are experiments that differ."""
        super().__init__(job)
        self.patience = TUNING.yes_no_patience
        # The kernel's last step is quick if the first few rows already differ in their values.
        order = np.argsort(np.arange(len(values)) * 0x9E3779B1 % 2**32)
        self._row_of, self._answers, self._questions = np.argsort(order), answers, questions
        memory = min(CACHE_BYTES, job.limits.cache_bytes // 4)
        self._kernel = YesNoSearch(answers[order], values[order], self.deepest, memory, self._stop)

    @property
    def work(self) -> int:
        return self._kernel.work

    def _fits(self, members: Array, depth: int, limit: int) -> bool | None:
        return self._kernel.fits(self._row_of[members], depth, limit)

    def _move(self, members: Array, depth: int) -> tuple[int, int] | None:
        while self._fits(members, depth, NO_WORK_LIMIT):
            question, depth = self._kernel.question, depth - 1
            yes = self._answers[members, question]
            if yes.any() and not yes.all():
                return int(self._questions[question]), depth
        return None
