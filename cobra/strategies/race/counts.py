"""A race in which any question may be asked, so that a state is two counts."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array
from cobra.errors import InputError, LimitError
from cobra.kernels.contests.race import fill_counts, least_splits
from cobra.model.game import Game
from cobra.strategies.contest import TextTable
from cobra.strategies.race.strategy import RaceMove, RaceStrategy

# Four bytes each. This also keeps the product of the two counts within 32 bits.
MOST_CELLS = 200_000_000
# Of a state's optimal moves, how many compete to cover the next states too.
RIVALS = 8
Parts = tuple[int, ...]


def move_of(parts: Parts) -> RaceMove:
    return RaceMove("+".join(map(str, parts)) or "guess", parts)


def even_parts(count: int, answers: int) -> Parts:
    parts = min(count, answers)
    return tuple((count + place) // parts for place in range(parts))


class CountRace(RaceStrategy[int]):
    answers: int

    def __init__(self, game: Game, start: tuple[int, int], answers: int) -> None:
        self.game, self.start, self.answers = game, start, answers
        self._small, self._large = small, large = sorted(start)
        # Only one of the two counts can pass the smaller start, so later rows are short.
        lengths = np.where(np.arange(large + 1) <= small, large + 1, small + 1).astype(np.int64)
        self._rows = np.cumsum(lengths) - lengths
        shape = (min(answers, large), int(lengths.sum()))
        if shape[0] * shape[1] > MOST_CELLS:
            raise LimitError(
                f"the race has {shape[1]:,} states and {answers:,} answers; "
                f"the limit for their product is {MOST_CELLS:,}"
            )
        self._layers = np.zeros(shape, np.int32)
        for count in range(1, large + 1):
            watch.step("suspects", count, large)
            fill_counts(self._layers, self._rows, count, small, not game.until_final)

    def _most_against(self, mine: int) -> int:
        return self._large if mine <= self._small else self._small

    def _wins(self, mine: int, theirs: int) -> int:
        if not (1 <= mine <= self._large and 1 <= theirs <= self._most_against(mine)):
            raise InputError(f"this race has no state with {mine} and {theirs} secrets left")
        return int(self._layers[0, self._rows[mine] + theirs])

    def chance(self, mine: int, theirs: int) -> Fraction:
        return Fraction(self._wins(mine, theirs), mine * theirs)

    def moves(self, mine: int, theirs: int) -> Iterator[RaceMove]:
        wins = self._wins(mine, theirs)
        if theirs == 1 and not self.game.until_final:
            return  # the other player has won
        row = self._rows[theirs]
        layers = self._layers[:, row : row + mine + 1]
        for count in range(min(self.answers, mine), 1, -1):
            if layers[count - 1, mine] == mine * theirs - wins:
                yield from map(move_of, _best_splits(layers, mine, count))
        if wins == theirs:
            yield move_of(())

    def states(self) -> Iterator[tuple[int, int]]:
        for mine in range(1, self._large + 1):
            for theirs in range(self._first_open, self._most_against(mine) + 1):
                yield mine, theirs

    @property
    def _first_open(self) -> int:
        """The least that the other player can have left while the race goes on."""
        return 1 if self.game.until_final else 2

    def describe(self, side: int) -> str:
        return str(side)

    def _runs(self, mine: int) -> Iterator[tuple[int, int, Parts]]:
        """Ranges of the other player's count, each with a move that is optimal all through it."""
        low, most, wins = self._first_open, self._most_against(mine), self._layers[0]
        while low <= most:
            theirs = np.arange(low, most + 1)
            best, rows = wins[self._rows[mine] + theirs], self._rows[theirs]
            reach = {}
            for move in islice(self.moves(mine, low), RIVALS):
                lost = sum(wins[rows + part] for part in move.parts)
                optimal = (mine * theirs - lost if move.parts else theirs) == best
                reach[move.parts] = len(optimal) if optimal.all() else int(optimal.argmin())
            # Against a player who is about to win, a question is never more than a delay.
            parts = () if low == 1 else max(reach, key=reach.__getitem__)
            length = 1 if low == 1 < mine else reach[parts]
            yield low, low + length - 1, parts
            low += length

    def summary(self) -> TextTable:
        rows = (
            (str(mine), str(low) if low == high else f"{low}..{high}", move_of(parts).text)
            for mine in range(1, self._large + 1)
            for low, high, parts in self._runs(mine)
        )
        return TextTable("An optimal strategy", ("mover has", "other has", "move"), rows)

    def record(self) -> dict[str, Any]:
        moves = []
        for mine in range(1, self._large + 1):
            watch.step("saving", mine, self._large)
            for low, high, parts in self._runs(mine):
                moves.append({"mine": mine, "theirs": [low, high], "parts": list(parts)})
        return {"states": "counts", "moves": moves}

    def halving(self) -> tuple[Fraction, Fraction]:
        first, second = self.start
        as_first = self._against_halving(first, second)[0][second]
        against = self._against_halving(second, first)[1][first]
        return Fraction(int(as_first), first * second), 1 - Fraction(int(against), first * second)

    def _against_halving(self, halver: int, most: int) -> tuple[Array, Array]:
        """For each count of the other player: the halver's wins on moving, and the other's."""
        counts = np.arange(most + 1)
        found: dict[int, tuple[Array, Array]] = {}

        def visit(left: int) -> tuple[Array, Array]:
            if left in found:
                return found[left]
            own = counts.copy()
            if left > 1:
                own = left * counts - sum(visit(p)[1] for p in even_parts(left, self.answers))
            own[1] = int(self.game.until_final)
            layers = np.zeros((min(self.answers, most), most + 1), np.int32)
            layers[0] = own
            least = np.zeros(most + 1, np.int32)
            for low in range(1, most + 1, 1024):
                watch.step("always halving", low, most)
                least_splits(layers, least, low, min(low + 1024, most + 1))
            goes_on = left > 1 or self.game.until_final
            found[left] = own, np.maximum(left, left * counts - least) * goes_on
            return found[left]

        return visit(halver)


def _best_splits(layers: Array, whole: int, count: int) -> Iterator[Parts]:
    """The splits into `count` rising parts whose sum of `layers[0]` is the least."""
    pending: list[tuple[Parts, int]] = [((), whole)]
    while pending:
        parts, left = pending.pop()
        more = count - len(parts)
        if more == 1:
            yield (*parts, left)
            continue
        sizes = np.arange(parts[-1] if parts else 1, left // more + 1)
        fits = layers[0, sizes] + layers[more - 2, left - sizes] == layers[more - 1, left]
        pending += [((*parts, size), left - size) for size in sizes[fits].tolist()]
