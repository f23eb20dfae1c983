"""Finds interchangeable symbols. The declarations propose, and the checker's test decides."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise, product, takewhile
from typing import NamedTuple

import numpy as np

from cobra import watch
from cobra.checker.board import Board
from cobra.checker.symmetry import MOST_IMAGES, Symmetries
from cobra.model.declaration import Declaration, Value, spans
from cobra.proofs.forms import Forms, partition_hashes
from cobra.storage.proof import Lists
from cobra.verify.columns import Column

MOST_SYMBOLS = 1024
# The most cells of tables to go through in looking for symmetries, once the likeliest are tried.
MOST_WORK = 2**28

_NONE = Lists.of([])
Renaming = Mapping[Value, Value]


class Use(NamedTuple):
    """Where symbols are renamed: as the values of cells, as the indices of arrays and sets."""

    values: bool
    indices: bool
    # The one field whose values are renamed; None for all.
    field: int | None = None


class _Generator(NamedTuple):
    secrets: Column
    points: Column


class _Class(NamedTuple):
    use: Use
    symbols: Sequence[Value]
    # The swap of the first two symbols; then, if there are more, the move of each to the next.
    generators: list[_Generator]


class Swaps:
    """The symmetries for a proof, and the normal forms that they allow."""

    def __init__(self, board: Board, by_classes: bool, wanted: bool = True) -> None:
        self._board = board
        self._classes = list(_Finder(board, by_classes).classes()) if wanted else []
        generators = [generator for own in self._classes for generator in own.generators]
        self._products: list[list[int]] = []
        self._count, first = len(generators), 0
        self._leaders, self._stars, self._neighbours = list[int](), list[int](), list[int]()
        for own in self._classes:
            self._spell(len(own.symbols), first)
            first += len(own.generators)
        self.secret_images = Lists.of(generator.secrets for generator in generators)
        self.point_images = Lists.of(generator.points for generator in generators)
        self.products = Lists.of(self._products)
        self.symmetries = Symmetries(
            board, by_classes, self.secret_images, self.point_images, self.products
        )

    def _product(self, *factors: int) -> int:
        self._products.append(list(factors))
        return self._count + len(self._products) - 1

    def _spell(self, symbols: int, swap: int) -> None:
        """The swaps of each symbol with the one before it and with the first, as products."""
        self._leaders += [len(self._leaders)] * symbols
        self._stars += [-1, swap]
        self._neighbours += [-1, swap]
        back = self._product(*[swap + 1] * (symbols - 1)) if symbols > 2 else -1
        for _ in range(2, symbols):
            neighbour = self._product(back, self._neighbours[-1], swap + 1)
            self._neighbours.append(neighbour)
            self._stars.append(self._product(neighbour, self._stars[-1], neighbour))

    def forms(self) -> Forms | None:
        if not self._classes:
            return None
        symbols = [(own.use, symbol) for own in self._classes for symbol in own.symbols]
        as_value = {(use.field, s): number for number, (use, s) in enumerate(symbols) if use.values}
        as_index = {s: number for number, (use, s) in enumerate(symbols) if use.indices}
        # Fields may change places, so it must not show which has a class of its own.
        classes = [
            -1 if u.field is not None else n
            for (u, _), n in zip(symbols, self._leaders, strict=True)
        ]
        cells = [(d, index) for d in self._board.game.unknowns for index in product(*d.axes)]
        width = 1 + max((len(index) for _, index in cells), default=0)
        atom_of = np.empty(self._board.secrets.shape, np.int32)
        owners: list[list[int]] = []
        marks, kinds = [], dict[object, int]()
        for first, *others in _sorted_fields(self._board):
            for field in others:
                cells[field] = cells[first]
        for field, (declaration, index) in enumerate(cells):
            places, atoms = np.unique(self._board.secrets[:, field], return_inverse=True)
            atom_of[:, field] = len(owners) + atoms
            for place in places.tolist():
                own = [as_index.get(step, -1) for step in index]
                names = [declaration.domain[place]] if declaration.kind == "value" else []
                own.append(
                    max(
                        (as_value.get(key, -1) for key in product((field, None), names)), default=-1
                    )
                )
                rest = zip(own, (*index, place), strict=True)
                kind = (declaration.name, *((x,) if s < 0 else classes[s] for s, x in rest))
                marks.append(kinds.setdefault(kind, len(kinds)))
                owners.append([s % (len(symbols) + 1) for s in own + [-1] * (width - len(own))])
        tables = (np.array(t, np.int32) for t in (self._leaders, self._stars, self._neighbours))
        leaders, stars, neighbours = tables
        owned = np.array(owners, np.int32).reshape(-1, width)
        images = self.symmetries.secrets
        return Forms(images, leaders, stars, neighbours, atom_of, owned, _keys(len(kinds))[marks])


class _Finder:
    def __init__(self, board: Board, by_classes: bool) -> None:
        self._board, self._game, self._by_classes = board, board.game, by_classes
        self._tester = Symmetries(board, by_classes, _NONE, _NONE, _NONE)
        self._order = _row_order(board.secrets)
        self._sorted = _sorted_fields(board)
        self._work = 0

    def classes(self) -> Iterator[_Class]:
        game = self._game
        declared = [
            *game.unknowns,
            *(d for t in game.types for d in t.parameters if self._by_classes),
        ]
        taken: set[tuple[str, Value]] = set()
        room = MOST_IMAGES // (3 * (len(self._board.secrets) + self._tester.points.shape[1]))
        for found in self._each_field(room):
            taken.update(product(["values"], found.symbols))
            room -= len(found.symbols)
            yield found
        for use in (Use(True, False), Use(False, True), Use(True, True)):
            domains = [d.domain for d in declared if d.kind == "value" and use.values]
            domains += [axis for d in declared for axis in d.axes if use.indices]
            small = dict.fromkeys(tuple(d) for d in domains if len(d) <= MOST_SYMBOLS)
            places = [place for place, used in zip(Use._fields, use[:2], strict=False) if used]
            for domain in sorted(small, key=len, reverse=True):
                free = [s for s in domain if not any((place, s) in taken for place in places)]
                for found in self._runs(use, free) if 1 < len(free) <= room else ():
                    taken.update(product(places, found.symbols))
                    room -= len(found.symbols)
                    yield found

    def _each_field(self, room: int) -> list[_Class]:
        """A class for every field, if the values of each can be renamed without the others'."""
        cells = [d for d in self._game.unknowns for _ in range(d.cells)]
        fields = {f: d.domain for f, d in enumerate(cells) if d.kind == "value" and d.size > 1}
        if (
            self._by_classes
            or len(fields) < 2
            or sum(map(len, fields.values())) > min(room, MOST_SYMBOLS)
        ):
            return []
        found = (self._class(Use(True, False, f), tuple(domain)) for f, domain in fields.items())
        classes = [own for own in takewhile(bool, found) if own]
        return classes if len(classes) == len(fields) else []

    def _runs(self, use: Use, symbols: Sequence[Value]) -> Iterator[_Class]:
        """All the symbols if they are interchangeable; otherwise each run that is."""
        if whole := self._class(use, symbols):
            yield whole
            return
        cuts = [0]
        for place, (a, b) in enumerate(pairwise(symbols), 1):
            if self._work > MOST_WORK or self._generator(use, {a: b, b: a}) is None:
                cuts.append(place)
        for start, stop in pairwise([*cuts, len(symbols)]):
            if stop - start > 1 and (run := self._class(use, symbols[start:stop])):
                yield run

    def _class(self, use: Use, symbols: Sequence[Value]) -> _Class | None:
        generators = []
        for cycle in dict.fromkeys([tuple(symbols[:2]), tuple(symbols)]):
            generator = self._generator(use, dict(pairwise([*cycle, cycle[0]])))
            if generator is None:
                return None
            generators.append(generator)
        return _Class(use, symbols, generators)

    def _generator(self, use: Use, renaming: Renaming) -> _Generator | None:
        watch.step("looking for symmetries")
        secrets = self._moved_secrets(use, renaming)
        if secrets is None:
            return None
        points = self._moved_slots(renaming) if self._by_classes else self._moved_lanes(secrets)
        if points is None or all((np.diff(own) > 0).all() for own in (secrets, points)):
            return None
        return None if self._tester.broken_by(secrets, points) else _Generator(secrets, points)

    def _moved_secrets(self, use: Use, renaming: Renaming) -> Column | None:
        secrets, unknowns = self._board.secrets, self._game.unknowns
        moved = np.empty_like(secrets)
        moved[:, _moved_cells(unknowns, renaming if use.indices else {})] = secrets
        for declaration, cells in spans(unknowns):
            own = [f for f in range(cells.start, cells.stop) if use.field in (None, f)]
            if use.values and declaration.kind == "value" and declaration.size <= MOST_SYMBOLS:
                moved[:, own] = _moved_places(declaration.domain, renaming)[moved[:, own]]
        for fields in self._sorted:
            moved[:, fields] = np.sort(moved[:, fields], axis=1)
        order, images = _row_order(moved), np.empty(len(secrets), np.int32)
        images[order] = self._order
        return images if np.array_equal(moved[order], secrets[self._order]) else None

    def _moved_slots(self, renaming: Renaming) -> Column:
        return _moved_cells([d for kind in self._game.types for d in kind.parameters], renaming)

    def _moved_lanes(self, secrets: Column) -> Column | None:
        """Matches each lane with one that has the image of its partition, and its cost."""
        keys, (order, hashes) = _keys(len(secrets)), self._lanes
        moved = self._hashes(keys[secrets])
        own, images = np.argsort(moved, kind="stable"), np.empty(len(order), np.int32)
        images[own] = order
        return images if np.array_equal(moved[own], hashes) else None

    @cached_property
    def _lanes(self) -> tuple[Column, Column]:
        hashes = self._hashes(_keys(len(self._board.secrets)))
        order = np.argsort(hashes, kind="stable")
        return order, hashes[order]

    def _hashes(self, keys: Column) -> Column:
        lanes = self._board.everything
        moves = lanes.moves(self._game.start)
        table, costs = moves.table, moves.costs.reshape(lanes.count, -1)
        self._work += table.cells.size * (lanes.count if self._game.has_rules else 1)
        hashes = partition_hashes(table.cells, keys, lanes.count, table.labels, table.finals)
        return hashes + costs.max(axis=1).astype(np.uint64)


