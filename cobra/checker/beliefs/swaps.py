"""Tests the symmetries that a proof about beliefs brings. Each swaps pairs of hidden values."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from cobra import watch
from cobra.checker.beliefs.board import BeliefBoard
from cobra.verify.columns import Column
from cobra.verify.replay import InvalidError

MOST_IMAGES = 2**25


def tested_swaps(board: BeliefBoard, generators: Sequence[Column]) -> tuple[Column, Column]:
    """A row for each swap, with the images of the hidden values; and one with those of the moves.

    Raises `InvalidError` unless each generator takes every strategy to one that is as good.
    """
    if not len(generators):
        return np.empty((0, 1), np.int32), np.empty((0, 1), np.int32)
    if board.game.state or any(kind.charge for kind in board.game.types):
        raise InvalidError("a proof about beliefs has no symmetry with STATE, or costs that vary")
    count, joined = len(board.answers), []
    everyone = np.arange(count)
    moves = {row: move for move, row in reversed(list(enumerate(_rows(board, everyone))))}
    answers = _holders(board, everyone)
    for number, swap in enumerate(generators):
        watch.step("testing symmetries", number, len(generators))
        if len(swap) != count or swap.max() >= count or (swap[swap] != everyone).any():
            raise InvalidError(f"symmetry {number} is not a swap")
        if _holders(board, swap) != answers:
            raise InvalidError(f"symmetry {number} does not keep the goal")
        images = np.array([moves.get(row, -1) for row in _rows(board, swap)], int)
        if (images < 0).any():
            raise InvalidError(f"symmetry {number} does not keep the outcomes")
        joined.append(np.r_[swap.astype(int), count + images].astype(np.int32))
    swaps = np.array(conjugates(joined, count))
    return np.ascontiguousarray(swaps[:, :count]), swaps[:, count:] - np.int32(count)


def conjugates(generators: Sequence[Column], count: int) -> list[Column]:
    """The generators, and then `g s g` for each `s` so far and each generator `g`.

    Two are the same if they agree on the first `count` places.
    """
    swaps, seen = list(generators), {swap[:count].tobytes() for swap in generators}
    for swap in swaps:  # the list grows as it is read
        watch.check()
        for other in generators:
            if (key := other[swap[other[:count]]].tobytes()) not in seen:
                seen.add(key)
                swaps.append(other[swap[other]])
        if len(swaps) * len(swap) > MOST_IMAGES:
            raise InvalidError("the proof has too many symmetries")
    return swaps


def _rows(board: BeliefBoard, swap: Column) -> list[bytes]:
    """For each move, all that it does once the hidden values are renamed."""
    labels, nexts = board.tables[()]
    cells = labels[swap]
    if nexts is not None:
        cells = np.concatenate([cells, np.r_[swap.astype(int), -1].astype(np.int32)[nexts[swap]]])
    rows = np.ascontiguousarray(cells.transpose(1, 0, 2)).reshape(cells.shape[1], -1)
    return rows.view(f"V{4 * rows.shape[1]}").ravel().tolist()


def _holders(board: BeliefBoard, swap: Column) -> set[frozenset[int]]:
    """For each answer, the images of the hidden values of which it is right."""
    holders, answers = defaultdict(set), board.answers
    images = np.repeat(swap, answers.lengths)
    for answer, image in zip(answers.items.tolist(), images.tolist(), strict=True):
        holders[answer].add(image)
    return set(map(frozenset, holders.values()))
