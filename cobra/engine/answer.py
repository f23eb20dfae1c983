"""The goal's answer on a list of secrets."""

from __future__ import annotations

from cobra.engine.arrays import Array
from cobra.engine.tape import evaluate_columns
from cobra.model.goal import Goal


def answer_on(goal: Goal | None, columns: Array) -> str | None:
    """`Goal.answer` for many secrets; None too if there is no goal, or no secret."""
    if goal is None or not columns.shape[1]:
        return None
    rows = evaluate_columns(goal.terms, columns)
    if goal.answers:
        met = (name for (name, _), row in zip(goal.answers, rows, strict=True) if row.all())
        return next(met, None)
    return None if (rows != rows[:, :1]).any() else goal.answer([columns[:, 0].tolist()])
