"""What the cells of a column mean: numbers, yes and no, unknown and several values."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from cobra.errors import InputError
from cobra.language.data.letters import fold
from cobra.language.data.numerals import Mark, decimal_mark, number
from cobra.language.data.ranges import INTERVAL, is_range, overlapping_ranges
from cobra.language.data.request import TableRequest
from cobra.language.data.sheet import Codes
from cobra.language.text import quoted
from cobra.language.values import ANSWERS
from cobra.model.numbers import Number

_FORMULA_ERRORS = ("#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!", "#spill!")
YES = frozenset(("yes", "y", "true", "x", "1", "✓", "✔"))
NO = frozenset(("no", "n", "false", "0", "✗", "✘"))
UNKNOWN = frozenset(
    ("?", "??", "???", "na", "n/a", "n.a", "<na>", "nan", "null", "unknown", *_FORMULA_ERRORS)
)
BLANK = "none"
_TICKS = frozenset(("x", "✓", "✔"))
# Between two opposites, each of these words stands for either.
_EITHER = frozenset(
    {"variable", "var", "v", "d", "varies", "either", "both", "sometimes", "maybe"}
    | {"usually", "mostly", "often", "occasionally", "rarely", "seldom"}
    | {"±", "+/-", "-/+", "nd", "n.d", "nt", "tbd", "not tested", "untested", "not determined"}
)
_OPPOSITES = "yes/no y/n true/false 1/0 ✓/✗ +/- positive/negative pos/neg present/absent pass/fail"
OPPOSITES = [pair.split("/") for pair in _OPPOSITES.split()]
# A column with more different numbers than this holds measurements.
_MOST_STATES = 12
_MARKS: dict[str, Mark] = {"point": ".", "comma": ","}
_BRACKETED = re.compile(r"\[([^][]+)\]|\{([^{}]+)\}|\((\d+(?: \d+)+)\)")
_LIST = re.compile(r"\s*[,;|]\s*")
_BETWEEN_NUMERALS = re.compile(r"\s*[;|/]\s*|, | or ")
_ALTERNATIVES = re.compile(r"\s*/\s*| or ", re.IGNORECASE)


def plain(cell: str) -> str:
    """A stray full stop or a wide letter must not make a value of its own."""
    text = fold(cell if cell.isascii() else unicodedata.normalize("NFKC", cell))
    return text.removesuffix(".")


@dataclass(eq=False)
class Column:
    """The different cells of a column, and which of them each row has."""

    heading: str
    texts: list[str]
    codes: Codes

    @classmethod
    def of(cls, heading: str, texts: Sequence[str], cells: Codes) -> Column:
        used, first, codes = np.unique(cells, return_index=True, return_inverse=True)
        order = np.argsort(first)
        places = np.argsort(order).astype(np.min_scalar_type(len(used)))
        return cls(heading, [texts[code] for code in used[order].tolist()], places[codes])

    @cached_property
    def is_distinct(self) -> bool:
        return len(self.texts) == len(self.codes)


@dataclass
class ColumnValues:
    """What a test of a column may tell."""

    labels: tuple[str, ...]
    # For each different cell, the positions in `labels` that it may give.
    options: list[tuple[int, ...]]
    # How many of the first labels are in rising order, as numbers are.
    ordered: int = 0
    is_measured: bool = False
    # The cells whose value is not known.
    unknown: list[int] = field(default_factory=list)
    # The pairs of cells that are written differently, and read alike.
    twins: list[tuple[int, int]] = field(default_factory=list)

    def with_unknown_as_value(self) -> ColumnValues:
        labels = tuple(dict.fromkeys((*self.labels, "?")))
        options = list(self.options)
        for cell in self.unknown:
            options[cell] = (labels.index("?"),)
        ordered = self.ordered if self.is_measured else 0
        return replace(self, labels=labels, options=options, ordered=ordered, unknown=[])


def as_written(column: Column) -> ColumnValues:
    labels = [text or BLANK for text in column.texts]
    if len(set(labels)) < len(labels):
        labels = [text or "(empty)" for text in column.texts]
    return ColumnValues(tuple(labels), [(place,) for place in range(len(labels))])


def in_order(column: Column, order: Sequence[str]) -> ColumnValues:
    """Of a frame's ordered categories."""
    places = {text: n for n, text in enumerate(filter(set(column.texts).__contains__, order))}
    every = tuple(places.values()) or (0,)
    options = [(places[text],) if text in places else every for text in column.texts]
    unknown = [cell for cell, text in enumerate(column.texts) if text not in places]
    return ColumnValues(tuple(places) or ("?",), options, len(places), unknown=unknown)


