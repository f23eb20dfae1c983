"""The best strategy of a search, as a checkpoint keeps it: the nodes of a saved result.

It is replayed before it is taken up, since the earlier run may have had other restrictions.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from cobra.engine.choice import counts_lies
from cobra.model.strategy import Strategy
from cobra.storage import strategy
from cobra.storage.document import Document
from cobra.storage.uncertain import graph_records
from cobra.strategies.optimal.job import Job
from cobra.strategies.solution import Found, Grown
from cobra.verify.replay import replay


def record_of(job: Job, best: Found) -> dict[str, Any] | None:
    """None for a strategy that only counts, which takes no search to find again."""
    if job.task.needs_beliefs(job.game):
        return {"nodes": graph_records(best.strategy())}
    if isinstance(best, Grown) and best.graph is not None:
        return record if "nodes" in (record := best.graph()) else None
    return {"nodes": strategy.node_records(best.strategy())}


def restored(job: Job, document: Document) -> Found:
    """Raises InvalidError unless the strategy meets the job's task."""
    game, task = job.game, job.task
    claims = strategy.Claims(task.max_depth, task.consistent, task.first)
    if task.needs_beliefs(game):
        from cobra.verify.uncertain import replay_beliefs

        root = strategy.strategy_of(replace(document, kind=strategy.GRAPH_KIND), game)
        replay_beliefs(game, root, claims, task.objective, task.penalty)
        return _on_beliefs(job, root)
    if counts_lies(game):
        from cobra.engine.lies.listed import ListedLies
        from cobra.strategies.liar.graph import from_record
        from cobra.verify.liar import replay_graph

        replay_graph(game, document.body, claims)
        return from_record(ListedLies.initial(game, job.options), document.body["nodes"])
    root = strategy.strategy_of(document, game)
    return Grown(replay(game, root, claims), root)


def _on_beliefs(job: Job, root: Strategy | None) -> Found:
    """Following it again gives the details that reports show."""
    from cobra.engine.beliefs.belief import Belief
    from cobra.strategies.uncertain.following import follow

    beliefs = job.beliefs
    nodes = {(beliefs.start(job.task.objective.adds), 0): root}

    def rule(belief: Belief, made: int) -> int | None:
        if (node := nodes[belief, made]) is None:
            return None
        number = beliefs.number(node.experiment)
        for label, _, after, _ in beliefs.split(belief, number):
            name = node.experiment.type.outcome_name(beliefs.tables.readings[label])
            nodes[after, made + 1] = node.branches[name]
        return number

    return follow(beliefs, job.task, rule, len(root.nodes()) if root else 0)
