"""Whether the first row of a table holds headings, and the columns below it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import accumulate, compress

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
_UNIT = re.compile(r"[(\[].*[)\]]|[nμmck]?[mglsva]|[%$€£]|°.?|min|h|k?hz")
_COMMON = re.compile(r"class|type|kind|colou?r|size|shape|weight|cost|test|result|category|group")


def columns_of(sheet: Sheet, request: TableRequest) -> list[Column]:
    width = len(sheet.columns)
    if width < 2:
        cause = "the table has one column; separate the columns by commas, semicolons or tabs"
        raise InputError(cause, sheet.place())
    count = 1 if request.headings is None else max(request.headings, sheet.is_headed)
    if request.headings is None and not (request.earlier or sheet.is_headed):
        _ask_if_in_doubt(sheet, request)
    if len(sheet.lines) <= count:
        raise InputError("the table has headings, but no rows", sheet.place())
    headings = sheet.row(0) if count else [f"column {number}" for number in sheet.columns]
    headings = _joined(headings, sheet.row(1)) if count == 2 else headings
    seen = set()
    for heading in filter(None, headings):
        if plain(heading) in seen:
            raise InputError(f"there are two columns called {quoted(heading)}", sheet.place())
        seen.add(plain(heading))
    body = sheet.cells[count:]
    return [Column.of(headings[place], sheet.texts, body[:, place]) for place in range(width)]


def _ask_if_in_doubt(sheet: Sheet, request: TableRequest) -> None:
    readings = {"It holds headings": {"headings": "yes"}, "It is data": {"headings": "no"}}
    if _may_be_data(sheet, request):
        cause = "the first row looks like those below it"
        raise AmbiguityError(Ambiguity(cause, sheet.place(), readings))
    readings = {"It holds those": {"headings": "2"}, "It is an item": {"headings": "yes"}}
    if _may_be_units(sheet):
        cause = "this row has words above columns of numbers, so it may hold units or more headings"
        raise AmbiguityError(Ambiguity(cause, sheet.place(1), readings))


def _may_be_units(sheet: Sheet) -> bool:
    """One word among numbers may well be a value, unless it is written as a unit."""
    if len(sheet.lines) < 4:
        return False
    below = (
        {plain(sheet.texts[code]) for code in set(own)} for own in sheet.cells[2:200].T.tolist()
    )
    is_numeric = [(known := own - UNKNOWN - {""}) and all(map(is_number, known)) for own in below]
    above = [plain(cell) for cell in compress(sheet.row(1), is_numeric)]
    words = [own for own in above if own not in UNKNOWN and own not in ("", "-")]
    if any(re.match(r"\W*\d", word) for word in words):
        return False
    return len(words) > 1 or any(map(_UNIT.fullmatch, words))


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """A heading with nothing to its right spans those columns too."""
    spans: Iterable[str] = accumulate(upper, lambda left, own: own or left)
    columns = zip(upper, spans, lower, strict=True)
    return [top if own in ("", "-") else f"{span} {own}".strip() for top, span, own in columns]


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
