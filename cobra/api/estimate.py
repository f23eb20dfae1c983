"""Estimates strategies' averages from the plays of some random secrets."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.choice import TABLE
from cobra.engine.interface import Knowledge, Options
from cobra.engine.secrets import Secrets, no_secret
from cobra.engine.start import listed_secrets, start
from cobra.errors import InputError, LimitError
from cobra.model.experiment import Experiment
from cobra.model.game import Game
from cobra.model.numbers import Number, exact
from cobra.strategies.catalogue import ALIASES, Context, player
from cobra.strategies.greedy import by_ranking
from cobra.strategies.sampling import plays
from cobra.strategies.sampling.advice import Adviser, History
from cobra.strategies.sampling.interval import CONFIDENCE, interval
from cobra.strategies.sampling.remaining import Remaining, draw_from
from cobra.strategies.sampling.size import can_sample, count_up_to, listed_start, table_fits
from cobra.strategies.scores import FIRST, RANKINGS, Ranking, Score

MOST_PLAYS = 10**6
MOST_CELLS = 2**28
# Up to these sizes, a strategy is followed exactly: by a table, or by classes of experiments.
EXACT_CELLS = 2**32
EXACT_ROWS = 2**21
MOST_BY_CLASSES = 2**8
# A play by samples takes some tenths of a second, so only one such strategy is played unasked.
DEFAULT_IF_LARGE = "ent-models"


@dataclass(frozen=True)
class Average:
    """One strategy's figures over the sampled plays."""

    name: str
    average: float
    # Holds the true average with the estimate's `confidence`; None after a single play.
    interval: tuple[float, float] | None
    # The dearest play that was seen. The worst case is at least this.
    worst_seen: Number
    # Entry i counts the sampled plays that took i experiments.
    histogram: tuple[int, ...]
    # Whether each move was chosen from samples, so that this is not the strategy of `analyze`.
    sampled_moves: bool


@dataclass(frozen=True)
class Estimate:
    game: Game = field(repr=False)
    # None where they cannot be counted.
    secrets: int | None
    sample: int
    seed: int
    confidence: float
    results: tuple[Average, ...]


def estimate(
    game: Game,
    sample: int,
    strategies: Iterable[str | Score] | None = None,
    *,
    ties: Literal["consistent", "first"] = "consistent",
    seed: int = 0,
    design: str | Sequence[Experiment] | None = None,
    options: Options | None = None,
) -> Estimate:
    """Play each strategy against the same `sample` secrets, drawn independently and by weight.

    The other arguments are those of `analyze`.
    """
    _check(game, sample, ties)
    if isinstance(strategies, str) or callable(strategies):
        strategies = [strategies]
    asked = list(strategies or ())
    names = [player(strategy).name for strategy in asked]
    if isinstance(design, str):
        from cobra.language.notation import parse_experiments

        design = parse_experiments(game, design)
    options = options or Options()
    root = _exact_start(game, options)
    if strategies is None:
        names = [DEFAULT_IF_LARGE] if root is None else list(RANKINGS)
        asked = list(names)
    count, secrets = _draw(game, sample, seed, root, options)
    follower = _Follower(secrets, root, options, ties == "consistent", seed, design)
    for strategy in asked if root is None else ():
        follower.ranking_by_samples(strategy)  # refuses before any other is played
    results = tuple(map(follower.average, names, asked))
    return Estimate(game, count, sample, seed, CONFIDENCE, results)


