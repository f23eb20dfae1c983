"""Recognises a game whose outcomes depend on the role of the secret's symbol, and on no other's.

Its requirements, rules and effects may see only how many symbols take each role.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array, list_assignments
from cobra.engine.secrets import Secrets
from cobra.engine.symmetry.symbols.totals import NotByRoles, Role, over_totals
from cobra.model import build
from cobra.model.declaration import Value, spans
from cobra.model.experiment import Experiment, ExperimentType
from cobra.model.formula import PARAMS, SECRET, Formula, Op, Term, walk
from cobra.model.game import Game

PHASE = "counting roles"
MOST_ROLES = 2**12

_NOT_ONE_SYMBOL = "the secret is not one symbol whose role alone decides the outcome"
_Leaf = Callable[[int, int], Term]


class Unsuited(Exception):
    """The game cannot be played by counts. The message says why, for the user."""


class Layout:
    """Which slots of a type belong to which symbol. The others are its *extras*."""

    def __init__(self, kind: ExperimentType, symbols: Sequence[Value], last: bool) -> None:
        """`last` says which axis is meant, of an array that has the symbols on several."""
        self.kind = kind
        columns = [np.zeros((len(symbols), 0), np.int64)]
        for declaration, cells in spans(kind.parameters):
            axes = [i for i, axis in enumerate(declaration.axes) if tuple(axis) == symbols]
            if axes:
                grid = np.arange(cells.start, cells.stop).reshape([*map(len, declaration.axes)])
                columns.append(np.moveaxis(grid, axes[-last], 0).reshape(len(symbols), -1))
        # A row for each symbol.
        self.slots = np.hstack(columns)
        self.extras = sorted(set(range(len(kind.slot_sizes))) - set(self.slots.ravel().tolist()))
        sizes = [kind.slot_sizes[slot] for slot in self.slots[0]]
        if prod(sizes) > MOST_ROLES:
            raise Unsuited(f"a symbol has more roles than the limit of {MOST_ROLES:,}")
        self.roles: list[Role] = list(product(*map(range, sizes)))

    def leaves(self, slots: Sequence[int], leaf: _Leaf = build.param) -> list[Term]:
        return [leaf(slot, self.kind.slot_sizes[slot]) for slot in slots]

    def counted(self, terms: Sequence[Term], leaf: _Leaf = build.param) -> list[Term]:
        """The terms over other slots: first a count for each role, then the extras."""
        size, roles = len(self.slots) + 1, range(len(self.roles))
        own = [self.leaves(row, leaf) for row in self.slots.tolist()]
        counts = [leaf(len(self.kind.slot_sizes) + role, size) for role in roles]
        try:
            terms = [over_totals(term, own, self.roles, counts) for term in terms]
        except NotByRoles:
            raise Unsuited("a REQUIRE, LATER, NEXT or COST tells the symbols apart") from None
        moved = enumerate([*counts, *self.leaves(self.extras, leaf)])
        return build.substitute(terms, {old: leaf(i, old.hi + 1) for i, old in moved if old.reads})

    def experiment(self, extras: Sequence[int], role_of: Array) -> Experiment:
        params = np.zeros(len(self.kind.slot_sizes), np.int64)
        params[self.extras], params[self.slots] = extras, np.array(self.roles)[role_of]
        return Experiment(self.kind, tuple(params.tolist()))

    def roles_in(self, experiment: Experiment) -> Array:
        """The number of each symbol's role."""
        role_of = np.zeros(len(self.slots), np.int64)
        for slots in self.slots.T:
            role_of = role_of * self.kind.slot_sizes[slots[0]] + np.take(experiment.params, slots)
        return role_of


class Pooling(NamedTuple):
    """A type of experiment. But for `observed`, its terms are as `Layout.counted` gives them."""

    layout: Layout
    # Fields stand for the slots of the secret's symbol, and the slots are the extras.
    observed: tuple[Term, ...]
    requirement: Formula
    guard: Formula
    # The cost, then the updates.
    effects: list[Term]
    # One for each type.
    rules: list[Formula]


class Pools(NamedTuple):
    secrets: Secrets
    # Each secret's symbol; no two have the same.
    symbol_of: Array
    types: list[Pooling]


