"""Guzicki's notions, for any number of lies and of answers.

A state `(a, b, c, ...)` has `a` secrets that fit every answer so far, `b` that fit all but one,
and so on. Its length is one more than the number of lies.
"""

from __future__ import annotations

from collections.abc import Sequence
from operator import index

from cobra.engine.counting import volume
from cobra.engine.counting.search import CountSearch
from cobra.errors import InputError


def weight(state: Sequence[int], questions: int, answers: int = 2) -> int:
    """Berlekamp's volume: the ways in which so many more questions can be answered."""
    return volume.volume(_counts(state), _whole(questions, 0, "questions"), _answers(answers))


def character(state: Sequence[int], answers: int = 2) -> int:
    """The volume bound: the least k with `weight(state, k) <= answers ** k`."""
    return volume.character(_counts(state), _answers(answers))


def questions_needed(state: Sequence[int], answers: int = 2) -> int:
    """The fewest questions that always find the secret, if any subset may be asked."""
    counts, search = _counts(state), CountSearch(_answers(answers))
    questions = volume.least_questions(counts, search.answers)
    while search.win(counts, questions) is None:
        questions += 1
    return questions


def _whole(number: int, least: int, what: str) -> int:
    try:
        if index(number) >= least:
            return index(number)
    except TypeError:
        pass
    raise InputError(f"the number of {what} must be a whole number from {least}, not {number!r}")


def _answers(answers: int) -> int:
    return _whole(answers, 2, "answers")


def _counts(state: Sequence[int]) -> volume.Counts:
    if not hasattr(state, "__len__") or not len(state):
        raise InputError(f"a state is a sequence of counts, such as (1000000, 0, 0), not {state!r}")
    return tuple(_whole(count, 0, "secrets") for count in reversed(state))