class CellReader:
    """Reads the columns of one table, which often share their cells."""

    def __init__(self, usual: Mark, request: TableRequest) -> None:
        self.usual, self.request = usual, request
        self._keys: dict[Mark, dict[str, Number | str]] = {".": {}, ",": {}}

    def mark(self, texts: Sequence[str]) -> Mark:
        return _MARKS.get(self.request.decimal) or decimal_mark(texts, self.usual)

    def _key(self, text: str, mark: Mark) -> Number | str:
        """Equal for cells that mean the same."""
        known = self._keys[mark]
        if text not in known:
            value = number(plain(text), mark)
            known[text] = plain(text) or text if value is None else value
        return known[text]

    def _stated(self, column: Column) -> set[str]:
        keys = {self._key(text, self.usual) for text in column.texts}
        return set(map(str, keys - UNKNOWN - {""}))

    def has_gaps(self, column: Column) -> bool:
        """Whether it has empty cells of unclear meaning. Beside ticks they can only mean no."""
        if "" not in column.texts or self.request.empty:
            return False
        stated = self._stated(column)
        return len(stated) > 1 or not stated <= YES

    def _is_empty_absent(self, column: Column) -> bool:
        stated = self._stated(column)
        if self.request.empty == "unknown":
            return len(stated) == 1 and stated <= _TICKS
        if self.request.earlier and not self.request.empty:
            return len(stated) == 1 and not stated & NO
        return bool(stated)

    def values(self, column: Column, split: bool = True) -> ColumnValues:
        texts, mark = column.texts, self.mark(column.texts)
        keys = [self._key(text, mark) for text in texts]
        alone = set(keys)
        unknown = UNKNOWN if "" in alone and self._is_empty_absent(column) else UNKNOWN | {""}
        parts: list[Sequence[str]] = []
        for text, key in zip(texts, keys, strict=True):
            if key in unknown:
                parts.append(())
            elif not text and BLANK in alone:
                parts.append((texts[keys.index(BLANK)],))
            else:
                is_open = split and isinstance(key, str)
                parts.append(self._parts(text, mark, alone) if is_open else (text,))
        if split and not self.request.earlier:
            ranges = overlapping_ranges({part for own in parts for part in own}, mark)
            parts = [[v for part in own for v in ranges.get(part, (part,))] for own in parts]
        first: dict[Number | str, int] = {}
        twins = [
            (first.setdefault(key, cell), cell) for cell, key in enumerate(keys) if parts[cell]
        ]
        return replace(self._labelled(parts, mark), twins=[(a, b) for a, b in twins if a != b])

    def _parts(self, text: str, mark: Mark, keys: set[Number | str]) -> Sequence[str]:
        if not self.request.earlier and (
            parts := self._numerals(text, mark, keys) or _enclosed(text) or _either(text, keys)
        ):
            return parts
        listed = [part for part in _LIST.split(text) if part]
        if len(listed) > 1:
            return listed
        # `km/h` and `3 or more` are single values.
        listed = _ALTERNATIVES.split(text)
        return listed if all(self._key(part, mark) in keys for part in listed) else (text,)

    def _numerals(self, text: str, mark: Mark, keys: set[Number | str]) -> Sequence[str]:
        """The parts of a cell whose commas lie within numbers, as in `0,5-2` or `1,000|2,000`."""
        if not re.search(r"\d,\d", text):
            return ()
        parts = _BETWEEN_NUMERALS.split(text.strip("[]{}"))
        if len(parts) == 1 and text[0] in "[{":
            return ()
        if not all(is_range(part, mark) or number(part, mark) is not None for part in parts):
            return ()
        decimals = (key for key in keys if not isinstance(key, str) and key.denominator > 1)
        if mark != self.usual and not self.request.decimal and not any(decimals):
            raise InputError(f"{quoted(text)} may be a list; say -p decimal=comma or point")
        return parts

    def _labelled(self, parts: list[Sequence[str]], mark: Mark) -> ColumnValues:
        spelled: dict[Number | str, str] = {}
        for part in (part for own in parts for part in own):
            spelled.setdefault(self._key(part, mark), part)
        numbers = [key for key in spelled if not isinstance(key, str)]
        words = [key for key in spelled if isinstance(key, str)]
        is_fine = len(numbers) > _MOST_STATES or any(n.denominator > 1 for n in numbers)
        is_measured = is_fine and len(numbers) > max(len(words), 1) and not self.request.earlier
        ordered = len(numbers) if is_measured or not words else 0
        if words and self._are_answers(set(map(str, spelled))):
            labels: tuple[str, ...] = ANSWERS
            position = {key: int(str(key) in YES) for key in spelled}
        else:
            keys = [*sorted(numbers, key=_size), *words] if ordered else list(spelled)
            labels = tuple(spelled[key] or BLANK for key in keys) or ("?",)
            position = {key: place for place, key in enumerate(keys)}
        every = tuple(range(len(labels)))
        options = [
            tuple(sorted({position[self._key(part, mark)] for part in own})) or every
            for own in parts
        ]
        unknown = [place for place, own in enumerate(parts) if not own]
        return ColumnValues(labels, options, ordered, is_measured, unknown)

    def _are_answers(self, words: set[str]) -> bool:
        # With x beside y or 0, they are sexes, axes or the marks of a game. Beside ✓ it is a cross.
        if "x" in words and words & ({"y", "0"} if self.request.earlier else {"y", "0", "✓", "✔"}):
            return False
        return words <= YES | NO | {""} or (bool(words & YES) and words <= YES | {"", "-"})


def _size(value: Number) -> tuple[int, Number]:
    """Comparing fractions is slow, so whole numbers do it where they can tell them apart."""
    return (value.numerator << 40) // value.denominator, value


def _enclosed(text: str) -> Sequence[str]:
    """The values in `[a, b]`, `{0 1}`, `{01}` or `(0 1)`. An interval such as `(0, 5]` is one."""
    found = _BRACKETED.fullmatch(text)
    if found is None:
        return (text,) if INTERVAL.fullmatch(text) else ()
    inside = found[found.lastindex or 0].strip()
    if found[1] or _LIST.search(inside):
        return [part for own in _LIST.split(inside) if (part := own.strip("'\""))]
    return list(inside) if inside.isdecimal() else inside.split()


def _either(text: str, keys: set[Number | str]) -> Sequence[str]:
    if plain(text) not in _EITHER:
        return ()
    others = set(map(str, keys)) - _EITHER - UNKNOWN - {""}
    return next((pair for pair in OPPOSITES if others and others <= set(pair)), ())
