"""Lower bounds by counting for games whose experiments differ in cost.

Counting with the least cost and the most outcomes is weak when the cheap experiments are not the
informative ones. So this finds the best tree that any mix of the types could make.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cobra.kernels.base.totals import IMPOSSIBLE
from cobra.model.objective import Objective

MOST_SECRETS = 2048
_NEVER = 2**59


class Branching(NamedTuple):
    """What one type of experiment can do at best."""

    cost: int
    branches: int
    # Whether it can also end the play for one secret.
    ends: bool


def cost_bounds(
    shapes: Sequence[Branching], secrets: int, finish: int | None, objective: Objective
) -> list[int] | None:
    """For each number of secrets of weight 1, a bound on the total or on the worst cost.

    `finish` is what one secret costs at least; None if none can be ended. There are no bounds
    where they might not fit in 64 bits.
    """
    size = min(secrets, MOST_SECRETS) + 1
    if max(shape.cost for shape in shapes) * size**2 >= _NEVER:
        return None
    widest = min(max(shape.branches for shape in shapes), size, 2**24 // size**2 * 16)
    least = np.zeros(secrets + 1, np.int64)
    # spread[k, n] is the least cost of n secrets in at most k parts; in the last row, any number.
    spread = np.zeros((widest + 2, size), np.int64)
    spread[0, 1:] = _NEVER
    join = np.add if objective.adds else np.maximum
    fewer = np.append(np.arange(widest), widest + 1)
    for n in range(1, size):
        # In two parts or more: an experiment that leaves all the secrets together is of no use.
        joined = join(least[1:n], spread[fewer, n - 1 : 0 : -1])
        spread[1:, n] = joined.min(axis=1, initial=_NEVER)
        options = [
            cost * (n if objective.adds else 1) + spread[min(branches, widest + 1), n - ends]
            for cost, branches, ends in shapes
        ]
        least[n] = min(_NEVER, *options) if n > 1 else _NEVER if finish is None else finish
        spread[1:, n] = np.minimum(spread[1:, n], least[n])
    least[size:] = least[size - 1]
    return [IMPOSSIBLE if bound == _NEVER else bound for bound in least.tolist()]
