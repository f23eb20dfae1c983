"""Tests the permutations that a proof brings, before any is used.

A symmetry takes every strategy to one of the same cost and length. Products of symmetries are
symmetries, so only the generators are tested.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import accumulate, product
from math import prod

import numpy as np

from cobra import watch
from cobra.checker.board import Board, Lanes
from cobra.checker.table import BLOCK_CELLS, Table
from cobra.model import build
from cobra.model.experiment import Experiment, ExperimentType, State
from cobra.model.formula import Formula, Term
from cobra.storage.proof import Lists
from cobra.verify.columns import Column
from cobra.verify.replay import InvalidError

MOST_IMAGES = 2**27
# A symmetry is tested in each.
MOST_STATES = 256


class Symmetries:
    """Each has a row in `secrets`, and one in `points`: the lanes, or `by_classes` the slots."""

    def __init__(
        self, board: Board, by_classes: bool, secrets: Lists, points: Lists, products: Lists
    ) -> None:
        game, count = board.game, len(secrets) + len(products)
        self.board, self.by_classes = board, by_classes
        if by_classes and (game.state or game.has_rules):
            raise InvalidError("a proof has no classes with STATE or LATER")
        if count and prod(game.state_sizes) > MOST_STATES:
            raise InvalidError(f"a proof has no symmetry with more than {MOST_STATES} states")
        self._slots = list(accumulate((len(kind.slot_sizes) for kind in game.types), initial=0))
        sizes = len(board.secrets), self._slots[-1] if by_classes else board.everything.count
        if count * sum(sizes) > MOST_IMAGES or len(points) != len(secrets):
            raise InvalidError("the proof has too many symmetries, or only half of one")
        # The last row stays the identity.
        self.secrets, self.points = (
            np.tile(np.arange(n, dtype=np.int32), (count + 1, 1)) for n in sizes
        )
        for number in range(len(secrets)):
            for rows, given in ((self.secrets, secrets[number]), (self.points, points[number])):
                if not np.array_equal(np.sort(given), rows[-1]):
                    raise InvalidError(f"symmetry {number} is not a permutation")
                rows[number] = given
        for number in range(len(secrets), count):
            for factor in products[number - len(secrets)].tolist():
                if factor >= number:
                    raise InvalidError(f"symmetry {number} is not a product of earlier ones")
                for rows in (self.secrets, self.points):
                    rows[number] = rows[factor, rows[number]]
        self._generators = len(secrets)
        self._classes, self._told = lru_cache(64)(self._list_classes), cache(self._fill_in)

    def test(self) -> None:
        for number in range(self._generators):
            watch.step("testing symmetries", number, self._generators)
            if broken := self.broken_by(self.secrets[number], self.points[number]):
                raise InvalidError(f"symmetry {number} does not keep {broken}")

    def broken_by(self, secrets: Column, points: Column) -> str | None:
        weights, groups = self.board.weights, self.board.groups
        if weights is not None and (weights[secrets] != weights).any():
            return "the weights"
        if groups is not None and _sets(groups) != _sets(groups[secrets]):
            return "the goal"
        return (self._test_formulas if self.by_classes else self._test_table)(secrets, points)

    def _test_table(self, secrets: Column, lanes: Column) -> str | None:
        """In every state. A symmetry leaves the state as it is."""
        listed, table = self.board.everything, None
        for state in product(*map(range, listed.game.state_sizes)):
            moves = listed.moves(state)
            if moves.table is not table:
                table, names = moves.table, self._names(moves.table, secrets, lanes)
                if names is None:
                    return "the outcomes"
                lane, label = np.nonzero(names >= 0)
                outcomes, images = (lane, label), (lanes[lane], names[lane, label])
                if ((label < table.finals) != (images[1] < table.finals)).any():
                    return "the final outcomes"
                if not self._keeps_rules(state, lanes, outcomes, images):
                    return "the LATER rules"
            costs = moves.costs
            if (costs[outcomes[: costs.ndim]] != costs[images[: costs.ndim]]).any():
                return "the costs"
            if (moves.guards != moves.guards[lanes]).any():
                return "the requirements"
            if (moves.states[outcomes] != moves.states[images]).any():
                return "the next state"
        return None

    def _names(self, table: Table, secrets: Column, lanes: Column) -> Column | None:
        """By lane and label, the label of the image, or -1; None if an outcome goes to two.

        The image then has no more parts; and no fewer, since repeating the permutation leads back.
        """
        size = max(1, BLOCK_CELLS // max(1, len(lanes)))
        blocks = [slice(start, start + size) for start in range(0, len(secrets), size)]

        def labels(block: slice) -> tuple[Column, Column]:
            return table.cells[block, : len(lanes)], table.cells[secrets[block]].take(lanes, axis=1)

        names, every = np.tile(np.arange(table.labels), (len(lanes), 1)), np.arange(len(lanes))
        if self.board.game.has_rules or not all(np.array_equal(*labels(b)) for b in blocks):
            names[:] = -1
            for own, image in map(labels, blocks):
                before = names[every, own]
                names[every, own] = image
                if ((names[every, own] != image) | ((before >= 0) & (before != image))).any():
                    return None
        return names

    def _keeps_rules(self, state: State, lanes: Column, *outcomes: tuple[Column, Column]) -> bool:
        """`outcomes` are the lanes and labels of all, and then those of their images."""
        listed, size = self.board.everything, max(1, BLOCK_CELLS // max(1, len(lanes)))
        for start in range(0, len(outcomes[0][0]) if listed.game.has_rules else 0, size):
            block = slice(start, start + size)
            own, image = (listed.left_by(state, e[block], o[block]) for e, o in outcomes)
            if (own != image[:, lanes]).any():
                return False
        return True

    def _test_formulas(self, secrets: Column, slots: Column) -> str | None:
        """With the secret filled in, moving the slots must give the very terms of its image.

        Terms are interned and sorted, so this decides for all parametrizations at once.
        """
        game = self.board.game
        for kind, start in zip(game.types, self._slots, strict=False):
            sizes = kind.slot_sizes
            own = (slots[start : start + len(sizes)] - start).tolist()
            if sorted(own) != list(range(len(sizes))) or tuple(sizes[s] for s in own) != sizes:
                return f"the parameters of {kind.name}"
            moved = {build.param(s, n): build.param(own[s], n) for s, n in enumerate(sizes)}
            fixed = [kind.requirement, kind.guard, *([kind.charge.term] if kind.charge else [])]
            if build.substitute(fixed, moved) != fixed:
                return f"the requirement and the cost of {kind.name}"
            terms = self._told(kind)
            if any(build.substitute(terms[s], moved) != terms[i] for s, i in enumerate(secrets)):
                return f"the outcomes of {kind.name}"
        return None

    def _fill_in(self, kind: ExperimentType) -> list[list[Term]]:
        """For each secret, its outcome in terms of the parameters."""
        terms, filled = [kind.final, *([o.formula for o in kind.outcomes] or kind.observed)], []
        fields = [build.field(f, size) for f, size in enumerate(self.board.game.field_sizes)]
        for secret in self.board.secrets.tolist():
            watch.step("testing symmetries")
            values = dict(zip(fields, map(build.const, secret), strict=True))
            filled.append(build.substitute(terms, values))
        return filled

    def lanes(self, kept: Sequence[int], first: Experiment | None) -> tuple[Lanes, Column]:
        """The lanes at a position that these symmetries keep, and which of them must be tried.

        No symmetry takes the earliest experiment of an orbit to an earlier one, so it is enough to
        try those experiments that none does. By classes, only they and `first` are listed.
        """
        lanes = self._classes(tuple(kept), first) if self.by_classes else self.board.everything
        every = np.arange(lanes.count, dtype=np.int32)
        if first is not None:
            return lanes, every == lanes.index(first)
        tried = np.ones(lanes.count, bool)
        for symmetry in () if self.by_classes else kept:
            tried &= self.points[symmetry] >= every
        return lanes, tried

    def _list_classes(self, kept: tuple[int, ...], first: Experiment | None) -> Lanes:
        conditions = []
        for kind, start in zip(self.board.game.types, self._slots, strict=False):
            params = [build.param(slot, size) for slot, size in enumerate(kind.slot_sizes)]
            images = self.points[list(kept), start : start + len(params)] - start
            condition = build.all_of(_no_later(params, image) for image in images.tolist())
            if first is not None and first.type == kind:
                exempt = build.all_of(map(build.equal, params, map(build.const, first.params)))
                condition = build.any_of((condition, exempt))
            conditions.append(condition)
        return Lanes(self.board, conditions)


def _no_later(params: Sequence[Term], image: Sequence[int]) -> Formula:
    """The parameters, compared slot by slot, come no later than their rearrangement."""
    rest = build.TRUE
    for slot, other in reversed(list(enumerate(image))):
        if slot != other:
            own, moved = params[slot], params[other]
            earlier = build.negate(build.at_most(moved, own))
            rest = build.all_of((build.at_most(own, moved), build.any_of((earlier, rest))))
    return rest


def _sets(groups: Column) -> set[tuple[int, ...]]:
    members: dict[int, list[int]] = {}
    for secret, row in enumerate(groups.tolist()):
        for group in row:
            members.setdefault(group, []).append(secret)
    return {tuple(own) for group, own in members.items() if group >= 0}
