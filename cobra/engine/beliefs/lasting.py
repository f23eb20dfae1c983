"""Draws that last: each is made once, so an outcome narrows the ways in which it may have fallen.

An outcome reads only the drawn value, so the ways that are left are the same for every secret. They
take the place of the public state. A secret's weight is shared equally among those that it allows.

Such a game is a table. Secrets that a type cannot tell apart have one *cell* in it, and outcomes
are listed by way, so nothing here grows with the experiments times the secrets.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from itertools import chain
from math import lcm, prod
from typing import NamedTuple

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array
from cobra.engine.batch import Batch
from cobra.engine.beliefs.grid import PHASE, Grid, distinct
from cobra.engine.secrets import Secrets
from cobra.engine.tape import evaluate_columns
from cobra.errors import LimitError
from cobra.model import build
from cobra.model.experiment import ExperimentType, Reading
from cobra.model.formula import LEAVES, Op, Term, walk

# Experiments times the ways of the type that has most.
MOST_LABELS = 2**27
# The types that were narrowed, in order, each with a byte for each way: 1 if it is left.
Left = tuple[tuple[int, bytes], ...]


class TypeCells(NamedTuple):
    """What one type can learn of the secrets. Without a draw, each cell is a way of its own."""

    # For each secret, its cell.
    cells: Array
    # For each cell, the ways that it allows.
    ways: list[list[int]]
    # The type's outcomes, as terms and a grid that have the cells in place of the secrets.
    observed: list[Term]
    grid: Grid


def column_of(secrets: Secrets, kind: ExperimentType, params: Array) -> TypeCells:
    fields, terms = len(secrets.columns), [*(d.index for d in kind.draws), *kind.observed]
    parts = _secret_parts(terms, fields)
    values, cells = distinct(list(evaluate_columns(parts, secrets.columns)))
    cell = build.field(0, len(values))
    tables = (build.select(cell, list(map(build.const, own))) for own in zip(*values, strict=True))
    terms = build.substitute(terms, dict(zip(parts, tables, strict=True)))
    grid = Grid(secrets.game, kind, params, np.tile(np.arange(len(values)), (fields, 1)), ())
    if not kind.draws:
        return TypeCells(cells, [[own] for own in range(len(values))], terms, grid)
    weights = np.array(kind.draws[0].weights)[grid.values(terms[:1])[0][0]]
    fits = np.broadcast_to(weights, grid.shape[1:])
    return TypeCells(cells, [np.flatnonzero(own).tolist() for own in fits], terms[1:], grid)


def _secret_parts(terms: Sequence[Term], fields: int) -> list[Term]:
    """The greatest subterms that read only the secret, whose fields come before a draw's."""
    mixed: dict[Term, None] = {}
    for term in walk(terms):
        is_foreign = term.op in LEAVES and not (term.op is Op.FIELD and term.data[0] < fields)
        if is_foreign or not mixed.keys().isdisjoint(term.distinct):
            mixed[term] = None
    below = dict.fromkeys(chain(terms, *(term.distinct for term in mixed)))
    return [term for term in below if term.reads and term not in mixed] or [build.TRUE]


def _thresholds(labels: Array) -> int:
    """Experiment j tells the ways up to j from the other numbers. Words follow, each by itself."""
    count, ways = labels.shape
    if not 1 < count < ways or len(set(labels[-1, count - 1 :].tolist())) <= ways - count:
        return 0
    is_alike = (labels[0, 1 : count + 1] == labels[0, 1]).all()
    expected = np.where(np.tri(count, ways), labels[0, 0], labels[0])
    return count if is_alike and np.array_equal(labels, expected) else 0


