"""Greedy play on beliefs.

Noise splits any set evenly, so the sizes of the parts say nothing here. An experiment is scored by
the entropy that it leaves instead. With certain answers and equal weights, the order is the same.
"""

from __future__ import annotations

from fractions import Fraction
from math import gcd
from random import Random

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.beliefs.belief import Belief, Beliefs
from cobra.engine.beliefs.position import BeliefPosition
from cobra.engine.beliefs.tables import Tables
from cobra.errors import LimitError, UnsolvableError
from cobra.kernels.beliefs.moves import Splitter
from cobra.kernels.beliefs.playout import Playout
from cobra.kernels.beliefs.promise import promises
from cobra.strategies.solution import Found
from cobra.strategies.task import Task
from cobra.strategies.uncertain.following import follow
from cobra.strategies.uncertain.playout import PlayedOut
from cobra.tuning import TUNING

# Each with its column in `promises`.
SCORES = {"ent-models": 0, "max-models": 1, "exp-models": 2}
GOING_ON, HIDDEN_BITS = 3, 4
# Weights are rounded up to so many bits, to choose a move.
WEIGHT_BITS = 56
# Of the moves that tie, so many are looked at further.
MOST_TIED = 256
# Without a limit on the depth, a greedy play counts as endless after so many moves.
ENDLESS = 200
# On a table that is not stored, so many moves are ranked, and chosen by the likely hidden values.
SHORTLIST, NEGLIGIBLE_BITS = 12, 20


