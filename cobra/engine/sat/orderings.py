"""Counts cells that are all distinct and partly sorted, as the core layer's parameters often are.

Such an assignment is a set of values, and an order of the cells that respects the sorting.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from math import comb, perm

from cobra.model.formula import LEAVES, Formula, Op, Term, conjuncts


def share_by_orderings(formula: Formula, spend: Callable[[int], None]) -> Fraction | None:
    """The share of assignments that satisfy the formula, or None if it is not of this shape."""
    apart: list[tuple[Term, ...]] = []
    ordered: list[tuple[Term, ...]] = []
    for part in conjuncts(formula):
        if part.op is Op.LE:
            ordered.append(part.args)
        elif part.op is Op.NOT and part.args[0].op is Op.EQ:
            apart.append(part.args[0].args)
        else:
            return None
    cells = {cell for pair in (*apart, *ordered) for cell in pair}
    sizes = {cell.hi + 1 for cell in cells}
    if len(sizes) > 1 or len(apart) < comb(len(cells), 2) or any(c.op not in LEAVES for c in cells):
        return None
    (size,) = sizes
    bits = {cell: 1 << i for i, cell in enumerate(dict.fromkeys(c for p in ordered for c in p))}
    below = dict.fromkeys(bits.values(), 0)
    for lower, higher in ordered:
        below[bits[higher]] |= bits[lower]
    sorted_ways = comb(size, len(bits)) * _linear_extensions(below, spend)
    other_ways = perm(max(size - len(bits), 0), len(cells) - len(bits))
    return Fraction(sorted_ways * other_ways, size ** len(cells))


def _linear_extensions(below: dict[int, int], spend: Callable[[int], None]) -> int:
    """In how many orders the bits can be placed, each after all those `below` it."""
    ways = Counter({0: 1})
    for _ in below:
        spend(len(ways) * len(below) // 8 + 1)
        longer: Counter[int] = Counter()
        for placed, count in ways.items():
            for bit, needed in below.items():
                if not placed & bit and placed & needed == needed:
                    longer[placed | bit] += count
        ways = longer
    return ways.total()
