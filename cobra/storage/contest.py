"""What saved races and bluffs share: the value, and lists of numbered records."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from cobra.storage.document import Document, DocumentError, member

_FRACTION = re.compile(r"[0-9]{1,4000}(/[0-9]{1,4000})?")


class Stated(NamedTuple):
    """The value that a file gives for the first player."""

    value: Fraction | None
    value_float: float
    error_bound: float


def probability(item: object, where: str) -> Fraction | float:
    """A fraction in a string, or a JSON number."""
    with suppress(ZeroDivisionError):
        if isinstance(item, str) and _FRACTION.fullmatch(item) and (exact := Fraction(item)) <= 1:
            return exact
    if isinstance(item, int | float) and not isinstance(item, bool) and 0 <= item <= 1:
        return float(item)
    raise DocumentError(f"{where}: {str(item)[:40]!r} is not a probability")


def stated_value(document: Document) -> Stated:
    body = document.body
    near, error = (float(probability(body.get(k), repr(k))) for k in ("value_float", "error_bound"))
    if body.get("value") is None:
        return Stated(None, near, error)
    value = Fraction(probability(member(body, "value", str), "'value'"))
    if float(value) != near:
        raise DocumentError(f"the file gives the value as {value}, but also as {near}")
    return Stated(value, near, error)


def number_below(item: object, limit: int, where: str) -> int:
    if type(item) is not int or not 0 <= item < limit:
        raise DocumentError(f"{where}: expected a whole number below {limit}, not {str(item)[:40]}")
    return item


def numbers_below(items: object, limit: int, where: str) -> tuple[int, ...]:
    if not isinstance(items, list):
        raise DocumentError(f"{where}: expected a list of whole numbers")
    return tuple(number_below(item, limit, where) for item in items)


def pairs(items: object, where: str) -> list[list[Any]]:
    if not isinstance(items, list) or not all(type(p) is list and len(p) == 2 for p in items):
        raise DocumentError(f"{where}: expected a list of pairs")
    return items


def numbered(document: Document, name: str) -> Iterator[tuple[Any, str]]:
    """Each record of a list, with how to refer to it. Its key `name` must be its position."""
    for number, record in enumerate(member(document.body, name + "s", list)):
        where = f"{name} {number}"
        if member(record, name, int, where) != number:
            raise DocumentError(f"{where} is numbered {record[name]}: records were lost or moved")
        yield record, where
