"""Play in a game too large to list, from samples of its secrets."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import inf, prod
from random import Random

import numpy as np

from cobra.engine.answer import answer_on
from cobra.engine.arrays import Array, numbered
from cobra.engine.findings import ill_formed, unsolvable
from cobra.engine.sat.counting import count_models
from cobra.engine.sat.factors import relative_weights
from cobra.engine.tape import evaluate_columns
from cobra.model.experiment import Experiment, Reading
from cobra.model.game import Game, Secret
from cobra.strategies.play.codemakers import Parts
from cobra.strategies.play.listed import in_game
from cobra.strategies.play.situation import Answer, Prospects, Situation, entropy, shows_cost
from cobra.strategies.sampling.advice import Advice, Adviser, Ranked
from cobra.strategies.sampling.outcomes import Outcomes
from cobra.strategies.sampling.rules import StateRules
from cobra.strategies.sampling.sample import answer_of, is_over, is_thin, sample_size
from cobra.strategies.sampling.splits import blocks_of

# A longer list of the secrets is too slow to split for each suggestion.
MOST_SPLIT = 2**16
# The work for counting the secrets at the start: some hundredths of a second.
COUNTING = 20_000
# Blocks count as independent if this share of secrets still fit when their blocks are shuffled.
INDEPENDENT = 0.9
SHARE_FIGURES = ("largest_share", "expected_share", "entropy")


@dataclass
class _Part:
    game: Game
    experiment: Experiment
    reading: Reading
    secrets: Array
    true_weight: float

    @property
    def count(self) -> int:
        return int(self.secrets.shape[1])

    @property
    def over(self) -> bool:
        game = self.game
        ends = not game.must_finish or self.experiment.type.is_final(self.reading)
        return ends and (self.count == 1 or answer_on(game.goal, self.secrets) is not None)

    def unfixed(self) -> int:
        values = 1 + np.count_nonzero(np.diff(np.sort(self.secrets, axis=1), axis=1), axis=1)
        return int(np.where(self.game.boolean_fields, 1, values)[values > 1].sum())


def _share_figures(blocks: list[Array]) -> Prospects:
    """From the shares of the outcomes of independent blocks."""
    largest = prod(float(shares.max()) for shares in blocks)
    expected = prod(float(shares @ shares) for shares in blocks)
    bits = sum(entropy(shares.tolist()) for shares in blocks)
    return dict(zip(SHARE_FIGURES, (largest, expected, bits), strict=True))


class SampledSituation(Situation):
    can_plan = False

    def __init__(self, adviser: Adviser, history: tuple[Answer, ...] = ()) -> None:
        self._adviser, self._history = adviser, history
        self._remaining = remaining = adviser.remaining(history)
        self.game = game = remaining.game
        self._size = sample_size(game)
        if remaining.count is None:
            # Seeking a sample also finds out if few secrets remain, or none.
            self._sample  # noqa: B018
        self.over, self.count = is_over(remaining), remaining.count
        if self.count is None and not history:
            # Rules such as `distinct` defeat the diagram, but are quick to count by components.
            self.count = count_models(game.constraint, game.field_sizes, COUNTING)
        listed = inf if remaining.listing is None else remaining.listing.shape[1]
        self.estimated = listed > self._size
        # Whether `_secrets` are all that remain.
        self._has_all = listed <= MOST_SPLIT

    @property
    def answer(self) -> str | None:
        return answer_of(self._remaining)

    @property
    def _sample(self) -> Array:
        """It ignores the weights, since an adversary counts secrets."""
        return self._remaining.spread(self._size)

    @property
    def _secrets(self) -> Array:
        listing = self._remaining.listing
        return listing if listing is not None and self._has_all else self._sample

    def after(self, experiment: Experiment, reading: Reading) -> Situation | None:
        answer = (in_game(self._adviser.game, experiment), reading)
        following = SampledSituation(self._adviser, (*self._history, answer))
        return None if following.count == 0 else following

    def names(self, most: int) -> list[str]:
        secrets = sorted(set(map(tuple, self._secrets[:, : 4 * most].T.tolist())))
        return [self.game.describe(secret) for secret in secrets[:most]]

    def draw(self, random: Random) -> Secret:
        remaining, luck = self._remaining, np.random.default_rng(random.getrandbits(64))
        # Where draws have already failed, only weights are worth the seconds of another try.
        drawn = remaining.draw(1, 1, luck) if remaining.is_even or self.game.is_weighted else None
        drawn = drawn if drawn is not None and drawn.shape[1] else self._secrets
        return tuple(drawn[:, random.randrange(drawn.shape[1])].tolist())

    @cached_property
    def _advice(self) -> Advice:
        return self._adviser.advise(self._history)

    def ranked(self, most: int) -> list[Experiment]:
        ranked = self._advice.ranked
        if not ranked:
            raise unsolvable(self.game, self._advice.samples[:2])
        if self.estimated and self.game.is_weighted:
            ranked = self._adviser.reordered(ranked, self._true_shares)
        return [own.experiment for own in ranked[:most]]

    def _split(self, experiment: Experiment) -> tuple[list[Reading], Array]:
        """The outcomes that `_secrets` have, and for each secret the place of its own."""
        secrets, kind = self._secrets, experiment.type
        rows = evaluate_columns(self._outcomes.observed(experiment), secrets)
        order = np.lexsort(rows[::-1])
        is_new = np.r_[True, np.diff(rows[:, order]).any(axis=0)]
        readings = list(map(tuple, rows[:, order[is_new]].T.tolist()))
        labels = np.empty_like(order)
        labels[order] = is_new.cumsum() - 1
        if kind.outcomes and readings[-1][0] == len(kind.outcomes):
            raise ill_formed(self.game, experiment, tuple(secrets[:, order[-1]].tolist()))
        return readings, labels

    @cached_property
    def _weights(self) -> Array | None:
        return relative_weights(self.game, self._secrets)

    def parts(self, experiment: Experiment) -> Parts:
        """With a sample, only the outcomes that it has, and counts within it."""
        readings, labels = self._split(experiment)
        weights = np.bincount(labels, self._weights).tolist()
        ordered = self._secrets[:, np.argsort(labels, kind="stable")]
        pieces = np.split(ordered, np.bincount(labels).cumsum()[:-1], axis=1)
        return [
            (reading, _Part(self.game, experiment, reading, secrets, weight))
            for reading, secrets, weight in zip(readings, pieces, weights, strict=True)
        ]

    @cached_property
    def _outcomes(self) -> Outcomes:
        return Outcomes(self._remaining)

    def _possible(self, experiment: Experiment) -> tuple[list[Reading], bool]:
        """Outcomes that some secret gives, and whether there is no other."""
        seen = self._split(experiment)[0]
        if self._has_all:
            return seen, True
        return self._outcomes.possible(experiment, seen)

    def _true_shares(self, experiment: Experiment) -> Array | None:
        if self._has_all:
            weights = np.bincount(self._split(experiment)[1], self._weights)
            return np.asarray(weights / weights.sum())
        if not self.game.is_weighted:
            return None
        readings, complete = self._possible(experiment)
        return self._outcomes.shares(experiment, readings) if complete else None

    def figures(self, experiment: Experiment) -> Prospects:
        if not self.estimated:
            return super().figures(experiment)
        experiment = in_game(self._adviser.game, experiment)
        own = next(ranked for ranked in self._advice.ranked if ranked.experiment == experiment)
        readings, complete = self._possible(experiment)
        figures: Prospects = {"outcomes": len(readings) if complete else None}
        if not complete:
            figures["outcomes_found"] = max(len(readings), len(own.shares))
        blocks = self._shares(own)
        figures |= dict.fromkeys(SHARE_FIGURES) if blocks is None else _share_figures(blocks)
        if self.game.must_finish:
            wins = own.consistent or any(map(experiment.type.is_final, readings))
            figures["consistent"] = wins if wins or complete else self._outcomes.can_end(experiment)
        if shows_cost(self.game):
            figures["cost"] = self._cost(experiment, own)
        return figures

    def _cost(self, experiment: Experiment, own: Ranked) -> float | None:
        game = self.game
        (cost,) = experiment.apply([StateRules(game, experiment.type, game.start).cost])
        if self._has_all or not cost.reads:
            mean = np.average(evaluate_columns([cost], self._secrets)[0], weights=self._weights)
            return float(mean / game.cost_scale)
        return own.cost / game.cost_scale if self._advice.fair else None

    def _shares(self, own: Ranked) -> list[Array] | None:
        """Of all the outcomes, or of those of each independent block; None if they are unknown."""
        shares = self._true_shares(own.experiment)
        if shares is not None:
            return [shares]
        if not self._advice.fair:
            return None
        if not is_thin(self.game, len(own.shares)):
            return [np.array(own.shares)]
        return None if self.game.is_weighted else self._block_shares(own.experiment)

    def _block_shares(self, experiment: Experiment) -> list[Array] | None:
        sample, random = self._sample, np.random.default_rng(0)
        shuffled, shares = sample.copy(), []
        kind, observed = experiment.type, self._outcomes.observed(experiment)
        for terms, fields in blocks_of(
            observed if kind.marks_final else observed[: len(kind.tabled)]
        ):
            shuffled[fields] = random.permutation(sample[fields], axis=1)
            counts = np.bincount(numbered(evaluate_columns(terms, sample).T))
            if is_thin(self.game, len(counts)):
                return None
            shares.append(counts / counts.sum())
        fitting = evaluate_columns([self.game.constraint], shuffled).mean()
        return shares if fitting >= INDEPENDENT else None
