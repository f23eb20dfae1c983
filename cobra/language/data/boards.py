"""Boards: a CSV file with a row for each character and a column for each attribute."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from cobra.errors import InputError, Place
from cobra.language import limits
from cobra.language.data.cells import BLANK, NO, YES, plain
from cobra.language.data.letters import fold
from cobra.language.data.numerals import Mark, decimal_mark, number
from cobra.language.data.request import TableRequest
from cobra.language.data.sheet import read_csv
from cobra.language.text import quoted
from cobra.model.numbers import Number

_ANSWERS = {**dict.fromkeys(YES, "yes"), **dict.fromkeys((*NO, "-", ""), "no")}


class Board(NamedTuple):
    names: tuple[str, ...]
    attributes: tuple[str, ...]
    # A row for each name.
    values: tuple[tuple[Number | str, ...], ...]


def read_board(path: Path, request: TableRequest | None = None) -> Board:
    sheet = read_csv(path, request or TableRequest(), limits.FILE_BYTES)
    if len(sheet.lines) < 2:
        cause = "the board is empty: it needs a row of headings, then a row for each character"
        raise InputError(cause, sheet.place() if sheet.lines else Place(str(path)))
    headings = [fold(cell) for cell in sheet.row(0)]
    if len(headings) < 2:
        cause = "the board has no attributes; separate the columns by commas, semicolons or tabs"
        raise InputError(cause, sheet.place())
    order = sorted(range(len(headings)), key=lambda column: headings[column] != "name")
    for column in order[1:]:
        if not headings[column]:
            raise InputError(f"column {sheet.columns[column]} has no heading", sheet.place())
    attributes = tuple(headings[column] for column in order[1:])
    for attribute, count in Counter(attributes).items():
        if count > 1:
            raise InputError(f"there are {count} columns called {quoted(attribute)}", sheet.place())
    names, *columns = ([sheet.texts[code] for code in sheet.cells[1:, c].tolist()] for c in order)
    seen: dict[str, int] = {}
    for row, name in enumerate(names, 1):
        if not name:
            raise InputError("this character has no name", sheet.place(row))
        if seen.setdefault(fold(name), row) != row:
            cause = f"{quoted(name)} is already on line {sheet.lines[seen[fold(name)]]}"
            raise InputError(cause, sheet.place(row))
    values = zip(*(_values(column, sheet.usual_mark) for column in columns), strict=True)
    return Board(tuple(names), attributes, tuple(values))


def _values(column: list[str], usual: Mark) -> list[Number | str]:
    texts = list(map(plain, column))
    mark = decimal_mark(texts, usual)
    numbers = [value for text in texts if (value := number(text, mark)) is not None]
    if len(numbers) == len(texts) and max(max(numbers), -min(numbers)) <= limits.TERM_VALUE:
        # One decimal makes a column of decimals, in which `/` does not round.
        whole = all(isinstance(value, int) for value in numbers)
        return [value if whole else Fraction(value) for value in numbers]
    # A column of sizes or sexes may hold "x" and "y", which are then not both yes.
    if set(texts) <= _ANSWERS.keys() and not {"x", "y"} <= set(texts):
        return [_ANSWERS[text] for text in texts]
    return [text or BLANK for text in texts]
