"""The greedy strategy from which the methods on the outcome table start."""

from __future__ import annotations

from math import inf

import numpy as np

from cobra.engine.findings import may_block, unsolvable
from cobra.engine.table.greedy import CompiledGreedy
from cobra.engine.table.knowledge import TableKnowledge, witnesses
from cobra.model.numbers import Number, exact
from cobra.strategies.optimal.job import Job
from cobra.strategies.optimal.problem import finishing_of, refuse_if_too_large
from cobra.strategies.plan import Plan
from cobra.strategies.scores import RANKINGS
from cobra.strategies.task import Task
from cobra.tuning import TUNING


def start_greedily(job: Job) -> None:
    """Offer a strategy to beat. That settles a game in which there is nothing to choose."""
    root, task = job.root, job.task
    is_known = root.count == 1 and task.first is None and not root.engine.referee.has_effects
    has_moves = task.max_depth != 0 and (root.engine.classes is not None or len(root.ids) > 0)
    needs_search = has_moves and not (root.over or is_known)
    if needs_search:
        refuse_if_too_large(root.engine)
        if _reads_table(root, task):
            root.engine.store()
    plan = _greedy(root, task)
    if plan.stuck:
        _refuse_if_unsolvable(plan, root, task)
    else:
        job.offer(plan)
        job.start = plan
    if not needs_search:
        job.raise_lower(inf if job.best is None else job.upper)
    elif not (task.objective.adds and job.game.is_weighted):
        job.raise_lower(max(counting_bound(root, task), _guessing_bound(root, task)))


def counting_bound(root: TableKnowledge, task: Task) -> Number:
    """What can be said without the table."""
    parts = root.engine.labels.count << root.engine.referee.splits_labels
    return root.lower_bound(task.objective, parts) or 0


def _guessing_bound(root: TableKnowledge, task: Task) -> Number:
    """Where each play ends on its secret's own guess, each node of a tree ends one play at most."""
    engine = root.engine
    if engine.classes or not finishing_of(engine, engine.whole.batch.costs, False).guessed:
        return 0
    branches = max(1, engine.labels.count - engine.labels.finals)
    left, nodes, depth, total = root.count, 1, 0, 0
    while left > 0:
        left, nodes, depth, total = left - nodes, nodes * branches, depth + 1, total + left
    return exact(root.game.least_cost * (total if task.objective.adds else depth))


def _refuse_if_unsolvable(plan: Plan, root: TableKnowledge, task: Task) -> None:
    """Where what may be played depends on the play, another strategy may still get through."""
    game, engine = root.game, root.engine
    if not (may_block(game) or (task.consistent and game.has_finals)):
        raise unsolvable(game, plan.stuck_secrets())
    if game.state and not engine.referee.splits_labels:
        for value in np.flatnonzero(np.bincount(engine.twins) > 1):
            twins = engine.everyone[engine.twins == value]
            if not engine.referee.over(twins, True):
                secrets = [engine.secrets[n] for n in witnesses(engine.goal, twins).tolist()]
                raise unsolvable(game, secrets, in_play=False)


def _reads_table(root: TableKnowledge, task: Task) -> bool:
    """Whether the table is small, or the greedy start computes so much that storing it pays."""
    engine = root.engine
    if engine.classes or engine.whole.table.storage is not None or task.first is not None:
        return False
    firsts = None if engine.cells <= TUNING.stored_cells else engine.space.representatives(())
    return firsts is None or 4 * len(firsts) > len(engine.whole.ids)


def _greedy(root: TableKnowledge, task: Task) -> Plan:
    """It is stuck only if the game is unsolvable, or rules got in its way."""
    rule = RANKINGS[task.objective.greedy]
    consistent = task.consistent and root.game.has_finals
    compiled = CompiledGreedy(root.engine, str(rule.compiled), True, consistent)

    def report(done: int) -> None:
        root.engine.options.report("greedy start", done, root.count)

    engine = root.engine
    if engine.whole.table.storage is not None and task.first is None and engine.repeats is not None:
        root = TableKnowledge(engine, root.members, root.ended, root.ids[~engine.repeats])
    return Plan(root, compiled.choose, report, compiled, task.first)
