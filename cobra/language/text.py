"""The one place that decodes users' files, however their editor saved them."""

from __future__ import annotations

import codecs
import os
import re
import unicodedata
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

from cobra.errors import InputError, LimitError, Place
from cobra.language import limits

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_PLAIN = {
    **dict.fromkeys("“”„", '"'),
    **dict.fromkeys("‘’‚", "'"),
    **dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " "),
    **dict.fromkeys("\u2212\u2013\u2011", "-"),
    **dict.fromkeys("\u0085\u2028\u2029", "\n"),
    **dict.fromkeys("\ufeff\u200b\u200e\u200f\u2060\u00ad", ""),
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


class Source:
    """A text with its name, to turn offsets into places."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.text = text
        # Places are mostly asked for in order, so counting lines resumes from the last one.
        self._offset, self._line = 0, 1
        self._lines: list[str] = []
        self._start = 0

    def place(self, offset: int) -> Place:
        if offset < self._offset:
            self._offset, self._line, self._start = 0, 1, 0
        self._lines = self._lines or self.text.split("\n")
        self._line += self.text.count("\n", self._offset, offset)
        self._start = max(self._start, self.text.rfind("\n", self._offset, offset) + 1)
        self._offset = offset
        return Place(self.name, self._line, offset - self._start + 1, self._lines[self._line - 1])


def read_text(
    path: str | Path, encoding: str | None = None, most_bytes: int = limits.FILE_BYTES
) -> str:
    """The text of a file, normalised. A file with no text in it is an error."""
    start = Place(str(path))
    text = normalise(decode(read_bytes(path, most_bytes), start, encoding).rstrip("\x1a"))
    if control := _CONTROL.search(text):
        raise InputError(
            "this is a binary file, not text", Source(start.file, text).place(control.start())
        )
    if not text or text.isspace():
        raise InputError("the file is empty", start)
    return text


def read_bytes(path: str | Path, most: int) -> bytes:
    start = Place(str(path))
    try:
        with open(path, "rb") as file:
            check_size(os.fstat(file.fileno()).st_size, start, most)
            data = file.read(most + 1)
    except FileNotFoundError:
        raise InputError("there is no such file", start) from None
    except (OSError, ValueError) as error:
        if isinstance(error, IsADirectoryError):
            raise InputError("this is a directory, not a file", start) from None
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"the file cannot be read: {reason}", start) from None
    check_size(len(data), start, most)
    return data


def check_size(size: int, place: Place, most: int = limits.FILE_BYTES) -> None:
    if size > most:
        raise LimitError(f"the file is past the limit of {most:,} bytes", place)


def decode(data: bytes, start: Place, declared: str | None = None) -> str:
    for encoding in (*filter(None, [declared]), *encodings(data)):
        try:
            return data.decode(encoding)
        except (UnicodeError, LookupError):
            continue
    raise InputError(
        "this is a binary file, or text in an unknown encoding; save it as UTF-8", start
    )


def encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    # Without a mark, UTF-16 shows by the zero half of each Latin letter, space and line break.
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if max(even, odd) > len(data) // 4 and min(even, odd) <= len(data) // 100:
        return ("utf-16-le" if odd > even else "utf-16-be",)
    return ("utf-8", "cp1252")


def normalise(text: str) -> str:
    """Plain line breaks, spaces, quotes and hyphens, and accents in their composed form."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.isascii():
        return text
    # Far faster than `translate`, which looks up every character.
    for fancy, plain in _PLAIN.items():
        text = text.replace(fancy, plain)
    return unicodedata.normalize("NFC", text)


def quoted(text: str) -> str:
    """A user's word inside a message, cut if it is long."""
    return repr(text[:40] + "…" if len(text) > 40 else str(text))


def suggestion(word: str, known: Iterable[str], likeness: float = 0.6) -> str:
    """The end of a message about an unknown name: `; did you mean …?`, or nothing."""
    from difflib import get_close_matches

    spellings = {name[:40].lower(): name for name in islice(known, 20_000)}
    close = get_close_matches(word[:40].lower(), spellings, n=1, cutoff=likeness)
    return f"; did you mean {quoted(spellings[close[0]])}?" if close else ""
