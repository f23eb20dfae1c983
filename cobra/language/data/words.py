"""Word lists: the words of one length, each once, with their frequencies."""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from cobra.errors import InputError, Place, warn
from cobra.language import limits
from cobra.language.data.entries import Entries, Row, entries_of, list_text
from cobra.language.data.letters import Spelling, is_turkish, letters_of
from cobra.language.data.listings import HEADING, Listing, usual_length
from cobra.language.data.request import TableRequest
from cobra.language.text import quoted
from cobra.model.numbers import Number

_WORDFREQ = re.compile(r"wordfreq:([\w-]*)(?::([0-9]{1,7}))?")
_WORDFREQ_LENGTH, _WORDFREQ_WORDS = 5, 10_000


class WordList(NamedTuple):
    words: tuple[str, ...]
    # From the name of their column, or "" for a guess. A game without weights never asks.
    frequencies: Callable[[str], tuple[Number, ...]]
    turkish: bool = False

    @property
    def length(self) -> int:
        return len(letters_of(self.words[0]))


def read_words(
    path: Path,
    length: int = 0,
    column: str = "",
    spelling: Spelling | None = None,
    request: TableRequest | None = None,
) -> WordList:
    """In file order. With no `length`, the words must all have the same."""
    spelling, request = spelling or Spelling(), request or TableRequest()
    text = list_text(path, request)
    is_dotless = is_turkish(text) or (request.earlier and not set("İı").isdisjoint(text))
    if is_dotless and not (spelling.turkish or spelling.dots or spelling.accents):
        spelling = spelling._replace(turkish=True)
        if "I" in text:
            cause = "as in Turkish, I is read as the capital of ı; -p fold=dots reads both as i"
            warn(cause, Place(str(path)))
    # The usual file, of letters and line breaks only, needs no work on each line.
    if text.isascii() and text.replace("\n", "").isalpha() and not (column or spelling.whole):
        words = spelling.of(text).split()
        alike = set(map(len, words)) == {length or len(words[0])}
        if alike and len(set(words)) == len(words) and not HEADING.fullmatch(words[0]):
            return WordList(tuple(words), _equal(len(words)), spelling.turkish)
    listing = Listing(entries_of(path, text, request.earlier), length, request)
    return _listed(listing, length, column, spelling)


def _equal(count: int) -> Callable[[str], tuple[Number, ...]]:
    def frequencies(column: str) -> tuple[Number, ...]:
        if column.lower() not in ("", "none"):
            raise InputError(f"the list has only words, and no column {quoted(column)}")
        return (1,) * count

    return frequencies


class _Entry(NamedTuple):
    word: str
    written: str
    row: Row


def _listed(listing: Listing, length: int, name: str, spelling: Spelling) -> WordList:
    entries, column = listing.entries, listing.word_column(name)
    found = [_Entry(spelling.of(cell), cell, row) for cell, row in listing.words(column)]
    if not found:
        raise InputError("the file has no words", listing.start)
    kept = _of_length(entries, found, length)
    words = tuple(dict.fromkeys(entry.word for entry in kept))
    if len(words) < len(kept):
        _say_repeats(entries, kept, len(kept) - len(words))

    def frequencies(name: str) -> tuple[Number, ...]:
        counts = listing.frequency_column(column, name)
        if counts is None:
            return (1,) * len(words)
        values = listing.frequencies(counts, [entry.row for entry in kept])
        if kept[-1].word == "total" and len(kept) > 2 and 2 * values[-1] == sum(values):
            cause = "this looks like the sum of the others; if it is a word, move it up"
            raise InputError(cause, entries.place(kept[-1].row, kept[-1].written))
        if not any(values):
            raise InputError("every frequency is 0; -p frequency=none ignores them", listing.start)
        sums: dict[str, Number] = dict.fromkeys(words, 0)
        for entry, value in zip(kept, values, strict=True):
            sums[entry.word] += value
        if all(isinstance(value, int) and value <= limits.TERM_VALUE for value in sums.values()):
            return tuple(sums.values())
        # As decimals, they are not bound by the range of a formula.
        return tuple(map(Fraction, sums.values()))

    return WordList(words, frequencies, spelling.turkish)


