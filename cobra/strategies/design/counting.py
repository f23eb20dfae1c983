"""Lower bounds on the cost of a design, from the partitions that single experiments make.

The bounds by volume and by the largest part together give Dyson's theorem for coins (thesis,
theorem 3).
"""

from __future__ import annotations

from math import ceil, comb, log

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.table.engine import TableEngine
from cobra.engine.table.knowledge import TableKnowledge
from cobra.kernels.position.goal import Goal
from cobra.model.trees import least_depth
from cobra.strategies.design.costs import costs_of
from cobra.strategies.design.suspects import Suspects

# Rounding may only weaken a bound.
SLACK = 1 - 1e-9
MOST_RIVALS = 2**16


def counting_bound(engine: TableEngine, suspects: Suspects) -> int:
    """No design costs less. The engine's game has no weights, and its goal is not yet known."""
    if suspects.goal is not None:
        # Secrets of which no two may stay together need a list of outcomes each.
        parts = max(2, *map(sum, engine.labels.kinds))
        return int(costs_of(engine.whole.batch).min()) * max(
            1, least_depth(_rivals(suspects.goal), parts) or 0
        )
    found = TableKnowledge.initial(engine).partitions()
    costs = costs_of(found.batch)[found.ids]
    useful = np.count_nonzero(found.weights, axis=1) > 1
    if len(suspects) < 2 or not useful.any():
        return 0
    sizes, costs = found.weights[useful], costs[useful]
    parts, spare = int(np.count_nonzero(sizes, axis=1).max()), suspects.spare
    cheapest = int(costs.min())
    bounds = [cheapest * _by_volume(spare, parts), _by_pairs(sizes, costs, spare)]
    if len(suspects) == len(engine.secrets):
        # Any experiment leaves a largest part, which the others must tell apart.
        length = 1 + (least_depth(int(sizes.max(axis=1).min()), parts) or 0)
        # Without any 2k of its experiments, a design for k lies still identifies (Singleton).
        extra = 2 * int(spare.min()) * cheapest
        bounds += [cheapest * length + extra, _by_entropy(sizes, costs) + extra]
    return max(bounds)


def _rivals(goal: Goal) -> int:
    """The size of some set of secrets in which the goal is unknown on every pair."""
    if goal.answers is None:
        return goal.count
    firsts = np.unique(goal.values, return_index=True)[1]
    rows = goal.answers[firsts]
    taken, count = np.zeros_like(rows[0]), 0
    for row in rows[np.argsort(np.bitwise_count(rows).sum(axis=1), kind="stable")[:MOST_RIVALS]]:
        if not (row & taken).any():
            taken, count = taken | row, count + 1
    return count


def _by_volume(spare: Array, parts: int) -> int:
    """The lists of answers that the secrets may give are all different (Hamming)."""
    counts = np.bincount(spare).tolist()

    def volume(length: int) -> int:
        return sum(
            sum(counts[lies:]) * comb(length, lies) * (parts - 1) ** lies
            for lies in range(len(counts))
        )

    length = int(np.sort(spare)[-2:].sum()) + 1
    while volume(length) > parts**length:
        length += 1
    return length


def _by_pairs(sizes: Array, costs: Array, spare: Array) -> int:
    """Each experiment supplies only so many of the separations that pairs need (Plotkin)."""
    count = len(spare)
    needed = comb(count, 2) + (count - 1) * int(spare.sum())
    separated = (sizes.sum(axis=1) ** 2 - (sizes**2).sum(axis=1)) / 2
    return ceil(SLACK * needed * float((costs / separated).min()))


def _by_entropy(sizes: Array, costs: Array) -> int:
    """The entropy of all the outcomes together is at most the sum of their entropies."""
    count = float(sizes[0].sum())
    entropies = (sizes * np.log(count / np.maximum(sizes, 1))).sum(axis=1) / count
    return ceil(SLACK * log(count) * float((costs / entropies).min()))
