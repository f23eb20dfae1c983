"""Lets a notebook or a prompt show a result."""

from dataclasses import fields
from fractions import Fraction
from typing import Any

import cobra

LONGEST_BITS = 1000


class Displayed:
    def _repr_html_(self: Any) -> str:
        return cobra.render(self, "notebook")


def brief_repr(result: Any) -> str:
    """The `repr` for a dataclass with huge numbers: Python writes none of over 4,300 digits."""
    shown = (f"{f.name}={_brief(getattr(result, f.name))}" for f in fields(result) if f.repr)
    return f"{type(result).__name__}({', '.join(shown)})"


def _brief(value: object) -> str:
    if isinstance(value, Fraction):
        return f"Fraction({_brief(value.numerator)}, {_brief(value.denominator)})"
    if isinstance(value, int) and value.bit_length() > LONGEST_BITS:
        return f"<about 2**{value.bit_length() - 1}>"
    return repr(value)
