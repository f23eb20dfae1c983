"""Experiments of one type to choose among: all of them if they are few, else drawn and varied."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from cobra.engine.arrays import Array, cell_type
from cobra.engine.batch import list_type
from cobra.engine.sat.envelope import Envelope
from cobra.engine.tape import ColumnTape
from cobra.model import build
from cobra.model.experiment import ExperimentType
from cobra.model.formula import Formula
from cobra.strategies.sampling.dealing import dealer
from cobra.strategies.sampling.moves import distinct, shaken, shifted
from cobra.strategies.sampling.size import count_up_to

MOST_LISTED = 2**14
# The work for a diagram of a requirement.
BUDGET = 2**21


class TypeCandidates:
    def __init__(self, kind: ExperimentType) -> None:
        self.kind = kind
        self._sizes = kind.slot_sizes
        self.cell = cell_type(self._sizes)
        few = count_up_to(kind.requirement, self._sizes, MOST_LISTED) is not None
        self.listed = list_type(kind) if few else None
        self._allows = ColumnTape([kind.requirement])
        self._dealer = dealer(kind) if self.listed is None else None

    @cached_property
    def _envelope(self) -> Envelope:
        return Envelope(self.kind.requirement, self._sizes, BUDGET)

    def allowed(self, columns: Array) -> Array:
        """The columns that are experiments, once each."""
        columns = columns.compress(self._allows(columns)[0] > 0, axis=1)
        return columns.take(distinct(columns), axis=1)

    def draw(self, count: int, random: np.random.Generator) -> Array:
        """Some experiments: dealt out if that works, else drawn evenly, else found by SAT."""
        found = np.zeros((len(self._sizes), 0), self.cell)
        if self._dealer is not None:
            found = self.allowed(self._dealer.deal(count, random))
        if found.shape[1] < count // 4:
            found = np.concatenate([found, self._envelope.draw(count, BUDGET, random)], axis=1)
        return found if found.shape[1] else self._solve(build.TRUE, 8, random)

    def vary(self, parents: Array, count: int, random: np.random.Generator) -> Array:
        """Columns a move or two away from these experiments. Some are not allowed."""
        columns = parents.take(random.integers(parents.shape[1], size=count), axis=1)
        moves = [shaken, shifted, *([self._dealer.redeal] if self._dealer else [])]
        for share in (1, 2):
            chosen = random.integers(share * len(moves), size=count)
            for number, move in enumerate(moves):
                own = np.flatnonzero(chosen == number)
                columns[:, own] = move(columns[:, own], self._sizes, random)
        return columns

    def meeting(self, demand: Formula, random: np.random.Generator) -> Array:
        """An experiment for which the formula holds, or none if there is none."""
        return self._solve(demand, 1, random)

    def _solve(self, demand: Formula, most: int, random: np.random.Generator) -> Array:
        from cobra.engine.sat.witnesses import witnesses

        formula = build.all_of((self.kind.requirement, demand))
        return witnesses(formula, self._sizes, most, random)[0]
