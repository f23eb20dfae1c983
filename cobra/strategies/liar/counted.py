"""Strategies where any subset may be asked about: by the steps of a search, or else even splits."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

from cobra.engine.counting.play import Parts, assigned, even_parts, step_parts
from cobra.engine.counting.search import PLAIN, Step
from cobra.engine.counting.volume import Counts, after
from cobra.engine.lies.counted import CountedLies
from cobra.model.experiment import Experiment, Reading
from cobra.model.strategy import Figures, Strategy
from cobra.strategies.liar.branches import Branches, too_many_plays
from cobra.strategies.solution import Grown

# About what one stored state takes, for each class of secrets.
STATE_BYTES = 200


def asking(
    now: CountedLies, experiment: Experiment, questions: int = 0, steps: Sequence[Step] = ()
) -> Strategy:
    """After each answer, its step wins in so many questions. Without steps, play is greedy."""
    readings = [reading for reading, _ in now.split(experiment)]
    follow = partial(_follow, now, experiment, questions, steps)
    return Strategy(experiment, Branches(experiment, readings, follow))


def _follow(
    now: CountedLies, experiment: Experiment, questions: int, steps: Sequence[Step], said: Reading
) -> Strategy | None:
    readings, left = now.subsets.readings, now.told(experiment, said)
    left.refuse_if_empty()
    # An answer that is true of no secret leaves an easier state than any other does.
    answer = readings.index(said) if said in readings else 0
    return following(left, questions, steps[answer]) if steps else evenly(left)


def _question(now: CountedLies, parts: Parts) -> Experiment:
    return now.subsets.experiment(assigned(now.left, parts))


def following(now: CountedLies, questions: int, step: Step) -> Strategy | None:
    while not now.over:
        parts = step_parts(now.counts, questions, step, now.answers)
        steps = step.next or (PLAIN,) * now.answers
        if list(now.counts) not in parts:
            return asking(now, _question(now, parts), questions - 1, steps)
        # The step was made for secrets that are gone, so its answer is known.
        questions, step = questions - 1, steps[parts.index(list(now.counts))]
    return None


def evenly(now: CountedLies) -> Strategy | None:
    return None if now.over else asking(now, _question(now, even_parts(now.counts, now.answers)))


def even_play(now: CountedLies, report: Callable[[int], None], memory: int) -> Grown:
    """What the greedy scores all come to. Raises LimitError past the memory."""
    if not now.game.lies:
        split = lambda n: [part[0] for part in even_parts((n,), now.answers)]  # noqa: E731
        return Grown(figures(now, depths(now.counts, split)), evenly(now))
    level, questions = {now.counts}, 0
    while level := {counts for counts in level if sum(counts) > 1}:
        deeper: set[Counts] = set()
        for counts in level:
            report(0)
            if (len(level) + len(deeper)) * STATE_BYTES * len(counts) > memory:
                raise too_many_plays(memory)
            deeper.update(after(counts, part) for part in even_parts(counts, now.answers))
        level, questions = deeper, questions + 1
    return Grown(guarantee(now, questions), evenly(now))


def guarantee(now: CountedLies, questions: int) -> Figures:
    """Secrets that are only counted cannot be followed, so each is charged the worst case."""
    worst, weight = now.game.least_cost * questions, now.true_weight
    return Figures(worst, worst * weight, weight, (0,) * questions + (now.count,))


def figures(now: CountedLies, histogram: Sequence[int]) -> Figures:
    cost = now.game.least_cost
    total = cost * sum(depth * count for depth, count in enumerate(histogram))
    return Figures(cost * (len(histogram) - 1), total, now.true_weight, tuple(histogram))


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
