"""Lower bounds by counting: an experiment has only so many outcomes (thesis, lemma 14)."""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from math import lcm

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array
from cobra.engine.interface import Knowledge
from cobra.engine.table.knowledge import TableKnowledge
from cobra.kernels.greedy.parts import Parts
from cobra.model.game import Game
from cobra.model.numbers import Number, exact


def branching(known: Knowledge) -> int:
    """The most parts that any experiment makes, in any state."""
    if not isinstance(known, TableKnowledge):
        return int(np.count_nonzero(known.partitions().weights, axis=1).max(initial=1))
    if known.most_parts is not None:
        return known.most_parts
    engine = known.engine
    _, table, ids = engine.whole if known.state else known.candidates()
    most = min(known.count, table.labels)
    found = [1]

    def count(_: int, part: slice) -> None:
        if max(found) < most:
            found.append(Parts(table).most_parts(known.members, ids[part]))
            watch.step("lower bound", part.stop, len(ids))

    engine.workers.map(count, engine.workers.slices(len(ids), known.count, 512))
    # A FINAL that reads the state and the secret may split each label in two.
    return max(found) * (1 + any(t.final_by_state and t.marks_final for t in known.game.types))


def _leaves(known: Knowledge) -> tuple[int, Array | None]:
    """The fewest ends that a strategy has, and for each secret the end that suits it best.

    Of several ends with one value of the goal, the nearest could take all their secrets. Where
    answers overlap, no end holds more than `widest`, and the heaviest are best put together.
    """
    if not isinstance(known, TableKnowledge) or (goal := known.engine.goal) is None:
        return known.count, None
    if goal.answers is None:
        ends = np.unique(goal.values[known.members], return_inverse=True)[1]
    else:
        weights = known.weights()
        heaviest_first = sorted(range(known.count), key=weights.__getitem__, reverse=True)
        ends = np.argsort(heaviest_first) // goal.widest
    return int(ends.max()) + 1, ends


def least_cost(game: Game) -> Number:
    return exact(min((kind.cost for kind in game.types), default=1), game.cost_scale)


def greatest_cost(game: Game) -> int:
    """In units of 1 / `cost_scale`."""
    costs = (kind.cost if kind.charge is None else kind.charge.term.hi for kind in game.types)
    return max(costs, default=0)


def least_worst(known: Knowledge, parts: int) -> Number | None:
    """No strategy has a smaller worst case; None if there is none. `parts` is the branching."""
    depth = least_depth(_leaves(known)[0], parts)
    return depth and exact(depth * least_cost(known.game))


def least_sum(known: Knowledge, parts: int) -> Number:
    """No strategy has a smaller total."""
    count, ends = _leaves(known)
    if ends is None and not known.game.is_weighted:
        return exact(least_cost(known.game) * least_total(count, parts))
    true = known.weights()
    scale, weights = lcm(*{weight.denominator for weight in true}), [0] * count
    for end, weight in zip(range(count) if ends is None else ends.tolist(), true, strict=True):
        weights[end] += int(weight * scale)
    return exact(least_cost(known.game) * least_total(count, parts, weights), scale)


def least_depth(secrets: int, parts: int) -> int | None:
    """The least k with parts**k >= secrets; None if there is none."""
    if parts < 2:
        return 0 if secrets < 2 else None
    depth = max(0, (secrets.bit_length() - 1) // parts.bit_length())
    reach = parts**depth
    while reach < secrets:
        depth, reach = depth + 1, reach * parts
    return depth


def least_total(secrets: int, parts: int, weights: Sequence[int] | None = None) -> int:
    """The least weighted sum of depths in a tree with this branching: Huffman's."""
    depth = least_depth(secrets, parts)
    if not depth:
        return 0
    if weights is None:
        return secrets * depth - (parts**depth - secrets) // (parts - 1)
    heap = [0] * (-(secrets - 1) % (parts - 1)) + sorted(weights)
    total = 0
    while len(heap) > 1:
        merged = sum(heapq.heappop(heap) for _ in range(parts))
        heapq.heappush(heap, merged)
        total += merged
    return total
