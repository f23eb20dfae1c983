"""Which column of a word list holds the words, and which their frequencies."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

from cobra.errors import Ambiguity, AmbiguityError, InputError, Place, warn
from cobra.language.data.entries import Entries, Row, loose_words
from cobra.language.data.letters import fold, letters_of
from cobra.language.data.numerals import decimal_mark, is_number, mark_guess, number, usual_mark
from cobra.language.data.request import TableRequest
from cobra.language.text import quoted, suggestion
from cobra.model.numbers import Number

HEADING = re.compile(r"(word|answer|solution|name|wordlist|list|lemma)s?|guess(es)?|.*:")
_OTHER_HEADING = re.compile(r"allowed|valid|accepted|rank|count|frequency|freq")
_FREQUENCY = re.compile(r"freq|count|occur|weight|prob|prior|share|hits|^[pfn]$")
_NO_FREQUENCY = re.compile(r"rank|index|position|order|length|year|date|^(id|no\.?|nr|day|len|)$")
_MOST_TITLES = 4


def usual_length(words: Sequence[str]) -> int:
    lengths = Counter(len(letters_of(word)) for word in words)
    return lengths.most_common(1)[0][0] if lengths else 0


class Listing:
    """The rows of a word list below its titles, with what its columns seem to be."""

    def __init__(self, entries: Entries, length: int, request: TableRequest) -> None:
        self.entries, self.request = entries, request
        self.start, titles = Place(entries.file), 0
        most = min(_MOST_TITLES, len(entries.rows) - 1) if entries.headings is None else 0
        while titles < most and self._is_title(titles, length):
            titles += 1
        self.rows = entries.rows[titles:]
        if not self.rows:
            raise InputError("the file has no words", self.start)
        self.width = max(len(row.cells) for row in self.rows)
        above = entries.headings or (entries.rows[titles - 1].cells if titles else [])
        self.headings = [fold(cell) for cell in above] if len(above) == self.width else []
        if titles > bool(self.headings):
            warn(f"what is above line {self.rows[0].line} is taken for a title", self.start)

    def _is_title(self, place: int, length: int) -> bool:
        """Only what cannot be an entry is one: a misspelt first word must stay an error."""
        row, *rest = self.entries.rows[place : place + 100]
        cells = [cell for own in rest for cell in own.cells if cell]
        length = length or usual_length([cell for cell in cells if not is_number(cell)] or cells)
        words = [fold(w) for cell in row.cells for w in loose_words(cell) if not is_number(w)]
        known = [w for w in words if HEADING.fullmatch(w) or _OTHER_HEADING.fullmatch(w)]
        misfits = [word for word in words if len(letters_of(word)) != length]
        if _has_number(row.cells):
            return not place and any(map(HEADING.fullmatch, known)) and misfits == words
        if _has_number(rest[-1].cells) and not all(map(is_number, rest[-1].cells)):
            return bool(known) or (len(words) > 1 and (not place or misfits == words))
        if misfits and len(words) > 1:
            return misfits == words or len(rest[0].cells) == 1 or bool(set(known) & set(misfits))
        if place or known != words or not any(map(HEADING.fullmatch, words)):
            return False
        if not misfits and self.request.headings is None:
            readings = {"It is a heading": {"headings": "yes"}, "It is a word": {"headings": "no"}}
            self._ask(f"{quoted(words[0])} may be a heading", readings)
        return bool(misfits) or self.request.headings != 0

    def _ask(self, cause: str, readings: dict[str, dict[str, str]]) -> None:
        if not self.request.earlier:
            raise AmbiguityError(Ambiguity(cause, self.start, readings))

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] if column < len(row.cells) else "" for row in self.rows]

    @cached_property
    def numeric(self) -> list[int]:
        """The columns that are mostly numbers."""
        filled: Counter[int] = Counter()
        for row in self.rows[:1000] + self.rows[-1000:]:
            for column, cell in enumerate(row.cells):
                if cell:
                    filled[column] += 1 if is_number(cell) else -1
        return sorted(column for column, lead in filled.items() if lead >= 0)

    def title(self, column: int) -> str:
        return self.headings[column] if self.headings and self.headings[column] else str(column + 1)

    def named(self, name: str) -> int:
        if fold(name) in self.headings:
            return self.headings.index(fold(name))
        if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= self.width:
            return int(name) - 1
        has = ", ".join(map(self.title, range(min(self.width, 20))))
        cause = f"the list has no column {quoted(name)}; it has {has}"
        raise InputError(cause + suggestion(name, self.headings), self.start)

    def word_column(self, name: str) -> int | None:
        """None where every cell is a word."""
        if name:
            return self.named(name)
        texts = [column for column in range(self.width) if column not in self.numeric]
        texts = [column for column in texts if not self.headings or any(self.cells(column))]
        if self.width == 1 or not (self.headings or self._has_columns(texts)):
            if self.width <= 4 and 1 < len(self.rows) < len(self.words(None)):
                warn("every column is read as words; -p column=1 takes only the first", self.start)
            return None
        choices = texts or [c for c in range(self.width) if not self._is_ranking(c)] or [0]
        likeness = {column: self._likeness(column) for column in choices}
        best = [column for column in choices if likeness[column] == max(likeness.values())]
        if len(best) > 1:
            readings = {
                f"Those like {quoted(self.cells(c)[0])}": {"column": self.title(c)}
                for c in best[:8]
            }
            self._ask("several columns may hold the words (of guesses: -p guess_column=)", readings)
        return best[0]

    def _has_columns(self, texts: list[int]) -> bool:
        """Whether the cells of a row differ in kind, as they do not in `10007, 10009`."""
        if texts and self.numeric:
            return any(any(self.cells(column)) for column in texts)
        lengths = {len(letters_of(cell)) for row in self.rows for cell in row.cells if cell}
        even = all(len(row.cells) == self.width for row in self.rows) and len(self.rows) > 2
        if not texts:
            return len(lengths) > 1
        return even and len({usual_length(self.cells(column)) for column in texts[:20]}) > 1

    def _likeness(self, column: int) -> tuple[int, int]:
        """Words are under a fitting heading; or else they, unlike dates and tags, are letters."""
        cells = {cell for cell in self.cells(column) if cell}
        plain = 2 * sum(map(str.isalpha, cells)) > len(cells)
        return bool(HEADING.fullmatch(self.title(column))), plain

    def words(self, column: int | None) -> list[tuple[str, Row]]:
        if column is None:
            return [(w, row) for row in self.rows for cell in row.cells for w in loose_words(cell)]
        return [
            (cell, row) for cell, row in zip(self.cells(column), self.rows, strict=True) if cell
        ]

    def frequency_column(self, words: int | None, name: str) -> int | None:
        if name:
            return None if name.lower() == "none" else self.named(name)
        if words is None:
            return None
        numeric = [column for column in self.numeric if column != words]
        counts = [column for column in numeric if not self._is_ranking(column)]
        if not counts:
            if numeric:
                title = self.title(numeric[0])
                cause = f"column {quoted(title)} holds no frequencies, so all words weigh the same"
                warn(f"{cause}; -p frequency={title} takes it for them", self.start)
            return None
        known = [column for column in counts if _FREQUENCY.search(self.title(column))]
        if len(known) != 1 and any(len(set(self.cells(column))) > 1 for column in counts):
            readings = {"All words weigh the same": {"frequency": "none"}}
            for column in (known or counts)[:8]:
                meaning = f"Numbers such as {quoted(self.cells(column)[0])} are frequencies"
                readings[meaning] = {"frequency": self.title(column)}
            self._ask("no heading says which numbers are frequencies, if any", readings)
        return (known or counts)[0]

    def _is_ranking(self, column: int) -> bool:
        """Ranks, row numbers and the like, by their heading or because they count up."""
        if self.headings and _NO_FREQUENCY.search(self.headings[column]):
            return True
        if _FREQUENCY.search(self.title(column)):
            return False
        values = [number(cell) for cell in self.cells(column)]
        ranks = [value for value in values if isinstance(value, int)]
        if len(ranks) < max(len(values), 2):
            return False
        rising = all(a < b for a, b in pairwise(ranks))
        shuffled = len(ranks) > 3 and sorted(ranks) == list(range(1, len(ranks) + 1))
        counting = ranks[:3] in ([0, 1, 2], [1, 2, 3]) or (column == 0 and ranks[0] <= 1)
        return shuffled or (rising and (counting or (self.request.earlier and len(ranks) >= 8)))

    def frequencies(self, column: int, rows: Sequence[Row]) -> list[Number]:
        cells = [row.cells[column] if column < len(row.cells) else "" for row in rows]
        mark = decimal_mark(cells, usual_mark(self.entries.separator))
        if guess := mark_guess(cells, mark):
            warn(f"the frequency {guess}", self.start)
        widths = Counter(len(row.cells) for row in self.rows)
        usual, values = len(self.headings) or widths.most_common(1)[0][0], []
        for cell, row in zip(cells, rows, strict=True):
            value = number(cell, mark)
            if value is None or value < 0:
                cause = f"a frequency is a number of at least 0, not {quoted(cell)}"
                if not cell:
                    cause = "this word has no frequency, but others have"
                raise InputError(cause, self.entries.place(row, cell or row.cells[0]))
            if len(row.cells) > usual:
                cause = "this row has more cells than most; is a comma in a number not quoted?"
                raise InputError(cause, self.entries.place(row, row.cells[-1]))
            values.append(value)
        return values


def _has_number(cells: list[str]) -> bool:
    return len(cells) > 1 and any(map(is_number, cells))
