"""The secrets that remain: counted, listed once they are few, and sampled."""

from __future__ import annotations

from functools import cached_property, partial

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.interface import Options
from cobra.engine.sat.envelope import Envelope
from cobra.engine.secrets import Secrets
from cobra.engine.tape import ColumnTape, evaluate_columns
from cobra.model import build
from cobra.model.formula import conjuncts
from cobra.model.game import Game
from cobra.strategies.sampling.moves import distinct, shaken

# The work for each of a diagram, a list and a sample: a fraction of a second.
BUDGET = 2**25
# A list of the secrets is made when it is this short; or this large, if it spares hard work later.
MOST_LISTED = 2**15
MOST_LISTED_CELLS = 2**26
# With fewer even draws than this, the SAT solver adds secrets of its own.
ENOUGH = 64
WALK_STEPS = 200


class Remaining:
    """The secrets of `game`. `earlier` are those of a game from which it arose by outcomes."""

    def __init__(self, game: Game, options: Options, earlier: Remaining | None = None) -> None:
        self.game = game
        self._options = options
        self.listing: Array | None
        if earlier is not None and earlier.listing is not None:
            learnt = set(conjuncts(game.constraint)) - set(conjuncts(earlier.game.constraint))
            holds = evaluate_columns([build.all_of(learnt)], earlier.listing)[0]
            self.listing = earlier.listing.compress(holds > 0, axis=1)
        else:
            most = MOST_LISTED_CELLS // max(len(game.field_sizes), 1)
            most = most if self._envelope.rest else min(most, MOST_LISTED)
            self.listing = self._envelope.listing(most, BUDGET)

    @cached_property
    def _envelope(self) -> Envelope:
        return Envelope(self.game.constraint, self.game.field_sizes, BUDGET)

    @property
    def count(self) -> int | None:
        if self.listing is not None:
            return int(self.listing.shape[1])
        return None if self._envelope.rest else self._envelope.bound

    def draw(self, count: int, random: np.random.Generator, budget: int = BUDGET) -> Array:
        """Independent secrets, each as likely as its weight; fewer if they are hard to come by."""
        if self.listing is None:
            return self._envelope.draw(count, budget, random, self.game.weights)
        if not self.listing.shape[1]:
            return self.listing
        weights = Secrets(self.game, self.listing).weights
        chances = None if weights is None else weights / weights.sum()
        return self.listing.take(random.choice(self.listing.shape[1], count, p=chances), axis=1)

    def sample(self, count: int, random: np.random.Generator) -> Array:
        """Secrets that stand for all, and not all the same. This may find so few that it lists them."""
        drawn = self.draw(count, random)
        if drawn.shape[1] >= min(count, ENOUGH) and (drawn != drawn[:, :1]).any():
            return drawn
        if self.listing is not None:
            return np.concatenate([drawn, self.listing[:, :2]], axis=1)
        from cobra.engine.sat.witnesses import witnesses

        game, report = self.game, partial(self._options.report, "searching for secrets")
        found, complete = witnesses(
            game.constraint, game.field_sizes, ENOUGH, random, report=report
        )
        if complete:
            self.listing = found
            return found
        starts = np.concatenate([drawn, found], axis=1)
        return np.concatenate([starts, self._walk(starts, count // 8, random)], axis=1)

    def _walk(self, starts: Array, count: int, random: np.random.Generator) -> Array:
        """Random walks that never leave the secrets. They even out where the moves can reach."""
        fits = ColumnTape([self.game.constraint])
        walkers = starts.take(np.arange(count) % starts.shape[1], axis=1)
        for _ in range(WALK_STEPS):
            moved = shaken(walkers, self.game.field_sizes, random)
            walkers = np.where(fits(moved)[0] > 0, moved, walkers)
        return walkers.take(distinct(walkers), axis=1)
