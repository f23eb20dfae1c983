"""The models of a formula, as a decision diagram of as many conjuncts as fit in a budget.

The diagram accepts every model. What it accepts beyond them is sifted out by evaluating the other
conjuncts, so lists stay complete and draws stay even.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from math import prod

import numpy as np

from cobra.engine.arrays import Array, cell_type
from cobra.engine.sat.conjunction import cell_order, cells_of, simple_conjuncts, widest_quota
from cobra.engine.sat.diagram import FALSE, DiagramBuilder
from cobra.engine.sat.sieve import Sieve
from cobra.errors import LimitError
from cobra.model import build
from cobra.model.formula import LEAVES, Formula, Term, walk

# A unit of work is about one branch of one node; a million take some 10 ms and at most 15 MB.
# How many cells are written, or terms evaluated, for one unit.
CELLS_TO_A_UNIT = 8
TERMS_TO_A_UNIT = 128
# How many cells are listed or drawn at a time.
PIECE = 2**20
# A cell with more values is narrowed to those that fit before it is compared with others.
WIDE = 64


def blank_columns(sizes: Sequence[int], count: int) -> Array:
    if max(sizes, default=0) > 2**31:
        raise LimitError("a cell of the game has more values than the limit of 2^31")
    return np.empty((len(sizes), count), cell_type(sizes))


class Envelope:
    def __init__(
        self, formula: Formula, sizes: Sequence[int], budget: int, links: Sequence[Formula] = ()
    ) -> None:
        """Each of `links` defines one of the last cells from others, if it fits in the diagram.

        The cell of one that does not is left free.
        """
        self.sizes = sizes
        parts = simple_conjuncts(formula)
        supports = {part: cells_of(part) for part in (*parts, *links)}
        self._order = _order(list(supports.values()), len(sizes), len(links))
        self._levels = np.argsort(self._order)
        compiler = DiagramBuilder(sizes, self._order, widest_quota(parts))
        root, left_out = _conjoin(compiler, supports, budget)
        self.unlinked = set(links).intersection(left_out)
        self.rest = [part for part in left_out if part not in self.unlinked]
        self._paths = compiler.paths(root)
        # How many assignments the diagram accepts: the number of models, if `rest` is empty.
        self.bound = self._paths.count(prod(sizes))
        self._is_weighed = False
        # An odd stride spreads a column over the cache.
        self._width = min(PIECE // max(len(sizes), 1), 2**16) | 65

    @cached_property
    def _sieves(self) -> list[Sieve]:
        return [Sieve(part, self._width) for part in self.rest]

    @cached_property
    def _work_each(self) -> float:
        """What it costs to list one assignment and sift it."""
        terms = len(walk(self.rest[:2]))
        return 1 + len(self.sizes) / CELLS_TO_A_UNIT + terms / TERMS_TO_A_UNIT

    def _blank(self, columns: int) -> Array:
        return blank_columns(self.sizes, min(columns, self._width))

    def _sifted(self, by_level: Array) -> Array:
        columns = by_level[self._levels]
        for sieve in self._sieves:
            if not columns.shape[1]:
                break
            columns = columns.compress(sieve(columns), axis=1)
        return columns

    def pieces(self) -> Iterator[Array]:
        """Every model once, as columns."""
        last = np.full(len(self.sizes), -1, np.int64)
        left = self.bound
        while left:
            piece = self._blank(left)
            left -= self._paths.follow(last, piece) if self.sizes else 1
            yield self._sifted(piece)

    def can_sift(self, budget: int) -> bool:
        return self.bound <= budget / self._work_each

    def listing(
        self, most: int, budget: int, report: Callable[[int, int], None] | None = None
    ) -> Array | None:
        """The models in no set order; None if there are over `most`, or they cost too much."""
        if self.bound > most and not (self.rest and self.can_sift(budget)):
            return None
        pieces = [self._blank(0)]
        for number, piece in enumerate(self.pieces()):
            if report is not None:
                report(number * self._width, self.bound)
            most -= piece.shape[1]
            if most < 0:
                return None
            pieces.append(piece)
        return np.concatenate(pieces, axis=1)

    def weigh(self, priors: Mapping[int, Array]) -> float:
        """Sets the chances of some cells' values, and returns the chance that the diagram accepts.

        All chances are logarithms. Nothing may be drawn if the one returned is that of 0.
        """
        self._is_weighed = True
        return self._paths.weigh([priors.get(cell) for cell in self._order])

    def draw(
        self,
        count: int,
        budget: int,
        random: np.random.Generator,
        keep: Callable[[Array], Array] | None = None,
        least: int = 0,
    ) -> Array:
        """Independent models that `keep` lets pass; fewer if the budget runs out.

        It gives up early if, at the rate so far, it will hardly get `least`.
        """
        if not self._is_weighed:
            self.weigh({})
        pieces, found, tried = [self._blank(0)], 0, 0
        tries = budget / (4 * self._work_each)
        while self.bound and found < count and tried <= tries:
            if (found + 4) * tries < least * tried:
                break
            piece = self._blank(max(count, tried))
            self._paths.draw(int(random.integers(2**63)), piece)
            tried += piece.shape[1]
            piece = self._sifted(piece)
            pieces.append(piece if keep is None else piece.compress(keep(piece), axis=1))
            found += pieces[-1].shape[1]
        return np.ascontiguousarray(np.concatenate(pieces, axis=1)[:, :count])


def _order(supports: list[list[int]], cells: int, defined: int) -> list[int]:
    """Each of the last `defined` cells comes right after those that define it."""
    own = cells - defined
    read = [[cell for cell in support if cell < own] for support in supports]
    order = cell_order([support for support in read if len(support) > 1], own)
    levels = {cell: level for level, cell in enumerate(order)}
    for support, others in zip(supports, read, strict=True):
        if len(others) < len(support):
            levels[support[-1]] = max(map(levels.__getitem__, others))
    return sorted(range(cells), key=levels.__getitem__)


def _narrowed(
    compiler: DiagramBuilder, supports: dict[Formula, list[int]]
) -> tuple[int, dict[Formula, list[int]]]:
    """A diagram of the conjuncts that read just one wide cell, and the other conjuncts."""
    by_cell: dict[Term, list[Formula]] = defaultdict(list)
    for part in (part for part, cells in supports.items() if len(cells) == 1):
        (cell,) = (term for term in walk([part]) if term.op in LEAVES)
        if cell.hi >= WIDE:
            by_cell[cell].append(part)
    diagrams, rest = [], dict(supports)
    for cell, parts in by_cell.items():
        if (diagram := compiler.narrow(cell, build.all_of(parts))) is not None:
            diagrams.append(diagram)
            for part in parts:
                del rest[part]
    # No two read the same cell, so their conjunction is no larger than they are.
    root = compiler.conjoin(diagrams, 2**60)
    assert root is not None
    return root, rest


def _conjoin(
    compiler: DiagramBuilder, supports: dict[Formula, list[int]], budget: int
) -> tuple[int, list[Formula]]:
    """A diagram of some of the conjuncts, and those that are left out."""
    root, supports = _narrowed(compiler, supports)
    diagrams: dict[Formula, int] = {}
    effort: dict[Formula, int] = {}
    for part in sorted(supports, key=lambda part: len(supports[part])):
        before = compiler.work
        # Hardly any draw would meet the quota by luck.
        share = budget if compiler.quota and part is compiler.quota.formula else budget // 8
        diagram = compiler.compile(part, min(share, budget // 2 - before))
        if diagram is not None:
            diagrams[part], effort[part] = diagram, compiler.work - before
    units = [part for part in diagrams if len(supports[part]) < 2]
    joined = compiler.conjoin([root, *(diagrams[part] for part in units)], budget // 8)
    taken = set() if joined is None else set(units)
    root = joined or root
    # Large diagrams go first: they tend to follow the same sums, and to leave few of their values.
    queue = sorted((part for part in diagrams if part not in taken), key=lambda p: -effort[p])
    for part in queue:
        joined = compiler.conjoin([root, diagrams[part]], (budget - compiler.work) // 2)
        if joined is not None:
            root = joined
            taken.add(part)
    return root, [] if root == FALSE else [part for part in supports if part not in taken]
