"""Reads interchangeable symbols from the outcomes, however the secrets are spelled.

Where the roles of a few symbols decide a secret's outcome, those symbols and a small table say all
that it does. A swap of symbols then takes it to the secret that does the same with them swapped, be
that a set, two sorted numbers, or an item of a list.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import permutations, product

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array, ColumnIndex, numbered, rank_among_equals
from cobra.engine.secrets import Secrets
from cobra.engine.symmetry.groups.bliss import PHASE
from cobra.engine.symmetry.invariants import answers
from cobra.engine.symmetry.symbols.roles import RoleLayout
from cobra.engine.tape import ColumnTape
from cobra.model import build

MOST_NAMED = 4
# Entries of all the tables in every order of their symbols, and cells that are read to fill them.
MOST_ENTRIES, MOST_CELLS = 2**24, 2**28


class Responses:
    def __init__(self, symbols: int, named: Array, tables: Sequence[Array]) -> None:
        """`named` has each secret's symbols, ascending and padded with their number. A table has
        an axis for the secrets, one for the other parameters, and one for each named symbol."""
        self._symbols, self._named = symbols, named
        count, width = named.shape
        self._orders = orders = np.array(list(permutations(range(width))))
        rows = [
            np.hstack([table.transpose(0, 1, *2 + order).reshape(count, -1) for table in tables])
            for order in orders
        ]
        # For each order of the named symbols and each secret, a number for its tables.
        self._tables = numbered(np.vstack(rows)).reshape(len(orders), count)
        keys = np.column_stack([named, self._tables[0]])
        # Secrets that do just the same are matched in their order.
        self._ranks = rank_among_equals(numbered(keys))
        sizes = [symbols + 1] * width + [int(self._tables.max()) + 1, int(self._ranks.max()) + 1]
        self._finder = ColumnIndex(np.vstack([keys.T, self._ranks]), sizes)

    def swap(self, a: int, b: int) -> Array:
        """Where swapping two symbols takes each secret; -1 if no secret answers so."""
        renamed = np.arange(self._symbols + 1)
        renamed[[a, b]] = b, a
        images = np.arange(len(self._named), dtype=np.int32)
        moved = np.flatnonzero(((self._named == a) | (self._named == b)).any(axis=1))
        named = renamed[self._named[moved]]
        order = np.argsort(named, axis=1, kind="stable")
        tables = self._tables[(order[:, None] == self._orders).all(axis=2).argmax(axis=1), moved]
        keys = np.vstack([np.sort(named, axis=1).T, tables, self._ranks[moved]])
        images[moved] = self._finder.find(keys)
        return images

    def marks(self) -> Array:
        """For each symbol and secret, a number for what the secret does with that symbol."""
        marks = np.tile(2 * self._tables.min(axis=0), (self._symbols + 1, 1)).astype(np.uint32)
        for place, symbol in enumerate(self._named.T):
            first = self._tables[self._orders[:, 0] == place].min(axis=0)
            marks[symbol, np.arange(len(symbol))] = 2 * first + 1
        return marks[:-1]


def read_responses(
    layouts: Sequence[RoleLayout], matters: Array, secrets: Secrets
) -> Responses | None:
    """None if a secret names too many symbols. `matters` holds for all the layouts."""
    count, symbols = matters.shape
    places = matters.sum(axis=1)
    width = int(places.max())
    if not 0 < width <= MOST_NAMED or not all(layout.totals for layout in layouts):
        return None
    entries = count * sum(len(own.totals) * own.roles.shape[1] ** width for own in layouts)
    cells = len(secrets.columns) + max(len(own.kind.slot_sizes) for own in layouts)
    if (
        entries * len(list(permutations(range(width)))) > MOST_ENTRIES
        or entries * cells > MOST_CELLS
    ):
        return None
    named = np.argsort(~matters, axis=1, kind="stable")[:, :width]
    named[np.arange(width) >= places[:, None]] = symbols
    return Responses(symbols, named, [_table(layout, named, secrets) for layout in layouts])


def _table(layout: RoleLayout, named: Array, secrets: Secrets) -> Array:
    """Each secret is evaluated with experiments of its own, whose slots follow its fields."""
    sizes, fields, everyone = layout.kind.slot_sizes, len(secrets.columns), np.arange(len(secrets))
    moved = {build.param(s, size): build.field(fields + s, size) for s, size in enumerate(sizes)}
    tape = ColumnTape(build.substitute(answers(layout.kind), moved))
    # The last row takes what is given to the padding.
    columns = np.zeros((fields + len(sizes) + 1, len(secrets)), np.int32)
    columns[:fields] = secrets.columns
    rows = np.pad(fields + layout.slots, ((0, 0), (0, 1)), constant_values=-1)[:, named.T]
    roles, width, told = layout.roles.shape[1], named.shape[1], []
    for extras in layout.totals:
        columns[fields + np.array(layout.extras, int)] = np.array(extras, int)[:, None]
        for choice in product(range(roles), repeat=width):
            watch.step(PHASE)
            columns[rows, everyone] = layout.roles[:, choice][:, :, None]
            told.append(tape(columns).T.astype(np.int32))
    labels = numbered(np.stack(told, axis=1).reshape(-1, tape.outputs))
    return labels.reshape(len(secrets), len(layout.totals), *[roles] * width)
