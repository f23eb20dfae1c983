"""Scores experiments of one type on a sample of the secrets."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.table.pairs import PairTape
from cobra.errors import InputError
from cobra.kernels.tables.table import Table
from cobra.model import build
from cobra.model.formula import Term
from cobra.model.game import Game
from cobra.strategies.sampling.rules import StateRules
from cobra.strategies.sampling.sample import Sample
from cobra.strategies.sampling.splits import Members, SampleSplitter, blocks_of
from cobra.strategies.scores import FIRST, Ranking, remaining_entropy

# How many part sizes are held at a time.
PIECE = 2**21
# Multiplies the gain of a move that costs nothing, so that it goes first.
FREE = 2.0**100
# The share of its cost that is let off a move which brings the end nearer: it is due anyway.
REBATE = 0.9


class Tried(NamedTuple):
    """Experiments as columns. Less is better in the risks, the scores and the spreads."""

    columns: Array
    # Infinite for an experiment that does not split the secrets.
    scores: Array
    consistent: Array
    # The chance that the state then allows no further experiment.
    risks: Array
    # With a goal, how much weight stays in play. It decides between equal scores.
    spreads: Array

    @classmethod
    def none(cls, columns: Array) -> Tried:
        return cls(columns[:, :0], np.zeros(0), np.zeros(0, bool), np.zeros(0), np.zeros(0))

    def __add__(self, other: Tried) -> Tried:  # type: ignore[override]
        return Tried(*(np.concatenate(pair, axis=-1) for pair in zip(self, other, strict=True)))

    def take(self, places: Array) -> Tried:
        return Tried(*(array.take(places, axis=-1) for array in self))

    def keys(self, prefer: bool) -> Array:
        """Rows to sort by, the most important first. `prefer` gives ties to consistent ones."""
        others = ~self.consistent & prefer
        return np.array([np.isinf(self.scores), self.risks, self.scores, others, self.spreads])


class Trial:
    def __init__(self, rules: StateRules, sample: Sample, ranking: Ranking) -> None:
        self.rules, self._secrets, self._ranking = rules, sample.secrets, ranking
        game, kind = rules.game, rules.kind
        self._tabled = self.splitter = SampleSplitter(kind, sample.secrets)
        observed = kind.tabled
        if kind.final_by_state and kind.marks_final:
            observed = tuple(rules.observed)
            self.splitter = SampleSplitter(kind, sample.secrets, observed)
        is_scored = ranking.compiled not in (None, FIRST.compiled)
        self._goal = sample.goal if is_scored else None
        self._blocks = blocks_of(observed) if is_scored and not ranking.by_variables else []
        self._by_cost = is_scored and varies_in_cost(game)
        self._tapes: dict[Term, PairTape] = {}

    @property
    def blocks(self) -> int:
        return len(self._blocks)

    @cached_property
    def _block_splitters(self) -> list[SampleSplitter]:
        return [
            SampleSplitter(self.rules.kind, self._secrets, block.terms) for block in self._blocks
        ]

    def check(self, columns: Array, places: Array) -> None:
        """Raise IllFormedError if an experiment has no single outcome for one of these secrets."""
        if self.rules.kind.outcomes:
            self._tabled.survey(columns, places)

    def score(self, columns: Array, members: Members, by_blocks: bool = False) -> Tried:
        """`by_blocks` scores each block of the outcome alone, as if they were independent."""
        splits = [(self.splitter, members)]
        if by_blocks and self.blocks > 1:
            answers = [] if self._goal is None else [self._goal.values]
            splits = [
                (splitter, members.merged(np.vstack([self._secrets.columns[own.fields], *answers])))
                for splitter, own in zip(self._block_splitters, self._blocks, strict=True)
            ]
        width = max(splitter.most_parts(own) for splitter, own in splits)
        step = max(64, PIECE // max(width, len(members.places) // 8))
        tried = Tried.none(columns)
        for start in range(0, columns.shape[1], step):
            tried += self._try(columns[:, start : start + step], members, splits)
        return tried

    def _try(
        self, columns: Array, members: Members, splits: list[tuple[SampleSplitter, Members]]
    ) -> Tried:
        rules = self.rules
        judge = self._by_parts if self._goal is None else self._by_goal
        scores, spreads, splitting = judge(columns, splits)
        distances = self._values(rules.distance, columns, members.places)
        if self._by_cost:
            costs = self.mean(rules.cost, columns, members)
            if rules.kind.final_by_state and rules.game.must_finish:
                costs *= 1 - REBATE * _mean(distances < rules.distance.hi, members)
            is_free, costs = costs <= 0, np.where(costs > 0, costs, 1)
            scores = np.where(is_free, (scores - 1) * FREE, scores / costs)
            spreads = spreads / costs
        if self._by_cost or self._goal is not None:
            scores, spreads = _rounded(scores), _rounded(spreads)
        risks = _rounded(self.mean(rules.fatal, columns, members))
        scores = np.where(splitting, scores, np.inf)
        return Tried(columns, scores, distances.min(axis=0) == 0, risks, spreads)

    def _by_goal(self, columns: Array, splits: list[tuple[SampleSplitter, Members]]) -> list[Array]:
        goal, rule = self._goal, self._ranking.compiled
        assert goal is not None and rule is not None
        merits = np.array([splitter.merits(columns, own, goal, rule) for splitter, own in splits])
        sums = [-merits[key].sum(axis=0) for key in ("gain", "narrowing")]
        return [*sums, merits["tier"].max(axis=0) > 0]

    def _by_parts(
        self, columns: Array, splits: list[tuple[SampleSplitter, Members]]
    ) -> list[Array]:
        ranking, scores, splitting = self._ranking, [], np.zeros(columns.shape[1], bool)
        for splitter, members in splits:
            weights, unfixed = splitter.parts(columns, members, ranking.by_variables)
            splitting |= np.count_nonzero(weights, axis=1) > 1
            # Sorted, so that equal partitions get equal scores however they round.
            arguments = [-np.sort(-weights, axis=1)] if unfixed is None else [weights, unfixed]
            scores.append(np.asarray(ranking.score(*arguments), float))
            if scores[-1].shape != weights.shape[:1] or np.isnan(scores[-1]).any():
                raise InputError(
                    "a score function must return one number for each row of part sizes"
                )
        score = scores[0]
        if len(splits) > 1 or self._by_cost:
            whole = self._unsplit(weights[0].sum())
            for other in scores[1:]:
                # Of independent outcomes the entropies add up, and the other scores multiply.
                adds = ranking.score is remaining_entropy
                score = score + (other - whole) if adds else score * (other / whole)
            score = score - whole if self._by_cost else score
        return [score, np.zeros(len(score)), splitting]

    def _unsplit(self, weight: float) -> float:
        whole = [weight]
        if self._ranking.by_variables:
            bits, keys = self._secrets.variables
            varying = np.bitwise_count(np.bitwise_or.reduce(bits ^ bits[0])).sum()
            whole.append(varying + keys * len(bits))
        return float(self._ranking.score(*(np.array([[own]], float) for own in whole))[0])

    def mean(self, term: Term, columns: Array, members: Members) -> Array:
        """For each experiment, the term's mean over these secrets."""
        return _mean(self._values(term, columns, members.places), members)

    def _values(self, term: Term, columns: Array, places: Array) -> Array:
        """A row for each of these secrets, or just one if the term is constant."""
        count = columns.shape[1]
        if not term.reads:
            return np.full((1, count), term.lo)
        if term not in self._tapes:
            self._tapes[term] = PairTape(build.total([term], -term.lo), self._secrets)
        labels = min(term.hi - term.lo + 1, 256)
        table = Table([self._tapes[term].over(columns)], [1], len(self._secrets), labels, 0)
        rows = table.blank(len(places), count)
        table.write(places, np.arange(count, dtype=np.int32), rows)
        return rows[:, :count] + np.int64(term.lo) if term.lo else rows[:, :count]


def varies_in_cost(game: Game) -> bool:
    """Whether a gain is set against what the move costs, less any rebate."""
    varies = any(kind.charge is not None or kind.final_by_state for kind in game.types)
    return varies or len({kind.cost for kind in game.types}) > 1


def _mean(rows: Array, members: Members) -> Array:
    if len(rows) == 1 or members.weights is None:
        return np.asarray(rows.sum(axis=0) / len(rows))
    weights = members.own_weights
    return np.asarray(np.einsum("s,se->e", weights, rows) / weights.sum())


def _rounded(sums: Array) -> Array:
    """Sums that are equal on paper may differ in their last bits."""
    mantissas, exponents = np.frexp(sums)
    return np.asarray(np.ldexp(mantissas.round(9), exponents))
