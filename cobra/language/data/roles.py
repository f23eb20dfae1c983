"""Which columns of a table name the rows, weigh them, are the goal, and are tests."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from cobra.errors import InputError, Place, warn
from cobra.language.data.cells import NO, UNKNOWN, YES, Column, plain
from cobra.language.data.headings import NAMING, NUMBERING
from cobra.language.data.numerals import is_number
from cobra.language.data.request import Request
from cobra.language.text import quoted, suggestion

_WEIGHING = re.compile(r"prob(ability)?|prior|prevalence|likelihood|freq(uency)?|count")
_REMARKS = re.compile(r"(note|comment|remark|description|source)s?")
# In fewer rows than this, a test may count up or differ in every row by chance.
_BY_DESIGN = 8


class Roles(NamedTuple):
    name: Column | None
    goals: list[Column]
    weight: Column | None
    tests: list[Column]
    literal: list[Column]


class RoleClashError(InputError):
    """An ignored column has a role too. With the parameters in `mended`, the role prevails."""

    mended: dict[str, str]


class Finder:
    """Looks columns up by their headings, in any letter case, or by their numbers."""

    def __init__(self, columns: Sequence[Column], place: Place) -> None:
        self.columns, self.place = columns, place
        # Not even a message names these.
        self.ignored: list[Column] = []
        self._by_heading = {plain(column.heading): column for column in columns if column.heading}

    def find(self, name: str) -> Column | None:
        numbers = {str(n): column for n, column in enumerate(self.columns, 1)}
        return self._by_heading.get(plain(name.strip())) or numbers.get(name.strip())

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


def roles_of(columns: list[Column], request: Request, place: Place) -> Roles:
    finder = Finder(columns, place)
    finder.ignored = ignored = finder.several(request.ignore or "", "ignore")
    goals = finder.several(request.goal, "goal")
    weight = finder.one(request.weight, "weight") if request.weight else None
    name = finder.one(request.name, "name") if request.name else None
    _refuse_clash(finder, name, goals, weight)
    numbering = [c for c in columns if c not in (weight, *goals) and _numbers_rows(c, columns)]
    if request.name is None:
        free = [column for column in columns if column is not weight and column not in numbering]
        name = _guess_name(free, [*goals, *ignored], place)
        # No other column takes the place of ignored names, since that would cost a test.
        name = None if name in ignored else name
    rest = [column for column in columns if column not in (name, weight, *goals, *ignored)]
    tests = [column for column in rest if _is_test(column, column in numbering, request, place)]
    if not tests:
        cause = "no column is left for a test; -p name= and -p ignore= free those guessed"
        raise InputError(cause, place)
    if request.name is None and name is None:
        name = next((column for column in numbering if column not in (*tests, *ignored)), None)
    _say_suspects(tests, weight, place)
    everything = request.literal.lower() == "all" and finder.find("all") is None
    literal = columns if everything else finder.several(request.literal, "literal")
    return Roles(name, goals, weight, tests, literal)


def _refuse_clash(
    finder: Finder, name: Column | None, goals: list[Column], weight: Column | None
) -> None:
    for role, own in (("name", (name,)), ("goal", goals), ("weight", (weight,))):
        for column in (column for column in finder.ignored if column in own):
            error = RoleClashError(
                f"column {finder.columns.index(column) + 1} is in both -p ignore and -p {role}, "
                "but nothing of an ignored column is used or shown; take it out of one",
                finder.place,
            )
            rest = (c for c in finder.ignored if c not in (weight, *goals))
            numbered = (c.heading or str(finder.columns.index(c) + 1) for c in rest)
            error.mended = {"ignore": ",".join(numbered)}
            error.mended |= {"name": ""} if name in finder.ignored else {}
            raise error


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
    if len(digits) >= _BY_DESIGN:
        return counts_up and (first or start <= 1)
    return counts_up and first and start <= 1 and len(digits) > 2


def _is_test(column: Column, numbers_rows: bool, request: Request, place: Place) -> bool:
    title = quoted(column.heading)
    if not column.heading:
        what = "only numbers the rows" if numbers_rows else f"has {quoted(column.texts[0])}"
        warn(f"a column with no heading, which {what}, is ignored; a test needs one", place)
        return False
    if numbers_rows and request.ignore is None:
        warn(f"column {title} only numbers the rows, so it is no test; -p ignore= keeps it", place)
        return False
    if numbers_rows:
        warn(f"column {title} only numbers the rows, but is a test, as -p ignore lacks it", place)
    return True


def _is_prose(column: Column) -> bool:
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
    many = len(columns[0].codes) >= _BY_DESIGN
    headed = [c for c in columns if NAMING.fullmatch(plain(c.heading))]
    # Several rows may show one fault, so a fitting heading in the first column is enough.
    likely = [c for c in headed if c is columns[0] or _is_prose(c)]
    likely += [c for c in (columns if many else columns[:1]) if _is_prose(c)]
    if likely and likely[0] not in taken:
        title = f"column {quoted(likely[0].heading)}" if likely[0].heading else "the first column"
        cause = f"{title} names the rows, so it is no test; -p name= gives another, or none"
        warn(cause, place)
    return likely[0] if likely else None


def _say_suspects(tests: list[Column], weight: Column | None, place: Place) -> None:
    prose = [
        column.heading
        for column in tests
        if _REMARKS.fullmatch(plain(column.heading))
        or (len(column.codes) >= _BY_DESIGN and _is_prose(column))
    ]
    if prose:
        cause = f"column {quoted(prose[0])} is taken for a test, but looks like names or remarks"
        warn(f"{cause}; if it is none, give -p ignore={','.join(prose[:8])}", place)
    weighing = [c.heading for c in tests if _WEIGHING.fullmatch(plain(c.heading))]
    if weighing and weight is None:
        cause = f"column {quoted(weighing[0])} is taken for a test"
        warn(f"{cause}; if it weighs the rows, give -p weight={weighing[0]}", place)
