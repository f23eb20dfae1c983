"""The automorphisms of a coloured graph: by igraph's BLISS, unless they are quickly found."""

from __future__ import annotations

import json
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from math import log

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array
from cobra.engine.symmetry.groups.refinement import Refiner, TooMuchWork, joined_orbits
from cobra.errors import LibraryError

PHASE = "finding symmetry"
# With igraph's default way of picking a cell to split, some weighing games take minutes.
_SPLITTING = "fsm"
# With fewer, BLISS takes well under a second even if all symbols are interchangeable.
MANY_VERTICES = 2000


class ColouredGraph:
    """A directed graph without repeated edges, which BLISS does not support."""

    def __init__(self, colours: Sequence[int], edges: Sequence[Sequence[int]]) -> None:
        self._colours, self._edges = colours, edges

    @cached_property
    def generators(self) -> list[Array]:
        watch.step(PHASE)
        with suppress(TooMuchWork):
            return Refiner(self._colours, self._edges).generators()
        return [np.array(generator, np.int32) for generator in self._by_bliss(None)]

    @cached_property
    def order(self) -> int:
        """Not by igraph, which hands it over as text: Python refuses over 4,300 digits.

        The first k generators make a group whose order is a multiple of a point's orbit times the
        order of the generators before the first that moves it. Both searches give a chain of
        stabilisers, smallest first, so for some point the two are equal.
        """
        count = len(self._colours)
        points = leaders = np.arange(count)
        # For each point, how many of the first generators fix it.
        fixing = np.zeros(count, np.intp)
        orders, logarithms = [1], np.zeros(len(self.generators) + 1)
        for done, generator in enumerate(self.generators):
            watch.step(PHASE)
            leaders = joined_orbits(leaders, generator)
            sizes = np.bincount(leaders)[leaders]
            best = np.argmax(logarithms[fixing] + np.log(sizes))
            orders.append(orders[fixing[best]] * int(sizes[best]))
            logarithms[done + 1] = log(orders[-1])
            fixing += (fixing == done) & (generator == points)
        return orders[-1]

    def mapping_to(self, colours: Sequence[int]) -> Array | None:
        """An isomorphism to the same graph in other colours; None if there is none."""
        watch.step(PHASE)
        with suppress(TooMuchWork):
            return Refiner(self._colours, self._edges).mapping_to(colours)
        found = self._by_bliss(colours)
        return np.array(found[0]) if found else None

    def _by_bliss(self, other: Sequence[int] | None) -> list[list[int]]:
        """BLISS cannot look at the clock, so with a deadline a large graph goes to a child."""
        graph = self._colours, self._edges, other
        if watch.seconds_left() is None or len(self._colours) < MANY_VERTICES:
            return _permutations(*graph)
        from cobra.child import run_module

        text = json.dumps(graph, default=lambda numbers: numbers.tolist())
        done = run_module(__name__, phase=PHASE, text=text)
        if done.returncode:
            raise LibraryError(f"BLISS failed, with status {done.returncode}: {done.stderr[-200:]}")
        return json.loads(done.stdout)


def _permutations(
    colours: Sequence[int], edges: Sequence[Sequence[int]], other: Sequence[int] | None
) -> list[list[int]]:
    """Generators of the automorphisms; or with other colours, an isomorphism if there is one."""
    import igraph

    try:
        graph = igraph.GraphBase(len(colours), edges, True)
        if other is None:
            return graph.automorphism_group(sh=_SPLITTING, color=colours)
        how = {"sh1": _SPLITTING, "color1": colours, "color2": other}
        found, mapping, _ = graph.isomorphic_bliss(graph, return_mapping_12=True, **how)
    except SystemError as error:
        # igraph runs signal handlers, and then overlooks what they raised.
        raise error.__cause__ or error from None
    return [mapping] if found else []


if __name__ == "__main__":
    print(json.dumps(_permutations(*json.load(sys.stdin))))
