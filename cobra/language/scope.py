"""Names, and what they stand for."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from math import prod

from cobra.errors import InputError, LimitError
from cobra.language.doubts import Doubted, Doubts
from cobra.language.syntax import Node
from cobra.language.text import quoted, suggestion
from cobra.language.values import Value, count_cases, has_cases
from cobra.model.formula import Formula

_MOST_CASES = 100_000  # of the arguments that drive a recursion


class Scope:
    """The names of the game, of an experiment, of a call or of a loop. Inner ones hide outer."""

    __slots__ = ("bindings", "parent")

    def __init__(self, parent: Scope | None, bindings: dict[str, Value]) -> None:
        self.parent = parent
        self.bindings = bindings

    def _chain(self) -> Iterator[Scope]:
        scope: Scope | None = self
        while scope is not None:
            yield scope
            scope = scope.parent

    def find(self, name: str) -> Value | None:
        found = self.binding(name)
        return found.value if type(found) is Doubted else found

    def binding(self, name: str) -> Value | Doubted | None:
        scope: Scope | None = self
        while scope is not None:
            if name in scope.bindings:
                return scope.bindings[name]
            scope = scope.parent
        return None

    def define(self, name: str, value: Value) -> None:
        if name in self.bindings:
            raise InputError(f"{quoted(name)} is already defined")
        self.bindings[name] = value

    def names(self) -> list[str]:
        return [name for scope in self._chain() for name in scope.bindings]

    def unknown(self, name: str, others: Iterable[str]) -> str:
        """The message for a name that is not here."""
        if name.lower() == "otherwise":
            return "'otherwise' can only be the whole formula of an OUTCOME"
        return f"unknown name {quoted(name)}{suggestion(name, [*others, *self.names()])}"

    def outcome(self) -> Value | None:
        for scope in self._chain():
            if isinstance(scope, ExperimentScope):
                if scope.heard is None:
                    raise TooEarlyError("only COST, NEXT, FINAL and LATER can read 'outcome'")
                return scope.heard
        return None

    def apply_mapping(self, name: str, position: int) -> Formula:
        """`name$position`."""
        for scope in self._chain():
            if isinstance(scope, CoreScope):
                return scope.apply(name, position)
        raise InputError(
            f"${position} has a meaning only in an experiment of the form EXPERIMENT 'name' n"
        )


class TooEarlyError(InputError):
    """`outcome` was read before the experiment's outcomes are all known."""


class ExperimentScope(Scope):
    """The scope of an experiment, in which `outcome` has a value while some clauses are read."""

    __slots__ = ("heard",)

    def __init__(self, parent: Scope) -> None:
        super().__init__(parent, {})
        self.heard: Value | None = None

    def hear(self, outcome: Value) -> None:
        """What was remembered may rest on the last value."""
        self.heard = outcome
        for value in self.bindings.values():
            if isinstance(value, Function):
                value.results.clear()


class CoreScope(ExperimentScope):
    """The scope of an experiment in the core layer, where mappings apply to its parameters."""

    __slots__ = ("apply",)

    def __init__(self, parent: Scope, apply: Callable[[str, int], Formula]) -> None:
        super().__init__(parent)
        self.apply = apply


class Attempt:
    """A call with unknown arguments, and what the calls within it do with them.

    In `depth(parent[c])` the argument never becomes known, so the recursion would not end.
    Such a call is given up, and made again for each value of `c`.
    """

    def __init__(self, arguments: Sequence[Value]) -> None:
        self.arguments = arguments
        self.changing: set[int] = set()
        self._repeats = 0

    @property
    def cases(self) -> int:
        """0 if taking the changing arguments by cases would not help."""
        count = prod(count_cases(self.arguments[place]) for place in self.changing)
        return count if self.changing and count <= _MOST_CASES else 0

    def recur(self, arguments: Sequence[Value]) -> None:
        pairs = enumerate(zip(self.arguments, arguments, strict=True))
        changed = {place for place, (first, now) in pairs if first != now}
        unknown = {place for place in changed if has_cases(self.arguments[place])}
        self.changing |= unknown
        self._repeats += changed == unknown
        if 0 < 2 * self.cases < self._repeats:
            raise LimitError("this recursion never ends")


class Function:
    """`LET f(names) = body`. Results are remembered, so a recursion builds each term once."""

    def __init__(self, names: list[str], body: Node, scope: Scope) -> None:
        self.names = names
        self.body = body
        self.scope = scope
        self.results: dict[Hashable, tuple[Value, Doubts | None]] = {}
        # The outermost call in progress that has unknown arguments.
        self.attempt: Attempt | None = None
        # The arguments that must be taken by cases for a recursion to end.
        self.by_cases: set[int] = set()


class Postponed(Function):
    """`LET name = body`, where the body reads `outcome`: it is evaluated when it is used."""
