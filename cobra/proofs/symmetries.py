"""Puts the search's symmetries in the checker's terms: a few generators, and their products."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import accumulate, pairwise
from math import prod
from typing import TYPE_CHECKING

import numpy as np

from cobra import watch
from cobra.checker.board import Board
from cobra.checker.symmetry import MOST_IMAGES, MOST_STATES, Symmetries
from cobra.engine.arrays import Array, scrambled
from cobra.engine.symmetry.outcomes.group import forms_of
from cobra.kernels.symmetry.forms import Forms
from cobra.kernels.symmetry.partitions import Partitions
from cobra.kernels.symmetry.swaps import Swaps
from cobra.proofs.search import TracedSearch
from cobra.storage.proof import Lists

if TYPE_CHECKING:
    from cobra.engine.symmetry.symbols.classes import Classes

# Up to this many interchangeable symbols, the search has normal forms for them.
MANY_SYMBOLS = 32
# The checker holds the images under every symmetry.
MOST_ADDED_IMAGES = 2**24
_NONE = Lists.of([])

# Where a symmetry takes the secrets, and the lanes or the slots.
Generator = tuple[Array, Array]


class ProofSymmetries:
    """The symmetries of one proof. While they are spelled, product `p` has the number `~p`."""

    def __init__(
        self,
        board: Board,
        by_classes: bool = False,
        generators: Sequence[Generator] = (),
        products: Sequence[Sequence[int]] = (),
        letters: Sequence[int | None] = (),
        levels: Sequence[Sequence[int]] = (),
        normal: Forms | Swaps | None = None,
    ) -> None:
        """`letters` has the symmetry, if any, for each step towards a `normal` form. A claim uses,
        from each of the `levels`, the first symmetry that keeps its secrets."""

        def numbered(names: Sequence[int | None]) -> Array:
            own = [-1 if n is None else n if n >= 0 else len(generators) + ~n for n in names]
            return np.array(own, np.int32)

        self.secret_images = Lists.of(secrets for secrets, _ in generators)
        self.point_images = Lists.of(points for _, points in generators)
        self._products = list(map(numbered, products))
        # The number of each symmetry that was added for the sake of one set, by its factors.
        self._added: dict[tuple[int, ...], int] = {}
        self._adding = threading.Lock()
        self.symmetries = Symmetries(
            board, by_classes, self.secret_images, self.point_images, self.products
        )
        self.images, self.letters = self.symmetries.secrets, numbered(letters)
        self.candidates = numbered([name for level in levels for name in level])
        self.levels = np.array([*accumulate(map(len, levels), initial=0)], np.int32)
        self.forms = normal if isinstance(normal, Forms) else None
        self.swaps = normal if isinstance(normal, Swaps) else None

    @property
    def products(self) -> Lists:
        return Lists.of([*self._products, *self._added])

    def add_stabilisers(
        self, members: bytes, tried: bytes, kept: tuple[int, ...]
    ) -> tuple[bytes, tuple[int, ...]]:
        """Skip more lanes, by further symmetries that keep the set. There must be no state."""
        assert self.forms is not None
        points, left = self.symmetries.points, np.frombuffer(tried, bool)
        size = self.images.shape[1] + points.shape[1]
        most = min(MOST_ADDED_IMAGES // size, MOST_IMAGES // size - len(points))
        for symmetry in self.forms.stabilisers(np.frombuffer(members, np.int32), ()):
            word = tuple(self.letters[self.forms.factors(symmetry)[::-1]].tolist())
            if len(word) == 1 and word[0] in kept:
                continue
            fewer = left & (reduce(_then, (points[s] for s in word), points[-1]) >= points[-1])
            with self._adding:
                if (fewer != left).any() and (word in self._added or len(self._added) < most):
                    number = self._added.setdefault(word, len(points) - 1 + len(self._added))
                    left, kept = fewer, (*kept, number)
        return left.tobytes(), kept


def group_of(board: Board, search: TracedSearch, by_classes: bool) -> ProofSymmetries:
    """With `by_classes`, experiments come by classes if the checker can tell that they may."""
    engine, forms = search.engine, search.setup.forms
    group = None
    if engine.classes is not None:
        group = _by_swaps(board, engine.classes, True) if by_classes else None
        group = group or _by_swaps(board, engine.classes, False)
    elif engine.space.symmetry and prod(board.game.state_sizes) <= MOST_STATES:
        group = None if forms is None else _by_forms(board, search, forms)
        group = group or next(_by_many_symbols(board, search), None)
    return group or ProofSymmetries(board)


def _test(board: Board, by_classes: bool) -> Callable[[Generator], bool]:
    tester = Symmetries(board, by_classes, _NONE, _NONE, _NONE)
    return lambda generator: tester.broken_by(*generator) is None


def _by_forms(board: Board, search: TracedSearch, forms: Forms) -> ProofSymmetries | None:
    """The search knows symmetries that the checker does not, such as those that move the state."""
    engine, experiments, passes = search.engine, search.experiments, _test(board, False)
    assert experiments is not None
    lanes = np.argsort(experiments)

    def spelled(forms: Forms, is_trusted: bool) -> ProofSymmetries | None:
        steps = forms.steps()
        if len(steps) * (len(board.secrets) + len(lanes)) > MOST_IMAGES:
            return None
        identity = steps[0]
        starts = [number for number, step in enumerate(steps) if (step == identity).all()]
        # Swaps of neighbours come first, since they skip the most experiments.
        levels = [
            sorted(range(start + 1, stop), key=lambda n: np.flatnonzero(steps[n] != identity)[-1])
            for start, stop in pairwise([*starts, len(steps)])
        ]
        cycle = reduce(_then, [steps[level[0]] for level in levels if level])
        found, products, names = _generated([cycle, *steps], identity)
        generators = [
            (forms.secrets_under(own), lanes[forms.experiments_under(own)[experiments]])
            for own in found
        ]
        if not (is_trusted or all(map(passes, generators))):
            return None
        letters = [names.get(step.tobytes()) for step in steps]
        levels = [[names[steps[number].tobytes()] for number in level] for level in levels]
        return ProofSymmetries(board, False, generators, products, letters, levels, forms)

    # With nothing but a table to keep, both mean the same by a symmetry.
    is_plain = engine.is_plain and engine.rules is None and board.groups is None
    if group := spelled(forms, is_plain):
        return group
    fewer = forms_of(engine, lambda secrets, images: passes((secrets, lanes[images[experiments]])))
    return None if fewer is None else spelled(fewer, False)


def _then(first: Array, second: Array) -> Array:
    return second.take(first)


def _generated(
    wanted: Sequence[Array], identity: Array
) -> tuple[list[Array], list[list[int]], dict[bytes, int]]:
    """Generators, products, and the number of each wanted permutation but the identity.

    The checker tests each generator on its whole table, so there should be few. A permutation
    becomes one only if it is no conjugate or multiple of those before it.
    """
    missing = {own.tobytes() for own in wanted} - {identity.tobytes()}
    generators, products, names = list[Array](), list[list[int]](), dict[bytes, int]()
    known, pairs = list[Array](), list[tuple[Array, Array]]()

    def extend(element: Array, generator: Array, inverse: Array) -> None:
        for word in ((inverse, element, generator), (element, generator)):
            result = reduce(_then, word)
            if (key := result.tobytes()) in missing:
                missing.remove(key)
                names[key] = ~len(products)
                products.append([names[letter.tobytes()] for letter in word])
                known.append(result)

    for generator in wanted:
        if generator.tobytes() not in missing:
            continue
        watch.step("spelling symmetries")
        inverse, old = generator.argsort().astype(generator.dtype), len(known)
        for own in (generator, inverse):
            if own.tobytes() not in names:
                missing.discard(own.tobytes())
                names[own.tobytes()] = len(generators)
                generators.append(own)
                known.append(own)
        pairs.append((generator, inverse))
        for place, element in enumerate(known):
            for pair in pairs[-1:] if place < old else pairs:
                extend(element, *pair)
    return generators, products, names


def _by_many_symbols(board: Board, search: TracedSearch) -> Iterator[ProofSymmetries]:
    """For a group that is too large for the search's normal forms."""
    from cobra.engine.space import must_list
    from cobra.engine.symmetry.symbols.classes import Classes
    from cobra.engine.symmetry.symbols.swaps import Symbols, families

    game = search.engine.game
    for family in [] if must_list(game) else families(game):
        if len(family.symbols) > MANY_SYMBOLS:
            classes = Classes(Symbols(game, family), search.engine.secrets)
            yield from filter(None, [_by_swaps(board, classes, False)])


