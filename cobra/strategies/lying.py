"""Drives the engines for games with lies, and for those whose secrets are only counted."""

from __future__ import annotations

from dataclasses import replace

from cobra.engine.choice import COUNTING, LIES
from cobra.engine.interface import Options
from cobra.errors import InputError, LimitError
from cobra.model import build
from cobra.model.game import Game
from cobra.strategies import truthful
from cobra.strategies.analysis import Analysis, Request, Result
from cobra.strategies.liar import entry
from cobra.strategies.overview import Overview


def survey(game: Game, options: Options) -> Overview:
    """An experiment can be repeated, so lies change only the bound and the secrets that remain."""
    subsets = entry.counted(game, options)
    if subsets is not None:
        position = entry.position(game, options)
        secrets = sum(position.counts)
        bound = position.lower_bound()
        return Overview(
            game, secrets, subsets.experiments, True, True, secrets, bound, engine=COUNTING
        )
    plain = replace(game, lies=0, history=(), until_final=False)
    overview = replace(truthful.survey(plain, options), game=game, engine=LIES)
    if not overview.well_formed or overview.secrets is None:
        return overview
    try:
        position = entry.position(game, options)
        overview = replace(overview, lower_bound=position.lower_bound())
    except LimitError:
        if game.history:
            raise
        return overview  # with the bound for no lies, which holds too
    if not game.history:
        return overview
    overview = replace(overview, secrets=sum(position.counts), symmetry=None)
    if overview.solvable:
        return replace(overview, classes=overview.secrets)
    true = (e.apply([e.type.outcome(reading).formula])[0] for e, reading in game.history)
    fits = build.at_most(build.total(map(build.negate, true)), build.const(game.lies))
    rest = truthful.survey(
        replace(plain, constraint=build.all_of((game.constraint, fits))), options
    )
    return replace(overview, solvable=rest.solvable, classes=rest.classes, finding=rest.finding)


def compare(game: Game, request: Request, options: Options) -> Analysis:
    from cobra.strategies import liar_comparison

    if request.design is not None:
        raise InputError("the strategies that follow a design do not allow for lies")
    if request.firsts or request.rank_first:
        where = "with lies" if game.lies else "where secrets are only counted"
        raise InputError(f"`analyze` takes no first experiment {where}; use `solve --first`")
    start, rows = liar_comparison.compare(
        game, request.strategies, request.prefer, request.seed, options
    )
    results = tuple(Result(*row, game) for row in rows)
    return Analysis(game, sum(start.counts), results, start.lower_bound(), start.least_total())
