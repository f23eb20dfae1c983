"""Compiles terms to decision diagrams (Bryant's, with a branch for each value of a cell)."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array
from cobra.engine.sat.conjunction import Quota, gap
from cobra.engine.tape import evaluate_columns
from cobra.errors import LimitError
from cobra.kernels.counting.diagrams import Forest
from cobra.kernels.counting.paths import Paths
from cobra.model.formula import LEAVES, Formula, Op, Term

# The kernel recurses once for each level, and keeps a leaf's value in 31 bits.
MOST_LEVELS = 2**14
MOST_VALUES = 2**20
LARGEST = 2**30 - 1
# What one call of the kernel costs, in its own units of work.
CALL = 100


class Join(IntEnum):
    """As in kernels/diagrams.pyx."""

    AND, OR, ADD, MUL, MIN, MAX, EQ, LE, LOOKUP = range(9)


_JOINS = {Op.AND: Join.AND, Op.OR: Join.OR, Op.MUL: Join.MUL, Op.MIN: Join.MIN, Op.MAX: Join.MAX}


class _TooLargeError(Exception):
    pass


def constant(value: int) -> int:
    if abs(value) > LARGEST:
        raise _TooLargeError
    return 2 * value + 1


FALSE, TRUE = constant(0), constant(1)


class DiagramBuilder:
    """Each request has a budget of work, and gives None if that is not enough.

    A diagram need be right only where the quota holds, but the quota's own is right everywhere.
    Likewise it need be right only for the values to which a cell has been narrowed.
    """

    def __init__(self, sizes: Sequence[int], order: Sequence[int], quota: Quota | None) -> None:
        self.quota = quota
        self._sizes = np.array([sizes[cell] for cell in order], np.int64)
        self._levels = {cell: level for level, cell in enumerate(order)}
        self._forest = Forest(np.where(self._sizes > MOST_VALUES, 0, self._sizes)[:MOST_LEVELS])
        self._done: dict[Term, int] = {}
        # For each term, its first level: diagrams that lie close together are joined first.
        self._top: dict[Term, int] = {}
        self._calls = self._limit = 0

    @property
    def work(self) -> int:
        return self._forest.work + CALL * self._calls

    def compile(self, formula: Formula, budget: int) -> int | None:
        self._limit = self.work + budget
        pending = [formula]
        try:
            while pending:
                term = pending.pop()
                if term in self._done:
                    continue
                operands = gap(term)[0] if term.op in (Op.EQ, Op.LE) else term.args
                if missing := [operand for operand in operands if operand not in self._done]:
                    pending += [term, *missing]
                else:
                    self._done[term] = self._diagram(term)
                    tops = [self._top[operand] for operand in operands if operand.reads]
                    own = self._levels[term.data[0]] if term.op in LEAVES else 0
                    self._top[term] = min(tops, default=own)
        except _TooLargeError:
            return None
        return self._done[formula]

    def narrow(self, cell: Term, formula: Formula) -> int | None:
        """The diagram of a formula that reads just this cell, before any other that reads it.

        From now on one value stands in for all that fail, so that they need no nodes of their own.
        """
        level, values = self._levels[cell.data[0]], np.arange(cell.hi + 1, dtype=np.int32)
        if level >= MOST_LEVELS or len(values) > MOST_VALUES:
            return None
        try:
            columns = np.broadcast_to(values, (len(self._sizes), len(values)))
            holds = evaluate_columns([formula], columns)[0].astype(np.int32)
        except LimitError:
            return None
        self._limit, leaf = 2**62, self._forest.cell(level)
        standing = np.where(holds, values, np.int32(holds.argmax()))
        self._done[cell] = self._join(Join.LOOKUP, leaf, FALSE, table=standing)
        self._top[cell] = level
        return self._join(Join.LOOKUP, leaf, FALSE, table=holds)

    def conjoin(self, diagrams: Sequence[int], budget: int) -> int | None:
        self._limit = self.work + budget
        try:
            return self._fold(Join.AND, [TRUE, *diagrams])
        except _TooLargeError:
            return None

    def paths(self, diagram: int) -> Paths:
        root, levels, starts, children = self._forest.export(diagram)
        levels[:2] = len(self._sizes)
        return Paths(self._sizes, root, levels, starts, children)

    def _join(
        self, op: Join, f: int, g: int, cap: int = LARGEST, table: Array | None = None
    ) -> int:
        self._calls += 1
        watch.step("building a decision diagram")
        result = self._forest.join(op, f, g, self._limit - CALL * self._calls, cap, table)
        if result is None:
            raise _TooLargeError
        return result

    def _fold(self, op: Join, diagrams: list[int], cap: int = LARGEST) -> int:
        while len(diagrams) > 1:
            pairs = zip(diagrams[::2], diagrams[1::2], strict=False)
            odd = diagrams[len(diagrams) // 2 * 2 :]
            diagrams = [*(self._join(op, f, g, cap) for f, g in pairs), *odd]
        return diagrams[0]

    def _diagram(self, term: Term) -> int:
        if max(-term.lo, term.hi) > LARGEST or term.op is Op.ITEM:
            raise _TooLargeError
        if term.op is Op.CONST:
            return constant(term.lo)
        if term.op in LEAVES:
            level = self._levels[term.data[0]]
            if level >= MOST_LEVELS or self._sizes[level] > MOST_VALUES:
                raise _TooLargeError
            return self._forest.cell(level)
        if term.op in (Op.EQ, Op.LE):
            return self._comparison(term)
        if term.op is Op.SUM:
            factors = dict(zip(term.args, term.data[1:], strict=True))
            least = constant(term.data[0] + _least(factors))
            return self._join(Join.ADD, self._rise(factors, LARGEST), least)
        if term.op is Op.NOT:
            return self._join(Join.EQ, self._done[term.args[0]], FALSE)
        if term.op is Op.SELECT:
            return self._selection(self._done[term.args[0]], term.args[1:])
        ordered = sorted(term.args, key=self._top.__getitem__)
        return self._fold(_JOINS[term.op], [self._done[arg] for arg in ordered])

    def _comparison(self, term: Formula) -> int:
        op, quota = Join.EQ if term.op is Op.EQ else Join.LE, self.quota
        factors, offset = gap(term)
        if quota and term is not quota.formula and factors and quota.cells.issuperset(factors):
            # With three fakes in all, neither pan holds more than three.
            cap = min(quota.most * max(map(abs, factors.values())), LARGEST)
            left, right = (
                self._rise({t: sign * f for t, f in factors.items() if sign * f > 0}, cap)
                for sign in (1, -1)
            )
            if abs(offset) + sum(abs(f) * t.hi for t, f in factors.items()) <= LARGEST:
                return self._join(op, self._join(Join.ADD, left, constant(offset)), right)
        target = -offset - _least(factors)
        # The summands are shifted to be positive, so every sum past the target is as good.
        return self._join(op, self._rise(factors, max(target, 0) + 1), constant(target))

    def _rise(self, factors: dict[Term, int], cap: int) -> int:
        """How far a sum is above its least value; past `cap`, anything from `cap` up."""
        if sum(abs(factor) * (term.hi - term.lo) for term, factor in factors.items()) > LARGEST:
            raise _TooLargeError
        summands = []
        for term in sorted(factors, key=self._top.__getitem__):
            diagram, factor = self._done[term], factors[term]
            if start := term.lo if factor > 0 else term.hi:
                diagram = self._join(Join.ADD, diagram, constant(-start))
            summands.append(self._join(Join.MUL, diagram, constant(factor)))
        return self._fold(Join.ADD, summands or [FALSE], cap)

    def _selection(self, index: int, options: Sequence[Term]) -> int:
        if all(option.op is Op.CONST for option in options):
            table = np.array([option.lo for option in options], np.int32)
            return self._join(Join.LOOKUP, index, FALSE, table=table)
        cases = [
            self._join(Join.MUL, self._join(Join.EQ, index, constant(place)), self._done[option])
            for place, option in enumerate(options)
        ]
        return self._fold(Join.ADD, cases)


def _least(factors: dict[Term, int]) -> int:
    return sum(factor * (term.lo if factor > 0 else term.hi) for term, factor in factors.items())
