"""Exact numbers: whole where they can be, and fractions where a game has decimals."""

from __future__ import annotations

from fractions import Fraction
from typing import overload

Number = int | Fraction


def exact(numerator: Number, denominator: Number = 1) -> Number:
    value = Fraction(numerator, denominator)
    return value.numerator if value.denominator == 1 else value


@overload
def to_json(number: Number) -> int | float: ...
@overload
def to_json(number: None) -> None: ...
def to_json(number: Number | None) -> int | float | None:
    return number if number is None or isinstance(number, int) else float(number)


def written(number: Number) -> str:
    """`2.017` in full if it has at most twelve decimals; otherwise to twelve figures."""
    return _with_decimals(number, 12) or f"{float(number):.12g}"


def in_full(number: Number) -> str:
    """Different numbers are written differently: `0.125`, or `1/3` if no decimal equals it."""
    return _with_decimals(number, number.denominator.bit_length()) or str(number)


def _with_decimals(number: Number, places: int) -> str | None:
    scaled = Fraction(number) * 10**places
    if scaled.denominator > 1:
        return None
    whole, rest = divmod(abs(scaled.numerator), 10**places)
    return f"{'-' * (number < 0)}{whole}.{rest:0{places}}".rstrip("0").rstrip(".")


def percent(probability: Number | float) -> str:
    """Only certainty is written as 100%."""
    return "100%" if probability == 1 else f"{min(float(probability), 0.9999):.2%}"
