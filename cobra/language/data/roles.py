"""Which columns of a table name the rows, weigh them, are the goal, and are tests."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from cobra.errors import InputError, Place, warn
from cobra.language.data.cells import NO, UNKNOWN, YES, Column, plain
from cobra.language.data.headings import NAMING, NUMBERING
from cobra.language.data.numerals import is_number
from cobra.language.data.request import TableRequest
from cobra.language.text import quoted, suggestion

# In fewer rows than this, a test may count up or differ in every row by chance.
BY_DESIGN = 8


class Roles(NamedTuple):
    name: Column | None
    goals: list[Column]
    weight: Column | None
    tests: list[Column]
    literal: list[Column]
    ignored: list[Column]


class Headings:
    """Looks columns up by their headings, in any letter case, or by their numbers."""

    def __init__(self, columns: Sequence[Column], place: Place) -> None:
        self.columns, self.place = columns, place
        # Not even a message names these.
        self.ignored: list[Column] = []
        self._by_heading = {plain(column.heading): column for column in columns if column.heading}

    def find(self, name: str) -> Column | None:
        numbers = {str(n): column for n, column in enumerate(self.columns, 1)}
        return self._by_heading.get(plain(name.strip())) or numbers.get(name.strip())

    def is_all(self, names: str) -> bool:
        return names.lower() == "all" and self.find("all") is None

    def one(self, name: str, role: str) -> Column:
        column = self.find(name)
        if column is None:
            headings = [c.heading for c in self._by_heading.values() if c not in self.ignored]
            listed = ", ".join(headings[:12]) + ", …" * (len(headings) > 12)
            cause = f"there is no column {quoted(name.strip())} for {role}; there are {listed}"
            raise InputError(cause + suggestion(name, headings), self.place)
        return column

    def several(self, names: str, role: str) -> list[Column]:
        """Joined by commas, which a heading may hold too."""
        parts, found = [part for part in names.split(",") if part.strip()], []
        while parts:
            spans = range(min(len(parts), 8), 1, -1)
            span = next((n for n in spans if self.find(",".join(parts[:n]))), 1)
            found.append(self.one(",".join(parts[:span]), role))
            del parts[:span]
        return found


def roles_of(columns: list[Column], request: TableRequest, place: Place) -> Roles:
    headings = Headings(columns, place)
    headings.ignored = ignored = headings.several(request.ignore or "", "ignore")
    goals = headings.several(request.goal, "goal")
    weight = headings.one(request.weight, "weight") if request.weight else None
    name = headings.one(request.name, "name") if request.name else None
    listed = [] if headings.is_all(request.tests) else headings.several(request.tests, "tests")
    if request.earlier:  # which let a role prevail
        ignored = [column for column in ignored if column not in (weight, *goals)]
    else:
        own: dict[str, Sequence[Column | None]]
        own = {"name": [name], "goal": goals, "weight": [weight], "tests": listed}
        _refuse_clash(headings, "ignore", ignored, own)
        _refuse_clash(headings, "tests", listed, {**own, "tests": []})
    free = [column for column in columns if column not in (weight, *listed)]
    numbering = [c for c in free if c not in goals and _numbers_rows(c, columns)]
    if request.name is None:
        name = _guess_name([c for c in free if c not in numbering], [*goals, *ignored], place)
    # No other column takes the place of ignored names, since that would cost a test.
    name = None if name in ignored else name
    rest = [column for column in columns if column not in (name, weight, *goals, *ignored)]
    unasked = [] if request.earlier and request.ignore is not None else numbering
    tests = [c for c in rest if (c in listed if listed else _is_test(c, c in unasked, place))]
    if not tests:
        raise InputError("no column is left for a test; -p tests= names them", place)
    if request.name is None and name is None:
        name = next((column for column in numbering if column not in (*tests, *ignored)), None)
    given = request.literal or ""
    literal = columns if headings.is_all(given) else headings.several(given, "literal")
    return Roles(name, goals, weight, tests, literal, ignored)


def _refuse_clash(
    headings: Headings, role: str, columns: list[Column], others: dict[str, Sequence[Column | None]]
) -> None:
    for other, own in others.items():
        for number in (headings.columns.index(column) + 1 for column in columns if column in own):
            cause = f"column {number} is in both -p {role} and -p {other}; take it out of one"
            raise InputError(cause, headings.place)


def _numbers_rows(column: Column, columns: list[Column]) -> bool:
    if not column.is_distinct or len(column.texts) < 2:
        return False
    digits = [text.removesuffix(".0") for text in column.texts]
    if NUMBERING.fullmatch(plain(column.heading)):
        return all(re.search(r"\d", text) for text in digits)
    first = column is columns[0]
    if not all(text.isdecimal() and len(text) < 19 for text in digits):
        return False
    start = int(digits[0])
    counts_up = all(int(text) == number for number, text in enumerate(digits, start))
    if len(digits) >= BY_DESIGN:
        return counts_up and (first or start <= 1)
    return counts_up and first and start <= 1 and len(digits) > 2


def _is_test(column: Column, numbers_rows: bool, place: Place) -> bool:
    if not column.heading:
        what = "only numbers the rows" if numbers_rows else f"has {quoted(column.texts[0])}"
        warn(f"a column with no heading, which {what}, is no test; a test needs one", place)
    elif numbers_rows:
        title = quoted(column.heading)
        warn(f"column {title} only numbers the rows, so it is no test, unless in -p tests=", place)
    return bool(column.heading) and not numbers_rows


def is_prose(column: Column) -> bool:
    """Whether the cells are words, and nearly all differ."""
    if 10 * len(column.texts) < 9 * len(column.codes):
        return False
    words = {plain(text) for text in column.texts[:1000]} - {*UNKNOWN, ""}
    return not words <= YES | NO and 2 * sum(map(is_number, words)) < len(words)


def _guess_name(columns: list[Column], taken: list[Column], place: Place) -> Column | None:
    for column in columns:
        if plain(column.heading) == "name":
            return column
    if not columns or len(columns) - len(taken) < 2:
        return None
    many = len(columns[0].codes) >= BY_DESIGN
    headed = [c for c in columns if NAMING.fullmatch(plain(c.heading))]
    # Several rows may show one fault, so a fitting heading in the first column is enough.
    likely = [c for c in headed if c is columns[0] or is_prose(c)]
    likely += [c for c in (columns if many else columns[:1]) if is_prose(c)]
    if likely and likely[0] not in taken:
        title = f"column {quoted(likely[0].heading)}" if likely[0].heading else "the first column"
        cause = f"{title} names the rows, so it is no test; -p name= gives another, or none"
        warn(cause, place)
    return likely[0] if likely else None
