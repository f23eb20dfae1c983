"""Tests the symmetries that a proof about beliefs brings, and derives the swaps that it uses."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from cobra import watch
from cobra.checker.beliefs.board import BeliefBoard
from cobra.verify.columns import Column
from cobra.verify.replay import InvalidError

MOST_IMAGES = 2**25


def tested_swaps(board: BeliefBoard, symmetries: Sequence[Column]) -> tuple[Column, Column]:
    """A row for each swap, with the images of the hidden values; and one with those of the moves.

    Raises `InvalidError` unless each symmetry takes every strategy to one that is as good.
    """
    count, joined = len(board.answers), []
    if len(symmetries) and (board.game.state or any(kind.charge for kind in board.game.types)):
        raise InvalidError("a proof about beliefs has no symmetry with STATE, or costs that vary")
    everyone = np.arange(count)
    for number, images in enumerate(symmetries):
        watch.step("testing symmetries", number, len(symmetries))
        if not np.array_equal(np.sort(images), everyone):
            raise InvalidError(f"symmetry {number} is not a permutation")
        if _holders(board, images) != _holders(board, everyone):
            raise InvalidError(f"symmetry {number} does not keep the goal")
        rows = _rows(board, everyone), _rows(board, images.astype(int))
        before, after = (np.argsort(own, kind="stable") for own in rows)
        if rows[0][before].tobytes() != rows[1][after].tobytes():
            raise InvalidError(f"symmetry {number} does not keep the outcomes")
        moves = before[np.argsort(after)]
        joined.append(np.r_[images.astype(int), count + moves].astype(np.int32))
    found = swaps_of(joined, count)
    swaps = np.array(found) if found else np.empty((0, count + 1), np.int32)
    return np.ascontiguousarray(swaps[:, :count]), swaps[:, count:] - np.int32(count)


def swaps_of(symmetries: Sequence[Column], count: int) -> list[Column]:
    """The symmetries that undo themselves, and then each swap so far as each symmetry renames it.

    Only the first `count` places tell two apart.
    """
    swaps = [own for own in symmetries if (own[own[:count]] == np.arange(count)).all()]
    seen, inverses = {swap[:count].tobytes() for swap in swaps}, list(map(np.argsort, symmetries))
    for swap in swaps:  # the list grows as it is read
        watch.check()
        for forth, back in zip(symmetries, inverses, strict=True):
            if (key := forth[swap[back[:count]]].tobytes()) not in seen:
                seen.add(key)
                swaps.append(forth[swap[back]])
        if len(swaps) * len(swap) > MOST_IMAGES:
            raise InvalidError("the proof has too many symmetries")
    return swaps


def _rows(board: BeliefBoard, images: Column) -> Column:
    """For each move, as bytes, all that it does once the hidden values are renamed."""
    labels, nexts = board.tables[()]
    sources = np.argsort(images)
    cells = labels[sources]
    if nexts is not None:
        cells = np.concatenate([cells, np.r_[images, -1].astype(np.int32)[nexts[sources]]])
    rows, width = np.ascontiguousarray(cells.transpose(1, 0, 2)), len(cells) * board.ways
    return rows.reshape(-1, width).view(f"V{4 * width}").ravel()


def _holders(board: BeliefBoard, images: Column) -> set[frozenset[int]]:
    """For each answer, the images of the hidden values of which it is right."""
    holders, answers = defaultdict(set), board.answers
    owners = np.repeat(images, answers.lengths)
    for answer, image in zip(answers.items.tolist(), owners.tolist(), strict=True):
        holders[answer].add(image)
    return set(map(frozenset, holders.values()))
