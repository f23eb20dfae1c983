"""A race with restricted experiments, in which a state is two sets of secrets."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array
from cobra.errors import InputError, LimitError
from cobra.kernels.contests.race import fill_shapes
from cobra.model.declaration import spans
from cobra.model.game import Secret
from cobra.strategies.contest import TextTable
from cobra.strategies.race.board import Mask, RaceBoard, Split, members
from cobra.strategies.race.strategy import RaceMove, RaceStrategy

MOST_BYTES = 800_000_000
# Secrets that the description of a set names.
MOST_NAMED = 4
Left = frozenset[Secret]


class Shape(NamedTuple):
    """All that a race asks of a set. Sets of one shape have the same chances against any other."""

    weight: int
    likeliest: int
    # For each move, the shapes of the parts in which the race goes on.
    splits: tuple[tuple[int, ...], ...]


class SetRace(RaceStrategy[Left]):
    def __init__(self, board: RaceBoard, symmetry: bool) -> None:
        self.game, self._board = board.game, board
        self._bits = {secret: 1 << number for number, secret in enumerate(board.secrets)}
        self.start = (self._left(board.starts[0]), self._left(board.starts[1]))
        self._shape_of: dict[Mask, int] = {}
        self._shapes = shapes = self._find_shapes(symmetry)
        splits = [split for shape in shapes for split in shape.splits]
        self._weights = np.array([shape.weight for shape in shapes], np.int64)
        self._guesses = np.array([shape.likeliest for shape in shapes], np.int64)
        self._splits = np.array([0, *accumulate(len(shape.splits) for shape in shapes)], np.int64)
        self._starts = np.array([0, *accumulate(map(len, splits))], np.int64)
        self._parts = np.array([part for split in splits for part in split], np.int32)
        kind = np.dtype(np.int32 if int(self._weights.max()) ** 2 < 2**31 else np.int64)
        if len(shapes) ** 2 * kind.itemsize > MOST_BYTES:
            raise LimitError(
                f"the race has {len(shapes) ** 2:,} states that differ; "
                f"the limit is {MOST_BYTES // kind.itemsize:,}"
            )
        self._wins = np.zeros((len(shapes), len(shapes)), kind)
        arrays = (self._weights, self._guesses, self._splits, self._starts, self._parts)
        for shape in range(len(shapes)):
            watch.step("states", shape**2, len(shapes) ** 2)
            fill_shapes(self._wins, *arrays, shape)

    def _find_shapes(self, symmetry: bool) -> list[Shape]:
        board, shape_of = self._board, self._shape_of
        reachable = board.reachable()
        numbers: dict[tuple[Shape, Mask], int] = {}
        for mask in sorted(reachable, key=lambda mask: (mask.bit_count(), mask)):
            watch.step("merging sets", len(shape_of), len(reachable))
            splits = {tuple(sorted([shape_of[p] for p in parts])) for parts in reachable[mask]}
            shape = Shape(board.weight(mask), board.likeliest(mask), tuple(sorted(splits)))
            key = (shape, 0 if symmetry else mask)
            shape_of[mask] = numbers.setdefault(key, len(numbers))
        return [shape for shape, _ in numbers]

    def _left(self, mask: Mask) -> Left:
        return frozenset(self._board.secrets[secret] for secret in members(mask))

    def _mask(self, side: Left) -> Mask:
        mask = sum(self._bits[secret] for secret in side) if side <= self._bits.keys() else 0
        if mask not in self._shape_of:
            raise InputError("no play of this race leaves a player with these secrets")
        return mask

    def chance(self, mine: Left, theirs: Left) -> Fraction:
        a, b = self._shape_of[self._mask(mine)], self._shape_of[self._mask(theirs)]
        return Fraction(int(self._wins[a, b]), self._shapes[a].weight * self._shapes[b].weight)

    def _by_evenness(self, mask: Mask) -> list[tuple[Split, list[int]]]:
        """The smallest largest part leads, and so on; ties go to the first experiment."""
        weight = self._board.weight
        splits = self._board.splits(mask).items()
        return sorted(splits, key=lambda item: sorted(map(weight, item[0].going), reverse=True))

    def _optimal(self, mine: Mask, theirs: Mask) -> Iterator[tuple[RaceMove, tuple[Mask, ...]]]:
        board, a, b = self._board, self._shape_of[mine], self._shape_of[theirs]
        wins, against = int(self._wins[a, b]), self._shapes[b].weight
        for split, numbers in self._by_evenness(mine):
            lost = sum(int(self._wins[b, self._shape_of[part]]) for part in split.going)
            if self._shapes[a].weight * against - lost == wins:
                sizes = tuple(sorted(part.bit_count() for part in split.going + split.won))
                for experiment in map(board.experiments.__getitem__, numbers):
                    yield RaceMove(str(experiment), sizes, experiment), split.going
        for number in members(mine):
            if board.weights[number] * against == wins:
                secret = board.secrets[number]
                yield RaceMove(f"name {self._name(secret)}", secret=secret), ()

    def moves(self, mine: Left, theirs: Left) -> Iterator[RaceMove]:
        return (move for move, _ in self._optimal(self._mask(mine), self._mask(theirs)))

    def states(self) -> Iterator[tuple[Left, Left]]:
        pending, seen = [self._board.starts], {self._board.starts}
        for mine, theirs in pending:
            yield self._left(mine), self._left(theirs)
            _, parts = next(self._optimal(mine, theirs))
            pending += [(theirs, part) for part in parts if (theirs, part) not in seen]
            seen.update((theirs, part) for part in parts)

    def _name(self, secret: Secret) -> str:
        unknowns = self.game.unknowns
        if len(unknowns) > 1:
            return f"[{self.game.describe(secret)}]"
        return " ".join(word for d, cells in spans(unknowns) for word in d.words(secret[cells]))

    def describe(self, side: Left) -> str:
        names = ", ".join(map(self._name, sorted(side)[:MOST_NAMED]))
        return names + (f" and {len(side) - MOST_NAMED} more" if len(side) > MOST_NAMED else "")

    def summary(self) -> TextTable:
        rows = ((*map(self.describe, s), next(self.moves(*s)).text) for s in self.states())
        return TextTable("Optimal play", ("mover has", "other has", "move"), rows)

    def record(self) -> dict[str, Any]:
        shapes = []
        for number, shape in enumerate(self._shapes):
            watch.step("saving", number, len(self._shapes))
            splits = [list(split) for split in shape.splits]
            shapes.append({"shape": number, "splits": splits, "play": self._runs(number)})
        return {
            "states": "sets",
            "secrets": [self.game.describe(secret) for secret in self._board.secrets],
            "sets": [{"set": list(members(m)), "shape": s} for m, s in self._shape_of.items()],
            "shapes": shapes,
        }

    def _runs(self, number: int) -> list[list[int | None]]:
        """Pairs of the other player's last shape in a range, and a split that suits the range."""
        shape, everything = self._shapes[number], self._weights * self._weights[number]
        columns = {p: self._wins[:, p].astype(np.int64) for split in shape.splits for p in split}
        won = [everything - sum(columns[part] for part in split) for split in shape.splits]
        optimal = np.array([shape.likeliest * self._weights, *won]) == self._wins[number]
        count = len(self._shapes)
        # For each move and each shape, the next shape against which the move is not optimal.
        ends = np.minimum.accumulate(np.where(optimal, count, np.arange(count))[:, ::-1], axis=1)
        moves, ends = ends.argmax(axis=0)[::-1].tolist(), ends.max(axis=0)[::-1].tolist()
        runs: list[list[int | None]] = []
        low = 0
        while low < count:
            runs.append([ends[low] - 1, moves[low] - 1 if moves[low] else None])
            low = ends[low]
        return runs

    def halving(self) -> tuple[Fraction, Fraction]:
        first, second = self._board.starts
        pairs = self._board.weight(first) * self._board.weight(second)
        as_first = self._against_halving(first)[0][self._shape_of[second]]
        against = self._against_halving(second)[1][self._shape_of[first]]
        return Fraction(int(as_first), pairs), 1 - Fraction(int(against), pairs)

    def _against_halving(self, start: Mask) -> tuple[Array, Array]:
        """For each shape of the other player: the halver's wins on moving, and the other's."""
        board, known = self._board, self._weights == self._guesses
        tree: list[tuple[Mask, tuple[Mask, ...]]] = []
        pending = [start]
        for mask in pending:
            parts = self._by_evenness(mask)[0][0].going if mask.bit_count() > 1 else ()
            tree.append((mask, parts))
            pending += parts
        replies: dict[Mask, Array] = {}
        for done, (mask, parts) in enumerate(reversed(tree)):
            watch.step("always halving", done, len(tree))
            everything = board.weight(mask) * self._weights
            asking = everything - sum(replies.pop(part) for part in parts)
            own = np.where(known, board.likeliest(mask) * self._weights, asking)
            replies[mask] = board.weight(mask) * self._guesses
            # Running sums may wrap round, but their differences are exact.
            sums = np.concatenate(([0], np.cumsum(own[self._parts])))
            owners = np.repeat(np.arange(len(own)), np.diff(self._splits))
            np.maximum.at(replies[mask], owners, everything[owners] - np.diff(sums[self._starts]))
        return own, replies[start]
