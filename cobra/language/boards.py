"""Boards: a CSV file with a row for each character and a column for each attribute."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from cobra.errors import InputError, Place
from cobra.language.text import quoted, read_text
from cobra.language.words import fold

_SEPARATORS = ",;\t|"
_ANSWERS = {
    **dict.fromkeys(("yes", "y", "true", "x", "1", "✓", "✔"), "yes"),
    **dict.fromkeys(("no", "n", "false", "0", "-", ""), "no"),
}
_BLANK = "none"
_WHOLE = re.compile(r"[-+]?[0-9]{1,9}")


class Board(NamedTuple):
    names: tuple[str, ...]
    attributes: tuple[str, ...]
    # A row for each name.
    values: tuple[tuple[int | str, ...], ...]


class _Row(NamedTuple):
    cells: list[str]
    place: Place

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))


def read_board(path: Path) -> Board:
    lines = read_text(path).split("\n")
    rows = _without_titles(_rows(str(path), lines))
    if len(rows) < 2:
        cause = "the board is empty: it needs a row of headings, then a row for each character"
        raise InputError(cause, rows[0].place if rows else Place(str(path)))
    header, *body = _aligned(rows)
    if len(header.cells) < 2:
        cause = "the board has no attributes; separate the columns by commas, semicolons or tabs"
        raise InputError(cause, header.place)
    attributes = [fold(cell) for cell in header.cells[1:]]
    for attribute, count in Counter(attributes).items():
        if count > 1:
            raise InputError(f"there are {count} columns called {quoted(attribute)}", header.place)
    seen: dict[str, int] = {}
    for (name, *_), place in body:
        if not name:
            raise InputError("this character has no name", place)
        if seen.setdefault(fold(name), place.line) != place.line:
            raise InputError(f"{quoted(name)} is already on line {seen[fold(name)]}", place)
    names, *columns = zip(*(row.cells for row in body), strict=True)
    return Board(names, tuple(attributes), tuple(zip(*map(_values, columns), strict=True)))


def _rows(file: str, lines: list[str]) -> list[_Row]:
    """The rows that are not blank, by the separator that gives most of them one width."""
    kept = ["" if re.match(r'\s*(#(?![,;\t|])|"?sep=)', line) else line for line in lines]

    def regularity(separator: str) -> tuple[int, int]:
        widths = Counter(re.sub(r'"[^"]*"', "", line).count(separator) for line in kept)
        return max(((count, width) for width, count in widths.items() if width), default=(0, 0))

    return [row for row in _split(file, kept, max(_SEPARATORS, key=regularity)) if row.filled]


def _split(file: str, lines: list[str], separator: str) -> Iterator[_Row]:
    # Spaces after a closing quote are harmless, but a strict reader would refuse them.
    after_quote = re.compile(rf'" +(?={re.escape(separator)}|$)')
    texts = (after_quote.sub('"', line) + "\n" for line in lines)
    reader = csv.reader(texts, delimiter=separator, skipinitialspace=True, strict=True)
    while (start := reader.line_num) < len(lines):
        place = Place(file, start + 1, 1, lines[start])
        try:
            yield _Row([" ".join(cell.split()) for cell in next(reader)], place)
        except csv.Error:
            cause = "a quote in this row is not closed, or text follows it in the same cell"
            raise InputError(cause, place) from None


def _without_titles(rows: list[_Row]) -> list[_Row]:
    """A title fills far fewer cells than the headings below it."""
    widest = max((row.filled for row in rows), default=0)
    for number, row in enumerate(rows):
        unnamed_corner = not row.cells[0] and row.filled == widest - 1
        if 2 * row.filled > widest or unnamed_corner:
            return rows[number:]
    return rows


def _aligned(rows: list[_Row]) -> list[_Row]:
    """The rows, all of one width, with the names first and no column that is wholly empty."""
    header = rows[0]
    width = max(place for place, cell in enumerate(header.cells) if cell) + 1
    for cells, place in rows[1:]:
        if len(cells) < width or any(cells[width:]):
            cause = f"this row has {len(cells)} cells, but line {header.place.line} has {width}"
            raise InputError(f"{cause} headings", place)
    used = [column for column in range(width) if any(row.cells[column] for row in rows)]
    used.sort(key=lambda column: fold(header.cells[column]) != "name")
    for column in used[1:]:
        if not header.cells[column]:
            raise InputError(f"column {column + 1} has no heading", header.place)
    return [_Row([cells[column] for column in used], place) for cells, place in rows]


def _values(column: tuple[str, ...]) -> list[int | str]:
    # A stray full stop or a wide letter must not make a value of its own.
    texts = [fold(unicodedata.normalize("NFKC", cell)).removesuffix(".") for cell in column]
    if all(map(_WHOLE.fullmatch, texts)):
        return list(map(int, texts))
    # A column of sizes or sexes may hold only "x" and "y", which are then not both yes.
    if set(texts) <= _ANSWERS.keys() and set(texts) != {"x", "y"}:
        return [_ANSWERS[text] for text in texts]
    return [text or _BLANK for text in texts]
