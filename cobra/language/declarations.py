"""Declarations of secrets and of parameters, and the values that their names stand for."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count

from cobra.errors import EmptyError, InputError, LimitError
from cobra.language import doubts, limits
from cobra.language.algebra import TERM_STEPS, Algebra
from cobra.language.doubts import Doubts
from cobra.language.interpreter import Interpreter
from cobra.language.scope import Scope
from cobra.language.syntax import Node, Token, located
from cobra.language.text import quoted
from cobra.language.values import (
    Array,
    Subset,
    Truth,
    Value,
    Wide,
    is_decimal,
    is_known,
    term_of,
    wrong_kind,
)
from cobra.model import build
from cobra.model.declaration import WIDE, Declaration, Kind, show
from cobra.model.formula import Term

# `build.field`, `build.param`, `build.state` or `build.later`.
Leaf = Callable[[int, int], Term]


def declared(
    interpreter: Interpreter, groups: Iterable[Node], scope: Scope
) -> Iterator[tuple[Token, Declaration, Doubts | None]]:
    """Each name in `a, b[3] : domain, c : set of domain`, its declaration and its doubts."""
    for group in groups:
        declarators, *set_of, expression = group.children
        members, own = interpreter.evaluate(expression, scope)
        interpreter.review.use(own)
        domain = _domain(interpreter, expression, members)
        is_bool = len(domain) == 2 and domain[0] is False and domain[1] is True
        kind: Kind = "set" if set_of else "bool" if is_bool else "value"
        for declarator in declarators.children:
            name, *axes = declarator.children
            if len(axes) > limits.LIST_DEPTH:
                cause = f"an array has more indices than the limit of {limits.LIST_DEPTH}"
                raise located(LimitError(cause), interpreter.source, name)
            shape = tuple(
                _domain(interpreter, axis, interpreter.value(axis, scope), is_axis=True)
                for axis in axes
            )
            yield name, Declaration(str(name), kind, domain, shape), own


def member_doubts(
    algebra: Algebra, declaration: Declaration, value: Value, own: Doubts | None
) -> Doubts | None:
    """Of what a declared name stands for, from those of its domain."""
    if not own or not own.items or declaration.shape or declaration.kind != "value":
        return doubts.join([own])
    place = algebra.by_cases(value, algebra.table(declaration.domain).find)
    return doubts.of_choice(term_of(place), own.items)


def _domain(
    interpreter: Interpreter, node: Node, value: Value, is_axis: bool = False
) -> Sequence[Value]:
    try:
        if is_axis and isinstance(value, int):
            if value < 1:
                raise InputError(f"an array needs at least 1 item, not {value}")
            return range(1, value + 1)
        if is_axis and is_decimal(value):
            raise wrong_kind("a whole number", value)
        if isinstance(value, int | Term | Truth):
            raise wrong_kind('a domain, such as 1..6, ["red", "blue"] or bool', value)
        domain = value if isinstance(value, range) else tuple(interpreter.algebra.items(value))
        if not domain:
            span = f" ({value.start}..{value.stop - 1})" if isinstance(value, range) else ""
            raise EmptyError(f"this domain is empty{span}")
        if isinstance(domain, tuple):
            check_members(domain)
        return domain
    except InputError as error:
        raise located(error, interpreter.source, node) from None


def check_members(domain: tuple[Value, ...]) -> None:
    if not (set(map(type, domain)) <= {int, str} or is_known(domain)):
        raise InputError("a domain holds known numbers, strings and tuples, and nothing else")
    if len(set(domain)) < len(domain):
        repeated = Counter(domain).most_common(1)[0][0]
        raise InputError(f"{quoted(show(repeated))} is listed twice")


class Cells:
    """Hands out the fields of the secret, the cells of the state, or one experiment's slots."""

    def __init__(self, algebra: Algebra, leaf: Leaf) -> None:
        self.algebra = algebra
        self.leaf = leaf
        self.declarations: list[Declaration] = []
        self.used = 0
        # What each declared name stands for.
        self.values: dict[str, Value] = {}

    def reserve(self, cells: int, owner: str) -> None:
        self.used += cells
        if self.used > limits.CELLS:
            raise LimitError(
                f"{owner} takes the number of variables, array items and possible members of sets "
                f"past the limit of {limits.CELLS:,}"
            )
        self.algebra.budget.spend(TERM_STEPS * cells)

    def add(self, declaration: Declaration) -> Value:
        """The value that the declared name stands for."""
        self.values[declaration.name] = self._value_of(declaration)
        return self.values[declaration.name]

    def _value_of(self, declaration: Declaration) -> Value:
        if self.leaf is build.param and len(declaration.numbers or ()) > WIDE:
            declaration = replace(declaration, wide=True)
        numbers = count(self.used)
        self.reserve(declaration.cells, quoted(declaration.name))
        self.declarations.append(declaration)
        if declaration.wide:
            return Wide(declaration, next(numbers))
        if declaration.kind == "bool" and not declaration.shape:
            return Truth(self.leaf(next(numbers), 2))
        domain = declaration.domain
        table = self.algebra.table(domain)

        def item() -> Value:
            if declaration.kind == "set":
                return Subset(table, [self.leaf(next(numbers), 2) for _ in domain])
            return self.algebra.held(declaration, self.leaf(next(numbers), declaration.size))

        def array(shape: Sequence[Sequence[Value]]) -> Value:
            if not shape:
                return item()
            items = tuple(array(shape[1:]) for _ in shape[0])
            from_one = shape[0] == range(1, len(items) + 1)
            return items if from_one else Array(self.algebra.table(shape[0]), items)

        return array(declaration.shape)
