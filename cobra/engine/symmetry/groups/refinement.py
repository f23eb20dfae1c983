"""The automorphisms of a small graph, found in less time than igraph takes to import.

The method is individualisation and refinement. A colour is a hash of all that tells its vertex
apart, so an isomorphism keeps it. Hashes only guide the search: every mapping is checked.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from cobra.engine.arrays import Array, scrambled

# Work is counted in vertices and edges visited. A round of refinement has a fixed cost too.
MOST_WORK, ROUND_WORK = 1_700_000, 1_000


class TooMuchWork(Exception):
    """BLISS would be quicker."""


class Refiner:
    def __init__(self, colours: Sequence[int], edges: Sequence[Sequence[int]]) -> None:
        self._colours = np.array(colours, np.int64)
        self._tails, self._heads = np.array(edges, np.int64).reshape(-1, 2).T.copy()
        self._edges = self._edges_under(np.arange(len(colours)))
        self._work = 0

    def generators(self) -> list[Array]:
        """Those of each stabiliser come before those of the next larger one."""
        path, colours = [], self._refined(self._colours)
        while len(cell := _open_cell(colours)):
            path.append((colours, cell, colours := self._singled_out(colours, cell[0])))
            # The way back takes at least as long.
            if 2 * self._work > MOST_WORK:
                raise TooMuchWork
        found: list[Array] = []
        leaders = np.arange(len(colours))
        for above, cell, below in reversed(path):
            tried = [cell[0]]
            for vertex in cell[1:]:
                if leaders[vertex] in leaders[tried]:
                    continue
                tried.append(vertex)
                mapping = self._match(below, self._singled_out(above, vertex), self._colours)
                if mapping is not None:
                    found.append(mapping)
                    leaders = joined_orbits(leaders, mapping)
        return found

    def mapping_to(self, colours: Sequence[int]) -> Array | None:
        wanted = np.array(colours, np.int64)
        return self._match(self._refined(self._colours), self._refined(wanted), wanted)

    def _match(self, left: Array, right: Array, wanted: Array) -> Array | None:
        """An isomorphism from one refined colouring to another, which was refined from `wanted`."""
        # Most symmetries move little, so first try the mapping that moves the fewest vertices.
        moved, mapping = np.flatnonzero(left != right), np.arange(len(left))
        sources, targets = (moved[own[moved].argsort(kind="stable")] for own in (left, right))
        mapping[sources] = targets
        if (right[mapping] != left).any():
            return None
        keeps_colours = (wanted[mapping] == self._colours).all()
        if keeps_colours and (self._edges_under(mapping) == self._edges).all():
            return mapping
        for source in _open_cell(left)[:1]:
            below = self._singled_out(left, source)
            for target in np.flatnonzero(right == left[source]).tolist():
                found = self._match(below, self._singled_out(right, target), wanted)
                if found is not None:
                    return found
        return None

    def _edges_under(self, mapping: Array) -> Array:
        return np.sort(mapping[self._tails] * len(mapping) + mapping[self._heads])

    def _singled_out(self, colours: Array, vertex: int) -> Array:
        marked = colours.copy()
        marked[vertex] = ~marked[vertex]
        return self._refined(marked)

    def _refined(self, colours: Array) -> Array:
        """Adds its neighbours' colours to that of each vertex, until no more classes split."""
        classes, colours = 0, scrambled(colours)
        while classes < (classes := len(set(colours.tolist()))):
            self._work += ROUND_WORK + len(colours) + len(self._edges)
            if self._work > MOST_WORK:
                raise TooMuchWork
            sums = colours.copy()
            np.add.at(sums, self._tails, colours[self._heads] >> 1)
            np.add.at(sums, self._heads, colours[self._tails] >> 2)
            colours = scrambled(sums)
        return colours


def joined_orbits(leaders: Array, generator: Array) -> Array:
    """For each point the least one of its orbit, once the group has this generator too."""
    while (apart := leaders != leaders[generator]).any():
        own, other = leaders[apart], leaders[generator[apart]]
        leaders = leaders.copy()
        np.minimum.at(leaders, np.maximum(own, other), np.minimum(own, other))
        while (leaders != leaders[leaders]).any():
            leaders = leaders[leaders]
    return leaders


def _open_cell(colours: Array) -> Array:
    """The vertices of the first colour that several have; none if all differ."""
    _, classes, sizes = np.unique(colours, return_inverse=True, return_counts=True)
    return np.flatnonzero((classes == np.argmax(sizes > 1)) & (sizes.max() > 1))
