"""What the text of a game shows without being evaluated, and so for all values of its `PARAM`s.

Names are matched by spelling alone, so where two scopes share one, both definitions count.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from math import inf

from cobra.language import limits
from cobra.language.syntax import Node, label, nodes_in
from cobra.language.values import Value

_FILES = ("words", "frequencies", "rows", "columns", "cells")
_LISTS = ("items", "list", "set")
_LITERALS = ("string", "integer", "decimal")
_ARITHMETIC = ("sum", "product", "power", "minus", "span", "count", "size", "abs", "floor", "ceil")
# What hands on the values of its parts.
_CARRIERS = (*_LISTS, "sum", "default", "min", "max", "union")


class Outline:
    def __init__(self, statements: Sequence[Node], settings: Mapping[str, Value]) -> None:
        self.settings = settings
        # For each name, the expressions that its value comes from.
        self._sources = defaultdict[str, list[Node]](list)
        self._axes = defaultdict[str, list[Node]](list)
        # Names that take one value after another: those of loops and of declarations.
        self._ranging: set[str] = set()
        self._functions = {str(s.children[1]): s for s in statements if s.data == "function"}
        self.strings = Counter[str]()
        self.divides = False
        for statement in statements:
            for node in nodes_in(statement):
                self._note(node.data, node.children)

    def _note(self, kind: str, parts: list[Value]) -> None:
        if kind in ("let", "function"):
            self._sources[parts[1]].append(parts[-1])
        elif kind == "product":
            self.divides |= "/" in parts[1::2]
        elif kind == "string":
            self.strings[label(parts[0])] += 1
        elif kind == "call" and parts[0] in self._functions and parts[1:]:
            names = self._functions[parts[0]].children[2].children
            given = parts[1].children if parts[1].data == "items" else parts[1:]
            for name, argument in zip(names, given, strict=False):
                self._sources[name].append(argument)
        elif kind == "loop":
            for name in parts[0].children if isinstance(parts[0], Node) else parts[:1]:
                self._sources[name].append(parts[1])
                self._ranging.add(name)
        elif kind == "group":
            for name, *axes in (declarator.children for declarator in parts[0].children):
                self._sources[name].append(parts[-1])
                self._axes[name] += axes
                self._ranging.add(name)

    def names_read(self, roots: Iterable[Node]) -> set[str]:
        """Those of values and of functions, through all definitions."""

        def parts(node: Node) -> list[Node]:
            name = node.children[0] if node.data in ("name", "call") else ""
            return [*_children(node), *self._sources.get(name, ()), *self._axes.get(name, ())]

        return {str(n.children[0]) for n in _reached(roots, parts) if n.data in ("name", "call")}

    def is_tunable(self, roots: Iterable[Node]) -> bool:
        """Whether a `PARAM` or a data file has a say in any of the expressions."""
        return any(n in self.settings or n.lower() in _FILES for n in self.names_read(roots))

    def is_written_out(self, root: Node) -> bool:
        """Whether the expression is a literal, or is only ever handed literals."""

        def parts(node: Node) -> list[Node]:
            return (
                self._sources.get(node.children[0], []) if node.data == "name" else _children(node)
            )

        return all(
            node.children[0] not in self._ranging and node.children[0] not in self.settings
            if node.data == "name"
            else node.data in (*_LITERALS, *_LISTS, "minus")
            for node in _reached([root], parts)
        )

    def may_give(self, roots: Iterable[Node], value: Value) -> bool:
        """Whether some values of the `PARAM`s might make a number or a string part of a result."""
        return any(self._gives(node, value) for node in _reached(roots, self._value_sources))

    def _operation(self, node: Node) -> str:
        """A built-in function counts as a kind of expression."""
        is_builtin = node.data == "call" and node.children[0] not in self._functions
        return str(node.children[0].lower() if is_builtin else node.data)

    def _value_sources(self, node: Node) -> list[Node]:
        """The parts that a result may be taken from, unlike a test or an index."""
        kind, parts = self._operation(node), node.children
        if kind in ("name", "call"):
            return self._sources.get(parts[0], [])
        if kind == "conditional":
            return parts[3::2]
        if kind in ("index", "generator"):
            return parts[:1]
        return _children(node) if kind in _CARRIERS else []

    def _gives(self, node: Node, value: Value) -> bool:
        kind, parts, is_text = self._operation(node), node.children, isinstance(value, str)
        if kind in _LITERALS:
            return bool(value == (label if kind == "string" else limits.decimal)(parts[0]))
        if kind in _FILES:
            return True
        if kind == "name" and parts[0] in self.settings:
            return isinstance(self.settings[parts[0]], str) == is_text
        if kind == "name":
            return parts[0].lower() in ("true", "false", "bool") and value in (0, 1)
        if is_text or kind == "text":
            return is_text and kind == "text" and self.is_tunable([node])
        if kind in _ARITHMETIC:
            low, high = _bounds(kind, node)
            return low <= value <= high and self.is_tunable([node])
        is_condition = kind not in (*_CARRIERS, "call", "conditional", "index", "generator")
        return is_condition and value in (0, 1)


def _bounds(kind: str, node: Node) -> tuple[float, float]:
    """On the result of an operation, whatever the `PARAM`s are."""
    parts = _children(node)
    numbers = [limits.whole_number(p.children[0]) if p.data == "integer" else None for p in parts]
    if kind == "span":
        return -inf if numbers[0] is None else numbers[0], inf if numbers[1] is None else numbers[1]
    if node.data == "product" and node.children[-2] == "%" and numbers[-1]:
        return 0, numbers[-1] - 1
    if node.data == "sum" and all(part.data == "comparison" for part in parts):
        return -node.children.count("-"), 1 + node.children.count("+")
    return 0 if kind in ("count", "size", "abs") else -inf, inf


def _children(node: Node) -> list[Node]:
    return [part for part in node.children if isinstance(part, Node)]


def _reached(roots: Iterable[Node], parts: Callable[[Node], list[Node]]) -> Iterator[Node]:
    pending, seen = list(roots), set[Node]()
    while pending:
        node = pending.pop()
        if node not in seen:
            seen.add(node)
            yield node
            pending += parts(node)
