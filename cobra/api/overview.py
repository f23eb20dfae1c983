"""An overview of a game: its size, and whether it is well-formed and solvable."""

from __future__ import annotations

from dataclasses import dataclass, replace

from cobra.engine.arrays import sum_if_known
from cobra.engine.findings import ill_formed, unsolvable
from cobra.engine.interface import Knowledge, Options
from cobra.engine.secrets import no_secret
from cobra.engine.start import start
from cobra.engine.symmetry.summary import Symmetry, summarise
from cobra.engine.table.knowledge import TableKnowledge
from cobra.errors import IllFormedError, LimitError
from cobra.model import build
from cobra.model.game import Game
from cobra.strategies.bounds import branching, least_depth
from cobra.strategies.greedy import greedy
from cobra.strategies.liar import entry as liar
from cobra.strategies.plan import Plan
from cobra.strategies.scores import FIRST

# Past these sizes, what needs every play to be followed is left open.
MOST_CELLS = 2**34
# With classes, secrets times slots.
MOST_CELLS_BY_CLASSES = 2**18


@dataclass(frozen=True)
class Overview:
    """A figure is None where the game is too large to establish it."""

    game: Game
    secrets: int | None
    experiments: int | None
    well_formed: bool
    solvable: bool | None = None
    # How many groups of secrets the experiments can tell apart.
    classes: int | None = None
    # The thesis's lemma 14: no strategy has a smaller worst case.
    lower_bound: int | None = None
    symmetry: Symmetry | None = None
    # Why the game is not well-formed or not solvable, with the secrets that show it.
    finding: str | None = None


def check(game: Game, options: Options | None = None) -> Overview:
    """Count the secrets and experiments, and look for faults in the game."""
    options = options or Options()
    if game.contest is not None:
        from cobra.api.contest import check_contest

        return check_contest(game, options)
    if liar.applies(game):
        return _with_lies(game, options)
    return _truthful(game, options)


def _truthful(game: Game, options: Options) -> Overview:
    try:
        root = start(game, options)
    except (IllFormedError, LimitError):
        return _without_listing(game)
    parts = branching(root)
    overview = Overview(
        game,
        root.count,
        root.space.count,
        well_formed=True,
        lower_bound=_lower_bound(game, root.count, parts),
        symmetry=summarise(root) if options.symmetry else None,
    )
    return _with_solvability(overview, root, options)


def _with_lies(game: Game, options: Options) -> Overview:
    """An experiment can be repeated, so lies change only the bound and the secrets that remain."""
    subsets = liar.counted(game, options)
    if subsets is not None:
        position = liar.position(game, options)
        secrets = sum(position.counts)
        bound = position.lower_bound()
        return Overview(game, secrets, subsets.experiments, True, True, secrets, bound)
    plain = replace(game, lies=0, history=(), until_final=False)
    overview = replace(_truthful(plain, options), game=game)
    if not overview.well_formed or overview.secrets is None:
        return overview
    try:
        position = liar.position(game, options)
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
    rest = _truthful(replace(plain, constraint=build.all_of((game.constraint, fits))), options)
    return replace(overview, solvable=rest.solvable, classes=rest.classes, finding=rest.finding)


def _lower_bound(game: Game, secrets: int | None, parts: int) -> int | None:
    depth = None if secrets is None else least_depth(secrets, parts)
    return depth and depth * min(kind.cost for kind in game.types)


def _any_plan(root: Knowledge, options: Options) -> Plan:
    return greedy(root, FIRST, False, lambda done: options.report("solvability", done, root.count))


def _with_solvability(overview: Overview, root: Knowledge, options: Options) -> Overview:
    game = root.game
    slots = max(len(kind.slot_sizes) for kind in game.types)
    if root.space.listed is None and root.count * max(slots, 32) > MOST_CELLS_BY_CLASSES:
        return overview
    large = isinstance(root, TableKnowledge) and root.engine.cells > MOST_CELLS
    if not (large and game.must_finish):
        plan = _any_plan(root, options)
        if not plan.stuck:
            return replace(overview, solvable=True, classes=root.count)
        if not game.has_rules:
            finding = str(unsolvable(game, plan.stuck_secrets()))
            return replace(overview, solvable=False, classes=plan.leaves, finding=finding)
    # One play that rules block, or the search for final outcomes, settles nothing: look only at
    # what can be told apart.
    types = tuple(replace(kind, rules=()) for kind in game.types)
    free = replace(game, types=types, until_final=game.until_final and not large)
    plan = _any_plan(start(free, options), options)
    if not plan.stuck:
        return replace(overview, classes=root.count)
    finding = str(unsolvable(free, plan.stuck_secrets()))
    return replace(overview, solvable=False, classes=plan.leaves, finding=finding)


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
        return Overview(game, secrets, experiments, False, finding=str(ill_formed(game, *fault)))
    outcomes = [kind.outcome_count for kind in game.types]
    bound = _lower_bound(game, secrets, max(outcomes, default=1))
    return Overview(game, secrets, experiments, True, lower_bound=bound)
