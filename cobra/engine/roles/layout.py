"""Recognises which slots of a type of experiment belong to which symbol, and what they can hold."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from cobra.engine.arrays import Array, ColumnIndex, list_assignments
from cobra.engine.roles.totals import NotByRoles, Role, over_totals
from cobra.model import build
from cobra.model.declaration import Value, spans
from cobra.model.experiment import Experiment, ExperimentType
from cobra.model.formula import Op, Term, conjuncts, walk

# Makes the term for a slot of this size.
Leaf = Callable[[int, int], Term]
# Of the axes of an array that have the symbols, and all its axes: the one that is meant, if any.
Axis = Callable[[list[int], int], int | None]


def innermost(matching: list[int], axes: int) -> int | None:
    return axes - 1 if axes - 1 in matching else None


class Layout:
    """A symbol's *role* is what its own slots hold. The other slots are the *extras*."""

    def __init__(
        self,
        kind: ExperimentType,
        symbols: Sequence[Value],
        most_roles: int,
        axis: Axis = innermost,
    ) -> None:
        """Raises NotByRoles if the requirement leaves a symbol no role, or too many."""
        self.kind, self.symbols = kind, len(symbols)
        rows, self.is_set = [np.zeros((0, len(symbols)), np.int64)], list[bool]()
        for declaration, cells in spans(kind.parameters):
            matching = [i for i, own in enumerate(declaration.axes) if (*own,) == (*symbols,)]
            if matching and (meant := axis(matching, len(declaration.axes))) is not None:
                grid = np.arange(cells.start, cells.stop).reshape([*map(len, declaration.axes)])
                rows.append(np.moveaxis(grid, meant, -1).reshape(-1, len(symbols)))
                self.is_set += [declaration.kind == "set"] * len(rows[-1])
        # slots[k, a] is the k-th slot of symbol a, and roles[k, r] is what role r puts there.
        self.slots = np.vstack(rows)
        self.extras = sorted(set(range(len(kind.slot_sizes))) - set(self.slots.ravel().tolist()))
        self.sizes = [kind.slot_sizes[slot] for slot in self.slots[:, 0]]
        self.roles = self._allowed_roles(most_roles)

    def _allowed_roles(self, most: int) -> Array:
        """By the parts of the requirement that read the first symbol alone."""
        own = self.leaves(self.slots[:, 0].tolist())
        if not own:
            return np.zeros((0, 1), np.int32)
        local = build.all_of(
            formula
            for formula in conjuncts(self.kind.requirement)
            if all(term.op not in (Op.PARAM, Op.ITEM) or term in own for term in walk([formula]))
        )
        renamed = {leaf: build.field(k, leaf.hi + 1) for k, leaf in enumerate(own) if leaf.reads}
        roles = list_assignments(build.substitute([local], renamed)[0], self.sizes, most)
        if roles is None or not roles.shape[1]:
            raise NotByRoles(f"a symbol has no role, or more than the limit of {most:,}")
        return np.ascontiguousarray(roles, np.int32)

    @property
    def role_list(self) -> list[Role]:
        return list(map(tuple, self.roles.T.tolist()))

    def leaves(self, slots: Sequence[int], leaf: Leaf = build.param) -> list[Term]:
        return [leaf(slot, self.kind.slot_sizes[slot]) for slot in slots]

    def counted(
        self, terms: Sequence[Term], leaf: Leaf = build.param, new: Leaf | None = None
    ) -> list[Term]:
        """The terms over `new` leaves: first how many symbols take each role, then the extras.

        Raises NotByRoles if they say more than that.
        """
        roles, spare = self.role_list, len(self.kind.slot_sizes)
        own = [self.leaves(slots, leaf) for slots in self.slots.T.tolist()]
        counts = [leaf(spare + role, self.symbols + 1) for role in range(len(roles))]
        terms = [over_totals(term, own, roles, counts) for term in terms]
        moved = enumerate([*counts, *self.leaves(self.extras, leaf)])
        return build.substitute(
            terms, {old: (new or leaf)(i, old.hi + 1) for i, old in moved if old.reads}
        )

    def experiment(self, role_of: Array, extras: Sequence[int] = ()) -> Experiment:
        params = np.zeros(len(self.kind.slot_sizes), np.int64)
        params[self.extras], params[self.slots] = extras, self.roles[:, role_of]
        return Experiment(self.kind, tuple(params.tolist()))

    @cached_property
    def _finder(self) -> ColumnIndex:
        return ColumnIndex(self.roles, self.sizes)

    def roles_in(self, experiment: Experiment) -> Array:
        """The role that an allowed experiment gives each symbol."""
        if not self.sizes:
            return np.zeros(self.symbols, np.int64)
        return self._finder.find(np.array(experiment.params)[self.slots])
