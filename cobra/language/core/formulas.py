"""Formulas of the core layer as text. Constants fold away, since the layer has none."""

from __future__ import annotations

from collections.abc import Iterable

TRUE, FALSE = "1", "0"


class TooLongError(Exception):
    """This way of writing a formula is too long. The caller may know another."""


def negation(formula: str) -> str:
    if formula in (TRUE, FALSE):
        return FALSE if formula == TRUE else TRUE
    return formula[1:] if formula.startswith("!") else "!" + formula


def _joined(formulas: Iterable[str], sign: str, neutral: str) -> str:
    operands = dict.fromkeys(formulas)
    operands.pop(neutral, None)
    if negation(neutral) in operands:
        return negation(neutral)
    if len(operands) < 2:
        return next(iter(operands), neutral)
    return "(" + sign.join(operands) + ")"


def conjunction(formulas: Iterable[str]) -> str:
    return _joined(formulas, " & ", TRUE)


def disjunction(formulas: Iterable[str]) -> str:
    return _joined(formulas, " | ", FALSE)


def counting(formulas: list[str], count: int, exact: bool) -> str:
    """That exactly, or at least, `count` of the formulas hold."""
    count -= formulas.count(TRUE)
    formulas = [formula for formula in formulas if formula not in (TRUE, FALSE)]
    if count > len(formulas) or (exact and count < 0):
        return FALSE
    if count == len(formulas):
        return conjunction(formulas)
    if count <= 0:
        return negation(disjunction(formulas)) if exact else TRUE
    if count == 1 and not exact:
        return disjunction(formulas)
    return f"{'Exactly' if exact else 'AtLeast'}-{count}({', '.join(formulas)})"
