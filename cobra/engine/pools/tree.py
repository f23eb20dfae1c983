"""Grows a strategy, by putting the secrets themselves where moves have only counted them."""

from __future__ import annotations

from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.pools.filling import Filling
from cobra.engine.pools.moves import PoolMove, PoolOutcome
from cobra.engine.pools.recognition import Pools
from cobra.model.experiment import Experiment
from cobra.model.numbers import exact
from cobra.model.strategy import Figures, Strategy


class PoolNode(NamedTuple):
    """Some secrets, and where their strategy goes."""

    secrets: Array
    branches: dict[str, Strategy | None]
    outcome: str


class PoolTree:
    def __init__(self, pools: Pools) -> None:
        self._secrets, self._symbol_of = pools.secrets, pools.symbol_of
        self._steps, self._costs = np.zeros((2, len(pools.secrets)), np.int64)
        self.root = PoolNode(np.arange(len(pools.secrets), dtype=np.int32), {"": None}, "")

    def experiment(self, node: PoolNode, move: PoolMove, filling: Filling) -> Experiment:
        """The secrets go to their branches, and the other symbols make up the totals."""
        layout, left = move.setting.layout, np.array(filling.totals)
        role_of = np.full(layout.symbols, -1)
        parts = np.split(self._symbol_of[node.secrets], np.cumsum(filling.secrets)[:-1])
        for branch, symbols in zip(move.branches, parts, strict=True):
            role_of[symbols] = np.repeat(branch.roles, left[branch.roles])[: len(symbols)]
            np.subtract.at(left, role_of[symbols], 1)
        role_of[role_of < 0] = np.repeat(np.arange(len(left)), left)
        return layout.experiment(role_of, move.setting.extras)

    def play(
        self, node: PoolNode, move: PoolMove, experiment: Experiment
    ) -> list[tuple[PoolOutcome, PoolNode]]:
        """Put one of the move's experiments at the node; gives the nodes below it."""
        roles = move.setting.layout.roles_in(experiment)[self._symbol_of[node.secrets]]
        below: dict[str, Strategy | None] = {}
        node.branches[node.outcome] = Strategy(experiment, MappingProxyType(below))
        taken, parts = set(roles.tolist()), []
        for branch in sorted(b for b in move.branches if not taken.isdisjoint(b.roles)):
            secrets = node.secrets[np.isin(roles, branch.roles)]
            outcome = experiment.type.outcome_name(branch.reading)
            below[outcome] = None
            self._steps[secrets] += 1
            self._costs[secrets] += branch.cost
            parts.append((branch, PoolNode(secrets, below, outcome)))
        return parts

    @property
    def depth(self) -> int:
        return int(self._steps.max())

    def strategy(self) -> Strategy | None:
        return self.root.branches[""]

    def first_move(self) -> Experiment | None:
        tree = self.strategy()
        return tree.experiment if tree else None

    def figures(self) -> Figures:
        weights, scale = self._secrets.weighing, self._secrets.game.cost_scale
        return Figures(
            exact(int(self._costs.max()), scale),
            exact(weights.total(self.root.secrets, self._costs), scale),
            weights.total(self.root.secrets),
            tuple(np.bincount(self._steps).tolist()),
        )
