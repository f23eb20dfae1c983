"""Reads saved races. docs/formats.md describes the format."""

from __future__ import annotations

from typing import NamedTuple

from cobra.storage.contest import number_below, numbered, numbers_below, pairs
from cobra.storage.document import Document, DocumentError, member


class CountMove(NamedTuple):
    """With `mine` secrets left against `low` to `high`: split into `parts`, or with none, guess."""

    mine: int
    low: int
    high: int
    parts: tuple[int, ...]


class SavedShape(NamedTuple):
    # For each move, the shapes of the parts in which the race goes on.
    splits: list[tuple[int, ...]]
    # The other player's last shape in each range, with the split to make; None is a guess.
    play: list[tuple[int, int | None]]


class SavedSets(NamedTuple):
    secrets: list[object]
    shape_of: dict[frozenset[int], int]
    shapes: list[SavedShape]


def count_moves(document: Document, most: int) -> list[CountMove]:
    """No count may pass `most`."""
    moves = []
    for number, record in enumerate(member(document.body, "moves", list)):
        where = f"move {number}"
        mine = number_below(member(record, "mine", int, where), most + 1, where)
        theirs, parts = (numbers_below(record.get(k), most + 1, where) for k in ("theirs", "parts"))
        if len(theirs) != 2:
            raise DocumentError(f"'theirs' of {where} must be the two ends of a range")
        moves.append(CountMove(mine, theirs[0], theirs[1], parts))
    return moves


def saved_sets(document: Document) -> SavedSets:
    secrets, count = (
        member(document.body, "secrets", list),
        len(member(document.body, "shapes", list)),
    )
    shapes: list[SavedShape] = []
    for record, where in numbered(document, "shape"):
        splits = [
            numbers_below(s, len(shapes), where) for s in member(record, "splits", list, where)
        ]
        play = [
            (
                number_below(last, count, where),
                s if s is None else number_below(s, len(splits), where),
            )
            for last, s in pairs(record.get("play"), where)
        ]
        ends = [last for last, _ in play]
        if ends != sorted(set(ends)) or ends[-1:] != [count - 1]:
            raise DocumentError(f"the ranges of {where} must rise, and end with the last shape")
        shapes.append(SavedShape(splits, play))
    shape_of = {}
    for number, record in enumerate(member(document.body, "sets", list)):
        where = f"set {number}"
        members = frozenset(numbers_below(member(record, "set", list, where), len(secrets), where))
        if not members or members in shape_of:
            raise DocumentError(f"{where} is empty, or is listed twice")
        shape_of[members] = number_below(record.get("shape"), count, where)
    return SavedSets(secrets, shape_of, shapes)
