"""Play by counting, where any subset may be asked."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

from cobra.engine.counting.play import Parts, assigned, even_parts, shortest_parts, step_parts
from cobra.engine.counting.search import PLAIN, Search, Step
from cobra.engine.counting.volume import Counts, after, least_questions
from cobra.engine.interface import Options
from cobra.model.declaration import show
from cobra.model.experiment import Experiment, Reading
from cobra.model.game import Game
from cobra.model.runs import Run
from cobra.model.strategy import Figures, Strategy
from cobra.model.subsets import Subsets, counts_of
from cobra.strategies.liar.position import (
    CTRL_C,
    Branches,
    LiarSolution,
    Position,
    facts_of,
    no_secret_left,
    run_search,
)
from cobra.strategies.liar.watch import Watch
from cobra.strategies.solution import Solution, Task
from cobra.watch import unhurried

# About what one stored state takes, for each class of secrets.
STATE_BYTES = 200


@dataclass(frozen=True)
class CountedPosition(Position):
    game: Game
    subsets: Subsets = field(repr=False)
    # The lies left to each remaining secret.
    left: tuple[Run, ...]
    counts: Counts
    answers: int
    options: Options = field(repr=False)

    @classmethod
    def initial(cls, game: Game, subsets: Subsets, options: Options) -> CountedPosition:
        left = subsets.start(game)
        if not left:
            raise no_secret_left(game)
        counts = counts_of(left, game.lies)
        return cls(game, subsets, tuple(left), counts, len(subsets.readings), options)

    def after(self, experiment: Experiment, reading: Reading) -> CountedPosition:
        game = self.game.after(experiment, reading)
        left = self.subsets.told(self.left, experiment, reading)
        if not left:
            raise no_secret_left(game)
        return replace(self, game=game, left=tuple(left), counts=counts_of(left, game.lies))

    def remaining(self, most: int) -> list[tuple[str, int]]:
        (unknown,) = self.game.unknowns
        found = []
        for run in sorted(self.left, key=lambda run: -run.value)[:most]:
            values = unknown.domain[run.start : run.stop]
            ranged = isinstance(values, range) and len(values) > 1
            texts = [f"{values[0]}..{values[-1]}"] if ranged else map(show, values[:most])
            found += [(f"{unknown.name} = {text}", self.game.lies - run.value) for text in texts]
        return found[:most]

    def question(self, parts: Parts) -> Experiment:
        return self.subsets.experiment(assigned(self.left, parts))

    def outcomes(self, experiment: Experiment) -> list[Counts]:
        told = (self.subsets.told(self.left, experiment, r) for r in self.subsets.readings)
        return [counts_of(left, self.game.lies) for left in told]

    def solve(self, goal: Task, watch: Watch) -> Solution:
        return _Solver(self, goal, watch).solution()

    def asking(
        self, experiment: Experiment, then: Callable[[int, CountedPosition], Strategy | None]
    ) -> Strategy:
        """`then` gets an answer's number, and the position that it leaves."""
        readings = self.subsets.readings

        def follow(reading: Reading) -> Strategy | None:
            # An answer that is true of no secret leaves an easier state than any other does.
            answer = readings.index(reading) if reading in readings else 0
            return then(answer, self.after(experiment, reading))

        outcomes = zip(readings, self.outcomes(experiment), strict=True)
        return Strategy(
            experiment, Branches(experiment, [r for r, c in outcomes if any(c)], follow)
        )

    def following(self, questions: int, step: Step) -> Strategy | None:
        if sum(self.counts) < 2:
            return None
        while True:
            parts = step_parts(self.counts, questions, step, self.answers)
            steps = step.next or (PLAIN,) * self.answers
            if list(self.counts) not in parts:
                break
            # The step was made for secrets that are gone, so its answer is known.
            questions, step = questions - 1, steps[parts.index(list(self.counts))]
        return self.asking(self.question(parts), lambda a, p: p.following(questions - 1, steps[a]))

    def greedy(self) -> Strategy | None:
        if sum(self.counts) < 2:
            return None
        experiment = self.question(even_parts(self.counts, self.answers))
        return self.asking(experiment, lambda _, position: position.greedy())

    def greedy_figures(self, watch: Watch) -> Figures:
        if not self.game.lies:
            split = lambda n: [part[0] for part in even_parts((n,), self.answers)]  # noqa: E731
            return self.figures(_depths(self.counts, split))
        level, questions = {self.counts}, 0
        while level := {counts for counts in level if sum(counts) > 1}:
            deeper: set[Counts] = set()
            for counts in level:
                watch.tick((len(level) + len(deeper)) * STATE_BYTES * len(counts))
                deeper.update(after(counts, part) for part in even_parts(counts, self.answers))
            level, questions = deeper, questions + 1
        return self.guarantee(questions)

    @cached_property
    def weight(self) -> int:
        return self.subsets.weight(self.game, self.left)

    def guarantee(self, questions: int) -> Figures:
        """Secrets that are only counted cannot be followed, so each is charged the worst case."""
        worst = self.cheapest * questions
        return Figures(
            worst, worst * self.weight, self.weight, (0,) * questions + (sum(self.counts),)
        )

    def figures(self, histogram: Sequence[int]) -> Figures:
        total = self.cheapest * sum(depth * count for depth, count in enumerate(histogram))
        return Figures(self.cheapest * (len(histogram) - 1), total, self.weight, tuple(histogram))


