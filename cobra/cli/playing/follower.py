"""Follows a strategy that plans the whole play, and plans again when the play leaves it."""

from __future__ import annotations

from contextlib import suppress

import cobra
from cobra.model.experiment import Experiment
from cobra.model.strategy import Strategy
from cobra.strategies.play.opening import default
from cobra.strategies.play.situation import Answer, History, Situation
from cobra.strategies.task import Task

# How long to search for a strategy where the greedy one can get stuck.
SEARCH_SECONDS = 10


class Follower:
    def __init__(self, name: str | None, seed: int, options: cobra.Options) -> None:
        """Without a name, it is the default strategy if that ends every play, or else the best."""
        self._name, self._seed, self._options = name, seed, options
        self._nodes: dict[tuple[Answer, ...], Strategy] = {}

    def move(self, position: Situation, history: History) -> Experiment:
        key = tuple(history)
        if key not in self._nodes:
            planned = None if position.reweighed else self._branch(key)
            self._nodes[key] = planned or self._plan(position)
        return self._nodes[key].experiment

    def _branch(self, history: tuple[Answer, ...]) -> Strategy | None:
        parent = self._nodes.get(history[:-1]) if history else None
        if parent is None or str(parent.experiment) != str(history[-1][0]):
            return None
        return parent.branches.get(parent.experiment.type.outcome_name(history[-1][1]))

    def _plan(self, position: Situation) -> Strategy:
        game, strategy = position.game, None
        with suppress(*([] if self._name else [cobra.UnsolvableError])):
            analysis = cobra.analyze(
                game, [self._name or default(game)], seed=self._seed, options=self._options
            )
            strategy = analysis.results[0].strategy
        if strategy is None and self._name is None:
            solution = cobra.solve(game, time_limit=SEARCH_SECONDS, options=self._options)
            if solution.interrupted:
                raise KeyboardInterrupt
            strategy = solution.strategy
        # With no plan, the greedy move may still do for the secret at hand.
        return strategy or Strategy(position.ranked(1)[0], {})


class Optimiser:
    """Follows the best strategy for a task. Unlike the others, it may say to stop."""

    def __init__(self, task: Task, options: cobra.Options) -> None:
        self._task, self._options = task, options
        self._nodes: dict[tuple[Answer, ...], Strategy | None] = {}
        self._unplanned: set[tuple[Answer, ...]] = set()

    def moves(self, position: Situation, history: History) -> list[Experiment] | None:
        """Empty to stop; None if no best strategy is known."""
        key, task = tuple(history), self._task
        parent = self._nodes.get(key[:-1]) if key else None
        if parent is not None and str(parent.experiment) == str(key[-1][0]):
            self._nodes[key] = parent.branches[parent.experiment.type.outcome_name(key[-1][1])]
        elif key in self._unplanned:
            return None
        elif key not in self._nodes:
            solution = cobra.solve(
                position.game,
                task.objective,
                max_depth=None if task.max_depth is None else task.max_depth - len(history),
                penalty=task.penalty,
                time_limit=SEARCH_SECONDS / (10 if self._unplanned else 1),
                options=self._options,
            )
            if solution.interrupted:
                raise KeyboardInterrupt
            if solution.figures is None or (task.may_fail and not solution.proved):
                self._unplanned.add(key)
                return None
            self._nodes[key] = solution.strategy
        node = self._nodes[key]
        return [] if node is None else [node.experiment]
