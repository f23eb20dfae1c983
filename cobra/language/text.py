"""The one place that decodes users' files, however their editor saved them."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path

from cobra.errors import Ambiguity, AmbiguityError, InputError, LimitError, Place, warn
from cobra.language import limits

_PLAIN = {
    **dict.fromkeys("“”„", '"'),
    **dict.fromkeys("‘’‚", "'"),
    **dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " "),
    **dict.fromkeys("\u2212\u2013\u2011", "-"),
    **dict.fromkeys("\u0085\u2028\u2029", "\n"),
    **dict.fromkeys("\ufeff\u200b\u200e\u200f\u2060\u00ad", ""),
}
_NO_JAMO = re.compile("[^\u1100-\u11ff]+")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
# An encoding is beyond doubt if it is this many times as likely as any that reads so many bytes
# differently.
_CLEAR_LEAD, _COMPARED = 3, 200_000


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


def read_text(path: str | Path, encoding: str | None = None) -> str:
    return normalise(read_verbatim(path, encoding, may_guess=True))


def read_verbatim(
    path: str | Path,
    encoding: str | None = None,
    most_bytes: int = limits.FILE_BYTES,
    may_guess: bool = False,
) -> str:
    """The text of a file, with plain line breaks. A file with no text in it is an error."""
    start = Place(str(path))
    text = decode(read_bytes(path, most_bytes), start, encoding, may_guess)
    text = _plain_breaks(text.rstrip("\x1a"))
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
        if os.path.isdir(path):
            raise InputError("this is a directory, not a file", start) from None
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"the file cannot be read: {reason}", start) from None
    check_size(len(data), start, most)
    return data


def check_size(size: int, place: Place, most: int = limits.FILE_BYTES) -> None:
    if size > most:
        raise LimitError(f"the file is past the limit of {most:,} bytes", place)


def decode(data: bytes, start: Place, declared: str | None = None, may_guess: bool = True) -> str:
    """`declared` is the encoding of what is not UTF-8. In data, a wrong letter is a wrong result,
    so there the likeliest encoding is not enough."""
    # Loading the detector takes a tenth of a second, which the usual file must not pay.
    try:
        if b"\0" not in data:
            return data.decode("utf-8-sig")
        odd = 0
    except UnicodeDecodeError as error:
        odd = error.start
    encoding = declared or _detected(data[max(odd - 1000, 0) :], start, may_guess)
    try:
        text = data.decode(encoding)
    except (LookupError, ValueError):
        cause = "this is a binary file, or text in an unknown encoding"
        cause = f"this is no text in the encoding {quoted(declared)}" if declared else cause
        raise InputError(f"{cause}; save it as UTF-8, or give -p encoding=", start) from None
    if not declared and not encoding.lower().startswith("utf"):
        warn(f"the file is not UTF-8, and is read as {encoding}; -p encoding= names another", start)
    return text


def _detected(data: bytes, start: Place, may_guess: bool) -> str:
    import chardet

    era = chardet.EncodingEra.MODERN_WEB
    found = chardet.detect_all(data, ignore_threshold=True, encoding_era=era, prefer_superset=True)
    # By the text that they give.
    rivals: dict[str, str] = {}
    for own in found:
        if own["encoding"] and _CLEAR_LEAD * own["confidence"] > found[0]["confidence"]:
            rivals.setdefault(data[:_COMPARED].decode(own["encoding"], "replace"), own["encoding"])
    if len(rivals) > 1 and not may_guess:
        readings = {
            f"It has {_some_letters(text)}, in {name}": {"encoding": name}
            for text, name in islice(rivals.items(), 6)
        }
        cause = "the file is not UTF-8, and has too few letters to show its encoding"
        raise AmbiguityError(Ambiguity(cause, start, readings))
    return found[0]["encoding"] or ""


def _some_letters(text: str) -> str:
    """Out of their order, since they may come from a column that no message is to show."""
    return " ".join(sorted(c for c in set(text) if not c.isascii() and c.isprintable())[:6])


def _plain_breaks(text: str) -> str:
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def normalise(text: str) -> str:
    """Plain line breaks, spaces, quotes and hyphens, and accents in their composed form."""
    text = _plain_breaks(text)
    if text.isascii():
        return text
    # Far faster than `translate`, which looks up every character.
    for fancy, plain in _PLAIN.items():
        text = text.replace(fancy, plain)
    return composed(text)


def composed(text: str) -> str:
    """Unicode's composed form, except that Korean jamo are not joined into syllables."""
    return _NO_JAMO.sub(lambda found: unicodedata.normalize("NFC", found[0]), text)


def quoted(text: str) -> str:
    """A user's word inside a message, cut if it is long."""
    shown = repr(text[:40] + "…" if len(text) > 40 else str(text))
    # Persian is spelled with this.
    return shown.replace("\\u200c", "\u200c")


def listed(texts: Sequence[str], between: str = ", ") -> str:
    """The first few of a user's words, inside a message."""
    return between.join([*map(quoted, texts[:8]), *["…"] * (len(texts) > 8)])


def suggestion(word: str, known: Iterable[str], likeness: float = 0.6) -> str:
    """The end of a message about an unknown name: `; did you mean …?`, or nothing."""
    from difflib import get_close_matches

    spellings = {name[:40].lower(): name for name in islice(known, 20_000)}
    close = get_close_matches(word[:40].lower(), spellings, n=1, cutoff=likeness)
    return f"; did you mean {quoted(spellings[close[0]])}?" if close else ""