def _sorted_fields(board: Board) -> list[list[int]]:
    """Fields with one domain that are in order in every secret, as `a < b` spells a set of two."""
    alike: dict[Sequence[Value], list[int]] = {}
    for declaration, cells in spans(board.game.unknowns):
        if declaration.kind == "value" and declaration.size <= MOST_SYMBOLS:
            alike.setdefault(tuple(declaration.domain), []).extend(range(cells.start, cells.stop))
    ways = (fields[::step] for fields in alike.values() if len(fields) > 1 for step in (1, -1))
    return [own for own in ways if (board.secrets[:, own[:-1]] <= board.secrets[:, own[1:]]).all()]


def _keys(count: int) -> Column:
    """Numbers that look random, and are the same in every run (SplitMix64)."""
    keys = np.arange(1, count + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        keys = (keys ^ (keys >> np.uint64(shift))) * np.uint64(factor)
    return keys ^ (keys >> np.uint64(31))


def _row_order(rows: Column) -> Column:
    return np.lexsort([np.zeros(len(rows)), *rows.T])


def _moved_places(domain: Sequence[Value], renaming: Renaming) -> Column:
    """Where each member of a domain goes; nowhere, unless the domain has all the symbols."""
    places = {value: place for place, value in enumerate(domain)}
    if not places.keys() >= renaming.keys():
        return np.arange(len(domain))
    return np.array([places[renaming.get(value, value)] for value in domain])


def _moved_cells(declarations: Sequence[Declaration], renaming: Renaming) -> Column:
    images, start = [np.empty(0, np.int32)], 0
    for declaration in declarations:
        cells = np.arange(declaration.cells).reshape([len(axis) for axis in declaration.axes])
        moved = cells[np.ix_(*(_moved_places(axis, renaming) for axis in declaration.axes))]
        images.append((start + np.ravel(moved)).astype(np.int32))
        start += declaration.cells
    return np.concatenate(images)
