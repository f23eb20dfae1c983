"""Advice for games too large to list: greedy play on samples of the secrets and experiments."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.interface import Options
from cobra.model import build
from cobra.model.experiment import Experiment, ExperimentType, Reading
from cobra.model.formula import Formula
from cobra.model.game import Game, Secret
from cobra.strategies.sampling.candidates import TypeCandidates
from cobra.strategies.sampling.remaining import Remaining
from cobra.strategies.sampling.rules import StateRules, separating
from cobra.strategies.sampling.runs import find_run
from cobra.strategies.sampling.sample import Sample, is_over, is_settled, sample_of
from cobra.strategies.sampling.search import SOLVED, ExperimentSearch
from cobra.strategies.sampling.size import SAMPLED
from cobra.strategies.sampling.trial import Trial, Tried, varies_in_cost
from cobra.strategies.scores import FIRST, RANKINGS, Ranking

History = Sequence[tuple[Experiment, Reading]]

# How many experiments and secrets a piece of advice names.
RANKED = 10
SHOWN = 20
# Shares are scored as whole numbers of this total, so that equal ones tie.
SHARE_UNITS = 2**36


@dataclass(frozen=True)
class Ranked:
    """An experiment, and how it splits the sample."""

    experiment: Experiment
    # The share of the remaining weight that each outcome has, largest first.
    shares: tuple[float, ...]
    consistent: bool
    # The mean, in the game's units.
    cost: float


@dataclass(frozen=True)
class Advice:
    # How many secrets remain: 0 after a contradiction, None where they cannot be counted.
    count: int | None
    # Best first. Empty if the play is over, or cannot end: `samples` then shows why.
    ranked: tuple[Ranked, ...]
    # Some different secrets that remain.
    samples: tuple[Secret, ...]
    over: bool = False
    # Whether the experiments' figures come from all the secrets, and so are no estimates.
    exact: bool = False
    # Whether the sample was drawn without bias, so that its shares are estimates at all.
    fair: bool = True


def _after(game: Game, experiment: Experiment, reading: Reading) -> Game:
    """Leaves out what a FINAL says again of the outcome, which would tie its blocks together."""
    kind, following = experiment.type, game.after(experiment, reading)
    if kind.marks_final or not kind.final_by_state:
        return following
    told = map(build.equal, experiment.apply(kind.tabled), map(build.const, reading))
    return replace(following, constraint=build.all_of((game.constraint, *told)))


class Adviser:
    """The same seed and the same questions give the same advice."""

    def __init__(
        self,
        game: Game,
        seed: int | None = 0,
        options: Options | None = None,
        ranking: Ranking = RANKINGS["ent-models"],
        prefer: bool = True,
    ) -> None:
        """`prefer` gives ties to a consistent experiment."""
        game.refuse_features("in play by samples", SAMPLED)
        self.game = game
        self._seed = np.random.SeedSequence(None if seed is None else seed % 2**64).entropy
        self._options = options or Options()
        self._ranking = ranking
        self._prefer = prefer or ranking is FIRST
        self._candidates = lru_cache(4 * len(game.types))(TypeCandidates)
        # What remained at the points of the latest play that were asked about.
        self._trail: list[tuple[History, Remaining]] = []
        # The moves of the runs found so far. Searching anew after each could lead in a circle.
        self._runs: dict[History, Experiment] = {}

    def remaining(self, history: History) -> Remaining:
        history = tuple(history)
        trail = self._trail = [step for step in self._trail if history[: len(step[0])] == step[0]]
        before, earlier = trail[-1] if trail else ((), None)
        if earlier is not None and len(before) == len(history):
            return earlier
        game = self.game if earlier is None else earlier.game
        for experiment, reading in history[len(before) :]:
            game = _after(game, experiment, reading)
        remaining = Remaining(
            game, self._options, earlier, int(self._random(history, 1).integers(2**63))
        )
        # Only a list spares later work, and a diagram can be large.
        self._trail = [step for step in trail if step[1].listing is not None]
        self._trail.append((history, remaining))
        return remaining

    def _random(self, history: History, *stream: int) -> np.random.Generator:
        key = [len(history), *stream]
        return np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=key))

    def advise(self, history: History = ()) -> Advice:
        """What to play after these outcomes."""
        remaining, random = self.remaining(history), self._random(history)
        sample = sample_of(remaining, random)
        if remaining.count == 0:
            return Advice(0, (), (), False, sample.exact, sample.fair)
        over = is_over(remaining)
        ranked = [] if over else self._rank(tuple(history), sample, is_settled(remaining), random)
        shown = tuple(sample.unlike(SHOWN))
        return Advice(remaining.count, tuple(ranked), shown, over, sample.exact, sample.fair)

    def reordered(
        self, ranked: tuple[Ranked, ...], true_shares: Callable[[Experiment], Array | None]
    ) -> tuple[Ranked, ...]:
        """By their true shares, if all are known and the score needs nothing else."""
        game = self.game
        if self._ranking.by_variables or varies_in_cost(game) or game.goal or game.state:
            return ranked
        keys = {}
        for own in ranked:
            shares = true_shares(own.experiment)
            if shares is None:
                return ranked
            parts = np.maximum(np.round(-np.sort(-shares) * SHARE_UNITS), 1)
            keys[own] = (self._ranking.score(parts[None])[0], self._prefer and not own.consistent)
        return tuple(sorted(ranked, key=keys.__getitem__))

    def _rank(
        self, history: History, sample: Sample, settled: bool, random: np.random.Generator
    ) -> list[Ranked]:
        game = sample.secrets.game
        trials = [Trial(StateRules(game, t, game.start), sample, self._ranking) for t in game.types]
        searches = [
            ExperimentSearch(self._candidates(trial.rules.allowed), trial, sample, random)
            for trial in trials
        ]
        move = None
        if settled:
            move = self._finisher(game, searches) or self._run(history, sample, True, random)
        if move is None and len(sample.secrets) > 1:
            if ranked := self._ranked(trials, self._splitting(searches), sample):
                return ranked
            move = self._run(history, sample, False, random)
        if move is None:
            return []
        trial = trials[self.game.types.index(move.type)]
        tried = trial.score(np.array(move.params, np.int32).reshape(-1, 1), sample.everyone)
        return self._ranked([trial], [tried], sample)

    def _splitting(self, searches: list[ExperimentSearch]) -> list[Tried]:
        improve = self._ranking.compiled != FIRST.compiled
        found = [search.best(self._prefer, improve) for search in searches]
        if not any(np.isfinite(own.scores).any() for own in found):
            found = [search.by_solver() for search in searches]
        return [own.take(np.flatnonzero(np.isfinite(own.scores))[:RANKED]) for own in found]

    def _ranked(self, trials: list[Trial], found: list[Tried], sample: Sample) -> list[Ranked]:
        entries: list[tuple[list[float], int, Ranked]] = []
        for trial, own in zip(trials, found, strict=True):
            if not len(own.scores):
                continue
            trial.check(own.columns, sample.everyone.places)
            rows, keys = (
                trial.splitter.parts(own.columns, sample.everyone)[0],
                own.keys(self._prefer),
            )
            costs = trial.mean(trial.rules.cost, own.columns, sample.everyone).tolist()
            for place, row in enumerate(rows):
                experiment = self._experiment(trial.rules.kind, own.columns[:, place].tolist())
                shares = tuple(sorted((row[row > 0] / row.sum()).tolist(), reverse=True))
                ranked = Ranked(experiment, shares, bool(own.consistent[place]), costs[place])
                entries.append((keys[:, place].tolist(), len(entries), ranked))
        return [ranked for *_, ranked in sorted(entries)[:RANKED]]

    def _experiment(self, kind: ExperimentType, params: Sequence[int]) -> Experiment:
        """It belongs to the game as it was given, before any rule narrowed its type."""
        return Experiment(next(t for t in self.game.types if t.name == kind.name), tuple(params))

    def _finisher(self, game: Game, searches: list[ExperimentSearch]) -> Experiment | None:
        """The cheapest move whose outcome is final for all of the sample."""
        found = [
            (kind, search.finisher()) for kind, search in zip(game.types, searches, strict=True)
        ]
        moves = [(own[0], self._experiment(kind, own[1])) for kind, own in found if own]
        return min(moves, key=lambda move: move[0])[1] if moves else None

    def _run(
        self, history: History, sample: Sample, to_end: bool, random: np.random.Generator
    ) -> Experiment | None:
        """The first move of a run whose last has a final outcome, or else splits the sample."""
        game, secrets = sample.secrets.game, sample.unlike(SOLVED)
        if not game.state and not to_end:
            return None

        def target(kind: ExperimentType) -> Formula:
            return kind.final if to_end else separating(secrets, kind.observed)

        if history not in self._runs:
            state, played = game.start, history
            for step in find_run(game, secrets[0], target, self._candidates, random):
                self._runs[played] = move = self._experiment(step.type, step.params)
                reading = move.reading(secrets[0], state)
                state, played = game.step(state, move, reading)[1], (*played, (move, reading))
                if move.type.rules:
                    break  # LATER may forbid the rest
        return self._runs.get(history)
