"""What an expression stands for while a game is compiled.

A value that is known is a Python `int`, `bool`, `Fraction` (a decimal), `str`, `range` or `tuple`.
One that depends on the secret, the experiment or the state is a `Term` (a whole number), a `Truth`,
a `Choice` or a `Subset`, or a tuple or `Array` that holds those.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from math import prod
from typing import Any

from cobra.errors import InputError, LimitError
from cobra.language import limits
from cobra.model import build
from cobra.model.declaration import Declaration, too_wide
from cobra.model.formula import Formula, Op, Term, possible_values

# The language is typed as it runs, so its values are too.
Value = Any
# How a condition is reported.
ANSWERS = ("no", "yes")


class Truth:
    """A condition. The wrapper tells it from a number that happens to be 0 or 1."""

    __slots__ = ("formula",)

    def __init__(self, formula: Formula) -> None:
        self.formula = formula

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Truth) and other.formula is self.formula

    def __hash__(self) -> int:
        return hash(self.formula)


class ValueTable:
    """Different known values, each with a position."""

    def __init__(self, values: Sequence[Hashable]) -> None:
        # Numbers of which one is a decimal are all decimals.
        kinds = set() if isinstance(values, range) else set(map(type, values))
        self.is_decimal = Fraction in kinds and kinds <= {int, Fraction}
        numbers: Sequence[Any] = values
        self.values = tuple(map(Fraction, numbers)) if self.is_decimal and int in kinds else values

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {value: position for position, value in enumerate(self.values)}

    def find(self, value: Hashable) -> int | None:
        if isinstance(self.values, range):
            if type(value) is Fraction and value.denominator == 1:
                value = value.numerator
            return (
                self.values.index(value)
                if isinstance(value, int) and value in self.values
                else None
            )
        return self._positions.get(value)


class Codes(ValueTable):
    """A table that gives each new value the next position."""

    values: list[Hashable]

    def __init__(self) -> None:
        super().__init__([])

    def code(self, value: Hashable) -> int:
        position = self._positions.setdefault(value, len(self.values))
        if position == len(self.values):
            self.values.append(value)
        return position


class Choice:
    """The member of a table that a term points at: a colour, a word, a letter, a cell."""

    __slots__ = ("index", "origin", "table")

    def __init__(self, index: Term, table: ValueTable, origin: Term | None = None) -> None:
        """`origin` is the term that the index stands for, if it is what was heard of one."""
        self.index = index
        self.table = table
        self.origin = origin or index

    @property
    def options(self) -> Sequence[Value]:
        """The values from `index.lo` to `index.hi`."""
        return self.table.values[self.index.lo : self.index.hi + 1]

    def strays(self) -> set[int]:
        """The places in `options` that are never taken. A shared table has such gaps."""
        taken = {position - self.index.lo for position in possible_values(self.origin)}
        return set(range(self.index.hi - self.index.lo + 1)) - taken

    def own_options(self) -> Sequence[Value]:
        """`options`, with one that can be taken in the place of each stray."""
        options, strays = self.options, self.strays()
        stand_in = next(option for place, option in enumerate(options) if place not in strays)
        return [stand_in if place in strays else option for place, option in enumerate(options)]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Choice) and (other.index, other.table) == (self.index, self.table)

    def __hash__(self) -> int:
        return hash(self.index)


class Subset:
    """The members of a table whose formula holds."""

    def __init__(self, table: ValueTable, formulas: Sequence[Formula]) -> None:
        self.table = table
        self.formulas = formulas

    def has(self, value: Hashable) -> Formula:
        position = self.table.find(value)
        return build.FALSE if position is None else self.formulas[position]


class Array:
    """Items indexed by the members of a table. An array indexed from 1 is a plain tuple."""

    def __init__(self, table: ValueTable, items: tuple[Value, ...]) -> None:
        self.table = table
        self.items = items


class Wide:
    """A set or an array over too many numbers to have a term for each. It can only be indexed."""

    def __init__(self, declaration: Declaration, slot: int) -> None:
        self.declaration = declaration
        self.slot = slot

    def at(self, key: Value) -> Term:
        """What the slot holds for a number, which must be one of those that it ranges over."""
        numbers = self.declaration.numbers
        term = key if isinstance(key, Term) else term_of(key)
        if numbers is None or term.lo not in numbers or term.hi not in numbers:
            raise too_wide(self.declaration.name)
        return build.item(self.slot, self.declaration.size, build.total([term], -numbers.start))


class Filtered:
    """The items of a comprehension, each with the condition under which it is there."""

    def __init__(self, members: Sequence[tuple[Formula, Value]]) -> None:
        self.members = members


class Ragged(Filtered):
    """One of several lists that are not all of one length: `rows[index]`."""

    def __init__(self, index: Term, rows: Sequence[Sequence[Value]]) -> None:
        super().__init__(guarded(index, [[(build.TRUE, item) for item in row] for row in rows]))
        self.index = index
        self.rows = rows


def guarded(
    index: Term, rows: Sequence[Sequence[tuple[Formula, Value]]]
) -> list[tuple[Formula, Value]]:
    """The members of `rows[index]`, in order. Known items stay known, so a recursion can end."""
    reasons: dict[tuple[int, type, Value], list[Formula]] = {}
    for number, row in enumerate(rows):
        is_chosen = build.equal(index, build.const(number))
        for place, (there, item) in enumerate(row):
            reasons.setdefault((place, type(item), item), []).append(
                build.all_of((is_chosen, there))
            )
    return [(build.any_of(reasons[key]), key[2]) for key in sorted(reasons, key=lambda k: k[0])]


class HeardText(str):
    """`outcome`, or an item of it, where it can only be this string."""


class GivenText(str):
    """A parameter's value that came from outside the file: as a path, it starts at the cwd."""


