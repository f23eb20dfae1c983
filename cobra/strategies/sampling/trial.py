"""Tries experiments of one type on a sample of the secrets, in the table engine's kernels."""

from __future__ import annotations

from copy import copy
from typing import NamedTuple

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.secrets import Secrets
from cobra.engine.table.labels import Coding
from cobra.engine.table.pairs import PairTape
from cobra.engine.workers import Workers
from cobra.errors import InputError
from cobra.kernels.greedy.parts import Parts
from cobra.kernels.tables.table import Table
from cobra.model import build
from cobra.model.experiment import ExperimentType
from cobra.strategies.scores import FIRST, Ranking

# How many part sizes are held at a time.
PIECE = 2**21
# Up to this many possible outcomes, labelling them all is quicker than seeing which occur.
FEW_CODES = 2**14


class Tried(NamedTuple):
    """Experiments as columns, each with its score (less is better) and whether it is consistent."""

    columns: Array
    scores: Array
    consistent: Array

    def __add__(self, other: Tried) -> Tried:  # type: ignore[override]
        return Tried(*(np.concatenate(pair, axis=-1) for pair in zip(self, other, strict=True)))

    def take(self, places: Array) -> Tried:
        return Tried(*(array.take(places, axis=-1) for array in self))


class Trial:
    def __init__(
        self, kind: ExperimentType, secrets: Secrets, weights: Array | None, ranking: Ranking
    ) -> None:
        self._kind, self._secrets, self._weights, self._ranking = kind, secrets, weights, ranking
        self._coding = Coding(kind, secrets)
        self._goes_on = PairTape(build.negate(kind.final), secrets) if kind.final.reads else None
        self._by_cost = len({other.cost for other in secrets.game.types}) > 1

    def reweighted(self, members: Array, weights: Array | None) -> Trial:
        """The same trial, for use on these secrets with these weights."""
        trial = copy(self)
        if weights is not None:
            trial._weights = np.ones(len(self._secrets))
            trial._weights[members] = weights
        return trial

    def _survey(self, columns: Array, members: Array) -> Array:
        ids = np.arange(columns.shape[1], dtype=np.int32)
        return self._coding.survey(columns, members, ids, Workers(1))

    def _table(self, columns: Array, members: Array) -> Table:
        coding = self._coding
        codes = coding.every_code() if coding.size <= FEW_CODES else self._survey(columns, members)
        program = coding.tape.over(columns, coding.book(codes, np.arange(codes.shape[1])))
        return Table([program], [1], len(self._secrets), codes.shape[1], 0)

    def parts(self, columns: Array, members: Array) -> tuple[Array, Array | None]:
        """A row of the parts' weights for each experiment, and of their unfixed variables."""
        by_variables = self._ranking.by_variables
        shape = (columns.shape[1], min(self._coding.size, len(members)))
        weights, unfixed = np.zeros(shape), np.zeros(shape, np.int32) if by_variables else None
        variables = self._secrets.variables if by_variables else (None, 0)
        ids = np.arange(shape[0], dtype=np.int32)
        parts = Parts(self._table(columns, members), self._weights, *variables)
        parts.describe(members, ids, weights, unfixed, np.zeros(shape[0], bool))
        return weights[:, : np.count_nonzero(weights.any(axis=0))], unfixed

    def consistent(self, columns: Array, members: Array) -> Array:
        """Whether each experiment gives one of these secrets a final outcome."""
        if self._goes_on is None:
            return np.full(columns.shape[1], self._kind.final is build.TRUE)
        table = Table([self._goes_on.over(columns)], [1], len(self._secrets), 2, 1)
        return np.asarray(_labels(table, members).min(axis=0) == 0)

    def score(self, columns: Array, members: Array) -> Tried:
        """An experiment that does not split the secrets scores infinity."""
        step = max(64, PIECE // max(min(self._coding.size, len(members)), len(members) // 8))
        tried = Tried(columns[:, :0], np.zeros(0), np.zeros(0, bool))
        for start in range(0, columns.shape[1], step):
            piece = columns[:, start : start + step]
            scores = self._scores(*self.parts(piece, members))
            tried += Tried(piece, scores, self.consistent(piece, members))
        return tried

    def _scores(self, weights: Array, unfixed: Array | None) -> Array:
        ranking = self._ranking
        whole = [weights[:1].sum(axis=1, keepdims=True)]
        if unfixed is None:
            # Sorted, so that equal partitions get equal scores however they round.
            scores = np.asarray(ranking.score(-np.sort(-weights, axis=1)), float)
        else:
            scores = np.asarray(ranking.score(weights, unfixed[:, : weights.shape[1]]), float)
            if self._by_cost:
                bits, keys = self._secrets.variables
                varying = np.bitwise_count(np.bitwise_or.reduce(bits ^ bits[0])).sum()
                whole.append(np.array([[varying + keys * len(bits)]]))
        if scores.shape != weights.shape[:1] or np.isnan(scores).any():
            raise InputError("a score function must return one number for each row of part sizes")
        if self._by_cost and ranking.compiled not in (None, FIRST.compiled):
            scores = (
                scores - ranking.score(*(np.asarray(w, float) for w in whole))
            ) / self._kind.cost
        return np.where(np.count_nonzero(weights, axis=1) > 1, scores, np.inf)

    def check(self, columns: Array, members: Array) -> None:
        """Raise IllFormedError if an experiment has no single outcome for one of these secrets."""
        if self._kind.outcomes:
            self._survey(columns, members)


def _labels(table: Table, members: Array) -> Array:
    """A row for each of these secrets."""
    rows = table.blank(len(members), table.experiments)
    table.write(members, np.arange(table.experiments, dtype=np.int32), rows)
    return rows[:, : table.experiments]
