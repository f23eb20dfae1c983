"""Values for a game's `PARAM`s that come from outside its file."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction

from cobra.errors import InputError, SeveralValuesError
from cobra.language import limits
from cobra.language.text import quoted, suggestion
from cobra.language.values import GivenText

Setting = int | bool | str | float | Fraction
_DECIMAL = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_TRUTHS = {
    **dict.fromkeys(("true", "yes", "on", "1"), True),
    **dict.fromkeys(("false", "no", "off", "0"), False),
}


def check_names(given: Mapping[str, Setting], declared: list[str], game: str) -> None:
    for name in given:
        if name not in declared:
            has = f"its parameters are {', '.join(declared)}" if declared else "it has none"
            hint = suggestion(name, declared)
            raise InputError(f"{game} has no parameter {quoted(name)}: {has}{hint}")


def convert(name: str, given: Setting, default: Setting) -> Setting:
    """The given value, as the type of the default. A decimal may replace a whole number."""
    text = str(given).strip()
    if isinstance(default, str):
        return GivenText(given)
    if values := _several(name, text, default):
        several = SeveralValuesError(
            f"the parameter {name} takes one value here, not {quoted(text)}; "
            "`solve`, `analyze`, `design` and `check` can sweep over several"
        )
        several.name, several.values = name, values
        raise several
    if isinstance(default, bool):
        if text.lower() not in _TRUTHS:
            raise InputError(f"the parameter {name} must be true or false, not {quoted(text)}")
        return _TRUTHS[text.lower()]
    digits = re.sub(r"(?<=[0-9])_(?=[0-9])", "", text)
    if isinstance(given, Fraction):
        number = given
    elif _DECIMAL.fullmatch(digits):
        number = limits.decimal(digits)
    else:
        wanted = "a whole number" if isinstance(default, int) else "a number, such as 0.05"
        raise InputError(f"the parameter {name} must be {wanted}, not {quoted(text)}")
    is_whole = isinstance(default, int) and number.denominator == 1
    return limits.checked(number.numerator) if is_whole else number


def _several(name: str, text: str, default: Setting) -> Sequence[object]:
    """The values of `2..9` or `3,4`. `0,05` and `1,000` are no lists, but slips for one number."""
    if span := re.fullmatch(r"(-?[0-9]{1,18}) *\.\. *(-?[0-9]{1,18})", text):
        return range(int(span[1]), int(span[2]) + 1)
    items = [item.strip() for item in text.split(",")]
    is_decimal_comma = not isinstance(default, int) and re.fullmatch(r"[-+]?[0-9]+,[0-9]+", text)
    if len(items) < 2 or is_decimal_comma or any(re.match(r"0[0-9]", item) for item in items):
        return ()
    # A decimal stays as it is written, since a float would round it.
    values = (convert(name, item, default) for item in items)
    return [own if isinstance(own, int) else item for item, own in zip(items, values, strict=True)]
