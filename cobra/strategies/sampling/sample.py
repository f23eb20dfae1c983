"""The secrets on which experiments are scored: all that remain, or a sample of them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cobra.engine.arrays import Array, numbered
from cobra.engine.secrets import Secrets
from cobra.strategies.sampling.remaining import Remaining

# How many secrets stand for all of them, unless that would take more cells than these.
SAMPLE = 2**13
SAMPLE_CELLS = 2**23
FEWEST = 64
# Fewer draws by weight than this are too few to go by.
LEAST_DRAWS = 2**9
# Draws by weight may all be one secret, and the others must be ruled out too. So this many are
# added whatever they weigh, each with the weight 1, where a draw has DRAW_WEIGHT.
UNLIKELY = 64
DRAW_WEIGHT = 2**20


class Sample(NamedTuple):
    # In random order.
    secrets: Secrets
    # Positive whole numbers; None if the secrets count alike.
    weights: Array | None
    # Whether these are all the secrets.
    exact: bool
    # False if they come from the SAT solver, and so tell nothing of shares.
    fair: bool


def sample_size(remaining: Remaining) -> int:
    return max(FEWEST, min(SAMPLE, SAMPLE_CELLS // max(len(remaining.game.field_sizes), 1)))


def sample_of(remaining: Remaining, random: np.random.Generator) -> Sample:
    game, size = remaining.game, sample_size(remaining)
    weights, fair = None, True
    if remaining.listing is None:
        columns = remaining.sample(UNLIKELY if game.is_weighted else size, random)
        fair = remaining.is_even
    if remaining.listing is None and game.is_weighted:
        least = min(size, LEAST_DRAWS)
        drawn = remaining.draw(size, least, random)
        columns, weights = _tallied(drawn, columns)
        fair = drawn.shape[1] >= least
    if remaining.listing is not None:
        columns, fair = remaining.listing, True
        weights = Secrets(game, columns).weighing.positive if remaining.count else None
    order = random.permutation(columns.shape[1])
    weights = None if weights is None else weights[order]
    exact = remaining.listing is not None and len(order) <= size
    if remaining.listing is not None:
        places, weights = thinned(len(order), weights, size, random)
        order = order[places]
    return Sample(Secrets(game, columns.take(order, axis=1)), weights, exact, fair)


def _tallied(drawn: Array, unlikely: Array) -> tuple[Array, Array]:
    """Each different secret once, and its weight."""
    columns = np.concatenate([drawn, unlikely], axis=1)
    _, firsts, numbers = np.unique(numbered(columns.T), return_index=True, return_inverse=True)
    weights = np.repeat([DRAW_WEIGHT, 1], [drawn.shape[1], unlikely.shape[1]])
    return columns.take(firsts, axis=1), np.bincount(numbers, weights)


def thinned(
    count: int, weights: Array | None, most: int, random: np.random.Generator
) -> tuple[Array, Array | None]:
    """The places of up to `most` of `count` secrets in random order, and weights for them.

    This is priority sampling (Duffield, Lund and Thorup): a heavy secret stays as it is, and a
    light one stays by chance, with a greater weight. Every set keeps its weight on average.
    """
    if weights is None or count <= most:
        return np.arange(min(count, most), dtype=np.int32), weights
    priorities = weights / (1 - random.random(count))
    order = np.argsort(-priorities, kind="stable")
    places = np.sort(order[:most]).astype(np.int32)
    return places, np.maximum(weights[places], np.ceil(priorities[order[most]]))
