"""The secrets that remain: counted, listed once they are few, and drawn."""

from __future__ import annotations

from functools import cached_property, partial
from math import inf
from typing import NamedTuple

import numpy as np

from cobra.engine.answer import answer_on
from cobra.engine.arrays import Array
from cobra.engine.interface import Options
from cobra.engine.sat.envelope import Envelope, blank_columns
from cobra.engine.sat.factors import log_factors, log_weights, relative_weights
from cobra.engine.sat.weighted import Prior, WeightedModels
from cobra.engine.tape import ColumnTape, evaluate_columns
from cobra.errors import LimitError
from cobra.model import build
from cobra.model.formula import Formula, conjuncts
from cobra.model.game import Game
from cobra.model.goal import Goal
from cobra.strategies.sampling.moves import distinct, shaken

# The work for each of a diagram, a list and a sample: a fraction of a second.
BUDGET = 2**25
# The work when draws no longer hit: a few seconds. A diagram gets less, since it takes memory.
LAST_RESORT = 2**30
LAST_DIAGRAM = 2**27
# A list of the secrets is made when it is this short; or this long, if it spares hard work later;
# or this large, if draws fail.
MOST_LISTED = 2**15
MOST_SIFTED = 2**19
MOST_LISTED_CELLS = 2**26
# With fewer even draws than this, the SAT solver adds secrets of its own.
ENOUGH = 64
WALK_STEPS = 200
# How many secrets are sought that have another answer than all those drawn.
DISSENTING = 16


def draw_from(game: Game, columns: Array, count: int, random: np.random.Generator) -> Array:
    """Independent draws by weight from these secrets; none if there is no secret."""
    if not columns.shape[1]:
        return columns
    weights = relative_weights(game, columns)
    chances = None if weights is None else weights / weights.sum()
    return columns.take(random.choice(columns.shape[1], count, p=chances), axis=1)


class Doubt(NamedTuple):
    """The goal as people write it, if it is known; and if not, secrets that leave it open."""

    answer: str | None
    secrets: Array


def _shared(goal: Goal, columns: Array) -> Formula | None:
    """An answer that all these secrets have, as a formula."""
    terms, rows = goal.terms, evaluate_columns(goal.terms, columns)
    if goal.answers:
        return next((term for term, row in zip(terms, rows, strict=True) if row.all()), None)
    if (rows != rows[:, :1]).any():
        return None
    return build.all_of(map(build.equal, terms, map(build.const, rows[:, 0].tolist())))


