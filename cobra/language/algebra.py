"""Arithmetic, choosing and indexing, on values that may depend on the secret or the experiment."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial, reduce
from itertools import chain, count, product
from math import lcm, prod
from typing import TypeVar

from cobra.errors import InputError, LimitError
from cobra.language import limits
from cobra.language.arithmetic import calculate, is_numeral
from cobra.language.data.letters import letters_of
from cobra.language.text import quoted
from cobra.language.values import (
    Array,
    Choice,
    Codes,
    Filtered,
    Ragged,
    Subset,
    Truth,
    Value,
    ValueTable,
    Wide,
    are_decimals,
    bounded,
    count_cases,
    formula_of,
    from_zero,
    guarded,
    is_condition,
    is_decimal,
    is_known,
    is_number,
    kind_of,
    lookup,
    term_of,
    truth,
    wrong_kind,
)
from cobra.model import build
from cobra.model.declaration import Declaration, show
from cobra.model.formula import Formula, Op, Term, is_table
from cobra.model.numbers import Number

_Result = TypeVar("_Result")
TERM_STEPS = 6  # making a term takes about as long as this many other steps
_MOST_SUMS = 2**17  # that a sum of decimals lists from its least to its greatest


class Algebra:
    """The operations, with what one game's values share: the budget and the tables of codes."""

    def __init__(self) -> None:
        self.budget = limits.Budget()
        # Letters have their own codes, so that both they and the labels stay small numbers.
        self.letters = Codes()
        self.labels = Codes()
        self._tables: dict[tuple[Sequence[Value], bool, bool], ValueTable] = {}
        self._parts: dict[Choice, tuple[Value, ...]] = {}
        self._ragged: dict[Choice, Ragged | None] = {}

    def number(self, term: Term) -> Term | int:
        self.budget.spend(TERM_STEPS + len(term.args))
        return term.lo if term.op is Op.CONST else bounded(term)

    def condition(self, formula: Formula) -> Truth | bool:
        self.budget.spend(TERM_STEPS + len(formula.args))
        return truth(formula)

    def terms(self, values: Iterable[Value]) -> list[Term]:
        """Numbers as terms. Sums are opened up and choices tabulated, so they cost their width."""
        terms = []
        for value in values:
            terms.append(term_of(value))
            self.budget.spend(1 + len(terms[-1].args) // 4)
        return terms

    def table(self, values: Sequence[Value]) -> ValueTable:
        """Equal domains share a table, so that their members compare by position."""
        is_bool = bool(values) and isinstance(values[0], bool)  # Python takes `True` for 1
        table = ValueTable(values)
        return self._tables.setdefault((values, is_bool, table.is_decimal), table)

    def pack(self, items: Sequence[Value]) -> tuple[Value, ...]:
        """A list. It is paid for in full, since a few lists that share lists can be vast."""
        level = items
        for _ in range(limits.LIST_DEPTH):
            inner = [
                i.items if isinstance(i, Array) else i
                for i in level
                if isinstance(i, tuple | Array)
            ]
            if not inner:
                return tuple(items)
            self.budget.spend(sum(map(len, inner)))
            level = [item for items in inner for item in items]
        raise LimitError(f"lists are nested past the limit of {limits.LIST_DEPTH}")

    def add(self, signed: Sequence[tuple[int, Value]]) -> Value:
        """A sum with signs; lists, or strings, joined; or sets, with members added and removed."""
        values = [value for _, value in signed]
        if all(isinstance(value, int) for value in values):
            return limits.checked(sum(sign * value for sign, value in signed))
        if all(sign > 0 for sign, _ in signed):
            if all(isinstance(value, str) for value in values):
                self.budget.spend(sum(map(len, values)))
                return "".join(values)
            if all(isinstance(value, tuple | range) for value in values):
                return self.pack([item for value in values for item in self.items(value)])
            if all(map(_is_list, values)):
                return self._filtered([pair for value in values for pair in self.members(value)])
        if any(map(is_decimal, values)):
            return self._add_decimals(signed)
        if all(isinstance(value, Subset) for value in values) and signed[0][0] > 0:
            return reduce(self._join, signed[1:], values[0])
        signs = [sign for sign, _ in signed]
        return self.number(build.linear(zip(signs, self.terms(values), strict=True)))

    def _filtered(self, members: Sequence[tuple[Formula, Value]]) -> Value:
        items = self.pack([item for _, item in members])
        return items if all(there is build.TRUE for there, _ in members) else Filtered(members)

    def _join(self, first: Subset, signed: tuple[int, Subset]) -> Subset:
        sign, second = signed
        if sign > 0:
            return self.subset([*self.members(first), *self.members(second)])
        self.budget.spend(2 * TERM_STEPS * len(first.formulas))
        pairs = zip(first.formulas, map(second.has, first.table.values), strict=True)
        return Subset(first.table, [build.all_of((f, build.negate(g))) for f, g in pairs])

    def _add_decimals(self, signed: Sequence[tuple[int, Value]]) -> Value:
        """As one sum of scaled terms; but by cases, if that lists fewer values."""
        cases = [self.cases(value) for _, value in signed]
        scale = lcm(*(number.denominator for _, numbers in cases for number in numbers))
        signs = [sign for sign, _ in signed]
        terms = [self.scaled(value, scale) for _, value in signed]
        total = build.linear(zip(signs, terms, strict=True))
        if total.hi - total.lo < min(_MOST_SUMS, 4 * prod(len(numbers) for _, numbers in cases)):
            self.budget.spend(TERM_STEPS * (1 + total.hi - total.lo))
            sums = tuple(Fraction(number, scale) for number in range(total.lo, total.hi + 1))
            limits.check_digits(limits.bits(sums[0]))
            return Choice(from_zero(total), self.table(sums)) if sums[1:] else sums[0]
        parts = [self.operate("*", value, Fraction(sign)) for sign, value in signed]
        return reduce(partial(self.operate, "+"), parts)

    def cases(self, number: Value) -> tuple[Term, Sequence[Number]]:
        """A number of any kind, as an index from 0 and the value for each index."""
        if is_numeral(number):
            return build.FALSE, (number,)
        if not is_decimal(number) and not is_number(number):
            raise wrong_kind("a number", number)
        choice = self.choice(number)
        return from_zero(choice.index), choice.options

    def scaled(self, number: Value, scale: int) -> Term:
        """A number times a scale that makes it whole. It may be past the limit on terms."""
        if not is_decimal(number):
            return build.linear([(scale, term_of(number))])
        index, numbers = self.cases(number)
        whole = [number.numerator * scale // number.denominator for number in numbers]
        least = min(whole)
        return build.total([lookup(index, (number - least for number in whole))], least)

    def ranked(self, numbers: Sequence[Value]) -> tuple[list[Term], ValueTable]:
        """Numbers as positions in one sorted table: decimals of any size compare that way."""
        cases = [self.cases(number) for number in numbers]
        self.budget.spend(TERM_STEPS * sum(len(values) for _, values in cases))
        values = dict.fromkeys(value for _, own in cases for value in own)
        rank = {value: place for place, value in enumerate(sorted(values))}
        kind = Fraction if any(map(is_decimal, numbers)) else int
        table = self.table(tuple(map(kind, rank)))
        return [lookup(index, map(rank.__getitem__, own)) for index, own in cases], table

    def operate(self, sign: str, left: Value, right: Value) -> Value:
        """`*`, `/`, `%` or `^`. Terms have only products, so the others become tables."""
        if is_numeral(left) and is_numeral(right):
            result = calculate(sign, left, right)
            if not isinstance(result, int):
                self.budget.spend(TERM_STEPS)
            return result
        if sign == "*" and not is_decimal(left) and not is_decimal(right):
            return self.number(build.times(*self.terms((left, right))))
        if not is_numeral(right):
            return self.for_each(right, lambda known: self.operate(sign, left, known))
        if not is_number(left) and not is_decimal(left):
            raise wrong_kind("a number", left)
        if isinstance(right, Fraction) and is_number(left) and _is_sparse(term := term_of(left)):
            options = [self.operate(sign, option.lo, right) for option in term.args[1:]]
            return self.pick(term.args[0], options)
        return self.for_each(left, lambda known: self.operate(sign, known, right))

    def choice(self, value: Value) -> Choice:
        """A single unknown value, as a position among the values that it may have."""
        if isinstance(value, Choice):
            choice = value
        elif isinstance(value, Truth):
            choice = Choice(value.formula, self.table((False, True)))
        else:
            term = term_of(value)
            choice = Choice(from_zero(term), self.table(range(term.lo, term.hi + 1)))
        self.budget.spend(choice.index.hi - choice.index.lo)
        return choice

    def for_each(self, value: Value, function: Callable[[Value], Value]) -> Value:
        """Apply a function of known values to an unknown one, by cases."""
        choice = self.choice(value)
        results = self._sparing(choice, lambda options: [function(option) for option in options])
        if len({is_number(result) for result in results}) > 1 and (strays := choice.strays()):
            # A stray must not turn numbers into labels.
            own = [result for place, result in enumerate(results) if place not in strays]
            if all(is_number(result) or is_decimal(result) for result in own):
                results = [own[0] if p in strays else result for p, result in enumerate(results)]
        return self.pick(from_zero(choice.index), results)

    def _sparing(self, choice: Choice, use: Callable[[Sequence[Value]], _Result]) -> _Result:
        """Uses a choice's options. A fault counts only if it arises without the strays too."""
        try:
            return use(choice.options)
        except InputError as error:
            if isinstance(error, LimitError) or not choice.strays():
                raise
        return use(choice.own_options())

    def pick(self, index: Term, options: Sequence[Value]) -> Value:
        """`options[index]`, where the index runs from 0 to the last option."""
        first = options[0]
        if all(type(option) is type(first) and option == first for option in options):
            return first
        if all(map(is_condition, options)):
            return self.condition(build.select(index, [formula_of(option) for option in options]))
        kinds = set(map(type, options))
        if kinds in ({Choice}, {Array}) and all(option.table is first.table for option in options):
            if kinds == {Array}:
                return Array(first.table, self.pick(index, [option.items for option in options]))
            return self._choose(index, [option.index for option in options], first.table)
        if kinds == {int} and max(map(abs, options)) > limits.TERM_VALUE:
            return self._choose(index, *self.ranked(options))  # a weight may be this large
        if all(map(is_number, options)):
            return self.number(build.select(index, [term_of(option) for option in options]))
        if are_decimals(options):
            return self._choose(index, *self.ranked(options))
        if kinds == {tuple} and len(set(map(len, options))) == 1:
            return tuple(self.pick(index, column) for column in zip(*options, strict=True))
        if kinds == {Subset}:
            table = self.table(tuple(dict.fromkeys(v for o in options for v in o.table.values)))
            self.budget.spend(len(table.values) * (TERM_STEPS + len(options)))
            columns = ([option.has(value) for option in options] for value in table.values)
            return Subset(table, [build.select(index, column) for column in columns])
        if all(map(_is_list, options)) and not all(
            is_known(option) or isinstance(option, Choice) for option in options
        ):
            if kinds <= {tuple, range}:
                return self._one_of(index, options)
            rows = [self.members(option) for option in options]
            self.budget.spend(TERM_STEPS * sum(map(len, rows)))
            return Filtered(guarded(index, rows))
        return self._choose(index, [self._label(option) for option in options], self.labels)

    def _one_of(self, index: Term, rows: Sequence[Sequence[Value]]) -> Ragged:
        self.budget.spend(TERM_STEPS * (len(rows) + sum(map(len, rows))))
        return Ragged(index, rows)

    def ragged(self, value: Value) -> Ragged | None:
        """The value as one of several lists or words, if their lengths differ."""
        if not isinstance(value, Choice):
            return value if isinstance(value, Ragged) else None
        if value not in self._ragged:
            self._ragged[value] = None
            # Unused positions of a shared table are slow to find, and seldom matter.
            rows = value.own_options() if len(_lengths(value.options)) > 1 else ()
            if len(_lengths(rows)) > 1 and all(isinstance(r, str | tuple | range) for r in rows):
                self._ragged[value] = self._one_of(from_zero(value.index), [*map(_parts, rows)])
        return self._ragged[value]

    def length(self, value: Value) -> Value:
        if ragged := self.ragged(value):
            return self.pick(ragged.index, [len(row) for row in ragged.rows])
        return len(self.sequence(value))

    def _choose(self, index: Term, positions: Sequence[Term], table: ValueTable) -> Choice:
        self.budget.spend(TERM_STEPS + len(positions))
        return Choice(build.select(index, positions), table)

    def _label(self, value: Value) -> Term:
        if is_known(value):
            return build.const(self.labels.code(value))
        if isinstance(value, Choice) and value.table is self.labels:
            return value.index
        if not isinstance(value, Choice | Term | Truth):
            raise InputError(
                f"the alternatives do not match: only some are {kind_of(value)} like this"
            )
        choice = self.choice(value)
        return lookup(choice.index, map(self.labels.code, choice.options))

    def items(self, value: Value) -> Sequence[Value]:
        """The items of a list, range or array, or the letters of a word."""
        items = self.sequence(value)
        self.budget.spend(len(items))
        return items

    def sequence(self, value: Value) -> Sequence[Value]:
        """As `items`, for a caller that will not go through them all."""
        if isinstance(value, tuple | range):
            return value
        if isinstance(value, str):
            return letters_of(value)
        if isinstance(value, Array):
            return value.items
        if isinstance(value, Choice):
            if value not in self._parts:
                self._parts[value] = self._sparing(value, partial(self._split, value))
            return self._parts[value]
        if isinstance(value, Subset) and all(f.op is Op.CONST for f in value.formulas):
            return [member for _, member in self.members(value)]
        if isinstance(value, Subset | Filtered):
            raise InputError("which items are here depends on the secret or on the experiment")
        raise wrong_kind("a list", value)

    def _split(self, choice: Choice, options: Sequence[Value]) -> tuple[Value, ...]:
        kinds = set(map(type, options))
        words = all(issubclass(kind, str) for kind in kinds)
        if not words and not kinds <= {tuple, range}:
            raise wrong_kind("a list", choice)
        options = list(map(letters_of, options)) if words else options
        length = len(options[0])
        if set(map(len, options)) != {length}:
            raise InputError("the length of this is not known; use count, sum, any, all or size")
        self.budget.spend(length * len(options) // 4)
        if not words:
            index = from_zero(choice.index)
            return tuple(self.pick(index, column) for column in zip(*options, strict=True))
        text = list(chain.from_iterable(options))
        codes = {letter: build.const(self.letters.code(letter)) for letter in sorted(set(text))}
        columns = (tuple(map(codes.__getitem__, text[place::length])) for place in range(length))
        index = from_zero(choice.index)
        return tuple(Choice(build.select(index, column), self.letters) for column in columns)

    def members(self, value: Value) -> Sequence[tuple[Formula, Value]]:
        """The possible members of any collection, each with the condition that it is one."""
        value = self.ragged(value) or value
        if isinstance(value, Filtered):
            self.budget.spend(len(value.members))
            return value.members
        if isinstance(value, Subset):
            self.budget.spend(len(value.formulas))
            pairs = zip(value.formulas, value.table.values, strict=True)
            return [pair for pair in pairs if pair[0] is not build.FALSE]
        return [(build.TRUE, item) for item in self.items(value)]

    def subset(self, members: Iterable[tuple[Formula, Value]]) -> Subset:
        reasons: dict[Value, list[Formula]] = {}
        for present, member in members:
            if is_known(member):
                reasons.setdefault(member, []).append(present)
                continue
            for is_option, option in self.alternatives(member):
                reasons.setdefault(option, []).append(build.all_of((present, is_option)))
        return Subset(self.table(tuple(reasons)), [build.any_of(r) for r in reasons.values()])

    def alternatives(self, value: Value) -> list[tuple[Formula, Value]]:
        """The known values that a member of a set may have, each with the condition."""
        if is_known(value):
            return [(build.TRUE, value)]
        if isinstance(value, tuple):
            parts = [self.alternatives(part) for part in value]
            self.budget.spend(2 * TERM_STEPS * prod(map(len, parts)))
            return [
                (build.all_of(test for test, _ in picked), tuple(part for _, part in picked))
                for picked in product(*parts)
            ]
        if not isinstance(value, Choice | Term | Truth):
            raise wrong_kind("a single value as the member of a set", value)
        choice = self.choice(value)
        self.budget.spend(2 * TERM_STEPS * len(choice.options))
        strays = choice.strays() if isinstance(choice.table, Codes) else ()
        tests = (build.equal(choice.index, build.const(p)) for p in count(choice.index.lo))
        return [
            (build.FALSE if place in strays else test, option)
            for place, (option, test) in enumerate(zip(choice.options, tests, strict=False))
        ]

    def item(self, container: Value, key: Value) -> Value:
        """`container[key]`. Lists and words count from 1."""
        if isinstance(container, Wide) and container.declaration.kind != "set":
            return self.held(container.declaration, container.at(key))
        if ragged := self.ragged(container):
            return self.by_cases(key, partial(self._column, ragged))
        items = self.sequence(container)
        keys = (
            container.table
            if isinstance(container, Array)
            else ValueTable(range(1, len(items) + 1))
        )

        def at(known: Value) -> Value:
            position = keys.find(known)
            if position is None:
                verb = "is" if known is key else "may be"
                among = (
                    "the array's indices" if isinstance(container, Array) else f"1..{len(items)}"
                )
                raise InputError(f"the index {verb} {quoted(show(known))}, which is not in {among}")
            return items[position]

        return self.by_cases(key, at)

    def _column(self, ragged: Ragged, key: Value) -> Value:
        """A row that is too short gives some other item. The caller sees that it is never used."""
        if not isinstance(key, int):
            raise wrong_kind("a whole number", key)
        self.budget.spend(len(ragged.rows))
        longest = max(ragged.rows, key=len)
        key = min(max(key, 1), len(longest))
        column = [(row if key <= len(row) else longest)[key - 1] for row in ragged.rows]
        return self.pick(ragged.index, column)

    def held(self, declaration: Declaration, cell: Term) -> Value:
        """What a cell of a Boolean or of a value stands for."""
        domain = declaration.domain
        if declaration.kind == "bool":
            return Truth(cell)
        if len(domain) == 1:
            return domain[0]
        if isinstance(domain, range):
            return build.total([cell], domain.start)
        return Choice(cell, self.table(domain))

    def by_cases(self, value: Value, function: Callable[[Value], Value]) -> Value:
        """Apply a function of known values to any value, be it a tuple with unknown parts."""
        if is_known(value):
            return function(value)
        if not isinstance(value, tuple):
            return self.for_each(value, function)
        # Each unknown part takes a level of Python's stack, so too many are refused beforehand.
        self.budget.spend(len(value) if count_cases(value) <= limits.STEPS else limits.STEPS)
        value = tuple(map(_settled, value))
        if is_known(value):
            return function(value)
        place = next(place for place, part in enumerate(value) if not is_known(part))
        before, after = value[:place], value[place + 1 :]
        return self.by_cases(
            value[place], lambda part: self.by_cases((*before, part, *after), function)
        )


def _is_list(value: Value) -> bool:
    if isinstance(value, Choice):
        return isinstance(value.options[0], tuple | range)
    return isinstance(value, tuple | range | Filtered)


def _lengths(options: Sequence[Value]) -> set[int]:
    """Of the lists and words among some values."""
    return {len(_parts(option)) for option in options if isinstance(option, str | tuple | range)}


def _parts(value: Value) -> Sequence[Value]:
    return letters_of(value) if isinstance(value, str) else value


def _settled(value: Value) -> Value:
    """A choice among one value is that value."""
    is_single = isinstance(value, Choice) and value.index.lo == value.index.hi
    return value.options[0] if is_single else value


def _is_sparse(term: Term) -> bool:
    """Whether it is a list of numbers that lie too far apart to go through all between them."""
    return is_table(term) and TERM_STEPS * (term.hi - term.lo) > limits.STEPS
