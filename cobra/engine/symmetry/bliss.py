"""The automorphisms of a coloured graph: by igraph's BLISS, unless they are quickly found."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from math import log
from typing import Any

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array
from cobra.engine.symmetry.refinement import Refiner, TooMuchWork, joined_orbits

PHASE = "finding symmetry"
# With igraph's default way of picking a cell to split, some weighing games take minutes.
_SPLITTING = "fsm"


class ColouredGraph:
    """A directed graph without repeated edges, which BLISS does not support."""

    def __init__(self, colours: Sequence[int], edges: Sequence[Sequence[int]]) -> None:
        self._colours, self._edges = colours, edges

    @cached_property
    def generators(self) -> list[Array]:
        watch.step(PHASE)
        with suppress(TooMuchWork):
            return Refiner(self._colours, self._edges).generators()
        with self._for_bliss() as graph:
            found = graph.automorphism_group(sh=_SPLITTING, color=self._colours)
        return [np.array(generator, np.int32) for generator in found]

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
        how = {"sh1": _SPLITTING, "color1": self._colours, "color2": colours}
        with self._for_bliss() as graph:
            found, mapping, _ = graph.isomorphic_bliss(graph, return_mapping_12=True, **how)
        return np.array(mapping) if found else None

    @contextmanager
    def _for_bliss(self) -> Iterator[Any]:
        import igraph

        try:
            yield igraph.GraphBase(len(self._colours), self._edges, True)
        except SystemError as error:
            # igraph runs signal handlers, and then overlooks what they raised.
            raise error.__cause__ or error from None
