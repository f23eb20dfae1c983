"""Looks for the experiments of one type that split a sample of the secrets best."""

from __future__ import annotations

import numpy as np

from cobra.engine.arrays import Array
from cobra.model import build
from cobra.model.formula import PARAMS, SECRET, walk
from cobra.strategies.sampling.candidates import Candidates
from cobra.strategies.sampling.moves import distinct
from cobra.strategies.sampling.sample import Sample, thinned
from cobra.strategies.sampling.trial import Trial, Tried

# The search looks at this many secrets. Only its best experiments meet the whole sample.
SEARCH_SECRETS = 768
FINALISTS = 64
# Local search: how many experiments are tried in a round, and how many of the best are varied.
MOST_TRIED, FEWEST_TRIED = 1024, 128
PARENTS = 12
ROUNDS, PATIENCE = 12, 3
# Terms evaluated in one round, for all the pairs of a secret and an experiment; and slots held.
ROUND_WORK = 2**28
ROUND_SLOTS = 2**19
# For how many secrets the SAT solver is asked for an experiment, where draws give none.
SOLVED = 8


class ExperimentSearch:
    def __init__(
        self, candidates: Candidates, trial: Trial, sample: Sample, random: np.random.Generator
    ) -> None:
        self._candidates, self._trial, self._random = candidates, trial, random
        self._secrets = secrets = sample.secrets
        self._everyone = np.arange(len(secrets), dtype=np.int32)
        self._members, weights = thinned(len(secrets), sample.weights, SEARCH_SECRETS, random)
        self._quick = trial.reweighted(self._members, weights)

    def best(self, prefer: bool, improve: bool) -> Tried:
        """The best experiments found, in order. `prefer` gives ties to consistent ones."""
        if self._candidates.listed is not None:
            found = self._quick.score(self._candidates.listed, self._members)
            if not np.isfinite(found.scores).any():
                found = self._trial.score(self._candidates.listed, self._everyone)
        else:
            count = self._round_size()
            found = self._try(self._candidates.draw(count, self._random)) + self._guesses(count)
            found = self._improved(found, count, prefer) if improve else found
        finalists = _leading(found, FINALISTS, prefer).columns
        return _leading(self._trial.score(finalists, self._everyone), FINALISTS, prefer)

    def by_solver(self) -> Tried:
        """An experiment that splits the secrets, if the SAT solver finds one for a few of them."""
        secrets = [self._secrets[n] for n in distinct(self._secrets.columns)[:SOLVED].tolist()]
        return self._trial.score(self._candidates.separating(secrets, self._random), self._everyone)

    def finishers(self) -> Array:
        """Experiments that give the one secret a final outcome."""
        listed = self._candidates.listed
        found = self._guesses(1) if listed is None else self._trial.score(listed, self._members)
        return found.columns[:, found.consistent][:, :1]

    def _round_size(self) -> int:
        kind = self._candidates.kind
        mixed = sum(term.reads == SECRET | PARAMS for term in walk(kind.observed))
        by_work = ROUND_WORK // (max(mixed, 1) * len(self._members))
        return max(FEWEST_TRIED, min(MOST_TRIED, by_work, ROUND_SLOTS // len(kind.slot_sizes)))

    def _try(self, columns: Array) -> Tried:
        return self._quick.score(self._candidates.allowed(columns), self._members)

    def _guesses(self, count: int) -> Tried:
        """Experiments that may end the play. Often the parameters of one are a secret itself."""
        kind, secrets = self._candidates.kind, self._secrets
        alike = kind.slot_sizes == secrets.game.field_sizes
        none = np.zeros((len(kind.slot_sizes), 0), self._candidates.cell)
        found = self._try(secrets.columns[:, self._members[:count]] if alike else none)
        needed = len(secrets) == 1 or kind.final is not build.TRUE
        if needed and kind.final is not build.FALSE and not found.consistent.any():
            for number in self._members[:SOLVED].tolist():
                found += self._try(self._candidates.finishing(secrets[number], self._random))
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
    tried = tried.take(np.lexsort((~tried.consistent & prefer, tried.scores))[: 4 * count])
    return tried.take(distinct(tried.columns)[:count])