def _of_length(entries: Entries, found: list[_Entry], length: int) -> list[_Entry]:
    wanted = length or usual_length([entry.word for entry in found])
    kept = [entry for entry in found if len(letters_of(entry.word)) == wanted]
    if len(kept) == len(found):
        return kept
    odd = next(entry for entry in found if len(letters_of(entry.word)) != wanted)
    place = entries.place(odd.row, odd.written)
    has = f"{quoted(odd.word)} has {len(letters_of(odd.word))} letters"
    if not kept:
        raise InputError(f"{has}, and no word in the file has {wanted}", place)
    if not length:
        cause = f"{has}, but most words have {wanted}; -p length={wanted} takes only those"
        raise InputError(cause + "; if it is a title, put # before it" * (odd is found[0]), place)
    # A system's dictionary follows each noun with its possessive.
    stems = {entry.word for entry in found}
    plain = [e for e in kept if not (e.word.endswith("'s") and e.word[:-2] in stems)] or kept
    which = f"do not have {wanted} letters" + " or are possessives" * (len(plain) < len(kept))
    skipped = f"{len(found) - len(plain):,} of {len(found):,} words"
    warn(f"skipped {skipped}, which {which} (-p length=), such as {quoted(odd.word)}", place)
    return plain


def _say_repeats(entries: Entries, kept: list[_Entry], count: int) -> None:
    first: dict[str, _Entry] = {}
    again = next(entry for entry in kept if first.setdefault(entry.word, entry) is not entry)
    more = f", and so do {count - 1:,} more repeats" * (count > 1)
    cause = f"{quoted(again.word)} is repeated; it counts once{more}"
    warn(cause, entries.place(again.row, again.written))


def is_wordfreq(name: str) -> bool:
    return name.startswith("wordfreq:")


def wordfreq_words(name: str, length: int, spelling: Spelling, earlier: bool) -> WordList:
    """`wordfreq:de` or `wordfreq:de:3000`: the commonest words of a language."""
    request = _WORDFREQ.fullmatch(name)
    if request is None:
        raise InputError(f"expected wordfreq:LANGUAGE or wordfreq:LANGUAGE:N, not {quoted(name)}")
    length, most = length or _WORDFREQ_LENGTH, int(request[2] or _WORDFREQ_WORDS)
    counts: dict[str, int] = {}
    for token, share in _wordfreq_shares(request[1]).items():
        # wordfreq writes ß as ss, so such a German word has neither sure letters nor length.
        is_unsure = request[1].lower() == "de" and "ss" in token and not earlier
        word = spelling.of(token) if len(token) >= length and not is_unsure else ""
        letters = letters_of(word)
        wanted = len(letters) == length and (word in counts or len(counts) < most)
        if wanted and all(letter[0].isalpha() for letter in letters):
            counts[word] = counts.get(word, 0) + max(round(share * 1e9), 1)
    if not counts:
        raise InputError(f"{name} has no words of {length} letters")
    equal = _equal(len(counts))
    return WordList(tuple(counts), lambda own: equal(own) if own else tuple(counts.values()))


def _wordfreq_shares(language: str) -> dict[str, float]:
    """The commonest first."""
    try:
        import wordfreq
    except ImportError:
        raise InputError(
            "the words of a language need wordfreq: pip install 'cobra-games[words]'; or give a "
            "file of words with -p answers=FILE"
        ) from None
    languages = sorted(wordfreq.available_languages())
    if language.lower() not in languages:
        raise InputError(f"wordfreq has no language {quoted(language)}: {', '.join(languages)}")
    return dict(wordfreq.get_frequency_dict(language.lower()))
