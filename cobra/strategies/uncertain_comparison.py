"""`check` and `analyze` where answers are uncertain, or a play may stop before it is sure."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import cast

from cobra.engine.beliefs.belief import Beliefs
from cobra.engine.choice import BELIEFS
from cobra.engine.findings import NO_STRATEGY
from cobra.engine.interface import Options
from cobra.errors import IllFormedError, InputError, LimitError, UnsolvableError
from cobra.model.experiment import Experiment
from cobra.model.game import Game
from cobra.model.numbers import Number, exact
from cobra.strategies.analysis import Analysis, Request, Result, Stuck
from cobra.strategies.bounds import least_cost, least_depth
from cobra.strategies.catalogue import ALIASES, player
from cobra.strategies.optimal.driver import optimise
from cobra.strategies.optimal.players import SMALL_WORK, optimum
from cobra.strategies.overview import Overview
from cobra.strategies.solution import Found, Limits, Objective, Solution, Task, task_for
from cobra.strategies.uncertain.greedy import SCORES, greedy_plan


def survey(game: Game, options: Options) -> Overview:
    try:
        beliefs = Beliefs(game)
    except IllFormedError as fault:
        return Overview(game, None, None, False, finding=str(fault), engine=BELIEFS)
    secrets = len(set(map(beliefs.tables.secret, beliefs.start(weighted=False).hidden)))
    overview = Overview(game, secrets, len(beliefs.tables.batch), True, engine=BELIEFS)
    if beliefs.inseparable:
        return replace(overview, solvable=False, finding=_alike(beliefs))
    if beliefs.tables.lasting:
        return replace(overview, solvable=True, lower_bound=_least_worst(beliefs))
    solution = _quickly(game, Task("worst"), options)
    if solution.proved and solution.figures is None:
        hint = "; for the best chance, try --objective success" * game.has_odds
        return replace(overview, solvable=False, finding=NO_STRATEGY + hint)
    solvable = True if solution.figures else None
    return replace(overview, solvable=solvable, lower_bound=_least_worst(beliefs))


def _alike(beliefs: Beliefs) -> str:
    first, second = beliefs.inseparable
    return (
        f"[{first}] and [{second}] may give the same outcomes, so no strategy is sure to end; "
        "to name the likeliest answer, add --max-depth and --objective success"
    )


def _quickly(game: Game, task: Task, options: Options) -> Solution:
    solution = optimise(game, task, Limits(work=SMALL_WORK), options)
    if solution.interrupted:
        raise KeyboardInterrupt
    return solution


def _least_worst(beliefs: Beliefs) -> Number:
    """Each answer that is the only right one of some secret needs an end of its own."""
    root = beliefs.start(weighted=False)
    ends = {own for hidden in root.hidden if len(own := beliefs.answers[hidden]) == 1}
    depth = (
        least_depth(len(ends), beliefs.tables.most_outcomes()[0]) if beliefs.is_goal_fixed else 0
    )
    return 0 if root.over else least_cost(beliefs.game) * max(1, depth or 0)


def compare(game: Game, request: Request, options: Options) -> Analysis:
    """Raises UnsolvableError if every strategy is stuck."""
    if request.design is not None or request.rank_first:
        what = "--rank-first" if request.rank_first else "--design"
        raise InputError(f"{what} is not supported where answers or ends are uncertain")
    task, beliefs = request.task or task_for(game, None, None, None), Beliefs(game)
    if not task.may_fail and beliefs.inseparable:
        raise UnsolvableError(_alike(beliefs))
    asked = [player(strategy).name for strategy in request.strategies or ()]
    results: list[Result] = []
    stuck: list[Stuck] = []
    firsts: Sequence[Experiment | None] = request.firsts or [None]
    for first in firsts:
        if first is not None and not game.allows(first, game.start):
            raise InputError(f"[{first}] cannot be played at the start of this game")
        for name in asked or [*SCORES, f"optimal-{task.objective}"]:
            own = replace(task, first=first)
            try:
                if name.startswith("optimal-"):
                    found = _optimal(game, own, name, options, is_optional=not asked)
                else:
                    found = greedy_plan(beliefs, own, ALIASES.get(name, name), request.confidence)
                results += (
                    [Result(name, found.figures(), found.strategy, game, first)] if found else []
                )
            except UnsolvableError as finding:
                stuck.append(Stuck(name, str(finding), first, len(results)))
    if not results:
        is_unlimited = game.has_odds and task.max_depth is None
        hint = "; to let plays fail instead, add --max-depth" * is_unlimited
        hint = hint or "; `solve` searches for a strategy" * (stuck[-1].finding != NO_STRATEGY)
        raise UnsolvableError(stuck[-1].finding + hint)
    root, weight = beliefs.start(weighted=False), exact(sum(beliefs.start_weights()))
    is_free = task.may_fail or root.over
    bounds = (0, 0) if is_free else (_least_worst(beliefs), exact(least_cost(game) * weight))
    return Analysis(game, len(root.hidden), tuple(results), *bounds, tuple(stuck))


def _optimal(
    game: Game, task: Task, name: str, options: Options, is_optional: bool
) -> Found | None:
    objective = cast(Objective, name.removeprefix("optimal-"))
    task = replace(task_for(game, objective, task.max_depth, task.penalty), first=task.first)
    if not is_optional:
        solution = optimum(game, task, options).solution
        if solution.found is None:
            raise UnsolvableError(NO_STRATEGY)
        return solution.found
    with suppress(LimitError):
        solution = _quickly(game, task, options)
        if solution.proved and solution.found is None:
            raise UnsolvableError(NO_STRATEGY)
        return solution.found if solution.proved else None
    return None
