"""Sizes up a game, and finds out whether it is well-formed and solvable."""

from __future__ import annotations

from dataclasses import replace

from cobra.engine.arrays import sum_if_known
from cobra.engine.choice import (
    BELIEFS,
    COUNTING,
    ILL_FORMED,
    LIES,
    UNLISTED,
    choose_engine,
    engine_of,
    subsets_in,
)
from cobra.engine.findings import NO_STRATEGY, ill_formed
from cobra.engine.interface import Options
from cobra.engine.opening import first_position
from cobra.engine.secrets import no_secret
from cobra.engine.start import start
from cobra.engine.symmetry.summary import summarise
from cobra.engine.table.faults import refuse_doubtful_costs
from cobra.errors import IllFormedError, LimitError
from cobra.model import build
from cobra.model.game import Game
from cobra.model.numbers import Number, exact
from cobra.model.objective import WORST
from cobra.model.trees import least_depth
from cobra.strategies.overview import Overview
from cobra.strategies.solvability import with_solvability


def survey(game: Game, options: Options) -> Overview:
    engine = choose_engine(game, options)
    if engine is COUNTING and (subsets := subsets_in(game)):
        root = first_position(game, engine, options)
        bound = root.lower_bound(WORST)
        return Overview(
            game, root.count, subsets.experiments, True, True, root.count, bound, engine=engine
        )
    return {BELIEFS: _uncertain, LIES: _with_lies}.get(engine, _truthful)(game, options)


def _truthful(game: Game, options: Options) -> Overview:
    try:
        root = start(game, options)
    except (IllFormedError, LimitError):
        return _without_listing(game)
    overview = Overview(
        game,
        root.count,
        root.space.count,
        well_formed=True,
        lower_bound=root.lower_bound(WORST),
        symmetry=summarise(root) if options.symmetry else None,
        engine=engine_of(root, options),
    )
    return with_solvability(overview, root, options)


def _without_listing(game: Game) -> Overview:
    """What SAT and model counting can say."""
    from cobra.engine.sat.counting import count_models
    from cobra.engine.sat.knowledge import count_secrets
    from cobra.engine.sat.wellformed import counterexample

    secrets = count_secrets(game)
    if secrets == 0:
        raise no_secret(game)
    counts = [count_models(kind.requirement, kind.slot_sizes) for kind in game.types]
    experiments = sum_if_known(counts)
    fault = counterexample(game)
    if fault is not None:
        finding = str(ill_formed(game, *fault))
        return Overview(game, secrets, experiments, False, finding=finding, engine=ILL_FORMED)
    refuse_doubtful_costs(game)
    bound = _lower_bound(game, secrets)
    return Overview(game, secrets, experiments, True, lower_bound=bound, engine=UNLISTED)


def _lower_bound(game: Game, secrets: int | None) -> Number | None:
    """The values of a goal are not counted without a list, so with one there is no bound."""
    if secrets is None or game.goal is not None or game.until_inseparable:
        return None
    depth = least_depth(secrets, max((kind.outcome_count for kind in game.types), default=1))
    return depth and exact(depth * game.least_cost)


def _with_lies(game: Game, options: Options) -> Overview:
    """An experiment can be repeated, so lies change only the bound and the secrets that remain."""
    plain = replace(game, lies=0, history=(), until_final=False)
    overview = replace(_truthful(plain, options), game=game, engine=LIES)
    if not overview.well_formed or overview.secrets is None:
        return overview
    try:
        root = first_position(game, LIES, options)
        overview = replace(overview, lower_bound=root.lower_bound(WORST))
    except LimitError:
        if game.history:
            raise
        return overview  # with the bound for no lies, which holds too
    if not game.history:
        return overview
    overview = replace(overview, secrets=root.count, symmetry=None)
    if overview.solvable:
        return replace(overview, classes=root.count)
    true = (e.apply([e.type.outcome(reading).formula])[0] for e, reading in game.history)
    fits = build.at_most(build.total(map(build.negate, true)), build.const(game.lies))
    rest = _truthful(replace(plain, constraint=build.all_of((game.constraint, fits))), options)
    return replace(overview, solvable=rest.solvable, classes=rest.classes, finding=rest.finding)


def _uncertain(game: Game, options: Options) -> Overview:
    from cobra.engine.beliefs.belief import Beliefs
    from cobra.engine.beliefs.position import BeliefPosition
    from cobra.strategies.optimal.players import quick_solution
    from cobra.strategies.task import Task

    try:
        root = BeliefPosition(Beliefs(game))
    except IllFormedError as fault:
        return Overview(game, None, None, False, finding=str(fault), engine=BELIEFS)
    overview = Overview(game, root.count, len(root.beliefs.tables.batch), True, engine=BELIEFS)
    if finding := root.finding():
        return replace(overview, solvable=False, finding=finding)
    if root.beliefs.tables.lasting:
        return replace(overview, solvable=True, lower_bound=root.lower_bound(WORST))
    solution = quick_solution(game, Task(WORST), options)
    if solution and solution.proved and solution.figures is None:
        hint = "; for the best chance, try --objective success" * game.has_odds
        return replace(overview, solvable=False, finding=NO_STRATEGY + hint)
    solvable = True if solution and solution.figures else None
    return replace(overview, solvable=solvable, lower_bound=root.lower_bound(WORST))
