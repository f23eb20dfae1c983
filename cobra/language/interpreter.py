"""Evaluates expressions. What is known is computed; the rest becomes terms of the model."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from cobra.errors import InputError, LimitError, Place
from cobra.language import limits
from cobra.language.algebra import TERM_STEPS, Algebra
from cobra.language.doubts import Doubts
from cobra.language.files import DataFiles
from cobra.language.functions import BUILTINS, CONSTANTS, Builtin, conditions, presence
from cobra.language.relations import RELATIONS
from cobra.language.scope import Function, Postponed, Scope
from cobra.language.syntax import Node, Token, label, located, names_in, nodes_in, offset
from cobra.language.text import Source, quoted, suggestion
from cobra.language.values import (
    Filtered,
    Subset,
    Value,
    formula_of,
    is_decimal,
    known_integer,
    truth,
)
from cobra.model import build
from cobra.model.formula import Formula

_MANY_TURNS = 500


class Interpreter:
    """One method `_on_<rule>` for each kind of expression in the grammar.

    It recurses only through plain Python calls, which take no C stack, so `limits.DEPTH` can be
    far above Python's usual limit.
    """

    def __init__(self, source: Source, folder: Path) -> None:
        self.source = source
        self.algebra = Algebra()
        self.budget = self.algebra.budget
        self.files = files = DataFiles(folder, self.budget)
        self.builtins: dict[str, Builtin] = {
            **BUILTINS,
            "words": lambda _, arguments: files.words(arguments),
            "frequencies": lambda _, arguments: files.frequencies(arguments),
            "rows": lambda _, arguments: files.board(arguments).names,
            "columns": lambda _, arguments: files.board(arguments).attributes,
            "cells": files.cells,
        }
        self.depth = 0
        # The conditions under which the expression in hand matters.
        self._assumed: list[Formula] = []
        self.doubts = Doubts(source)

    def place(self, part: Node | Token) -> Place:
        return self.source.place(offset(part))

    @contextmanager
    def blaming(self, part: Node | Token) -> Iterator[None]:
        """Points the errors raised inside at a part of the text."""
        try:
            yield
        except InputError as error:
            raise located(error, self.source, part) from None

    def fail(self, part: Node | Token, cause: str) -> InputError:
        return located(InputError(cause), self.source, part)

    def value(self, node: Node, scope: Scope) -> Value:
        self.depth += 1
        try:
            self.budget.spend(1)
            if self.depth > limits.DEPTH:
                cause = f"expressions and calls are nested past the limit of {limits.DEPTH:,}"
                raise LimitError(cause + "; does a recursion never end?")
            return _HANDLERS[node.data](self, node.children, scope)
        except InputError as error:
            raise located(error, self.source, node).with_traceback(None) from None
        finally:
            self.depth -= 1

    def formula(self, node: Node, scope: Scope) -> Formula:
        value = self.value(node, scope)
        try:
            return formula_of(value)
        except InputError as error:
            raise located(error, self.source, node) from None

    def definition(self, name: str, node: Node, scope: Scope) -> Value:
        """The value of a `LET` or a `PARAM`."""
        value, is_rounded = self._noting_rounding(node, scope)
        if is_rounded:
            self.doubts.rounded_names.add(name)
        return value

    def amount(self, keyword: str, node: Node, scope: Scope) -> Value:
        """A weight or a cost, where a division that rounds is more likely a slip than meant."""
        value, is_rounded = self._noting_rounding(node, scope)
        if is_rounded and not is_decimal(value):
            self.doubts.rounded(keyword, node, value)
        return value

    def _noting_rounding(self, node: Node, scope: Scope) -> tuple[Value, bool]:
        before, names = self.algebra.roundings, set(names_in(node))
        value = self.value(node, scope)
        is_rounded = self.algebra.roundings > before or bool(names & self.doubts.rounded_names)
        return value, is_rounded and not _rounds_aloud(node)

    def integer(self, node: Node, scope: Scope, least: int, what: str) -> int:
        try:
            number = known_integer(self.value(node, scope))
        except InputError as error:
            raise located(error, self.source, node) from None
        if number < least:
            raise self.fail(node, f"{what} must be at least {least}, not {number}")
        return number

    def _on_integer(self, parts: list[Token], scope: Scope) -> Value:
        return limits.whole_number(parts[0])

    def _on_decimal(self, parts: list[Token], scope: Scope) -> Value:
        return limits.decimal(parts[0])

    def _on_string(self, parts: list[Token], scope: Scope) -> Value:
        return label(parts[0])

    def _on_name(self, parts: list[Token], scope: Scope) -> Value:
        name = str(parts[0])
        value = scope.find(name)
        if value is None:
            value = CONSTANTS.get(name.lower())
        if value is None and name.lower() == "outcome":
            value = scope.outcome()
        if value is None:
            raise InputError(scope.unknown(name, CONSTANTS))
        if isinstance(value, Function):
            if isinstance(value, Postponed):
                return self._call(value, ())
            raise InputError(f"{quoted(name)} is a function; call it, as in {name}(…)")
        return value

    def _on_applied(self, parts: list[Token], scope: Scope) -> Value:
        name, _, position = re.sub(r"[\s()]", "", parts[0]).partition("$")
        return truth(scope.apply_mapping(name, limits.whole_number(position)))

    def _on_conditional(self, parts: list[Node], scope: Scope) -> Value:
        _, test, _, then, _, otherwise = parts
        condition = self.formula(test, scope)
        if condition.lo == condition.hi:
            return self.value(then if condition.lo else otherwise, scope)
        options = []
        for holds, branch in ((build.negate(condition), otherwise), (condition, then)):
            self._assumed.append(holds)
            try:
                options.append(self.value(branch, scope))
            finally:
                self._assumed.pop()
        return self.algebra.pick(condition, options)

    def _on_negation(self, parts: list[Node], scope: Scope) -> Value:
        return truth(build.negate(self.formula(parts[1], scope)))

    def _operands(
        self, parts: list[Node], scope: Scope, negated: range, decisive: Formula
    ) -> list[Formula]:
        """Operands up to one that settles the result, so that a known test can guard the next."""
        formulas = []
        for place, part in enumerate(parts):
            formula = self.formula(part, scope)
            self.budget.left -= len(formula.args) // 4
            formulas.append(build.negate(formula) if place in negated else formula)
            if formulas[-1] is decisive:
                break
        return formulas

    def _on_conjunction(self, parts: list[Node], scope: Scope) -> Value:
        return self.algebra.condition(
            build.all_of(self._operands(parts, scope, range(0), build.FALSE))
        )

    def _either(self, parts: list[Node], scope: Scope, negated: range) -> Value:
        return self.algebra.condition(
            build.any_of(self._operands(parts, scope, negated, build.TRUE))
        )

    def _on_disjunction(self, parts: list[Node], scope: Scope) -> Value:
        return self._either(parts, scope, range(0))

    def _on_implication(self, parts: list[Node], scope: Scope) -> Value:
        """a → b → c is ¬a ∨ ¬b ∨ c."""
        return self._either(parts, scope, range(len(parts) - 1))

    def _on_converse(self, parts: list[Node], scope: Scope) -> Value:
        """a ← b ← c is a ∨ ¬b ∨ ¬c."""
        return self._either(parts, scope, range(1, len(parts)))

    def _on_equivalence(self, parts: list[Node], scope: Scope) -> Value:
        formulas = [self.formula(part, scope) for part in parts]
        result = formulas.pop()
        for formula in reversed(formulas):
            result = build.equal(formula, result)
        return self.algebra.condition(result)

    def _on_comparison(self, parts: list[Node], scope: Scope) -> Value:
        """a < b < c is a < b and b < c."""
        values = [self.value(part, scope) for part in parts[::2]]
        formulas = []
        for left, relation, right in zip(values, parts[1::2], values[1:], strict=False):
            try:
                compare = RELATIONS[" ".join(relation.children).lower()]
                formulas.append(compare(self.algebra, left, right))
            except InputError as error:
                raise located(error, self.source, relation) from None
        return truth(formulas[0] if len(formulas) == 1 else build.all_of(formulas))

    def _on_span(self, parts: list[Node], scope: Scope) -> Value:
        low, high = [self.value(part, scope) for part in parts]
        if isinstance(low, int) and isinstance(high, int):
            limits.checked(high - low)
            return range(low, high + 1)
        # With an unknown end, it is the set of the numbers that lie between the ends.
        first, last = self.algebra.terms((low, high))
        numbers = range(first.lo, last.hi + 1)
        self.budget.spend(3 * TERM_STEPS * len(numbers))
        inside = [
            (build.at_most(first, n), build.at_most(n, last)) for n in map(build.const, numbers)
        ]
        return Subset(self.algebra.table(numbers), [build.all_of(pair) for pair in inside])

    def _on_sum(self, parts: list[Value], scope: Scope) -> Value:
        signs = [1] + [1 if str(sign) == "+" else -1 for sign in parts[1::2]]
        values = [self.value(part, scope) for part in parts[::2]]
        return self.algebra.add(list(zip(signs, values, strict=True)))

    def _on_minus(self, parts: list[Node], scope: Scope) -> Value:
        return self.algebra.add([(-1, self.value(parts[1], scope))])

    def _on_product(self, parts: list[Value], scope: Scope) -> Value:
        result = self.value(parts[0], scope)
        for sign, part in zip(parts[1::2], parts[2::2], strict=True):
            result = self.algebra.operate(str(sign), result, self.value(part, scope))
        return result

    _on_power = _on_product

    def _on_index(self, parts: list[Node], scope: Scope) -> Value:
        result = self.value(parts[0], scope)
        for part in parts[1:]:
            result = self.algebra.item(result, self.value(part, scope))
        return result

    def _on_items(self, parts: list[Node], scope: Scope) -> Value:
        return self.algebra.pack([self.value(part, scope) for part in parts])

    def _on_list(self, parts: list[Node], scope: Scope) -> Value:
        items = self.value(parts[1], scope) if len(parts) == 3 else ()
        if isinstance(items, Filtered):
            raise InputError("a list's length must be known; use count, sum, any, all or a set {…}")
        return items

    def _on_set(self, parts: list[Node], scope: Scope) -> Value:
        items = self.value(parts[1], scope) if len(parts) == 3 else ()
        return self.algebra.subset(self.algebra.members(items))

    def _on_generator(self, parts: list[Node], scope: Scope) -> Value:
        rows = self.rows(parts[1:], scope)
        items = self.algebra.pack(self._each(parts[0], rows, scope))
        if all(there is build.TRUE for there, _ in rows):
            return items
        self.budget.spend(TERM_STEPS * len(rows))
        return Filtered([(there, item) for (there, _), item in zip(rows, items, strict=True)])

    def rows(self, clauses: Sequence[Node], scope: Scope) -> list[tuple[Formula, Scope]]:
        """Each turn of some loops and filters, with the condition that it happens.

        Goes clause by clause, so that a product past the limit is refused before it is made.
        """
        rows: list[tuple[Formula, Scope]] = [(build.TRUE, scope)]
        for clause in clauses:
            if clause.data == "loop":
                rows = self._loop(clause, rows)
                continue
            values = self._each(clause.children[0], rows, scope)
            with self.blaming(clause.children[0]):
                tested = zip(rows, map(formula_of, values), strict=True)
                rows = [(_both(there, test), row) for (there, row), test in tested if test.hi]
        return rows

    def _each(self, node: Node, rows: Sequence[tuple[Formula, Scope]], outer: Scope) -> list[Value]:
        """A value for each turn of the loops that were opened in `outer`."""
        if len(rows) >= _MANY_TURNS:
            # NumPy takes longer to import than most games take to read.
            from cobra.language.bulk import UnsuitedError, in_bulk

            with suppress(UnsuitedError):
                return in_bulk(self.algebra, node, outer, [row for _, row in rows])
        return [self.value(node, row) for _, row in rows]

    def _loop(self, clause: Node, rows: list[tuple[Formula, Scope]]) -> list[tuple[Formula, Scope]]:
        target, collection = clause.children
        try:
            found = [self.algebra.members(self.value(collection, row)) for _, row in rows]
            self.budget.spend(2 * sum(map(len, found)))
            return [
                (_both(there, present), Scope(row, self.unpack(target, item)))
                for (there, row), members in zip(rows, found, strict=True)
                for present, item in members
            ]
        except InputError as error:
            raise located(error, self.source, collection) from None

    def unpack(self, target: Node | Token, item: Value) -> dict[str, Value]:
        if isinstance(target, Token):
            return {str(target): item}
        names, parts = target.children, self.algebra.items(item)
        if len(names) != len(parts):
            raise InputError(f"an item has {len(parts)} parts, but there are {len(names)} names")
        return {str(name): part for name, part in zip(names, parts, strict=True)}

    def _arguments(self, parts: list[Node], scope: Scope) -> Sequence[Value]:
        if not parts:
            return ()
        if parts[0].data == "generator":
            return (self.value(parts[0], scope),)
        return [self.value(part, scope) for part in parts[0].children]

    def _on_call(self, parts: list[Value], scope: Scope) -> Value:
        name = str(parts[0])
        function = scope.find(name)
        if type(function) is not Function and name.lower() in ("min", "max"):
            return self._extreme(parts, scope)
        if len(parts) > 2:
            raise self.fail(parts[2], "only min and max take a default after 'else'")
        if type(function) is Function:
            return self._call(function, self._arguments(parts[1:], scope))
        if name.lower() in self.builtins:
            return self.builtins[name.lower()](self.algebra, self._arguments(parts[1:], scope))
        if function is not None:
            raise InputError(f"{quoted(name)} is not a function; an item of a list is {name}[…]")
        hint = suggestion(name, [*self.builtins, *scope.names()])
        raise InputError(f"unknown function {quoted(name)}{hint}")

    def _extreme(self, parts: list[Value], scope: Scope) -> Value:
        """`min(items else default)`, or `max`."""
        name, arguments = parts[0].lower(), self._arguments(parts[1:2], scope)
        some = presence(self.algebra, arguments)
        if len(parts) < 3:
            self.doubts.may_be_empty(parts[0], some, self._assumed)
        if len(parts) < 3 or some is build.TRUE:
            return BUILTINS[name](self.algebra, arguments)
        default = self.value(parts[2].children[0], scope)
        if some is build.FALSE:
            return default
        return self.algebra.pick(some, (default, BUILTINS[name](self.algebra, arguments)))

    def _call(self, function: Function, arguments: Sequence[Value]) -> Value:
        if len(arguments) != len(function.names):
            wanted = ", ".join(function.names)
            raise InputError(f"expected the arguments ({wanted}), but got {len(arguments)}")
        key = (self.algebra.pack(arguments), _types(arguments))
        if key not in function.results:
            inner = Scope(function.scope, dict(zip(function.names, arguments, strict=True)))
            function.results[key] = self.value(function.body, inner)
        return function.results[key]

    def _on_prefixed(self, parts: list[Node], scope: Scope) -> Value:
        name = "all" if parts[0].children[0] in ("&", "&&", "∧") else "any"
        return BUILTINS[name](self.algebra, self._arguments(parts[1:], scope))

    def _on_counting(self, parts: list[Value], scope: Scope) -> Value:
        word, _, digits = "".join(parts[0].lower().split()).partition("-")
        true = build.total(conditions(self.algebra, self._arguments(parts[1:], scope)))
        bound = build.const(limits.whole_number(digits))
        if word == "exactly":
            return self.algebra.condition(build.equal(true, bound))
        low, high = (true, bound) if word == "atmost" else (bound, true)
        return self.algebra.condition(build.at_most(low, high))


def _types(values: Sequence[Value]) -> tuple[object, ...]:
    """Python takes `True` and the decimal 1.0 for 1, but the language does not."""
    return tuple([_types(value) if type(value) is tuple else type(value) for value in values])


def _rounds_aloud(node: Node) -> bool:
    calls = (part.children[0] for part in nodes_in(node) if part.data == "call")
    return any(name.lower() == "floor" for name in calls)


def _both(one: Formula, other: Formula) -> Formula:
    if one is build.TRUE or other is build.TRUE:
        return other if one is build.TRUE else one
    return build.all_of((one, other))


_HANDLERS: dict[str, Callable[[Interpreter, list[Value], Scope], Value]] = {
    name.removeprefix("_on_"): method
    for name, method in vars(Interpreter).items()
    if name.startswith("_on_")
}
