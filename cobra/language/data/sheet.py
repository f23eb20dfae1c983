"""A grid of text cells, from a CSV file or any other source of rows."""

from __future__ import annotations

import csv
import re
import unicodedata
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cobra import watch
from cobra.errors import InputError, LimitError, Place, warn
from cobra.language.data.numerals import Mark, usual_mark
from cobra.language.data.request import TableRequest
from cobra.language.text import normalise, read_verbatim

MOST_BYTES = 200_000_000
MOST_CELLS = 25_000_000
MOST_COLUMNS = 20_000
MOST_ROWS = 1_000_000
MOST_TEXTS = 2_000_000
_SAMPLE_LINES = 200
_DIRECTIVE = re.compile(r'\s*"?sep=([,;\t|: ]?)')
_QUOTED = re.compile(r'"[^"]*"')
_CURLY = re.compile("^[“„](.*)[”“]$")
_COMMENT = re.compile(r"\s*#(?![,;\t|])")

Codes = NDArray[Any]


@dataclass(frozen=True)
class Sheet:
    """The rows that are not blank, all of one width, and no column that is wholly empty."""

    file: str
    # Each different cell once. The first is the empty one.
    texts: list[str]
    # A position in `texts` for each row and column.
    cells: Codes
    lines: Sequence[int]
    # Where each column is in the file, from 1.
    columns: Sequence[int]
    separator: str = ","
    # The values of a frame's ordered categories, by heading.
    orders: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # Whether the source leaves no doubt that its first row holds the headings.
    is_headed: bool = False

    @property
    def usual_mark(self) -> Mark:
        return usual_mark(self.separator)

    def row(self, number: int) -> list[str]:
        return [self.texts[code] for code in self.cells[number].tolist()]

    def only(self, rows: list[int]) -> Sheet:
        return replace(self, cells=self.cells[rows], lines=[self.lines[row] for row in rows])

    def place(self, row: int = 0) -> Place:
        return Place(self.file, self.lines[row], 1, self.separator.join(self.row(row)))


def read_csv(path: Path, request: TableRequest, most_bytes: int = MOST_BYTES) -> Sheet:
    text = read_verbatim(path, request.encoding, most_bytes)
    text = unicodedata.normalize("NFC", normalise(text)) if request.earlier else text
    lines = text.split("\n", 2 * MOST_ROWS + 2)
    if len(lines) > 2 * MOST_ROWS + 2:
        raise past(f"{MOST_ROWS:,} rows", Place(str(path), len(lines)))
    filled = (line for line in lines if line and not _DIRECTIVE.match(line))
    sample = [_QUOTED.sub("", line) for line in islice(filled, _SAMPLE_LINES)]
    stated = next(filter(None, map(_DIRECTIVE.match, lines[:5])), None)
    separator, width = _separator(sample, (stated and stated[1]) or ",;\t| ")
    is_spaced = any(", " in line for line in sample if not _COMMENT.match(line))

    def is_comment(line: str) -> bool:
        """A row may well begin with `# 1`; a comment is prose, or has not a row's cells."""
        line = _QUOTED.sub("", line)
        is_prose = line.startswith("# ") and (request.earlier or (", " in line and not is_spaced))
        return is_prose or _count(separator, line) != width

    return sheet_of(str(path), _split(str(path), lines, separator, is_comment), separator)


def _count(separator: str, line: str) -> int:
    return len(re.findall(r"(?<=\S) +(?=\S)", line)) if separator == " " else line.count(separator)


def _separator(sample: list[str], choices: str) -> tuple[str, int]:
    """The sign that gives most rows one width, and how often they have it."""

    def rank(separator: str) -> tuple[float, bool, int]:
        widths = Counter(_count(separator, line) for line in sample)
        rows, width = max(((n, width) for width, n in widths.items() if width), default=(0, 0))
        # Cells often hold spaces, and commas may be decimal, so other signs come first.
        return rows * (0.4 if separator == " " else 1), separator in ";\t", width

    best = max(choices, key=rank)
    return best, rank(best)[2]