def _by_swaps(board: Board, classes: Classes, by_classes: bool) -> ProofSymmetries | None:
    """Each class of symbols has two generators: a swap, and the move of each symbol to the next."""
    passes, pivots = _test(board, by_classes), classes.pivots.copy()
    if 2 * len(pivots) * (len(board.secrets) + _points(board, by_classes)) > MOST_IMAGES:
        return None
    generators, products, neighbours = list[Generator](), list[list[int]](), list[int]()
    letters: list[int | None] = [None] * len(pivots)

    def product(*factors: int) -> int:
        products.append(list(factors))
        return ~(len(products) - 1)

    for pivot in np.flatnonzero(np.bincount(pivots) > 1):
        symbols = np.flatnonzero(pivots == pivot)
        cycles = [symbols[:2], symbols][: min(2, len(symbols) - 1)]
        own = [_generator(board, classes, cycle, by_classes) for cycle in cycles]
        if not all(map(passes, own)):
            pivots[symbols] = symbols
            continue
        star = swap = len(generators)
        generators += own
        back = product(*[swap + 1] * (len(symbols) - 1)) if len(symbols) > 2 else swap
        neighbours.append(swap)
        letters[symbols[1]] = star
        for symbol in symbols[2:]:
            neighbours.append(product(back, neighbours[-1], swap + 1))
            letters[symbol] = star = product(neighbours[-1], star, neighbours[-1])
    if not generators:
        return None
    swaps = Swaps(pivots, classes.images, classes.marks)
    return ProofSymmetries(
        board, by_classes, generators, products, letters, [[n] for n in neighbours], swaps
    )


