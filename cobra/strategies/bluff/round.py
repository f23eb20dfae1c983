"""One round: the roller picks an option, sees a hand and claims; the caller challenges or not."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from cobra.engine.arrays import Array
from cobra.strategies.bluff.hands import Hands

Chance = Fraction | float
# Choices by number, each with its probability.
Mix = dict[int, Any]
# Far more than rounding can move a payoff: a choice that seems worse by this much is worse.
MARGIN = 1e-11
EPSILON = 2.0**-52


@dataclass(frozen=True)
class RoundPlan:
    """Both players' strategies for a round."""

    options: Mix
    # For each hand that the menu may give, in order, the claims to make.
    claims: list[Mix]
    # For each claim that may be made, from the lowest, the probability of a challenge.
    challenges: Array
    # The roller's strategy wins at least `low`, and the caller's allows at most `high`.
    low: float
    high: float
    exact: Fraction | None = None


class RoundValues:
    """The roller's chance by position and lowest claim allowed. With no claim left, it is 0."""

    def __init__(self, hands: Hands) -> None:
        shape = (len(hands.positions), hands.claims + 1)
        self.low, self.high = np.zeros(shape), np.zeros(shape)
        # None once the fractions have been given up.
        self.exact: Array | None = np.full(shape, Fraction(0), object)


@cache
def surely(choice: int) -> Mix:
    """Most mixes are pure, and share this object."""
    return {choice: 1}


def scaled(amounts: Mix, otherwise: int) -> Mix:
    """Positive amounts as probabilities; with none, the choice `otherwise`."""
    if len(amounts) < 2:
        return surely(next(iter(amounts), otherwise))
    total = sum(amounts.values())
    return {choice: amounts[choice] / total for choice in sorted(amounts)}


