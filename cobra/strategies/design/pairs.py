"""A design as a cover: some experiment must separate each pair that has different answers."""

from __future__ import annotations

import numpy as np

from cobra.strategies.covering import Covering
from cobra.strategies.design.pool import Pool
from cobra.strategies.design.suspects import Suspects

# Pairs of suspects times experiments.
MOST_CELLS = 2**23


def covering_of_pairs(pool: Pool, suspects: Suspects, known: int) -> Covering | None:
    """None unless its linear program may pass the known bound, as it does if tests are lopsided.

    The game must have a design.
    """
    goal, count = suspects.goal, len(suspects)
    if suspects.spare.any() or (goal is not None and goal.answers is not None):
        return None
    if count * count * len(pool.costs) > 2 * MOST_CELLS:
        return None
    answers = np.arange(count) if goal is None else goal.values
    ones, others = np.nonzero(answers[:, None] < answers)
    rows = pool.table[ones] != pool.table[others]
    # An equal share of every experiment covers all pairs, if it covers the hardest.
    if int(pool.costs.sum()) <= known * int(rows.sum(axis=1).min()):
        return None
    return Covering(rows, pool.costs)
