"""Experiments that put a symbol in each slot, as in the thesis's model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import factorial, perm, prod

import numpy as np

from cobra.engine.arrays import Array, cell_type
from cobra.engine.symmetry.invariants import effects, hears_outcome
from cobra.engine.tape import ColumnTape
from cobra.kernels.symmetry.representatives import SlotGenerator
from cobra.model import build
from cobra.model.declaration import Value
from cobra.model.experiment import ExperimentType
from cobra.model.formula import Formula, Op, conjuncts

Pair = tuple[int, int]


@dataclass
class SlotLayout:
    kind: ExperimentType
    # Whether each slot holds a symbol.
    symbolic: Array
    distinct: Array
    # Orderings that only choose among equivalent experiments, and so break no symmetry.
    ordered: Array
    # What else is required. It counts among the formulas that a symmetry must keep.
    rest: Formula
    # By what factor the orderings thin out experiments whose slots all differ.
    redundancy: int | None

    @property
    def count(self) -> int | None:
        """The number of experiments, if all slots must differ and nothing else is asked."""
        slots = len(self.symbolic)
        plain = self.rest is build.TRUE and self.distinct.sum() == slots * (slots - 1) // 2
        if not plain or not self.symbolic.all() or self.redundancy is None:
            return None
        return perm(self.kind.slot_sizes[0], slots) // self.redundancy

    def generate(self, leaders: Array, idle: Array | None, most: int) -> Array | None:
        """The first experiment of each class, given each symbol's class."""
        latest: dict[int, int] = {}
        previous = np.empty(len(leaders), np.int32)
        for symbol, leader in enumerate(leaders.tolist()):
            previous[symbol] = latest.get(leader, -1)
            latest[leader] = symbol
        sizes = np.array(self.kind.slot_sizes, np.int32)
        rows = SlotGenerator(previous, sizes, self.symbolic, self.distinct, self.ordered).run(most)
        if rows is None:
            return None
        columns = np.ascontiguousarray(rows.T, cell_type(self.kind.slot_sizes))
        if self.rest is build.TRUE:
            return columns
        return columns[:, ColumnTape([self.rest])(columns)[0] > 0]


def slot_layout(kind: ExperimentType, symbols: Sequence[Value]) -> SlotLayout | None:
    symbolic = [
        d.kind == "value" and tuple(d.domain) == tuple(symbols)
        for d in kind.parameters
        for _ in range(d.cells)
    ]
    if not any(symbolic) or any(d.kind == "set" for d in kind.parameters):
        return None
    distinct: set[Pair] = set()
    ordered: dict[Pair, Formula] = {}
    rest = []
    for formula in conjuncts(kind.requirement):
        test = formula.args[0] if formula.op is Op.NOT else formula
        pair = tuple(a.data[0] for a in test.args if a.op is Op.PARAM and symbolic[a.data[0]])
        if len(pair) == 2 and test.op is Op.EQ and test is not formula:
            distinct.add((min(pair), max(pair)))
        elif len(pair) == 2 and formula.op is Op.LE and pair[0] < pair[1]:
            ordered[pair[0], pair[1]] = formula
        else:
            rest.append(formula)
    blocks = _commuting_blocks(kind, set(ordered), distinct, build.all_of(rest))
    if blocks is None:
        rest += ordered.values()
        ordered, blocks = {}, []
    exchanges = [(p, q) for p, q in ordered if not any(p in b and q in b for b in blocks)]
    redundancy = prod(factorial(len(block)) for block in blocks) * (1 + len(exchanges))
    return SlotLayout(
        kind,
        np.array(symbolic, np.uint8),
        _matrix(distinct, len(symbolic)),
        _matrix(set(ordered), len(symbolic)),
        build.all_of(rest),
        redundancy if len(exchanges) < 2 else None,
    )


def without_ordering(kind: ExperimentType) -> ExperimentType:
    """The type without the orderings that only choose among equivalent experiments."""
    layout = slot_layout(kind, kind.parameters[0].domain) if kind.parameters else None
    if layout is None:
        return kind
    slots = [build.param(slot, size) for slot, size in enumerate(kind.slot_sizes)]
    pairs = np.argwhere(layout.ordered).tolist()
    dropped = {build.at_most(slots[p], slots[q]) for q, p in pairs}
    return replace(kind, requirement=build.all_of(set(conjuncts(kind.requirement)) - dropped))


def _matrix(pairs: set[Pair], size: int) -> Array:
    matrix = np.zeros((size, size), np.uint8)
    if pairs:
        earlier, later = zip(*pairs, strict=True)
        matrix[later, earlier] = 1
    return matrix


def _commuting_blocks(
    kind: ExperimentType, ordered: set[Pair], distinct: set[Pair], rest: Formula
) -> list[list[int]] | None:
    """The blocks of sorted slots, if the first of any experiments that differ by a symmetry of
    slots is ordered as required.

    It has p <= q if some symmetry moves q to p and no slot before p. That is so if p and q are in
    a block of slots that commute, or start two blocks that can be exchanged.
    """
    if not ordered:
        return []
    slots = [build.param(slot, size) for slot, size in enumerate(kind.slot_sizes)]
    # Terms with equal marks may trade places; those that are `fixed` may not.
    loose = () if hears_outcome(kind) else kind.outcomes
    marks, roots = [outcome.final for outcome in loose], [outcome.formula for outcome in loose]
    told = [] if loose else [outcome.formula for outcome in kind.outcomes] or kind.observed
    fixed = [rest, kind.final_when, *told, *effects(kind).values()]
    unlike = {p for pair in distinct for p in pair}
    all_distinct = len(distinct) == len(unlike) * (len(unlike) - 1) // 2

    def keeps(moves: dict[int, int]) -> bool:
        if all_distinct:
            if any((p in unlike) != (q in unlike) for p, q in moves.items()):
                return False
        elif distinct != {tuple(sorted(moves.get(p, p) for p in pair)) for pair in distinct}:
            return False
        images = build.substitute(roots + fixed, {slots[p]: slots[moves[p]] for p in moves})
        alike = Counter(zip(marks, images, strict=False)) == Counter(zip(marks, roots, strict=True))
        return alike and images[len(roots) :] == fixed

    # A run of slots that are ordered one after the other commutes if a swap and a rotation do.
    block = {slot: [slot] for slot in range(len(slots))}
    for p, q in sorted(ordered):
        if q == p + 1:
            block[p].append(q)
            block[q] = block[p]
    runs = [run for slot, run in block.items() if slot == run[0] and len(run) > 1]
    for run in runs:
        rotation = dict(zip(run, run[1:] + run[:1], strict=True))
        if not (keeps({run[0]: run[1], run[1]: run[0]}) and keeps(rotation)):
            return None
    for p, q in ordered:
        left, right = block[p], block[q]
        if left is right:
            continue
        exchange = dict(zip(left + right, right + left, strict=True))
        if (p, q) != (left[0], right[0]) or len(left) != len(right) or not keeps(exchange):
            return None
    return runs