class Remaining:
    """The secrets of `game`. `earlier` are those of a game from which it arose by outcomes."""

    def __init__(
        self, game: Game, options: Options, earlier: Remaining | None = None, seed: int = 0
    ) -> None:
        self.game, self._seed = game, seed
        self._samples: dict[int, Array] = {}
        self._doubt: Doubt | None = None
        self._report = partial(options.report, "searching for secrets")
        self._room = max(ENOUGH, MOST_LISTED_CELLS // max(len(game.field_sizes), 1))
        # False once `sample` has had to take the SAT solver's secrets, which are not spread evenly.
        self.is_even = True
        self.listing: Array | None
        # The secrets of an earlier sample that still fit.
        self._survivors = blank_columns(game.field_sizes, 0)
        if earlier is not None and earlier.listing is not None:
            self.listing = self._still_fitting(earlier, earlier.listing)
        else:
            if earlier is not None and earlier._samples:
                self._survivors = self._still_fitting(
                    earlier, earlier.spread(max(earlier._samples))
                )
            most = min(self._room, MOST_SIFTED if self._envelope.rest else MOST_LISTED)
            self.listing = self._envelope.listing(most, BUDGET)

    def _still_fitting(self, earlier: Remaining, columns: Array) -> Array:
        learnt = set(conjuncts(self.game.constraint)) - set(conjuncts(earlier.game.constraint))
        return columns.compress(evaluate_columns([build.all_of(learnt)], columns)[0] > 0, axis=1)

    @cached_property
    def _envelope(self) -> Envelope:
        return Envelope(self.game.constraint, self.game.field_sizes, BUDGET)

    @cached_property
    def prior(self) -> Prior:
        return Prior(log_factors(self.game), self.game.field_sizes)

    @cached_property
    def _weighted(self) -> WeightedModels | None:
        """None where the secrets count alike: without weights, or if all weigh 0."""
        if not self.game.is_weighted:
            return None
        models = WeightedModels(self.game.constraint, self.prior, BUDGET)
        return None if models.log_weight == -inf else models

    @property
    def count(self) -> int | None:
        if self.listing is not None:
            return int(self.listing.shape[1])
        return None if self._envelope.rest else self._envelope.bound

    def draw(self, count: int, least: int, random: np.random.Generator) -> Array:
        """Up to `count` independent secrets, each as likely as its weight.

        If `least` cannot be drawn, it gives fewer where the secrets count alike, and raises
        LimitError where they do not.
        """
        drawn = self._draw(count, BUDGET, random)
        if drawn.shape[1] >= least:
            return drawn
        if self.listing is None and self._envelope.rest:
            self.listing = self._envelope.listing(self._room, BUDGET)
        known = self.sample(ENOUGH, random)
        if self.listing is None and self._weighted is not None:
            self._weighted = None
            if not self._weigh_alike(known, random):
                self._weighted = WeightedModels(self.game.constraint, self.prior, LAST_DIAGRAM)
        drawn = self._draw(count, LAST_RESORT, random)
        if drawn.shape[1] < least and self.listing is None and self._weighted is not None:
            raise LimitError(
                "the secrets cannot be drawn by their WEIGHT within the limit of work: they are "
                "too many to list, and the weights and what is known of the secret do not fit in "
                "one decision diagram. Try smaller parameters, or weights that each read less of "
                "the secret"
            )
        return drawn

    def _draw(self, count: int, budget: int, random: np.random.Generator) -> Array:
        if self.listing is not None:
            return draw_from(self.game, self.listing, count, random)
        return (self._weighted or self._envelope).draw(count, budget, random)

    def _weigh_alike(self, known: Array, random: np.random.Generator) -> bool:
        """Whether all the secrets, of which some are `known`, are shown to have one weight."""
        factors = log_factors(self.game)
        logs = log_weights(factors, known)
        if (logs != logs[0]).any():
            return False
        other = build.all_of(factor.positive for factor in factors)
        if logs[0] > -inf:
            terms = [factor.term for factor in factors]
            values = map(build.const, evaluate_columns(terms, known[:, :1])[:, 0].tolist())
            other = build.negate(build.all_of(map(build.equal, terms, values)))
        return not self._solve(other, 1, random)[0].shape[1]

    def sample(self, count: int, random: np.random.Generator) -> Array:
        """Secrets spread over all, whatever they weigh, and not all alike.

        If they prove few, they are listed.
        """
        if self.listing is None:
            drawn = self._envelope.draw(count, BUDGET // 2, random, least=min(count, ENOUGH))
            if drawn.shape[1] >= min(count, ENOUGH) and (drawn != drawn[:, :1]).any():
                return drawn
            found = self._survivors.take(distinct(self._survivors)[: count // 8], axis=1)
            is_enough = found.shape[1] >= ENOUGH
            if self._envelope.rest:
                budget = 4 * BUDGET if is_enough else LAST_RESORT
                self.listing = self._envelope.listing(self._room, budget, self._report)
        if self.listing is None:
            complete = False
            if not is_enough:
                found, complete = self._solve(build.TRUE, ENOUGH, random)
            if not complete:
                self.is_even = False
                starts = np.concatenate([drawn, found], axis=1)
                walkers = self._walk(starts, count // 8, random)
                return np.concatenate([starts, walkers.take(distinct(walkers), axis=1)], axis=1)
            self.listing = found
        size = self.listing.shape[1]
        return self.listing.take(random.choice(size, min(count, size), replace=False), axis=1)

    def spread(self, count: int) -> Array:
        """A `sample` that is kept, since it may be hard to find."""
        if count not in self._samples:
            self._samples[count] = self.sample(count, np.random.default_rng(self._seed))
        return self._samples[count]

    def meeting(self, demand: Formula, most: int) -> Array:
        """Some of the secrets for which the formula holds; none only if there is none."""
        random = np.random.default_rng(self._seed)
        found = self.listing
        if found is not None:
            found = found.compress(evaluate_columns([demand], found)[0] > 0, axis=1)
        else:
            formula = build.all_of((self.game.constraint, demand))
            envelope = Envelope(formula, self.game.field_sizes, BUDGET // 4)
            found = envelope.draw(most, BUDGET // 16, random)
            found = found if found.shape[1] else envelope.listing(self._room, BUDGET)
            found = self._solve(demand, most, random)[0] if found is None else found
        return found[:, random.permutation(found.shape[1])[:most]]

    def doubt(self, sample: int) -> Doubt:
        """A sample of this size proposes an answer, which is then held against all secrets."""
        if self._doubt is None:
            goal, columns = self.game.goal, self.spread(sample)
            assert goal is not None
            while columns.shape[1] and (claim := _shared(goal, columns)) is not None:
                others = self.meeting(build.negate(claim), DISSENTING)
                if not others.shape[1]:
                    break
                columns = np.concatenate([others, columns], axis=1)
            firsts = distinct(evaluate_columns(goal.terms, columns))
            kept = np.union1d(firsts, np.arange(min(DISSENTING, columns.shape[1])))
            self._doubt = Doubt(answer_on(goal, columns), columns[:, kept])
        return self._doubt

    def _solve(self, demand: Formula, most: int, random: np.random.Generator) -> tuple[Array, bool]:
        from cobra.engine.sat.witnesses import witnesses

        formula = build.all_of((self.game.constraint, demand))
        return witnesses(formula, self.game.field_sizes, most, random, report=self._report)

    def _walk(self, starts: Array, count: int, random: np.random.Generator) -> Array:
        """Random walks among the secrets: where the moves can reach, they spread evenly."""
        fits = ColumnTape([self.game.constraint])
        walkers = starts.take(np.arange(count) % starts.shape[1], axis=1)
        for _ in range(WALK_STEPS if count else 0):
            moved = shaken(walkers, self.game.field_sizes, random)
            walkers = np.where(fits(moved)[0], moved, walkers)
        return walkers
