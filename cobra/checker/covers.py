"""Checks the cover bound: a secret's play must separate it from each of its rivals.

So it costs at least the cheapest set of experiments that does. Put any price on each rival, and
take from each experiment's cost the prices of those that it separates. A set that separates them
all costs at least the sum of the prices, plus what is left of its own costs.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from cobra import watch
from cobra.checker.board import Board
from cobra.checker.scan import GREATEST_BOUND, Rivals
from cobra.storage.proof import Covers, Lists
from cobra.verify.columns import Column
from cobra.verify.replay import InvalidError

# So that an experiment's costs and prices stay within 64 bits.
GREATEST_PRICE = 2**62
# Pairs of secrets times experiments, up to which every position can be priced.
MOST_PAIRED_CELLS = 2**26


def covered_bound(board: Board, covers: Covers) -> int:
    """What every strategy costs at least, in the board's units."""
    bounds = secret_bounds(board, covers)
    if board.measure != "average":
        return max(bounds.values(), default=0)
    weights = board.weights
    return sum(own * (1 if weights is None else weights[s]) for s, own in bounds.items())


def secret_bounds(board: Board, covers: Covers) -> dict[int, int]:
    """What the play of each secret that has a tree costs at least."""
    covers.check_ranges(len(board.secrets), board.everything.count)
    cases = iter(range(len(covers.splits)))
    return {secret: _least(board, covers, secret, cases) for secret in covers.secrets.tolist()}


def rivals_of(board: Board) -> Rivals:
    """For each secret those that can be separated from it, first those that the fewest lanes do."""
    labels, rivals, lengths, lanes = _labels(board), [], [], []
    if len(labels) * max(labels.size, len(labels)) > MOST_PAIRED_CELLS:
        raise InvalidError("the game is too large for prices at every position")
    for secret, own in enumerate(labels):
        counts = (labels != own).sum(axis=1) * _rivals(board, secret)
        rivals.append(np.argsort(counts, kind="stable")[(counts == 0).sum() :])
        lengths.append(counts[rivals[-1]])
        lanes.append(np.nonzero(labels[rivals[-1]] != own)[1].astype(np.int32))
    costs = np.array([_costs(board, own) for own in labels], np.int64)
    return Rivals(costs, Lists.of(rivals), Lists(np.concatenate(lengths), np.concatenate(lanes)))


def _labels(board: Board) -> Column:
    """They must cut the secrets alike in every state."""
    game, lanes = board.game, board.everything
    if board.measure == "existence" or any(k.final_by_state and k.marks_final for k in game.types):
        raise InvalidError("there are no covers for existence, or where the state splits outcomes")
    return lanes.moves(game.start).table.cells[:, : lanes.count]


def _least(board: Board, covers: Covers, secret: int, cases: Iterator[int]) -> int:
    """A case says which experiments must be taken, and which may be. Its bound holds below it."""
    count, is_rival, labels = board.everything.count, _rivals(board, secret), _labels(board)
    separates, costs = labels != labels[secret], _costs(board, labels[secret])
    pending, least = [(np.zeros(count, bool), np.ones(count, bool), 0)], GREATEST_BOUND
    while pending:
        (must, may, known), case = pending.pop(), next(cases, None)
        if case is None:
            raise InvalidError(f"the cases of the cover of secret {secret} are not complete")
        watch.step("checking covers", case, len(covers.splits))
        rivals, fineness = covers.rivals[case], int(covers.fineness[case])
        prices = covers.prices[covers.rivals.starts[case] : covers.rivals.starts[case + 1]]
        paid = sum(prices.tolist())
        if not is_rival[rivals].all():
            raise InvalidError(f"case {case} of the covers prices a secret that is no rival")
        if max(paid, fineness * int(costs.max(initial=1))) > GREATEST_PRICE:
            raise InvalidError(f"case {case} of the covers has prices that are too large")
        left = costs * fineness - prices.astype(np.int64) @ separates[rivals]
        paid += sum(left[must | (may & (left < 0))].tolist())
        known = max(known, -(-paid // fineness), sum(costs[must].tolist()))
        if covers.splits[case]:
            lane = np.arange(count) == int(covers.splits[case]) - 1
            pending += [(must, may & ~lane, known), (must | lane, may, known)]
        elif (separates & may).any(axis=1)[is_rival].all():
            least = min(least, known)
    return least


def _rivals(board: Board, secret: int) -> Column:
    """Whether each secret shares no group with this one."""
    if board.groups is None:
        return np.arange(len(board.secrets)) != secret
    own = board.groups[secret]
    return np.isin(board.groups, own[own >= 0]).sum(axis=1) == 0


def _costs(board: Board, labels: Column) -> Column:
    """The least that each experiment costs when it has this outcome, in any state."""
    game, lanes = board.game, board.everything
    if game.state:
        return np.repeat([kind.cost for kind in game.types], np.diff(lanes.starts))
    costs = lanes.moves(()).costs
    return costs if costs.ndim == 1 else costs[np.arange(lanes.count), labels]
