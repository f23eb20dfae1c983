"""Play with lies in any game whose secrets can be listed."""

from __future__ import annotations

from collections import Counter
from functools import cached_property, partial

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.interface import Options
from cobra.kernels.contests import liar as kernel
from cobra.model.experiment import Experiment, Reading
from cobra.model.game import Game
from cobra.model.strategy import Figures, Strategy
from cobra.strategies.liar.board import Board, Choices, Node, State, lies_of, members_of
from cobra.strategies.liar.greedy import by_score, expected_volumes, volumes
from cobra.strategies.liar.position import Branches, Position, no_secret_left
from cobra.strategies.scores import RANKINGS


class ListedPosition(Position):
    def __init__(self, game: Game, board: Board, state: State) -> None:
        if not state:
            raise no_secret_left(game)
        self.game, self.board, self.state = game, board, state
        self.counts = kernel.counts(state, game.lies)

    @classmethod
    def initial(cls, game: Game, options: Options) -> ListedPosition:
        board = Board(game, options)
        state = board.fresh
        for experiment, reading in game.history:
            state = state and board.told(state, experiment, reading)
        return cls(game, board, state)

    @cached_property
    def choices(self) -> Choices:
        return self.board.choices(self.state, None, by_finals=True)

    @cached_property
    def answers(self) -> int:  # type: ignore[override]
        return self.choices.parts

    @cached_property
    def _chances(self) -> Array:
        """The weight of each remaining secret, as a share of the greatest."""
        weights = self.board.weights(members_of(self.state).tolist())
        most = max(weights)
        return np.array([weight / most for weight in weights], float)

    def after(self, experiment: Experiment, reading: Reading) -> ListedPosition:
        state = self.board.told(self.state, experiment, reading)
        return ListedPosition(self.game.after(experiment, reading), self.board, state)

    def remaining(self, most: int) -> list[tuple[str, int]]:
        members, told = members_of(self.state), self.game.lies - lies_of(self.state)
        return [
            (self.game.describe(self.board.secret(members[place])), int(told[place]))
            for place in np.lexsort((-self._chances, told))[:most]
        ]

    def ranked(self, most: int) -> list[tuple[Experiment, float]]:
        """The best experiments, each with the greatest share of the volume that it leaves."""
        board, choices = self.board, self.choices
        if not len(choices.ids):
            return []
        loads, shared, whole = volumes(board, choices)
        shares = (loads[:, 0] + shared) / whole
        order = np.lexsort((~board.consistent(choices), self._expected(), shares))[:most]
        return [(board.experiment(choices, place), float(shares[place])) for place in order]

    def suggest(self) -> Experiment | None:
        """A good experiment, found quickly; None if none splits the secrets."""
        if not len(self.choices.ids):
            return None
        if self.game.is_weighted:
            return self.ranked(1)[0][0]
        place = by_score(self.board, RANKINGS["max-models"], prefer=True)(self.choices)
        return self.board.experiment(self.choices, place)

    def _expected(self) -> Array:
        """The worst case is the measure, so weights only break ties."""
        if not self.game.is_weighted:
            return np.zeros(len(self.choices.ids))
        return expected_volumes(self.board, self.choices, self._chances)

    def figures(self, root: Node | int) -> Figures:
        """Each secret counts with its longest play."""
        costs, depths = {root: 0}, {root: 0}
        for node in in_order(root):
            cost, depth = costs.pop(node) + node.experiment.type.cost, depths.pop(node) + 1
            for child in node.children():
                costs[child] = max(costs.get(child, 0), cost)
                depths[child] = max(depths.get(child, 0), depth)
        secrets = [secret for secret in costs if isinstance(secret, int)]
        weights = dict(zip(secrets, self.board.weights(secrets), strict=True))
        lengths = Counter(depths.values())
        return Figures(
            max(costs.values()),
            sum(weight * costs[secret] for secret, weight in weights.items()),
            sum(weights.values()),
            tuple(lengths[depth] for depth in range(max(lengths) + 1)),
        )


def in_order(root: Node | int) -> list[Node]:
    """Every node once, before all that it leads to."""
    nodes = [root] if isinstance(root, Node) else []
    seen = set(nodes)
    for node in nodes:  # the list grows as it is read
        for child in node.children():
            if isinstance(child, Node) and child not in seen:
                seen.add(child)
                nodes.append(child)
    return sorted(nodes, key=lambda node: -node.depth)


def strategy_of(node: Node | int) -> Strategy | None:
    if isinstance(node, int):
        return None
    branches = Branches(node.experiment, sorted(node.branches), partial(_follow, node))
    return Strategy(node.experiment, branches)


def _follow(node: Node, reading: Reading) -> Strategy | None:
    child = node.branches.get(reading, node.otherwise)
    if child is None:
        raise KeyError(node.experiment.type.outcome_name(reading))
    return strategy_of(child)
