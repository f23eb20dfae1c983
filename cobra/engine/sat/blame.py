"""Finds the constraint to blame when a game has no secret."""

from __future__ import annotations

from bisect import bisect_left

from cobra.engine.sat.encoder import Encoder
from cobra.errors import InputError
from cobra.model.game import Game


def unsatisfiable(game: Game) -> InputError | None:
    """If no secret exists, the error at the first constraint that leaves none."""
    encoder = Encoder()
    if encoder.circuit.solve([encoder.literal(game.constraint)]):
        return None
    literals = [encoder.literal(formula) for formula, _ in game.sources]
    culprit = bisect_left(
        range(len(literals)), True, key=lambda last: not encoder.circuit.solve(literals[: last + 1])
    )
    if culprit == len(literals):
        return InputError("no secret fits the constraints and the outcomes given")
    alone = not encoder.circuit.solve([literals[culprit]])
    others = "" if alone else " together with those before it"
    return InputError(f"no secret satisfies this constraint{others}", game.sources[culprit][1])
