from itertools import product
from random import Random

import pytest

import cobra
from cobra.engine.counting import frontier, search
from cobra.engine.counting.splits import even_split, splits
from cobra.engine.counting.volume import least_questions
from tests.support import liar_oracle as oracle

# Guzicki's appendix: for each character, (a, b, the greatest c) of the states that are not nice.
# The paper lists (15, 15, c) under 11, but their character is 10.
APPENDIX = {
    6: [(1, 5, 7), (2, 1, 13), (2, 2, 6)],
    7: [(2, 7, 14), (3, 2, 25), (3, 3, 17), (3, 4, 9)],
    8: [(3, 15, 10), (4, 9, 27), (4, 10, 18), (4, 11, 9), (5, 4, 35), (5, 5, 26), (5, 6, 17),
        (5, 7, 8)],
    9: [(7, 16, 30), (7, 17, 20), (7, 18, 10), (8, 9, 54), (8, 10, 44), (8, 11, 34), (8, 12, 24),
        (8, 13, 14), (9, 8, 18)],
    10: [(13, 25, 21), (13, 26, 10), (14, 17, 53), (14, 18, 42), (14, 19, 31), (14, 20, 20),
         (15, 14, 30), (15, 15, 19)],
    11: [(25, 30, 13)],
}  # fmt: skip


def near_thresholds(volume_of):
    """Numbers on both sides of each point where the volume bound rises, up to 2^40."""
    for k in range(8, 54):
        if (last := 2**k // volume_of(k)) <= 2**41:
            yield from range(max(last - 4, 1), last + 3)


def test_pelcs_formula():
    for n in [*range(1, 600), *near_thresholds(lambda k: k + 1)]:
        assert cobra.questions_needed((n, 0)) == oracle.pelc(n), n


def test_guzickis_exceptional_numbers():
    needs_more = lambda n: cobra.questions_needed((n, 0, 0)) > cobra.character((n, 0, 0))  # noqa: E731
    assert tuple(filter(needs_more, range(1, 90))) == oracle.EXCEPTIONS


def test_guzickis_theorem():
    assert all(
        oracle.guzicki(n - 4) < oracle.guzicki(n + 1)
        for n in (2**k // oracle.f(k) for k in range(14, 54))
    )
    solver = search.CountSearch(2)
    for n in [*range(1, 2001), *near_thresholds(oracle.f), 2**40]:
        least = oracle.guzicki(n)
        assert solver.win((0, 0, n), least - 1) is None, n
        assert solver.win((0, 0, n), least) is not None, n


def test_guzickis_appendix_lists_every_typical_state_that_is_not_nice():
    solver = search.CountSearch(2)
    for k in range(1, 14):
        found = []
        for a in range(2**k // oracle.f(k) + 1):
            for b in range(max(a - 1, 0), 2**k):
                c = 2**k - cobra.weight((a, b, 0), k)
                if c < k:
                    break
                if solver.win((c, b, a), k) is None:
                    found.append((a, b, c))
        # Below character 6 the paper lists none, and there are none.
        assert found == APPENDIX.get(k, [])
    for k, states in APPENDIX.items():
        for a, b, c in states:
            for state in (a, b, k), (a, b, c):
                assert (cobra.character(state), cobra.questions_needed(state)) == (k, k + 1)


SMALL = [(2, (5, 5, 6)), (2, (3, 3, 3, 3)), (2, (3, 2, 2, 2, 2)), (3, (4, 4, 3)), (4, (5, 4))]


@pytest.mark.parametrize("patience", [search.PATIENCE, -100])
@pytest.mark.parametrize(("answers", "sizes"), SMALL)
def test_small_states_and_their_bounds_agree_with_brute_force(
    monkeypatch, answers, sizes, patience
):
    monkeypatch.setattr(search, "PATIENCE", patience)
    for state in product(*map(range, sizes)):
        if sum(state) <= 8 - answers // 3 - len(sizes) // 2:
            best = oracle.questions(state, answers)
            assert least_questions(state[::-1], answers) <= best
            assert cobra.questions_needed(state, answers) == best, state


def test_a_million_with_up_to_eight_lies_meets_the_volume_bound():
    for lies in range(9):
        state = (10**6, *[0] * lies)
        assert cobra.questions_needed(state) == cobra.character(state)


def test_the_papers_notions():
    assert cobra.weight((3, 2, 1), 5) == 3 * oracle.f(5) + 2 * 6 + 1
    assert cobra.weight((1, 0), 4, answers=3) == 1 + 4 * 2
    assert cobra.character((10**6, 0, 0)) == 29
    assert cobra.questions_needed((10**30, 0, 0)) == oracle.guzicki(10**30)


@pytest.mark.parametrize("arguments", [((),), (5,), ((1, -1),), ((1.5, 0),), ((3, 0), 1)])
def test_bad_states_are_refused(arguments):
    with pytest.raises(cobra.InputError):
        cobra.questions_needed(*arguments)


def test_splits_are_complete_and_start_with_the_most_even():
    rng = Random(1)
    for _ in range(300):
        answers, count, size = rng.randint(2, 4), rng.randint(0, 6), rng.randint(1, 5)
        rooms = [rng.randint(-5, 30) for _ in range(answers)]
        caps = [rng.randint(0, 6) for _ in range(answers)]
        twins = [False] + [rng.random() < 0.4 for _ in range(answers - 1)]
        every = [s for s in product(range(count + 1), repeat=answers) if sum(s) == count]
        wanted = [
            s
            for s in every
            if all(s[a] <= caps[a] and (not twins[a] or s[a] <= s[a - 1]) for a in range(answers))
        ]
        assert sorted(splits(count, size, rooms, caps, twins)) == wanted
        least = {s: min(r - n * size for r, n in zip(rooms, s, strict=True)) for s in every}
        assert least[tuple(even_split(count, size, rooms))] == max(least.values())


def test_the_frontier_finds_a_vector_just_when_a_scan_does(monkeypatch):
    monkeypatch.setattr(frontier, "BLOCK", 7)
    rng, stored, index = Random(2), [], frontier.Frontier()
    for _ in range(200):
        vector = [rng.randint(-9, 9) for _ in range(4)]
        above = [v for v in stored if all(a >= b for a, b in zip(v, vector, strict=True))]
        assert index.find(vector) in (above or [None])
        if not above:
            stored.append(vector)
            index.add(vector, vector)
