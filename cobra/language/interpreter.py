"""Evaluates expressions. What is known is computed; the rest becomes terms of the model."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from cobra.errors import InputError, LimitError, Place
from cobra.language import doubts, limits
from cobra.language.algebra import TERM_STEPS, Algebra
from cobra.language.comparisons import Comparisons, Side
from cobra.language.doubts import Cause, Doubted, Doubts, Kind
from cobra.language.files import DataFiles
from cobra.language.functions import BUILTINS, CONSTANTS, Builtin, conditions, presence
from cobra.language.relations import RELATIONS
from cobra.language.review import Review
from cobra.language.scope import Attempt, Function, Postponed, Scope, TooEarlyError
from cobra.language.syntax import Node, Token, label, located, offset
from cobra.language.text import Source, quoted, suggestion
from cobra.language.values import (
    Filtered,
    Subset,
    Value,
    formula_of,
    has_cases,
    is_condition,
    is_decimal,
    is_known,
    is_number,
    known_integer,
    term_of,
    truth,
)
from cobra.model import build
from cobra.model.formula import SECRET, STATE, Formula
from cobra.recursion import Call, run

_MANY_TURNS = 500
_LEVELS = 6  # of expressions that share Python's stack, which is quicker than one's own
# What a statement may not read.
_HIDDEN = {
    **dict.fromkeys(("constraint", "weight", "goal"), STATE),
    **dict.fromkeys(("require", "cost", "next"), SECRET),
    "later": SECRET | STATE,
}
# The expressions that keep track of which item of a list has which doubts.
_BY_ITEM = ("name", "items", "list", "generator", "index", "conditional", "call")
_COMPOUNDED = {Kind.QUOTIENT: Kind.COMPOUND}
_COMPARED = {Kind.QUOTIENT: Kind.COMPARED, Kind.COMPOUND: Kind.COMPARED}
# What built-in functions make of doubts. The others only count or spell their arguments.
_DOUBTS_AFTER: dict[str, dict[Kind, Kind | None]] = {
    **{name: {} for name in ("last", "max", "min", "union")},
    **{name: {**_COMPOUNDED} for name in ("abs", "product", "sum")},
    "floor": {Kind.QUOTIENT: None, Kind.STATE: None},
    "ceil": {Kind.QUOTIENT: Kind.CEILING, Kind.COMPOUND: Kind.CEILING},
}

Evaluated = tuple[Value, Doubts | None]
# A turn of some loops: the condition that it happens, and its names.
Row = tuple[Formula, Scope]


class Interpreter:
    """One method `_on_<rule>` for each kind of expression in the grammar.

    Those that evaluate others are generators, for `cobra.recursion`. Beside its result, each
    leaves the result's doubts in `_doubts`, where those of the parts collect unless it takes them.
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
            "vertices": lambda _, arguments: files.graph(arguments).vertices,
            "neighbours": files.neighbours,
            "distance": files.distance,
        }
        self.depth = 0
        self.review = Review(source)
        self.comparisons = Comparisons(source, self.algebra)
        # The kind of statement that is being read.
        self.statement = ""
        # The names of the state, even before they are declared.
        self.states: set[str] = set()
        self._doubts: Doubts | None = None
        # What the conditions so far in this expression read.
        self._tested = 0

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

    def evaluate(self, node: Node, scope: Scope) -> Evaluated:
        """The caller answers for the doubts."""
        return self._run(self._value(node, scope), node)

    def value(self, node: Node, scope: Scope) -> Value:
        value, own = self.evaluate(node, scope)
        self.review.use(own)
        return value

    def formula(self, node: Node, scope: Scope, when: Formula = build.TRUE) -> Formula:
        """A condition that matters only `when` another holds."""
        formula, own = self._run(self._formula(node, scope), node)
        self.review.use(doubts.only_if(when, own))
        return formula

    def requirement(self, node: Node, scope: Scope) -> Formula:
        """A condition that the other statements can rely on, as far as it is free of doubt."""
        formula, own = self._run(self._formula(node, scope), node)
        self.review.use(own)
        self.review.assume(build.any_of((formula, doubts.applies(own))))
        return formula

    def amount(self, keyword: str, node: Node, scope: Scope, when: Formula = build.TRUE) -> Value:
        """A weight or a cost."""
        value, own = self.evaluate(node, scope)
        self.review.use_in_amount(doubts.only_if(when, own), keyword, offset(node))
        return value

    def rows(self, clauses: Sequence[Node], scope: Scope) -> list[Row]:
        if not clauses:
            return [(build.TRUE, scope)]
        rows, own = self._run(self._rows(clauses, scope), clauses[0].children[-1])
        self.review.use(own)
        return rows

    def _run(self, call: Call[Value], node: Node) -> Evaluated:
        self._doubts, self._tested = None, 0
        try:
            return run(call), self._take()
        except LimitError:
            # A recursion that waits for an unknown condition never ends, but that is not the cause.
            with self.blaming(node):
                self._check_readable(self._tested)
            raise

    def _check_readable(self, reads: int) -> None:
        if hidden := reads & _HIDDEN.get(self.statement, 0):
            what = "the STATE" if hidden & STATE else "the secret"
            raise InputError(f"{self.statement.upper()} cannot read {what}")

    def _too_deep(self) -> LimitError:
        cause = f"expressions and calls are nested past the limit of {limits.DEPTH:,}"
        if self._tested:
            what = "the STATE" if self._tested & STATE else "the secret or the experiment"
            return LimitError(f"{cause}; a test of {what} may not end a recursion, so count down")
        return LimitError(f"{cause}; does a recursion never end?")

    def _take(self) -> Doubts | None:
        own, self._doubts = self._doubts, None
        return own

    def _add(self, more: Doubts | None) -> None:
        self._doubts = doubts.also(self._doubts, more)

    def _doubt(self, kind: Kind, part: Node | Token, when: Formula, name: str = "") -> None:
        self._add(doubts.gather([(Cause(kind, offset(part), name), when)]))

    def _value(self, node: Node, scope: Scope) -> Call[Value]:
        earlier, self._doubts, kind = self._doubts, None, node.data
        self.depth += 1
        try:
            self.budget.spend(1)
            if self.depth > limits.DEPTH:
                raise self._too_deep()
            value = _HANDLERS[kind](self, node.children, scope)
            if kind not in _LEAVES:
                value = (yield from value) if self.depth % _LEVELS else (yield value)
            elif type(value) is Postponed:
                value = yield self._call(value, (), ())
        except InputError as error:
            raise located(error, self.source, node).with_traceback(None) from None
        finally:
            self.depth -= 1
        if self._doubts and is_condition(value):
            self._doubts = doubts.as_whole(self._doubts)
        elif self._doubts and self._doubts.items and kind not in _BY_ITEM:
            self._doubts = Doubts(self._doubts.cases)
        if earlier:
            self._add(earlier)
        return value

    def _values(self, nodes: Sequence[Node], scope: Scope) -> Call[list[Value]]:
        values = []
        for node in nodes:
            values.append((yield from self._value(node, scope)))
        return values

    def _apart(
        self, nodes: Sequence[Node], scope: Scope
    ) -> Call[tuple[list[Value], list[Doubts | None]]]:
        """The values, and the doubts of each."""
        values, own = [], []
        for node in nodes:
            values.append((yield from self._value(node, scope)))
            own.append(self._take())
        return values, own

    def _formula(self, node: Node, scope: Scope) -> Call[Formula]:
        value = yield from self._value(node, scope)
        try:
            formula = formula_of(value)
        except InputError as error:
            raise located(error, self.source, node) from None
        self._tested |= formula.reads
        return formula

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
        value = scope.binding(name)
        if value is None:
            value = CONSTANTS.get(name.lower())
        if value is None and name.lower() == "outcome":
            value = scope.outcome()
        if value is None:
            self._check_readable(STATE if name in self.states else 0)
            raise InputError(scope.unknown(name, CONSTANTS))
        if type(value) is Doubted:
            value, self._doubts = value
        elif type(value) is Function:
            raise InputError(f"{quoted(name)} is a function; call it, as in {name}(…)")
        return value

    def _on_applied(self, parts: list[Token], scope: Scope) -> Value:
        name, _, position = re.sub(r"[\s()]", "", parts[0]).partition("$")
        return truth(scope.apply_mapping(name, limits.whole_number(position)))

    def _on_conditional(self, parts: list[Node], scope: Scope) -> Call[Value]:
        _, test, _, then, _, otherwise = parts
        condition = yield from self._formula(test, scope)
        if condition.lo == condition.hi:
            return (yield from self._value(then if condition.lo else otherwise, scope))
        tested = self._take()
        options, own = yield from self._apart((otherwise, then), scope)
        if tested or any(own):
            self._doubts = doubts.also(tested, doubts.of_choice(condition, own))
        return self.algebra.pick(condition, options)

    def _on_negation(self, parts: list[Node], scope: Scope) -> Call[Value]:
        return truth(build.negate((yield from self._formula(parts[1], scope))))

    def _connective(
        self, parts: list[Node], scope: Scope, negated: range, decisive: Formula
    ) -> Call[Value]:
        """Stops at an operand that settles the result, so that a known test can guard the next."""
        formulas, own = [], []
        for place, part in enumerate(parts):
            formula = yield from self._formula(part, scope)
            self.budget.left -= len(formula.args) // 4
            formulas.append(build.negate(formula) if place in negated else formula)
            own.append(self._take())
            if formulas[-1] is decisive:
                break
        if any(own):
            settling = formulas if decisive.lo else map(build.negate, formulas)
            self._doubts = doubts.of_connective(list(zip(settling, own, strict=True)))
        return self.algebra.condition((build.any_of if decisive.lo else build.all_of)(formulas))

    def _on_conjunction(self, parts: list[Node], scope: Scope) -> Call[Value]:
        return self._connective(parts, scope, range(0), build.FALSE)

    def _on_disjunction(self, parts: list[Node], scope: Scope) -> Call[Value]:
        return self._connective(parts, scope, range(0), build.TRUE)

    def _on_implication(self, parts: list[Node], scope: Scope) -> Call[Value]:
        """a → b → c is ¬a ∨ ¬b ∨ c."""
        return self._connective(parts, scope, range(len(parts) - 1), build.TRUE)

    def _on_converse(self, parts: list[Node], scope: Scope) -> Call[Value]:
        """a ← b ← c is a ∨ ¬b ∨ ¬c."""
        return self._connective(parts, scope, range(1, len(parts)), build.TRUE)

    def _on_equivalence(self, parts: list[Node], scope: Scope) -> Call[Value]:
        formulas = []
        for part in parts:
            formulas.append((yield from self._formula(part, scope)))
        result = formulas.pop()
        for formula in reversed(formulas):
            result = build.equal(formula, result)
        return self.algebra.condition(result)

    def _on_comparison(self, parts: list[Node], scope: Scope) -> Call[Value]:
        """a < b < c is a < b and b < c."""
        nodes = parts[::2]
        values, own = yield from self._apart(nodes, scope)
        if any(own):
            is_mixed = any(map(is_decimal, values))
            self._doubts = doubts.join(
                doubts.changed(d, _COMPARED) if is_mixed and not is_decimal(value) else d
                for value, d in zip(values, own, strict=True)
            )
        formulas = []
        for place, relation in enumerate(parts[1::2]):
            sign, left, right = " ".join(relation.children).lower(), *values[place : place + 2]
            try:
                formulas.append(RELATIONS[sign](self.algebra, left, right))
                if self.comparisons.hearing:
                    sides = Side(nodes[place], left), Side(nodes[place + 1], right)
                    self.comparisons.note(sides[0], sign, sides[1], formulas[-1])
            except InputError as error:
                raise located(error, self.source, relation) from None
        return truth(formulas[0] if len(formulas) == 1 else build.all_of(formulas))

    def _on_span(self, parts: list[Node], scope: Scope) -> Call[Value]:
        low, high = yield from self._values(parts, scope)
        self._doubts = doubts.as_whole(self._doubts)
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

    def _on_sum(self, parts: list[Value], scope: Scope) -> Call[Value]:
        signs = [1] + [1 if str(sign) == "+" else -1 for sign in parts[1::2]]
        values, own = yield from self._apart(parts[::2], scope)
        result = self.algebra.add(list(zip(signs, values, strict=True)))
        if any(own):
            # Only adding whole numbers to one quotient leaves its floor as it would be.
            doubted = [sign for sign, d in zip(signs, own, strict=True) if d]
            is_compound = is_decimal(result) or (is_number(result) and doubted != [1])
            self._doubts = doubts.changed(doubts.join(own), _COMPOUNDED if is_compound else {})
        return result

    def _on_minus(self, parts: list[Node], scope: Scope) -> Call[Value]:
        value = yield from self._value(parts[1], scope)
        self._doubts = doubts.changed(self._doubts, _COMPOUNDED)
        return self.algebra.add([(-1, value)])

    def _on_product(self, parts: list[Value], scope: Scope) -> Call[Value]:
        result = yield from self._value(parts[0], scope)
        for sign, part in zip(parts[1::2], parts[2::2], strict=True):
            left, own = result, self._take()
            right = yield from self._value(part, scope)
            result = self.algebra.operate(str(sign), left, right)
            if own and (sign in "*^" or is_decimal(result)):
                own = doubts.changed(own, _COMPOUNDED)
            self._doubts = doubts.also(own, doubts.changed(self._doubts, _COMPOUNDED))
            if sign == "/" and not is_decimal(result):
                self._doubt(Kind.QUOTIENT, sign, self._is_inexact(left, right, result))
        return result

    _on_power = _on_product

    def _is_inexact(self, left: Value, right: Value, quotient: Value) -> Formula:
        if is_known(left) and is_known(right):
            return formula_of(left != right * quotient)
        if is_decimal(left) or is_decimal(right):
            return build.FALSE
        with suppress(LimitError):  # a weight may be too large for a term
            back = build.times(term_of(quotient), term_of(right))
            return build.negate(build.equal(back, term_of(left)))
        return RELATIONS["!="](self.algebra, self.algebra.operate("%", left, right), 0)

    def _on_index(self, parts: list[Node], scope: Scope) -> Call[Value]:
        result = yield from self._value(parts[0], scope)
        for part in parts[1:]:
            container, own = result, self._take()
            key = yield from self._value(part, scope)
            result = self.algebra.item(container, key)
            self._doubts = doubts.as_whole(self._doubts)
            if self.algebra.ragged(container):
                ends = (1, key), (key, self.algebra.length(container))
                outside = build.any_of(RELATIONS[">"](self.algebra, *pair) for pair in ends)
                self._doubt(Kind.INDEX, part, outside)
                own = doubts.join([own])
            elif own and own.items:
                place = self.algebra.item(range(len(own.items)), key)
                is_fixed = isinstance(place, int)
                own = own.items[place] if is_fixed else doubts.of_choice(place, own.items)
            self._add(own)
        return result

    def _on_items(self, parts: list[Node], scope: Scope) -> Call[Value]:
        values, own = yield from self._apart(parts, scope)
        self._doubts = doubts.of_list(own)
        return self.algebra.pack(values)

    def _on_list(self, parts: list[Node], scope: Scope) -> Call[Value]:
        items = (yield from self._value(parts[1], scope)) if len(parts) == 3 else ()
        if isinstance(items, Filtered):
            raise InputError("a list's length must be known; use count, sum, any, all or a set {…}")
        return items

    def _on_set(self, parts: list[Node], scope: Scope) -> Call[Value]:
        items = (yield from self._value(parts[1], scope)) if len(parts) == 3 else ()
        return self.algebra.subset(self.algebra.members(items))

    def _on_generator(self, parts: list[Node], scope: Scope) -> Call[Value]:
        rows = yield from self._rows(parts[1:], scope)
        of_rows = self._take()
        values, own = yield from self._each(parts[0], rows, scope)
        self._doubts = doubts.also(of_rows, doubts.of_list(own))
        items = self.algebra.pack(values)
        if all(there is build.TRUE for there, _ in rows):
            return items
        self.budget.spend(TERM_STEPS * len(rows))
        return Filtered([(there, item) for (there, _), item in zip(rows, items, strict=True)])

    def _rows(self, clauses: Sequence[Node], scope: Scope) -> Call[list[Row]]:
        """Goes clause by clause, so that a product past the limit is refused before it is made."""
        rows: list[Row] = [(build.TRUE, scope)]
        found: list[Doubts | None] = []
        for clause in clauses:
            if clause.data == "loop":
                rows, own = yield from self._loop(clause, rows)
            else:
                values, own = yield from self._each(clause.children[0], rows, scope)
                with self.blaming(clause.children[0]):
                    tested = zip(rows, map(formula_of, values), strict=True)
                    rows = [(_both(there, test), row) for (there, row), test in tested if test.hi]
            found += filter(None, own)
        for there, _ in rows:
            self._tested |= there.reads
        self._doubts = doubts.join(found) if found else None
        return rows

    def _each(
        self, node: Node, rows: Sequence[Row], outer: Scope
    ) -> Call[tuple[list[Value], list[Doubts | None]]]:
        """A value for each turn of the loops that were opened in `outer`, and its doubts."""
        found = None
        if len(rows) >= _MANY_TURNS:
            # NumPy takes longer to import than most games take to read.
            from cobra.language.bulk import UnsuitedError, in_bulk

            with suppress(UnsuitedError):
                found = in_bulk(self.budget, node, outer, [row for _, row in rows])
        values, own = found or ([], [])
        for _, row in () if found else rows:
            values.append((yield from self._value(node, row)))
            own.append(self._take())
        if any(own):
            own = [doubts.only_if(there, d) for (there, _), d in zip(rows, own, strict=True)]
        return values, own

    def _loop(self, clause: Node, rows: list[Row]) -> Call[tuple[list[Row], list[Doubts | None]]]:
        """The turns, and the doubts about which turns there are."""
        target, collection = clause.children
        found, of_turns = [], []
        try:
            for there, row in rows:
                members = self.algebra.members((yield from self._value(collection, row)))
                own = self._take()
                if own and len(own.items) != len(members):
                    own = Doubts(own.cases)
                    of_turns.append(doubts.only_if(there, doubts.as_whole(own)))
                found.append((members, own))
            self.budget.spend(2 * sum(len(members) for members, _ in found))
            return [
                (
                    _both(there, present),
                    Scope(row, self.unpack(target, item, own and doubts.of_item(own, place))),
                )
                for (there, row), (members, own) in zip(rows, found, strict=True)
                for place, (present, item) in enumerate(members)
            ], of_turns
        except InputError as error:
            raise located(error, self.source, collection) from None

    def unpack(
        self, target: Node | Token, item: Value, own: Doubts | None = None
    ) -> dict[str, Value]:
        if isinstance(target, Token):
            return {str(target): Doubted(item, own) if own else item}
        names, parts = target.children, self.algebra.items(item)
        if len(names) != len(parts):
            raise InputError(f"an item has {len(parts)} parts, but there are {len(names)} names")
        return {
            str(name): doubts.attach(part, doubts.of_item(own, place))
            for place, (name, part) in enumerate(zip(names, parts, strict=True))
        }

    def _on_call(self, parts: list[Value], scope: Scope) -> Call[Value]:
        name, nodes = str(parts[0]), _arguments(parts[1:2])
        function, builtin = scope.find(name), name.lower()
        is_extreme = type(function) is not Function and builtin in ("min", "max")
        if len(parts) > 2 and not is_extreme:
            raise self.fail(parts[2], "only min and max take a default after 'else'")
        if type(function) is Function:
            arguments, own = yield from self._apart(nodes, scope)
            return (yield from self._call(function, arguments, own))
        if builtin not in self.builtins:
            if function is not None:
                raise InputError(
                    f"{quoted(name)} is not a function; an item of a list is {name}[…]"
                )
            hint = suggestion(name, [*self.builtins, *scope.names()])
            raise InputError(f"unknown function {quoted(name)}{hint}")
        arguments = yield from self._values(nodes, scope)
        if self._doubts:
            kinds = _DOUBTS_AFTER.get(builtin, dict.fromkeys(doubts.ROUNDINGS))
            self._doubts = doubts.changed(self._doubts, kinds)
        if is_extreme:
            return (yield from self._extreme(parts, arguments, scope))
        return self.builtins[builtin](self.algebra, arguments)

    def _extreme(self, parts: list[Value], arguments: list[Value], scope: Scope) -> Call[Value]:
        """`min(items else default)`, or `max`."""
        name, some = parts[0].lower(), presence(self.algebra, arguments)
        if some is build.TRUE:
            return BUILTINS[name](self.algebra, arguments)
        if len(parts) < 3:
            self._doubt(Kind.EMPTY, parts[0], build.negate(some), name)
            return BUILTINS[name](self.algebra, arguments)
        of_items = self._take()
        default = yield from self._value(parts[2].children[0], scope)
        self._doubts = doubts.also(of_items, doubts.only_if(build.negate(some), self._doubts))
        if some is build.FALSE:
            return default
        return self.algebra.pick(some, (default, BUILTINS[name](self.algebra, arguments)))

    def _call(
        self, function: Function, arguments: Sequence[Value], own: Sequence[Doubts | None]
    ) -> Call[Value]:
        if len(arguments) != len(function.names):
            wanted = ", ".join(function.names)
            raise InputError(f"expected the arguments ({wanted}), but got {len(arguments)}")
        packed = self.algebra.pack(arguments)
        key = (packed, _types(arguments), any(own) and tuple(d and d.key for d in own))
        if key not in function.results:
            call = self._body if is_known(packed) else self._attempt
            function.results[key] = (yield from call(function, arguments, own)), self._doubts
        value, self._doubts = function.results[key]
        return value

    def _body(
        self, function: Function, arguments: Sequence[Value], own: Sequence[Doubts | None]
    ) -> Call[Value]:
        bound = map(doubts.attach, arguments, own) if any(own) else arguments
        inner = Scope(function.scope, dict(zip(function.names, bound, strict=True)))
        return self._value(function.body, inner)

    def _attempt(
        self, function: Function, arguments: Sequence[Value], own: Sequence[Doubts | None]
    ) -> Call[Value]:
        """A call with unknown arguments. See `Attempt`."""
        if places := [p for p in sorted(function.by_cases) if has_cases(arguments[p])]:
            return (yield from self._by_cases(function, arguments, own, places))
        if function.attempt is not None:
            function.attempt.recur(arguments)
            return (yield from self._body(function, arguments, own))
        function.attempt = attempt = Attempt(arguments)
        steps = self.budget.left
        try:
            return (yield from self._body(function, arguments, own))
        except InputError as error:
            if isinstance(error, TooEarlyError) or not attempt.cases:
                raise
        finally:
            function.attempt = None
        self.budget.refund(steps)
        self._doubts = None
        function.by_cases |= attempt.changing
        return (yield from self._by_cases(function, arguments, own, sorted(attempt.changing)))

    def _by_cases(
        self,
        function: Function,
        arguments: Sequence[Value],
        own: Sequence[Doubts | None],
        places: Sequence[int],
    ) -> Call[Value]:
        unknown, known = tuple(arguments[place] for place in places), list(arguments)
        cases = [case for holds, case in self.algebra.alternatives(unknown) if holds.hi]
        results, of_results = [], []
        for case in cases:
            for place, value in zip(places, case, strict=True):
                known[place] = value
            results.append((yield self._call(function, tuple(known), own)))
            of_results.append(self._take())
        numbers = {case: number for number, case in enumerate(cases)}
        index = term_of(self.algebra.by_cases(unknown, lambda case: numbers.get(case, 0)))
        self._doubts = doubts.of_choice(index, of_results)
        return self.algebra.pick(index, results)

    def _on_prefixed(self, parts: list[Node], scope: Scope) -> Call[Value]:
        name = "all" if parts[0].children[0] in ("&", "&&", "∧") else "any"
        return BUILTINS[name](self.algebra, (yield from self._values(_arguments(parts[1:]), scope)))

    def _on_counting(self, parts: list[Value], scope: Scope) -> Call[Value]:
        word, _, digits = "".join(parts[0].lower().split()).partition("-")
        arguments = yield from self._values(_arguments(parts[1:]), scope)
        true = build.total(conditions(self.algebra, arguments))
        bound = build.const(limits.whole_number(digits))
        if word == "exactly":
            return self.algebra.condition(build.equal(true, bound))
        low, high = (true, bound) if word == "atmost" else (bound, true)
        return self.algebra.condition(build.at_most(low, high))


def _arguments(parts: list[Node]) -> list[Node]:
    return parts[0].children if parts and parts[0].data == "items" else parts


def _types(values: Sequence[Value]) -> tuple[object, ...]:
    """Python takes `True` and the decimal 1.0 for 1, but the language does not."""
    return tuple([_types(value) if type(value) is tuple else type(value) for value in values])


def _both(one: Formula, other: Formula) -> Formula:
    if one is build.TRUE or other is build.TRUE:
        return other if one is build.TRUE else one
    return build.all_of((one, other))


_LEAVES = frozenset(("integer", "decimal", "string", "name", "applied"))
_HANDLERS: dict[str, Callable[[Interpreter, list[Value], Scope], Value]] = {
    name.removeprefix("_on_"): method
    for name, method in vars(Interpreter).items()
    if name.startswith("_on_")
}
