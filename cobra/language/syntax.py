"""The tree that the parser builds."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from cobra.errors import InputError
from cobra.language.text import Source


class Token(str):
    """A word or a sign, with the name of its terminal and its place in the text."""

    __slots__ = ("start_pos", "type")

    type: str
    start_pos: int


def new_token(kind: str, text: str, start: int) -> Token:
    token = Token(text)
    token.type, token.start_pos = kind, start
    return token


class Node:
    """A rule of the grammar, or its alias, with the nodes and tokens that it matched."""

    __slots__ = ("children", "data")

    def __init__(self, data: str, children: list[Any]) -> None:
        self.data = str(data)  # Lark's names of rules are tokens, which are slow to compare
        self.children = children


def offset(part: Node | Token) -> int:
    """Where the first token of a node is."""
    while isinstance(part, Node):
        part = part.children[0]
    return part.start_pos


def nodes_in(root: Node) -> Iterator[Node]:
    pending = [root]
    while pending:
        node = pending.pop()
        yield node
        pending += [part for part in node.children if isinstance(part, Node)]


def names_in(root: Node) -> Iterator[str]:
    """Those that are read as values."""
    return (str(node.children[0]) for node in nodes_in(root) if node.data == "name")


def label(token: Token) -> str:
    """A name, or a string without its quotes."""
    return token[1:-1] if token.type == "STRING" else str(token)


def located(error: InputError, source: Source, part: Node | Token) -> InputError:
    """The error, pointing at `part` unless it already points somewhere."""
    if error.place is None:
        error.place = source.place(offset(part))
        error.args = error.cause, error.place
    return error