def _split(
    file: str, lines: list[str], separator: str, is_comment: Callable[[str], bool]
) -> Iterator[tuple[int, list[str]]]:
    comments: list[int] = []
    # Spaces after a closing quote are harmless, but a strict reader would refuse them.
    after_quote = re.compile(rf'" +(?={re.escape(separator)}|$)')

    def texts() -> Iterator[str]:
        for number, line in enumerate(lines, 1):
            # A later line of a row is inside a quoted cell.
            if number == start + 1 and _COMMENT.match(line) and is_comment(line):
                comments.append(number)
                line = ""
            elif number == start + 1 and _DIRECTIVE.match(line):
                line = ""
            if line.count(separator) > 2 * MOST_COLUMNS:
                raise past(f"{MOST_COLUMNS:,} columns", Place(file, number, 1, line))
            yield (after_quote.sub('"', line) if '" ' in line else line) + "\n"

    reader = csv.reader(texts(), delimiter=separator, skipinitialspace=True, strict=True)
    while (start := reader.line_num) < len(lines):
        try:
            yield start + 1, next(reader)
        except csv.Error:
            cause = "a quote in this row is not closed, or text follows it in the same cell"
            raise InputError(cause, Place(file, start + 1, 1, lines[start])) from None
    if comments:
        cause = (
            f"comments are skipped: {len(comments):,} in all; quote a row's first cell to keep it"
        )
        warn(cause, Place(file, comments[0]))


def past(limit: str, place: Place) -> LimitError:
    return LimitError(f"the table is past the limit of {limit}", place)


def sheet_of(
    file: str, rows: Iterable[tuple[int, list[str]]], separator: str = ",", has_titles: bool = True
) -> Sheet:
    """From each row's line and cells. Only one row is ever held as strings."""
    codes: defaultdict[str, int] = defaultdict(count(1).__next__, {"": 0})
    flat, lines, ends = array("i"), [], [0]
    for line, cells in rows:
        if any(cells):
            flat.extend(map(codes.__getitem__, cells))
            lines.append(line)
            ends.append(len(flat))
            _check_size(Place(file, line), len(lines), len(cells), len(flat), len(codes))
        if not line % 1024:
            watch.step("reading the table")
    tidy: defaultdict[str, int] = defaultdict(count(1).__next__, {"": 0})
    recode = np.array([tidy[tidied(text)] for text in codes], np.int32)
    ragged = np.split(recode[np.frombuffer(flat, np.intc)], ends[1:-1])
    # Until it is aligned, the sheet has no cells.
    sheet = Sheet(file, list(tidy), np.zeros((0, 0), np.int32), (), (), separator)
    return _aligned(
        sheet, {n: row for n, row in zip(lines, ragged, strict=False) if row.any()}, has_titles
    )


def tidied(text: str) -> str:
    return " ".join(normalise(text if text.isascii() else _CURLY.sub(r"\1", text.strip())).split())


def _check_size(place: Place, rows: int, columns: int, cells: int, texts: int) -> None:
    for size, most, what in (
        (rows - 1, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (cells, MOST_CELLS, "cells"),
        (texts, MOST_TEXTS, "different cells"),
    ):
        if size > most:
            raise past(f"{most:,} {what}", place)


def _aligned(sheet: Sheet, rows: dict[int, Codes], has_titles: bool) -> Sheet:
    """The sheet with these rows, which come by their lines and have any lengths."""
    if not rows:
        return sheet
    first = _first_below_titles(rows) if has_titles else min(rows)
    if first > min(rows):
        cause = f"the table starts on line {first}; what is above is taken for a title"
        warn(cause, Place(sheet.file, min(rows)))
    rows = {line: row for line, row in rows.items() if line >= first}
    # The first row may be data, whose last cells are empty.
    width = max(int(np.flatnonzero(rows[first])[-1]) + 1, min(map(len, rows.values())))
    _check_size(Place(sheet.file), len(rows), width, len(rows) * width, 0)
    cells = np.empty((len(rows), width), np.int32, order="F")
    for place, (line, row) in enumerate(rows.items()):
        if len(row) < width or (len(row) > width and row[width:].any()):
            text = sheet.separator.join(sheet.texts[code] for code in row.tolist())
            has = f"{len(row)} cell{'s' * (len(row) > 1)}"
            cause = f"this row has {has}, but line {first} has {width} headings"
            raise InputError(cause, Place(sheet.file, line, 1, text))
        cells[place] = row[:width]
    used = np.flatnonzero(cells.any(axis=0))
    cells = cells if len(used) == width else cells[:, used]
    return replace(sheet, cells=cells, lines=list(rows), columns=(used + 1).tolist())


def _first_below_titles(rows: dict[int, Codes]) -> int:
    """A title fills far fewer cells than the headings below it, whose corner may be empty."""
    filled = {line: np.count_nonzero(row) for line, row in rows.items()}
    widest = max(filled.values())
    return next(
        line
        for line, own in filled.items()
        if 2 * own > widest or (own == widest - 1 and not rows[line][0])
    )
