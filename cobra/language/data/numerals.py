"""Numbers as spreadsheets write them: `1.50`, `1,5`, `30%`, `1 234`, `2e-06`."""

from __future__ import annotations

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Literal

from cobra.model.numbers import Number

Mark = Literal[".", ","]
# A longer numeral is a code, and its value would be slow to compute with.
_LONGEST = 60


def _numeral(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?:[ '{other}][0-9]{{3}})+"
    return re.compile(
        rf"(?P<sign>[-+]?)[$€£]? ?(?=[{mark}]?[0-9])(?P<whole>{grouped}|[0-9]*)"
        rf"(?:[{mark}](?P<part>[0-9]*))?(?:[eE](?P<power>[-+]?[0-9]{{1,3}}))? ?(?P<unit>[%$€£]?)"
    )


_NUMERALS = {".": _numeral(".", ","), ",": _numeral(",", ".")}


def number(text: str, mark: Mark = ".") -> Number | None:
    """The exact value, where `mark` comes before the decimals; None if this is no number."""
    if len(text) > _LONGEST:
        return None
    if text.isdecimal():
        return int(text)
    found = _NUMERALS[mark].fullmatch(text)
    if found is None:
        return None
    part = found["part"] or ""
    digits = int(found["sign"] + re.sub(r"\D", "", found["whole"]) + part)
    power = int(found["power"] or 0) - len(part) - 2 * (found["unit"] == "%")
    if power >= 0:
        return digits * int(10**power)
    value = Fraction(digits, 10**-power)
    return value.numerator if value.denominator == 1 else value


def is_number(text: str) -> bool:
    return number(text) is not None or ("," in text and number(text, ",") is not None)


def decimal_mark(texts: Iterable[str], usual: Mark = ".") -> Mark:
    """The mark with which more of the texts are numbers. `usual` decides what `1,234` is."""
    marked = (text for text in texts if "," in text or (usual == "," and "." in text))
    # The ends of a range count too.
    with_comma = [end for text in marked for end in re.split(r"(?<=\d) ?(?:-|to) ?", text)]
    lead = sum((number(t, ",") is None) - (number(t, ".") is None) for t in with_comma)
    return usual if not lead else "." if lead > 0 else ","


def mark_guess(texts: Iterable[str], mark: Mark) -> str | None:
    """In words, how a number such as `1,234` is read, which is another with the other mark."""
    for text in texts:
        is_marked = "," in text or (mark == "," and "." in text)
        if is_marked and len({number(text, "."), number(text, ",")} - {None}) == 2:
            return f"{text!r} is read with a mark for {'decimals' if mark in text else 'thousands'}"
    return None


def usual_mark(separator: str | None) -> Mark:
    """Spreadsheets separate by semicolons where the comma is decimal."""
    return "," if separator == ";" else "."
