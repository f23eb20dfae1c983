"""The answers that a play may still end on, and how likely each is."""

from __future__ import annotations

from functools import cache

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.sat.factors import relative_weights
from cobra.engine.secrets import Secrets


class Chances:
    """An answer is the values of the goal; where it has none, the whole secret."""

    def __init__(self, secrets: Secrets) -> None:
        self._secrets, game = secrets, secrets.game
        self._goal = game.goal if game.goal and game.goal.values else None
        # For each answer a secret that has it, and for each secret the number of its answer.
        self.examples = self.answers = np.arange(len(secrets))
        if self._goal:
            rows = np.array(secrets.values(self._goal.terms))
            _, self.examples, owns = np.unique(rows, axis=1, return_index=True, return_inverse=True)
            self.answers = owns.ravel()
        weights = relative_weights(game, secrets.columns)
        self.weights = np.ones(len(secrets)) if weights is None else weights
        self.name = cache(self._name)

    def _name(self, answer: int) -> str:
        secret = self._secrets[int(self.examples[answer])]
        return (self._goal and self._goal.answer([secret])) or self._secrets.game.describe(secret)

    def shares(self, members: Array) -> Array:
        """The chance of each of these secrets. If all weigh 0, they count alike."""
        weights = self.weights[members]
        weights = weights if weights.any() else np.ones(len(members))
        return weights / weights.sum()

    def likeliest(self, members: Array) -> list[tuple[int, float]]:
        """Every answer of these secrets with its chance, the greatest first."""
        answers, owns = np.unique(self.answers[members], return_inverse=True)
        chances = np.bincount(owns, self.shares(members))
        order = np.argsort(-chances.round(12), kind="stable")
        return list(zip(answers[order].tolist(), chances[order].tolist(), strict=True))
