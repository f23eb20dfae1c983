"""Cells that hold a range of numbers: `10-14`, `4 to 6`, `(0, 5]`."""

from __future__ import annotations

import re
from collections.abc import Collection
from decimal import Decimal

from cobra.errors import InputError
from cobra.language.data.numerals import Mark, number
from cobra.language.text import quoted

INTERVAL = re.compile(r"[\[(](-?[\d.]+), (-?[\d.]+)[\])]")
_END, _TO, _UNIT = r"(-?[\d.,]{0,60}\d)", r" ?(?:-|—|to|\.\.) ?", r"(?P<unit> ?[^\d\s()-]+)?"
_RANGE = re.compile(f"{_END}{_TO}{_END}")
# These do not say which numbers they hold, so they may only be classes that overlap no other.
_LOOSE = re.compile(
    rf"(?:\({_END}-\) ?)?{_END}{_UNIT}{_TO}{_END}(?: ?\(-{_END}\))?(?(unit)(?P=unit)| ?[^\d\s-]*)"
)
_ONE_SIDED = re.compile(rf"(?P<sign>[<>]=?|[≤≥])? ?{_END}(?(sign){_UNIT}|(?:\+| or more| or less))")
_AROUND = re.compile(rf"{_END} ?(?:±|\+/?-) ?{_END}{_UNIT}")
_SINGLE = re.compile(_END + _UNIT)
_SIGN = re.compile(r"[-—+±<>≤≥(\[]|to|or|\.\.")
_MOST_VALUES = 100_000
_FAR = 10**200


def is_range(text: str, mark: Mark) -> bool:
    found = _RANGE.fullmatch(text)
    return found is not None and bool(_span(found, mark, 10**6))


def overlapping_ranges(texts: Collection[str], mark: Mark) -> dict[str, list[str]]:
    """The numbers in each range, in steps of the column's last decimal.

    Ranges that share no number with another cell, as classes of age do, stay single values.
    """
    # Several cells such as `1+` and `2+` are grades.
    is_graded = sum(text.endswith("+") for text in texts) > 1
    forms = _ONE_SIDED, _AROUND, _LOOSE, INTERVAL, _RANGE  # the last that fits counts
    matches = (form.fullmatch(text) for text in filter(_SIGN.search, texts) for form in forms)
    found = {own[0]: own for own in matches if own and not (is_graded and own[0][-1] == "+")}
    if not found:
        return {}
    single = (_SINGLE.fullmatch(text) for text in texts if text not in found)
    cells = {own[0]: own for own in single if own} | found
    places = max(map(len, re.findall(rf"\d[{mark}](\d+)", " ".join(cells))), default=0)
    spans = {text: _span(own, mark, 10**places) for text, own in cells.items()}
    overlapping = _overlapping(spans)
    for text in sorted(overlapping.intersection(found)):
        if found[text].re not in (_RANGE, INTERVAL):
            raise InputError(
                f"{quoted(text)} overlaps another cell; write it like 10-14, with no unit"
            )
    ranges = {t: spans[t] for t in found if found[t].re in (_RANGE, INTERVAL) and spans[t]}
    if not overlapping.intersection(ranges):
        return {}
    if sum(span.stop - span.start for span in ranges.values()) > _MOST_VALUES:
        raise InputError(f"the ranges hold more than {_MOST_VALUES:,} numbers; round them")
    return {
        text: [f"{Decimal(step).scaleb(-places):f}".replace(".", mark) for step in span]
        for text, span in ranges.items()
    }


def _span(found: re.Match[str], mark: Mark, scale: int) -> range:
    """In steps of 1 / scale. It is empty if the ends are no numbers, or in the wrong order."""
    text, values = found[0], [number(own, mark) for own in found.groups("") if own[-1:].isdigit()]
    ends = [int(value * scale) for value in values if value is not None]
    if len(ends) < len(values):
        return range(0)
    if found.re is _AROUND:
        return range(ends[0] - ends[1], ends[0] + ends[1] + 1)
    if found.re is _ONE_SIDED and (text[0] in "<≤" or text.endswith("less")):
        return range(-_FAR, ends[0] + (found["sign"] != "<"))
    if found.re is _ONE_SIDED:
        return range(ends[0] + (found["sign"] == ">"), _FAR)
    is_interval = found.re is INTERVAL
    return range(
        ends[0] + (is_interval and text[0] == "("), ends[-1] + 1 - (is_interval and text[-1] == ")")
    )


def _overlapping(spans: dict[str, range]) -> set[str]:
    found, reaching = set[str](), ""
    for text in sorted(filter(spans.__getitem__, spans), key=lambda text: spans[text].start):
        if reaching and spans[text].start < spans[reaching].stop:
            found |= {text, reaching}
        if not reaching or spans[text].stop > spans[reaching].stop:
            reaching = text
    return found