def recognise(game: Game) -> Pools:
    """Raises Unsuited."""
    axes, reasons = list(_axes(game)), []
    columns = list_assignments(game.constraint, game.field_sizes, len(axes[0][0])) if axes else None
    if columns is None or not columns.shape[1]:
        raise Unsuited(_NOT_ONE_SYMBOL)
    secrets = Secrets(game, columns)
    for symbols, last in axes:
        try:
            return _along(secrets, [Layout(kind, symbols, last) for kind in game.types])
        except Unsuited as reason:
            reasons.append(reason)
    raise reasons[0]


def _axes(game: Game) -> Iterator[tuple[tuple[Value, ...], bool]]:
    """What may be the symbols, the longest first."""
    arrays = [[*map(tuple, d.axes)] for kind in game.types for d in kind.parameters]
    for axis in sorted(dict.fromkeys(a for axes in arrays for a in axes), key=len, reverse=True):
        if len(axis) > 1:
            yield axis, True
            if any(axes.count(axis) > 1 for axes in arrays):
                yield axis, False


def _along(secrets: Secrets, layouts: list[Layout]) -> Pools:
    symbol_of = np.full(len(secrets), -1)
    fits = len(secrets) <= len(layouts[0].slots)
    seen = [_observed(secrets, layout, symbol_of) if fits else None for layout in layouts]
    if None in seen or len(set(symbol_of.tolist()) - {-1}) < len(secrets):
        raise Unsuited(_NOT_ONE_SYMBOL)
    types = []
    for layout, observed in zip(layouts, seen, strict=True):
        assert observed is not None
        kind = layout.kind
        cost = build.const(kind.cost) if kind.charge is None else kind.charge.term
        effects = layout.counted([cost, *(effect.term for _, effect in kind.updates)])
        requirement, guard = layout.counted([kind.requirement, kind.guard])
        rules = [_rule(layout, target) for target in layouts]
        types.append(Pooling(layout, observed, requirement, guard, effects, rules))
    return Pools(secrets, symbol_of, types)


def _rule(played: Layout, target: Layout) -> Formula:
    rule = build.all_of(r.formula for r in played.kind.rules if r.target == target.kind.name)
    return played.counted(target.counted([rule], build.later))[0] if rule.reads else rule


def _observed(secrets: Secrets, layout: Layout, symbol_of: Array) -> tuple[Term, ...] | None:
    """What a role shows, if that is the same for each secret. Fills in `symbol_of`."""
    owner = {slot: a for a, row in enumerate(layout.slots.tolist()) for slot in row}
    extras = layout.leaves(layout.extras)
    renamed = {old: build.param(i, old.hi + 1) for i, old in enumerate(extras)}
    views = set()
    for secret, terms in enumerate(_for_each(secrets, layout.kind.observed)):
        read = {owner.get(term.data[0], -1) for term in walk(terms) if term.op is Op.PARAM}
        symbol, *others = sorted({*read, int(symbol_of[secret])} - {-1}) or [-1]
        own = enumerate(layout.leaves(layout.slots[symbol].tolist()))
        fields = {old: build.field(i, old.hi + 1) for i, old in own}
        views.add(tuple(build.substitute(terms, renamed | fields)))
        if others or len(views) > 1:
            return None
        symbol_of[secret] = symbol
    return views.pop()


def _for_each(secrets: Secrets, roots: Sequence[Term]) -> Iterator[list[Term]]:
    """The terms with each secret filled in. A look-up is not gone through, as it may be long."""
    lookups = [
        term
        for term in walk(roots)
        if term.op is Op.SELECT
        and term.args[0].reads == SECRET
        and all(option.reads in (0, PARAMS) for option in term.args[1:])
    ]
    known = [term for term in walk(roots, stop=lookups) if term.op is Op.FIELD]
    indices, values = secrets.values([term.args[0] for term in lookups]), secrets.values(known)
    for secret in range(len(secrets)):
        watch.step(PHASE, secret, len(secrets))
        filled = {t: t.args[1 + int(own[secret])] for t, own in zip(lookups, indices, strict=True)}
        filled |= {t: build.const(own[secret]) for t, own in zip(known, values, strict=True)}
        yield build.substitute(roots, filled)
