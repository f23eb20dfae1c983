"""`GOAL` in both its forms."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from cobra.errors import InputError
from cobra.language.algebra import Algebra
from cobra.language.interpreter import Interpreter
from cobra.language.observations import flatten
from cobra.language.scope import Scope
from cobra.language.syntax import Node
from cobra.language.values import Array, Subset, Value, is_known
from cobra.model import build
from cobra.model.declaration import show
from cobra.model.experiment import Observation
from cobra.model.formula import Formula
from cobra.model.goal import Goal


def read_goal(interpreter: Interpreter, statement: Sequence[Node], scope: Scope) -> Goal:
    keyword, items, *rest = statement
    place = interpreter.place(keyword)
    if rest:
        return Goal(answers=_answers(interpreter, items.children, rest[-1], scope), place=place)
    values: list[Observation] = []
    names: list[str] = []
    for node in items.children:
        with interpreter.blaming(node):
            value = interpreter.value(node, scope)
            values += flatten(interpreter.algebra, value)
        if node.data == "name":
            names += _names(interpreter.algebra, str(node.children[0]), value)
    if not values:
        raise InputError("this GOAL has no values")
    return Goal(tuple(values), names=tuple(names) if len(names) == len(values) else (), place=place)


def _names(algebra: Algebra, name: str, value: Value) -> Iterator[str]:
    """One for each of the values that `flatten` gives."""
    if isinstance(value, Subset):
        yield from (f"{show(member)} in {name}" for member in value.table.values)
    elif isinstance(value, tuple | range | Array):
        items = algebra.items(value)
        keys = value.table.values if isinstance(value, Array) else range(1, len(items) + 1)
        for key, item in zip(keys, items, strict=True):
            yield from _names(algebra, f"{name}[{show(key)}]", item)
    else:
        yield name


def _answers(
    interpreter: Interpreter, items: Sequence[Node], condition: Node, scope: Scope
) -> tuple[tuple[str, Formula], ...]:
    loops = [_as_loop(interpreter, item) for item in items]
    targets = [loop.children[0] for loop in loops]
    names = [str(n) for t in targets for n in (t.children if isinstance(t, Node) else [t])]
    answers: dict[str, list[Formula]] = {}
    for there, row in interpreter.rows(loops, scope):
        if not all(is_known(row.find(name)) for name in names):
            cause = "the answers to a GOAL must be known values; write a set {…} for a list […]"
            raise interpreter.fail(items[0], cause)
        formula = build.all_of((there, interpreter.formula(condition, row, there)))
        if formula is not build.FALSE:
            said = ", ".join(f"{name} = {show(row.find(name))}" for name in names)
            answers.setdefault(said, []).append(formula)
    if not answers:
        raise InputError(f"no {', '.join(names)} meets this GOAL, whatever the secret")
    return tuple((said, build.any_of(formulas)) for said, formulas in answers.items())


def _as_loop(interpreter: Interpreter, item: Node) -> Node:
    """The parser reads `y in list` and `(a, b) in list` as comparisons."""
    if item.data == "comparison" and len(item.children) == 3:
        left, relation, collection = item.children
        parts = left.children if left.data == "items" else [left]
        if relation.children[0].lower() == "in" and all(part.data == "name" for part in parts):
            tokens = [part.children[0] for part in parts]
            return Node("loop", [Node("names", tokens) if tokens[1:] else tokens[0], collection])
    raise interpreter.fail(item, "before its colon, a GOAL has the form 'name in list'")
