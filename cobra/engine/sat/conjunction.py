"""Prepares a formula for a decision diagram: simpler conjuncts, and an order of the cells."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from cobra.model import build
from cobra.model.formula import LEAVES, Formula, Op, Term, conjuncts, walk


def cells_of(term: Term) -> list[int]:
    return sorted(leaf.data[0] for leaf in walk([term]) if leaf.op in LEAVES)


def gap(comparison: Formula) -> tuple[dict[Term, int], int]:
    """The left side less the right, as factors of terms and a constant."""
    difference = build.linear([(1, comparison.args[0]), (-1, comparison.args[1])])
    if difference.op is Op.SUM:
        return dict(zip(difference.args, difference.data[1:], strict=True)), difference.data[0]
    return ({difference: 1}, 0) if difference.reads else ({}, difference.lo)


def simple_conjuncts(formula: Formula) -> list[Formula]:
    """Formulas whose conjunction is this one."""
    parts: list[Formula] = []
    pending = list(reversed(conjuncts(formula)))
    while pending:
        part = pending.pop()
        if part.op is Op.AND:
            pending += reversed(part.args)
        elif part.op is Op.NOT and part.args[0].op is Op.OR:
            pending += map(build.negate, reversed(part.args[0].args))
        else:
            parts.append(part)
    return list(dict.fromkeys(_without_known_sums(parts)))


def _without_known_sums(parts: list[Formula]) -> list[Formula]:
    """With `a == 1` known, `b - a == 2` is `b == 3`, and its diagram need not follow `a`."""
    equations = {place: gap(part) for place, part in enumerate(parts) if part.op is Op.EQ}
    known: dict[Term, list[tuple[dict[Term, int], int]]] = defaultdict(list)
    simpler = list(parts)
    for place in sorted(equations, key=lambda place: len(equations[place][0])):
        factors, constant = equations[place]
        for lead in list(factors):
            for other, other_constant in known.get(lead, ()):
                times = factors.get(lead, 0) // other[lead]
                if times and all(factors.get(t) == times * f for t, f in other.items()):
                    factors = {t: f for t, f in factors.items() if t not in other}
                    constant -= times * other_constant
                    rest = build.linear(((f, t) for t, f in factors.items()), constant)
                    simpler[place] = build.equal(rest, build.FALSE)
        if factors:
            known[next(iter(factors))].append((factors, constant))
    return simpler


class Quota(NamedTuple):
    """A conjunct by which these cells add up to at most `most`."""

    formula: Formula
    cells: frozenset[Term]
    most: int


def widest_quota(parts: Sequence[Formula]) -> Quota | None:
    quotas = []
    for part in parts:
        factors, constant = gap(part) if part.op in (Op.EQ, Op.LE) else ({}, 0)
        if factors and all(f == 1 and term.op in LEAVES for term, f in factors.items()):
            quotas.append(Quota(part, frozenset(factors), max(-constant, 0)))
    return max(quotas, key=lambda quota: len(quota.cells), default=None)


def cell_order(supports: Sequence[Sequence[int]], cells: int) -> list[int]:
    """A diagram is narrow where few conjuncts are begun and unfinished, so finish the nearest."""
    readers = defaultdict(list)
    for number, support in enumerate(supports):
        for cell in support:
            readers[cell].append(number)
    missing = [len(support) for support in supports]
    # Conjuncts that have been begun come first, and of those the one with the fewest cells to go.
    queue = [(True, count, number) for number, count in enumerate(missing)]
    heapq.heapify(queue)
    order: dict[int, None] = {}
    while queue:
        *_, number = heapq.heappop(queue)
        for cell in supports[number] if missing[number] else ():
            if cell not in order:
                order[cell] = None
                for reader in readers[cell]:
                    missing[reader] -= 1
                    # One that reads most cells stays open whatever the order.
                    waits = 2 * len(supports[reader]) > cells
                    heapq.heappush(queue, (waits, missing[reader], reader))
    return [*order, *(cell for cell in range(cells) if cell not in order)]
