"""Plays strategies against every secret of a game without lies."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from cobra import watch
from cobra.engine.findings import may_block
from cobra.engine.interface import Knowledge, Options
from cobra.engine.space import UnlistedError
from cobra.engine.start import start
from cobra.errors import InputError, UnsolvableError
from cobra.model.experiment import Experiment
from cobra.model.game import Game
from cobra.model.strategy import Strategy
from cobra.strategies.analysis import Analysis, Request, Result, Stuck
from cobra.strategies.bounds import (
    branching,
    least_cost,
    least_depth,
    least_sum,
    least_total,
    least_worst,
)
from cobra.strategies.catalogue import DEFAULTS, Context, Player, player

# Ranks the first experiments unless another strategy is named.
RANKER = "ent-models"


def compare(game: Game, request: Request, options: Options) -> Analysis:
    """Raises UnsolvableError if every strategy is stuck."""
    asked = [RANKER] if request.strategies is None and request.rank_first else request.strategies
    players = DEFAULTS if asked is None else [player(strategy) for strategy in asked]
    for given in request.firsts:
        if given.type not in game.types or not game.allows(given, game.start):
            raise InputError(f"[{given}] cannot be played at the start of this game")
    try:
        root = start(game, options)
    except UnlistedError:
        if [each.name for each in players] != ["optimal-worst"] or request.rank_first:
            raise
        return _optimum_without_table(game, request, options)
    context = Context(root, options, request.prefer, request.seed, request.design)
    firsts = _firsts(root, request)
    results: list[Result] = []
    stuck: list[Stuck] = []
    for done, first in enumerate(firsts):
        count = f", first experiment {done + 1:,} of {len(firsts):,}" * (len(firsts) > 1)
        for each in players:
            own = replace(context, name=each.name, optional=asked is None, first=first, note=count)
            watch.step(each.name + count)
            try:
                results += _result(each, own, keep=len(firsts) == 1)
            except UnsolvableError as finding:
                if not may_block(game):
                    raise
                stuck.append(Stuck(each.name, str(finding), first, len(results)))
    if stuck and not results:
        raise UnsolvableError(stuck[-1].finding)
    if request.rank_first:
        results.sort(key=lambda result: (result.figures.total, result.figures.worst))
        stuck = [row._replace(place=len(results)) for row in stuck]
    parts = branching(root)
    bounds = least_worst(root, parts) or 0, least_sum(root, parts)
    return Analysis(game, root.count, tuple(results), *bounds, tuple(stuck))


def _optimum_without_table(game: Game, request: Request, options: Options) -> Analysis:
    from cobra.strategies.optimal.players import optimum
    from cobra.strategies.solution import Task

    results = []
    firsts: Sequence[Experiment | None] = request.firsts or [None]
    for first in firsts:
        played = optimum(game, Task("worst", first=first), options)
        results.append(Result("optimal-worst", played.figures(), played.strategy, game, first))
    secrets, parts = results[0].figures.secrets, max(kind.outcome_count for kind in game.types)
    worst = least_cost(game) * (least_depth(secrets, parts) or 0)
    total = 0 if game.is_weighted else least_cost(game) * least_total(secrets, parts)
    return Analysis(game, secrets, tuple(results), worst, total)


def _firsts(root: Knowledge, request: Request) -> Sequence[Experiment | None]:
    if request.firsts or not request.rank_first or root.over:
        return request.firsts or [None]
    batch, ids = root.available()
    distinct = root.space.representatives(()) if batch is root.space.listed else None
    ids = ids if distinct is None else np.intersect1d(ids, distinct)
    return [batch[number] for number in ids.tolist()] or [None]


def _result(each: Player, context: Context, keep: bool) -> list[Result]:
    """Nothing if the strategy is left out. Of many plans, none is kept for its tree."""
    played = each.play(context)
    if played is None:
        return []

    def replayed() -> Strategy | None:
        again = each.play(replace(context, optional=False))
        return again.strategy() if again else None

    grow: Callable[[], Strategy | None] = played.strategy if keep else replayed
    return [Result(each.name, played.figures(), grow, context.root.game, context.first)]
