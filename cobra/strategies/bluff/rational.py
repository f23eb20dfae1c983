"""Sparse linear equations in rational arithmetic."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from heapq import heapify, heappop, heappush

Vector = dict[int, Fraction]


def solve_equations(equations: Sequence[Vector], sides: Sequence[Fraction]) -> Vector | None:
    """The unknowns of a square system, by Gaussian elimination; None if it is singular.

    The shortest equation goes first, so the nearly triangular basis of a round stays sparse.
    """
    rows = {n: {u: f for u, f in equation.items() if f} for n, equation in enumerate(equations)}
    right = list(sides)
    users: dict[int, set[int]] = defaultdict(set)
    for number, row in rows.items():
        for unknown in row:
            users[unknown].add(number)
    queue = [(len(row), number) for number, row in rows.items()]
    heapify(queue)
    steps = []
    while queue:
        length, number = heappop(queue)
        if number not in rows or len(rows[number]) != length:
            continue
        row = rows.pop(number)
        if not row:
            return None
        for unknown in row:
            users[unknown].remove(number)
        pivot = min(row, key=lambda unknown: len(users[unknown]))
        lead = row.pop(pivot)
        steps.append((pivot, lead, row, right[number]))
        for other in users.pop(pivot):
            target = rows[other]
            ratio = target.pop(pivot) / lead
            right[other] -= ratio * right[number]
            for unknown, factor in row.items():
                target[unknown] = target.get(unknown, 0) - ratio * factor
                users[unknown].add(other)
                if not target[unknown]:
                    del target[unknown]
                    users[unknown].remove(other)
            heappush(queue, (len(target), other))
    found: Vector = {}
    for pivot, lead, row, side in reversed(steps):
        found[pivot] = (side - sum(f * found[unknown] for unknown, f in row.items())) / lead
    return found
