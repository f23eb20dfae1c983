"""Decides whether a state of any game with lies can be won within a cost."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from math import gcd

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.counting.volume import (
    Counts,
    character,
    lie_price,
    rank,
    spheres,
    volume,
    within_bounds,
)
from cobra.engine.findings import unsolvable
from cobra.kernels.contests import liar as kernel
from cobra.model.experiment import Experiment, Reading
from cobra.recursion import Call
from cobra.strategies.liar.board import (
    Board,
    Choices,
    Node,
    State,
    known,
    members_of,
    node_of,
    translated,
)

# About what an entry of a cache takes beside its state, and what a node takes.
ENTRY_BYTES = 200
NODE_BYTES = 700
# No bound is worked out for a play of more questions than this.
MOST_BOUNDED = 1000
# Outcomes are seldom equally likely, so evenness is judged as if there were no more than these.
EVEN_ANSWERS = 4

# The answers that led to a state.
Path = tuple[tuple[Experiment, Reading], ...]

_within_bounds = lru_cache(maxsize=1 << 16)(within_bounds)


@lru_cache(maxsize=1 << 14)
def _gains(counts: Counts, questions: int, answers: int) -> Array:
    """The bounds on each answer, for `kernel.promising`, as shares of the volume that there is."""
    lies, price, rows = len(counts) - 1, lie_price(answers), []
    for fewer in range(max(rank(counts, price), 0) + 1 if questions <= MOST_BOUNDED else 0):
        left = questions - 1 - price * fewer
        room = answers**left - volume(counts[fewer + 1 :], left, answers)
        sizes = (*(0,) * fewer, *spheres(left, lies - fewer, answers), room)
        rows.append([size / answers**left for size in sizes])
    answers = min(answers, EVEN_ANSWERS)
    left = character(counts, answers) - 1
    rows.append([size / answers**left for size in (*spheres(left, lies, answers), 0)])
    return np.array(rows)


class LiarSearch:
    def __init__(
        self, board: Board, consistent: bool, memory: int, tick: Callable[[int], None]
    ) -> None:
        """`tick` hears at each state how many bytes cannot be given up, and may raise."""
        self.board, self.consistent, self.memory, self.tick = board, consistent, memory, tick
        costs = [kind.cost for kind in board.game.types]
        self.cheapest, self.dearest, self.unit = min(costs), max(costs), gcd(*costs)
        self._won: dict[State, Node] = {}
        # The greatest cost that is too little, for a state and a limit on depth.
        self._lost: dict[tuple[State, int | None], int] = {}
        self._won_bytes = self._lost_bytes = 0

    def win(
        self, state: State, cost: int, depth: int | None, wider: Choices, path: Path
    ) -> Call[Node | int | None]:
        """A strategy that keeps within the cost and the depth; None if there is none.

        `wider` has all the experiments that can split the state.
        """
        if cost < 0 or (depth is not None and depth < 0):
            return None
        if len(state) == 4:
            return known(state)
        node = self._won.get(state)
        if node is not None and node.cost <= cost and (depth is None or node.depth <= depth):
            return node
        questions = cost // self.cheapest
        if depth is not None and depth >= questions:
            depth = None
        if self._lost.get((state, depth), -1) >= cost:
            return None
        questions = questions if depth is None else depth
        counts = kernel.counts(state, self.board.game.lies)
        if not self._may_win(counts, questions, wider.parts):
            return None
        self.tick(self._won_bytes)
        choices = self.board.choices(state, wider, self.consistent)
        if not len(choices.ids):
            secrets = [self.board.secret(number) for number in members_of(state)[:2]]
            raise unsolvable(self.board.game, secrets)
        node = None
        if self._may_win(counts, questions, choices.parts):
            node = yield self._first_win(choices, counts, questions, cost, depth, path)
        self._remember(state, cost, depth, node)
        return node

    def _may_win(self, counts: Counts, questions: int, parts: int) -> bool:
        """No experiment splits a smaller state into more parts than the most for this one."""
        return questions > MOST_BOUNDED or _within_bounds(counts, questions, max(parts, 2))

    def _first_win(
        self,
        choices: Choices,
        counts: Counts,
        questions: int,
        cost: int,
        depth: int | None,
        path: Path,
    ) -> Call[Node | None]:
        """The first try mostly wins, so the dearer ways to prune wait until it has failed."""
        board = self.board
        gains = _gains(counts, questions, choices.parts)
        places = kernel.promising(choices.state, choices.rows, gains, board.labels)
        if self.consistent:
            places = places[board.consistent(choices)[places]]
        if not len(places):
            return None
        node = yield from self.play(choices, int(places[0]), cost, depth, choices, path)
        if node is not None or len(places) < 2:
            return node
        if not self.consistent and rank(counts, 2) > 0:
            # The translation bound (see `lie_price`), on the state itself rather than its volume.
            easier = translated(choices.state)
            if (yield self.win(easier, cost - 2 * self.cheapest, None, choices, path)) is None:
                return None
        places = places[1:]
        firsts = board.representatives(path)
        if firsts is not None:
            places = places[np.isin(choices.ids[places], firsts)]
        for place in places.tolist():
            node = yield from self.play(choices, place, cost, depth, choices, path)
            if node is not None:
                break
        return node

    def play(
        self,
        choices: Choices,
        place: int,
        cost: int,
        depth: int | None,
        wider: Choices,
        path: Path,
    ) -> Call[Node | None]:
        """As `win`, starting with one of the choices."""
        board = self.board
        experiment = board.experiment(choices, place)
        cost, depth = cost - experiment.type.cost, None if depth is None else depth - 1
        branches: dict[Reading | None, Node | int] = {}
        for reading, state in board.outcomes(choices, place):
            # An answer that costs every secret a lie breaks no symmetry.
            longer = path if reading is None else (*path, (experiment, reading))
            child = yield from self.win(state, cost, depth, wider, longer)
            if child is None:
                return None
            branches[reading] = child
        return node_of(experiment, branches)

    def _remember(self, state: State, cost: int, depth: int | None, node: Node | None) -> None:
        if node is not None:
            self._won[state] = node
            self._won_bytes += NODE_BYTES + len(state)
            return
        if self._won_bytes + self._lost_bytes > self.memory:
            self._lost.clear()
            self._lost_bytes = 0
        self._lost[state, depth] = cost
        self._lost_bytes += ENTRY_BYTES + len(state)
