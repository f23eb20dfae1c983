"""The symmetry group of a game (thesis, definition 25), found in its formula graph.

The graph holds the constraint, the weights, the goal, and each type's requirement, cost, outcomes,
final outcomes, effects and rules, so an automorphism keeps them all. It leaves the state alone.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array, ColumnIndex
from cobra.engine.batch import Batch
from cobra.engine.secrets import Secrets
from cobra.engine.symmetry.formulas.graph import (
    SECRET,
    STATE,
    Atom,
    CellScope,
    FormulaGraph,
    Heard,
    is_long_table,
)
from cobra.engine.symmetry.groups.bliss import PHASE, ColouredGraph
from cobra.engine.symmetry.groups.forms import Generators
from cobra.engine.symmetry.invariants import answers, effects, hears_outcome
from cobra.kernels.symmetry.group import Group
from cobra.model import build
from cobra.model.experiment import ExperimentType
from cobra.model.formula import Op, Term, walk
from cobra.model.game import Game
from cobra.model.numbers import Number

# Past this many nodes, finding the group would take longer than it is likely to save.
MOST_NODES = 200_000
# A cell with more values is pinned. To find them all interchangeable takes seconds and gigabytes.
MOST_MOVED_VALUES = 512
GROUP_MEMORY = 256 << 20


class Automorphisms:
    def __init__(self, game: Game) -> None:
        self.game = game
        self.graph = graph = FormulaGraph()
        self._outcomes: list[list[int]] = []
        self._types: list[int] = []
        self._nodes: list[int] = []
        if sum(game.field_sizes) + sum(sum(t.slot_sizes) for t in game.types) > MOST_NODES:
            return
        if _is_rigid(game):
            self._nodes = [graph.node("rigid")]
            return
        watch.step(PHASE)
        owned = [(SECRET, game.field_sizes), *((t.name, t.slot_sizes) for t in game.types)]
        for owner, sizes in owned:
            graph.rigid |= {(owner, c) for c, size in enumerate(sizes) if size > MOST_MOVED_VALUES}
        roots = self._secret_parts()
        parts = [self._parts(place, kind) for place, kind in enumerate(game.types)]
        roots += self._cells(SECRET, game.field_sizes, game.boolean_fields)
        for place, kind in enumerate(game.types):
            parts[place] += self._ties(kind)
            # Observed values and rules name outcomes and types by number, which pins them.
            pin = place if game.has_rules or not kind.outcomes else None
            cells = self._cells(kind.name, kind.slot_sizes, [False] * len(kind.slot_sizes))
            self._types.append(graph.fresh(("type", kind.cost, pin), parts[place] + cells))
        self._nodes = graph.reachable(roots + self._types)

    def _secret_parts(self) -> list[int]:
        """The constraint, the weights and the goal, whose values and answers may be permuted."""
        game, graph, scope = self.game, self.graph, CellScope()
        roots = [graph.node("constraint", graph.add([game.constraint], scope))]
        whole = [factor.choice for factor in game.factors if factor.is_whole]
        roots += [graph.fresh("weight", [node]) for node in graph.add(whole, scope)]
        codes: dict[Number, Term] = {}
        for choice, values in (factor for factor in game.factors if not factor.is_whole):
            coded = [codes.setdefault(value, build.const(len(codes))) for value in values]
            roots.append(graph.fresh("factor", graph.add([build.select(choice, coded)], scope)))
        if game.goal is not None:
            partitions = [graph.partition(value.term, scope) for value in game.goal.values]
            answers = graph.add([formula for _, formula in game.goal.answers], scope)
            roots += [graph.node("goal", partitions), graph.node("answers", answers)]
        return roots

    def _parts(self, place: int, kind: ExperimentType) -> list[int]:
        watch.step(PHASE, place, len(self.game.types))
        graph, scope = self.graph, CellScope(kind.name)
        formulas = graph.add([outcome.formula for outcome in kind.outcomes], scope)
        numbered = self.game.has_rules or hears_outcome(kind)
        self._outcomes.append(
            [
                graph.fresh(("outcome", outcome.final, i if numbered else None), [node])
                for i, (outcome, node) in enumerate(zip(kind.outcomes, formulas, strict=True))
            ]
        )
        named = [kind.requirement, kind.final_when, *(() if kind.outcomes else kind.observed)]
        parts = [graph.node(("part", i), [node]) for i, node in enumerate(graph.add(named, scope))]
        scope = CellScope(kind.name, fields=Heard(place))
        for name, term in effects(kind).items():
            parts.append(graph.node(("effect", name), graph.add([term], scope)))
        for rule in kind.rules:
            scope = CellScope(kind.name, ("later", rule.target), Heard(place))
            parts.append(graph.node(("rule", rule.target), graph.add([rule.formula], scope)))
        return parts + self._outcomes[-1]

    def _ties(self, kind: ExperimentType) -> list[int]:
        """Nodes that move a later experiment's slots as they move those of the one played.

        The two need atoms of their own: with shared ones, `g == 1 and h == 2` would be the same
        node as `g == 2 and h == 1`.
        """
        graph, later, ties = self.graph, ("later", kind.name), []
        if not any(rule.target == kind.name for other in self.game.types for rule in other.rules):
            return []
        for slot, size in enumerate(kind.slot_sizes):
            both = {(kind.name, slot), (later, slot)}
            if both & graph.rigid:
                graph.rigid |= both
                continue
            for value in range(size):
                copy = graph.node("later", [graph.atom(Atom(later, slot, value))])
                ties.append(graph.node("tie", (graph.atom(Atom(kind.name, slot, value)), copy)))
        return ties

    def _cells(self, owner: Hashable, sizes: Sequence[int], booleans: Sequence[bool]) -> list[int]:
        """A node for each cell, which keeps its atoms together."""
        graph = self.graph
        return [
            graph.fresh(
                ("cell", owner == SECRET, boolean),
                [graph.atom(Atom(owner, cell, value)) for value in range(size)],
            )
            for cell, (size, boolean) in enumerate(zip(sizes, booleans, strict=True))
            if (owner, cell) not in graph.rigid
        ]

    def _coloured(self, pin_secret: bool) -> ColouredGraph | None:
        """None if the graph is too large, or its colours alone leave no symmetry."""
        graph, nodes = self.graph, self._nodes
        if not 0 < len(nodes) <= MOST_NODES:
            return None
        colours = list(graph.colours)
        for atom, node in graph.atoms.items():
            public = atom.owner == STATE or isinstance(atom.owner, Heard)
            if public or atom[:2] in graph.rigid or (pin_secret and atom.owner == SECRET):
                colours[node] = ("pinned", node)
        codes: dict[Hashable, int] = {}
        palette = [codes.setdefault(colours[node], len(codes)) for node in nodes]
        if len(codes) == len(nodes):
            return None
        vertex = {node: i for i, node in enumerate(nodes)}
        edges = [(i, vertex[child]) for node, i in vertex.items() for child in graph.children[node]]
        return ColouredGraph(palette, edges)

    @cached_property
    def _found(self) -> tuple[list[Array], int]:
        coloured = self._coloured(pin_secret=False)
        return ([], 1) if coloured is None else (coloured.generators, coloured.order)

    @property
    def order(self) -> int | None:
        """How many permutations of the variables are symmetries; None if it was not sought."""
        if not 0 < len(self._nodes) <= MOST_NODES:
            return None
        pinned = self._coloured(pin_secret=True) if self._found[0] else None
        return self._found[1] // (1 if pinned is None else pinned.order)

    def group(self, batch: Batch) -> Group:
        """The group as it permutes the batch of all experiments, and then the listed outcomes."""
        outcomes = [node for nodes in self._outcomes for node in nodes]
        points = {node: len(batch) + i for i, node in enumerate(outcomes)}
        identity = np.arange(len(batch) + sum(len(t.outcomes) for t in self.game.types))
        permutations = []
        for image, experiments in zip(self._images, self._experiments(batch), strict=True):
            moved = np.array([points[image[node]] for node in outcomes], np.int32)
            permutation = np.concatenate([experiments, moved])
            if (permutation != identity).any():
                permutations.append(permutation)
        rows = np.array(permutations, np.int32).reshape(len(permutations), len(identity))
        return Group(rows, len(batch), float(min(self._found[1], 10**300)), GROUP_MEMORY)

    def generators(self, secrets: Secrets, batch: Batch) -> Generators | None:
        """The group as it permutes all secrets and all experiments; None if it is trivial."""
        if not self._images:
            return None
        sizes = self.game.field_sizes
        finder = ColumnIndex(secrets.columns, sizes)
        moved = [self._moved(SECRET, sizes, secrets.columns, image) for image in self._images]
        images = np.array([_places(finder, columns) for columns in moved])
        return Generators(images, np.array(list(self._experiments(batch))))

    @cached_property
    def _images(self) -> list[dict[int, int]]:
        """For each generator, where it takes the atoms, the outcomes and the types."""
        wanted = {*self.graph.atoms.values(), *self._types}.union(*self._outcomes)
        places = [(node, i) for i, node in enumerate(self._nodes) if node in wanted]
        lists = (moved.tolist() for moved in self._found[0])
        return [{node: self._nodes[moved[i]] for node, i in places} for moved in lists]

    @cached_property
    def _atom_at(self) -> dict[int, Atom]:
        return {node: atom for atom, node in self.graph.atoms.items()}

    def _experiments(self, batch: Batch) -> Iterator[Array]:
        """Where each generator takes each experiment."""
        if not self._images:
            return
        kinds = list(zip(self.game.types, batch.columns, self._types, strict=True))
        finders = [ColumnIndex(columns, kind.slot_sizes) for kind, columns, _ in kinds]
        for done, image in enumerate(self._images):
            watch.step(PHASE, done, len(self._images))
            pieces = []
            for kind, columns, node in kinds:
                target = self._types.index(image[node])
                moved = self._moved(kind.name, kind.slot_sizes, columns, image)
                pieces.append(_places(finders[target], moved) + np.int32(batch.starts[target]))
            yield np.concatenate(pieces)

    def _moved(
        self, owner: Hashable, sizes: Sequence[int], columns: Array, image: dict[int, int]
    ) -> Array:
        """Where an automorphism takes the secrets, or the experiments of one type."""
        moved = columns.copy()
        for cell, size in enumerate(sizes):
            if (owner, cell) not in self.graph.rigid:
                nodes = [self.graph.atoms[Atom(owner, cell, value)] for value in range(size)]
                atoms = [self._atom_at[image[node]] for node in nodes]
                values = np.array([atom.value for atom in atoms], columns.dtype)
                moved[atoms[0].cell] = values.take(columns[cell])
        return moved


def _is_rigid(game: Game) -> bool:
    """Whether the secret and the experiment each are one index of long tables, as words are."""
    if len(game.types) != 1 or len(game.field_sizes) != 1 or len(game.types[0].slot_sizes) != 1:
        return False
    tables = filter(is_long_table, walk(answers(game.types[0])))
    return {table.args[0].op for table in tables} == {Op.FIELD, Op.PARAM}


def _places(finder: ColumnIndex, columns: Array) -> Array:
    places = finder.find(columns)
    if (places < 0).any():
        raise RuntimeError("an automorphism of the graph is no symmetry of the game")
    return places
