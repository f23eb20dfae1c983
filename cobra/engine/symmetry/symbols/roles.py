"""Generates the experiments that give every symbol a role, one for each class."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from math import comb, prod

import numpy as np

from cobra.engine.arrays import Array, cell_type, list_assignments
from cobra.engine.batch import in_order
from cobra.engine.roles.layout import Layout
from cobra.engine.roles.totals import NotByRoles
from cobra.kernels.symmetry.representatives import RoleGenerator
from cobra.model import build
from cobra.model.declaration import Value
from cobra.model.experiment import ExperimentType

MOST_ROLES, MOST_TOTALS = 255, 2**18


class RoleLayout(Layout):
    def __init__(self, kind: ExperimentType, symbols: Sequence[Value]) -> None:
        super().__init__(kind, symbols, MOST_ROLES)
        if min(self.sizes, default=1) == 1:
            raise NotByRoles
        # In the order in which symbols take them: a set comes first with its members.
        keys = np.where(np.array(self.is_set)[:, None], -self.roles, self.roles)
        self.roles = np.ascontiguousarray(self.roles[:, np.lexsort(keys[::-1])])
        # With disjoint sets, totals in lexicographic order are in the order of the sets' sizes. An
        # array comes first with as many of the least value as may be, then of the next, and so on.
        is_array = self.is_set == [False]
        # Whether idle symbols, by filling up the first total, give the first experiment.
        self.fills_first = is_array or bool(all(self.is_set) and self.roles.sum(axis=0).max() <= 1)
        # For each allowed value of the extras, the allowed numbers of symbols by role.
        self.totals = {
            extras: np.array(rows[:: -1 if is_array else 1], np.int32)
            for extras, rows in self._allowed_totals().items()
        }

    def _allowed_totals(self) -> dict[tuple[int, ...], list[list[int]]]:
        roles, size = self.roles.shape[1], self.symbols + 1
        everyone = build.total(build.field(role, size) for role in range(roles))
        (required,) = self.counted([self.kind.requirement], new=build.field)
        allowed = list_assignments(
            build.all_of([build.equal(everyone, build.const(self.symbols)), required]),
            [size] * roles + [self.kind.slot_sizes[slot] for slot in self.extras],
            MOST_TOTALS,
        )
        if allowed is None:
            raise NotByRoles
        totals: dict[tuple[int, ...], list[list[int]]] = defaultdict(list)
        for row in allowed.T.tolist():
            totals[tuple(row[roles:])].append(row[:roles])
        return totals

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


def role_layout(kind: ExperimentType, symbols: Sequence[Value]) -> RoleLayout | None:
    try:
        return RoleLayout(kind, symbols)
    except NotByRoles:
        return None
