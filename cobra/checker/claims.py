"""Checks the claims of a proof.

A claim says: at this position, whoever plays on pays at least `bound`. It is checked by trying
every experiment, and giving each part its counting bound or the bound of a claim that is cited.

Then all claims are true, whichever cites which. Were some false, take one with a cheaper strategy
whose longest play is as short as possible. What that strategy does after its first experiment is
shorter still, so it pays what the cited claims say; and the check added those up to `bound`.
"""

from __future__ import annotations

import os
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np

from cobra import watch
from cobra.checker.board import Board, Lanes
from cobra.checker.covers import covered_bound, rivals_of
from cobra.checker.scan import GREATEST_BOUND, Scan, as_totals
from cobra.checker.state_bound import StateBound
from cobra.checker.symmetry import Symmetries
from cobra.model.experiment import State
from cobra.model.game import Game
from cobra.storage.proof import Proof
from cobra.storage.strategy import Claims as Restrictions
from cobra.verify.columns import Column
from cobra.verify.replay import InvalidError

BATCH = 64
# How many secrets of cited claims are in memory at once.
MOST_GATHERED = 2**20


def proved_bound(game: Game, proof: Proof, task: Restrictions, jobs: int | None) -> Fraction:
    """What every strategy costs at least. Raises `InvalidError` if a claim does not follow."""
    board = Board(game, proof.measure, task.consistent)
    # A game that is over needs no experiment, not even a prescribed first one.
    over = board.is_over(np.arange(len(board.secrets)))
    covered = 0 if proof.covers is None else covered_bound(board, proof.covers)
    if not len(proof.bounds):
        is_stuck = task.max_depth == 0 and not over and proof.measure == "existence"
        return Fraction(1) if is_stuck else covered * board.unit
    if over:
        raise InvalidError("claim 0 is about a game that is over")
    checker, count = _Checker(board, proof, task), len(proof.bounds)
    pool = ThreadPoolExecutor(jobs or os.cpu_count())
    try:
        for done in pool.map(checker.check_batch, range(0, count, BATCH)):
            watch.step("checking claims", done, count)
    finally:
        pool.shutdown(cancel_futures=True)
    return max(int(proof.bounds[0]), covered) * board.unit


