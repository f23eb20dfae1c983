"""The general method where answers are uncertain, or a play may stop before it is sure.

Where chance lets a play go on for ever, it searches ever deeper. Each depth gives a strategy, and
a lower bound from the hopeful view that a play which is cut off pays as little as it could.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from itertools import chain
from math import gcd, inf

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array
from cobra.engine.beliefs.belief import Belief
from cobra.engine.beliefs.position import BeliefPosition
from cobra.engine.beliefs.swaps import find_swaps
from cobra.engine.choice import MOST_LIES
from cobra.engine.counting.volume import balls
from cobra.errors import LimitError, UnsolvableError
from cobra.kernels.base.totals import GREATEST_TOTAL, IMPOSSIBLE
from cobra.kernels.beliefs.moves import Splitter
from cobra.kernels.beliefs.search import LONGEST_PLAY, NO_DEPTH, BeliefSearch, Mode
from cobra.kernels.beliefs.swaps import Swaps
from cobra.kernels.search.problem import NO_WORK_LIMIT
from cobra.model.numbers import exact
from cobra.model.objective import Bound
from cobra.model.transitions import nameable
from cobra.strategies.optimal.job import Job
from cobra.strategies.optimal.last_moves import last_chances, last_moves
from cobra.strategies.optimal.method import Solver
from cobra.strategies.optimal.threads import run_watched
from cobra.strategies.uncertain.following import ending, follow
from cobra.strategies.uncertain.greedy import greedy_plan
from cobra.tuning import TUNING

# The strategy is read from the search's entries, so however small `--memory` is, they get this.
LEAST_MEMORY = 16 << 20
# The volume of one secret has at most so many bits, so that their sum stays within 128.
VOLUME_BITS = 90
# A search for a proof that takes longer than this gets a thread, so that it can be stopped.
UNWATCHED_WORK = 2**19
# A search that yields whenever its turn is over, and returns a lower and an upper bound.
_Pass = Generator[None, None, tuple[int, int]]


def open_solver(job: Job) -> ByBeliefs:
    return ByBeliefs(job)


class ByBeliefs(Solver):
    def __init__(self, job: Job) -> None:
        super().__init__(job)
        game, task, tables = job.game, job.task, job.beliefs.tables
        self.patience = TUNING.search_patience
        self._root = root = job.beliefs.start(task.objective.adds)
        self._growth = 1 if root.weights is None else tables.denominator
        per_cost, per_failure = task.objective.prices(task.penalty, game.cost_scale)
        prices = per_cost * game.greatest_cost, per_failure or 0
        # The search has the weights divided by `_divisor`.
        self._deepest, self._divisor = self._deepest_exact(*prices)
        self._root = root = self._divided(root)
        # What a value of 1 stands for, with no move left.
        self._unit = Fraction(1, game.cost_scale if root.weights is None else sum(root.weights))
        if task.objective.adds and per_cost:
            self._unit *= Fraction(sum(job.beliefs.start_weights()), per_cost * game.cost_scale)
        self._stop, self._limit = np.zeros(1, np.int32), 0
        answers, self._memory = job.beliefs.answers, max(job.limits.cache_bytes, LEAST_MEMORY)
        branches, final_branches = tables.most_outcomes()
        self.swaps = (
            find_swaps(job.beliefs)
            if job.options.symmetry
            else np.zeros((0, tables.hidden_count), np.int32)
        )
        self._search = BeliefSearch(
            Splitter(tables),
            np.cumsum([0, *map(len, answers)], dtype=np.int32),
            np.fromiter(chain.from_iterable(answers), np.int32),
            [self._growth**k for k in range(self._deepest + 1)] if self._growth > 1 else None,
            self._stop,
            swaps=Swaps(self.swaps, tables.hidden_count),
            last_moves=last_moves(job, root, branches),
            last_chances=last_chances(job, per_cost, per_failure),
            lies=game.lies,
            spheres=self._spheres(),
            objective=task.objective,
            are_weights_one=set(root.weights or ()) == {1} and tables.is_certain,
            per_cost=per_cost,
            per_failure=per_failure,
            least_cost=min(kind.cost for kind in game.types),
            must_finish=tables.must_finish,
            consistent=task.consistent and game.has_finals,
            is_goal_fixed=job.beliefs.is_goal_fixed,
            branches=branches,
            final_branches=final_branches,
            memory=self._memory,
        )
        self._firsts = self._first_moves()
        # The depth at which the best strategy was found.
        self._best: int | None = None
        self._passes = self._each_pass()

    def _deepest_exact(self, per_move: int, per_failure: int) -> tuple[int, int]:
        """The most moves that keep all values within 128 bits, and a factor that the weights can
        do without for so long: a draw that lasts divides them only when it is first asked about."""
        weight, growth = sum(self._root.weights or [1]), self._growth
        lasting = self.job.beliefs.tables.lasting if self._root.weights else None

        def spare(depth: int) -> int:
            made = depth + len(self.job.game.history)
            return (
                lasting.scale // gcd(lasting.scale, pow(lasting.step, made, lasting.scale))
                if lasting
                else 1
            )

        def fits(depth: int) -> bool:
            most = weight // spare(depth) * growth**depth
            return most * (depth * per_move + per_failure + 1) <= GREATEST_TOTAL

        if growth == 1 and fits(LONGEST_PLAY):
            return LONGEST_PLAY, spare(LONGEST_PLAY)
        if not fits(1) or (growth == 1 and not lasting):
            raise LimitError("the weights and probabilities pass 128 bits; give them fewer digits")
        deepest = max(filter(fits, range(128)))
        return deepest, spare(deepest)

    def _divided(self, belief: Belief) -> Belief:
        weights = belief.weights and tuple(weight // self._divisor for weight in belief.weights)
        return belief._replace(weights=weights)

    def _spheres(self) -> list[int] | None:
        """For Berlekamp's volume. Row d has, for each number of lies told so far, the ways to
        answer d more questions about one secret, and then the ways to answer them at all."""
        game = self.job.game
        outcomes = {len(nameable(game, kind)) for kind in game.types} if game.lies else set()
        if len(outcomes) != 1 or game.lies > MOST_LIES or (answers := outcomes.pop()) < 2:
            return None
        depths = range(VOLUME_BITS // answers.bit_length())
        return [own for d in depths for own in (*balls(d, game.lies, answers)[::-1], answers**d)]

    def _first_moves(self) -> Array | None:
        """None for all."""
        job, first = self.job, self.job.task.first
        allowed = job.beliefs.tables.view(self._root.public).moves
        return None if first is None else allowed[allowed == job.beliefs.number(first)]

    @property
    def work(self) -> int:
        return self._search.work

    def advance(self, limit: int) -> bool:
        self._limit = limit
        while self.job.is_open and self.work < limit and not self._search.is_full:
            if next(self._passes, False) is False:
                return False
        return not self._search.is_full

    def _each_pass(self) -> Iterator[None]:
        job, most = self.job, self.job.task.max_depth
        if self._root.over:
            self._best = 0
            job.promise(0)
            return
        if not job.task.may_fail and job.beliefs.inseparable:
            job.raise_lower(inf)
            return
        if self._growth > 1:
            yield from self._deepen(most)
            return
        depth = NO_DEPTH if most is None or most >= LONGEST_PLAY else most
        first_work = TUNING.search_patience // 4
        if self._deepest < (LONGEST_PLAY if depth == NO_DEPTH else depth):
            self._start_greedily()
            yield from self._pass(self._deepest, IMPOSSIBLE, Mode.NARROW, first_work)
            yield from self._deepen(most)
            return
        yield from self._pass(depth, IMPOSSIBLE, Mode.NARROW, first_work)
        if job.upper == inf and job.beliefs.tables.lasting:
            self._start_greedily()
        step = 1
        while not job.is_settled:
            lower, upper = yield from self._pass(depth, 0, Mode.EXACT)
            job.raise_lower(self._true(lower, depth))
            if job.is_settled:
                break
            lower = max(lower, int(-(-job.lower // self._unit)))
            beta, before = lower + step, self.work
            if upper < IMPOSSIBLE:
                beta = upper if self._root.weights else min(beta, (lower + upper + 1) // 2)
            lower, _ = yield from self._pass(depth, min(beta, IMPOSSIBLE), Mode.EXACT)
            job.raise_lower(self._true(lower, depth))
            # A bound that is too generous cuts little, so steps grow only while passes are cheap.
            step = 2 * step if self.work - before < TUNING.first_allowance else max(1, step // 2)

    def _start_greedily(self) -> None:
        """Its weights are Python's numbers, so it can go deeper than the search."""
        job = self.job
        if not job.task.may_fail or job.task.max_depth is not None:
            with suppress(UnsolvableError, LimitError):
                job.offer(greedy_plan(BeliefPosition(job.beliefs), job.task, "ent-models", None))

    def _deepen(self, most: int | None) -> Iterator[None]:
        reach = self._deepest if most is None else min(most, self._deepest)
        # Where the last depth settles the task, the others only give a strategy in case it is cut.
        for depth in range(reach % 4, reach + 1, 4) if reach == most else range(reach + 1):
            lower, _ = yield from self._pass(depth, IMPOSSIBLE, Mode.EXACT)
            if reach != most:
                lower, _ = yield from self._pass(depth, IMPOSSIBLE, Mode.HOPEFUL)
            if (depth == most or reach != most) and (depth or self.job.task.first is None):
                self.job.raise_lower(self._true(lower, depth))
            elif depth == most:
                self.job.raise_lower(inf)
            yield

    def _pass(self, depth: int, beta: int, mode: Mode, most_work: float = inf) -> _Pass:
        """What it has learnt is kept, so after each turn it can start again from the top."""
        job, end, results = self.job, self.work + most_work, list[tuple[bool, int, int]]()
        asked = self._root, depth, beta, mode, self._firsts, job.task.first is not None

        def search() -> None:
            results.append(self._search.bounds(*asked, int(min(self._limit, end))))

        while True:
            job.run([search], self._stop)
            is_done, lower, upper = results.pop()
            if mode != Mode.HOPEFUL and self._true(upper, depth) < job.upper:
                self._best = depth
                job.promise(self._true(upper, depth))
            if is_done or self.work >= end:
                return lower, upper
            yield

    def _true(self, value: int, depth: int) -> Bound:
        scale = self._growth ** max(depth, 0)
        return inf if value >= IMPOSSIBLE else exact(value * self._unit, scale)

    def lower_bound(self, belief: Belief, depth: int | None, beta: int) -> int:
        """For a proof: a bound on a belief that is not over, which reaches `beta` if any does.

        It is in units of cost, or of the belief's weights, in a game without chance.
        """
        self._stop[0] = 0
        asked = belief, NO_DEPTH if depth is None else depth, beta, Mode.EXACT, None, False
        results = [self._search.bounds(*asked, self.work + UNWATCHED_WORK)]

        def search() -> None:
            results.append(self._search.bounds(*asked, NO_WORK_LIMIT))

        if not results[-1][0] and run_watched([search], self._stop, watch.check):
            raise KeyboardInterrupt
        is_done, lower, _ = results[-1]
        if not is_done:
            raise LimitError(f"the proof needs more than {self._memory >> 20:,} MB; raise --memory")
        return lower

    def finish(self) -> None:
        job, depth = self.job, self._best
        if depth is None:
            return

        def rule(belief: Belief, made: int) -> int | None:
            left = depth if depth == NO_DEPTH else depth - made
            number = self._search.move(
                self._divided(belief), left, made == 0 and job.task.first is not None
            )
            return None if number < 0 else number

        job.offer(follow(job.beliefs, job.task, rule, None if depth == NO_DEPTH else depth))

    def stats(self) -> Mapping[str, int]:
        return {"positions": self._search.positions, "cache-hits": self._search.hits}

    def facts(self) -> list[tuple[str, str]]:
        job, facts = self.job, []
        if job.best is not None and job.best.first_move() is None:
            facts.append(("answer", ending(job.beliefs, self._root)))
        if job.is_open and self._search.is_full:
            facts.append(("stopped by", f"the memory limit of {self._memory >> 20:,} MB"))
        elif job.is_open and self._deepest < LONGEST_PLAY:
            facts.append(("stopped by", f"128 bits, which are exact for {self._deepest} moves"))
        return facts
