"""Interchangeable symbols (thesis, section 3.5, phase 1): swaps that keep every formula."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from cobra import watch
from cobra.engine.symmetry.formulas.graph import SECRET, Atom, CellScope, FormulaGraph
from cobra.engine.symmetry.groups.bliss import PHASE
from cobra.engine.symmetry.invariants import answers
from cobra.engine.symmetry.symbols.roles import RoleLayout, role_layout
from cobra.engine.symmetry.symbols.slots import SlotLayout, slot_layout
from cobra.model.declaration import Value, spans
from cobra.model.experiment import ExperimentType
from cobra.model.game import Game

Layout = RoleLayout | SlotLayout
_SEVERAL = -1


class Family(NamedTuple):
    """A domain whose members may be interchangeable, as indices of slots or as their values."""

    symbols: tuple[Value, ...]
    by_roles: bool


class Share(NamedTuple):
    """The part of the secret that speaks of one symbol."""

    fields: tuple[int, ...]
    values: tuple[tuple[int, int], ...]  # (field, value)


def _layout(kind: ExperimentType, family: Family) -> Layout | None:
    """Beside a type that gives roles, another may name symbols, as an accusation does."""
    roles = role_layout(kind, family.symbols) if family.by_roles else None
    return roles or slot_layout(kind, family.symbols)


def _atoms_of_most(kind: ExperimentType, symbols: Sequence[Value]) -> list[list[Atom]]:
    """For each symbol, its atoms in slots that take most of the symbols, as an accusation does
    that leaves out a spare coin. Such a type is listed whole, but must move with the symbols."""
    atoms: dict[Value, list[Atom]] = {symbol: [] for symbol in symbols}
    for own, cells in spans(kind.parameters):
        most = own.kind == "value" and len(symbols) < 2 * own.size <= 2 * len(symbols)
        if most and all(symbol in atoms for symbol in own.domain):
            for value, symbol in enumerate(own.domain):
                atoms[symbol] += [Atom(kind.name, s, value) for s in range(cells.start, cells.stop)]
    return list(atoms.values())


class Symbols:
    """`groups` are the sets of symbols whose permutations keep the formulas of every type.

    Whether they keep the secrets, their weights and the goal is for `Classes` to see. The game
    must have no rules and no effects.
    """

    def __init__(self, game: Game, family: Family) -> None:
        self.game = game
        self.count = len(family.symbols)
        self.layouts = [_layout(kind, family) for kind in game.types]
        self._graph = FormulaGraph()
        self._slot_atoms: list[list[int]] = [[] for _ in family.symbols]
        self._roots = self._add_types(family.symbols)
        self._nodes = self._graph.reachable(self._roots)
        self.shares = self._find_shares()
        self.groups = self._find_groups()

    def _add_types(self, symbols: Sequence[Value]) -> list[int]:
        graph, roots = self._graph, []
        seen: set[tuple[object, int]] = set()
        for kind, layout in zip(self.game.types, self.layouts, strict=True):
            terms = answers(kind)
            owner: object = kind.name
            atoms = []
            if isinstance(layout, SlotLayout):
                terms.append(layout.rest)
                # Types whose slots all hold symbols share their atoms, to keep the graph small.
                owner = 1 if layout.symbolic.all() else owner
                slots = [s for s in layout.symbolic.nonzero()[0].tolist() if (owner, s) not in seen]
                seen.update((owner, slot) for slot in slots)
                atoms = [[Atom(owner, slot, a) for slot in slots] for a in range(self.count)]
            elif layout is not None:
                atoms = [
                    [Atom(owner, slot, v) for slot in own for v in range(kind.slot_sizes[slot])]
                    for own in layout.slots.T.tolist()
                ]
            else:
                terms.append(kind.requirement)
                atoms = _atoms_of_most(kind, symbols)
            for known, more in zip(self._slot_atoms, atoms, strict=False):
                known += map(graph.atom, more)
            roots += graph.add(terms, CellScope(owner))
        return roots

    def _find_shares(self) -> list[Share]:
        """A guess, which `_keeps` checks: an atom is a symbol's if it meets no other's slots."""
        graph = self._graph
        symbol = {node: a for a, nodes in enumerate(self._slot_atoms) for node in nodes}
        beside: dict[int, set[int]] = defaultdict(set)
        for node in self._nodes:
            below = {symbol[child] for child in graph.children[node] if child in symbol}
            if below:
                symbol[node] = below.pop() if len(below) == 1 else _SEVERAL
                if symbol[node] != _SEVERAL:
                    beside[symbol[node]].update(c for c in graph.children[node] if c not in symbol)
        atom_at = {node: atom for atom, node in graph.atoms.items() if atom.owner == SECRET}
        met: dict[int, dict[int, set[int]]] = defaultdict(lambda: defaultdict(set))
        for a, nodes in beside.items():
            for atom in filter(None, map(atom_at.get, graph.reachable(nodes))):
                met[atom.cell][atom.value].add(a)
        fields: list[list[int]] = [[] for _ in range(self.count)]
        values: list[list[tuple[int, int]]] = [[] for _ in range(self.count)]
        for field, by_value in sorted(met.items()):
            owners = set().union(*by_value.values())
            if len(owners) == 1:
                fields[owners.pop()].append(field)
                continue
            for value, own in sorted(by_value.items()):
                if len(own) == 1:
                    values[min(own)].append((field, value))
        return [Share(tuple(f), tuple(v)) for f, v in zip(fields, values, strict=True)]

    def _atoms(self, symbol: int) -> list[int]:
        share, sizes = self.shares[symbol], self.game.field_sizes
        pairs = [(f, value) for f in share.fields for value in range(sizes[f])] + [*share.values]
        return self._slot_atoms[symbol] + [self._graph.atom(Atom(SECRET, *p)) for p in pairs]

    def _keeps(self, cycle: Sequence[int]) -> bool:
        """Whether moving each of these symbols to the next leaves every formula as it is."""
        watch.step(PHASE)
        graph = self._graph
        image: dict[int, int] = {}
        for a, b in zip(cycle, [*cycle[1:], cycle[0]], strict=True):
            image.update(zip(self._atoms(a), self._atoms(b), strict=True))
        if any(atom[:2] in graph.rigid and node in image for atom, node in graph.atoms.items()):
            return False
        for node in self._nodes:
            children = graph.children[node]
            if not image.keys().isdisjoint(children):
                key = (graph.colours[node], frozenset([image.get(c, c) for c in children]))
                if key not in graph.index:
                    return False
                if graph.index[key] != node:
                    image[node] = graph.index[key]
        return all(image.get(root, root) == root for root in self._roots)

    def _find_groups(self) -> list[list[int]]:
        game = self.game
        listed = {t.name for t, layout in zip(game.types, self.layouts, strict=True) if not layout}
        cell_of = {node: a[:2] for a, node in self._graph.atoms.items() if a.owner in listed}
        alike: dict[object, list[int]] = defaultdict(list)
        for symbol, share in enumerate(self.shares):
            fields = tuple((game.field_sizes[f], game.boolean_fields[f]) for f in share.fields)
            slots = tuple(cell_of[node] for node in self._slot_atoms[symbol] if node in cell_of)
            alike[fields, tuple(field for field, _ in share.values), slots].append(symbol)
        groups: list[list[int]] = []
        for symbols in alike.values():
            # One swap and one rotation generate every permutation.
            if len(symbols) == 1 or (self._keeps(symbols[:2]) and self._keeps(symbols)):
                groups.append(symbols)
                continue
            found: list[list[int]] = []
            for symbol in symbols:
                group = next((g for g in found[:8] if self._keeps([g[0], symbol])), None)
                if group is None:
                    found.append([symbol])
                else:
                    group.append(symbol)
            groups += found
        return groups


def families(game: Game) -> list[Family]:
    """The domains in the parameters, the largest first."""
    found: dict[Family, None] = {}
    for declaration in (d for kind in game.types for d in kind.parameters):
        if declaration.axes:
            found[Family(tuple(declaration.axes[-1]), True)] = None
        if declaration.kind == "value" and len(declaration.domain) <= 1024:
            found[Family(tuple(declaration.domain), False)] = None
    return sorted((f for f in found if len(f.symbols) > 1), key=lambda f: -len(f.symbols))