def _points(board: Board, by_classes: bool) -> int:
    slots = sum(len(kind.slot_sizes) for kind in board.game.types)
    return slots if by_classes else board.everything.count


def _generator(board: Board, classes: Classes, cycle: Array, by_classes: bool) -> Generator:
    """Moves each of these symbols to the next. The first is their pivot."""
    from cobra.engine.symmetry.symbols.roles import RoleLayout

    watch.step("spelling symmetries")
    secrets = reduce(_then, classes.images[cycle[1:]])
    points, start = np.arange(_points(board, by_classes)), 0
    if not by_classes:
        # A lane goes to one that has the image of its parts.
        keys = scrambled(np.arange(len(secrets)))
        own, moved = (np.argsort(_hashes(board, k), kind="stable") for k in (keys, keys[secrets]))
        points[moved] = own
        return secrets, points
    for kind, layout in zip(board.game.types, classes.symbols.layouts, strict=True):
        if isinstance(layout, RoleLayout):
            points[start + layout.slots[:, cycle]] = start + layout.slots[:, np.roll(cycle, -1)]
        start += len(kind.slot_sizes)
    return secrets, points


def _hashes(board: Board, keys: Array) -> Array:
    """For each lane, of its cost and its parts as sets of keys, final or not."""
    moves, lanes = board.everything.moves(()), board.everything.count
    cells, labels = moves.table.cells, moves.table.labels
    rows = cells if cells.itemsize == 1 else cells.astype(np.int32)
    sums = Partitions(rows, np.empty((lanes, labels), np.int64)).weigh(None, keys, 0, lanes)[0]
    sums[:, : moves.table.finals] *= np.uint64(3)
    return scrambled(sums).sum(axis=1) + moves.costs.astype(np.uint64)
