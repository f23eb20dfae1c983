"""Experiments that deal symbols out to roles: coins to the pans of a balance, items to a pool."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cobra.engine.arrays import Array, cell_type
from cobra.engine.roles.layout import Layout
from cobra.engine.roles.totals import NotByRoles
from cobra.model.experiment import ExperimentType
from cobra.strategies.sampling.moves import busy_cells

MOST_ROLES = 255


@dataclass
class Dealer:
    """It knows only what each symbol alone may do, so its deals must still be checked."""

    sizes: tuple[int, ...]
    # slots[k, a] is the k-th slot of symbol a, and roles[k, r] is what role r puts there.
    slots: Array
    roles: Array

    def deal(self, count: int, random: np.random.Generator) -> Array:
        """Some roles get equally many symbols, as a balance demands, and one role gets the rest."""
        roles, symbols = self.roles.shape[1], self.slots.shape[1]
        each = np.arange(count)
        rest = np.where(random.random(count) < 0.75, 0, random.integers(roles, size=count))
        used = random.random((count, roles)) < random.choice([1, 1, 0.5, 2 / roles], (count, 1))
        used[each, rest] = False
        most = symbols // np.maximum(used.sum(axis=1), 1) + 1
        # Half the sizes are even on a logarithmic scale: a large pool may tell nothing.
        luck = random.random(count)
        sizes = np.where(each % 2, luck * most, most**luck).astype(np.int64).clip(max=most - 1)
        totals = used * sizes[:, None]
        totals[each, rest] = symbols - totals.sum(axis=1)
        names = np.tile(np.arange(roles, dtype=np.uint8), count)
        dealt = random.permuted(np.repeat(names, totals.ravel()).reshape(count, -1), axis=1).T
        columns = np.empty((len(self.sizes), count), cell_type(self.sizes))
        for slot in set(range(len(self.sizes))) - set(self.slots.ravel().tolist()):
            columns[slot] = random.integers(self.sizes[slot], size=count)
        for slots, values in zip(self.slots, self.roles, strict=True):
            columns[slots] = values[dealt]
        return columns

    def redeal(self, columns: Array, _: object, random: np.random.Generator) -> Array:
        """In each column two symbols trade roles, or both take new ones."""
        slots, roles, each = self.slots, self.roles, np.arange(columns.shape[1])
        one = slots[:, busy_cells(np.asarray(columns[slots].any(axis=0)), random)]
        other = slots[:, random.integers(slots.shape[1], size=len(each))]
        trades = random.random(len(each)) < 0.7
        changed = columns.copy()
        for here, there in ((one, other), (other, one)):
            fresh = roles[:, random.integers(roles.shape[1], size=len(each))]
            changed[here, each] = np.where(trades, columns[there, each], fresh)
        return changed


def dealer(kind: ExperimentType) -> Dealer | None:
    """None unless the parameters are sets, or arrays longer than their domains."""
    axes = [d.axes[-1] for d in kind.parameters if d.axes and len(d.axes[-1]) > d.size]
    if not axes:
        return None
    try:
        layout = Layout(kind, max(axes, key=len), MOST_ROLES)
    except NotByRoles:
        return None
    return Dealer(kind.slot_sizes, layout.slots, layout.roles)
