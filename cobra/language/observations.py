"""Observed values as the model's flat observations, and back again for `LATER`."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from cobra.language.algebra import Algebra
from cobra.language.values import ANSWERS as ANSWERS
from cobra.language.values import (
    Array,
    Choice,
    HeardText,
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

# Fills the positions of a shared table that an observation never takes.
_UNUSED = "?"


def flatten(algebra: Algebra, value: Value) -> list[Observation]:
    if is_condition(value):
        return [Observation(formula_of(value), ANSWERS)]
    if is_number(value):
        return [Observation(term_of(value))]
    if isinstance(value, str | Fraction):
        return [Observation(build.const(0), (show(value),))]
    if isinstance(value, Choice):
        labels = _labels(algebra.choice(value))
        return [Observation(value.index, (*[_UNUSED] * value.index.lo, *labels))]
    if isinstance(value, Subset):
        algebra.budget.spend(len(value.formulas))
        return [Observation(formula, ANSWERS) for formula in value.formulas]
    return [observation for item in algebra.items(value) for observation in flatten(algebra, item)]


def _labels(choice: Choice) -> list[str]:
    """Values that read alike, as 1 and "1" do, are told apart by quotes round the string."""
    labels = list(map(show, choice.options))
    if len(set(labels)) < len(labels):
        strays, taken = choice.strays(), set()
        places = [place for place in range(len(labels)) if place not in strays]
        for place in sorted(places, key=lambda place: isinstance(choice.options[place], str)):
            while labels[place] in taken:
                labels[place] = f"'{labels[place]}'"
            taken.add(labels[place])
        labels = [
            _UNUSED if p in strays and text in taken else text for p, text in enumerate(labels)
        ]
    return labels


def as_heard(algebra: Algebra, value: Value, heard: Iterator[Term]) -> Value:
    """A value of the same form, with the next of `heard` for each of its observations."""
    if is_condition(value):
        return truth(next(heard))
    if is_number(value):
        return algebra.number(next(heard))
    if isinstance(value, str | Fraction):
        next(heard)
        return HeardText(value) if isinstance(value, str) else value
    if isinstance(value, Choice):
        return Choice(next(heard), value.table, value.index)
    if isinstance(value, Subset):
        return Subset(value.table, [next(heard) for _ in value.formulas])
    items = tuple(as_heard(algebra, item, heard) for item in algebra.items(value))
    return Array(value.table, items) if isinstance(value, Array) else items
