"""Closes the gap between the best design and the lower bound, in rounds of growing work.

Work is counted, never timed, so without a time limit the result depends only on the seed.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Protocol

import numpy as np

from cobra import watch
from cobra.engine.findings import unsolvable
from cobra.engine.interface import Options
from cobra.engine.secrets import Secrets
from cobra.engine.table.engine import TableEngine
from cobra.errors import TimeUpError
from cobra.kernels.design.exhaustion import LONGEST
from cobra.model.experiment import Experiment
from cobra.strategies.covering import Covering
from cobra.strategies.design.candidates import CandidateSource
from cobra.strategies.design.costs import check_fixed_costs, costs_of
from cobra.strategies.design.counting import counting_bound
from cobra.strategies.design.local import RandomWalk
from cobra.strategies.design.pairs import covering_of_pairs
from cobra.strategies.design.progress import Standing
from cobra.strategies.design.proof import Prover, Steps
from cobra.strategies.design.rules import legal_design
from cobra.strategies.design.suspects import Suspects
from cobra.tuning import TUNING

# In units of about a nanosecond on one core: all that a search does without a time limit, and
# what is spent on a design that is only a means to something else.
FULL_WORK = 2**35
BRIEF_WORK = 2**29
FIRST_ROUND = 2**21
LONGEST_ROUND = 2**31
OPENING_WORK = 2**26


class Improver(Protocol):
    def improve(
        self, best: Sequence[Experiment], budget: int, work: int
    ) -> list[Experiment] | None: ...


def shortest(
    suspects: Suspects, options: Options, seed: int, clock: watch.Clock, brief: bool = False
) -> Standing:
    """The best design and bound when the work or the time is up, or at Ctrl-C."""
    game = suspects.game
    check_fixed_costs(game)
    standing = Standing(clock, game.cost_scale)
    work = BRIEF_WORK if brief else None if clock.is_limited else FULL_WORK
    try:
        with clock.watching(options.progress):
            if suspects.settles(np.zeros(len(suspects), np.int64)):
                standing.offer([])
            elif game.has_rules:
                relaxed = Standing(watch.Clock(clock.seconds_left / 2), game.cost_scale)
                with suppress(TimeUpError):
                    _DesignSearch(suspects, options, seed, relaxed).run(BRIEF_WORK)
                legal_design(suspects, options, relaxed, standing, work)
            else:
                _DesignSearch(suspects, options, seed, standing).run(work)
    except TimeUpError:
        pass
    except KeyboardInterrupt:
        clock.interrupted = True
    if standing.best is not None:
        types = {kind.name: kind for kind in game.types}
        standing.best = tuple(Experiment(types[e.type.name], e.params) for e in standing.best)
        if not game.has_rules:
            standing.best = tuple(sorted(standing.best, key=game.order))
    return standing


class _DesignSearch:
    def __init__(self, suspects: Suspects, options: Options, seed: int, standing: Standing) -> None:
        # Weights mean nothing to a design, and would only break symmetries.
        types = tuple(replace(kind, rules=()) for kind in suspects.game.types)
        game = replace(suspects.game, types=types, factors=(), lies=0, history=())
        self._engine = TableEngine(Secrets(game, suspects.secrets.columns), options)
        self._suspects, self._standing = suspects, standing
        standing.workers = self._engine.workers
        self._seed = seed % 2**62
        # Every design's cost is a multiple of this.
        self._unit = int(np.gcd.reduce(costs_of(self._engine.whole.batch))) or 1
        self._proof: tuple[int, Steps] | None = None

    def _raise_lower(self, bound: int) -> None:
        self._standing.lower = max(self._standing.lower, -(-bound // self._unit) * self._unit)

    def run(self, allowance: int | None) -> None:
        standing = self._standing
        if not len(self._engine.whole.batch):
            secrets, members = self._suspects.secrets, self._suspects.members
            raise unsolvable(secrets.game, [secrets[number] for number in members[:2].tolist()])
        self._raise_lower(counting_bound(self._engine, self._suspects))
        annealer = self._annealer()
        work = FIRST_ROUND
        # Weighing designs often meet the bound, and then no table is needed.
        while annealer is not None and work <= OPENING_WORK:
            design = annealer.improve((), standing.lower, work)
            if design is not None:
                standing.offer(design)
                return
            work *= 2
        self._candidates = CandidateSource(self._engine, self._suspects, standing.poll)
        first = RandomWalk(self._candidates, (self._seed, 0), standing.poll)
        standing.offer(first.greedy())
        improvers = [
            first,
            annealer or RandomWalk(self._candidates, (self._seed, 1), standing.poll),
        ]
        work, spent = FIRST_ROUND, 0
        while not standing.proved and (allowance is None or spent < allowance):
            standing.poll()
            spent += len(improvers) * work
            if not self._find(improvers, work):
                spent += self._cover(work) + self._prove(work)
                work = min(2 * work, LONGEST_ROUND)
            standing.percent = min(100, 100 * spent // allowance) if allowance else 0

    def _annealer(self) -> Improver | None:
        if self._engine.space.symbols is None:
            return None
        from cobra.strategies.design.roles import annealer

        return annealer(self._engine, self._suspects, self._seed << 1, self._standing.poll)

    def _find(self, improvers: Sequence[Improver], work: int) -> bool:
        """Whether any of them improves on the best design."""
        best, budget = self._standing.best or (), self._standing.upper - self._unit
        designs = self._engine.workers.map(
            lambda _, own: own.improve(best, budget, work), improvers
        )
        for design in filter(None, designs):
            self._standing.offer(design)
        return any(designs)

    @cached_property
    def _covering(self) -> tuple[Covering, Iterator[int]] | None:
        pool = self._candidates.whole
        covering = pool and covering_of_pairs(pool, self._suspects, self._standing.lower)
        return (covering, covering.steps()) if covering else None

    def _cover(self, work: int) -> int:
        """Go on with the cover of all pairs, where that suits. Returns the work done."""
        standing, pool, spent = self._standing, self._candidates.whole, 0
        if work < TUNING.covering_round or pool is None or self._covering is None:
            return 0
        covering, steps = self._covering
        while spent < work and not standing.proved and (done := next(steps, 0)):
            spent += done
            standing.offer(pool.experiments(covering.best.tolist()))
            self._raise_lower(covering.lower)
            standing.poll()
        return spent

    @cached_property
    def _prover(self) -> Prover | None:
        pool, engine, symmetry = self._candidates.whole, self._engine, None
        if pool is None:
            return None
        # What was played under lies is no part of the formulas, so a symmetry need not keep it.
        if engine.options.symmetry and not self._suspects.game.history:
            space = engine.space
            symmetry = pool.symmetry(space.group or space.automorphisms.group(pool.batch))
        return Prover(pool, self._suspects, symmetry, engine.workers, self._standing.poll)

    def _prove(self, work: int) -> int:
        """Go on with exhaustive searches from the lower bound upwards. Returns the work done."""
        standing, pool, spent = self._standing, self._candidates.whole, 0
        while pool is not None and self._prover is not None and not standing.proved:
            if self._proof is None or self._proof[0] >= standing.upper:
                # With unequal costs there may be many sums to pass, so halve the gap.
                gap = (standing.upper - standing.lower) // self._unit - 1
                budget = standing.lower + gap // 2 * self._unit * bool(np.ptp(pool.costs))
                if budget // int(pool.costs.min()) > LONGEST:
                    break
                self._proof = budget, self._prover.within(budget)
            budget, steps = self._proof
            # The search that would close the gap gets most of the work.
            if spent >= (8 if budget == standing.upper - self._unit else 2) * work:
                break
            try:
                spent += next(steps)
            except StopIteration as end:
                self._proof = None
                if end.value is None:
                    self._raise_lower(budget + 1)
                else:
                    standing.offer(pool.experiments(end.value))
            standing.poll()
        return spent
