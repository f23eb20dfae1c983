"""Runs the LALR tables that Lark has built. Importing Lark takes longer than reading most games."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from cobra.language.syntax import Node, Token


class Rule(NamedTuple):
    origin: str
    length: int
    # The places of the children that the tree keeps; ~place for one whose own children it takes.
    kept: list[int]
    name: str
    # Whether an only child stands for the whole.
    collapses: bool


class States(dict[int, dict[str, int]]):
    """For each state and symbol, a rule's number, or ~state for a shift.

    A file visits few of the states, so each is read when it is first needed.
    """

    def __init__(self, rows: Sequence[str]) -> None:
        self._rows = rows

    def __missing__(self, state: int) -> dict[str, int]:
        words = self._rows[state].split()
        self[state] = row = dict(zip(words[::2], map(int, words[1::2]), strict=True))
        return row


class Tables(NamedTuple):
    rules: list[Rule]
    states: States
    start: int
    end: int


class UnexpectedToken(Exception):
    """The parser is left in the state that had no use for the token."""


class Parser:
    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self.stack = [tables.start]
        self.values: list[Any] = []

    @property
    def acceptable(self) -> dict[str, int]:
        return self._tables.states[self.stack[-1]]

    def feed(self, token: Token) -> None:
        """After the token `$END`, the only value is the tree."""
        (rules, states, _, end), stack, values = self._tables, self.stack, self.values
        while stack[-1] != end:
            action = states[stack[-1]].get(token.type)
            if action is None:
                raise UnexpectedToken
            if action < 0:
                stack.append(~action)
                values.append(token)
                return
            origin, length, kept, name, collapses = rules[action]
            if length == 1 and collapses and kept == [0]:
                stack[-1] = ~states[stack[-2]][origin]
                continue
            first = len(values) - length
            children = _children(values, first, kept)
            values[first:] = (
                children if collapses and len(children) == 1 else [Node(name, children)]
            )
            stack[first + 1 :] = [~states[stack[first]][origin]]


def _children(values: list[Any], first: int, kept: list[int]) -> list[Any]:
    children: list[Any] = []
    for place in kept:
        if place >= 0:
            children.append(values[first + place])
        elif children:
            children += values[first + ~place].children
        else:
            children = values[first + ~place].children  # a long list is not copied for each item
    return children
