"""Whether the first row of a table holds headings, and the columns below it."""

from __future__ import annotations

import re

import numpy as np

from cobra.errors import Ambiguity, AmbiguityError, InputError
from cobra.language.data.cells import NO, UNKNOWN, YES, Column, plain
from cobra.language.data.numerals import is_number
from cobra.language.data.request import TableRequest
from cobra.language.data.sheet import Sheet
from cobra.language.text import quoted

NAMING = re.compile(
    r"(.*[ _])?(name|species|taxon|fault|suspect|character|person|item|animal|plant|disease"
    r"|diagnosis|cause|object|label|title|nom|nombre|nome|naam)s?"
)
NUMBERING = re.compile(r"(.*[ _])?id|#|no|nr|num|number|index|idx|row|line|unnamed: 0|\.\.\.1|")
_COMMON = re.compile(r"class|type|kind|colou?r|size|shape|weight|cost|test|result|category|group")


def columns_of(sheet: Sheet, request: TableRequest) -> list[Column]:
    width, first = len(sheet.columns), sheet.row(0)
    if width < 2:
        cause = "the table has one column; separate the columns by commas, semicolons or tabs"
        raise InputError(cause, sheet.place())
    has_headings = request.headings is not False or sheet.is_headed
    is_said = request.headings is not None or request.earlier or sheet.is_headed
    if not is_said and _may_be_data(sheet, request):
        readings = {"It holds headings": {"headings": "yes"}, "It is data": {"headings": "no"}}
        cause = "the first row looks like those below it"
        raise AmbiguityError(Ambiguity(cause, sheet.place(), readings))
    if has_headings and len(sheet.lines) < 2:
        raise InputError("the table has headings, but no rows", sheet.place())
    headings = first if has_headings else [f"column {number}" for number in sheet.columns]
    seen = set()
    for heading in filter(None, headings):
        if plain(heading) in seen:
            raise InputError(f"there are two columns called {quoted(heading)}", sheet.place())
        seen.add(plain(heading))
    body = sheet.cells[int(has_headings) :]
    return [Column.of(headings[place], sheet.texts, body[:, place]) for place in range(width)]


def _may_be_data(sheet: Sheet, request: TableRequest) -> bool:
    first = sheet.row(0)
    words = list(map(plain, first))
    named = f"{request.goal},{request.name or ''},{request.weight},{request.tests}".split(",")
    if any(plain(name) in words for name in named if name and not name.isdecimal()):
        return False
    if len(sheet.lines) < 2 or _counts_up(words):
        return False
    below = (Column.of("", sheet.texts, cells) for cells in sheet.cells[1:2000].T)
    fits = [_fits(cell, column) for cell, column in zip(first, below, strict=True)]
    strangers = [word for word, fit in zip(words, fits, strict=True) if not fit]
    if any(NAMING.fullmatch(w) or NUMBERING.fullmatch(w) or _COMMON.match(w) for w in strangers):
        return False
    # Headings share one letter case, but the cells of a row need not, as in `Pip,bird`.
    mixes_cases = len({text[0].isupper() for text in first if text[:1].isalpha()}) > 1
    return fits.count(True) + mixes_cases > fits.count(None)


def _counts_up(words: list[str]) -> bool:
    """As the columns of an array do, when pandas saves it."""
    own = words[1:] if words[0] in ("", "0") else words
    start = int(words[0] != "")
    return len(own) > 2 and own == [str(n) for n in range(start, start + len(own))]


def _fits(cell: str, column: Column) -> bool | None:
    """Whether the column has this value or others of its kind; None if it can hardly be one."""
    word, known = plain(cell), {plain(text) for text in column.texts}
    if word in known or word in UNKNOWN:
        return True
    known -= {*UNKNOWN, ""}
    if known and all(map(is_number, known)):
        return is_number(word) or None
    if known and known <= YES | NO:
        return word in YES | NO or None
    if np.bincount(column.codes).min() > 1:
        return None
    capitals = {text[0].isupper() for text in column.texts if text[:1].isalpha()}
    return None if cell[:1].isalpha() and capitals == {not cell[0].isupper()} else False
