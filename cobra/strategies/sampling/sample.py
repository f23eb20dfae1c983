"""The secrets on which experiments are scored: all that remain, or a sample of them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cobra.engine.answer import answer_on
from cobra.engine.arrays import Array, numbered
from cobra.engine.secrets import Secrets
from cobra.engine.table.goals import listed_goal
from cobra.engine.table.knowledge import witnesses
from cobra.kernels.position.goal import Goal
from cobra.model.game import Game, Secret
from cobra.strategies.sampling.moves import distinct
from cobra.strategies.sampling.remaining import Remaining
from cobra.strategies.sampling.splits import Members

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
# With fewer draws than this to an outcome, a sample misses too many outcomes to show the shares.
DRAWS_TO_AN_OUTCOME = 8


@dataclass
class Sample:
    # In random order.
    secrets: Secrets
    # Positive whole numbers; None if the secrets count alike.
    weights: Array | None
    # Whether these are all the secrets.
    exact: bool
    # False if they come from the SAT solver, and so tell nothing of shares.
    fair: bool

    @property
    def everyone(self) -> Members:
        return Members(np.arange(len(self.secrets), dtype=np.int32), self.weights)

    @cached_property
    def goal(self) -> Goal | None:
        """None if it comes to the whole secret."""
        return listed_goal(self.secrets, None)

    @cached_property
    def _witnesses(self) -> Array:
        """A few secrets that together leave the goal open; none if there is no need of them."""
        goal, places = self.goal, self.everyone.places
        return places[:0] if goal is None or goal.known_on(places) else witnesses(goal, places)

    def unlike(self, count: int) -> list[Secret]:
        """Some different secrets: any that leave the goal open, then others up to `count`."""
        others = distinct(self.secrets.columns[:, : 50 * count])[:count]
        places = dict.fromkeys([*self._witnesses.tolist(), *others.tolist()])
        return [self.secrets[place] for place in places][: max(count, len(self._witnesses))]

    def thinned(self, most: int, random: np.random.Generator) -> Members:
        """About `most` of the secrets. They leave the goal open, if the sample does."""
        places, own = thinned(len(self.secrets), self.weights, most, random)
        weights = None if self.weights is None else self.weights.copy()
        if weights is not None:
            weights[places] = own
        if self.goal is not None and self.goal.known_on(places):
            places = np.union1d(places, self._witnesses)
        return Members(places, weights)


def sample_size(game: Game) -> int:
    return max(FEWEST, min(SAMPLE, SAMPLE_CELLS // max(len(game.field_sizes), 1)))


def is_thin(game: Game, outcomes: int) -> bool:
    """Whether a sample that shows so many outcomes is too small to tell their shares."""
    return outcomes * DRAWS_TO_AN_OUTCOME > sample_size(game)


def answer_of(remaining: Remaining) -> str | None:
    """The game's GOAL as people write it, once it is known."""
    game = remaining.game
    return None if game.goal is None else remaining.doubt(sample_size(game)).answer


def is_settled(remaining: Remaining) -> bool:
    """Whether the goal is known."""
    return answer_of(remaining) is not None or remaining.count == 1


def is_over(remaining: Remaining) -> bool:
    game = remaining.game
    return (game.after_final or not game.must_finish) and is_settled(remaining)


def sample_of(remaining: Remaining, random: np.random.Generator) -> Sample:
    game = remaining.game
    size, weights, fair = sample_size(game), None, True
    if remaining.listing is None:
        columns = remaining.spread(UNLIKELY if game.is_weighted else size)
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
    columns = columns.take(order, axis=1)
    if not exact and answer_on(game.goal, columns) is not None:
        # The secrets with another answer are too rare to be drawn, and must be ruled out too.
        rare = remaining.doubt(size).secrets
        heavy = np.full(len(order), DRAW_WEIGHT) if weights is None else weights
        columns = np.concatenate([columns, rare], axis=1)
        weights = np.concatenate([heavy, np.ones(rare.shape[1])])
    return Sample(Secrets(game, columns), weights, exact, fair)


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
