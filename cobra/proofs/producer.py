"""From a game, a task and a bound to the claims that show the bound."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache
from math import ceil, prod

import numpy as np

from cobra import watch
from cobra.checker.board import Board
from cobra.checker.rooms import Rooms
from cobra.checker.scan import GREATEST_BOUND, Sheet
from cobra.checker.symmetry import MOST_STATES
from cobra.errors import LimitError
from cobra.model.experiment import State
from cobra.model.game import Game
from cobra.model.numbers import Number, exact, written
from cobra.proofs.prover import Prover
from cobra.proofs.swaps import Swaps
from cobra.storage.proof import Lists, Measure, Proof
from cobra.strategies.solution import Task
from cobra.verify.columns import Column

# With more ways than this to fill in the sets and arrays of a type, classes are tried first.
FEW_ASSIGNMENTS = 2**12
DEEPEST = 2**30
# Counting by state has to go through all states, which a short proof never meets. So it does this
# many at each look at the clock, and the claims count by state from when it is done.
STATES_AT_A_TIME = 32


class Producer:
    def __init__(self, game: Game, task: Task, measure: Measure, symmetry: bool) -> None:
        self._game, self._task = game, task
        self._board = board = Board(game, measure, task.consistent)
        self.unit = board.unit
        self._swaps = self._find_swaps(symmetry)
        self._symmetries = self._swaps.symmetries
        self._lanes = None if self._symmetries.by_classes else board.everything
        # What is publicly known: the state, and under LATER rules the lanes left, in bits.
        everything = np.ones(board.everything.count if game.has_rules else 0, bool)
        self._public = [(game.start, np.packbits(everything).tobytes())]
        self._numbers = {self._public[0]: 0}
        self._rooms, self._by_state = Rooms(board.everything) if game.state else None, False
        self._views = lru_cache(64 if self._lanes is None else 1024)(self._view)
        self._explore()
        self._provers = self._attempts()
        self._prover = self._new_prover(*self._provers.pop(0))
        self._shown = 0
        self._is_over = board.is_over(np.arange(len(board.secrets)))
        # The checker sees for itself that a game is over, or that it cannot start.
        self._needs_claims = not self._is_over and task.max_depth != 0

    def _find_swaps(self, symmetry: bool) -> Swaps:
        game = self._game
        if suits_classes(game):
            swaps = Swaps(self._board, True)
            if len(swaps.secret_images):
                return swaps
        is_of_use = self._board.everything.count > 0 and prod(game.state_sizes) <= MOST_STATES
        return Swaps(self._board, False, symmetry and is_of_use)

    def _attempts(self) -> list[tuple[Column, bool]]:
        """Where to start, and whether to take guessing for granted. The last way always works."""
        game, board, lanes = self._game, self._board, self._lanes
        everyone = np.arange(len(board.secrets))
        if lanes is None or game.state:
            return [(everyone, False)]
        moves = lanes.moves(())
        plain = bool(
            board.groups is None
            and (moves.costs == board.least_cost).all()
            and moves.guards.all()
            and game.must_finish
            and lanes.finishers is not None
            and lanes.finishers.min() >= 0
        )
        # Most rules never forbid a secret that remains, and to make sure at every leaf is slow.
        attempts = [(everyone, plain)] + [(everyone, False)] * (plain and game.has_rules)
        if board.measure == "existence" and not board.consistent:
            twins: dict[bytes, list[int]] = {}
            for secret, row in enumerate(moves.table.cells):
                twins.setdefault(row.tobytes(), []).append(secret)
            stuck = (own for own in map(np.array, twins.values()) if not board.is_known(own))
            attempts[:0] = [(own, False) for own in [next(stuck, None)] if own is not None]
        return attempts

    def _new_prover(self, members: Column, plain: bool) -> Prover:
        game, depth = self._game, self._task.max_depth
        return Prover(
            self._board.rules(None if self._lanes is None else self._lanes.finishers),
            self._swaps.forms() if len(members) == len(self._board.secrets) else None,
            members.tolist(),
            0 if depth is None or depth > DEEPEST else depth,
            forced=self._task.first is not None,
            plain=plain,
            stateful=bool(game.state),
            ruled=game.has_rules,
            view=self._views,
            after=lru_cache(2**18)(self._after) if game.state or game.has_rules else None,
            tick=self._tick,
        )

    def _tick(self) -> None:
        watch.step(f"writing a proof: at least {written(self.bound)}, {len(self._prover):,} claims")
        self._explore()

    def _explore(self) -> None:
        if self._rooms is not None and not self._by_state and self._rooms.explore(STATES_AT_A_TIME):
            self._by_state = True
            self._views.cache_clear()

    def _available(self, public: int) -> Column:
        bits = np.frombuffer(self._public[public][1], np.uint8)
        return np.unpackbits(bits, count=self._board.everything.count).view(bool)

    def _view(
        self, public: int, kept: tuple[int, ...], forced: bool
    ) -> tuple[Sheet, bytes, tuple[int, ...]]:
        available: Column | bool = True
        if self._game.has_rules:
            available = left = self._available(public)
            kept = tuple(s for s in kept if (left[self._symmetries.points[s]] == left).all())
        lanes, tried = self._symmetries.lanes(kept, self._task.first if forced else None)
        state = self._public[public][0]
        moves = lanes.moves(state)
        sheet = self._rooms.sheet(state) if self._rooms and self._by_state else moves.sheet
        return sheet, (tried & moves.guards & available).tobytes(), kept

    def _after(self, public: int, lane: int, label: int) -> int:
        lanes, (state, left) = self._board.everything, self._public[public]
        if self._game.has_rules:
            row = lanes.left_by(state, np.array([lane]), np.array([label]))[0]
            left = np.packbits(row & self._available(public)).tobytes()
        after: tuple[State, bytes] = (tuple(lanes.moves(state).states[lane, label].tolist()), left)
        if after not in self._numbers:
            if not all(0 <= v < n for v, n in zip(after[0], self._game.state_sizes, strict=True)):
                readings = lanes.moves(state).table.readings[
                    self._game.types.index(lanes[lane].type)
                ]
                self._game.step(state, lanes[lane], tuple(readings[label]))  # raises, with the line
            self._numbers[after] = len(self._public)
            self._public.append(after)
        return self._numbers[after]

    @property
    def bound(self) -> Number:
        """What the claims show so far."""
        return exact(self._shown * self.unit)

    def reach(self, bound: Number) -> bool:
        """False if some strategy costs less. If it is interrupted, the claims so far stay valid."""
        target = ceil(Fraction(bound) / self.unit)
        if target > GREATEST_BOUND:
            raise LimitError("the weights and costs are too large for a proof, which never rounds")
        if not self._needs_claims:
            self._shown = 0 if self._is_over else 1
            return self._shown >= target
        self._shown = self._prover.reach(target)
        while self._shown < target and self._provers:
            self._prover, self._shown = self._new_prover(*self._provers.pop(0)), 0
            self._shown = self._prover.reach(target)
        return self._shown >= target

    def proof(self) -> Proof:
        words, bounds, keys, kept, steps = self._prover.export(self._needs_claims)
        numbers: dict[bytes, int] = {}
        situations = [numbers.setdefault(key[:8], len(numbers)) for key in keys]
        publics, depths = np.frombuffer(b"".join(numbers), np.int32).reshape(-1, 2).T
        left = (np.flatnonzero(self._available(p)) if self._game.has_rules else () for p in publics)
        lanes, cited, by = np.frombuffer(b"".join(steps), np.int32).reshape(-1, 3).T
        return Proof(
            self._board.measure,
            self._symmetries.by_classes,
            self._by_state,
            self._swaps.secret_images,
            self._swaps.point_images,
            self._swaps.products,
            _lists(words),
            depths,
            np.array([self._public[public][0] for public in publics], np.int64).ravel(),
            Lists.of(left),
            np.array(bounds, np.int64 if max(bounds, default=0) < 2**63 else object),
            np.array(situations, np.int64),
            _lists([key[8:] for key in keys]),
            Lists(np.array(list(map(len, kept))), np.array([s for own in kept for s in own], int)),
            Lists(np.array([len(own) // 12 for own in steps]), lanes),
            cited,
            by,
        )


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