def _depths(sizes: Sequence[int], split: Callable[[int], list[int]]) -> list[int]:
    """Without lies: how many secrets each number of questions finds, from sets of these sizes."""
    histogram, level = [], Counter(size for size in sizes if size)
    while level:
        histogram.append(level.pop(1, 0))
        deeper = Counter[int]()
        for size, sets in level.items():
            for part in filter(None, split(size)):
                deeper[part] += sets
        level = deeper
    return histogram


class _Solver:
    def __init__(self, start: CountedPosition, goal: Task, watch: Watch) -> None:
        self.start, self.goal, self.watch = start, goal, watch
        self.states = [start.counts] if goal.first is None else start.outcomes(goal.first)
        # Bounds on the questions that come after a prescribed first one.
        self.opening = int(goal.first is not None)
        self.lower = max(least_questions(counts, start.answers) for counts in self.states)
        self.most = float("inf") if goal.max_depth is None else goal.max_depth - self.opening
        self.best: tuple[int, list[Step]] | None = None
        each = STATE_BYTES * len(start.counts)
        self.search = Search(start.answers, lambda stored: watch.tick(stored * each))

    def _wins(self, questions: int, exhaustive: bool) -> bool:
        trying, least = questions + self.opening, self.lower + self.opening
        self.watch.task = f"trying {trying} questions; it takes at least {least}"
        steps = []
        for counts in self.states:
            step = self.search.win(counts, questions, exhaustive)
            if step is None:
                return False
            steps.append(step)
        self.best = questions, steps
        return True

    def _run(self) -> None:
        """Quick attempts find a strategy; only then is each smaller number ruled out."""
        questions = self.lower
        while questions <= self.most and not self._wins(questions, False):
            questions += 1
        while self.lower < questions and self.lower <= self.most:
            if self._wins(questions - 1, True):
                questions -= 1
            else:
                self.lower = questions

    def solution(self) -> Solution:
        stopped = run_search(self._run)
        with unhurried():
            return self._best_so_far(stopped)

    def _best_so_far(self, stopped: str | None) -> Solution:
        start, goal = self.start, self.goal
        lower = start.cheapest * (self.lower + self.opening)
        facts = facts_of(start, lower, stopped)
        if self.best is None:
            bound = lower if stopped else None
            return LiarSolution(
                start.game, goal, not stopped, bound, None, None, stopped == CTRL_C, facts=facts
            )
        if start.game.lies:
            figures = start.guarantee(self.best[0] + self.opening)
            facts += (("counting", "every secret is charged the worst case; plays may end sooner"),)
        else:
            split = partial(shortest_parts, answers=start.answers)
            figures = start.figures([0] * self.opening + _depths([*map(sum, self.states)], split))
        upper = int(figures.worst)
        if goal.objective == "average":
            lower = upper = int(figures.total)
        return LiarSolution(
            *(start.game, goal, lower == upper, lower, upper, figures, stopped == CTRL_C),
            _grow=partial(self._strategy, *self.best),
            facts=facts,
            _body=partial(self._body, *self.best),
        )

    def _strategy(self, questions: int, steps: list[Step]) -> Strategy | None:
        if self.goal.first is None:
            return self.start.following(questions, steps[0])
        return self.start.asking(self.goal.first, lambda a, p: p.following(questions, steps[a]))

    def _body(self, questions: int, starts: list[Step]) -> dict[str, Any]:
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