class Round:
    """Hands that differ only in claims below `floor` are one row. A column is `claim - floor`."""

    def __init__(
        self, hands: Hands, menu: tuple[int, ...], support: Array, floor: int, values: RoundValues
    ) -> None:
        self.hands, self.menu, self.support = hands, menu, support
        self.floor, self.values = floor, values
        levels, positions = np.maximum(hands.levels[support], floor), hands.position_of[support]
        keys = levels * len(hands.positions) + positions
        _, firsts, self.row_of = np.unique(keys, return_index=True, return_inverse=True)
        self.levels, self.positions = levels[firsts], positions[firsts]
        # For each row, its chance under each option of the menu.
        self.chances = np.zeros((len(firsts), len(menu)))
        np.add.at(self.chances, self.row_of, hands.chances[list(menu)][:, support].T)
        self.true = np.arange(floor, hands.claims) < self.levels[:, None]
        # What the caller wins by accepting, at the least.
        self.next_low = values.low[self.positions, floor + 1 :]
        # Each bound is a sum of about this many rounded terms, none above 1.
        self.rounding = 4 * EPSILON * (len(support) + hands.claims + len(menu) + 8)
        self._exact_chances: dict[int, Mix] = {}

    def payoffs(self, challenges: Array) -> Array:
        """The most that the roller wins with each row and claim."""
        return challenges * self.true + (1 - challenges) * (1 - self.next_low)

    def allowed(self, challenges: Array) -> float:
        """An upper bound on the roller's best response."""
        best = self.payoffs(challenges.astype(float)).max(axis=1)
        return float((best @ self.chances).max()) + self.rounding

    def guaranteed(self, options: Mix, claims: list[Mix]) -> float:
        """A lower bound on what a strategy wins against the caller's best response."""
        masses = self.chances @ np.array([float(options.get(o, 0)) for o in self.menu])
        won = self._least_won(masses.tolist(), claims, self.values.high)
        return float(won) - self.rounding

    def _least_won(self, masses: list[Any], claims: list[Mix], following: Array) -> Any:
        challenged: Mix = {}
        accepted: Mix = {}
        rows = zip(masses, claims, self.levels.tolist(), self.positions.tolist(), strict=True)
        for mass, mix, level, position in rows:
            for claim, chance in mix.items() if mass else ():
                share = mass * chance
                challenged[claim] = challenged.get(claim, 0) + (share if claim < level else 0)
                lost = following.item(position, claim + 1)
                accepted[claim] = accepted.get(claim, 0) + share * (1 - lost)
        return sum(min(challenged[claim], accepted[claim]) for claim in accepted)

    def exact_chances(self, option: int) -> Mix:
        if option not in self._exact_chances:
            hands, weights = zip(*self.hands.options[option], strict=True)
            sums: Mix = {}
            rows = self.row_of[np.searchsorted(self.support, hands)].tolist()
            for row, weight in zip(rows, weights, strict=True):
                sums[row] = sums.get(row, 0) + weight
            total = self.hands.totals[option]
            self._exact_chances[option] = {row: Fraction(w, total) for row, w in sums.items()}
        return self._exact_chances[option]

    def exactly_next(self, row: int, column: int) -> Fraction:
        assert self.values.exact is not None
        return self.values.exact[self.positions[row], self.floor + 1 + column]

    def exactly_guaranteed(self, options: Mix, claims: list[Mix]) -> Fraction:
        assert self.values.exact is not None
        masses = [0] * len(self.levels)
        for option, share in options.items():
            for row, chance in self.exact_chances(option).items():
                masses[row] += share * chance
        return Fraction(self._least_won(masses, claims, self.values.exact))

    def exactly_allowed(self, challenges: Array) -> Fraction:
        """The roller's best response. Floats rule out most choices; fractions settle the rest."""
        rough = self.payoffs(challenges.astype(float))
        most = rough.max(axis=1)
        rows, columns = np.nonzero(rough >= most[:, None] - MARGIN)
        true = self.true[rows, columns]
        # A lie pays the same in every row of a position, and no more than the truth would.
        keys = (self.positions[rows] * len(challenges) + columns)[~true]
        lies: Mix = {}
        for key in np.unique(keys).tolist():
            position, column = divmod(key, len(challenges))
            lie = self._if_accepted(position, column, challenges[column])
            lies[position] = max(lies.get(position, 0), lie)
        positions = self.positions.tolist()
        best = [lies.get(position, 0) for position in positions]
        for row, column in zip(rows[true].tolist(), columns[true].tolist(), strict=True):
            challenge = challenges[column]
            truth = challenge + self._if_accepted(positions[row], column, challenge)
            best[row] = max(best[row], truth)
        worth = most @ self.chances
        close = (self.menu[place] for place in np.flatnonzero(worth >= worth.max() - MARGIN))
        sums = (sum(p * best[row] for row, p in self.exact_chances(o).items()) for o in close)
        return Fraction(max(sums))

    def _if_accepted(self, position: int, column: int, challenge: Fraction) -> Fraction | int:
        assert self.values.exact is not None
        following = self.values.exact[position, self.floor + 1 + column]
        return 0 if challenge == 1 else (1 - challenge) * (1 - following)

    def by_hand(self, options: Mix, claims: list[Mix], exact: bool) -> list[Mix]:
        """A row's claims go to its hands in order, so that each hand has few to choose from."""
        mixes = [claims[row] for row in self.row_of.tolist()]
        for row in np.flatnonzero(np.bincount(self.row_of) > 1).tolist():
            if len(claims[row]) > 1:
                places = np.flatnonzero(self.row_of == row).tolist()
                masses: Mix = dict.fromkeys(self.support[places].tolist(), 0)
                for option, share in options.items():
                    total = self.hands.totals[option]
                    for hand, weight in self.hands.options[option]:
                        if hand in masses:
                            chance = Fraction(weight, total) if exact else weight / total
                            masses[hand] += share * chance
                dealt = _dealt(list(masses.values()), claims[row])
                for place, mix in zip(places, dealt, strict=True):
                    mixes[place] = mix
        return mixes


def _dealt(masses: list[Any], mix: Mix) -> Iterator[Mix]:
    """A mix for each mass, such that together they make `mix`."""
    total = sum(masses)
    left = [[claim, chance * total] for claim, chance in reversed(mix.items())]
    for mass in masses:
        taken: Mix = {}
        while len(left) > 1 and left[-1][1] <= mass:
            claim, taken[claim] = left.pop()
            mass -= taken[claim]
        left[-1][1] -= mass
        taken[left[-1][0]] = mass
        yield scaled({claim: part for claim, part in taken.items() if part > 0}, left[-1][0])
