"""What may be played in a public state, and what follows, where symbols are only counted."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from cobra import watch
from cobra.engine.pools.filling import Filling, Room, Totals
from cobra.engine.pools.recognition import PHASE, Pooling, Pools
from cobra.engine.roles.layout import Layout
from cobra.engine.roles.totals import NotByRoles
from cobra.model import build
from cobra.model.evaluate import evaluate
from cobra.model.experiment import Experiment, Reading, State
from cobra.model.formula import PARAMS, Formula, Op, Term, conjuncts, walk

MOST_SETTINGS = 2**12


class Public(NamedTuple):
    cells: State
    # For each type, what the LATER rules so far ask of its counts and extras, as LATER slots.
    rules: tuple[Formula, ...]


@dataclass(frozen=True, eq=False)
class Setting:
    """Experiments that differ only in which outcome each symbol gives, not in what follows it."""

    place: int
    layout: Layout
    extras: tuple[int, ...]
    # The roles' counts are the only slots that these still read.
    demand: Formula
    guard: Formula
    # These read no slot of the experiment.
    effects: list[Term]
    rules: list[Formula]
    # One for each role.
    readings: list[Reading]


class PoolOutcome(NamedTuple):
    reading: Reading
    roles: list[int]
    cost: int
    cells: State


class PoolMove(NamedTuple):
    """A setting in one public state."""

    setting: Setting
    demand: Formula
    branches: list[PoolOutcome]


class PoolMoves:
    """Raises NotByRoles, also as late as when a state is first looked at."""

    def __init__(self, pools: Pools) -> None:
        self._game = game = pools.secrets.game
        self._totals = Totals(pools.types[0].layout.symbols)
        self._settings = [s for pair in enumerate(pools.types) for s in _settings(*pair)]
        self.start = Public(game.start, (build.TRUE,) * len(game.types))
        # The moves of each state that has been looked at.
        self.known: dict[Public, list[PoolMove]] = {}
        self.made = 0
        self._imposed, self._asked = cache(_imposed), cache(_asked)

    def at(self, public: Public) -> list[PoolMove]:
        if public not in self.known:
            moves = (self._move(public, setting) for setting in self._settings)
            self.known[public] = [move for move in moves if move.branches]
        return self.known[public]

    def opening(self, experiment: Experiment) -> PoolMove:
        """The move that an experiment is at the start."""
        for move in self.at(self.start):
            layout = move.setting.layout
            if layout.kind == experiment.type:
                extras = tuple(experiment.params[slot] for slot in layout.extras)
                totals = np.bincount(layout.roles_in(experiment), minlength=layout.roles.shape[1])
                (allowed,) = evaluate([move.demand], params=totals.tolist())
                if allowed and extras == move.setting.extras:
                    return move
        raise NotByRoles(f"[{experiment}] may not be played at the start")

    def after(self, public: Public, move: PoolMove, branch: PoolOutcome) -> Public:
        added = zip(public.rules, self._imposed(move.setting, branch.reading), strict=True)
        return Public(branch.cells, tuple(map(build.all_of, added)))

    def fill(self, move: PoolMove, most: Sequence[int], secrets: int) -> Filling:
        """Place as many of the secrets as can be, with at most so many in each branch."""
        rooms = [Room(branch.roles, n) for branch, n in zip(move.branches, most, strict=True)]
        return self._totals.fill(move.demand, len(move.setting.readings), rooms, secrets)

    def _move(self, public: Public, setting: Setting) -> PoolMove:
        watch.step(PHASE)
        self.made += 1
        cells = enumerate(zip(self._game.state_sizes, public.cells, strict=True))
        now = {build.state(cell, size): build.const(value) for cell, (size, value) in cells}
        asked = [self._asked(setting, rule) for rule in conjuncts(public.rules[setting.place])]
        demand = build.all_of([setting.demand, *build.substitute([setting.guard], now), *asked])
        roles: dict[Reading, list[int]] = {}
        for role in self._totals.open_roles(demand, range(len(setting.readings))):
            roles.setdefault(setting.readings[role], []).append(role)
        branches = [_branch(setting, public.cells, *pair) for pair in roles.items()]
        move = PoolMove(setting, demand, branches)
        faults = [self._fault(setting, branch) for branch in branches]
        if not any(faults):
            return move
        # What no allowed experiment leads to is no fault.
        reached = self.fill(move, [int(bool(fault)) for fault in faults], 1).secrets
        if any(reached):
            raise NotByRoles(faults[reached.index(1)])
        kept = [branch for branch, fault in zip(branches, faults, strict=True) if not fault]
        return move._replace(branches=kept)

    def _fault(self, setting: Setting, branch: PoolOutcome) -> str | None:
        kind = setting.layout.kind
        if kind.outcomes and branch.reading[0] == len(kind.outcomes):
            return f"not exactly one outcome of '{kind.name}' holds"
        if branch.cost <= 0:
            return f"the COST of '{kind.name}' is not always positive"
        if not all(0 <= v < n for v, n in zip(branch.cells, self._game.state_sizes, strict=True)):
            return f"a NEXT of '{kind.name}' can take the state out of its domain"
        return None


def _settings(place: int, pooling: Pooling) -> Iterator[Setting]:
    """One for each value of the extras, and of whatever the effects and rules ask of the counts."""
    layout, made = pooling.layout, 0
    for extras in _values(layout.leaves(layout.extras), MOST_SETTINGS):
        terms = [pooling.requirement, pooling.guard, *pooling.effects, *pooling.rules]
        requirement, guard, *results = build.substitute(terms, _given(layout, extras, Op.PARAM))
        readings = [evaluate(pooling.observed, role, extras) for role in layout.role_list]
        asked = _largest(results, PARAMS)
        for values in _values(asked, MOST_SETTINGS - made):
            watch.step(PHASE)
            given = dict(zip(asked, map(build.const, values), strict=True))
            demand = build.all_of([requirement, *(build.equal(*pair) for pair in given.items())])
            fixed, count = build.substitute(results, given), len(pooling.effects)
            made += 1
            yield Setting(
                place, layout, extras, demand, guard, fixed[:count], fixed[count:], readings
            )


def _values(terms: Sequence[Term], most: int) -> Iterator[tuple[int, ...]]:
    if prod(term.hi - term.lo + 1 for term in terms) > most:
        raise NotByRoles(f"an outcome has more effects than the limit of {MOST_SETTINGS:,}")
    return product(*(range(term.lo, term.hi + 1) for term in terms))


def _given(layout: Layout, extras: Sequence[int], op: Op) -> dict[Term, Term]:
    """The values of the extras, for the terms that `Layout.counted` gives."""
    leaf = build.param if op is Op.PARAM else build.later
    return {
        leaf(i, layout.kind.slot_sizes[slot]): build.const(value)
        for i, (slot, value) in enumerate(
            zip(layout.extras, extras, strict=True), layout.roles.shape[1]
        )
    }


def _largest(roots: Sequence[Term], reads: int) -> list[Term]:
    """The subterms that read just this, and are roots or arguments of terms that read more."""
    used = [*roots, *(arg for term in walk(roots) if term.reads != reads for arg in term.args)]
    return [term for term in dict.fromkeys(used) if term.reads == reads]


def _branch(setting: Setting, cells: State, reading: Reading, roles: list[int]) -> PoolOutcome:
    kind, after = setting.layout.kind, list(cells)
    cost, *values = evaluate(setting.effects, kind.as_heard(reading), state=cells)
    for (cell, _), value in zip(kind.updates, values, strict=True):
        after[cell] = value
    return PoolOutcome(reading, roles, cost, tuple(after))


def _imposed(setting: Setting, reading: Reading) -> list[Formula]:
    kind = setting.layout.kind
    heard = zip(kind.observed, kind.as_heard(reading), strict=True)
    fields = {build.field(i, t.hi - t.lo + 1): build.const(v) for i, (t, v) in enumerate(heard)}
    return build.substitute(setting.rules, fields)


def _asked(setting: Setting, rule: Formula) -> Formula:
    """A rule as a demand on this setting."""
    layout = setting.layout
    size, roles = layout.symbols + 1, range(layout.roles.shape[1])
    counts = {build.later(role, size): build.param(role, size) for role in roles}
    return build.substitute([rule], counts | _given(layout, setting.extras, Op.LATER))[0]
