"""Chooses how many symbols take each role, so that the most secrets find room."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array, cell_type, list_assignments
from cobra.engine.pools.recognition import PHASE
from cobra.engine.roles.totals import NotByRoles
from cobra.model import build
from cobra.model.evaluate import evaluate
from cobra.model.formula import Formula, Op, conjuncts, walk

# Counts in all the lists of totals together.
MOST_LISTED = 2**26
# Roles to try for the symbols that are no secrets, before totals are listed.
SPARE_ROLES = 8
# Comparisons by which a demand is split into cases.
MOST_SWITCHES = 8


class Room(NamedTuple):
    """Roles that give one outcome, and the most secrets that may take them."""

    roles: list[int]
    most: int


class Filling(NamedTuple):
    # For each room, how many secrets are in it.
    secrets: list[int]
    # For each role, how many symbols take it, secrets or not.
    totals: list[int]


class Totals:
    """A *demand* is a formula whose slot r is how many of the symbols take role r."""

    def __init__(self, symbols: int) -> None:
        self._symbols = symbols
        self._barred, self._cases = cache(self._find_barred), cache(self._find_cases)
        self._listed = cache(self._list)
        self._cells_left = MOST_LISTED

    def open_roles(self, demand: Formula, roles: Iterable[int]) -> list[int]:
        """These roles, less some that the demand allows no symbol to take."""
        barred = set[int]().union(*map(self._barred, conjuncts(demand)))
        return [] if demand is build.FALSE else [role for role in roles if role not in barred]

    def fill(self, demand: Formula, roles: int, rooms: Sequence[Room], secrets: int) -> Filling:
        """Place as many of the secrets as the demand allows."""
        best = self._evenly(demand, roles, rooms, secrets)
        if best is not None:
            return best
        best = Filling([0] * len(rooms), [])
        cases = [(case, self._narrowed(rooms, case)) for case in self._cases(demand)]
        for case, own in sorted(cases, key=lambda pair: -_space(pair[1])):
            if min(secrets, _space(own)) <= sum(best.secrets):
                break
            found = self._evenly(demand, roles, own, secrets)
            found = found or _best_of(self._listed(case, roles), own, secrets)
            if found is not None and sum(found.secrets) > sum(best.secrets):
                best = found
        return best

    def _evenly(
        self, demand: Formula, roles: int, rooms: Sequence[Room], secrets: int
    ) -> Filling | None:
        """Places every secret, or fills every room, so that no totals do better."""
        even = _spread(secrets, [room.most for room in rooms])
        for spare in [room for room in rooms if room.roles][:SPARE_ROLES]:
            totals = [0] * roles
            for room, count in zip(rooms, even, strict=True):
                if count:
                    totals[room.roles[0]] = count
            totals[spare.roles[0]] += self._symbols - sum(even)
            if evaluate([demand], params=totals)[0]:
                return Filling(even, totals)
        return None

    def _narrowed(self, rooms: Sequence[Room], demand: Formula) -> list[Room]:
        left = [self.open_roles(demand, room.roles) for room in rooms]
        return [Room(own, room.most if own else 0) for own, room in zip(left, rooms, strict=True)]

    def _find_barred(self, demand: Formula) -> set[int]:
        some, barred = build.total([build.field(0, self._symbols)], 1), set()
        for count in (term for term in walk([demand]) if term.op is Op.PARAM):
            watch.step(PHASE)
            if build.substitute([demand], {count: some})[0] is build.FALSE:
                barred.add(count.data[0])
        return barred

    def _find_cases(self, demand: Formula) -> list[Formula]:
        """Demands of which one holds just if this does. Each says which sets are empty."""
        switches = [
            term
            for term in walk([demand])
            if term.op in (Op.EQ, Op.LE) and term not in conjuncts(demand)
            if self._barred(term) or self._barred(build.negate(term))
        ]
        cases = [demand]
        for switch in switches[:MOST_SWITCHES]:
            sides = (switch, build.TRUE), (build.negate(switch), build.FALSE)
            split = (
                build.all_of([side, *build.substitute([case], {switch: value})])
                for case in cases
                for side, value in sides
            )
            cases = [case for case in split if case is not build.FALSE]
        return cases

    def _list(self, demand: Formula, roles: int) -> Array:
        """A column for each of the totals that the demand allows."""
        watch.step(PHASE)
        size, everyone = self._symbols + 1, build.const(self._symbols)
        # The first role takes the symbols that the others leave.
        first, *others = self.open_roles(demand, range(roles))
        free = {build.param(role, size): build.field(i, size) for i, role in enumerate(others)}
        rest = build.linear([(-1, count) for count in free.values()], self._symbols)
        counts = {build.param(role, size): build.FALSE for role in range(roles)} | free
        counts[build.param(first, size)] = build.maximum([rest, build.FALSE])
        fits = build.at_most(build.total(free.values()), everyone)
        formula = build.all_of([fits, *build.substitute([demand], counts)])
        found = list_assignments(formula, [size] * len(others), self._cells_left // roles)
        if found is None:
            raise NotByRoles("the sizes that the sets may have are too many to list")
        listed = np.zeros((roles, found.shape[1]), cell_type([size]))
        listed[others], listed[first] = found, self._symbols - found.sum(axis=0, dtype=np.int32)
        self._cells_left -= listed.size
        return listed


def _space(rooms: Sequence[Room]) -> int:
    return sum(room.most for room in rooms)


def _best_of(listed: Array, rooms: Sequence[Room], secrets: int) -> Filling | None:
    if not listed.shape[1]:
        return None
    placed = np.zeros(listed.shape[1], np.int32)
    for room in rooms:
        placed += np.minimum(listed[room.roles].sum(axis=0, dtype=np.int32), room.most)
    totals = listed[:, placed.argmax()].tolist()
    most = [min(room.most, sum(totals[role] for role in room.roles)) for room in rooms]
    return Filling(_spread(secrets, most), totals)


def _spread(secrets: int, most: Sequence[int]) -> list[int]:
    """As many as fit, as evenly as they fit."""
    counts = [0] * len(most)
    for done, place in enumerate(sorted(range(len(most)), key=lambda p: (most[p], -p))):
        counts[place] = min(most[place], secrets // (len(most) - done))
        secrets -= counts[place]
    return counts
