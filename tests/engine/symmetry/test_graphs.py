"""Both searches for a graph's automorphisms, against the order that BLISS itself counts."""

import signal
import sys
from math import factorial
from random import Random

import igraph
import pytest

from cobra import watch
from cobra.engine.symmetry.groups import refinement
from cobra.engine.symmetry.groups.bliss import ColouredGraph
from cobra.engine.symmetry.summary import Symmetry
from cobra.errors import TimeUpError


def random_graph(rng):
    """Copies of a few pieces, shuffled. Refinement alone cannot tell rings apart."""
    colours, edges = [], []
    for _ in range(rng.randint(1, 3)):
        size = rng.randint(1, 7)
        if rng.random() < 0.6:
            steps = [step for step in range(1, size) if rng.random() < 0.4]
            own, piece = [0] * size, [(v, (v + s) % size) for v in range(size) for s in steps]
        else:
            own = [rng.randrange(2) for _ in range(size)]
            piece = [(v, w) for v in range(size) for w in range(v) if rng.random() < 0.3]
        for _ in range(rng.randint(1, 3)):
            edges += [(v + len(colours), w + len(colours)) for v, w in piece]
            colours += own
    names = rng.sample(range(len(colours)), len(colours))
    return [colours[names.index(v)] for v in sorted(names)], [
        (names[v], names[w]) for v, w in edges
    ]


def maps(mapping, edges, before, after):
    return [after[v] for v in mapping] == before and {
        (mapping[v], mapping[w]) for v, w in edges
    } == set(edges)


@pytest.mark.parametrize("work", [0, refinement.MOST_WORK], ids=["bliss", "refinement"])
def test_random_graphs(work, monkeypatch):
    monkeypatch.setattr(refinement, "MOST_WORK", work)
    for seed in range(120):
        rng = Random(seed)
        colours, edges = random_graph(rng)
        graph, oracle = ColouredGraph(colours, edges), igraph.Graph(len(colours), edges, True)
        assert graph.order == oracle.count_automorphisms(color=colours), seed
        assert all(maps(own, edges, colours, colours) for own in graph.generators), seed
        before, after = list(colours), list(colours)
        before[rng.randrange(len(colours))] = after[rng.randrange(len(colours))] = 2
        mapping = ColouredGraph(before, edges).mapping_to(after)
        assert (mapping is not None) == oracle.isomorphic_bliss(oracle, color1=before, color2=after)
        assert mapping is None or maps(mapping, edges, before, after), seed


def test_an_order_too_long_for_python_to_read():
    usual = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(640)
    try:
        assert ColouredGraph([0] * 400, []).order == factorial(400)
    finally:
        sys.set_int_max_str_digits(usual)


@pytest.mark.posix
def test_ctrl_c_inside_bliss(monkeypatch):
    """The timer runs on CPU time, and only from when the graph has been handed over."""
    build = igraph.GraphBase

    def built(*arguments):
        graph = build(*arguments)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.02)
        return graph

    monkeypatch.setattr(igraph, "GraphBase", built)
    usual = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            assert ColouredGraph([0, 1] * 2000, [(v, v + 1) for v in range(0, 4000, 2)]).generators
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, usual)


def test_under_a_deadline_bliss_runs_in_a_child_that_can_be_ended(monkeypatch):
    monkeypatch.setattr(refinement, "MOST_WORK", 0)
    ring = [(v, (v + 1) % 2000) for v in range(2000)]
    with watch.watching(600):
        assert ColouredGraph([0] * 2000, ring).order == 2000
        marked = ColouredGraph([1] + [0] * 1999, ring)
        assert marked.mapping_to([0] * 1999 + [1])[:2].tolist() == [1999, 0]
    with watch.watching(0.5), pytest.raises(TimeUpError, match="finding symmetry"):
        assert ColouredGraph([0, 1] * 9000, [(v, v + 1) for v in range(0, 18000, 2)]).generators


def test_such_an_order_can_be_shown():
    symmetry = Symmetry(2**20_000, 1, ())
    assert "order=<about 2**20000>" in repr(symmetry)
