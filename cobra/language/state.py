"""The public state: its value at the start. And what `NEXT` makes of it, or of the secret."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from math import prod

from cobra.errors import InputError
from cobra.language import doubts
from cobra.language.algebra import TERM_STEPS
from cobra.language.declarations import Cells, declared
from cobra.language.doubts import Cause, Doubts, Kind
from cobra.language.interpreter import Interpreter
from cobra.language.relations import equal
from cobra.language.scope import Scope
from cobra.language.syntax import Node, offset
from cobra.language.text import quoted, suggestion
from cobra.language.values import (
    Array,
    Choice,
    Filtered,
    Subset,
    Value,
    is_known,
    is_number,
    term_of,
    wrong_kind,
)
from cobra.model import build
from cobra.model.declaration import Declaration, show, spans
from cobra.model.formula import Formula, Op, Term

# A position in no domain. A play that puts it in a cell is a fault of the game.
_OUTSIDE = -1


class Changing:
    """Cells that `NEXT` may set: those of the state, or the fields of the secret."""

    def __init__(self, interpreter: Interpreter, cells: Cells) -> None:
        self.interpreter, self.algebra, self.cells = interpreter, interpreter.algebra, cells

    def assign(self, clause: Node, scope: Scope, updates: dict[int, Term]) -> set[int]:
        """Adds a `NEXT` to the next value of each cell so far. Gives the cells that it sets."""
        _, target, _, expression, *loops = clause.children
        name, *indices = target.children
        declaration, first = self._find(name)
        if len(indices) > len(declaration.shape):
            depth = len(declaration.shape)
            has = {0: "no index", 1: "1 index"}.get(depth, f"{depth} indices")
            raise self.interpreter.fail(target, f"{quoted(name)} has {has}")
        rest, touched = declaration.shape[len(indices) :], set()
        for there, row in self.interpreter.rows(loops, scope):
            value, own = self.interpreter.evaluate(expression, row)
            self.interpreter.review.use_in_state(doubts.only_if(there, own), declaration.name)
            with self.interpreter.blaming(expression):
                positions = self._positions(declaration, rest, value)
                if there is build.TRUE:
                    _check_inside(declaration, positions, value, "NEXT takes")
            for item, chosen in self._items(declaration, indices, row, there):
                applies = build.all_of((there, chosen))
                self.algebra.budget.spend(2 * TERM_STEPS * len(positions))
                for cell, position in enumerate(positions, first + item * len(positions)):
                    if applies is build.TRUE and cell in updates:
                        cell_name = list(declaration.cell_names())[cell - first]
                        raise InputError(f"an earlier NEXT already sets {quoted(cell_name)}")
                    before = updates.get(cell, self.cells.leaf(cell, declaration.size))
                    updates[cell] = build.select(applies, (before, position))
                    touched.add(cell)
        return touched

    def _find(self, name: str) -> tuple[Declaration, int]:
        for declaration, cells in spans(self.cells.declarations):
            if declaration.name == name:
                return declaration, cells.start
        hint = suggestion(name, self.cells.values)
        raise InputError(f"NEXT changes a STATE or SECRET, and none is called {quoted(name)}{hint}")

    def _items(
        self, declaration: Declaration, indices: Sequence[Node], scope: Scope, when: Formula
    ) -> list[tuple[int, Formula]]:
        """The numbers of the items that some indices may point at, each with the condition."""
        array, axes = self.cells.values[declaration.name], []
        for node, axis in zip(indices, declaration.shape, strict=False):
            key, own = self.interpreter.evaluate(node, scope)
            self.interpreter.review.use(doubts.only_if(when, own))
            with self.interpreter.blaming(node):
                array = self.algebra.item(array, key)  # refuses an index that may be outside
            if is_known(key):
                axes.append([(axis.index(key), build.TRUE)])
            else:
                tests = enumerate(equal(self.algebra, key, member) for member in axis)
                axes.append([(place, test) for place, test in tests if test is not build.FALSE])
        sizes = [len(axis) for axis in declaration.shape[: len(indices)]]
        return [
            (
                sum(place * prod(sizes[depth + 1 :]) for depth, (place, _) in enumerate(steps)),
                build.all_of(test for _, test in steps),
            )
            for steps in product(*axes)
        ]

    def _positions(
        self, declaration: Declaration, shape: Sequence[Sequence[Value]], value: Value
    ) -> list[Term]:
        """What the cells of an array of this shape hold. One value may stand for every item."""
        if not shape:
            if declaration.kind == "set":
                return self._members(declaration.domain, value)
            return [self._position(declaration.domain, value)]
        if _depth(value) <= _depth(declaration.domain[0]):
            return self._positions(declaration, shape[1:], value) * len(shape[0])
        if isinstance(value, Array) and set(value.table.values) == set(shape[0]):
            items: Sequence[Value] = [self.algebra.item(value, key) for key in shape[0]]
        else:
            items = self.algebra.items(value)
        if len(items) != len(shape[0]):
            name = quoted(declaration.name)
            raise InputError(f"{name} takes {len(shape[0])} items here, not {len(items)}")
        return [cell for item in items for cell in self._positions(declaration, shape[1:], item)]

    def _position(self, domain: Sequence[Value], value: Value) -> Term:
        table = self.algebra.table(domain)
        if isinstance(value, Choice) and value.table is table:
            return value.index
        if is_number(value) and isinstance(domain, range):
            return build.total([term_of(value)], -domain.start)
        if isinstance(value, Subset | Array | range):
            raise wrong_kind("a single value", value)

        def find(known: Value) -> int:
            position = table.find(known)
            return _OUTSIDE if position is None else position

        return term_of(self.algebra.by_cases(value, find))

    def _members(self, domain: Sequence[Value], value: Value) -> list[Term]:
        if not isinstance(value, Subset | Filtered | tuple | range) and not self.algebra.ragged(
            value
        ):
            raise wrong_kind("a set", value)
        subset = (
            value if isinstance(value, Subset) else self.algebra.subset(self.algebra.members(value))
        )
        table = self.algebra.table(domain)
        members = self.algebra.members(subset)
        strays = build.any_of(there for there, member in members if table.find(member) is None)
        first, *others = map(subset.has, domain)
        return [build.select(strays, (first, build.const(_OUTSIDE))), *others]


class PublicState(Changing):
    def __init__(self, interpreter: Interpreter) -> None:
        super().__init__(interpreter, Cells(interpreter.algebra, build.state))
        self.start: list[int] = []

    def declare(self, node: Node, scope: Scope, may_round: bool) -> None:
        """`a, b[3] : domain = value`. `may_round` is whether the game divides anywhere."""
        group, expression = node.children
        value, own = self.interpreter.evaluate(expression, scope)
        for token, declaration, _ in declared(self.interpreter, [group], scope):
            name = declaration.name
            stored = Doubts({Cause(Kind.STATE, offset(token), name): build.TRUE})
            with self.interpreter.blaming(token):
                own_value = self.cells.add(declaration)
                scope.define(name, doubts.attach(own_value, stored if may_round else None))
            self.interpreter.review.use_in_state(own, name)
            with self.interpreter.blaming(expression):
                positions = self._positions(declaration, declaration.shape, value)
                if any(position.op is not Op.CONST for position in positions):
                    raise InputError("both sides know the STATE, so it starts at a known value")
                _check_inside(declaration, positions, value, "STATE starts")
            self.start += [position.lo for position in positions]


def _depth(value: Value) -> int:
    """How deeply lists are nested in a value, going by its first item."""
    if isinstance(value, Choice):
        return _depth(value.options[0])
    if isinstance(value, Array):
        return _depth(value.items)
    if isinstance(value, tuple | range):
        return 1 + (_depth(value[0]) if value else 0)
    return 0


def _check_inside(
    declaration: Declaration, positions: Sequence[Term], value: Value, verb: str
) -> None:
    if any(position.hi < 0 or position.lo >= declaration.size for position in positions):
        shown = f", at {quoted(show(value))}" if is_known(value) else ""
        raise InputError(f"{verb} {quoted(declaration.name)} out of its domain{shown}")
