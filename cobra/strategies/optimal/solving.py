"""From a game and a goal to a solution, at any time."""

from __future__ import annotations

import time
from contextlib import ExitStack, nullcontext
from dataclasses import replace

import numpy as np

from cobra import watch
from cobra.engine.findings import may_block, unsolvable
from cobra.engine.interface import Options
from cobra.engine.space import UnlistedError, has_many_subsets, must_list
from cobra.engine.start import table_start
from cobra.engine.table.engine import STORED_CELLS
from cobra.engine.table.greedy import CompiledGreedy
from cobra.engine.table.knowledge import TableKnowledge, witnesses
from cobra.errors import InputError, LimitError, TimeUpError
from cobra.kernels.base.totals import IMPOSSIBLE
from cobra.kernels.search.problem import NO_WORK_LIMIT
from cobra.model.game import Game
from cobra.model.numbers import Number, written
from cobra.strategies.bounds import least_sum, least_worst
from cobra.strategies.optimal.problem import refuse_if_too_large
from cobra.strategies.optimal.search import Search
from cobra.strategies.optimal.shortcuts import CAPACITIES, SHORTCUTS
from cobra.strategies.optimal.units import units_of
from cobra.strategies.plan import Plan
from cobra.strategies.scores import RANKINGS
from cobra.strategies.solution import Limits, Solution, Task

# However short the time limit, the start may take this long, so that a small game has a strategy.
GRACE_SECONDS = 1.0


def optimise(game: Game, goal: Task, limits: Limits, options: Options) -> Solution:
    if options.engine == "sat":
        raise InputError("exact search runs on the table engine; leave out `--engine sat`")
    for name in sorted(limits.without.difference(SHORTCUTS)):
        raise InputError(f"there is no shortcut '{name}'; choose from {', '.join(SHORTCUTS)}")
    root, seconds = None, limits.seconds
    deadline = None if seconds is None else time.monotonic() + seconds
    with watch.watching(None if seconds is None else max(seconds, GRACE_SECONDS)):
        try:
            begun = _begin(game, goal, limits, options)
            if isinstance(begun, Solution):
                return begun
            root = begun
            solution = _by_sizes(root, goal, limits, deadline)
            return solution or optimise_from(root, goal, limits, deadline)
        except TimeUpError as late:
            lower = 0 if root is None else _counting_bound(root, goal)
            return Solution(game, goal, False, lower, None, None, phase=late.phase)


def _begin(game: Game, goal: Task, limits: Limits, options: Options) -> Solution | TableKnowledge:
    """Capacities settle a game without its table, which may be far too large to make."""
    wanted = options.symmetry and CAPACITIES not in limits.without
    if not (wanted and must_list(game) and has_many_subsets(game)):
        return table_start(game, options)
    from cobra.engine.pools.recognition import Unsuited
    from cobra.strategies.optimal.capacities import solve_by_capacities

    try:
        return solve_by_capacities(game, goal, limits)
    except Unsuited as unsuited:
        reason = f"The shortcut `{CAPACITIES}` lists none, but does not apply: {unsuited}"
    try:
        return table_start(game, options)
    except UnlistedError as error:
        raise LimitError(f"{error.cause}\n{reason}") from None


def _by_sizes(
    root: TableKnowledge, goal: Task, limits: Limits, deadline: float | None
) -> Solution | None:
    if root.engine.classes is None:
        return None
    from cobra.strategies.optimal.sizes import solve_by_sizes

    found = solve_by_sizes(root, goal, limits, deadline)
    if found is None:
        return None
    solution = _solution(root, goal, found.plan, found.proved, found.lower)
    phase = None if found.plan or found.proved else "search"
    return replace(solution, interrupted=found.interrupted, stats=found.stats, phase=phase)


def optimise_from(
    root: TableKnowledge,
    goal: Task,
    limits: Limits,
    deadline: float | None = None,
    budget: int | None = None,
) -> Solution:
    """With a `budget` of work it runs on one thread, so that the outcome is always the same."""
    settled = root.count == 1 and goal.first is None and not root.engine.referee.has_effects
    needs_search = not (root.over or settled or goal.max_depth == 0)
    if needs_search:
        refuse_if_too_large(root.engine)
        if _start_reads_table(root, goal):
            root.engine.store()
    start = _greedy_start(root, goal)
    if start.stuck:
        _refuse_if_unsolvable(start, root, goal)
    if not needs_search:
        fits = not start.stuck and (goal.max_depth != 0 or root.over)
        return _solution(root, goal, start if fits else None, True, 0)
    try:
        search = Search(root, goal, limits, root.engine.workers.jobs if budget is None else 1)
    except TimeUpError:
        if start.stuck or goal.max_depth is not None:
            raise
        return replace(
            _solution(root, goal, start, False, 0), lower_bound=_counting_bound(root, goal)
        )
    search.deadline = min(filter(None, (deadline, watch.deadline())), default=None)
    search.budget = budget or NO_WORK_LIMIT
    with watch.unhurried():
        search.offer(start)
        _run(search, limits)
        solution = _solution(root, goal, search.plan, search.proved, search.lower)
    phase = None if search.plan or search.proved else "search"
    return replace(solution, interrupted=search.interrupted, stats=search.stats, phase=phase)