def is_known(value: Value) -> bool:
    if isinstance(value, tuple):
        return all(map(is_known, value))
    return isinstance(value, int | str | range) or type(value) is Fraction


def has_cases(value: Value) -> bool:
    """Whether it is an unknown single value, or a list of single values that are not all known."""
    if isinstance(value, tuple):
        unknown = [part for part in value if not is_known(part)]
        return bool(unknown) and all(map(has_cases, unknown))
    return isinstance(value, Choice | Term | Truth)


def count_cases(value: Value) -> int:
    """How many values a single value, or a list of them, may have. Anything else counts as two."""
    if isinstance(value, tuple):
        return prod(map(count_cases, value))
    if isinstance(value, Choice | Term):
        term = value.index if isinstance(value, Choice) else value
        return term.hi - term.lo + 1
    return 1 if is_known(value) else 2


def is_condition(value: Value) -> bool:
    return isinstance(value, bool | Truth)


def is_number(value: Value) -> bool:
    """Whether it is a whole number. Conditions count as 0 and 1."""
    if isinstance(value, Choice):
        return all(isinstance(option, int) for option in value.options)
    return isinstance(value, int | Term | Truth)


def is_decimal(value: Value) -> bool:
    return value.table.is_decimal if type(value) is Choice else type(value) is Fraction


def are_decimals(values: Sequence[Value]) -> bool:
    """Whether all are numbers, and some are decimals."""
    return any(map(is_decimal, values)) and all(is_decimal(v) or is_number(v) for v in values)


def kind_of(value: Value) -> str:
    """For messages."""
    if isinstance(value, Wide):
        raise too_wide(value.declaration.name)
    if isinstance(value, Choice):
        is_mixed = len(set(map(type, value.options))) > 1
        options = value.own_options() if is_mixed else value.options
        return " or ".join(sorted(set(map(kind_of, options))))
    kinds: tuple[tuple[Any, str], ...] = (
        (bool | Truth, "a condition"),
        (int | Term, "a number"),
        (Fraction, "a decimal"),
        (str, "a string"),
        (range, "a range"),
        (Subset, "a set"),
        (tuple | Array | Filtered, "a list"),
    )
    return next((name for kind, name in kinds if isinstance(value, kind)), "a function")


def wrong_kind(wanted: str, value: Value) -> InputError:
    return InputError(f"expected {wanted}, but this is {kind_of(value)}")


def formula_of(value: Value) -> Formula:
    if isinstance(value, Truth):
        return value.formula
    if isinstance(value, bool):
        return build.TRUE if value else build.FALSE
    raise wrong_kind("a condition", value)


def truth(formula: Formula) -> Truth | bool:
    return bool(formula.lo) if formula.op is Op.CONST else Truth(formula)


def bounded(term: Term) -> Term:
    if max(term.hi, -term.lo) > limits.TERM_VALUE:
        raise LimitError("a value in a formula may go past the limit of ±2^31")
    return term


def lookup(index: Term, numbers: Iterable[int]) -> Term:
    """The term whose values are `numbers` as `index` goes from its least to its greatest."""
    numbers = list(numbers)
    constants = {number: build.const(number) for number in set(numbers)}
    return build.select(from_zero(index), tuple(map(constants.__getitem__, numbers)))


def from_zero(index: Term) -> Term:
    return build.total([index], -index.lo) if index.lo else index


def term_of(value: Value) -> Term:
    if isinstance(value, Term):
        return bounded(value)
    if isinstance(value, Truth):
        return value.formula
    if isinstance(value, int):
        return bounded(build.const(value))
    if isinstance(value, Choice) and is_number(value):
        return bounded(lookup(value.index, value.options))
    raise wrong_kind("a whole number" if is_decimal(value) else "a number", value)


def known_integer(value: Value) -> int:
    if isinstance(value, Term):
        raise InputError("this number must not depend on the secret, the experiment or the state")
    if isinstance(value, bool) or not isinstance(value, int):
        raise wrong_kind("a whole number", value)
    return value
