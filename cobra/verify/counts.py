"""Checks a strategy that only counts, by arithmetic on each of its steps.

A state is written as in Guzicki's paper: entry i counts the secrets contradicted i times.
docs/formats.md says how a step is played.

For the start and for each answer of each step, the state must meet the volume bound. The next step
must have at least as many places in its first class, in its first two classes together, and so on.
That is enough. Each secret with a lie left gets a place with no fewer lies than it has, which keeps
every answer within the bound. A question loses no volume and adds none, so there is always room for
the secrets with no lie left. With no question left, the bound allows only one secret.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import accumulate
from math import comb
from typing import Any, NamedTuple

from cobra import watch
from cobra.model.game import Game
from cobra.model.strategy import Figures
from cobra.model.subsets import counts_of, subsets_of
from cobra.storage.document import DocumentError, member
from cobra.storage.strategy import Claims
from cobra.verify.replay import InvalidError

MOST_QUESTIONS = 10_000
MOST_LIES = 1_000


class _Step(NamedTuple):
    questions: int
    counts: list[int]
    parts: list[list[int]]
    next: list[Any]


def check_counts(game: Game, body: dict[str, Any], claims: Claims) -> Figures:
    subsets = subsets_of(game)
    if subsets is None or game.lies > MOST_LIES:
        raise InvalidError("the strategy may ask any subset, and this game does not allow that")
    if (claims.consistent and game.has_finals) or (game.must_finish and not game.lies):
        raise InvalidError("counts cannot show which outcomes are final")
    if game.is_weighted and not game.lies:
        raise InvalidError("counts cannot show what each weighted secret costs")
    left, answers, first = subsets.start(game), len(subsets.readings), claims.first
    if not left:
        raise InvalidError("no secret fits the game and the answers given")
    if first is not None and not first.allowed:
        raise InvalidError(f"the game does not allow {first}")
    runs = [left] if first is None else [subsets.told(left, first, r) for r in subsets.readings]
    states = [counts_of(own, game.lies)[::-1] for own in runs]
    questions, starts = _questions(body, "the file"), member(body, "start", list)
    if len(starts) != len(states):
        raise InvalidError(f"the strategy must have {len(states)} starts, not {len(starts)}")
    records = member(body, "steps", list)
    checker = _Checker([_read(r, n, game.lies, answers) for n, r in enumerate(records)], answers)
    for state, start in zip(states, starts, strict=True):
        checker.enter("at the start", state, questions, start)
    checker.check_steps()
    opening, weight = int(first is not None), subsets.weight(game, left)
    lengths = Counter({questions: sum(counts_of(left, game.lies))})
    if not game.lies:
        lengths = sum((_shortest_tree(state[0], answers) for state in states), Counter())
    histogram = (0,) * opening + tuple(lengths[n] for n in range(max(lengths) + 1))
    worst = subsets.kind.cost * (len(histogram) - 1)
    total = subsets.kind.cost * sum(n * count for n, count in enumerate(histogram))
    return Figures(worst, worst * weight if game.lies else total, weight, histogram)


def _shortest_tree(secrets: int, answers: int) -> Counter[int]:
    """The depths of the leaves of a full tree, with as few of them split again as will do."""
    depth = 0
    while answers ** (depth + 1) <= secrets:
        depth += 1
    extra = secrets - answers**depth
    split = -(-extra // (answers - 1))
    return +Counter({depth: answers**depth - split, depth + 1: extra + split} if secrets else {})


def _questions(record: object, where: str) -> int:
    questions = member(record, "questions", int, where)
    if not 0 <= questions <= MOST_QUESTIONS:
        raise DocumentError(f"'questions' of {where} must be from 0 to {MOST_QUESTIONS:,}")
    return questions


def _read(record: object, number: int, lies: int, answers: int) -> _Step:
    where = f"step {number}"
    if member(record, "step", int, where) != number:
        raise DocumentError(f"{where} is misnumbered: steps were lost or moved")
    counts, parts, ahead = (member(record, key, list, where) for key in ("counts", "parts", "next"))
    if len(parts) != answers or len(ahead) != answers:
        raise InvalidError(
            f"{where} must have a part and a next step for each of {answers} answers"
        )
    for row in (counts, *parts):
        if type(row) is not list or any(type(n) is not int or n < 0 for n in row):
            raise DocumentError(f"{where}: counts must be lists of whole numbers")
        if len(row) != lies:
            raise InvalidError(f"{where} is for {len(row)} lies, but the game has {lies}")
    if [sum(column) for column in zip(*parts, strict=True)] != counts:
        raise InvalidError(f"{where}: the parts do not add up to the counts")
    return _Step(_questions(record, where), counts, parts, ahead)


class _Checker:
    def __init__(self, steps: list[_Step], answers: int) -> None:
        self._steps, self._answers = steps, answers
        self._ball = cache(self._find_ball)

    def _find_ball(self, questions: int, lies: int) -> int:
        return sum(comb(questions, i) * (self._answers - 1) ** i for i in range(lies + 1))

    def check_steps(self) -> None:
        for number, step in enumerate(self._steps):
            watch.step("verifying", number, len(self._steps))
            for answer, (part, ahead) in enumerate(zip(step.parts, step.next, strict=True)):
                lied = [count - true for count, true in zip(step.counts, part, strict=True)]
                state = [a + b for a, b in zip([*part, 0], [0, *lied], strict=True)]
                self.enter(f"step {number}, answer {answer}", state, step.questions - 1, ahead)

    def enter(self, where: str, state: Sequence[int], questions: int, number: object) -> None:
        """That the step with this number wins the state, if every step wins its own counts."""
        if questions < 0:
            raise InvalidError(f"{where}: no question is left")
        weight = sum(n * self._ball(questions, lies) for lies, n in enumerate(reversed(state)))
        if weight > self._answers**questions:
            raise InvalidError(f"{where}: {tuple(state)} is too heavy for {questions} questions")
        if number is None:
            if sum(state[:-1]) > 1:
                raise InvalidError(f"{where}: {tuple(state)} needs a step")
            return
        if type(number) is not int or not 0 <= number < len(self._steps):
            raise DocumentError(f"{where}: there is no step {number!r}")
        step = self._steps[number]
        if step.questions != questions:
            raise InvalidError(f"{where}: step {number} is not for {questions} questions")
        if any(a > b for a, b in zip(accumulate(state), accumulate(step.counts), strict=False)):
            raise InvalidError(
                f"{where}: {tuple(state)} is harder than the counts of step {number}"
            )
