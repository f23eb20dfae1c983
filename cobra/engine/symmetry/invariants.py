"""What a symmetry must keep: outcomes, effects, weights and the goal."""

from __future__ import annotations

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.secrets import Secrets
from cobra.model import build
from cobra.model.experiment import ExperimentType
from cobra.model.formula import SECRET, Term


def answers(kind: ExperimentType) -> list[Term]:
    """The terms that make up an outcome, even where the game is not well-formed."""
    return [outcome.formula for outcome in kind.outcomes] or [*kind.observed, kind.final]


def effects(kind: ExperimentType) -> dict[str | int, Term]:
    """The guard, the charge and the update of each cell. Their fields are the outcome heard."""
    terms: dict[str | int, Term] = {cell: effect.term for cell, effect in kind.updates}
    if kind.guard is not build.TRUE:
        terms["guard"] = kind.guard
    if kind.charge is not None:
        terms["charge"] = kind.charge.term
    return terms


def hears_outcome(kind: ExperimentType) -> bool:
    """Whether an effect depends on the outcome, so that outcomes may not trade places."""
    return any(term.reads & SECRET for term in effects(kind).values())


class Stakes:
    """Tests whether a permutation of the secrets keeps their weights and the goal."""

    def __init__(self, secrets: Secrets) -> None:
        goal = secrets.game.goal
        self.weights = secrets.weights
        # Secrets with equal values of the goal have one number.
        self.verdicts: Array | None = None
        # For each distinct answer, which secrets satisfy it.
        self.answers: Array | None = None
        if goal is not None and goal.answers:
            rows = np.array(secrets.values(goal.terms), bool)
            self.answers = np.array(list({row.tobytes(): row for row in rows}.values()))
        elif goal is not None:
            self.verdicts = np.zeros(len(secrets), np.int64)
            for values in secrets.values(goal.terms):
                pairs = self.verdicts << 32 | values.astype(np.int64) - values.min()
                self.verdicts = np.unique(pairs, return_inverse=True)[1]

    def kept_by(self, image: Array) -> bool:
        """A play ends on the same sets if the goal's values, or its answers, are only permuted."""
        if self.weights is not None and (self.weights[image] != self.weights).any():
            return False
        if self.verdicts is not None:
            moved, renamed = self.verdicts[image], np.zeros_like(self.verdicts)
            renamed[self.verdicts] = moved
            return bool((renamed[self.verdicts] == moved).all())
        if self.answers is not None:
            return _rows(self.answers.take(image, axis=1)) == _rows(self.answers)
        return True


def _rows(matrix: Array) -> set[bytes]:
    return {row.tobytes() for row in matrix}
