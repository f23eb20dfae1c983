"""Counts and lists a formula's models by whichever method reaches them, in bounded work."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property, lru_cache

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array
from cobra.engine.sat.envelope import Envelope
from cobra.errors import LimitError
from cobra.model.formula import Formula

# Work for a diagram at first sight, then in earnest, and for sifting what it accepts.
GLANCE = 2**23
DIAGRAM = 2**26
SIFTING = 2**30
# The most models that the SAT solver lists when nothing else can count them.
MOST_SOLVED = 2**11
CONFLICTS = 30_000
# The same for its first turn, which comes before the slower ways.
FEW_SOLVED, FEW_CONFLICTS = 32, 2_000
# A list is kept from counting if it has at most this many cells.
KEPT_CELLS = 2**26


class Models:
    """A figure that is out of reach is None, on every machine alike."""

    def __init__(self, formula: Formula, sizes: Sequence[int]) -> None:
        watch.step("counting the secrets")
        self._formula, self._sizes = formula, sizes
        self._envelope = Envelope(formula, sizes, GLANCE)
        self._columns: Array | None = None
        self._count = None if self._envelope.rest else self._envelope.bound
        self._tried = self.is_easy = self._count is not None

    @property
    def count(self) -> int | None:
        if not self._tried:
            self._count, self._tried = self._work_out(), True
        return self._count

    @cached_property
    def are_few(self) -> bool:
        """Whether the SAT solver lists them at once, as it does the answer to a puzzle."""
        with suppress(LimitError):
            return self._listed_by_solver(FEW_SOLVED, FEW_CONFLICTS) is not None
        return False

    def _work_out(self) -> int | None:
        from cobra.engine.sat.counting import BUDGET, count_models

        if self.are_few and self._columns is not None:
            return self._columns.shape[1]
        count = count_models(self._formula, self._sizes, BUDGET // 20)
        if count is not None:
            return count
        if not self._envelope.can_sift(SIFTING):
            self._envelope = Envelope(self._formula, self._sizes, DIAGRAM)
        if not self._envelope.rest:
            return self._envelope.bound
        # Tapes and lists refuse values past 32 bits, which the component counter takes.
        with suppress(LimitError):
            if self._envelope.can_sift(SIFTING):
                return self._sift()
        count = count_models(self._formula, self._sizes)
        with suppress(LimitError):
            count = self._solve() if count is None else count
        return count

    def _sift(self) -> int:
        count, pieces = 0, []
        for piece in self._envelope.pieces():
            watch.step("counting the secrets")
            count += piece.shape[1]
            if count * len(self._sizes) <= KEPT_CELLS:
                pieces.append(piece)
        if pieces and count * len(self._sizes) <= KEPT_CELLS:
            self._columns = np.concatenate(pieces, axis=1)
        return count

    def _solve(self) -> int | None:
        if self._envelope.draw(1, GLANCE, np.random.default_rng(0)).shape[1]:
            return None  # where a few draws among so many hit one, there are too many to list
        return self._listed_by_solver(MOST_SOLVED, CONFLICTS)

    def _listed_by_solver(self, most: int, conflicts: int) -> int | None:
        from cobra.engine.sat.witnesses import witnesses

        random = np.random.default_rng(0)
        columns, complete = witnesses(
            self._formula, self._sizes, most, random, conflicts, conflicts
        )
        self._columns = columns if complete else None
        return columns.shape[1] if complete else None

    def listing(self, most: int) -> Array | None:
        """The models as columns in lexicographic order; None past `most`, or if out of reach."""
        if self.count is None or self.count > most:
            return None
        columns = self._envelope.listing(most, SIFTING) if self._columns is None else self._columns
        return None if columns is None else _in_order(columns, self._sizes)


@lru_cache(1)
def models_of(formula: Formula, sizes: tuple[int, ...]) -> Models:
    """One command often asks twice: to list the secrets, and failing that to count them."""
    return Models(formula, sizes)


def _in_order(columns: Array, sizes: Sequence[int]) -> Array:
    keys, room = [np.zeros(columns.shape[1], np.int64)], 1
    for size, row in zip(sizes, columns, strict=True):
        if room * size >= 2**63:
            keys, room = [*keys, np.zeros_like(keys[0])], 1
        keys[-1] *= size
        keys[-1] += row
        room *= size
    return columns.take(np.lexsort(keys[::-1]), axis=1)
