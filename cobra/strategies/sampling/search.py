"""Looks for the experiments of one type that split a sample of the secrets best."""

from __future__ import annotations

import numpy as np

from cobra.engine.arrays import Array
from cobra.model import build
from cobra.model.formula import PARAMS, SECRET, walk
from cobra.strategies.sampling.candidates import TypeCandidates
from cobra.strategies.sampling.moves import distinct
from cobra.strategies.sampling.rules import on_secret, separating
from cobra.strategies.sampling.sample import FEWEST, Sample, is_thin
from cobra.strategies.sampling.trial import Trial, Tried

# The search looks at this many secrets. Only its best experiments meet the whole sample.
SEARCH_SECRETS = 768
SHORTLIST = 1024
FINALISTS = 64
# Local search: how many experiments are tried in a round, and how many of the best are varied.
MOST_TRIED, FEWEST_TRIED = 1024, 128
PARENTS = 12
ROUNDS, PATIENCE = 12, 3
# Terms evaluated in one round, for all the pairs of a secret and an experiment; and slots held.
ROUND_WORK = 2**28
ROUND_SLOTS = 2**19
# Up to this many pairs of a secret and an experiment, outcomes are not taken block by block.
FEW_PAIRS = 2**18
# For how many secrets the SAT solver is asked for an experiment, where draws give none.
SOLVED = 8


class ExperimentSearch:
    def __init__(
        self, candidates: TypeCandidates, trial: Trial, sample: Sample, random: np.random.Generator
    ) -> None:
        self._candidates, self._trial, self._random = candidates, trial, random
        self._sample, self._secrets = sample, sample.secrets
        self._members = sample.thinned(SEARCH_SECRETS, random)

    def best(self, prefer: bool, improve: bool) -> Tried:
        """The best experiments found, in order. `prefer` gives ties to consistent ones."""
        listed, everyone = self._candidates.listed, self._sample.everyone
        if listed is not None:
            by_blocks = listed.shape[1] * len(self._members.places) > FEW_PAIRS
            hopeful = self._shortlist(listed, prefer) if by_blocks else listed
            found = self._trial.score(hopeful, self._members, by_blocks)
            if not np.isfinite(found.scores).any():
                found = self._trial.score(listed, everyone, by_blocks)
        else:
            count = self._round_size()
            found = self._try(self._candidates.draw(count, self._random)) + self._guesses(count)
            found = self._improved(found, count, prefer) if improve else found
        finalists = _leading(found, FINALISTS, prefer).columns
        found = self._trial.score(finalists, everyone, self._too_many_outcomes(finalists[:, :1]))
        return _leading(found, FINALISTS, prefer)

    def _shortlist(self, columns: Array, prefer: bool) -> Array:
        """Each block costs as much as a whole outcome, so fewer secrets take the first look."""
        if self._trial.blocks < 2 or columns.shape[1] <= 2 * SHORTLIST:
            return columns
        few = self._sample.thinned(
            max(FEWEST, SEARCH_SECRETS // 2 // self._trial.blocks), self._random
        )
        return _leading(self._trial.score(columns, few, True), SHORTLIST, prefer).columns

    def _too_many_outcomes(self, columns: Array) -> bool:
        if self._sample.exact or self._trial.blocks < 2 or not columns.shape[1]:
            return False
        weights, _ = self._trial.splitter.parts(columns, self._sample.everyone)
        return is_thin(self._secrets.game, weights.shape[1])

    def by_solver(self) -> Tried:
        """An experiment that splits the secrets, if the SAT solver finds one for a few of them."""
        demand = separating(self._sample.unlike(SOLVED), self._trial.rules.observed)
        found = self._candidates.meeting(demand, self._random)
        return self._trial.score(found, self._sample.everyone)

    def finisher(self) -> tuple[float, list[int]] | None:
        """The cost and the parameters of the cheapest experiment that is final for all secrets."""
        listed, trial, members = self._candidates.listed, self._trial, self._members
        columns = self._guesses(FINALISTS, must_end=True).columns if listed is None else listed
        if columns.shape[1]:
            columns = columns[:, trial.mean(build.negate(trial.rules.final), columns, members) == 0]
        if not columns.shape[1]:
            return None
        costs = trial.mean(trial.rules.cost, columns, members)
        return float(costs.min()), columns[:, costs.argmin()].tolist()

    def _round_size(self) -> int:
        kind = self._candidates.kind
        mixed = sum(term.reads == SECRET | PARAMS for term in walk(kind.observed))
        by_work = ROUND_WORK // (max(mixed, 1) * len(self._members.places))
        return max(FEWEST_TRIED, min(MOST_TRIED, by_work, ROUND_SLOTS // len(kind.slot_sizes)))

    def _try(self, columns: Array) -> Tried:
        return self._trial.score(self._candidates.allowed(columns), self._members, by_blocks=True)

    def _guesses(self, count: int, must_end: bool = False) -> Tried:
        """Experiments that may end the play. Often the parameters of one are a secret itself."""
        kind, secrets = self._candidates.kind, self._secrets
        alike = kind.slot_sizes == secrets.game.field_sizes
        none = np.zeros((len(kind.slot_sizes), 0), self._candidates.cell)
        places, final = self._members.places, self._trial.rules.final
        found = self._try(secrets.columns[:, places[:count]] if alike else none)
        # Where the state decides, most of a play is too early for a final outcome.
        needed = must_end or not (final is build.TRUE or kind.final_by_state)
        if needed and final is not build.FALSE and not found.consistent.any():
            for number in places[:SOLVED].tolist():
                (demand,) = on_secret(secrets[number], [final])
                found += self._try(self._candidates.meeting(demand, self._random))
        return found

    def _improved(self, found: Tried, count: int, prefer: bool) -> Tried:
        idle = 0
        found = _leading(found, FINALISTS, prefer)
        for _ in range(ROUNDS if len(found.scores) else 0):
            varied = self._candidates.vary(found.columns[:, :PARENTS], count, self._random)
            record = found.scores[0]
            # New experiments come first among equals, so that the search can cross a plateau.
            found = _leading(self._try(varied) + found, FINALISTS, prefer)
            idle = 0 if found.scores[0] < record else idle + 1
            if idle == PATIENCE:
                break
        return found


def _leading(tried: Tried, count: int, prefer: bool) -> Tried:
    tried = tried.take(np.lexsort(tried.keys(prefer)[::-1])[: 4 * count])
    return tried.take(distinct(tried.columns)[:count])
