"""What makes one strategy better than another. The search always minimises a *value*."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf

from cobra.model.numbers import Number
from cobra.model.strategy import Figures
from cobra.model.trees import least_depth, least_total

# A value, or `inf` where there is no strategy.
Bound = Number | float


class Objective(str):
    """It is also its name, as users type it and files hold it. As it stands, it is the average."""

    # What people call the figure that it judges by.
    measure = "total"
    # Whether the values of parts add up, each by its weight. If not, the greatest counts.
    adds = True
    # Whether the figure is a chance of success, so that a play may stop before it is sure.
    is_chance = False
    # The greedy strategy that a search starts from.
    greedy = "ent-models"

    def value(self, figures: Figures) -> Number:
        return figures.total

    def joined(self, costs: Sequence[int], weights: Sequence[Number]) -> Number:
        """The value, from the cost and the weight of each play."""
        return sum(cost * weight for cost, weight in zip(costs, weights, strict=True))

    def counted(self, leaves: int, parts: int, weights: Sequence[int] | None = None) -> int | None:
        """The least value of a tree whose moves cost 1. None if there can be no such tree."""
        return least_total(leaves, parts, weights)

    def prices(self, penalty: Number | None, cost_scale: int) -> tuple[int, int | None]:
        """In whole numbers: that of a unit of cost, and that of a failure if one is allowed."""
        if penalty is None:
            return 1, None
        return penalty.denominator, penalty.numerator * cost_scale

    def shown(self, lower: Bound, upper: Bound) -> tuple[Bound, Bound]:
        """Bounds on the value as bounds on the measure, or the other way round."""
        return lower, upper


class Worst(Objective):
    measure, adds, greedy = "worst case", False, "max-models"

    def value(self, figures: Figures) -> Number:
        return figures.worst

    def joined(self, costs: Sequence[int], weights: Sequence[Number]) -> Number:
        return max(costs)

    def counted(self, leaves: int, parts: int, weights: Sequence[int] | None = None) -> int | None:
        return least_depth(leaves, parts)


class Success(Objective):
    """The value is the chance of failure, and moves are free."""

    measure, is_chance = "chance of success", True

    def value(self, figures: Figures) -> Number:
        return 1 - (figures.success or 0)

    def prices(self, penalty: Number | None, cost_scale: int) -> tuple[int, int | None]:
        return 0, 1

    def shown(self, lower: Bound, upper: Bound) -> tuple[Bound, Bound]:
        return (inf, inf) if lower == inf else (max(1 - upper, 0), 1 - lower)


AVERAGE, WORST, SUCCESS = Objective("average"), Worst("worst"), Success("success")
OBJECTIVES = {str(own): own for own in (AVERAGE, WORST, SUCCESS)}
