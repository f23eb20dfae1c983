"""When a play of `analyze` or `play` may stop, from what a user gives."""

from __future__ import annotations

from fractions import Fraction

from cobra.errors import InputError
from cobra.model.game import Game
from cobra.strategies.solution import Objective, Task, task_for


def stopping(
    game: Game,
    objective: Objective | None,
    max_depth: int | None,
    penalty: float | Fraction | None,
    confidence: float | Fraction | None,
) -> Task:
    """Greedy play cannot plan for a limit, so by default it is judged by its chance of success."""
    if confidence is not None:
        if not 0 < confidence <= 1:
            raise InputError(f"the confidence is above 0 and at most 1, not {float(confidence):g}")
        if not game.has_odds:
            raise InputError("lies and a CHOICE have no odds, so an answer has no confidence")
        if game.must_finish:
            raise InputError("this game ends on a final outcome; to stop sooner, add --until known")
    if objective is None and penalty is None and game.has_odds:
        objective = None if max_depth is None and confidence is None else "success"
    task = task_for(game, objective, max_depth, penalty)
    if confidence is not None and not task.may_fail:
        raise InputError("a play that stops at a confidence may fail: give that a --penalty")
    return task