def _check(game: Game, sample: int, ties: str) -> None:
    if ties not in ("consistent", "first"):
        raise InputError(f"ties go to 'consistent' or 'first', not '{ties}'")
    if game.contest is not None or game.lies:
        raise InputError("a game with lies or two players has no average over secrets to estimate")
    if not isinstance(sample, int) or sample < 1:
        raise InputError(f"a sample needs at least one secret, not {sample!r}")
    most = min(MOST_PLAYS, MOST_CELLS // max(len(game.field_sizes), 1))
    if sample > most:
        raise LimitError(f"a sample of {sample:,} secrets is past the limit of {most:,}")


def _exact_start(game: Game, options: Options) -> Knowledge | None:
    if options.engine != "auto" or table_fits(game, EXACT_CELLS, EXACT_ROWS):
        return start(game, options)
    if not can_sample(game):
        return listed_start(game, options)
    if count_up_to(game.constraint, game.field_sizes, MOST_BY_CLASSES) is None:
        return None
    try:
        return start(game, options)
    except LimitError:
        return None


def _draw(
    game: Game, sample: int, seed: int, root: Knowledge | None, options: Options
) -> tuple[int | None, Secrets]:
    random = np.random.default_rng(seed % 2**64)
    if root is not None:
        return root.count, Secrets(
            game, draw_from(game, listed_secrets(game).columns, sample, random)
        )
    remaining = Remaining(game, options)
    columns = remaining.draw(sample, sample, random)
    if remaining.count == 0:
        raise no_secret(game)
    if columns.shape[1] < sample:
        raise LimitError(
            f"only {columns.shape[1]:,} of {sample:,} secrets could be drawn without bias within "
            "the limit of work; `cobra play` still works on this game"
        )
    return remaining.count, Secrets(game, columns)


@dataclass
class _Follower:
    secrets: Secrets
    # None if the game is too large for exact play.
    root: Knowledge | None
    options: Options
    prefer: bool
    seed: int
    design: Sequence[Experiment] | None

    def average(self, name: str, strategy: str | Score) -> Average:
        is_exact = self.root is not None
        try:
            steps, costs = self._play(name, strategy, self.root)
        except LimitError:
            # Classes can grow too many in the middle of a play.
            if self.root is None or self.root.space.listed or self.options.engine != "auto":
                raise
            is_exact, (steps, costs) = False, self._play(name, strategy, None)
        game = self.secrets.game
        # The cost of an experiment: the dearest type's, or the mean in the dearest play seen.
        unit = max(1, *(kind.cost for kind in game.types), (costs / steps.clip(1)).max())
        spread = interval(costs / game.cost_scale, unit / game.cost_scale)
        histogram = tuple(np.bincount(steps).tolist())
        mean, worst = costs.mean() / game.cost_scale, exact(int(costs.max()), game.cost_scale)
        return Average(name, float(mean), spread, worst, histogram, not is_exact)

    def _play(
        self, name: str, strategy: str | Score, root: Knowledge | None
    ) -> tuple[Array, Array]:
        def report(done: int) -> None:
            self.options.report(name, done, len(self.secrets))

        if root is None:
            ranking = self.ranking_by_samples(strategy)
            quiet = replace(self.options, progress=None)
            adviser = Adviser(self.secrets.game, self.seed, quiet, ranking, self.prefer)
            nothing: History = ()
            return plays.follow(self.secrets, nothing, partial(plays.by_advice, adviser), report)
        greedy = _ranking(strategy)
        if greedy is not None:
            move = partial(plays.by_choice, by_ranking(greedy, self.prefer))
            return plays.follow(self.secrets, root, move, report)
        context = Context(root, TABLE, self.options, self.prefer, self.seed, self.design, name=name)
        played = player(strategy).play(context)
        assert played is not None
        played.figures()  # raises if some play cannot end
        return plays.follow(self.secrets, played.strategy(), plays.by_tree, report)

    def ranking_by_samples(self, strategy: str | Score) -> Ranking:
        if strategy == "random":
            random = np.random.default_rng([self.seed % 2**64, 1])
            return FIRST._replace(score=lambda parts: random.random(len(parts)))
        ranking = _ranking(strategy)
        if ranking is None:
            raise LimitError(
                f"'{strategy}' needs every secret and experiment listed, and this game has too "
                f"many. These work from samples: {', '.join(RANKINGS)}, random"
            )
        return ranking


def _ranking(strategy: str | Score) -> Ranking | None:
    return (
        Ranking(strategy) if callable(strategy) else RANKINGS.get(ALIASES.get(strategy, strategy))
    )
