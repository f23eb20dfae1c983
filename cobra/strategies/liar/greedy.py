"""Greedy play against a liar: the usual scores, on the volumes that the answers leave.

Volumes are taken for the fewest questions that meet the volume bound, with as many answers as the
most parts into which an experiment splits the remaining secrets.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from random import Random

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.counting.volume import Counts, character, spheres, volume
from cobra.engine.findings import unsolvable
from cobra.errors import InputError
from cobra.kernels.contests import liar as kernel
from cobra.recursion import Call, run
from cobra.strategies.liar.board import Board, Choices, Node, State, known, members_of, node_of
from cobra.strategies.liar.search import NODE_BYTES
from cobra.strategies.scores import FIRST, Ranking, fewest_parts

# Scores that are equal on paper may differ by this much of their size, once rounded.
ROUNDING = 1e-13
# Larger volumes are scaled down, so that their squares are finite.
MOST_BITS = 400

# Picks one of the choices, by its place.
Chooser = Callable[[Choices], int]


@lru_cache(maxsize=1 << 14)
def _gains(counts: Counts, answers: int) -> tuple[Array, float, float]:
    """What a secret adds to the volume of its true answer; what every answer has; and the sum."""
    questions = character(counts, answers)
    whole = volume(counts, questions, answers)
    scale = 1 << max(whole.bit_length() - MOST_BITS, 0)
    gains = [size / scale for size in spheres(questions - 1, len(counts) - 1, answers)]
    return np.array(gains), volume(counts[1:], questions - 1, answers) / scale, whole / scale


def volumes(board: Board, choices: Choices) -> tuple[Array, float, float]:
    """For each choice, the gains of its answers, largest first. Then the rest of `_gains`."""
    gains, shared, whole = _gains(kernel.counts(choices.state, board.game.lies), choices.parts)
    loads = kernel.loads(choices.state, choices.rows, gains, board.labels)
    loads.sort(axis=1)
    return loads[:, : -choices.parts - 1 : -1], shared, whole


def expected_volumes(board: Board, choices: Choices, chances: Array) -> Array:
    """For each choice, the gain of the true answer, summed over the secrets by their chances."""
    gains, _, _ = _gains(kernel.counts(choices.state, board.game.lies), choices.parts)
    loads = kernel.loads(choices.state, choices.rows, gains, board.labels)
    return np.array([load[row] @ chances for load, row in zip(loads, choices.rows, strict=True)])


def by_score(board: Board, ranking: Ranking, prefer: bool) -> Chooser:
    costs = np.array([kind.cost for kind in board.game.types])
    per_cost = ranking.compiled is not None and ranking is not FIRST and np.ptp(costs) > 0
    prefer = (prefer or ranking is FIRST) and board.game.has_finals

    def choose(choices: Choices) -> int:
        loads, shared, _ = volumes(board, choices)
        # A lie makes every answer possible, so only the true ones count as parts.
        shared = 0 if ranking.score is fewest_parts else shared
        scores = np.asarray(ranking.score(loads + shared), float)
        if scores.shape != choices.ids.shape or np.isnan(scores).any():
            raise InputError("a score function must return one number for each row of part sizes")
        size = np.abs(scores[scores.argmin()])
        if per_cost:
            unsplit = np.full((1, choices.parts), float(shared))
            unsplit[0, 0] += loads[0].sum()
            scores = (scores - ranking.score(unsplit)) / costs[choices.kinds[choices.ids]]
        tied = scores <= scores.min() + (ROUNDING * size if size < np.inf else 0)
        if prefer and (consistent := tied & board.consistent(choices)).any():
            tied = consistent
        return int(tied.argmax())

    return choose


def at_random(seed: int) -> Chooser:
    random = Random(seed)
    return lambda choices: random.randrange(len(choices.ids))


def play_out(
    board: Board, start: State, choose: Chooser, tick: Callable[[int], None]
) -> Node | int:
    """`tick` hears at each state how many bytes are held."""
    nodes: dict[State, Node] = {}
    held = 0

    def grow(state: State, wider: Choices | None) -> Call[Node | int]:
        nonlocal held
        if len(state) == 4:
            return known(state)
        if state not in nodes:
            held += NODE_BYTES + len(state)
            tick(held)
            choices = board.choices(state, wider, by_finals=True)
            if not len(choices.ids):
                raise unsolvable(board.game, [board.secret(n) for n in members_of(state)[:2]])
            place = choose(choices)
            branches = {}
            for reading, left in board.outcomes(choices, place):
                branches[reading] = yield grow(left, choices)
            nodes[state] = node_of(board.experiment(choices, place), branches)
        return nodes[state]

    return run(grow(start, None))
