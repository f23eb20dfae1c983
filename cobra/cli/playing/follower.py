"""Follows a strategy that plans the whole play, and plans again when the play leaves it."""

from __future__ import annotations

import cobra
from cobra.model.experiment import Experiment
from cobra.model.strategy import Strategy
from cobra.strategies.play.position import Answer, History, Position


class Follower:
    def __init__(self, name: str, seed: int, options: cobra.Options) -> None:
        self._name, self._seed, self._options = name, seed, options
        self._nodes: dict[tuple[Answer, ...], Strategy] = {}

    def move(self, position: Position, history: History) -> Experiment:
        key = tuple(history)
        if key not in self._nodes:
            self._nodes[key] = self._branch(key) or self._plan(position)
        return self._nodes[key].experiment

    def _branch(self, history: tuple[Answer, ...]) -> Strategy | None:
        parent = self._nodes.get(history[:-1]) if history else None
        if parent is None or str(parent.experiment) != str(history[-1][0]):
            return None
        return parent.branches.get(parent.experiment.type.outcome_name(history[-1][1]))

    def _plan(self, position: Position) -> Strategy:
        analysis = cobra.analyze(
            position.game, [self._name], seed=self._seed, options=self._options
        )
        strategy = analysis.results[0].strategy
        assert strategy is not None  # the play is not over
        return strategy
