"""Experiments of one type to choose among: all of them if they are few, else drawn and varied."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from cobra.engine.arrays import Array, cell_type
from cobra.engine.batch import list_type
from cobra.engine.sat.envelope import Envelope
from cobra.engine.symmetry.roles import RoleLayout, role_layout
from cobra.engine.tape import ColumnTape
from cobra.model import build
from cobra.model.experiment import ExperimentType
from cobra.model.formula import Formula, Op, Term, walk
from cobra.model.game import Secret
from cobra.strategies.sampling.moves import busy_cells, distinct, shaken, shifted
from cobra.strategies.sampling.size import count_up_to

MOST_LISTED = 2**14
# The work for a diagram of a requirement.
BUDGET = 2**21


class Supply:
    def __init__(self, kind: ExperimentType) -> None:
        self.kind = kind
        self._sizes = kind.slot_sizes
        self.cell = cell_type(self._sizes)
        few = count_up_to(kind.requirement, self._sizes, MOST_LISTED) is not None
        self.listed = list_type(kind) if few else None
        self._allows = ColumnTape([kind.requirement])

    @cached_property
    def _layout(self) -> RoleLayout | None:
        """Set where an experiment deals out symbols, such as coins to the pans of a balance."""
        for declaration in self.kind.parameters:
            dealt = declaration.kind == "set" or self.kind.requirement is not build.TRUE
            if dealt and declaration.axes:
                # Only the requirement matters here, and outcomes can be slow to go through.
                bare = replace(self.kind, outcomes=(), observations=(), final_when=build.TRUE)
                layout = role_layout(bare, declaration.axes[-1])
                if layout is not None and layout.totals:
                    return layout
        return None

    @cached_property
    def _envelope(self) -> Envelope:
        return Envelope(self.kind.requirement, self._sizes, BUDGET)

    def allowed(self, columns: Array) -> Array:
        """The columns that are experiments, once each."""
        columns = columns.compress(self._allows(columns)[0] > 0, axis=1)
        return columns.take(distinct(columns), axis=1)

    def draw(self, count: int, random: np.random.Generator) -> Array:
        """Some experiments. Sets come in all sizes alike: most sets are too large to tell much."""
        if self._layout is not None:
            return self._deal(self._layout, count, random)
        drawn = self._envelope.draw(count, BUDGET, random)
        return drawn if drawn.shape[1] else self._solve(build.TRUE, 8, random)

    def _deal(self, layout: RoleLayout, count: int, random: np.random.Generator) -> Array:
        extras = list(layout.totals)
        owners = np.repeat(np.arange(len(extras)), [len(own) for own in layout.totals.values()])
        chosen = random.integers(len(owners), size=count)
        totals = np.concatenate(list(layout.totals.values()))[chosen]
        names = np.tile(np.arange(totals.shape[1], dtype=np.uint8), count)
        roles = random.permuted(np.repeat(names, totals.ravel()).reshape(count, -1), axis=1).T
        columns = np.empty((len(self._sizes), count), self.cell)
        for slots, values in zip(layout.slots, layout.roles, strict=True):
            columns[slots] = values[roles]
        columns[layout.extras] = np.array(extras).reshape(len(extras), -1)[owners[chosen]].T
        return columns

    def vary(self, parents: Array, count: int, random: np.random.Generator) -> Array:
        """Columns a move or two away from these experiments. Some are not allowed."""
        columns = parents.take(random.integers(parents.shape[1], size=count), axis=1)
        moves = [shaken, shifted] if self._layout is None else [shaken, shifted, self._redealt]
        for share in (1, 2):
            chosen = random.integers(share * len(moves), size=count)
            for number, move in enumerate(moves):
                own = np.flatnonzero(chosen == number)
                columns[:, own] = move(columns[:, own], self._sizes, random)
        return columns

    def _redealt(self, columns: Array, _: object, random: np.random.Generator) -> Array:
        """Two symbols trade roles, or both take new ones."""
        assert self._layout is not None
        slots, roles, each = self._layout.slots, self._layout.roles, np.arange(columns.shape[1])
        one = slots[:, busy_cells(columns[slots].any(axis=0), random)]
        other = slots[:, random.integers(slots.shape[1], size=len(each))]
        trades = random.random(len(each)) < 0.7
        changed = columns.copy()
        for here, there in ((one, other), (other, one)):
            fresh = roles[:, random.integers(roles.shape[1], size=len(each))]
            changed[here, each] = np.where(trades, columns[there, each], fresh)
        return changed

    def finishing(self, secret: Secret, random: np.random.Generator) -> Array:
        """An experiment that gives the secret a final outcome, or none if there is none."""
        return self._solve(_on(secret, [self.kind.final])[0], 1, random)

    def separating(self, secrets: list[Secret], random: np.random.Generator) -> Array:
        """An experiment that tells two of the secrets apart, or none if there is none."""
        first, *others = (_on(secret, list(self.kind.observed)) for secret in secrets)
        alike = (build.equal(a, b) for other in others for a, b in zip(first, other, strict=True))
        return self._solve(build.negate(build.all_of(alike)), 1, random)

    def _solve(self, demand: Formula, most: int, random: np.random.Generator) -> Array:
        from cobra.engine.sat.witnesses import witnesses

        formula = build.all_of((self.kind.requirement, demand))
        return witnesses(formula, self._sizes, most, random)[0]


def _on(secret: Secret, terms: list[Term]) -> list[Term]:
    fields = {t: build.const(secret[t.data[0]]) for t in walk(terms) if t.op is Op.FIELD}
    return build.substitute(terms, fields)
