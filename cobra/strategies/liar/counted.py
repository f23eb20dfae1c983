"""Play by counting, where any subset may be asked."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from cobra.engine.counting.play import Parts, assigned, even_parts, step_parts
from cobra.engine.counting.search import PLAIN, Step
from cobra.engine.counting.volume import Counts, after
from cobra.model.declaration import show
from cobra.model.experiment import Experiment, Reading
from cobra.model.game import Game
from cobra.model.runs import Run
from cobra.model.strategy import Figures, Strategy
from cobra.model.subsets import Subsets, counts_of
from cobra.strategies.liar.position import Branches, Position, no_secret_left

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

    @classmethod
    def initial(cls, game: Game, subsets: Subsets) -> CountedPosition:
        left = subsets.start(game)
        if not left:
            raise no_secret_left(game)
        counts = counts_of(left, game.lies)
        return cls(game, subsets, tuple(left), counts, len(subsets.readings))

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

    def asking(
        self, experiment: Experiment, questions: int = 0, steps: Sequence[Step] = ()
    ) -> Strategy:
        """After each answer, its step wins in so many questions. Without steps, play is greedy."""
        outcomes = zip(self.subsets.readings, self.outcomes(experiment), strict=True)
        follow = partial(self._follow, experiment, questions, steps)
        return Strategy(
            experiment, Branches(experiment, [r for r, c in outcomes if any(c)], follow)
        )

    def _follow(
        self, experiment: Experiment, questions: int, steps: Sequence[Step], reading: Reading
    ) -> Strategy | None:
        readings, left = self.subsets.readings, self.after(experiment, reading)
        # An answer that is true of no secret leaves an easier state than any other does.
        answer = readings.index(reading) if reading in readings else 0
        return left.following(questions, steps[answer]) if steps else left.greedy()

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
        return self.asking(self.question(parts), questions - 1, steps)

    def greedy(self) -> Strategy | None:
        if sum(self.counts) < 2:
            return None
        return self.asking(self.question(even_parts(self.counts, self.answers)))

    def greedy_figures(self, tick: Callable[[int], None]) -> Figures:
        """`tick` often hears how many bytes are held."""
        if not self.game.lies:
            split = lambda n: [part[0] for part in even_parts((n,), self.answers)]  # noqa: E731
            return self.figures(depths(self.counts, split))
        level, questions = {self.counts}, 0
        while level := {counts for counts in level if sum(counts) > 1}:
            deeper: set[Counts] = set()
            for counts in level:
                tick((len(level) + len(deeper)) * STATE_BYTES * len(counts))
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


def depths(sizes: Sequence[int], split: Callable[[int], list[int]]) -> list[int]:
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
