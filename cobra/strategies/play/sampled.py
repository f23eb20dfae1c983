"""Play in a game too large to list, from samples of its secrets."""

from __future__ import annotations

from functools import cached_property
from math import inf
from random import Random

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.findings import ill_formed, unsolvable
from cobra.engine.sat.factors import relative_weights
from cobra.engine.tape import evaluate_columns
from cobra.model.experiment import Experiment, Reading
from cobra.model.game import Secret
from cobra.strategies.play.codemakers import Parts
from cobra.strategies.play.listed import in_game
from cobra.strategies.play.position import Answer, Figures, Leftover, Position, entropy
from cobra.strategies.sampling.advice import Advice, Adviser, Ranked
from cobra.strategies.sampling.outcomes import Outcomes
from cobra.strategies.sampling.sample import sample_size

# A longer list of the secrets is too slow to split for each suggestion.
MOST_SPLIT = 2**16


class SampledPosition(Position):
    def __init__(self, adviser: Adviser, history: tuple[Answer, ...] = ()) -> None:
        self._adviser, self._history = adviser, history
        self._remaining = remaining = adviser.remaining(history)
        self.game = game = remaining.game
        self._size = sample_size(remaining)
        if remaining.count is None:
            # Seeking a sample also finds out if few secrets remain, or none.
            self._sample  # noqa: B018
        self.count = remaining.count
        self.over = self.count == 1 and (game.after_final or not game.must_finish)
        listed = inf if remaining.listing is None else remaining.listing.shape[1]
        self.estimated = listed > self._size
        # Whether `_secrets` are all that remain.
        self._has_all = listed <= MOST_SPLIT

    @cached_property
    def _sample(self) -> Array:
        """It ignores the weights, since an adversary counts secrets."""
        return self._remaining.sample(self._size, np.random.default_rng(len(self._history)))

    @property
    def _secrets(self) -> Array:
        listing = self._remaining.listing
        return listing if listing is not None and self._has_all else self._sample

    def after(self, experiment: Experiment, reading: Reading) -> Position | None:
        answer = (in_game(self._adviser.game, experiment), reading)
        following = SampledPosition(self._adviser, (*self._history, answer))
        return None if following.count == 0 else following

    def names(self, most: int) -> list[str]:
        secrets = sorted(set(map(tuple, self._secrets[:, : 4 * most].T.tolist())))
        return [self.game.describe(secret) for secret in secrets[:most]]

    def draw(self, random: Random) -> Secret:
        drawn = self._remaining.draw(1, 1, np.random.default_rng(random.getrandbits(64)))
        drawn = drawn if drawn.shape[1] else self._secrets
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
        rows = evaluate_columns(experiment.apply(kind.observed), secrets).T
        distinct, labels = np.unique(rows, axis=0, return_inverse=True)
        readings = list(map(tuple, distinct.tolist()))
        if kind.outcomes and readings[-1] == (len(kind.outcomes),):
            raise ill_formed(self.game, experiment, tuple(secrets[:, labels.argmax()].tolist()))
        return readings, labels

    @cached_property
    def _weights(self) -> Array | None:
        return relative_weights(self.game, self._secrets)

    def parts(self, experiment: Experiment) -> Parts:
        """With a sample, only the outcomes that it has, and counts within it."""
        readings, labels = self._split(experiment)
        weights = np.bincount(labels, self._weights).tolist()
        parts = []
        for label, reading in enumerate(readings):
            own = self._secrets[:, labels == label]
            ends = experiment.type.is_final(reading) or not self.game.must_finish
            over = own.shape[1] == 1 and ends
            parts.append(
                (reading, Leftover(own.shape[1], weights[label], over, self._unfixed(own)))
            )
        return parts

    def _unfixed(self, secrets: Array) -> int:
        values = 1 + np.count_nonzero(np.diff(np.sort(secrets, axis=1), axis=1), axis=1)
        return int(np.where(self.game.boolean_fields, 1, values)[values > 1].sum())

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

    def figures(self, experiment: Experiment) -> Figures:
        if not self.estimated:
            return super().figures(experiment)
        experiment = in_game(self._adviser.game, experiment)
        own = next(ranked for ranked in self._advice.ranked if ranked.experiment == experiment)
        readings, complete = self._possible(experiment)
        figures: Figures = {"outcomes": len(readings) if complete else None}
        if not complete:
            figures["outcomes_found"] = max(len(readings), len(own.shares))
        figures |= self._share_figures(own)
        if self.game.must_finish:
            wins = own.consistent or any(map(experiment.type.is_final, readings))
            figures["consistent"] = wins if wins or complete else self._outcomes.can_end(experiment)
        return figures

    def _share_figures(self, own: Ranked) -> Figures:
        shares = self._true_shares(own.experiment)
        if shares is None and not self._advice.fair:
            return dict.fromkeys(("largest_share", "expected_share", "entropy"))
        shares = np.array(own.shares) if shares is None else shares
        return {
            "largest_share": float(shares.max()),
            "expected_share": float(shares @ shares),
            "entropy": entropy(shares.tolist()),
        }
