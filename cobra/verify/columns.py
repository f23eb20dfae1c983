"""The meaning of terms, as in `cobra.model.evaluate`, for many rows at once."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from cobra.model.formula import LEAVES, Op, Term, walk

# A value for each row, or an array of length 1 for a value that all rows share.
Column = NDArray[Any]
T = TypeVar("T")


def number_type(lo: int, hi: int) -> Any:
    """The narrowest type that is safe; past 64 bits, Python's own integers."""
    most = max(-lo, hi)
    for bits, kind in ((7, np.int8), (15, np.int16), (31, np.int32), (63, np.int64)):
        if most < 1 << bits:
            return kind
    return object


def constant(value: int) -> Column:
    return np.array([value], number_type(value, value))


class Program:
    """Terms in the order of evaluation, noting when each value is last needed."""

    def __init__(self, roots: Sequence[Term]) -> None:
        self._roots = roots
        self.terms = walk(roots)
        last_users = {arg: term for term in self.terms for arg in term.args}
        for root in roots:
            last_users.pop(root, None)
        self._spent: dict[Term, list[Term]] = {}
        for arg, user in last_users.items():
            self._spent.setdefault(user, []).append(arg)

    def run(self, meaning: Callable[[Term, list[T]], T]) -> list[T]:
        values: dict[Term, T] = {}
        for term in self.terms:
            values[term] = meaning(term, [values[arg] for arg in term.args])
            for arg in self._spent.get(term, ()):
                del values[arg]
        return [values[root] for root in self._roots]

    def evaluate(self, rows: int, cells: Mapping[Op, Column]) -> list[Column]:
        """`cells` has a matrix for each kind of leaf: a row a case, and a column a cell."""

        def meaning(term: Term, args: list[Column]) -> Column:
            return cells[term.op][:, term.data[0]] if term.op in LEAVES else apply(term, args)

        return [np.broadcast_to(column, rows) for column in self.run(meaning)]


def apply(term: Term, args: Sequence[Column]) -> Column:
    """The operation of a term on the values of its arguments."""
    match term.op:
        case Op.CONST:
            return constant(term.lo)
        case Op.NOT:
            value = 1 - args[0]
        case Op.AND | Op.MIN:
            value = reduce(np.minimum, args)
        case Op.OR | Op.MAX:
            value = reduce(np.maximum, args)
        case Op.SUM:
            return add_up(term, args)
        case Op.MUL:
            return multiply(term, args[0], args[1])
        case Op.EQ:
            value = args[0] == args[1]
        case Op.LE:
            value = args[0] <= args[1]
        case _:
            return select(term, args[0], args[1:])
    return value.astype(number_type(term.lo, term.hi), copy=False)


def add_up(term: Term, args: Sequence[Column]) -> Column:
    factors = term.data[1:]
    # Room for every partial sum, which may lie outside the range of the whole.
    room = abs(term.data[0]) + sum(
        abs(factor) * max(-arg.lo, arg.hi) for factor, arg in zip(factors, term.args, strict=True)
    )
    kind = number_type(0, room)
    value = np.array([term.data[0]], kind)
    for factor, arg in zip(factors, args, strict=True):
        wide = arg.astype(kind, copy=False)
        value = value + (wide if factor == 1 else factor * wide)
    return value


def multiply(term: Term, left: Column, right: Column) -> Column:
    kind = number_type(term.lo, term.hi)
    product: Column = left.astype(kind) * right.astype(kind)
    return product


def select(term: Term, index: Column, options: Sequence[Column]) -> Column:
    kind, index = number_type(term.lo, term.hi), index.astype(np.intp)
    if len(index) == 1:
        return options[int(index[0])]
    if all(len(option) == 1 for option in options):
        return np.concatenate(options).astype(kind)[index]
    value = np.empty(len(index), kind)
    for place in np.flatnonzero(np.bincount(index)).tolist():
        chosen, option = index == place, options[place]
        value[chosen] = option if len(option) == 1 else option[chosen]
    return value
