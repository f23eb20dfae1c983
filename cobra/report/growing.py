"""Grows the tree of a strategy, by sending the secrets of its game down the branches."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from cobra.engine.tape import ColumnTape
from cobra.errors import InputError
from cobra.model import build
from cobra.model.experiment import ExperimentType, Reading, State
from cobra.model.game import Game
from cobra.model.numbers import exact
from cobra.model.strategy import Strategy
from cobra.report.describing import Describer
from cobra.report.tree import MOST_NODES, TreeNode, add_up
from cobra.strategies.design.suspects import Suspects

# Against a liar, or over very many numbers, each node is worked out only when it is visited.
MOST_NODES_WITH_LIES, MOST_NODES_UNLISTED = 50_000, 4_000
# A tree is cut where following the secrets down it would take more steps than this.
MOST_STEPS = 20_000_000

# Each secret that is still possible, with how many more answers may be false for it.
Members = dict[int, int]


class _Visit(NamedTuple):
    node: TreeNode
    strategy: Strategy | None
    members: Members
    state: State = ()


class _Play(NamedTuple):
    """A visit at which the play goes on."""

    node: TreeNode
    strategy: Strategy
    members: Members
    state: State


class NodeSplitter:
    """Splits the secrets at many nodes at once."""

    def __init__(self, game: Game) -> None:
        self.game = game
        suspects = Suspects(game)
        self._secrets = suspects.secrets
        self.start = dict(zip(suspects.members.tolist(), suspects.spare.tolist(), strict=True))
        self.describer = Describer(self._secrets)
        self._tapes = {kind: self._tape(kind) for kind in game.types}
        self._name = cache(ExperimentType.outcome_name)

    @classmethod
    def of(cls, game: Game) -> NodeSplitter | None:
        """None if the secrets or the questions of the game are too many to list."""
        try:
            return cls(game)
        except InputError:
            return None

    def _tape(self, kind: ExperimentType) -> ColumnTape:
        """Its columns hold a secret, a parametrization and a state, so each may be another play."""
        slots = [build.param(slot, size) for slot, size in enumerate(kind.slot_sizes)]
        cells = [build.state(cell, size) for cell, size in enumerate(self.game.state_sizes)]
        leaves = enumerate([*slots, *cells], len(self.game.field_sizes))
        fields = {leaf: build.field(place, leaf.hi + 1) for place, leaf in leaves if leaf.hi}
        terms = kind.observed or (build.TRUE,)
        return ColumnTape(build.substitute(terms, fields) if fields else terms)

    def work(self, play: _Play) -> int:
        """About how many steps it takes to split the secrets at one node."""
        copies = len(play.strategy.branches) if self.game.lies else 1
        slots = len(play.strategy.experiment.params)
        return len(play.members) * (copies + slots // 16) + 32 * slots

    def split(self, plays: Sequence[_Play]) -> Iterator[list[_Visit]]:
        own: dict[ExperimentType, list[_Play]] = defaultdict(list)
        for play in plays:
            own[play.strategy.experiment.type].append(play)
        readings = {kind: self._readings(kind, some) for kind, some in own.items()}
        for play in plays:
            truths = islice(readings[play.strategy.experiment.type], len(play.members))
            yield self._children(play, list(truths))

    def _readings(self, kind: ExperimentType, plays: Sequence[_Play]) -> Iterator[Reading]:
        """The true one for each secret of each play."""
        numbers = np.array([number for play in plays for number in play.members], np.int64)
        owners = np.repeat(np.arange(len(plays)), [len(play.members) for play in plays])
        public = np.array([(*p.strategy.experiment.params, *p.state) for p in plays], np.int32).T
        step = max(1, 2**22 // (len(public) + len(self._secrets.columns)))
        for start in range(0, len(numbers), step):
            part = slice(start, start + step)
            columns = np.vstack([self._secrets.columns[:, numbers[part]], public[:, owners[part]]])
            yield from map(tuple, self._tapes[kind](columns)[: len(kind.observed)].T.tolist())

    def _children(self, play: _Play, truths: list[Reading]) -> list[_Visit]:
        experiment, branches = play.strategy.experiment, play.strategy.branches
        names = {reading: self._name(experiment.type, reading) for reading in set(truths)}
        parts: dict[str, Members] = {name: {} for name in branches}
        for (number, spare), reading in zip(play.members.items(), truths, strict=True):
            truth = names[reading]
            for name in branches if spare else (truth,):
                parts[name][number] = spare - (name != truth)
        # An outcome that only a lie gives has no reading here, but lies rule out varying costs.
        steps = {name: self.game.step(play.state, experiment, r) for r, name in names.items()}
        scale, visits = self.game.cost_scale, []
        for name, below in branches.items():
            cost, state = steps.get(name, (experiment.type.cost, play.state))
            node = TreeNode(name, cost if scale == 1 else exact(cost, scale))
            visits.append(_Visit(node, below, parts[name], state))
        return visits


def _bare_children(play: _Play) -> list[_Visit]:
    strategy, visits = play.strategy, []
    for name, below in strategy.branches.items():
        node = TreeNode(name, strategy.experiment.type.cost)
        if name in strategy.details:
            node.cost, node.secrets, node.answer = strategy.details[name]
        visits.append(_Visit(node, below, {}))
    return visits


def grow(
    strategy: Strategy | None,
    splitter: NodeSplitter | None = None,
    depth: int | None = None,
    most: int = MOST_NODES,
) -> TreeNode:
    """The tree, level by level. Nodes are left `cut` past `depth`, or past about `most` nodes."""
    nodes, steps = [TreeNode()], 0
    start = (splitter.start, splitter.game.start) if splitter else ({}, ())
    level = [_Visit(nodes[0], strategy, *start)]
    while level:
        plays = []
        for node, below, members, state in level:
            node.experiment = None if below is None else below.experiment
            if splitter:
                splitter.describer.describe(node, members)
            if below and depth != 0 and most > 0 and steps < MOST_STEPS:
                plays.append(_Play(node, below, members, state))
                most -= len(below.branches)
                steps += splitter.work(plays[-1]) if splitter else 0
        level, depth = [], depth and depth - 1
        children = splitter.split(plays) if splitter else map(_bare_children, plays)
        for play, visits in zip(plays, children, strict=True):
            play.node.children = [visit.node for visit in visits]
            level += visits
            nodes += play.node.children
    for node in reversed(nodes):
        add_up(node)
    return nodes[0]


def grown(
    game: Game | None,
    strategies: Iterable[tuple[str, Strategy | None]],
    depth: int | None,
    most: int,
) -> list[tuple[str, TreeNode]]:
    strategies = list(strategies)
    has_details = any(strategy and strategy.details for _, strategy in strategies)
    splitter = None if game is None or has_details else NodeSplitter.of(game)
    if splitter is None:
        most = min(most, MOST_NODES_WITH_LIES if has_details else MOST_NODES_UNLISTED)
    elif splitter.game.lies:
        most = min(most, MOST_NODES_WITH_LIES)
    return [(name, grow(strategy, splitter, depth, most)) for name, strategy in strategies]
