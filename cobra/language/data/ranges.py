"""Cells that hold a range of numbers: `10-14`, `4 to 6`, `(0, 5]`."""

from __future__ import annotations

import re
from collections.abc import Collection
from decimal import Decimal
from itertools import pairwise

from cobra.errors import InputError
from cobra.language.data.numerals import Mark, number
from cobra.language.text import quoted

INTERVAL = re.compile(r"[\[(](-?[\d.]+), (-?[\d.]+)[\])]")
_RANGE = re.compile(r"(-?[\d.,]+) ?(?:-|—|to) ?(-?[\d.,]+)(?P<unit> ?[^\d\s-]+)?")
_MOST_VALUES = 100_000


def overlapping_ranges(texts: Collection[str], mark: Mark) -> dict[str, list[str]]:
    """The numbers in each range, in steps of the column's last decimal.

    Ranges that share no number with another cell, as classes of age do, stay single values.
    """
    found = {
        text: own for text in texts if (own := _RANGE.fullmatch(text) or INTERVAL.fullmatch(text))
    }
    if not found:
        return {}
    ends = {text: found[text].groups()[:2] if text in found else (text, text) for text in texts}
    decimals = [end.partition(mark)[2] for pair in ends.values() for end in pair]
    places = max((len(own) for own in decimals if own.isdecimal()), default=0)
    steps = {}
    for text, pair in ends.items():
        low, high = (number(end, mark) for end in pair)
        if low is not None and high is not None and low <= high:
            start, stop = int(low * 10**places), int(high * 10**places) + 1
            steps[text] = range(start + text.startswith("("), stop - text.endswith(")"))
    spans = sorted(steps.values(), key=lambda span: span.start)
    if all(a.stop <= b.start for a, b in pairwise(spans)):
        return {}
    ranges = {text: span for text, span in steps.items() if text in found and span}
    for text in sorted(text for text in ranges if found[text].lastgroup == "unit"):
        raise InputError(f"ranges such as {quoted(text)} overlap; move their unit to the heading")
    if sum(span.stop - span.start for span in ranges.values()) > _MOST_VALUES:
        raise InputError(f"the ranges hold more than {_MOST_VALUES:,} numbers; round them")
    return {
        text: [f"{Decimal(step).scaleb(-places):f}".replace(".", mark) for step in span]
        for text, span in ranges.items()
    }
