"""Greedy play on a table whose open cells stay in their rows.

A row goes down every branch that it fits, so the tree has several ends for each row. A kernel plays
it out, and it becomes a `Strategy` only on request.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np

from cobra import watch
from cobra.engine.beliefs.belief import Belief, Beliefs
from cobra.errors import LimitError, UnsolvableError
from cobra.kernels.beliefs.playout import Playout
from cobra.model.experiment import Experiment
from cobra.model.numbers import Number, exact
from cobra.model.strategy import Detail, Figures, Strategy
from cobra.strategies.task import Task
from cobra.strategies.uncertain.following import Ahead, ending, failure, figures_of

MOST_NODES = 5_000_000


class PlayedOut:
    def __init__(
        self, beliefs: Beliefs, task: Task, playout: Playout, stops: Callable[[Belief], bool] | None
    ) -> None:
        """`stops` says where a play ends before it is sure. Raises UnsolvableError if stuck."""

        def report(nodes: int, is_unsure: bool) -> None:
            watch.step("following the plays", nodes)
            if is_unsure and not task.may_fail:
                raise UnsolvableError("a play cannot end")
            if nodes > MOST_NODES:
                raise LimitError(f"the tree has more nodes than the limit of {MOST_NODES:,}")

        root = beliefs.start(task.objective.adds)
        first = None if task.first is None else beliefs.number(task.first)
        playout.run(root, first, task.max_depth, stops, report)
        self._beliefs, self._unsure = beliefs, playout.unsure
        self._nodes = np.array(playout.nodes).reshape(-1, 5)
        longest, dearest = (
            {hidden: own.item(hidden) for hidden in root.hidden}
            for own in (playout.longest, playout.dearest)
        )
        failed = sum(failure(beliefs, belief) for belief in self._unsure.values())
        whole = Ahead(None, longest, dearest, playout.spent, failed)
        self._figures = figures_of(beliefs, task, root, whole)

    def figures(self) -> Figures:
        return self._figures

    def first_move(self) -> Experiment | None:
        move = self._nodes.item(0, 2)
        return None if move < 0 else self._beliefs.tables.batch[move]

    def strategy(self) -> Strategy | None:
        beliefs, tables = self._beliefs, self._beliefs.tables
        experiment_of = cache(tables.batch.__getitem__)

        @cache
        def outcome_of(move: int, label: int) -> tuple[str, Number]:
            kind = experiment_of(move).type
            price = exact(kind.cost, beliefs.game.cost_scale)
            return kind.outcome_name(tables.readings[label]), price

        @cache
        def answer_of(hidden: int) -> str:
            return ending(beliefs, Belief(0, (hidden,), None, over=True))

        strategies: dict[int, Strategy] = {}
        below: dict[int, tuple[int, dict[str, Strategy | None], dict[str, Detail]]] = {}
        for node, row in enumerate(self._nodes):
            parent, label, move, size, example = row.tolist()
            if move >= 0:
                _, branches, details = below[node] = move, {}, {}
                strategies[node], said = Strategy(experiment_of(move), branches, details), None
            elif node in self._unsure:
                said = ending(beliefs, self._unsure[node])
            else:
                said = answer_of(example)
            if node:
                asked, branches, details = below[parent]
                name, price = outcome_of(asked, label)
                branches[name], details[name] = strategies.get(node), Detail(price, size, said)
        return strategies.get(0)
