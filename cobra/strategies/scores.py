"""The greedy strategies' scores. Each ranks all experiments at once, and less is better."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cobra.engine.arrays import Array

# A row for each experiment: its parts' sizes (weights, in a weighted game), largest first, then 0s.
PartSizes = Array
Scores = Array
Score = Callable[[PartSizes], Scores]


def largest_part(parts: PartSizes) -> Scores:
    """Knuth's rule: leave as few secrets as possible in the worst case."""
    return np.asarray(parts.max(axis=1))


def sum_of_squares(parts: PartSizes) -> Scores:
    """Irving's rule: leave as few secrets as possible on average."""
    return np.asarray((parts**2).sum(axis=1))


def remaining_entropy(parts: PartSizes) -> Scores:
    """The less is left, the greater the entropy of the outcome."""
    return np.asarray((parts * np.log(np.maximum(parts, 1))).sum(axis=1))


def fewest_parts(parts: PartSizes) -> Scores:
    """Kooi's rule: make as many outcomes possible as can be."""
    return np.asarray(-np.count_nonzero(parts, axis=1))


def indifferent(parts: PartSizes) -> Scores:
    return np.zeros(len(parts))


def most_unfixed(parts: PartSizes, unfixed: Array) -> Scores:
    return np.asarray(unfixed.max(axis=1))


def mean_unfixed(parts: PartSizes, unfixed: Array) -> Scores:
    return np.asarray((parts * unfixed).sum(axis=1))


class Ranking(NamedTuple):
    score: Callable[..., Scores]
    # The same score's name in the kernels, if they have it.
    compiled: str | None = None
    # Whether the score also takes the number of unfixed variables in each part.
    by_variables: bool = False


FIRST = Ranking(indifferent, "first")
RANKINGS = {
    "max-models": Ranking(largest_part, "largest"),
    "exp-models": Ranking(sum_of_squares, "squares"),
    "ent-models": Ranking(remaining_entropy, "entropy"),
    "parts": Ranking(fewest_parts, "parts"),
    "min-fixed": Ranking(most_unfixed, "most-unfixed", by_variables=True),
    "exp-fixed": Ranking(mean_unfixed, "mean-unfixed", by_variables=True),
    "first-consistent": FIRST,
}
