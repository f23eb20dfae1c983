"""What a `WEIGHT` becomes in the model."""

from __future__ import annotations

from contextlib import suppress

from cobra.errors import InputError, LimitError
from cobra.language.algebra import Algebra
from cobra.language.values import Value, from_zero, is_decimal, term_of
from cobra.model import build
from cobra.model.declaration import show
from cobra.model.formula import Formula
from cobra.model.game import Factor
from cobra.model.numbers import exact


def weight_of(algebra: Algebra, amount: Value, condition: Formula) -> Factor | None:
    """`amount` where the condition holds, and 1 elsewhere; None if that is always 1.

    A term holds a positive whole number of 32 bits. Any other amount is listed.
    """
    if not is_decimal(amount):
        with suppress(LimitError):
            if (term := term_of(amount)).lo >= 1:
                weight = build.select(condition, (build.TRUE, term))
                return None if weight is build.TRUE else Factor.whole(weight)
    index, numbers = algebra.cases(amount)
    if min(numbers) < 0:
        raise InputError(f"a weight must not be negative, but this can be {show(min(numbers))}")
    choice = build.select(condition, (build.FALSE, build.total([index], 1)))
    values = tuple(map(exact, (1, *numbers)))[choice.lo : choice.hi + 1]
    if not any(values):
        raise InputError("this gives every secret the weight 0; 1 / 2 is 0, but 1.0 / 2 is 0.5")
    return None if set(values) == {1} else Factor(from_zero(choice), values)
