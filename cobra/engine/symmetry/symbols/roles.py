"""Experiments that give every symbol a role: a pan of the balance, or a number of coins."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from math import comb, prod

import numpy as np

from cobra.engine.arrays import Array, cell_type, list_assignments
from cobra.engine.batch import in_order
from cobra.engine.symmetry.symbols.totals import NotByRoles, over_totals
from cobra.engine.tape import evaluate_columns
from cobra.kernels.symmetry.representatives import RoleGenerator
from cobra.model import build
from cobra.model.declaration import Value, spans
from cobra.model.experiment import ExperimentType
from cobra.model.formula import Formula, Op, Term, conjuncts, walk

MOST_TOTALS = 2**18


@dataclass
class RoleLayout:
    kind: ExperimentType
    # slots[k, a] is the k-th slot of symbol a; the other slots are the extras.
    slots: Array
    extras: list[int]
    # roles[k, r] is what role r puts in a symbol's k-th slot.
    roles: Array
    # For each allowed value of the extras, the allowed numbers of symbols by role.
    totals: dict[tuple[int, ...], Array]
    # Whether symbols that change no outcome, filling up the first total, give the first experiment.
    fills_first: bool

    @property
    def count(self) -> int:
        rows = (row for totals in self.totals.values() for row in totals.tolist())
        return sum(prod(comb(sum(row[r:]), row[r]) for r in range(len(row))) for row in rows)

    def generate(self, leaders: Array, idle: Array | None, most: int) -> Array | None:
        """The first experiment of each class, given each symbol's class and which are idle."""
        last = len(leaders)
        classes = leaders if idle is None else np.where(idle, last, leaders)
        members = np.argsort(classes, kind="stable").astype(np.int32)
        sizes = np.bincount(classes, minlength=last + 1)[:last]
        # With no requirement the classes can be counted, where generating them takes minutes.
        ways = (comb(size + self.roles.shape[1] - 1, size) for size in sizes.tolist())
        if self.kind.requirement is build.TRUE and prod(ways) > most:
            return None
        starts = np.concatenate(([0], np.cumsum(sizes[sizes > 0]))).astype(np.int32)
        cell = cell_type(self.kind.slot_sizes)
        pieces = []
        for extras, totals in self.totals.items():
            generator = RoleGenerator(members, starts, len(starts) - 1, totals)
            template = np.zeros(len(self.kind.slot_sizes), np.int32)
            template[self.extras] = extras
            rows = generator.run(most, template, self.slots, self.roles, cell)
            if rows is None:
                return None
            most -= len(rows)
            pieces.append(rows)
        none = np.zeros((0, len(self.kind.slot_sizes)), cell)
        rows = pieces[0] if len(pieces) == 1 else np.concatenate([none, *pieces])
        return in_order(self.kind, rows.T)


def symbol_slots(kind: ExperimentType, symbols: Sequence[Value]) -> tuple[Array, list[bool]]:
    """The slots that are indexed by the symbols, and whether each row of them is a set."""
    rows, is_set = [], []
    for declaration, cells in spans(kind.parameters):
        if declaration.axes and tuple(declaration.axes[-1]) == tuple(symbols):
            for start in range(cells.start, cells.stop, len(symbols)):
                rows.append(range(start, start + len(symbols)))
                is_set.append(declaration.kind == "set")
    return np.array(rows, np.int64).reshape(len(rows), len(symbols)), is_set


def role_layout(kind: ExperimentType, symbols: Sequence[Value]) -> RoleLayout | None:
    slots, is_set = symbol_slots(kind, symbols)
    if not len(slots):
        return None
    sizes = kind.slot_sizes
    leaves = [[build.param(slot, sizes[slot]) for slot in row] for row in slots.T.tolist()]
    extras = sorted(set(range(len(sizes))) - set(slots.ravel().tolist()))
    try:
        roles = _roles(kind.requirement, leaves[0], is_set)
        counts = [build.field(role, len(symbols) + 1) for role in range(len(roles))]
        formula = over_totals(kind.requirement, leaves, roles, counts)
    except NotByRoles:
        return None
    moved = {
        build.param(slot, sizes[slot]): build.field(len(roles) + i, sizes[slot])
        for i, slot in enumerate(extras)
    }
    complete = build.equal(build.total(counts), build.const(len(symbols)))
    allowed = list_assignments(
        build.all_of([complete, *build.substitute([formula], moved)]),
        [len(symbols) + 1] * len(roles) + [sizes[slot] for slot in extras],
        MOST_TOTALS,
    )
    if allowed is None:
        return None
    totals: dict[tuple[int, ...], list[list[int]]] = defaultdict(list)
    for row in allowed.T.tolist():
        totals[tuple(row[len(roles) :])].append(row[: len(roles)])
    # With disjoint sets, totals in lexicographic order are in the order of the sets' sizes. An
    # array comes first with as many of the least value as may be, then of the next, and so on.
    disjoint, array = all(is_set) and all(sum(role) <= 1 for role in roles), is_set == [False]
    return RoleLayout(
        kind,
        slots,
        extras,
        np.ascontiguousarray(np.array(roles, np.int32).T),
        {
            values: np.array(rows[:: -1 if array else 1], np.int32)
            for values, rows in totals.items()
        },
        disjoint or array,
    )


def _roles(requirement: Formula, own: list[Term], is_set: list[bool]) -> list[tuple[int, ...]]:
    """What one symbol's slots can hold, in the order in which symbols take them."""
    if prod(leaf.hi + 1 for leaf in own) > 2**16 or any(leaf.op is Op.CONST for leaf in own):
        raise NotByRoles
    local = [
        formula
        for formula in conjuncts(requirement)
        if all(term.op is not Op.PARAM or term in own for term in walk([formula]))
    ]
    renamed = {leaf: build.field(k, leaf.hi + 1) for k, leaf in enumerate(own)}
    choices = [(1, 0) if s else range(leaf.hi + 1) for leaf, s in zip(own, is_set, strict=True)]
    roles = list(product(*choices))
    (holds,) = evaluate_columns(build.substitute([build.all_of(local)], renamed), np.array(roles).T)
    if not 0 < holds.sum() < 256:
        raise NotByRoles
    return [role for role, allowed in zip(roles, holds, strict=True) if allowed]
