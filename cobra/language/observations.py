"""Observed values as the model's flat observations, and back again for `LATER`."""

from __future__ import annotations

from collections.abc import Iterator

from cobra.language.algebra import Algebra
from cobra.language.values import (
    Array,
    Choice,
    Subset,
    Value,
    formula_of,
    is_condition,
    is_number,
    term_of,
    truth,
)
from cobra.model import build
from cobra.model.declaration import show
from cobra.model.experiment import Observation
from cobra.model.formula import Term

ANSWERS = ("no", "yes")
# Fills the positions of a shared table that an observation never takes.
_UNUSED = "?"


def flatten(algebra: Algebra, value: Value) -> list[Observation]:
    if is_condition(value):
        return [Observation(formula_of(value), ANSWERS)]
    if is_number(value):
        return [Observation(term_of(value))]
    if isinstance(value, str):
        return [Observation(build.const(0), (str(value),))]
    if isinstance(value, Choice):
        labels = map(show, algebra.choice(value).options)
        return [Observation(value.index, (*[_UNUSED] * value.index.lo, *labels))]
    if isinstance(value, Subset):
        algebra.budget.spend(len(value.formulas))
        return [Observation(formula, ANSWERS) for formula in value.formulas]
    return [observation for item in algebra.items(value) for observation in flatten(algebra, item)]


def as_heard(algebra: Algebra, value: Value, heard: Iterator[Term]) -> Value:
    """A value of the same form, with the next of `heard` for each of its observations."""
    if is_condition(value):
        return truth(next(heard))
    if is_number(value):
        return algebra.number(next(heard))
    if isinstance(value, str):
        next(heard)
        return value
    if isinstance(value, Choice):
        return Choice(next(heard), value.table)
    if isinstance(value, Subset):
        return Subset(value.table, [next(heard) for _ in value.formulas])
    items = tuple(as_heard(algebra, item, heard) for item in algebra.items(value))
    return Array(value.table, items) if isinstance(value, Array) else items
