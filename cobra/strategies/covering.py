"""The cheapest set of columns that meets every row, by branch and bound on linear programs.

HiGHS only proposes a price for each row. Any prices that are not negative give Lagrange's bound:
their sum, less what each column saves by costing less than its rows. That is worked out in whole
numbers, so no rounding in HiGHS can make it false.
"""

from __future__ import annotations

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

import numpy as np

from cobra.engine.arrays import Array, numbered

# Prices are whole numbers of this fraction of a unit of cost, or as near as 64 bits allow.
FINENESS = 2**24
# Steps of work for one linear program, and for each entry of its matrix.
PROGRAM_STEPS, ENTRY_STEPS = 200_000, 16


class Priced(NamedTuple):
    """Why a case costs what it does, for a proof."""

    rows: Array
    # One for each of the rows, in 1 / `fineness` of a unit of cost.
    prices: Array
    fineness: int
    # Case n is divided into case 2n, which must take this column, and case 2n + 1, which may not.
    column: int | None = None


class Covering:
    """`lower` and `upper` bound the least cost, and the columns `best` cost `upper`."""

    def __init__(self, rows: Array, costs: Array) -> None:
        """`rows` are Booleans, and each has a true one. No cost is negative."""
        kinds = numbered(np.packbits(rows, axis=1)) if len(rows) else np.zeros(0, int)
        self._numbers = np.unique(kinds, return_index=True)[1]
        self._rows, self._costs = rows[self._numbers], costs
        self.best = self._completed(np.zeros(len(costs), bool))
        self.lower, self.upper = 0, int(costs[self.best].sum())

    def _completed(self, chosen: Array) -> Array:
        """Add the columns with the most gain for their cost, and then drop any that are spare."""
        rows, costs = self._rows, self._costs
        is_open = ~rows[:, chosen].any(axis=1)
        gains = rows[is_open].sum(axis=0)
        while gains.any():
            column = np.argmax(gains / np.maximum(costs, 0.5))
            gains -= rows[is_open & rows[:, column]].sum(axis=0)
            chosen[column], is_open = True, is_open & ~rows[:, column]
        met = rows[:, chosen].sum(axis=1)
        for column in sorted(np.flatnonzero(chosen), key=lambda column: -costs[column]):
            if (met[rows[:, column]] > 1).all():
                chosen[column], met = False, met - rows[:, column]
        return np.flatnonzero(chosen)

    def steps(self, trace: dict[int, Priced] | None = None) -> Iterator[int]:
        """Closes the bounds, and yields the work of each step. The least bound is raised first.

        `trace` gets each case that was priced, by its number. The first is case 1.
        """
        if self.lower == self.upper:
            return
        program, order = _Program(self._rows, self._costs), count()
        # A case says of each column whether it must be taken, and whether it may be.
        everything = np.ones(len(self._costs), bool)
        cases = [(0, next(order), 1, ~everything, everything)]
        while cases and cases[0][0] < self.upper:
            known, _, number, must, may = heappop(cases)
            if self._rows[:, may].any(axis=1).all():
                shares, prices, bound = program.solve(must, may)
                self._offer(self._completed(shares > 0.5))
                free, chosen = np.flatnonzero(may & ~must), None
                if max(known, bound) < self.upper and len(free):
                    chosen = int(free[np.abs(shares[free] - 0.5).argmin()])
                    column = np.arange(len(may)) == chosen
                    for side, case in enumerate(((must | column, may), (must, may & ~column))):
                        heappush(cases, (max(known, bound), -next(order), 2 * number + side, *case))
                if trace is not None:
                    priced = self._numbers[prices > 0], prices[prices > 0]
                    trace[number] = Priced(*priced, program.fineness, chosen)
            self.lower = min(self.upper, cases[0][0] if cases else self.upper)
            yield PROGRAM_STEPS + ENTRY_STEPS * self._rows.size
        self.lower = self.upper

    def _offer(self, columns: Array) -> None:
        if (cost := int(self._costs[columns].sum())) < self.upper:
            self.best, self.upper = columns, cost


class _Program:
    """The covering in which a column may be taken in part."""

    def __init__(self, rows: Array, costs: Array) -> None:
        from cobra.strategies.highs import check, new_solver

        self._rows, self._costs, self._solver = rows, costs, new_solver()
        self._dearest = int(costs.max())
        self.fineness = max(1, min(FINENESS, 2**62 // (len(rows) * self._dearest)))
        (height, width), (owners, columns) = rows.shape, np.nonzero(rows)
        starts = np.searchsorted(owners, np.arange(height)).astype(np.int32)
        entries = len(columns), starts, columns.astype(np.int32), np.ones(len(columns))
        limits = np.zeros(width), np.ones(width)
        solver = self._solver
        check(solver.clearModel(), "start a program")
        check(solver.addCols(width, costs / self._dearest, *limits, 0, [], [], []), "add variables")
        check(
            solver.addRows(height, np.ones(height), np.full(height, np.inf), *entries), "add rows"
        )

    def solve(self, must: Array, may: Array) -> tuple[Array, Array, int]:
        """How much of each column is taken, the prices, and the bound that they give this case."""
        from cobra.strategies.highs import check

        solver, width = self._solver, len(may)
        limits = must.astype(float), may.astype(float)
        check(solver.changeColsBounds(width, np.arange(width, dtype=np.int32), *limits), "branch")
        check(solver.run(), "solve a covering")
        solution = solver.getSolution()
        shares = np.clip(solution.col_value if solution.value_valid else 0.5, *limits)
        prices = np.zeros(len(self._rows), np.int64)
        if solution.dual_valid:
            duals = np.nan_to_num(solution.row_dual).clip(0, 1)
            prices += (duals * self._dearest * self.fineness).astype(np.int64)
        extra = self._costs * self.fineness - prices @ self._rows
        taken = must | (may & (extra < 0))
        return shares, prices, -(-sum([*prices.tolist(), *extra[taken].tolist()]) // self.fineness)