class Greedy:
    def __init__(self, beliefs: Beliefs, name: str) -> None:
        self._beliefs, self._column = beliefs, SCORES[name]
        self._splitter, answers = _splitter_for(beliefs.tables), beliefs.answers
        # Where several answers are right of one secret, the secret stands in for them.
        firsts = [own[0] for own in answers] if max(map(len, answers)) == 1 else range(len(answers))
        self._groups = np.unique(firsts, return_inverse=True)[1].astype(np.int32)
        self._group_count = int(self._groups.max()) + 1
        self._tells_state = any(kind.tells_state for kind in beliefs.game.types)

    def playout(self) -> Playout:
        return Playout(self._splitter, self._groups, self._group_count, self._column)

    def _promises(self, belief: Belief, moves: Array) -> Array:
        tables = self._beliefs.tables
        if not tables.on_demand:
            return promises(self._splitter, belief, moves, self._groups, self._group_count)
        window = tables.window(moves, belief.hidden)
        groups = np.unique(self._groups[list(belief.hidden)], return_inverse=True)[1]
        belief = belief._replace(hidden=tuple(range(len(groups))))
        own = window.batch.ids, groups.astype(np.int32), int(groups.max()) + 1
        return promises(_splitter_for(window), belief, *own)

    def _keys(self, rows: Array) -> Array:
        return rows[:, [HIDDEN_BITS, GOING_ON, self._column]].round(9).T

    def _shortlist(self, belief: Belief, moves: Array) -> Array:
        """Looks at evenly spaced moves, and then ever more closely round the best of them."""
        belief = _likely(belief)
        width = max(SHORTLIST, TUNING.window_cells // len(belief.hidden))
        while True:
            step = -(-len(moves) // width)
            order = np.lexsort(self._keys(self._promises(belief, moves[::step])))
            if step == 1:
                return np.sort(moves[order[:SHORTLIST]])
            moves = moves[max(0, (order[0] - 1) * step) : (order[0] + 1) * step + 1]

    def ranked(self, belief: Belief, moves: Array | None = None, turn: int = 0) -> list[int]:
        """The best first; none if no move can ever help. `turn` draws among those that wait."""
        game, tables = self._beliefs.game, self._beliefs.tables
        moves = tables.view(belief.public).moves if moves is None else moves
        if tables.on_demand and len(moves):
            moves = self._shortlist(_rounded(belief), moves)
        rows = self._promises(_rounded(belief), moves).round(9)
        keys = self._keys(rows)
        order: list[int] = moves[np.lexsort(keys)].tolist()
        if order and self._tells_state:
            # Such a move may only prepare the next, so ties go by what that can do.
            tied = order[: int((keys[-1] == keys[-1].min()).sum())][:MOST_TIED]
            ahead = {move: self._two_moves(belief, move) for move in tied}
            if min(ahead.values())[-1] < rows[:, HIDDEN_BITS].min():
                return sorted(tied, key=ahead.__getitem__) + order[len(tied) :]
        helpful = next((p for p, move in enumerate(order) if self._helps(belief, move)), None)
        if helpful is not None:
            return order[helpful:]
        if not (game.state or game.moves_secret):
            return []
        return Random(turn).sample(order, len(order))

    def _two_moves(self, belief: Belief, move: int) -> tuple[float, float]:
        """The score after this move and the best next one, and the entropy that is then left."""
        weights, rows = [], []
        for branch in self._beliefs.split(_rounded(belief), move):
            after, moves = branch.after, self._beliefs.tables.view(branch.after.public).moves
            own = self._promises(_rounded(after), moves)
            weights.append(float(sum(after.weights or [0])) or len(after.hidden))
            rows.append(own.min(axis=0, initial=len(self._groups)) * (not after.over))
        means = np.average(rows, axis=0, weights=weights).round(9)
        is_worst = self._column == SCORES["max-models"]
        score = np.max(rows, axis=0).round(9) if is_worst else means
        return score[self._column], means[HIDDEN_BITS]

    def gain(self, belief: Belief, move: int) -> float:
        """The bits that the outcome is expected to tell about the answer, as it is afterwards."""
        rounded = _rounded(belief)
        afters = [rounded]
        if self._beliefs.game.moves_secret or rounded.weights is None:
            afters = [branch.after for branch in self._beliefs.split(rounded, move)]
        hidden = np.concatenate([after.hidden for after in afters])
        weights = np.concatenate(
            [np.array(a.weights or [1] * len(a.hidden), float) for a in afters]
        )
        shares = np.bincount(self._groups[hidden], weights) / weights.sum()
        before = -float(shares[shares > 0] @ np.log2(shares[shares > 0]))
        left = self._promises(rounded, np.array([move], np.int32))[0, 0]
        return max(0.0, before - float(left))

    def _helps(self, belief: Belief, move: int) -> bool:
        """Whether some outcome ends the play, or changes what is believed."""
        now = _reduced(belief)
        afters = (branch.after for branch in self._beliefs.split(belief, move))
        return any(after.over or _reduced(after) != now for after in afters)


def greedy_plan(root: BeliefPosition, task: Task, name: str, confidence: Fraction | None) -> Found:
    """Raises UnsolvableError if it is stuck."""
    beliefs, greedy = root.beliefs, Greedy(root.beliefs, name)

    def stops(belief: Belief) -> bool:
        chance = beliefs.success(belief)
        if confidence is not None and chance >= confidence:
            return True
        # To stop is then cheaper than any move.
        return task.penalty is not None and task.penalty * (1 - chance) <= beliefs.game.least_cost

    may_stop = task.may_fail and (confidence is not None or task.penalty is not None)
    if beliefs.tables.lasting:
        return PlayedOut(beliefs, task, greedy.playout(), stops if may_stop else None)

    def rule(belief: Belief, made: int) -> int | None:
        if made == 0 and task.first is not None:
            return beliefs.number(task.first)
        if made == ENDLESS + len(beliefs.answers) and task.max_depth is None:
            raise UnsolvableError("a play can go on for ever")
        if may_stop and stops(belief):
            return None
        return next(iter(greedy.ranked(belief)), None)

    return follow(beliefs, task, rule, task.max_depth)


def _splitter_for(tables: Tables) -> Splitter:
    if tables.denominator.bit_length() > 126 - WEIGHT_BITS:
        raise LimitError("the weights and probabilities pass 128 bits; give them fewer digits")
    return Splitter(tables)


def _likely(belief: Belief) -> Belief:
    """Without the hidden values that weigh next to nothing beside the second heaviest."""
    if belief.weights is None or len(belief.weights) < 2:
        return belief
    least = sorted(belief.weights)[-2] >> NEGLIGIBLE_BITS
    kept = [own for own in zip(belief.hidden, belief.weights, strict=True) if own[1] >= least]
    hidden, weights = zip(*kept, strict=True)
    return belief._replace(hidden=hidden, weights=weights)


def _reduced(belief: Belief) -> tuple[tuple[int, ...], list[int]]:
    factor = gcd(*belief.weights or ()) or 1
    return belief.hidden, [weight // factor for weight in belief.weights or ()]


def _rounded(belief: Belief) -> Belief:
    if belief.weights is None or not any(belief.weights):
        return belief._replace(weights=None)
    shift = max(0, sum(belief.weights).bit_length() - WEIGHT_BITS)
    if shift:
        belief = belief._replace(weights=tuple([-(-weight >> shift) for weight in belief.weights]))
    return belief