class _Checker:
    def __init__(self, board: Board, proof: Proof, task: Restrictions) -> None:
        self.board, self.game, self.proof, self.first = board, board.game, proof, task.first
        self.symmetries = Symmetries(
            board, proof.by_classes, proof.secret_images, proof.point_images, proof.products
        )
        available = board.everything.count if self.game.has_rules else 0
        proof.check_ranges(len(board.secrets), available, self.game.state_sizes, GREATEST_BOUND)
        self.states = proof.states.reshape(len(proof.depths), len(self.game.start))
        self.bounds = as_totals(proof.bounds)
        self._check_start(task)
        self.symmetries.test()
        if proof.by_classes and proof.by_prices:
            raise InvalidError("a proof has no classes with prices")
        finishers = None if proof.by_classes else board.everything.finishers
        self.rules = board.rules(finishers, rivals_of(board) if proof.by_prices else None)
        self.state_bound = (
            StateBound(board.everything) if proof.by_state and self.game.state else None
        )
        if self.state_bound is not None and not self.state_bound.explore():
            raise InvalidError("the states of the game are too many to count by, or out of range")
        self.known = proof.members.lengths == 1
        for claim in range(0 if board.groups is None else len(proof.bounds)):
            self.known[claim] = board.is_known(proof.members[claim])

    def _check_start(self, task: Restrictions) -> None:
        """Claim 0 must be about the start, or about a position that is no harder."""
        members, situation = self.proof.members[0], int(self.proof.situations[0])
        if (
            (task.consistent and len(members) < len(self.board.secrets))
            or (task.first is None and self.board.is_over(members))
            or tuple(self.states[situation].tolist()) != self.game.start
            or 0
            < self.proof.depths[situation]
            < (np.inf if task.max_depth is None else task.max_depth)
            or (self.game.has_rules and not self._available(situation).all())
        ):
            raise InvalidError("claim 0 is not about the start of the game")

    def _available(self, situation: int) -> Column:
        available = np.zeros(self.board.everything.count, bool)
        available[self.proof.available[situation]] = True
        return available

    def check_batch(self, start: int) -> int:
        stop = min(start + BATCH, len(self.proof.bounds))
        for claim in range(start, stop):
            try:
                self._check(claim)
            except InvalidError as error:
                size = self.proof.members.lengths[claim]
                raise InvalidError(f"claim {claim}, on {size} secrets: {error}") from None
        return stop

    def _check(self, claim: int) -> None:
        proof, first = self.proof, self.first if claim == 0 else None
        members, kept, situation = proof.members[claim], proof.kept[claim], proof.situations[claim]
        state, bound = tuple(self.states[situation].tolist()), int(proof.bounds[claim])
        inside = np.zeros(len(self.board.secrets), bool)
        inside[members] = True
        if not inside[self.symmetries.secrets[kept[:, None], members]].all():
            raise InvalidError("a symmetry that it uses does not keep its secrets")
        lanes, tried = self.symmetries.lanes(kept.tolist(), first)
        if self.game.has_rules:
            available = self._available(situation)
            if (available[self.symmetries.points[kept]] != available).any():
                raise InvalidError("a symmetry that it uses does not keep the experiments left")
            tried = tried & available
        if self.state_bound is not None and not self.state_bound.holds(state, members):
            raise InvalidError("no play brings all its secrets to its state")
        moves = lanes.moves(state)
        sheet = moves.sheet if self.state_bound is None else self.state_bound.sheet(state)
        steps = np.arange(proof.lanes.starts[claim], proof.lanes.starts[claim + 1])
        size = max(1, MOST_GATHERED // max(len(members), lanes.count * self.game.has_rules))
        cited = [
            self._cite(claim, inside, lanes, state, steps[start : start + size])
            for start in range(0, len(steps), size)
        ]
        short = Scan(self.rules, sheet).first_short(
            members.astype(np.int32),
            int(proof.depths[situation]),
            first is not None,
            bound,
            (tried & moves.guards).view(np.uint8),
            np.concatenate([np.empty((0, 3), np.int64), *cited]),
            self.bounds,
        )
        if short is not None:
            raise InvalidError(f"it says {bound}, but {lanes[short[0]]} is shown only {short[1]}")

    def _cite(
        self, claim: int, inside: Column, lanes: Lanes, state: State, steps: Column
    ) -> Column:
        """For each step its lane, the label of the part that it bounds, and the claim.

        A strategy for a part also serves for a subset of it, with more depth and more experiments,
        at no greater cost. So a claim about that easier position bounds the part.
        """
        proof, moves, members = self.proof, lanes.moves(state), self.proof.members[claim]
        lane, other, word = (
            column[steps].astype(np.int64) for column in (proof.lanes.items, proof.cited, proof.by)
        )

        def demand(holds: Column | bool, fault: str) -> None:
            for step in np.flatnonzero(~np.asarray(holds)):
                raise InvalidError(f"it cites claim {other[step]}, {fault}")

        sizes = proof.members.lengths[other]
        demand((lane < lanes.count) & (sizes <= len(members)), "which fits no part")
        secrets, owners, heads = self._images(other, word)
        labels = moves.table.cells[secrets, lane[owners]]
        label = labels[heads].astype(np.int64)
        within = inside[secrets] & (labels == label[owners])
        demand(np.logical_and.reduceat(within, heads), "whose secrets are not within one part")
        ends = (label < moves.table.finals) | (not self.game.must_finish)
        demand(~(self.known[other] & ends), "where the play is over")
        if self.first is not None:
            demand(other > 0, "which holds only for the first experiment")
        if self.board.consistent:
            # An experiment that is consistent for the part may not be for a subset.
            whole = (moves.table.cells[members[:, None], lane] == label).sum(axis=0) == sizes
            demand(whole, "which is about only some of a part")
        here, there = proof.situations[claim], proof.situations[other]
        depth, depths = int(proof.depths[here]), proof.depths[there].astype(np.int64)
        demand((depths == 0) | ((depth > 0) & (depths >= depth - 1)), "which allows less depth")
        if state:
            demand(
                (moves.states[lane, label] == self.states[there]).all(axis=1), "in another state"
            )
        if self.game.has_rules:
            left = lanes.left_by(state, lane, label) & self._available(here)
            lost = (left & ~np.array([self._available(situation) for situation in there])).any(
                axis=1
            )
            demand(~lost & (proof.words.lengths[word] == 0), "which allows other experiments")
        return np.stack([lane, label, other], axis=1)

    def _images(self, claims: Column, words: Column) -> tuple[Column, Column, Column]:
        """The claims' secrets, moved by their words; whose each is; and where each claim starts."""
        members, spelling, images = self.proof.members, self.proof.words, self.symmetries.secrets
        sizes, lengths = members.lengths[claims], spelling.lengths[words]
        heads, owners = np.cumsum(sizes) - sizes, np.repeat(np.arange(len(claims)), sizes)
        secrets = members.items[np.arange(len(owners)) + (members.starts[claims] - heads)[owners]]
        for place in range(lengths.max()):
            letters = spelling.items.take(spelling.starts[words] + place, mode="clip").astype(
                np.int64
            )
            rows = np.where(place < lengths, letters, len(images) - 1) * images.shape[1]
            secrets = images.take(np.repeat(rows, sizes) + secrets)
        return secrets, owners, heads
