"""Exact search counts in whole numbers. This chooses their unit, so that no sum overflows."""

from __future__ import annotations

from math import prod
from typing import NamedTuple

from cobra.engine.arrays import Array
from cobra.engine.secrets import Secrets
from cobra.kernels.base.totals import GREATEST_SHORT_TOTAL, GREATEST_TOTAL
from cobra.kernels.search.problem import NO_DEPTH_LIMIT
from cobra.model.numbers import Number, exact
from cobra.model.objective import Objective
from cobra.strategies.plan import Plan


class Units(NamedTuple):
    objective: Objective
    # Python's integers; None if all are 1, and in the worst case.
    weights: Array | None
    # What a total of 1 stands for.
    unit: Number
    # If not, the weights are rounded down, so a lower bound holds for the true ones too.
    exact: bool
    # Whether a total may need more than 64 bits.
    is_long: bool

    def cost(self, plan: Plan) -> int:
        return plan.weighted_cost(self.weights) if self.objective.adds else plan.worst

    def true(self, total: int) -> Number:
        return exact(total * self.unit)


def units_of(secrets: Secrets, objective: Objective, may_round: bool = True) -> Units:
    game = secrets.game
    # No optimal play has the same secrets left twice in one state, but for a prescribed first move.
    longest = min((len(secrets) + 2) * prod(game.state_sizes), NO_DEPTH_LIMIT)
    dearest = max(game.greatest_cost, 1) * longest
    if not objective.adds:
        unit = exact(1, game.cost_scale)
        return Units(objective, None, unit, True, dearest > GREATEST_SHORT_TOTAL)
    weights, unit = secrets.weighing.as_integers(), exact(secrets.weighing.unit, game.cost_scale)
    total, room = len(secrets) if weights is None else int(weights.sum()), GREATEST_TOTAL // dearest
    if weights is not None and total > room and may_round:
        return Units(objective, weights * room // total, exact(unit * total, room), False, True)
    return Units(objective, weights, unit, True, total * dearest > GREATEST_SHORT_TOTAL)
