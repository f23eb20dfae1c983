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
# The work for a list when draws no longer hit: a few seconds, once in a play.
LAST_RESORT = 2**30
# A list of the secrets is made when it is this short; or this large, if it spares hard work later.
MOST_LISTED = 2**15
MOST_LISTED_CELLS = 2**26
# With fewer even draws than this, the SAT solver adds secrets of its own.
ENOUGH = 64
WALK_STEPS = 200


def draw_from(secrets: Secrets, count: int, random: np.random.Generator) -> Array:
    """Independent draws by weight, as columns; none if there is no secret."""
    if not len(secrets):
        return secrets.columns
    chances = None if secrets.weights is None else secrets.weights / secrets.weights.sum()
    return secrets.columns.take(random.choice(len(secrets), count, p=chances), axis=1)


class Remaining:
    """The secrets of `game`. `earlier` are those of a game from which it arose by outcomes."""

    def __init__(self, game: Game, options: Options, earlier: Remaining | None = None) -> None:
        self.game = game
        self._options = options
        self._room = max(ENOUGH, MOST_LISTED_CELLS // max(len(game.field_sizes), 1))
        self.listing: Array | None
        if earlier is not None and earlier.listing is not None:
            learnt = set(conjuncts(game.constraint)) - set(conjuncts(earlier.game.constraint))
            holds = evaluate_columns([build.all_of(learnt)], earlier.listing)[0]
            self.listing = earlier.listing.compress(holds > 0, axis=1)
        else:
            most = self._room if self._envelope.rest else min(self._room, MOST_LISTED)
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
        return draw_from(Secrets(self.game, self.listing), count, random)

    def sample(self, count: int, random: np.random.Generator) -> Array:
        """Secrets that stand for all, and not all alike. If they prove few, they are listed."""
        drawn = self.draw(count, random)
        if drawn.shape[1] >= min(count, ENOUGH) and (drawn != drawn[:, :1]).any():
            return drawn
        game, report = self.game, partial(self._options.report, "searching for secrets")
        if self.listing is None and self._envelope.rest:
            self.listing = self._envelope.listing(self._room, LAST_RESORT, report)
            drawn = drawn if self.listing is None else self.draw(count, random)
        if self.listing is not None:
            return np.concatenate([drawn, self.listing[:, :2]], axis=1)
        from cobra.engine.sat.witnesses import witnesses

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
