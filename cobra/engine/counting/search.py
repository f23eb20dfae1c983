"""Decides whether a state can be won in so many questions.

Three facts keep the search small, whatever the counts.

* Secrets with no lie left fit wherever there is volume to spare, so only the volume bound has to
  know of them (Guzicki's lemma 3.11).
* A strategy for a state also wins any state that has fewer secrets, or fewer lies left to them.
* So a state may be rounded up before it is solved, and its strategy then serves its neighbours.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from math import gcd

from cobra.engine.counting.frontier import Frontier
from cobra.engine.counting.splits import splits
from cobra.engine.counting.volume import (
    Counts,
    after,
    balls,
    lie_price,
    rank,
    spheres,
    volume,
    within_bounds,
)
from cobra.recursion import Call, run

# Rounding up spends one part in this many of the spare volume, shared among the classes.
ROUNDING = 4
# How many splits, beyond one for each class, a quick attempt tries in one state.
PATIENCE = 100


@dataclass(frozen=True, eq=False, repr=False)
class Step:
    """A question that wins `counts`: `parts[answer]` counts the secrets of which it is true.

    Both leave out the secrets with no lie left: their entry 0 is 0.
    """

    counts: Counts
    parts: tuple[Counts, ...]
    # For each answer, the step for a state at least as hard as the one that it leaves.
    next: tuple[Step, ...]

    def __reduce__(self) -> str | tuple[object, ...]:
        return "PLAIN" if self is PLAIN else (Step, (self.counts, self.parts, self.next))


# Wins a state within the volume bound in which at most one secret has a lie left.
PLAIN = Step((), (), ())


def _hardness(counts: Counts) -> list[int]:
    """How many secrets have at least k lies left, at least k - 1, and so on down to 1."""
    return list(accumulate(counts[:0:-1]))


class CountSearch:
    def __init__(self, answers: int, tick: Callable[[int], None] = lambda stored: None) -> None:
        """`tick` often hears how many states are stored, and may stop the search by raising."""
        self.answers = answers
        self.tick = tick
        self.stored = 0
        self._won = defaultdict[int, Frontier[Step]](Frontier)
        # These two are stored negated, since a harder state than one of them is lost too.
        self._lost = defaultdict[int, Frontier[bool]](Frontier)
        self._not_quick = defaultdict[int, Frontier[bool]](Frontier)

    def win(self, counts: Counts, questions: int, exhaustive: bool = True) -> Step | None:
        """A winning step. None is a proof that there is none only if `exhaustive`."""
        return run(self.winning(counts, questions, exhaustive))

    def winning(self, counts: Counts, questions: int, exhaustive: bool) -> Call[Step | None]:
        """As `win`, from within a search."""
        if not within_bounds(counts, questions, self.answers):
            return None
        hardness = _hardness(counts)
        if not hardness or hardness[-1] < 2:
            return PLAIN
        step = self._won[questions].find(hardness)
        ease = [-count for count in hardness]
        if step is not None or self._lost[questions].find(ease):
            return step
        counts = (0, *counts[1:])
        if not self._not_quick[questions].find(ease):
            rounded = self._rounded(counts, questions)
            if rounded != counts:
                step = yield from self._expand(rounded, questions, False)
            step = step or (yield from self._expand(counts, questions, False))
        if step is not None or not exhaustive:
            return step
        price, easier = lie_price(self.answers), (*counts[1:], 0)
        if sum(counts) >= price and not (yield self.winning(easier, questions - price, True)):
            return None
        return (yield from self._expand(counts, questions, True))

    def _expand(self, counts: Counts, questions: int, exhaustive: bool) -> Call[Step | None]:
        hardness = _hardness(counts)
        ease = [-count for count in hardness]
        failures = (self._lost if exhaustive else self._not_quick)[questions]
        if failures.find(ease):
            return None
        step = yield _Question(self, counts, questions, exhaustive).find()
        if step is None:
            failures.add(ease, True)
        else:
            self._won[questions].add(hardness, step)
        self.stored += 1
        return step

    def _rounded(self, counts: Counts, questions: int) -> Counts:
        answers, price, lies = self.answers, lie_price(self.answers), len(counts) - 1
        rounded, spare = list(counts), []
        for fewer in range(rank(counts, price) + 1):
            left = questions - price * fewer
            room = answers**left - volume(counts[fewer:], left, answers)
            spare.append((room // (ROUNDING * lies), balls(left, lies, answers)))
            if 0 < fewer < rank(counts, 1):
                rounded[fewer] += min(r // sizes[fewer - m] for m, (r, sizes) in enumerate(spare))
        return tuple(rounded) if within_bounds(tuple(rounded), questions, answers) else counts


class _Question:
    """Builds a question class by class, from the secrets with the most lies left.

    Each answer has a room under the volume bound, and under each of its translations. A secret
    takes some of it if the answer is true of it, beyond what it takes as a lie.
    """

    def __init__(
        self, search: CountSearch, counts: Counts, questions: int, exhaustive: bool
    ) -> None:
        self.search, self.counts, self.questions = search, counts, questions
        self.exhaustive = exhaustive
        answers, price, lies = search.answers, lie_price(search.answers), len(counts) - 1
        # A translation binds the answers only if enough secrets survive them all.
        lefts = [questions - 1 - price * m for m in range(max(rank(counts, price), 0) + 1)]
        self.sizes = [(0,) * m + spheres(left, lies - m, answers) for m, left in enumerate(lefts)]
        self.room = [
            answers**left - volume(counts[m + 1 :], left, answers) for m, left in enumerate(lefts)
        ]
        self.parts = [[0] * len(counts) for _ in range(answers)]
        self.fullness = [
            volume(counts[m:], left + 1, answers) / answers ** (left + 1)
            for m, left in enumerate(lefts)
        ]
        self.patience = PATIENCE + lies

    def find(self) -> Call[Step | None]:
        answers = self.search.answers
        twins = [False] + [True] * (answers - 1)
        return self._place(len(self.counts) - 1, [self.room] * answers, twins)

    def _place(self, lies: int, rooms: list[list[int]], twins: list[bool]) -> Call[Step | None]:
        """Shares out the secrets that have at most so many lies left."""
        while lies and not self.counts[lies]:
            lies -= 1
        if not lies:
            return (yield from self._follow())
        if not self._divisible(lies, rooms):
            return None
        count, sizes = self.counts[lies], [own[lies] for own in self.sizes[: lies + 1]]
        caps = [
            min([count, *(room // size for room, size in zip(own, sizes, strict=False) if size)])
            for own in rooms
        ]
        tightest = max(range(len(sizes)), key=self.fullness.__getitem__)
        failed = False
        for split in splits(count, sizes[tightest], [own[tightest] for own in rooms], caps, twins):
            self.patience -= 1
            self.search.tick(self.search.stored)
            for part, share in zip(self.parts, split, strict=True):
                part[lies] = share
            if not failed or (yield from self._may_win(lies, caps)):
                smaller = [
                    [room - share * size for room, size in zip(own, sizes, strict=False)]
                    for own, share in zip(rooms, split, strict=True)
                ]
                alike = [twin and split[a] == split[a - 1] for a, twin in enumerate(twins)]
                step = yield self._place(lies - 1, smaller, alike)
                if step is not None:
                    return step
            if self.patience < 0 and not self.exhaustive:
                return None
            if not (
                failed
                or (yield from self._may_win(lies, caps))
                or (yield from self._may_win(lies + 1, None))
            ):
                return None
            failed = True
        return None

    def _divisible(self, lies: int, rooms: Sequence[Sequence[int]]) -> bool:
        """Whether the rest can fit, given that a room fills in multiples of a common divisor."""
        rest = [
            (n, size) for n, size in zip(self.counts[: lies + 1], self.sizes[0], strict=False) if n
        ]
        unit = gcd(*(size for _, size in rest)) or 1
        return sum(own[0] // unit for own in rooms) * unit >= sum(n * size for n, size in rest)

    def _state(self, answer: int, lies: int) -> Counts:
        """What an answer leaves if it is a lie about all secrets with fewer lies left than this."""
        return after(self.counts, [0] * lies + self.parts[answer][lies:])

    def _win(self, answer: int, lies: int) -> Call[Step | None]:
        return self.search.winning(self._state(answer, lies), self.questions - 1, self.exhaustive)

    def _may_win(self, lies: int, caps: list[int] | None) -> Call[bool]:
        """An answer that already loses would also lose with more secrets, so its cap is lowered."""
        for answer, part in enumerate(self.parts):
            if (yield from self._win(answer, lies)) is None:
                if caps is not None:
                    caps[answer] = part[lies] - 1
                return False
        return True

    def _follow(self) -> Call[Step | None]:
        steps = []
        for answer in range(len(self.parts)):
            step = yield from self._win(answer, 1)
            if step is None:
                return None
            steps.append(step)
        return Step(self.counts, tuple(map(tuple, self.parts)), tuple(steps))
