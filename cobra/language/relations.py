"""Equality, order and membership, in the shapes from which the engines read symmetry."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import ceil, floor

from cobra.errors import InputError
from cobra.language.algebra import TERM_STEPS, Algebra
from cobra.language.values import (
    ANSWERS,
    Array,
    Choice,
    Filtered,
    Ragged,
    Subset,
    Value,
    Wide,
    are_decimals,
    bounded,
    formula_of,
    is_known,
    is_number,
    kind_of,
    lookup,
    truth,
)
from cobra.model import build
from cobra.model.formula import Formula, Term

_LISTS = (tuple, range, Array)
_SINGLE = (int, str, Fraction)


def equal(algebra: Algebra, left: Value, right: Value) -> Formula:
    algebra.budget.spend(TERM_STEPS)
    if isinstance(right, Choice) and not isinstance(left, Choice):
        left, right = right, left
    for one, other in ((left, right), (right, left)):
        if isinstance(one, Ragged):
            return _ragged_equals(algebra, one, other)
    if are_decimals((left, right)):
        return build.equal(*algebra.ranked((left, right))[0])
    if isinstance(left, Choice) and not isinstance(right, Subset):
        return _choice_equals(algebra, left, right)
    if isinstance(left, _SINGLE) and isinstance(right, _SINGLE):
        # Labels may mix numbers and strings, so these are merely different.
        return formula_of(left == right)
    if is_number(left) and is_number(right):
        return _in_bounds(build.equal(*algebra.terms((left, right))))
    if isinstance(left, Subset) and isinstance(right, Subset):
        values = dict.fromkeys([*left.table.values, *right.table.values])
        algebra.budget.spend(TERM_STEPS * len(values))
        return build.all_of(build.equal(left.has(value), right.has(value)) for value in values)
    if isinstance(left, (*_LISTS, str)) and isinstance(right, (*_LISTS, str)):
        return _items_equal(algebra, left, right)
    raise _incomparable(left, right)


def _in_bounds(comparison: Formula) -> Formula:
    """Moving summands across a comparison can make a side larger than either was."""
    for side in comparison.args:
        bounded(side)
    return comparison


def _incomparable(left: Value, right: Value) -> InputError:
    cause = f"{kind_of(left)} cannot be compared with {kind_of(right)}"
    if any(isinstance(side, str) and side in ANSWERS for side in (left, right)):
        cause += '; for "yes" write the condition alone, and for "no" put \'not\' before it'
    return InputError(cause)


def _choice_equals(algebra: Algebra, choice: Choice, other: Value) -> Formula:
    if is_known(other):
        position = choice.table.find(
            tuple(algebra.items(other)) if isinstance(other, range) else other
        )
        if position is not None:
            return build.equal(choice.index, build.const(position))
        algebra.budget.spend(len(choice.options))
        if choice.table is not algebra.labels and kind_of(other) not in kind_of(choice):
            raise _incomparable(choice, other)
        return build.FALSE
    if isinstance(other, _LISTS):
        if ragged := algebra.ragged(choice):
            return _ragged_equals(algebra, ragged, other)
        return _items_equal(algebra, choice, other)
    if isinstance(other, Choice) and other.table is choice.table:
        return build.equal(choice.index, other.index)
    if is_number(choice) and is_number(other):
        return _in_bounds(build.equal(*algebra.terms((choice, other))))
    other = algebra.choice(other)
    found = map(choice.table.find, other.options)
    return build.equal(choice.index, lookup(other.index, (-1 if p is None else p for p in found)))


def _ragged_equals(algebra: Algebra, ragged: Ragged, other: Value) -> Formula:
    return build.select(ragged.index, [equal(algebra, row, other) for row in ragged.rows])


def _items_equal(algebra: Algebra, left: Value, right: Value) -> Formula:
    ours, theirs = algebra.items(left), algebra.items(right)
    if len(ours) != len(theirs):
        return build.FALSE
    return build.all_of([equal(algebra, a, b) for a, b in zip(ours, theirs, strict=True)])


def at_most(algebra: Algebra, left: Value, right: Value) -> Formula:
    """Numbers by size; strings by their characters; lists by their first difference."""
    algebra.budget.spend(TERM_STEPS)
    if any(isinstance(left, kind) and isinstance(right, kind) for kind in (int, str)):
        return formula_of(left <= right)
    if is_number(left) and is_number(right):
        return _in_bounds(build.at_most(*algebra.terms((left, right))))
    if are_decimals((left, right)):
        return _decimals_in_order(algebra, left, right)
    if kind_of(left) == kind_of(right) == "a string":
        return _strings_in_order(algebra, left, right)
    if not {kind_of(left), kind_of(right)} <= {"a list", "a range"}:
        raise InputError(f"there is no order between {kind_of(left)} and {kind_of(right)}")
    ours, theirs = algebra.items(left), algebra.items(right)
    rest = formula_of(len(ours) <= len(theirs))
    for a, b in reversed(list(zip(ours, theirs, strict=False))):
        tie_broken = build.implies(equal(algebra, a, b), rest)
        rest = build.all_of((at_most(algebra, a, b), tie_broken))
    return rest


def _decimals_in_order(algebra: Algebra, left: Value, right: Value) -> Formula:
    """Against a whole number a known decimal is rounded, so that a long range is not listed."""
    if isinstance(left, Term) and is_known(right):
        return at_most(algebra, left, min(max(floor(right), left.lo - 1), left.hi))
    if isinstance(right, Term) and is_known(left):
        return at_most(algebra, max(min(ceil(left), right.hi + 1), right.lo), right)
    return build.at_most(*algebra.ranked((left, right))[0])


def _strings_in_order(algebra: Algebra, left: Value, right: Value) -> Formula:
    sides = [
        (build.FALSE, [side])
        if isinstance(side, str)
        else (side.index, _strings(algebra.choice(side)))
        for side in (left, right)
    ]
    rank = {text: place for place, text in enumerate(sorted({*sides[0][1], *sides[1][1]}))}
    return build.at_most(*(lookup(index, [rank[text] for text in texts]) for index, texts in sides))


def _strings(choice: Choice) -> Sequence[str]:
    options = choice.options
    return options if all(isinstance(option, str) for option in options) else choice.own_options()


def member(algebra: Algebra, value: Value, collection: Value) -> Formula:
    if isinstance(collection, Wide) and collection.declaration.kind == "set":
        return collection.at(value)
    if isinstance(collection, Subset):
        return formula_of(algebra.by_cases(value, lambda known: truth(collection.has(known))))
    if isinstance(collection, range) and isinstance(value, int | Term):
        low, high = collection.start, collection.stop - 1
        return build.all_of((at_most(algebra, low, value), at_most(algebra, value, high)))
    if isinstance(collection, tuple):
        algebra.budget.spend(len(collection) // 4)
        if is_known(collection) and (is_known(value) or isinstance(value, Choice)):
            table = algebra.table(collection)
            return formula_of(algebra.by_cases(value, lambda known: table.find(known) is not None))
    if not isinstance(collection, (*_LISTS, str, Choice, Filtered)):
        raise InputError(f"'in' needs a list or a set on its right, not {kind_of(collection)}")
    members = algebra.members(collection)
    return build.any_of([build.all_of((there, equal(algebra, value, m))) for there, m in members])


def _less(algebra: Algebra, left: Value, right: Value) -> Formula:
    return build.negate(at_most(algebra, right, left))


RELATIONS: dict[str, Callable[[Algebra, Value, Value], Formula]] = {
    "==": equal,
    "!=": lambda algebra, left, right: build.negate(equal(algebra, left, right)),
    "<=": at_most,
    ">=": lambda algebra, left, right: at_most(algebra, right, left),
    "<": _less,
    ">": lambda algebra, left, right: _less(algebra, right, left),
    "in": member,
    "not in": lambda algebra, left, right: build.negate(member(algebra, left, right)),
}
