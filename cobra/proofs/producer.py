"""From a game, a task and a bound to the claims that show the bound."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from math import ceil, prod

import numpy as np

from cobra import watch
from cobra.checker.board import Board
from cobra.checker.covers import covered_bound, rivals_of
from cobra.checker.scan import GREATEST_BOUND, Sheet
from cobra.checker.state_bound import StateBound
from cobra.engine.arrays import Array
from cobra.engine.interface import Options
from cobra.errors import LimitError, TimeUpError
from cobra.kernels.base.totals import IMPOSSIBLE
from cobra.model.game import Game
from cobra.model.numbers import Number, exact, written
from cobra.proofs.claims import Claims
from cobra.proofs.covers import covers_of
from cobra.proofs.search import TracedSearch, lend_table
from cobra.proofs.symmetries import ProofSymmetries, group_of
from cobra.proofs.tracer import Tracer, counted, has_prices, symmetries_keeping
from cobra.storage.proof import Lists, Measure, Proof
from cobra.strategies.optimal.threads import run_watched
from cobra.strategies.solution import Solution
from cobra.strategies.task import Limits

# With more ways than this to fill in the sets and arrays of a type, classes are tried first.
FEW_ASSIGNMENTS = 2**12
DEEPEST = 2**30
# Counting by state has to go through all states, which a short proof never meets. So it does this
# many whenever a tracer has done some work, and the claims count by state from when it is done.
STATES_AT_A_TIME = 32


class Producer:
    """Its `proof` is whole at all times: that of the last bound that was reached."""

    def __init__(
        self, solution: Solution, measure: Measure, limits: Limits, options: Options
    ) -> None:
        self._game, self._task = game, task = solution.game, solution.task
        self._board = board = Board(game, measure, task.consistent)
        lend_table(solution, board)
        self.unit, self._members = board.unit, np.arange(len(board.secrets), dtype=np.int32)
        self._depth = 0 if task.max_depth is None or task.max_depth >= DEEPEST else task.max_depth
        # The checker sees for itself that a game is over, or that it cannot start.
        is_over = board.is_over(self._members)
        self._needs_claims = not is_over and task.max_depth != 0
        self._shown = int(not (is_over or self._needs_claims))
        self._suits_classes = suits_classes(game)
        options = replace(options, symmetry=options.symmetry or self._suits_classes)
        self._open_search = partial(TracedSearch, solution, board, limits, options)
        # Listed experiments need neither a search nor symmetry until counting is not enough.
        self._group = (
            group_of(board, self._search, True) if self._suits_classes else ProofSymmetries(board)
        )
        by_classes = self._group.symmetries.by_classes
        self._rules = board.rules(None if by_classes else board.everything.finishers)
        self._by_prices = False
        self._state_bound, self._by_state = (
            StateBound(board.everything) if game.state else None,
            False,
        )
        self._exploring, self._views = threading.Lock(), lru_cache(256)(self._view)
        self._explore()
        self._begin()
        self._proof = self._exported()
        self._covers = covers_of(solution, board, options)
        self._covered = 0 if self._covers is None else covered_bound(board, self._covers)

    @cached_property
    def _search(self) -> TracedSearch:
        return self._open_search()

    @property
    def bound(self) -> Number:
        """What the claims or the covers show so far."""
        return exact(max(self._shown, self._covered) * self.unit)

    def proof(self) -> Proof:
        return replace(self._proof, covers=self._covers if self._covered > self._shown else None)

    def count(self, wanted: int = 0) -> bool:
        """Raise the bound by counting alone: as far as it goes, or only if it reaches `wanted`."""
        if not self._needs_claims:
            return False
        self._begin()
        forced = self._task.first is not None
        sheet, tried, kept = self._view(0, symmetries_keeping(self._group, self._members), forced)
        bound = counted(self._rules, sheet, self._members, self._depth, forced, tried, wanted)
        if bound <= self._shown:
            return False
        self._claims.settle_first(bound, kept)
        self._shown, self._proof = bound, self._exported()
        return True

    def reach(self, bound: Number) -> bool:
        """False if some strategy costs less."""
        target = ceil(Fraction(bound) / self.unit)
        if target > GREATEST_BOUND:
            raise LimitError("the weights and costs are too large for a proof, which never rounds")
        if bound <= self.bound or not self._needs_claims:
            return bound <= self.bound
        if not self._tracers:
            if self.count(target):
                return True
            self._open_tracers()
        if self._board.measure != "existence":
            # The search's totals end a little below the checker's.
            target = min(target, (IMPOSSIBLE - 1) // self._search.scale)
        if target > self._shown:
            self._run([partial(tracer.trace_first, target) for tracer in self._tracers])
            if not self._claims.is_refuted:
                self._run([tracer.trace_queued for tracer in self._tracers])
            if self._claims.is_refuted:
                return False
            self._shown, self._proof = target, self._exported()
        return True

    def _begin(self) -> None:
        """Start afresh, from claim 0 alone."""
        available = np.arange(self._board.everything.count if self._game.has_rules else 0)
        start = np.r_[self._depth, self._game.start, available].astype(np.int32).tobytes()
        self._claims = Claims(start, self._members, self._task.first is not None)
        self._tracers: list[Tracer] = []
        self._views.cache_clear()

    def _open_tracers(self) -> None:
        board, search = self._board, self._search
        if not self._suits_classes:
            self._group = group_of(board, search, False)
        if board.measure == "existence" and not (board.consistent or self._game.state):
            # Secrets that nothing separates are a shorter reason than the whole game.
            twins = search.engine.twins
            sets = (np.flatnonzero(twins == n) for n in np.flatnonzero(np.bincount(twins) > 1))
            stuck = next((own for own in sets if not board.is_known(own)), self._members)
            self._members = stuck.astype(np.int32)
        if has_prices(search.setup.problem) and board.measure != "existence":
            self._rules = board.rules(board.everything.finishers, rivals_of(board))
            self._by_prices = True
        self._begin()
        self._tracers = [
            Tracer(
                search.setup.problem,
                self._rules,
                self._claims,
                self._group,
                experiments=search.experiments,
                scale=search.scale,
                view=self._views,
                on_work=self._explore,
            )
            for _ in range(search.threads)
        ]

    def _run(self, tasks: Sequence[Callable[[], None]]) -> None:
        stop = self._search.setup.stop
        stop[0] = 0
        try:
            self._tick()
            timed = [partial(_within, watch.seconds_left(), task) for task in tasks]
            if run_watched(timed, stop, self._tick):
                raise KeyboardInterrupt
        except (TimeUpError, KeyboardInterrupt):
            self._search.save(only_if_due=False)
            raise

    def _tick(self) -> None:
        watch.step(f"writing a proof: at least {written(self.bound)}, {len(self._claims):,} claims")
        self._search.save(only_if_due=True)

    def _explore(self) -> None:
        with self._exploring:
            if (
                self._state_bound
                and not self._by_state
                and self._state_bound.explore(STATES_AT_A_TIME)
            ):
                self._by_state = True
                self._views.cache_clear()

    def _situation(self, number: int) -> tuple[int, Array, Array]:
        """The depth, the state, and the lanes that LATER has left."""
        items, cells = (
            np.frombuffer(self._claims.situations[number], np.int32),
            len(self._game.start),
        )
        left = items[1 + cells :]
        # At the start all are left, and there may be no search yet.
        if number and len(left):
            left = np.sort(self._lanes[left])
        return items[0], items[1 : 1 + cells], left

    @cached_property
    def _lanes(self) -> Array:
        assert self._search.experiments is not None
        return np.argsort(self._search.experiments)

    def _view(
        self, situation: int, kept: tuple[int, ...], forced: bool
    ) -> tuple[Sheet, bytes, tuple[int, ...]]:
        symmetries, (_, cells, left) = self._group.symmetries, self._situation(situation)
        available: Array | bool = True
        if self._game.has_rules:
            available = flags = np.zeros(self._board.everything.count, bool)
            flags[left] = True
            kept = tuple(s for s in kept if flags[symmetries.points[s, left]].all())
        lanes, tried = symmetries.lanes(kept, self._task.first if forced else None)
        state = tuple(cells.tolist())
        moves = lanes.moves(state)
        sheet = (
            self._state_bound.sheet(state) if self._state_bound and self._by_state else moves.sheet
        )
        return sheet, (tried & moves.guards & available).tobytes(), kept

    def _exported(self) -> Proof:
        words, bounds, keys, kept, steps = self._claims.export(self._needs_claims)
        numbers: dict[bytes, int] = {}
        situations = [numbers.setdefault(key[:4], len(numbers)) for key in keys]
        used = [self._situation(n) for n in np.frombuffer(b"".join(numbers), np.int32)]
        lanes, cited, by = np.frombuffer(b"".join(steps), np.int32).reshape(-1, 3).T
        return Proof(
            self._board.measure,
            self._group.symmetries.by_classes,
            self._by_state,
            self._group.secret_images,
            self._group.point_images,
            self._group.products,
            _lists(words),
            np.array([depth for depth, _, _ in used], np.int64),
            np.array([state for _, state, _ in used], np.int64).ravel(),
            Lists.of(left for _, _, left in used),
            np.array(bounds, np.int64 if max(bounds, default=0) < 2**63 else object),
            np.array(situations, np.int64),
            _lists([key[4:] for key in keys]),
            Lists(np.array(list(map(len, kept))), np.array([s for own in kept for s in own], int)),
            Lists(np.array([len(own) // 12 for own in steps]), lanes),
            cited,
            by,
            by_prices=self._by_prices,
        )


def _within(seconds: float | None, task: Callable[[], None]) -> None:
    """Listing classes may take long, so a thread keeps to the deadline too."""
    with watch.watching(seconds):
        task()


def _lists(rows: list[bytes]) -> Lists:
    return Lists(np.array([len(row) // 4 for row in rows]), np.frombuffer(b"".join(rows), np.int32))


def suits_classes(game: Game) -> bool:
    """Whether many experiments choose subsets. Guesses at the secret are better listed."""
    if game.state or game.has_rules or game.until_inseparable:
        return False
    return any(
        prod(kind.slot_sizes) > FEW_ASSIGNMENTS
        and any(
            d.kind != "value" or (len(d.axes[-1]) > d.size and not game.has_finals)
            for d in kind.parameters
            if d.axes
        )
        for kind in game.types
    )
