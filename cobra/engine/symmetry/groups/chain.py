"""A stabiliser chain, by the random Schreier-Sims method. It lists no more than a few elements.

Level i has a base point, and a *step* for each point that it can be mapped to by the symmetries
that fix the earlier base points. Every symmetry is a product of one step from each level. Steps are
products of the generators, so the chain is sound even in the rare case that it is incomplete.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from math import prod
from random import Random
from typing import NamedTuple

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array
from cobra.engine.symmetry.groups.bliss import PHASE

# All permutations of 150 symbols take about this many.
MOST_STEPS = 12_000
# An incomplete chain lets at most every second random element through.
QUIET_SIFTS = 24


class Steps(NamedTuple):
    """A chain as the kernel reads it. The first step of each level moves nothing."""

    first_step: Array
    targets: Array
    first_move: Array
    moves: Array
    identity: Array


@dataclass
class _Level:
    base: int
    # For each point of the orbit, an element that takes it back to the base point.
    returns: dict[int, Array]
    # Each with its inverse.
    generators: list[tuple[Array, Array]] = field(default_factory=list)

    def extend(self, generator: Array, inverse: Array) -> None:
        self.generators.append((generator, inverse))
        pending = [(point, self.generators[-1:]) for point in self.returns]
        for point, generators in pending:
            for forth, back in generators:
                image = forth.item(point)
                if image not in self.returns:
                    self.returns[image] = self.returns[point].take(back)
                    pending.append((image, self.generators))


class TooManySteps(Exception):
    """The group has too many interchangeable symbols for its chain to be stored."""


class Chain:
    def __init__(self, generators: Sequence[Array], bases: Array) -> None:
        """`bases` are the points to use, best first. What fixes them all counts as the identity."""
        self._bases = bases
        self._identity = np.arange(len(generators[0]))
        self._strong: list[tuple[int, Array, Array]] = []
        self._levels: dict[int, _Level] = {}
        for generator in generators:
            self._sift(generator.astype(np.intp))
        quiet, elements = 0, _random_elements(generators)
        while quiet < QUIET_SIFTS:
            quiet = quiet + 1 if self._sift(next(elements)) else 0

    @property
    def order(self) -> int:
        return prod(len(level.returns) for level in self._levels.values())

    def _sift(self, element: Array) -> bool:
        """Whether the chain held the element. If not, it now holds more."""
        watch.step(PHASE)
        while True:
            moved = element.take(self._bases) != self._bases
            rank = int(moved.argmax())
            if not moved[rank]:
                return True
            level = self._levels.get(rank)
            back = level.returns.get(element.item(level.base)) if level else None
            if back is None:
                self._add(rank, element)
                return False
            element = back.take(element)

    def _add(self, rank: int, element: Array) -> None:
        inverse = _inverse(element)
        if rank not in self._levels:
            base = int(self._bases[rank])
            deeper = [(forth, back) for own, forth, back in self._strong if own > rank]
            self._levels[rank] = _Level(base, {base: self._identity}, deeper)
        self._strong.append((rank, element, inverse))
        for own, level in self._levels.items():
            if own <= rank:
                level.extend(element, inverse)
        if sum(len(level.returns) for level in self._levels.values()) > MOST_STEPS:
            raise TooManySteps

    def steps(self) -> Steps:
        levels = [self._levels[rank] for rank in sorted(self._levels)]
        rows: list[dict[int, Array]] = [{}]
        for place in reversed(range(len(levels))):
            watch.step(PHASE)
            rows.append(self._short_steps(levels[place], levels[place + 1 :], rows[-1]))
        rows = rows[:0:-1]
        steps = np.array([step for row in rows for step in row.values()], np.uint16)
        steps = steps.reshape(-1, len(self._identity))
        numbers, points = np.nonzero(steps != self._identity)
        return Steps(
            np.array([*accumulate(map(len, rows), initial=0)], np.int32),
            np.array([target for row in rows for target in row], np.uint16),
            np.searchsorted(numbers, np.arange(len(steps) + 1)).astype(np.int32),
            np.stack([points, steps[numbers, points]], axis=1).astype(np.uint16),
            self._identity.astype(np.uint16),
        )

    def _short_steps(
        self, level: _Level, deeper: Sequence[_Level], below: dict[int, Array]
    ) -> dict[int, Array]:
        """A level's steps, chosen to move few points: among interchangeable symbols, the swaps."""
        steps = {level.base: self._identity}
        if deeper and deeper[0].base in level.returns:
            # The next level's steps carry the swap with its base point to all the other swaps.
            swap = _shortened(level.returns[deeper[0].base], deeper)
            for target, step in below.items():
                steps[target] = step.take(swap).take(_inverse(step))
        for target, back in level.returns.items():
            if target not in steps:
                steps[target] = _shortened(back, deeper)
        return steps


def _shortened(back: Array, deeper: Sequence[_Level]) -> Array:
    """The inverse of `back`, changed to fix each deeper base point, or else to swap it."""
    for level in deeper:
        source = back.item(level.base)
        if source != level.base:
            choice = source if source in level.returns else back.item(source)
            if choice in level.returns:
                back = level.returns[choice].take(back)
    return _inverse(back)


def _inverse(permutation: Array) -> Array:
    return permutation.argsort()


def _random_elements(generators: Sequence[Array]) -> Iterator[Array]:
    """Product replacement, from a fixed seed."""
    rng = Random(0)
    pool = [generator.astype(np.intp) for generator in generators]
    pool *= -(-8 // len(pool))
    element = pool[0]
    while True:
        for i, other in enumerate(pool):
            pool[i] = other.take(pool[(i + 1 + int(rng.random() * (len(pool) - 1))) % len(pool)])
            if rng.random() < 0.5:
                element = element.take(pool[i])
        yield element
