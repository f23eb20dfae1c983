"""What a report says about the secrets that reach a node: their number, names and answer."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from functools import cache, cached_property
from itertools import islice

import numpy as np

from cobra.engine.secrets import Secrets
from cobra.report.tree import TreeNode

MOST_NAMED = 12


class Describer:
    """Secrets are given by their numbers in the list."""

    def __init__(self, secrets: Secrets) -> None:
        self.secrets, self.game = secrets, secrets.game
        self._name = cache(lambda number: self.game.describe(secrets[number]))
        self._answer = cache(self._common_answer)

    @cached_property
    def _weights(self) -> list[int] | None:
        weights = self.secrets.weights
        return None if weights is None else list(map(int, weights))

    @cached_property
    def _stand_ins(self) -> list[int]:
        """For each secret, the first that is alike in all that the goal reads."""
        terms = () if self.game.goal is None else self.game.goal.terms
        rows = np.array([np.zeros(len(self.secrets)), *self.secrets.values(terms)], np.int64)
        _, first, classes = np.unique(rows, axis=1, return_index=True, return_inverse=True)
        return list(first[classes.ravel()].tolist())

    def _common_answer(self, members: frozenset[int]) -> str | None:
        goal = self.game.goal
        if goal is None or (goal.values and len(members) > 1):
            return None
        return goal.answer([self.secrets[member] for member in members])

    def answer(self, members: Iterable[int]) -> str | None:
        """None unless the game has a goal, and it is known."""
        if self.game.goal is None:
            return None
        return self._answer(frozenset(self._stand_ins[member] for member in members))

    def describe(self, node: TreeNode, members: Collection[int]) -> None:
        """Once it is set whether the play ends here."""
        weights = self._weights
        node.secrets = len(members)
        if not self.game.lies:
            node.weight = len(members) if weights is None else sum(weights[m] for m in members)
        if node.experiment is not None:
            node.secret = self._name(*members) if len(members) == 1 else None
            return
        node.secret = _listed(members, self._name, "; ") or None
        node.names = (lambda: map(self._name, members)) if len(members) > 1 else None
        node.answer = self.answer(members)
        if node.answer is None and len(members) > 1:
            node.answer = self._alternatives(members)

    def _alternatives(self, members: Collection[int]) -> str:
        if self.game.goal is None or not self.game.goal.values:
            return _listed(members, self._name, " or ")
        different = dict.fromkeys(self._stand_ins[member] for member in members)
        return _listed(different, lambda member: self.answer([member]) or "", " or ")


def _listed(members: Collection[int], name: Callable[[int], str], joint: str) -> str:
    more = [f"{len(members) - MOST_NAMED:,} more"] if len(members) > MOST_NAMED else []
    return joint.join([*map(name, islice(members, MOST_NAMED)), *more])
