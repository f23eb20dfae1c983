"""Games in which any subset may be asked about, with or without lies: secrets are only counted."""

from __future__ import annotations

from functools import partial
from math import inf
from typing import Any

from cobra.engine.choice import COUNTING, choose_engine
from cobra.engine.counting.play import shortest_parts
from cobra.engine.counting.search import PLAIN, CountSearch, Step
from cobra.engine.counting.volume import least_questions
from cobra.engine.lies.counted import CountedLies
from cobra.strategies.liar import counted
from cobra.strategies.optimal.against_liar import LiarSolver, options_for
from cobra.strategies.optimal.job import Job
from cobra.strategies.optimal.method import Declined
from cobra.strategies.solution import Grown


def open_solver(job: Job) -> Counting:
    if choose_engine(job.game, options_for(job)) is not COUNTING:
        raise Declined("it needs one unknown, and a question for every subset of its values")
    return Counting(job, CountedLies.initial(job.game))


class Counting(LiarSolver):
    """It counts the questions that come after a prescribed first one."""

    def __init__(self, job: Job, start: CountedLies) -> None:
        super().__init__(job, start)
        first = job.task.first
        self._start, self._given = start, int(first is not None)
        parts = [start.told(first, own) for own in start.subsets.readings] if first else [start]
        self._after_given = [part.counts for part in parts]
        each = counted.STATE_BYTES * len(start.counts)
        self._search = CountSearch(start.answers, lambda stored: self.tick(stored * each))
        self._least = max(least_questions(counts, start.answers) for counts in self._after_given)
        self._report_least()

    def _report_least(self) -> None:
        if not self.job.task.objective.adds:
            self.job.raise_lower(self.job.game.least_cost * (self._least + self._given))

    def advance(self, limit: int) -> bool:
        """Quick attempts find a strategy; only then is each smaller number ruled out."""
        job, depth = self.job, self.job.task.max_depth
        most = inf if depth is None else depth - self._given
        if not job.task.objective.adds:
            self._least = max(self._least, int(job.lower // job.game.least_cost) - self._given)
        questions = self._least
        while questions <= most and not self._wins(questions, exhaustive=False):
            questions += 1
        while self._least < questions and self._least <= most:
            if self._wins(questions - 1, exhaustive=True):
                questions -= 1
            else:
                self._least = questions
                self._report_least()
        # Without lies the strategy is a Huffman tree, which has the least total too.
        job.raise_lower(job.upper)
        return False

    def _wins(self, questions: int, exhaustive: bool) -> bool:
        start, steps = self._start, []
        for counts in self._after_given:
            step = self._search.win(counts, questions, exhaustive)
            if step is None:
                return False
            steps.append(step)
        if start.game.lies:
            figures = counted.guarantee(start, questions + self._given)
        else:
            split = partial(shortest_parts, answers=start.answers)
            sizes = [sum(counts) for counts in self._after_given]
            figures = counted.figures(start, [0] * self._given + counted.depths(sizes, split))
        if (first := self.job.task.first) is None:
            root = counted.following(start, questions, steps[0])
        else:
            root = counted.asking(start, first, questions, steps)
        self.job.offer(Grown(figures, root, partial(_record, questions, steps)))
        return True

    def facts(self) -> list[tuple[str, str]]:
        note = "counting", "every secret is charged the worst case; plays may end sooner"
        return super().facts() + [note] * bool(self.job.game.lies and self.job.best)


def _record(questions: int, starts: list[Step]) -> dict[str, Any]:
    numbers: dict[Step, int] = {}
    pending = list[tuple[int, Step]]()

    def number(step: Step, left: int) -> int | None:
        if step is not PLAIN and step not in numbers:
            numbers[step] = len(pending)
            pending.append((left, step))
        return numbers.get(step)

    first = [number(step, questions) for step in starts]
    records = [
        {
            "step": numbers[step],
            "questions": left,
            "counts": step.counts[:0:-1],
            "parts": [part[:0:-1] for part in step.parts],
            "next": [number(child, left - 1) for child in step.next],
        }
        for left, step in pending  # breadth first: the list grows as it is read
    ]
    return {"form": "counts", "questions": questions, "start": first, "steps": records}
