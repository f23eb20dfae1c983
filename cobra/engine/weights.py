"""The weights of listed secrets: the true ones, and whole numbers for the kernels."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import gcd, lcm

import numpy as np

from cobra.engine.arrays import Array
from cobra.model.game import Game
from cobra.model.numbers import Number, exact

# Sums of weights then stay exact in doubles.
MOST_WEIGHT = 2**48


class Weights:
    """`whole` has a double for each secret, by which greedy play chooses.

    If `exact`, `whole[s] * unit` is the true weight. Otherwise they are rounded, but two are equal
    only if the true weights are, and in the same order: symmetry and the bounds rely on that.
    """

    def __init__(self, game: Game, count: int, choices: Sequence[Array]) -> None:
        """`choices` has each secret's choice in each of the game's factors."""
        self.unit: Number = 1
        self.exact = True
        # The true weights as Python's integers over one denominator, unless `whole` has them.
        self._numerators: Array | None = None
        self._denominator = 1
        whole = np.ones(count)
        with np.errstate(over="ignore", invalid="ignore"):
            for values in choices:
                whole *= values
            fits = whole.sum() <= MOST_WEIGHT
        if not (fits and all(factor.is_whole for factor in game.factors)):
            pairs = zip(choices, game.factors, strict=True)
            factors = [_tabulated(at) if f.is_whole else (at, f.values) for at, f in pairs]
            whole = self._scaled(count, factors)
        # None if all are 1.
        self.whole = None if (whole == 1).all() else whole

    def _scaled(self, count: int, factors: Sequence[tuple[Array, Sequence[Number]]]) -> Array:
        places, values, self._denominator = _products(count, factors)
        self._numerators = values[places]
        total = int(values @ np.bincount(places, minlength=len(values)).astype(object))
        divisor = gcd(*values) or 1
        if total // divisor <= MOST_WEIGHT:
            self.unit = exact(divisor, self._denominator)
            return np.asarray((values // divisor).astype(float)[places])
        self.unit, self.exact = exact(divisor, self._denominator), False
        ranks = np.argsort(np.argsort(values)) + bool(values.all())
        return np.asarray(((values * (MOST_WEIGHT // 2) // total).astype(float) + ranks)[places])

    @cached_property
    def positive(self) -> Array | None:
        """What greedy scores weigh. A secret of weight 0 must be found too: it gets a speck."""
        if self.whole is None or self.whole.all():
            return self.whole
        spread = max(1, MOST_WEIGHT // max(int(self.whole.sum()), 1) // 2)
        return np.asarray(np.maximum(self.whole * spread, 1))

    def as_integers(self) -> Array | None:
        """The true weights, as Python's integers of `unit`; None if all are 1."""
        if self.whole is None:
            return None
        divisor = int(self.unit * self._denominator)
        return self._integers(np.arange(len(self.whole))) // divisor

    def of(self, members: Array) -> list[Number]:
        """The true weights of these secrets."""
        integers: list[Number] = self._integers(members).tolist()
        if self._denominator == 1:
            return integers
        return [exact(value, self._denominator) for value in integers]

    def total(self, members: Array, times: Array | None = None) -> Number:
        """The sum of their true weights, each multiplied by a whole number."""
        if self._numerators is None and times is None:
            return len(members) if self.whole is None else int(self.whole[members].sum())
        integers = self._integers(members)
        return exact(
            int((integers if times is None else integers * times).sum()), self._denominator
        )

    def _integers(self, members: Array) -> Array:
        if self._numerators is not None:
            return np.asarray(self._numerators[members])
        whole = np.ones(len(members)) if self.whole is None else self.whole[members]
        return whole.astype(np.int64).astype(object)


def _tabulated(values: Array) -> tuple[Array, Sequence[Number]]:
    distinct, places = np.unique(values, return_inverse=True)
    return places, [int(value) for value in distinct]


def _products(
    count: int, factors: Sequence[tuple[Array, Sequence[Number]]]
) -> tuple[Array, Array, int]:
    """Each secret's place among the distinct products, their numerators, and the denominator.

    Few products differ even among millions of secrets, so long arithmetic is done once for each.
    """
    places, products, denominator = np.zeros(count, np.int64), [1], 1
    for choices, values in factors:
        scale = lcm(*(value.denominator for value in values))
        numerators = [value.numerator * (scale // value.denominator) for value in values]
        pairs, places = np.unique(places * len(values) + choices, return_inverse=True)
        found: dict[int, int] = {}
        merged = [
            found.setdefault(products[old] * numerators[choice], len(found))
            for old, choice in (divmod(pair, len(values)) for pair in pairs.tolist())
        ]
        places, products = np.array(merged, np.int64)[places], list(found)
        denominator *= scale
    return places, np.array(products, object), denominator
