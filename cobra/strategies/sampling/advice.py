"""Advice for games too large to list: greedy play on samples of the secrets and experiments."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.interface import Options
from cobra.model.experiment import Experiment, Reading
from cobra.model.game import Game, Secret
from cobra.strategies.sampling.candidates import Candidates
from cobra.strategies.sampling.moves import distinct
from cobra.strategies.sampling.remaining import Remaining
from cobra.strategies.sampling.sample import Sample, sample_of
from cobra.strategies.sampling.search import ExperimentSearch
from cobra.strategies.sampling.size import SAMPLED
from cobra.strategies.sampling.trial import Trial
from cobra.strategies.scores import FIRST, RANKINGS, Ranking

History = Sequence[tuple[Experiment, Reading]]

# How many experiments and secrets a piece of advice names.
RANKED = 10
SHOWN = 20
# Shares are scored as whole numbers of this total, so that equal ones tie.
SHARE_UNITS = 2**36


@dataclass(frozen=True)
class Ranked:
    """An experiment, and how it splits the sample."""

    experiment: Experiment
    # The share of the remaining weight that each outcome has, largest first.
    shares: tuple[float, ...]
    consistent: bool


@dataclass(frozen=True)
class Advice:
    # How many secrets remain: 0 after a contradiction, None where they cannot be counted.
    count: int | None
    # Best first. Empty if the play is over, or cannot end: `samples` then shows why.
    ranked: tuple[Ranked, ...]
    # Some different secrets that remain.
    samples: tuple[Secret, ...]
    over: bool = False
    # Whether the experiments' figures come from all the secrets, and so are no estimates.
    exact: bool = False
    # Whether the sample was drawn without bias, so that its shares are estimates at all.
    fair: bool = True


class Adviser:
    """The same seed and the same questions give the same advice."""

    def __init__(
        self,
        game: Game,
        seed: int | None = 0,
        options: Options | None = None,
        ranking: Ranking = RANKINGS["ent-models"],
        prefer: bool = True,
    ) -> None:
        """`prefer` gives ties to a consistent experiment."""
        game.refuse_features("in play by samples", SAMPLED)
        self.game = game
        self._seed = np.random.SeedSequence(None if seed is None else seed % 2**64).entropy
        self._options = options or Options()
        self._ranking = ranking
        self._prefer = prefer or ranking is FIRST
        self._candidates = lru_cache(4 * len(game.types))(Candidates)
        # What remained at the points of the latest play that were asked about.
        self._trail: list[tuple[History, Remaining]] = []

    def remaining(self, history: History) -> Remaining:
        history = tuple(history)
        trail = self._trail = [step for step in self._trail if history[: len(step[0])] == step[0]]
        before, earlier = trail[-1] if trail else ((), None)
        if earlier is not None and len(before) == len(history):
            return earlier
        game = self.game if earlier is None else earlier.game
        for experiment, reading in history[len(before) :]:
            game = game.after(experiment, reading)
        remaining = Remaining(game, self._options, earlier)
        # Only a list spares later work, and a diagram can be large.
        self._trail = [step for step in trail if step[1].listing is not None]
        self._trail.append((history, remaining))
        return remaining

    def advise(self, history: History = ()) -> Advice:
        """What to play after these outcomes."""
        remaining = self.remaining(history)
        game = remaining.game
        random = np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=[len(history)]))
        sample = sample_of(remaining, random)
        secrets = sample.secrets
        shown = distinct(secrets.columns[:, : 50 * SHOWN])[:SHOWN].tolist()
        samples = tuple(secrets[number] for number in shown)
        count = remaining.count
        over = count == 1 and (game.after_final or not game.must_finish)
        ranked = [] if over or count == 0 else self._rank(sample, random)
        return Advice(count, tuple(ranked), samples, over, sample.exact, sample.fair)

    def reordered(
        self, ranked: tuple[Ranked, ...], true_shares: Callable[[Experiment], Array | None]
    ) -> tuple[Ranked, ...]:
        """By their true shares, if all are known and the score needs nothing else."""
        if self._ranking.by_variables or len({kind.cost for kind in self.game.types}) > 1:
            return ranked
        keys = {}
        for own in ranked:
            shares = true_shares(own.experiment)
            if shares is None:
                return ranked
            parts = np.maximum(np.round(-np.sort(-shares) * SHARE_UNITS), 1)
            keys[own] = (self._ranking.score(parts[None])[0], self._prefer and not own.consistent)
        return tuple(sorted(ranked, key=keys.__getitem__))

    def _rank(self, sample: Sample, random: np.random.Generator) -> list[Ranked]:
        secrets = sample.secrets
        game, everyone = secrets.game, np.arange(len(secrets), dtype=np.int32)
        trials = [Trial(kind, secrets, sample.weights, self._ranking) for kind in game.types]
        searches = [
            ExperimentSearch(self._candidates(kind), trial, sample, random)
            for kind, trial in zip(game.types, trials, strict=True)
        ]
        if sample.exact and len(secrets) == 1:
            return self._finisher(game, searches)
        improve = self._ranking.compiled != FIRST.compiled
        found = [search.best(self._prefer, improve) for search in searches]
        if not any(np.isfinite(own.scores).any() for own in found):
            found = [search.by_solver() for search in searches]
        entries: list[tuple[tuple[float, bool, int], Ranked]] = []
        for place, (trial, own) in enumerate(zip(trials, found, strict=True)):
            own = own.take(np.flatnonzero(np.isfinite(own.scores))[:RANKED])
            if not len(own.scores):
                continue
            trial.check(own.columns, everyone)
            rows = trial.parts(own.columns, everyone)[0]
            for params, score, final, row in zip(own.columns.T, *own[1:], rows, strict=True):
                # The experiment belongs to the game as it was given, before any rule narrowed it.
                experiment = Experiment(self.game.types[place], tuple(params.tolist()))
                shares = tuple(sorted((row[row > 0] / row.sum()).tolist(), reverse=True))
                key = (score, self._prefer and not final, len(entries))
                entries.append((key, Ranked(experiment, shares, bool(final))))
        return [ranked for _, ranked in sorted(entries)[:RANKED]]

    def _finisher(self, game: Game, searches: list[ExperimentSearch]) -> list[Ranked]:
        for place in sorted(range(len(searches)), key=lambda place: game.types[place].cost):
            for params in searches[place].finishers().T.tolist():
                return [Ranked(Experiment(self.game.types[place], tuple(params)), (1.0,), True)]
        return []
