"""Letters as a reader of their script sees them, and the forms in which words are compared."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from cobra.errors import InputError
from cobra.language.text import composed, quoted

# No mark, and no alphabetic code point, below these joins its neighbour.
_FIRST_MARK, _FIRST_JOINING_LETTER = "\u0300", "\u0900"
# The accents of Latin, Greek and Cyrillic, and the vowel points of Hebrew and Arabic. The marks
# of Indian scripts are no accents.
_ACCENT = re.compile("[\u0300-\u036f\u0591-\u05bd\u05bf-\u05c7\u064b-\u065f\u0670]")
_STROKES = str.maketrans("øłđħı", "oldhi")
_HEBREW_FINALS = str.maketrans("ךםןףץ", "כמנפצ")
_LAST_SIGMA = re.compile(r"(?<=\w)σ\b")
_JAMO = re.compile("[\u1100-\u11ff]")
_FOLDS = ("accents", "finals", "dots")


def fold(text: str) -> str:
    """The form in which names are compared. `casefold` would make two letters of ß."""
    if text.isascii():
        return text.lower()
    return composed(text.replace("İ", "i").lower()).replace("ς", "σ")


def is_turkish(text: str) -> bool:
    """A third of Turkish's i and ı are ı, so a few stray words do not make a list Turkish."""
    return 10 * (text.count("İ") + text.count("ı")) > text.count("i") + text.count("I")


class Word(str):
    """A word in which several characters may make one letter."""

    letters: tuple[str, ...]


class Spelling(NamedTuple):
    """Which differences between words do not count, besides letter case."""

    accents: bool = False
    finals: bool = False
    # Whether ı is read as i.
    dots: bool = False
    # Whether I is the capital of ı.
    turkish: bool = False
    # Strings that are one letter each, and are never folded, between commas.
    whole: str = ""

    @classmethod
    def named(cls, names: str) -> Spelling:
        chosen = names.lower().replace(",", " ").split()
        for name in chosen:
            if name not in _FOLDS:
                raise InputError(f"fold takes {', '.join(_FOLDS)} or several, not {quoted(name)}")
        return cls("accents" in chosen, "finals" in chosen, "dots" in chosen)

    def of(self, text: str) -> str:
        text = fold(text.replace("I", "ı") if self.turkish else text)
        if not self.whole:
            return self._folded(text)
        whole = sorted(re.findall(r"[^\s,]+", fold(self.whole)), key=len, reverse=True)
        pieces = re.split(f"({'|'.join(map(re.escape, whole))})", text)
        parts = [[own] if own in whole else letters_of(self._folded(own)) for own in pieces]
        letters = tuple(letter for part in parts for letter in part)
        word = Word("".join(letters))
        word.letters = letters
        return word

    def _folded(self, text: str) -> str:
        if text.isascii():
            return text
        if self.accents and not _JAMO.search(text):
            bare = _ACCENT.sub("", unicodedata.normalize("NFD", text))
            text = unicodedata.normalize("NFC", bare).translate(_STROKES)
        if self.finals:
            text = text.translate(_HEBREW_FINALS)
        if self.dots:
            text = text.replace("ı", "i")
        return _LAST_SIGMA.sub("ς", text)


def letters_of(text: str) -> Sequence[str]:
    """Unicode's grapheme clusters; the text itself where those are its code points.

    Greek's two sigmas are one letter, as they have one capital.
    """
    if isinstance(text, Word):
        return text.letters
    if text.isascii() or _JAMO.search(text):
        return text
    text = text.replace("ς", "σ")
    if max(text) < (_FIRST_JOINING_LETTER if text.isalpha() else _FIRST_MARK):
        return text
    from wcwidth import iter_graphemes

    return tuple(iter_graphemes(text))