class Lasting:
    def __init__(
        self, secrets: Secrets, batch: Batch, label_of: Callable[[int, Reading], int]
    ) -> None:
        """`label_of` numbers a reading of a type."""
        kinds = secrets.game.types
        # For each experiment, its type.
        self.types = np.repeat(np.arange(len(kinds), dtype=np.int32), np.diff(batch.starts))
        # By secret and type. The cells of all types are numbered in one run.
        self.cells = np.empty((len(secrets), len(kinds)), np.int32)
        # For each cell, the ways that it allows, and its type.
        self.ways: list[list[int]] = []
        self.cell_types: list[int] = []
        tables, widest = [], 0
        for place, (kind, params) in enumerate(zip(kinds, batch.columns, strict=True)):
            watch.step(PHASE, place, len(kinds))
            cells, ways, observed, grid = column_of(secrets, kind, params)
            self.cells[:, place] = cells + len(self.ways)
            self.ways += ways
            self.cell_types += [place] * len(ways)
            if len(batch) * (widest := max(widest, grid.shape[-1])) > MOST_LABELS:
                cause = f"the table has {len(batch):,} questions and {widest:,} values in a column"
                raise LimitError(f"{cause}; the limit on their product is {MOST_LABELS:,}")
            readings, at = distinct(grid.values(observed))
            labels = np.array([label_of(place, reading) for reading in readings], np.int32)
            shape = params.shape[1], grid.shape[-1]
            tables.append(np.broadcast_to(labels[at].reshape(len(at), -1), shape))
        # By experiment and way; -1 past the ways of its type.
        self.labels = np.full((len(batch), widest), -1, np.int32)
        for start, table in zip(batch.starts, tables, strict=False):
            self.labels[start : start + len(table), : table.shape[1]] = table
        # For each type, how many thresholds it has; 0 if its experiments are something else.
        self.cuts = np.array(list(map(_thresholds, tables)), np.int32)
        self.way_counts = np.array([table.shape[1] for table in tables], np.int32)
        self.states: list[Left] = [()]
        self._numbers: dict[Left, int] = {(): 0}
        self._narrowed: dict[tuple[int, int, bytes | None], tuple[int, bytes]] = {}
        counts = np.array(list(map(len, self.ways)))
        sizes = sorted(set(counts.tolist()))
        powers = [(counts == size)[self.cells].sum(axis=1) for size in sizes if size > 1]
        rows = distinct(powers).values if powers else []
        # Weights times `scale` stay whole in any play; for one move, `step` is enough.
        self.scale: int = lcm(*(prod(map(pow, sizes[-len(powers) :], own)) for own in rows))
        self.step: int = lcm(*sizes)

    def left(self, public: int, kind: int) -> bytes | None:
        """Whether each way is left of the type's draw; None if all are."""
        return dict(self.states[public]).get(kind)

    def ways_left(self, cell: int, left: bytes | None) -> list[int]:
        return self.ways[cell] if left is None else [way for way in self.ways[cell] if left[way]]

    def after(self, public: int, move: int, label: int) -> int:
        """The number of the state after this outcome."""
        kind, entries = self.types.item(move), {own[0]: own for own in self.states[public]}
        left = entries[kind][1] if kind in entries else None
        if (move, label, left) not in self._narrowed:
            ways = (self.labels[move] == label) & (left is None or np.frombuffer(left, bool))
            self._narrowed[move, label, left] = kind, ways.tobytes()
        entries[kind] = self._narrowed[move, label, left]
        state = tuple(sorted(entries.values()))
        if self._numbers.setdefault(state, len(self.states)) == len(self.states):
            self.states.append(state)
        return self._numbers[state]

    def split(
        self, public: int, move: int, hidden: Sequence[int], weights: Sequence[int] | None
    ) -> dict[int, tuple[int, tuple[int, ...], tuple[int, ...]]]:
        """For each label: the next state, and the secrets that may give it, with their shares."""
        kind = self.types.item(move)
        cells, left = self.cells[hidden, kind].tolist(), self.left(public, kind)
        labels = self.labels[move]
        shares = {own: Counter(labels[self.ways_left(own, left)].tolist()) for own in set(cells)}
        parts, parts_weights = defaultdict(list), defaultdict(list)
        for secret, cell, weight in zip(hidden, cells, weights or hidden, strict=True):
            ways = shares[cell].total()
            for label, kept in shares[cell].items():
                parts[label].append(secret)
                # The division is exact, unless greedy play has rounded the weights.
                parts_weights[label].append(-(-weight // ways) * kept)
        # An outcome is remembered only if it takes a way from a secret that gives it.
        narrowing = {label for own in shares.values() if len(own) > 1 for label in own}
        return {
            label: (
                self.after(public, move, label) if label in narrowing else public,
                tuple(members),
                tuple(parts_weights[label]),
            )
            for label, members in parts.items()
        }
