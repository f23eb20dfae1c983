"""A plan against a liar whose secrets are listed. Plays meet again, so it is a graph."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from cobra.engine.findings import unsolvable
from cobra.engine.lies.listed import ListedLies
from cobra.engine.lies.table import State
from cobra.model.experiment import Experiment, Reading
from cobra.model.numbers import exact
from cobra.model.strategy import Figures, Strategy
from cobra.recursion import Call, run
from cobra.strategies.liar.branches import Branches, too_many_plays
from cobra.strategies.solution import Grown
from cobra.strategies.task import DEFAULT_MEMORY

# About what a node takes beside its state.
NODE_BYTES = 700


class GraphNode:
    """A strategy for one position. A branch that is a number ends the play with that secret."""

    __slots__ = ("branches", "cost", "depth", "experiment")

    def __init__(
        self, experiment: Experiment, branches: dict[Reading | None, GraphNode | int]
    ) -> None:
        """The branch None is for any answer that is true of no remaining secret."""
        self.experiment, self.branches = experiment, branches
        below = [child for child in branches.values() if isinstance(child, GraphNode)]
        # The greatest cost, and the most experiments, of a play from here.
        self.cost: int = experiment.type.cost + max([0, *(child.cost for child in below)])
        self.depth: int = 1 + max([0, *(child.depth for child in below)])

    @property
    def readings(self) -> list[Reading]:
        return sorted(reading for reading in self.branches if reading is not None)


def leaf(known: ListedLies) -> int:
    """The number of the one secret that is left."""
    return memoryview(known.key).cast("I")[0] >> 8


def play_out(
    root: ListedLies,
    choose: Callable[[ListedLies], Experiment | None],
    report: Callable[[int], None],
    first: Experiment | None,
) -> Grown:
    """Follows a rule for choosing experiments. Raises UnsolvableError if it is stuck."""
    nodes: dict[State, GraphNode] = {}
    held = 0

    def grow(known: ListedLies, given: Experiment | None) -> Call[GraphNode]:
        nonlocal held
        report(0)
        if (held := held + NODE_BYTES + len(known.key)) > DEFAULT_MEMORY:
            raise too_many_plays(DEFAULT_MEMORY)
        experiment, branches = given or choose(known), dict[Reading | None, GraphNode | int]()
        if experiment is None:
            raise unsolvable(known.game, known.witnesses())
        for reading, part in known.outcomes(experiment):
            if not part.over and part.key not in nodes:
                nodes[part.key] = yield grow(part, None)
            branches[reading] = leaf(part) if part.over else nodes[part.key]
        return GraphNode(experiment, branches)

    return grown(root, leaf(root) if root.over else run(grow(root, first)))


def grown(known: ListedLies, root: GraphNode | int) -> Grown:
    """In its figures, each secret counts with its longest play."""
    costs, depths = {root: 0}, {root: 0}
    for node in _in_order(root):
        cost, depth = costs.pop(node) + node.experiment.type.cost, depths.pop(node) + 1
        for child in node.branches.values():
            costs[child] = max(costs.get(child, 0), cost)
            depths[child] = max(depths.get(child, 0), depth)
    weights = known.table.engine.secrets.weighing.of(np.array(list(costs)))
    total = exact(sum(own * cost for own, cost in zip(weights, costs.values(), strict=True)))
    lengths = Counter(depths.values())
    histogram = tuple(lengths[depth] for depth in range(max(lengths) + 1))
    figures = Figures(max(costs.values()), total, sum(weights), histogram)
    return Grown(figures, _strategy(root), partial(_record, root))


def _in_order(root: GraphNode | int) -> list[GraphNode]:
    """Every node once, before all that it leads to."""
    nodes = [root] if isinstance(root, GraphNode) else []
    seen = set(nodes)
    for node in nodes:  # the list grows as it is read
        for child in node.branches.values():
            if isinstance(child, GraphNode) and child not in seen:
                seen.add(child)
                nodes.append(child)
    return sorted(nodes, key=lambda node: -node.depth)


def _strategy(node: GraphNode | int) -> Strategy | None:
    if isinstance(node, int):
        return None
    branches = Branches(node.experiment, node.readings, partial(_follow, node))
    return Strategy(node.experiment, branches)


def _follow(node: GraphNode, reading: Reading) -> Strategy | None:
    child = node.branches.get(reading, node.branches.get(None))
    if child is None:
        raise KeyError(node.experiment.type.outcome_name(reading))
    return _strategy(child)


def _record(root: GraphNode | int) -> dict[str, Any]:
    from cobra.storage.experiments import experiment_record

    nodes, written, records = _in_order(root), cache(experiment_record), []
    numbers: dict[GraphNode | int, int] = {node: number for number, node in enumerate(nodes)}
    for number, node in enumerate(nodes):
        kind, branches = node.experiment.type, node.branches
        names = {kind.outcome_name(own): numbers.get(branches[own]) for own in node.readings}
        records.append({"node": number, **written(node.experiment), "next": names})
        if None in branches:
            records[-1]["otherwise"] = numbers.get(branches[None])
    return {"form": "experiments", "nodes": records}


def from_record(root: ListedLies, records: list[dict[str, Any]]) -> Grown:
    """The inverse of `_record`, for nodes that have been verified."""
    from cobra.storage.experiments import ExperimentReader

    reader, nodes = ExperimentReader(root.game), dict[int, GraphNode]()

    def read(known: ListedLies, number: int | None) -> Call[GraphNode | int]:
        if number is not None and number not in nodes:
            record, branches = records[number], dict[Reading | None, GraphNode | int]()
            move = reader.read(record, f"node {number}")
            for reading, part in known.outcomes(move):
                name = None if reading is None else move.type.outcome_name(reading)
                below = record["otherwise"] if name is None else record["next"][name]
                branches[reading] = yield read(part, below)
            nodes[number] = GraphNode(move, branches)
        return leaf(known) if number is None else nodes[number]

    return grown(root, run(read(root, 0 if records else None)))
