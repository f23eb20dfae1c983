"""Recognises a game whose outcomes depend on the role of the secret's symbol, and on no other's.

Its requirements, rules and effects may see only how many symbols take each role.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array, list_assignments
from cobra.engine.roles.layout import Axis, Layout
from cobra.engine.roles.totals import NotByRoles
from cobra.engine.secrets import Secrets
from cobra.model import build
from cobra.model.declaration import Value
from cobra.model.formula import Formula, Op, Term, walk
from cobra.model.game import Game
from cobra.model.questions import specialised

PHASE = "counting roles"
MOST_ROLES = 2**12

_NOT_ONE_SYMBOL = "the secret is not one symbol whose role alone decides the outcome"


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
    """Raises NotByRoles."""
    axes, reasons = list(_axes(game)), []
    columns = list_assignments(game.constraint, game.field_sizes, len(axes[0][0])) if axes else None
    if columns is None or not columns.shape[1]:
        raise NotByRoles(_NOT_ONE_SYMBOL)
    secrets = Secrets(game, columns)
    for symbols, axis in axes:
        try:
            return _along(secrets, [Layout(t, symbols, MOST_ROLES, axis) for t in game.types])
        except NotByRoles as reason:
            reasons.append(reason)
    raise reasons[0]


def _axes(game: Game) -> Iterator[tuple[tuple[Value, ...], Axis]]:
    """What may be the symbols, the longest first."""
    arrays = [[*map(tuple, d.axes)] for kind in game.types for d in kind.parameters]
    for axis in sorted(dict.fromkeys(a for axes in arrays for a in axes), key=len, reverse=True):
        if len(axis) > 1:
            yield axis, lambda matching, _: matching[-1]
            if any(axes.count(axis) > 1 for axes in arrays):
                yield axis, lambda matching, _: matching[0]


def _along(secrets: Secrets, layouts: list[Layout]) -> Pools:
    symbol_of = np.full(len(secrets), -1)
    fits = len(secrets) <= layouts[0].symbols
    seen = [_observed(secrets, layout, symbol_of) if fits else None for layout in layouts]
    if None in seen or len(set(symbol_of.tolist()) - {-1}) < len(secrets):
        raise NotByRoles(_NOT_ONE_SYMBOL)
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
    owner = {slot: a for a, row in enumerate(layout.slots.T.tolist()) for slot in row}
    extras = layout.leaves(layout.extras)
    renamed = {old: build.param(i, old.hi + 1) for i, old in enumerate(extras)}
    views = set()
    for secret in range(len(secrets)):
        watch.step(PHASE, secret, len(secrets))
        terms = specialised(layout.kind.observed, secrets[secret])
        read = {owner.get(term.data[0], -1) for term in walk(terms) if term.op is Op.PARAM}
        symbol, *others = sorted({*read, int(symbol_of[secret])} - {-1}) or [-1]
        own = enumerate(layout.leaves(layout.slots[:, symbol].tolist()))
        fields = {old: build.field(i, old.hi + 1) for i, old in own}
        views.add(tuple(build.substitute(terms, renamed | fields)))
        if others or len(views) > 1:
            return None
        symbol_of[secret] = symbol
    return views.pop()
