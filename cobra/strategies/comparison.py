"""Plays strategies against every secret of a game."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from cobra import watch
from cobra.engine.choice import BELIEFS, COUNTING, LIES, Engine, choose_engine, subsets_in
from cobra.engine.findings import NO_STRATEGY, may_block
from cobra.engine.interface import Options
from cobra.engine.opening import first_position
from cobra.engine.space import UnlistedError
from cobra.errors import InputError, UnsolvableError
from cobra.model.experiment import Experiment
from cobra.model.game import Game
from cobra.model.objective import AVERAGE, WORST
from cobra.model.strategy import Strategy
from cobra.strategies.analysis import Analysis, Request, Result, Stuck
from cobra.strategies.catalogue import Context, Player, defaults, player

# Ranks the first experiments unless another strategy is named.
RANKER = "ent-models"
# With no more secrets and lies than these, every subset is ranked and every play is followed.
FEW_SECRETS, FEW_LIES = 12, 2


def compare(game: Game, request: Request, options: Options) -> Analysis:
    """Raises UnsolvableError if every strategy is stuck."""
    task = request.task
    if 0 < game.lies <= FEW_LIES and options.engine == "auto" and not game.is_uncertain:
        subsets = subsets_in(game)
        if subsets is not None and subsets.values <= FEW_SECRETS:
            options = replace(options, engine="table")
    engine = choose_engine(game, options, task.may_fail or task.max_depth is not None)
    _refuse_misfits(game, engine, request)
    asked = [RANKER] if request.strategies is None and request.rank_first else request.strategies
    players = [player(own, engine) for own in (defaults(engine, task) if asked is None else asked)]
    try:
        root = first_position(game, engine, options)
    except UnlistedError:
        if [each.name for each in players] != ["optimal-worst"] or request.rank_first:
            raise
        return _optimum_without_table(game, request, options)
    if not task.may_fail and (finding := root.finding()):
        raise UnsolvableError(finding)
    how = request.prefer, request.seed, request.design, task, request.confidence
    context = Context(root, engine, options, *how, optional=asked is None)
    results, stuck = _rows(players, _firsts(context, request), context)
    if stuck and not results:
        raise UnsolvableError(stuck[-1].finding + _advice(context, stuck[-1]))
    if request.rank_first:
        results.sort(key=lambda result: (result.figures.total, result.figures.worst))
        stuck = [row._replace(place=len(results)) for row in stuck]
    worst, total = (0 if task.may_fail else root.lower_bound(own) or 0 for own in (WORST, AVERAGE))
    return Analysis(game, root.count, tuple(results), worst, total, tuple(stuck))


def _refuse_misfits(game: Game, engine: Engine, request: Request) -> None:
    if engine is BELIEFS and (request.design is not None or request.rank_first):
        what = "--rank-first" if request.rank_first else "--design"
        raise InputError(f"{what} is not supported where answers or ends are uncertain")
    if engine in (LIES, COUNTING) and request.design is not None:
        raise InputError("the strategies that follow a design do not allow for lies")
    if engine is COUNTING and (request.firsts or request.rank_first):
        where = "where secrets are only counted"
        raise InputError(f"`analyze` takes no first experiment {where}; use `solve --first`")
    for given in request.firsts:
        if given.type not in game.types or not game.allows(given, game.start):
            raise InputError(f"[{given}] cannot be played at the start of this game")


def _rows(
    players: Sequence[Player], firsts: Sequence[Experiment | None], context: Context
) -> tuple[list[Result], list[Stuck]]:
    results: list[Result] = []
    stuck: list[Stuck] = []
    for done, first in enumerate(firsts):
        count = f", first experiment {done + 1:,} of {len(firsts):,}" * (len(firsts) > 1)
        task = replace(context.task, first=first)
        for each in players:
            own = replace(context, name=each.name, task=task, note=count)
            watch.step(each.name + count)
            try:
                results += _result(each, own, keep=len(firsts) == 1)
            except UnsolvableError as finding:
                if context.engine is not BELIEFS and not may_block(context.root.game):
                    raise
                stuck.append(Stuck(each.name, str(finding), first, len(results)))
    return results, stuck


def _advice(context: Context, last: Stuck) -> str:
    if context.engine is not BELIEFS:
        return ""
    if context.root.game.has_odds and context.task.max_depth is None:
        return "; to let plays fail instead, add --max-depth"
    return "; `solve` searches for a strategy" * (last.finding != NO_STRATEGY)


def _optimum_without_table(game: Game, request: Request, options: Options) -> Analysis:
    from cobra.strategies.optimal.players import optimum

    results = []
    firsts: Sequence[Experiment | None] = request.firsts or [None]
    for first in firsts:
        played = optimum(game, replace(request.task, objective=WORST, first=first), options)
        results.append(Result("optimal-worst", played.figures(), played.strategy, game, first))
    secrets, parts = results[0].figures.secrets, max(kind.outcome_count for kind in game.types)
    worst = game.least_cost * (WORST.counted(secrets, parts) or 0)
    total = 0 if game.is_weighted else game.least_cost * (AVERAGE.counted(secrets, parts) or 0)
    return Analysis(game, secrets, tuple(results), worst, total)


def _firsts(context: Context, request: Request) -> Sequence[Experiment | None]:
    if request.firsts or not request.rank_first or context.root.over:
        return request.firsts or [None]
    batch, ids = context.known.available()
    distinct = context.known.representatives() if batch is context.known.space.listed else None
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
    return [Result(each.name, played.figures(), grow, context.root.game, context.task.first)]
