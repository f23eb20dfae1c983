"""Solves every round of a bluff, from the highest claim down.

An accepted claim leaves nothing hidden, so each round is a small zero-sum game whose payoffs are
the values of later rounds. HiGHS solves it as a linear program. Its vertex is recomputed in
fractions, and counts as exact only if both best responses confirm it. Otherwise the strategies stay
floats, and the error bound comes from the best responses to them, with an allowance for rounding.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np
from highspy import Highs

from cobra import watch
from cobra.errors import LibraryError, LimitError
from cobra.strategies.bluff.hands import Hands
from cobra.strategies.bluff.program import TOLERANCE, LinearProgram
from cobra.strategies.bluff.round import MARGIN, Round, RoundPlan, RoundValues
from cobra.strategies.highs import new_solver

# Menus times claims, times hands plus claims: about twice the numbers in all the strategies.
MOST_SIZE = 30_000_000
# Fractions are not tried past this size, and are given up when one has more bits than this.
MOST_EXACT_SIZE = 500_000
MOST_BITS = 12_000
# Strategies that leave a round's value more open than this are no solution.
WIDEST_GAP = 1e-6

Menu = tuple[int, ...]


class Rounds:
    """`plans[menu][floor]` is how to play when `floor` is the lowest claim allowed."""

    def __init__(self, hands: Hands) -> None:
        self.hands = hands
        self.menus = [hands.menus(position) for position in range(len(hands.positions))]
        self.plans: dict[Menu, dict[int, RoundPlan]] = {
            m: {} for menus in self.menus for m in menus
        }
        self._total = len(self.plans) * hands.claims
        size = max(self._total, len(hands.options)) * (len(hands.examples) + hands.claims)
        if size > MOST_SIZE:
            raise LimitError(
                f"the bluff has {self._total:,} rounds, {len(hands.examples):,} hands and "
                f"{hands.claims:,} claims; the limit for rounds × (hands + claims) is {MOST_SIZE:,}"
            )
        self.supports = {menu: hands.support(menu) for menu in self.plans}
        self.values = RoundValues(hands)
        if size > MOST_EXACT_SIZE:
            self.values.exact = None
        solver, self._done = new_solver(), 0
        for floor in reversed(range(hands.claims)):
            for menu, plans in self.plans.items():
                self._tick()
                round_ = Round(hands, menu, self.supports[menu], floor, self.values)
                earlier = plans.get(floor + 1)
                plans[floor] = self._reused(round_, earlier) or self._solved(
                    solver, round_, earlier
                )
                self._done += 1
            self._settle(floor)

    def _tick(self) -> None:
        watch.step("rounds", self._done, self._total)

    def best_menu(self, position: int, floor: int) -> Menu:
        def worth(menu: Menu) -> Fraction | float:
            plan = self.plans[menu][floor]
            return plan.low if plan.exact is None else plan.exact

        return max(self.menus[position], key=worth)

    def _settle(self, floor: int) -> None:
        for position, menus in enumerate(self.menus):
            best = self.plans[self.best_menu(position, floor)][floor]
            self.values.low[position, floor] = best.low
            self.values.high[position, floor] = max(self.plans[m][floor].high for m in menus)
            if self.values.exact is not None:
                self.values.exact[position, floor] = best.exact

    def _reused(self, round_: Round, earlier: RoundPlan | None) -> RoundPlan | None:
        """The earlier plan, if the new claim does the roller no good even when it is accepted."""
        if earlier is None:
            return None
        challenges = np.concatenate((np.zeros(1, earlier.challenges.dtype), earlier.challenges))
        high = round_.allowed(challenges)
        if self.values.exact is None:
            plan = replace(earlier, challenges=challenges, high=high, exact=None)
            return plan if high <= earlier.high + TOLERANCE else None
        if high > earlier.high + MARGIN or round_.exactly_allowed(challenges) != earlier.exact:
            return None
        return replace(earlier, challenges=challenges)

    def _solved(self, solver: Highs, round_: Round, earlier: RoundPlan | None) -> RoundPlan:
        program = LinearProgram(solver, round_, earlier)
        options, claims, challenges = program.solve(self._tick)
        if self.values.exact is not None:
            if (plan := self._confirmed(round_, program)) is not None:
                return plan
            self.values.exact = None
        low, high = round_.guaranteed(options, claims), round_.allowed(challenges)
        if not high - low <= WIDEST_GAP:
            raise LibraryError(f"the solver HiGHS left a round between {low:.7f} and {high:.7f}")
        claims = round_.by_hand(options, claims, exact=False)
        return RoundPlan(options, claims, challenges, max(low, 0.0), min(high, 1.0))

    def _confirmed(self, round_: Round, program: LinearProgram) -> RoundPlan | None:
        """A plan in fractions, if neither player can gain against it and it is not too large."""
        found = program.exactly()
        if found is None:
            return None
        value = round_.exactly_guaranteed(found.options, found.claims)
        mixed = [p for mix in (found.options, *found.claims) for p in mix.values()]
        bits = max(p.denominator for p in (value, *mixed, *found.challenges)).bit_length()
        if bits > MOST_BITS or round_.exactly_allowed(found.challenges) != value:
            return None
        low, high = np.nextafter(float(value), [0.0, 1.0]).tolist()
        claims = round_.by_hand(found.options, found.claims, exact=True)
        return RoundPlan(found.options, claims, found.challenges, low, high, value)
