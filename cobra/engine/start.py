"""Lists the secrets, and gives the knowledge with which a game starts."""

from __future__ import annotations

from math import log2

from cobra.engine.arrays import count_assignments, sum_if_known
from cobra.engine.batch import MOST_EXPERIMENTS
from cobra.engine.choice import TABLE, for_truth
from cobra.engine.interface import Knowledge, Options
from cobra.engine.secrets import (
    BY_SAMPLES,
    INSTEAD,
    MOST_CELLS,
    MOST_SECRETS,
    Secrets,
    list_secrets,
    no_secret,
    too_many_secrets,
)
from cobra.engine.table.engine import TableEngine
from cobra.engine.table.faults import find_faults, may_stray, refuse_doubtful_costs
from cobra.engine.table.knowledge import TableKnowledge
from cobra.errors import InputError, LimitError
from cobra.model.game import Game

# Among more assignments than this, backtracking may run for seconds only to give up.
MANY_ASSIGNMENTS = 2**28
# The most secrets to list with the SAT solver, where nothing else finds them.
MOST_ENUMERATED = 50_000
# Following every play takes hours past this many cells of a table, or secrets without one.
MOST_PAIRS = 2**38
MOST_BY_CLASSES = 2**19


def _has_few_assignments(game: Game) -> bool:
    return sum(map(log2, game.field_sizes)) <= log2(MANY_ASSIGNMENTS)


def listed_secrets(game: Game) -> Secrets:
    """By backtracking, from a decision diagram, or by SAT."""
    sizes = game.field_sizes
    most = min(MOST_SECRETS, MOST_CELLS // max(len(sizes), 1))
    few = _has_few_assignments(game)
    secrets = list_secrets(game) if few else None
    if secrets is not None:
        return secrets
    from cobra.engine.sat.models import models_of

    models = models_of(game.constraint, sizes)
    secrets = None if few or models.is_easy or models.are_few else list_secrets(game)
    if secrets is not None:
        return secrets
    if models.count == 0:
        raise no_secret(game)
    columns = models.listing(most)
    if columns is not None:
        return Secrets(game, columns).heaviest_first()
    if models.count is None or models.count > min(most, MOST_ENUMERATED):
        raise too_many_secrets(models.count, most)
    from cobra.engine.sat.knowledge import solved_secrets

    return solved_secrets(game)


def _check_time(game: Game, secrets: int) -> None:
    if secrets * MOST_EXPERIMENTS <= MOST_PAIRS:
        return
    experiments = _listed_experiments(game)
    if experiments is None and secrets > MOST_BY_CLASSES:
        size, limit = f"{secrets:,} secrets and too many experiments to list", MOST_BY_CLASSES
    elif experiments is not None and secrets * experiments > MOST_PAIRS:
        size, limit = f"{secrets * experiments:,} pairs of a secret and an experiment", MOST_PAIRS
    else:
        return
    raise LimitError(
        f"the game has {size}, which would take hours (the limit is {limit:,}, and "
        f"`--engine table` lifts it)\n{INSTEAD}"
    )


def table_start(game: Game, options: Options) -> TableKnowledge:
    if options.engine == "auto" and not _has_few_assignments(game):
        from cobra.engine.sat.models import models_of

        # Where a count comes at once, a refusal need not wait for the list.
        models = models_of(game.constraint, game.field_sizes)
        if models.is_easy and models.count and models.count <= MOST_SECRETS:
            _check_time(game, models.count)
    secrets = listed_secrets(game)
    if secrets.weights is not None and not secrets.weights.any():
        raise InputError("every secret has the weight 0, so there is no average")
    if options.engine == "auto":
        _check_time(game, len(secrets))
    try:
        root = TableKnowledge.initial(TableEngine(secrets, options))
    except LimitError as error:
        if any(kind.is_wide for kind in game.types) or _listed_experiments(game) is not None:
            raise
        raise type(error)(f"{error.cause}\n{BY_SAMPLES}") from None
    find_faults(root)
    return root


def refuse_faults(game: Game) -> None:
    """For commands that need no table: they refuse a faulty NEXT or COST as the others do."""
    if may_stray(game):
        try:
            table_start(game, Options())
        except LimitError:
            refuse_doubtful_costs(game)


def _listed_experiments(game: Game) -> int | None:
    counts = [count_assignments(t.requirement, t.slot_sizes, MOST_EXPERIMENTS) for t in game.types]
    return sum_if_known(counts)


def start(game: Game, options: Options) -> Knowledge:
    """Raises IllFormedError unless the game is well-formed."""
    engine = for_truth(game, options)
    if game.lies:
        raise InputError("games with lies cannot be analysed")
    if engine is TABLE:
        return table_start(game, options)
    from cobra.engine.sat.knowledge import SatKnowledge

    return SatKnowledge.initial(game, options)
