"""Evaluates one expression for many turns of a loop at once, where all is known whole numbers.

A list of primes takes millions of divisions, which the interpreter would make one by one. Anything
else, and any fault, raises `UnsuitedError`; the interpreter then does the work and finds the words.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cobra.language import limits
from cobra.language.doubts import Cause, Doubted, Doubts, Kind
from cobra.language.functions import CONSTANTS
from cobra.language.scope import Function, Scope
from cobra.language.syntax import Node, names_in, nodes_in
from cobra.language.values import Value
from cobra.model import build
from cobra.recursion import Call, run

# Whole numbers or conditions, one for each turn.
Column = NDArray[Any]

_STEPS_PER_COLUMN = 8
_TURNS_PER_STEP = 128
_MOST_CALLS = 400  # within one another
_RELATIONS: dict[str, Callable[[Column, Column], Column]] = {
    "==": np.equal,
    "!=": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
}


class UnsuitedError(Exception):
    pass


def _need(condition: object) -> None:
    if not condition:
        raise UnsuitedError


class LoopValues(NamedTuple):
    column: Column
    # For each turn, the offset of a `/` that rounded on the way to its value, or 0. It is negated
    # if it is `Kind.COMPOUND`. None if there is none in any turn.
    rounded: Column | None = None

    def at(self, places: Column) -> LoopValues:
        return LoopValues(
            self.column[places], None if self.rounded is None else self.rounded[places]
        )


def _either(one: Column, other: Column) -> Column:
    """A compound quotient comes first, since `floor` does not account for it."""
    return np.where((one < 0) | (other == 0), one, other)


def _rounded(*marks: Column | None) -> Column | None:
    """Of a value that is computed from several."""
    found = [mark for mark in marks if mark is not None]
    return reduce(_either, found) if found else None


def _compounded(marks: Column | None) -> Column | None:
    return None if marks is None else -np.abs(marks)


def _total(one: Column | None, other: Column | None) -> Column | None:
    """Of a sum, which is compound if both summands were rounded."""
    if one is None or other is None:
        return _rounded(one, other)
    return np.where((one != 0) & (other != 0), -np.abs(one), one + other)


def _rounding(doubts: Doubts) -> int:
    kinds = {Kind.QUOTIENT: 1, Kind.COMPOUND: -1}
    _need(all(c.kind in kinds and holds is build.TRUE for c, holds in doubts.cases.items()))
    return min(kinds[cause.kind] * cause.offset for cause in doubts.cases)


def _values(bindings: Sequence[Value]) -> LoopValues:
    kinds, rounded = set(map(type, bindings)), None
    if Doubted in kinds:
        rounded = np.array([_rounding(b.doubts) if type(b) is Doubted else 0 for b in bindings])
        bindings = [b.value if type(b) is Doubted else b for b in bindings]
        kinds = set(map(type, bindings))
    _need(kinds in ({int}, {bool}))
    return LoopValues(np.array(bindings, dtype=bool if bool in kinds else np.int64), rounded)


def _largest(column: Column) -> int:
    return max(int(column.max()), -int(column.min()))


def in_bulk(
    budget: limits.Budget, node: Node, outer: Scope, turns: Sequence[Scope]
) -> tuple[list[Value], list[Doubts | None]]:
    """The value of `node` in each scope, and its doubts.

    The scopes all lie within `outer`, and add the same names.
    """
    looped: set[str] = set()
    scope: Scope | None = turns[0]
    while scope is not outer and scope is not None:
        looped.update(scope.bindings)
        scope = scope.parent
    # A loop's name hides a function of that name.
    _need(looped.isdisjoint(part.children[0] for part in nodes_in(node) if part.data == "call"))
    read = looped.intersection(names_in(node))
    columns = {name: _values([turn.binding(name) for turn in turns]) for name in read}
    column, rounded = run(_Turns(budget, outer, columns, len(turns)).value(node))
    if rounded is None:
        return column.tolist(), [None] * len(turns)
    marks = rounded.tolist()
    causes = {m: Cause(Kind.QUOTIENT if m > 0 else Kind.COMPOUND, abs(m)) for m in set(marks) if m}
    doubts = {mark: Doubts({cause: build.TRUE}) for mark, cause in causes.items()}
    return column.tolist(), list(map(doubts.get, marks))


@dataclass
class _Turns:
    """At least one turn. One method `_on_<rule>` for each kind of expression that suits."""

    budget: limits.Budget
    scope: Scope
    columns: Mapping[str, LoopValues]
    count: int
    calls: int = 0

    def value(self, node: Node) -> Call[LoopValues]:
        _need(self.budget.afford_in_bulk(_STEPS_PER_COLUMN + self.count // _TURNS_PER_STEP))
        if node.data == "integer":
            return LoopValues(np.full(self.count, limits.whole_number(node.children[0])))
        if node.data == "name":
            return self._named(node.children[0])
        _need(hasattr(self, f"_on_{node.data}"))
        return (yield getattr(self, f"_on_{node.data}")(node.children))

    def _each(self, nodes: Sequence[Node]) -> Call[list[LoopValues]]:
        found = []
        for node in nodes:
            found.append((yield from self.value(node)))
        return found

    def _number(self, node: Node) -> Call[LoopValues]:
        column, rounded = yield from self.value(node)
        return LoopValues(column.astype(np.int64, copy=False), rounded)

    def _condition(self, node: Node) -> Call[Column]:
        column, _ = yield from self.value(node)
        _need(column.dtype == bool)
        return column

    def _only(self, places: Column, more: Mapping[str, LoopValues] | None = None) -> _Turns:
        columns = {name: values.at(places) for name, values in self.columns.items()}
        return _Turns(self.budget, self.scope, {**columns, **(more or {})}, len(places), self.calls)

    def _named(self, name: str) -> LoopValues:
        if name in self.columns:
            return self.columns[name]
        value = self.scope.binding(name)
        column, rounded = _values([CONSTANTS.get(name.lower()) if value is None else value])
        marks = None if rounded is None else rounded.repeat(self.count)
        return LoopValues(column.repeat(self.count), marks)

    def _on_minus(self, parts: list[Any]) -> Call[LoopValues]:
        column, rounded = yield from self._number(parts[1])
        return LoopValues(-column, _compounded(rounded))

    def _on_sum(self, parts: list[Any]) -> Call[LoopValues]:
        operands = yield from self._each(parts[::2])
        columns = [column.astype(np.int64, copy=False) for column, _ in operands]
        _need(sum(map(_largest, columns)) <= limits.CONSTANT)
        total, rounded = columns[0], operands[0].rounded
        for sign, column, (_, more) in zip(parts[1::2], columns[1:], operands[1:], strict=True):
            total = total + column if sign == "+" else total - column
            rounded = _total(rounded, more if sign == "+" else _compounded(more))
        return LoopValues(total, rounded)

    def _on_product(self, parts: list[Any]) -> Call[LoopValues]:
        result, rounded = yield from self._number(parts[0])
        for sign, part in zip(parts[1::2], parts[2::2], strict=True):
            left, (right, more) = result, (yield from self._number(part))
            result, rounded = self._operate(sign, left, right), _rounded(rounded, _compounded(more))
            if sign == "/":
                rounded = _rounded(rounded, (result * right != left) * sign.start_pos)
            elif sign != "%":
                rounded = _compounded(rounded)
        return LoopValues(result, rounded)

    _on_power = _on_product

    def _operate(self, sign: str, left: Column, right: Column) -> Column:
        result: Column
        if sign == "*":
            _need(_largest(left) * _largest(right) <= limits.CONSTANT)
            result = left * right
        elif sign == "^":
            _need(
                right.min() >= 0 and _largest(left) ** min(_largest(right), 64) <= limits.CONSTANT
            )
            result = left**right
        else:
            _need(right.all())
            result = left // right if sign == "/" else left % right
        return result

    def _on_comparison(self, parts: list[Any]) -> Call[LoopValues]:
        signs = [relation.children[0] for relation in parts[1::2]]
        _need(set(signs) <= _RELATIONS.keys())
        sides = [column for column, _ in (yield from self._each(parts[::2]))]
        tests = (_RELATIONS[s](a, b) for s, a, b in zip(signs, sides, sides[1:], strict=False))
        return LoopValues(reduce(np.logical_and, tests))

    def _on_negation(self, parts: list[Any]) -> Call[LoopValues]:
        return LoopValues(~(yield from self._condition(parts[1])))

    def _connective(self, operands: Sequence[tuple[Node, bool]], settled: bool) -> Call[LoopValues]:
        """A turn stops at the first operand that has its given value, and is then `settled`."""
        places = np.arange(self.count)
        for node, decisive in operands:
            if len(places):
                places = places[(yield from self._only(places)._condition(node)) != decisive]
        result = np.full(self.count, settled)
        result[places] = not settled
        return LoopValues(result)

    def _on_conjunction(self, parts: list[Any]) -> Call[LoopValues]:
        return self._connective([(part, False) for part in parts], False)

    def _on_disjunction(self, parts: list[Any]) -> Call[LoopValues]:
        return self._connective([(part, True) for part in parts], True)

    def _on_implication(self, parts: list[Any]) -> Call[LoopValues]:
        return self._connective([(part, part is parts[-1]) for part in parts], True)

    def _on_conditional(self, parts: list[Any]) -> Call[LoopValues]:
        test = yield from self._condition(parts[1])
        found = []
        for places, node in ((np.flatnonzero(test), parts[3]), (np.flatnonzero(~test), parts[5])):
            if len(places):
                found.append((places, (yield from self._only(places).value(node))))
        kind = found[0][1].column.dtype
        _need(kind == found[-1][1].column.dtype)
        result, marks = np.empty(self.count, kind), np.zeros(self.count, np.int64)
        for places, (column, rounded) in found:
            result[places] = column
            if rounded is not None:
                marks[places] = rounded
        return LoopValues(result, marks if marks.any() else None)

    def _on_call(self, parts: list[Any]) -> Call[LoopValues]:
        _need(len(parts) == 2 and parts[0] not in self.columns)
        function, name, given = self.scope.find(parts[0]), parts[0].lower(), parts[1]
        if given.data == "generator":
            _need(function is None and name in ("all", "any", "count", "sum"))
            return (yield from self._fold(name, *given.children))
        arguments = yield from self._each(given.children)
        if type(function) is Function:
            _need(len(arguments) == len(function.names) and self.calls < _MOST_CALLS)
            named = dict(zip(function.names, arguments, strict=True))
            inner = replace(self, scope=function.scope, columns=named, calls=self.calls + 1)
            return (yield from inner.value(function.body))
        columns = [column for column, _ in arguments]
        rounded = _rounded(*(rounded for _, rounded in arguments))
        _need(all(column.dtype != bool for column in columns))
        if name == "abs" and len(columns) == 1:
            return LoopValues(np.abs(columns[0]), _compounded(rounded))
        if name == "floor" and len(columns) == 1:
            return LoopValues(columns[0], None if rounded is None else np.minimum(rounded, 0))
        _need(name in ("min", "max"))
        return LoopValues(reduce(np.minimum if name == "min" else np.maximum, columns), rounded)

    def _fold(self, name: str, item: Node, loop: Node, *filters: Node) -> Call[LoopValues]:
        """Of `item for k in low..high if filters`. `all` and `any` drop a turn that is settled."""
        target, span = loop.children
        _need(isinstance(target, str) and span.data == "span")
        _need(all(clause.data == "filter" for clause in filters))
        low, _ = yield from self._number(span.children[0])
        high, _ = yield from self._number(span.children[1])
        total, marks = np.zeros((2, self.count), np.int64)
        going, step = np.arange(self.count), 0
        while len(going := going[low[going] + step <= high[going]]):
            places = going
            for clause in filters:
                if len(places):
                    turns = self._only(places, {target: LoopValues(low[places] + step)})
                    places = places[(yield from turns._condition(clause.children[0]))]
            if len(places):
                turns = self._only(places, {target: LoopValues(low[places] + step)})
                found, rounded = yield from turns.value(item)
                _need(name == "sum" or found.dtype == bool)
                _need(_largest(found) + _largest(total[places]) <= limits.CONSTANT)
                total[places] += ~found if name == "all" else found
                if rounded is not None:
                    marks[places] = _either(marks[places], -np.abs(rounded))
            if name in ("all", "any"):
                going = going[total[going] == 0]
            step += 1
        result = {"all": total == 0, "any": total > 0}.get(name, total)
        return LoopValues(result, marks if marks.any() else None)
