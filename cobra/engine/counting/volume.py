"""Berlekamp's volume of a state, and the lower bounds that follow from it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate
from operator import mul

# Entry i counts the secrets that have i lies left: the paper's (a, b, c), read backwards.
Counts = tuple[int, ...]


@lru_cache(maxsize=1 << 12)
def spheres(questions: int, lies: int, answers: int) -> tuple[int, ...]:
    """Entry i counts the ways to answer the questions about one secret with exactly i lies."""
    ways = [1]
    for told in range(lies):
        ways.append(ways[-1] * (questions - told) * (answers - 1) // (told + 1))
    return tuple(ways)


@lru_cache(maxsize=1 << 12)
def balls(questions: int, lies: int, answers: int) -> tuple[int, ...]:
    """Entry i is the volume of one secret that has i lies left."""
    return tuple(accumulate(spheres(questions, lies, answers)))


def volume(counts: Sequence[int], questions: int, answers: int) -> int:
    """The paper's weight. A question shares it out among the answers, and loses none."""
    total: int = sum(map(mul, counts, balls(questions, len(counts) - 1, answers)))
    return total


def character(counts: Sequence[int], answers: int) -> int:
    """The volume bound: each sequence of answers may fit only one secret."""
    questions = 0
    while volume(counts, questions, answers) > answers**questions:
        questions += 1
    return questions


def rank(counts: Sequence[int], place: int) -> int:
    """The lies left to the secret that has the most (place 1), the next most...; -1 if none."""
    for lies in range(len(counts) - 1, -1, -1):
        place -= counts[lies]
        if place <= 0:
            return lies
    return -1


def lie_price(answers: int) -> int:
    """Berlekamp's translation bound: one lie less for every secret saves this many questions.

    Two secrets with a lie each need three more questions, so a strategy has settled the game
    with one lie less two questions before its end. With two answers those two secrets fill all
    the volume of three questions, so a third secret costs a third question.
    """
    return 3 if answers == 2 else 2


def within_bounds(counts: Counts, questions: int, answers: int) -> bool:
    """False if the volume bound, on the state or on a translation of it, rules out a win."""
    second = rank(counts, 2)
    if second < 0:
        return questions >= 0
    # The liar can side with each of two secrets until both have used up their lies.
    if rank(counts, 1) + second >= questions:
        return False
    price = lie_price(answers)
    for fewer in range(min(second, rank(counts, price) + 1) + 1):
        left = questions - price * fewer
        if left < 0 or volume(counts[fewer:], left, answers) > answers**left:
            return False
    return True


def least_questions(counts: Counts, answers: int) -> int:
    questions = character(counts, answers)
    while not within_bounds(counts, questions, answers):
        questions += 1
    return questions


def after(counts: Counts, agreeing: Sequence[int]) -> Counts:
    """The state after an answer that is true of `agreeing[i]` secrets with i lies left."""
    lied = [count - kept for count, kept in zip(counts[1:], agreeing[1:], strict=True)]
    return tuple(kept + demoted for kept, demoted in zip(agreeing, [*lied, 0], strict=True))
