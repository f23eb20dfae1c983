"""Traces a proof about beliefs from the search that solved the game.

The checker's own loop names each move for which counting is not enough. The search then bounds its
parts, mostly from its cache, and those that were needed become claims.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial, reduce
from heapq import heappop, heappush
from itertools import chain, product
from math import ceil

import numpy as np

from cobra import watch
from cobra.checker.beliefs.board import BeliefBoard
from cobra.checker.beliefs.expansion import Expansion
from cobra.checker.beliefs.swaps import swaps_of, tested_swaps
from cobra.engine.arrays import Array
from cobra.engine.beliefs.belief import Belief
from cobra.engine.interface import Options
from cobra.kernels.base.totals import IMPOSSIBLE
from cobra.model.numbers import Number, exact
from cobra.model.objective import WORST
from cobra.storage.proof import BeliefProof, Lists, Measure
from cobra.storage.strategy import Claims
from cobra.strategies.optimal.beliefs import ByBeliefs
from cobra.strategies.optimal.driver import optimise
from cobra.strategies.optimal.job import Job
from cobra.strategies.optimal.shortcuts import BELIEFS, TRAPS
from cobra.strategies.optimal.traps import Traps
from cobra.strategies.solution import Solution
from cobra.strategies.task import Limits

# A part's key, or None if no claim can help; what its outcome costs; and its bound so far.
_Part = tuple[bytes | None, int, int]


class _Refuted(Exception):
    """Some strategy costs less than the bound."""


class BeliefProducer:
    """As `Producer`. For success, its bounds are on the probability of failure."""

    def __init__(
        self, solution: Solution, measure: Measure, limits: Limits, options: Options
    ) -> None:
        game, task, self._measure = solution.game, solution.task, measure
        limits = replace(limits, checkpoint=None, for_proof=True)
        if measure == "existence" and task.needs_beliefs(game) and BELIEFS not in solution.solvers:
            solution = optimise(game, task, limits, options)  # it may take the traps
        search, traps = solution.solvers.get(BELIEFS), solution.solvers.get(TRAPS)
        if not isinstance(search, ByBeliefs):
            own = task if measure == "success" else replace(task, objective=WORST)
            search = ByBeliefs(Job(game, own, limits, options))
        self._search, self._tables = search, search.job.beliefs.tables
        # If the traps settled the game, they have met every belief. A depth is then no help.
        self._won = traps.won if isinstance(traps, Traps) and solution.method == TRAPS else None
        restrictions = Claims(task.max_depth, task.consistent, task.first)
        self._board = BeliefBoard(game, measure, restrictions, np.array(self._tables.secrets))
        swaps = search.swaps[:, : self._tables.hidden_count]
        self._symmetries = _generators(swaps) if self._won is None else []
        self._claims: dict[bytes, int] = {}
        self._expansion = Expansion(
            self._board, tested_swaps(self._board, self._symmetries), self._claims
        )
        self._queue: list[tuple[int, int, int, bytes]] = []
        # The last bound that was reached, with its claims.
        self._shown: tuple[int, dict[bytes, int]] = 0, {}

    @property
    def bound(self) -> Number:
        return exact(self._shown[0] * self._board.unit)

    def count(self) -> bool:
        """Counting is no quicker here than the first stage."""
        return False

    def reach(self, bound: Number) -> bool:
        """False if some strategy costs less."""
        board, target = self._board, ceil(Fraction(bound) / self._board.unit)
        if target <= self._shown[0] or board.start is None:
            return target <= self._shown[0]
        try:
            self._trace(board.start, target, board.first)
            while self._queue:
                *_, least, key = heappop(self._queue)
                if self._claims[key] == -least:
                    self._trace(key, -least)
        except _Refuted:
            return False
        self._shown = target, dict(self._claims)
        return True

    def _trace(self, key: bytes, bound: int, first: Array | None = None) -> None:
        """With two moves left, the checker needs no claims."""
        if not 0 < _depth(key) <= 2:
            watch.step(f"writing a proof: {len(self._claims):,} claims")
            mend = self._share_out if self._measure == "success" else self._find_hardest
            if self._expansion.reached(key, bound, partial(mend, bound), first) < bound:
                raise _Refuted

    def _want(self, key: bytes, bound: int) -> None:
        """The order is such that a claim has mostly been raised for the last time when traced."""
        self._claims[key] = bound
        size = len(key) if self._measure == "success" else 0
        heappush(self._queue, (-_depth(key), -size, -bound, key))

    def _find_hardest(self, bound: int, _: int, parts: list[_Part]) -> None:
        """One part that costs enough settles a move. The cache is asked before the search is."""
        wanted = [(key, bound - toll) for key, toll, _ in parts if key is not None]
        wanted.sort(key=lambda own: -len(own[0]))
        for searches in (False, True):
            for key, least in wanted:
                if self._lower(key, least * searches) >= least:
                    return self._want(key, least)
        raise _Refuted

    def _share_out(self, bound: int, _: int, parts: list[_Part]) -> None:
        """The parts together must fail on enough. As few as may be become claims."""
        missing = bound - sum(lower for _, _, lower in parts)
        lowers = {key: lower for key, _, lower in parts if key is not None}
        # Symmetric parts have one key, and so rise together.
        copies = Counter(key for key, _, _ in parts)
        gains = dict.fromkeys(sorted(lowers, key=len, reverse=True), 0)
        for searches, key in product((False, True), list(gains)):
            short = missing - sum(copies[own] * gain for own, gain in gains.items())
            if short <= 0:
                break
            least = lowers[key] + gains[key] + -(-short // copies[key])
            found = min(least, self._lower(key, least * searches))
            gains[key] = max(gains[key], found - lowers[key])
        if sum(copies[key] * gain for key, gain in gains.items()) < missing:
            raise _Refuted
        for key in filter(gains.get, gains):
            self._want(key, lowers[key] + gains[key])

    def _lower(self, key: bytes, beta: int) -> int:
        """The search's bound, in the checker's units."""
        depth, state, members, weights = self._decoded(key)
        public = self._tables.public(state)
        if self._measure == "success":
            scale = self._scale
            weights = tuple(scale * weight for weight in weights or (1,) * len(members))
            belief = Belief(public, members, weights, False)
            return -(-self._search.lower_bound(belief, depth, scale * beta) // scale)
        belief = Belief(public, members, None, False)
        if self._won is not None:
            return belief not in self._won
        if self._measure == "existence":
            return self._search.lower_bound(belief, depth, beta * IMPOSSIBLE) >= IMPOSSIBLE
        return self._search.lower_bound(belief, depth, beta)

    @cached_property
    def _scale(self) -> int:
        """The search's weight for the checker's 1."""
        return int(
            sum(self._search.job.beliefs.start(weighted=True).weights or ()) * self._board.unit
        )

    def _decoded(
        self, key: bytes
    ) -> tuple[int | None, tuple[int, ...], tuple[int, ...], tuple[int, ...]]:
        """The depth, the state, the members and their weights."""
        head = 1 + len(self._board.game.start)
        end = head + (len(key) // 4 - head) // (5 if self._board.is_weighted else 1)
        numbers = memoryview(key).cast("i")
        weights = (int.from_bytes(key[i : i + 16], "little") for i in range(4 * end, len(key), 16))
        depth = None if numbers[0] < 0 else numbers[0]
        return depth, tuple(numbers[1:head]), tuple(numbers[head:end]), tuple(weights)

    def proof(self) -> BeliefProof:
        bound, claims = self._shown
        depths, states, members, weights = (
            list(zip(*map(self._decoded, claims), strict=True)) or [()] * 4
        )
        return BeliefProof(
            measure=self._measure,
            bound=bound,
            secrets=self._board.secrets.ravel(),
            symmetries=Lists.of(self._symmetries),
            bounds=_totals(list(claims.values())),
            depths=np.array([depth or 0 for depth in depths], int),
            states=np.array(states, int).ravel(),
            members=Lists(
                np.array(list(map(len, members))), np.fromiter(chain(*members), np.int32)
            ),
            weights=_totals(list(chain(*weights))),
        )


def _generators(swaps: Array) -> list[Array]:
    """Each costs the checker a pass over its table. A rotation of all symbols saves most."""

    def completed(generators: list[Array]) -> list[Array]:
        known = set[bytes]()
        for swap in swaps:
            if swap.tobytes() not in known:
                generators.append(swap)
                known = {own.tobytes() for own in swaps_of(generators, len(swap))}
        return generators

    plain = completed([])
    return completed([reduce(np.take, plain)]) if len(plain) > 3 else plain


def _depth(key: bytes) -> int:
    return memoryview(key).cast("i")[0]


def _totals(numbers: list[int]) -> Array:
    return np.array(numbers, np.int64 if max(numbers, default=0) < 2**63 else object)
