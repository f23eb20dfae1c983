"""Counts the models of a conjunction that only sums hold together.

In "two disjoint sets of equal size", each coin is a block of two cells with a constraint of its
own, and all that the blocks share is a running difference. So the count is a convolution.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from math import prod
from operator import add

from cobra.engine.sat.components import components
from cobra.model import build
from cobra.model.formula import LEAVES, Formula, Op, Term, conjuncts, walk

# The most assignments of one block that are tried one by one.
LARGEST_BLOCK = 1 << 10

Sums = tuple[int, ...]


@dataclass(frozen=True)
class _Bound:
    """Says that a sum of factors times terms is within `least..most`, or else that it is not."""

    factors: dict[Term, int]
    least: int
    most: int
    within: bool


def _bound(formula: Formula) -> _Bound | None:
    within = formula.op is not Op.NOT
    inner = formula if within else formula.args[0]
    # A short clause more likely belongs to a block than ties blocks together.
    if inner.op is Op.OR and len(inner.args) > 4:
        return _Bound(dict.fromkeys(inner.args, 1), 0, 0, not within)
    if inner.op not in (Op.EQ, Op.LE) or all(side.op is not Op.SUM for side in inner.args):
        return None
    gap = build.linear([(1, inner.args[0]), (-1, inner.args[1])])
    if gap.op is not Op.SUM:
        return None
    least = 0 if inner.op is Op.EQ else gap.lo
    factors = dict(zip(gap.args, gap.data[1:], strict=True))
    return _Bound(factors, least - gap.data[0], -gap.data[0], within)


def share_by_convolution(formula: Formula, spend: Callable[[int], None]) -> Fraction | None:
    """The share of assignments that satisfy the formula, or None if it is not of this shape."""
    found = {part: _bound(part) for part in conjuncts(formula)}
    # A bound on few terms is first left in its block, as in "at most one of three pans".
    longest = max((len(bound.factors) for bound in found.values() if bound), default=0)
    for shortest in sorted({min(longest, 1), longest // 2 + 1}, reverse=True):
        long = {part: b for part, b in found.items() if b and len(b.factors) >= shortest}
        if not long:
            break
        local = {part: None for part in found if part not in long}
        bounds = list(long.values())
        terms = dict.fromkeys([*local, *(term for bound in bounds for term in bound.factors)])
        blocks = components(list(terms))
        cells = [[term for term in walk(block) if term.op in LEAVES] for block in blocks]
        if len(blocks) > 1 and all(prod(c.hi + 1 for c in own) <= LARGEST_BLOCK for own in cells):
            tallies = [
                _tally(block, own, local, bounds, spend)
                for block, own in zip(blocks, cells, strict=True)
            ]
            space = prod(cell.hi + 1 for own in cells for cell in own)
            return Fraction(_convolve(tallies, bounds, spend) if all(tallies) else 0, space)
    return None


def _tally(
    block: list[Term],
    cells: list[Term],
    demanded: dict[Term, None],
    bounds: Sequence[_Bound],
    spend: Callable[[int], None],
) -> Counter[Sums]:
    """How many allowed assignments of a block add each amount to the sums."""
    spend(prod(cell.hi + 1 for cell in cells) * (len(walk(block)) + len(block) * len(bounds) // 8))
    tally: Counter[Sums] = Counter()
    for values in product(*(range(cell.hi + 1) for cell in cells)):
        given = dict(zip(cells, map(build.const, values), strict=True))
        results = [(t, v.lo) for t, v in zip(block, build.substitute(block, given), strict=True)]
        if all(value for term, value in results if term in demanded):
            tally[tuple(sum(b.factors.get(t, 0) * v for t, v in results) for b in bounds)] += 1
    return tally


def _convolve(
    tallies: list[Counter[Sums]], bounds: Sequence[_Bound], spend: Callable[[int], None]
) -> int:
    # The least and the most that the blocks still to come can add to each sum.
    ranges = [[(min(axis), max(axis)) for axis in zip(*tally, strict=True)] for tally in tallies]
    lows = [sum(own[i][0] for own in ranges) for i in range(len(bounds))]
    highs = [sum(own[i][1] for own in ranges) for i in range(len(bounds))]
    states: dict[Sums, int] = {(0,) * len(bounds): 1}
    for tally, own in zip(tallies, ranges, strict=True):
        spend(len(states) * len(tally) * (len(bounds) + 2) // 6 + 1)
        lows = [low - least for low, (least, _) in zip(lows, own, strict=True)]
        highs = [high - most for high, (_, most) in zip(highs, own, strict=True)]
        reached: Counter[Sums] = Counter()
        for sums, count in states.items():
            for step, ways in tally.items():
                reached[tuple(map(add, sums, step))] += count * ways
        states = Counter()
        for sums, count in reached.items():
            merged = tuple([s for s in map(_settle, sums, bounds, lows, highs) if s is not None])
            if len(merged) == len(bounds):
                states[merged] += count
    return sum(states.values())


def _settle(so_far: int, bound: _Bound, low: int, high: int) -> int | None:
    """None if the bound must fail. Sums for which it must hold are merged into one or two."""
    if so_far + low > bound.most:
        return None if bound.within else bound.most - low + 1
    if so_far + high < bound.least:
        return None if bound.within else bound.least - high - 1
    if bound.least <= so_far + low and so_far + high <= bound.most:
        return bound.least - low if bound.within else None
    return so_far
