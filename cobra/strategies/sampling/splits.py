"""How experiments split a sample of the secrets, worked out in the table engine's kernels."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

import numpy as np

from cobra.engine.arrays import Array, numbered
from cobra.engine.sat.components import components
from cobra.engine.secrets import Secrets
from cobra.engine.table.labels import Coding
from cobra.engine.workers import Workers
from cobra.kernels.greedy.appraising import MERIT, Appraiser
from cobra.kernels.greedy.parts import Parts
from cobra.kernels.position.goal import Goal
from cobra.kernels.position.referee import Referee
from cobra.kernels.tables.table import Table
from cobra.model.experiment import ExperimentType, Observation
from cobra.model.formula import SECRET, Op, Term, walk

# Up to this many possible outcomes, labelling them all is quicker than seeing which occur.
FEW_CODES = 2**14
# Blocks are joined while their outcomes fit in a byte.
BLOCK_CODES = 2**8


class Block(NamedTuple):
    """Observed terms, and the fields that they read and no other observed term does."""

    terms: list[Term]
    fields: list[int]


def blocks_of(observed: Sequence[Term]) -> list[Block]:
    """An outcome that marks several boards has more values than a sample shows. A board has few."""
    groups: list[list[Term]] = []
    for terms in components([term for term in observed if term.reads & SECRET], SECRET):
        if groups and prod(t.hi - t.lo + 1 for t in (*groups[-1], *terms)) <= BLOCK_CODES:
            groups[-1] += terms
        else:
            groups.append(terms)
    return [Block(own, [t.data[0] for t in walk(own) if t.op is Op.FIELD]) for own in groups]


class Members(NamedTuple):
    """Some of the secrets. `weights` has a place for each of all; None if they count alike."""

    places: Array
    weights: Array | None

    @property
    def own_weights(self) -> Array:
        return np.ones(len(self.places)) if self.weights is None else self.weights[self.places]

    def merged(self, traits: Array) -> Members:
        """One secret, with their whole weight, for those that have the same column of traits."""
        numbers = numbered(traits[:, self.places].T)
        firsts = self.places[np.unique(numbers, return_index=True)[1]]
        weights = np.ones(traits.shape[1])
        weights[firsts] = np.bincount(numbers, self.own_weights)
        return Members(np.sort(firsts), weights)


class SampleSplitter:
    def __init__(
        self, kind: ExperimentType, secrets: Secrets, terms: Sequence[Term] | None = None
    ) -> None:
        """It splits by these terms, or else by what the type has tabled."""
        if terms is not None:
            told = tuple(map(Observation, terms))
            kind = ExperimentType(kind.name, kind.parameters, observations=told)
        self._secrets, self._coding = secrets, Coding(kind, secrets)

    def most_parts(self, members: Members) -> int:
        return min(self._coding.size, len(members.places))

    def survey(self, columns: Array, places: Array) -> Array:
        """Raises IllFormedError if an experiment has no single outcome for one of the secrets."""
        ids = np.arange(columns.shape[1], dtype=np.int32)
        return self._coding.survey(columns, places, ids, Workers(1))

    def _table(self, columns: Array, places: Array) -> Table:
        coding = self._coding
        codes = coding.every_code() if coding.size <= FEW_CODES else self.survey(columns, places)
        program = coding.tape.over(columns, coding.book(codes, np.arange(codes.shape[1])))
        return Table([program], [1], len(self._secrets), codes.shape[1], 0)

    def _measure(self, table: Table, members: Members, by_variables: bool) -> Parts:
        variables = self._secrets.variables if by_variables else (None, 0)
        return Parts(table, members.weights, *variables)

    def parts(
        self, columns: Array, members: Members, by_variables: bool = False
    ) -> tuple[Array, Array | None]:
        """A row of the parts' weights for each experiment, and of their unfixed variables."""
        shape = (columns.shape[1], self.most_parts(members))
        weights, unfixed = np.zeros(shape), np.zeros(shape, np.int32) if by_variables else None
        parts = self._measure(self._table(columns, members.places), members, by_variables)
        ids = np.arange(shape[0], dtype=np.int32)
        parts.describe(members.places, ids, weights, unfixed, np.zeros(shape[0], bool))
        width = np.count_nonzero(weights.any(axis=0))
        return weights[:, :width], None if unfixed is None else unfixed[:, :width]

    def merits(self, columns: Array, members: Members, goal: Goal, rule: str) -> Array:
        """What each experiment gains towards the goal, as greedy play on a list measures it."""
        table = self._table(columns, members.places)
        must_finish, no_state = self._secrets.game.must_finish, np.zeros(0, np.int32)
        referee = Referee(table, None, goal, must_finish, no_state, [], lambda *_: None)
        parts = self._measure(table, members, rule.endswith("unfixed"))
        merits, ids = np.zeros(columns.shape[1], MERIT), np.arange(columns.shape[1], dtype=np.int32)
        Appraiser(parts, referee, rule, False).rate(members.places, (), ids, merits)
        return merits
