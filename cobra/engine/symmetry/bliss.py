"""The automorphisms of a coloured graph, by igraph's BLISS."""

from __future__ import annotations

from collections.abc import Sequence

from cobra import watch

PHASE = "finding symmetry"


class ColouredGraph:
    """A directed graph without repeated edges, which BLISS does not support.

    igraph reports every failure as an exception, and none is caught here.
    """

    def __init__(self, colours: Sequence[int], edges: Sequence[Sequence[int]]) -> None:
        import igraph

        self._graph = igraph.GraphBase(len(colours), edges, True)
        # With igraph's default way of picking a cell to split, some weighing games take minutes.
        self._how = {"sh": "fsm", "color": colours}

    def generators(self) -> list[list[int]]:
        watch.step(PHASE)
        found: list[list[int]] = self._graph.automorphism_group(**self._how)
        return found

    def order(self) -> int:
        watch.step(PHASE)
        return int(self._graph.count_automorphisms(**self._how))

    def mapping_to(self, colours: Sequence[int]) -> list[int] | None:
        """An isomorphism to the same graph in other colours; None if there is none."""
        watch.step(PHASE)
        how = {"sh1": self._how["sh"], "color1": self._how["color"], "color2": colours}
        found, mapping, _ = self._graph.isomorphic_bliss(self._graph, return_mapping_12=True, **how)
        return list(mapping) if found else None
