"""Sizes up a game without lies, and finds out whether it is well-formed and solvable."""

from __future__ import annotations

from cobra.engine.arrays import sum_if_known
from cobra.engine.choice import ILL_FORMED, UNLISTED, engine_of
from cobra.engine.findings import ill_formed
from cobra.engine.interface import Options
from cobra.engine.secrets import no_secret
from cobra.engine.start import start
from cobra.engine.symmetry.summary import summarise
from cobra.engine.table.faults import refuse_doubtful_costs
from cobra.errors import IllFormedError, LimitError
from cobra.model.game import Game
from cobra.model.numbers import Number, exact
from cobra.strategies.bounds import branching, least_cost, least_depth, least_worst
from cobra.strategies.overview import Overview
from cobra.strategies.solvability import with_solvability


def survey(game: Game, options: Options) -> Overview:
    try:
        root = start(game, options)
    except (IllFormedError, LimitError):
        return _without_listing(game)
    overview = Overview(
        game,
        root.count,
        root.space.count,
        well_formed=True,
        lower_bound=least_worst(root, branching(root)),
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
    return depth and exact(depth * least_cost(game))
