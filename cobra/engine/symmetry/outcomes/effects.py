"""What follows from each part of the outcome table, which the table itself does not show.

A *part* is an experiment with one label. A symmetry of the table must also take each part to one
with the same cost, the same rules for later, and the same effect on the state. It may move the
state to do so: turning a board turns its record of shots.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array, numbered
from cobra.engine.symmetry.formulas.graph import STATE, Atom, CellScope, FormulaGraph
from cobra.engine.symmetry.groups.bliss import PHASE, ColouredGraph
from cobra.engine.table.effects import Effects
from cobra.engine.table.engine import TableEngine
from cobra.engine.table.referee import has_effects
from cobra.kernels.symmetry.partitions import Partitions
from cobra.model import build
from cobra.model.formula import Term

# The values of all cells; and those of one cell, past which they stay where they are.
MOST_ATOMS, MOST_MOVED_VALUES = 4096, 64
# Parts of a game with effects, and of one with rules, which are asked about each.
MOST_PARTS, MOST_RULED_PARTS = 2**22, 2**11


class EffectGraph:
    """A node for each variant of the effects, over the atoms of the state."""

    def __init__(self, sizes: Sequence[int], start: Sequence[int]) -> None:
        self.graph = graph = FormulaGraph()
        self._atoms = [
            [graph.atom(Atom(STATE, cell, value)) for value in range(size)]
            for cell, size in enumerate(sizes)
        ]
        self._cells = [graph.node("cell", own) for own in self._atoms]
        self._start = {own[value] for own, value in zip(self._atoms, start, strict=True)}

    def add(self, effects: Effects, terms: Sequence[Term]) -> int:
        """`terms` are a variant's guard and outcome."""
        graph = self.graph
        parts = [
            graph.node(("part", i), [n]) for i, n in enumerate(graph.add(terms[:3], CellScope()))
        ]
        parts += [self._update(cell, term) for cell, term in effects.changes(terms[3:]).items()]
        return graph.node("variant", parts)

    def _update(self, cell: int, term: Term) -> int:
        graph, atoms = self.graph, self._atoms[cell]
        if len(atoms) > MOST_MOVED_VALUES:
            return graph.node(("update", cell), graph.add([term], CellScope()))
        values = range(max(term.lo, 0), min(term.hi + 1, len(atoms)))
        cases = graph.add([build.equal(term, build.const(value)) for value in values], CellScope())
        becomes = [
            graph.node("becomes", (atoms[value], graph.node("when", [case])))
            for value, case in zip(values, cases, strict=True)
        ]
        return graph.node("update", [self._cells[cell], *becomes])

    @cached_property
    def shapes(self) -> list[int]:
        """For each node, a number that no symmetry changes. All variants must have been added."""
        graph, shapes, codes = self.graph, list[int](), dict[Hashable, int]()
        colours = list(graph.colours)
        for cell, own in enumerate(self._atoms):
            pinned = len(own) > MOST_MOVED_VALUES or (STATE, cell) in graph.rigid
            for node in own:
                colours[node] = ("pinned", node) if pinned else ("atom", node in self._start)
        for colour, children in zip(colours, graph.children, strict=True):
            below = tuple(sorted(shapes[child] for child in children))
            shapes.append(codes.setdefault((colour, below), len(codes)))
        return shapes

    def atoms_under(self, moved: dict[int, int]) -> Array | None:
        """A permutation of the atoms that moves the variants so; None if there is none."""
        atoms = [node for own in self._atoms for node in own]
        if all(node == image for node, image in moved.items()):
            return np.arange(len(atoms))
        nodes = self.graph.reachable([*moved, *self._cells])
        vertex = {node: place for place, node in enumerate(nodes)}
        before, after = ([self.shapes[node] for node in nodes] for _ in range(2))
        for mark, (node, image) in enumerate(moved.items(), len(self.shapes)):
            before[vertex[node]] = after[vertex[image]] = mark
        edges = [(vertex[n], vertex[child]) for n in nodes for child in self.graph.children[n]]
        mapping = ColouredGraph(before, edges).mapping_to(after)
        # The atoms are the first nodes.
        return None if mapping is None else mapping[: len(atoms)]


class PartEffects(NamedTuple):
    graph: EffectGraph
    # For each part, its node in the graph, and whether the rules then allow each experiment.
    nodes: Array
    allowed: Array | None

    def coloured(self, table: Partitions) -> Partitions:
        """With parts of one colour only where their part_effects look alike."""
        shapes = np.array(self.graph.shapes).take(self.nodes)
        left = np.zeros_like(shapes) if self.allowed is None else self.allowed.sum(axis=1)
        colours = numbered(np.column_stack([table.colours.ravel(), shapes, left]))
        return Partitions(table.rows, colours.astype(np.int64).reshape(table.colours.shape))

    def atoms_under(self, experiments: Array, labels: Array) -> Array | None:
        """How a symmetry of the table moves the state; None if it is no symmetry of the game.

        `labels` has the label of each part's image, or -1 if no secret is in the part.
        """
        parts = np.flatnonzero(labels >= 0)
        images = (experiments[:, None] * labels.shape[1] + labels).take(parts)
        if self.allowed is not None and not np.array_equal(
            self.allowed[images][:, experiments], self.allowed[parts]
        ):
            return None
        pairs = np.unique(self.nodes[parts] << 32 | self.nodes[images]).tolist()
        moved = dict(divmod(pair, 2**32) for pair in pairs)
        return self.graph.atoms_under(moved) if len(moved) == len(pairs) else None


def part_effects_of(engine: TableEngine) -> PartEffects | None:
    """None if they are too many to work out, or FINAL reads the state and the secret."""
    game, batch, labels = engine.game, engine.whole.batch, engine.sheet.labels
    too_many = len(batch) * labels > (MOST_RULED_PARTS if game.has_rules else MOST_PARTS)
    if too_many or sum(game.state_sizes) > MOST_ATOMS or engine.referee.splits_labels:
        return None
    graph, nodes = EffectGraph(game.state_sizes, game.start), []
    for kind, params, readings in zip(
        batch.types, batch.columns, engine.labels.readings, strict=True
    ):
        watch.step(PHASE)
        if params.shape[1] and has_effects(game):
            effects = Effects(kind, engine.secrets, params, readings)
            variants = effects.variants([kind.guard, *effects.outcome])
            if variants is None:
                return None
            own = np.array([graph.add(effects, terms) for terms in variants.terms], np.int64)
            nodes.append(own[variants.by_lane[:, None] + variants.by_label].ravel())
        else:
            nodes.append(np.full(params.shape[1] * labels, graph.graph.node("plain"), np.int64))
    return PartEffects(graph, np.concatenate(nodes), _allowed(engine))


def _allowed(engine: TableEngine) -> Array | None:
    if engine.rules is None:
        return None
    sheet, ids = engine.sheet, engine.whole.ids
    allowed = np.zeros((len(ids), sheet.labels, len(ids)), bool)
    for experiment in ids.tolist():
        watch.step(PHASE, experiment, len(ids))
        labels, secrets = np.unique(sheet.rows[:, experiment], return_index=True)
        for label, secret in zip(labels.tolist(), secrets.tolist(), strict=True):
            allowed[experiment, label, engine.rules.available(experiment, secret, ids)] = True
    return allowed.reshape(-1, len(ids))