def _refuse_if_unsolvable(start: Plan, root: TableKnowledge, goal: Task) -> None:
    """Where what may be played depends on the play, another strategy may still get through."""
    game, engine = root.game, root.engine
    if not (may_block(game) or goal.consistent):
        raise unsolvable(game, start.stuck_secrets())
    if game.state and not engine.referee.splits_labels:
        for value in np.flatnonzero(np.bincount(engine.twins) > 1):
            twins = engine.everyone[engine.twins == value]
            if not engine.referee.over(twins, True):
                secrets = [engine.secrets[n] for n in witnesses(engine.goal, twins).tolist()]
                raise unsolvable(game, secrets, in_play=False)


def _counting_bound(root: TableKnowledge, goal: Task) -> Number:
    """What can be said without the table."""
    parts = root.engine.labels.count << root.engine.referee.splits_labels
    return (least_worst if goal.objective == "worst" else least_sum)(root, parts) or 0


def _run(search: Search, limits: Limits) -> None:
    engine, keeper = search.root.engine, None
    if limits.checkpoint is not None:
        from cobra.strategies.optimal.checkpoint import Keeper

        keeper = Keeper(limits.checkpoint, search)

    def tick() -> None:
        lower, upper = (
            "none yet" if n == IMPOSSIBLE else written(search.setup.units.true(n))
            for n in (search.lower, search.upper)
        )
        task = f"optimal {search.goal.objective}: at least {lower}, best {upper}"
        engine.options.report(task, 0, 0)
        if keeper is not None:
            keeper.save_if_due()

    search.tick = tick
    with ExitStack() as stack:
        if keeper is not None:
            stack.callback(keeper.save)
        if limits.cluster is not None:
            from cobra.strategies.optimal import cluster, connection

            client = stack.enter_context(connection.connected(limits.cluster, engine.workers.jobs))
        search.go_through_intervals()
        search.search_by_cores(limits.memory)
        search.improve()
        with (
            nullcontext() if limits.cluster is None else cluster.on_cluster(client, search, limits)
        ):
            search.prove()
        search.extract()


def _solution(
    root: TableKnowledge, goal: Task, plan: Plan | None, proved: bool, lower: int
) -> Solution:
    units = units_of(root.engine.secrets, goal.objective)
    bound = units.true(lower)
    if plan is None:
        return Solution(root.game, goal, proved, None if proved else bound, None, None)
    figures = plan.figures()
    cost = goal.cost(figures)
    if proved and (units.exact or root.count == 1 or root.over):
        bound, figures = cost, replace(figures, exact=True)
    elif not units.exact:
        # The optimum for weights that are rounded down is only a bound on the true one.
        bound = max(bound, _counting_bound(root, goal))
        proved = bound >= cost
    grow, first = plan.strategy, None if root.over else plan.move(root)
    return Solution(root.game, goal, proved, bound, cost, figures, False, grow, _first=first)


def _start_reads_table(root: TableKnowledge, goal: Task) -> bool:
    """Whether the table is small, or the greedy start computes so much that storing it pays."""
    engine = root.engine
    if engine.classes or engine.whole.table.storage is not None or goal.first is not None:
        return False
    firsts = None if engine.cells <= STORED_CELLS else engine.space.representatives(())
    return firsts is None or 4 * len(firsts) > len(engine.whole.ids)


def _greedy_start(root: TableKnowledge, goal: Task) -> Plan:
    """A strategy to beat. It is stuck only if the game is unsolvable, or rules got in its way."""
    rule = RANKINGS["max-models" if goal.objective == "worst" else "ent-models"]
    compiled = CompiledGreedy(root.engine, str(rule.compiled), True, goal.consistent)

    def report(done: int) -> None:
        root.engine.options.report("greedy start", done, root.count)

    engine = root.engine
    if engine.whole.table.storage is not None and goal.first is None and engine.repeats is not None:
        root = TableKnowledge(engine, root.members, root.ended, root.ids[~engine.repeats])
    return Plan(root, compiled.choose, report, compiled, goal.first)
