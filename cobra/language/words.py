"""Word lists: a word on each line, with or without its frequency."""

from __future__ import annotations

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

from cobra.errors import InputError, Place
from cobra.language import limits
from cobra.language.text import quoted, read_text
from cobra.language.values import Array, GivenText, Table, Value, known_integer, wrong_kind

if TYPE_CHECKING:
    from cobra.language.algebra import Algebra
    from cobra.language.boards import Board

_CELL = re.compile(r'[^\s,;"]+')
_HEADING = re.compile(r"(word|answer|solution|name|wordlist|list)s?|guess(es)?|.*:")
# Fewer words than this may be in alphabetical order by chance.
_SORTED_BY_DESIGN = 8


def fold(text: str) -> str:
    """The form in which words are compared. `casefold` would make two letters of ß."""
    return unicodedata.normalize("NFC", text.replace("İ", "i").lower())


def read_words(path: Path, length: int | None = None) -> dict[str, int]:
    """Each word with its frequency, in file order. All have `length` letters, or one length."""
    text = read_text(path)
    # The usual file, of letters and line breaks only, needs no work on each line.
    folded = fold(text)
    if folded.replace("\n", "").isalpha():
        words = folded.split()
        plain = dict.fromkeys(words, 1)
        alike = set(map(len, words)) == {length or len(words[0])}
        if alike and len(plain) == len(words) and not _HEADING.fullmatch(words[0]):
            return plain
    return _read_rows(str(path), text.split("\n"), length)


def _read_rows(file: str, lines: list[str], length: int | None) -> dict[str, int]:
    rows = [(n, _CELL.findall(line.partition("#")[0])) for n, line in enumerate(lines, 1)]
    rows = [(number, cells) for number, cells in rows if cells and cells != ["sep="]]
    del rows[: _titles([cells for _, cells in rows])]
    if not any(character.isdigit() for _, cells in rows for character in "".join(cells[1:])):
        rows = [(number, [cell]) for number, cells in rows for cell in cells]
    if not rows:
        raise InputError("the file has no words", Place(file))
    length = length or _usual_length([cells for _, cells in rows])
    frequencies: dict[str, int] = {}
    seen: dict[str, int] = {}
    for number, cells in rows:
        word, line = _word(cells[0]), lines[number - 1]
        try:
            if word in seen:
                raise InputError(f"{quoted(word)} is already on line {seen[word]}")
            frequencies[word] = _frequency(cells, len(rows[0][1]) > 1)
            if len(word) != length:
                cause = f"{quoted(word)} has {len(word)} letters, but the other words have {length}"
                raise InputError(cause + "; if it is a title, put # before it" * (not seen))
        except InputError as error:
            place = Place(file, number, line.index(cells[0]) + 1, line)
            raise type(error)(error.cause, place) from None
        seen[word] = number
    if (
        word == "total"
        and len(frequencies) > 2
        and 2 * frequencies[word] == sum(frequencies.values())
    ):
        cause = "this looks like the sum of the others; if it is a word, move it up"
        raise InputError(cause, Place(file, number, 1, line))
    return frequencies


def _word(cell: str) -> str:
    return fold(cell.strip("'"))


def _usual_length(rows: list[list[str]]) -> int:
    return Counter(len(_word(cells[0])) for cells in rows).most_common(1)[0][0]


def _titles(rows: list[list[str]]) -> int:
    """How many rows precede the words: one, or a few that end in the headings of two columns."""
    for place, (above, below) in enumerate(pairwise(rows[:5])):
        if _has_frequency(above):
            break
        if len(above) == 2 and _has_frequency(below) and _is_title(above, rows[place + 1 :]):
            return place + 1
    return int(len(rows) > 1 and _is_title(rows[0], rows[1:]))


def _has_frequency(cells: list[str]) -> bool:
    return len(cells) == 2 and cells[1][0].isdigit()


def _is_title(first: list[str], rest: list[list[str]]) -> bool:
    """Only what cannot well be an entry is one: a misspelt first word must stay an error."""
    words = [_word(cell) for cell in first]
    heading = any(map(_HEADING.fullmatch, words))
    length = _usual_length(rest)
    misfits = [word for word in words if len(word) != length]
    if _has_frequency(first):
        return heading and words[0] in misfits
    if _has_frequency(rest[0]):
        return heading or len(first) > 1
    if len(first) > 1:
        return len(misfits) == len(words) or (len(rest[0]) == 1 and (heading or bool(misfits)))
    if not heading or misfits:
        return heading
    # `words` over five-letter words: it must stand out from them.
    cells = [cell for cells in rest for cell in cells]
    others = list(map(_word, cells))
    ordered = len(others) >= _SORTED_BY_DESIGN and others == sorted(others)
    capital = not first[0].islower() and all(map(str.islower, cells))
    return capital or (ordered and words[0] > others[0])


def _frequency(cells: list[str], wanted: bool) -> int:
    if len(cells) == 1:
        if wanted:
            raise InputError("this word has no frequency, but the first one has")
        return 1
    digits = cells[1].removesuffix(".0")
    if len(cells) > 2 or not digits.isdecimal() or not limits.whole_number(digits):
        raise InputError(
            "expected one word, or a word and its frequency as a positive whole number"
        )
    if not wanted:
        raise InputError("this word has a frequency, but the first one has none")
    return limits.whole_number(digits)


class WordFiles:
    """The functions that read word lists and boards, for a game in one folder."""

    def __init__(self, folder: Path, budget: limits.Budget) -> None:
        self.folder = folder
        self.budget = budget
        self._read: dict[tuple[Path, int | None], dict[str, int]] = {}
        self._boards: dict[Path, Board] = {}

    def words(self, arguments: Sequence[Value]) -> tuple[str, ...]:
        return tuple(self._list(arguments))

    def frequencies(self, arguments: Sequence[Value]) -> Array:
        frequencies = self._list(arguments)
        return Array(Table(tuple(frequencies)), tuple(frequencies.values()))

    def _list(self, arguments: Sequence[Value]) -> dict[str, int]:
        if not 1 <= len(arguments) <= 2:
            raise InputError("expected the name of a file and, if wanted, the length of its words")
        key = (self._path(arguments[0]), known_integer(arguments[1]) if arguments[1:] else None)
        if key not in self._read:
            self._read[key] = read_words(*key)
        self.budget.spend(len(self._read[key]))
        return self._read[key]

    def _path(self, name: Value) -> Path:
        if not isinstance(name, str):
            raise wrong_kind("the name of a file", name)
        path = Path(name) if isinstance(name, GivenText) else self.folder / name
        # A missing file is the fault of the line that names it.
        if not os.path.exists(path):
            raise InputError(f"there is no file {str(path)!r}")
        return path

    def board(self, arguments: Sequence[Value]) -> Board:
        from cobra.language.boards import read_board

        if len(arguments) != 1:
            raise InputError("expected the name of a CSV file")
        path = self._path(arguments[0])
        if path not in self._boards:
            self._boards[path] = read_board(path)
        board = self._boards[path]
        self.budget.spend(len(board.names) * len(board.attributes))
        return board

    def cells(self, algebra: Algebra, arguments: Sequence[Value]) -> Array:
        names, attributes, values = self.board(arguments)
        columns = algebra.table(attributes)
        return Array(algebra.table(names), tuple(Array(columns, row) for row in values))
