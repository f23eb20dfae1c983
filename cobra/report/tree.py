"""A decision tree made ready to show: with the secrets that reach each node, and their cost."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np

from cobra.engine.tape import ColumnTape
from cobra.errors import InputError
from cobra.model import build
from cobra.model.experiment import Experiment, ExperimentType
from cobra.model.game import Game
from cobra.model.strategy import Strategy
from cobra.strategies.design.suspects import Suspects

MOST_NODES = 2_000_000
# Against a liar, or over very many numbers, each node is worked out only when it is visited.
MOST_NODES_WITH_LIES, MOST_NODES_UNLISTED = 50_000, 4_000
# A tree is cut where following the secrets down it would take more steps than this.
MOST_STEPS = 20_000_000

# Each secret that is still possible, with how many more answers may be false for it.
Members = dict[int, int]


@dataclass(slots=True)
class Node:
    """The point reached by `outcome`. A figure is None where it is not known."""

    outcome: str = ""
    # None where the play is over.
    experiment: Experiment | None = None
    children: list[Node] = field(default_factory=list)
    secrets: int | None = None
    # The secret, if only one remains.
    secret: str | None = None
    weight: int | None = None
    # What is still to pay from here: at worst, and summed over the weight.
    worst: int | None = None
    total: int | None = None

    @property
    def cut(self) -> bool:
        return self.experiment is not None and not self.children

    @property
    def average(self) -> float | None:
        return None if self.total is None or not self.weight else self.total / self.weight


class Follower:
    """Sends the secrets of a game down the branches of many nodes at once."""

    def __init__(self, game: Game) -> None:
        self.game = game
        suspects = Suspects(game)
        self._secrets = suspects.secrets
        self.start = dict(zip(suspects.members.tolist(), suspects.spare.tolist(), strict=True))
        self._tapes = {kind: self._tape(kind) for kind in game.types}
        self._name = cache(ExperimentType.outcome_name)
        self._describe = cache(lambda number: game.describe(self._secrets[number]))

    @classmethod
    def of(cls, game: Game) -> Follower | None:
        """None if the secrets or the questions of the game are too many to list."""
        try:
            return cls(game)
        except InputError:
            return None

    def _tape(self, kind: ExperimentType) -> ColumnTape:
        """Its columns hold a secret and then a parametrization, so each may be another pair."""
        fields = len(self.game.field_sizes)
        slots = {
            build.param(slot, size): build.field(fields + slot, size)
            for slot, size in enumerate(kind.slot_sizes)
            if size > 1
        }
        return ColumnTape(build.substitute(kind.observed or [build.TRUE], slots))

    @cached_property
    def _weights(self) -> list[int] | None:
        weights = self._secrets.weights
        return None if weights is None else list(map(int, weights))

    def describe(self, node: Node, members: Members) -> None:
        weights = self._weights
        node.secrets = len(members)
        node.secret = self._describe(*members) if len(members) == 1 else None
        if not self.game.lies:
            node.weight = len(members) if weights is None else sum(weights[m] for m in members)

    def work(self, strategy: Strategy, members: Members) -> int:
        """About how many steps it takes to split the secrets at one node."""
        copies = len(strategy.branches) if self.game.lies else 1
        slots = len(strategy.experiment.params)
        return len(members) * (copies + slots // 16) + 32 * slots

    def outcomes(self, plays: Sequence[tuple[Experiment, Members]]) -> Iterator[list[str]]:
        """For each experiment, the true outcome for each of its secrets."""
        own: dict[ExperimentType, list[tuple[Experiment, Members]]] = defaultdict(list)
        for play in plays:
            own[play[0].type].append(play)
        names = {kind: self._names(kind, pairs) for kind, pairs in own.items()}
        for experiment, members in plays:
            following = names[experiment.type]
            yield [next(following) for _ in members]

    def _names(
        self, kind: ExperimentType, plays: Sequence[tuple[Experiment, Members]]
    ) -> Iterator[str]:
        numbers = np.array([number for _, members in plays for number in members], np.int64)
        owners = np.repeat(np.arange(len(plays)), [len(members) for _, members in plays])
        params = np.array([experiment.params for experiment, _ in plays], np.int32).T
        step = max(1, 2**22 // (len(params) + len(self._secrets.columns)))
        for start in range(0, len(numbers), step):
            part = slice(start, start + step)
            columns = np.vstack([self._secrets.columns[:, numbers[part]], params[:, owners[part]]])
            for reading in self._tapes[kind](columns)[: len(kind.observed)].T.tolist():
                yield self._name(kind, tuple(reading))

    def split(self, members: Members, truths: list[str], names: Sequence[str]) -> list[Members]:
        parts: dict[str, Members] = {name: {} for name in names}
        for (number, spare), truth in zip(members.items(), truths, strict=True):
            for name in names if spare else (truth,):
                parts[name][number] = spare - (name != truth)
        return list(parts.values())


def grow(
    strategy: Strategy | None,
    follower: Follower | None = None,
    depth: int | None = None,
    most: int = MOST_NODES,
) -> Node:
    """The tree, level by level. Nodes are left `cut` past `depth`, or past about `most` nodes."""
    nodes, steps = [Node()], 0
    level = [(nodes[0], strategy, follower.start if follower else {})]
    while level:
        opened = []
        for node, below, members in level:
            node.experiment = None if below is None else below.experiment
            if follower:
                follower.describe(node, members)
            if below and depth != 0 and most > 0 and steps < MOST_STEPS:
                opened.append((node, below, members))
                most -= len(below.branches)
                steps += follower.work(below, members) if follower else 0
        plays = [(below.experiment, members) for _, below, members in opened]
        truths = follower.outcomes(plays) if follower else iter(())
        level, depth = [], depth and depth - 1
        for node, below, members in opened:
            names = list(below.branches)
            node.children = [Node(name) for name in names]
            parts = follower.split(members, next(truths), names) if follower else [{}] * len(names)
            level += zip(node.children, below.branches.values(), parts, strict=True)
            nodes += node.children
    for node in reversed(nodes):
        add_up(node)
    return nodes[0]


def add_up(node: Node) -> None:
    """Sets what is still to pay at a node, once that is set for its children."""
    if node.experiment is None:
        node.worst = node.total = 0
    elif node.children and all(child.worst is not None for child in node.children):
        cost = node.experiment.type.cost
        node.worst = cost + max(child.worst or 0 for child in node.children)
        if node.weight is not None:
            node.total = cost * node.weight + sum(child.total or 0 for child in node.children)


def paths(root: Node) -> Iterator[list[Node]]:
    """The way to each node, depth first. The one list is changed from step to step."""
    path, pending = [root], [iter(root.children)]
    yield path
    while pending:
        child = next(pending[-1], None)
        if child is None:
            pending.pop()
            path.pop()
        else:
            path.append(child)
            pending.append(iter(child.children))
            yield path
