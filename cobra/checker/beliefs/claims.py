"""Checks the claims of a proof about beliefs.

A claim says: from this position, a play that is not over costs at least `bound`, or fails on at
least that weight. It is checked by trying every experiment, and giving each part its counting bound
or that of the claim about it. Claims may rest on each other in circles, as in `checker/claims.py`.
"""

from __future__ import annotations

from fractions import Fraction
from itertools import pairwise

import numpy as np

from cobra import watch
from cobra.checker.beliefs.board import BeliefBoard
from cobra.checker.beliefs.expansion import Expansion
from cobra.checker.beliefs.swaps import tested_swaps
from cobra.checker.board import MOST_WEIGHT
from cobra.checker.scan import GREATEST_BOUND, as_totals
from cobra.model.game import Game
from cobra.storage.proof import BeliefProof
from cobra.storage.strategy import Claims as Restrictions
from cobra.verify.replay import InvalidError


def proved_bound(game: Game, proof: BeliefProof, task: Restrictions) -> Fraction:
    """What every strategy costs at least; for success, how likely it is to fail at least."""
    if game.has_chances or game.has_lasting_draws or game.has_rules or game.until_inseparable:
        raise InvalidError(
            "no proof about beliefs has CHANCE, open cells, LATER or inseparable ends"
        )
    if proof.measure == "success" and not game.has_odds:
        raise InvalidError("what the codemaker picks has no odds: only the worst case counts")
    proof.check_ranges(game, GREATEST_BOUND)
    secrets = proof.secrets.astype(np.int64).reshape(-1, len(game.field_sizes))
    board = BeliefBoard(game, proof.measure, task, secrets)
    if board.start is None:
        if proof.bound:
            raise InvalidError("the proof gives a bound for a game that is over")
        return Fraction(0)
    keys = _keys(board, proof)
    claims = list(zip(keys, proof.bounds.tolist(), strict=True))
    swaps = tested_swaps(board, [proof.symmetries[n] for n in range(len(proof.symmetries))])
    expansion = Expansion(board, swaps, dict(claims))

    def refuse(move: int, parts: list[tuple[bytes | None, int, int]]) -> None:
        shown = (sum if proof.measure == "success" else max)([0, *(p[1] + p[2] for p in parts)])
        raise InvalidError(f"{board.experiment(move)} is shown only {shown}")

    for number, (key, bound) in enumerate([(board.start, proof.bound), *claims]):
        watch.step("checking claims", number, len(claims))
        try:
            reached = expansion.reached(key, bound, refuse, None if number else board.first)
            if reached < bound:
                raise InvalidError(f"a play that stops there fails on only {reached}")
        except InvalidError as error:
            which = f"claim {number - 1}" if number else "the bound of the start"
            raise InvalidError(f"{which}: it says {bound}, but {error}") from None
    return proof.bound * board.unit


def _keys(board: BeliefBoard, proof: BeliefProof) -> list[bytes]:
    depths = proof.depths.astype(np.int32)
    states = proof.states.reshape(len(depths), len(board.game.start))
    heads = np.c_[np.where(depths, depths, -1), states].astype(np.int32)
    members, spans = proof.members.items, list(pairwise(proof.members.starts.tolist()))
    if len(proof.weights) != len(members) * board.is_weighted:
        raise InvalidError("the weights of the proof do not fit its members")
    if board.is_weighted and any(sum(proof.weights[a:b].tolist()) > MOST_WEIGHT for a, b in spans):
        raise InvalidError("a claim of the proof is too heavy")
    weights = as_totals(proof.weights)
    return [
        head.tobytes() + members[start:stop].tobytes() + weights[start:stop].tobytes()
        for head, (start, stop) in zip(heads, spans, strict=True)
    ]
