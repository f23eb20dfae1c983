"""Tables 1 to 7 of O'Geran, Wynn and Zhigljavsky, and their algorithms on other games."""

from collections import Counter
from math import log
from random import Random

import pytest

import cobra
from cobra.strategies.design import search
from cobra.verify.replay import replay
from tests.support import brute_force, designs
from tests.support.random_games import random_game

ALGORITHMS = [
    "design-order",
    "first-consistent",
    "design-entropy",
    "design-entropy-consistent",
    "consistent-entropy",
    "entropy",
    "pair-splitting",
    "two-step-entropy",
]
# By pegs and digits. docs/ogeran.md says why the first and the last are not as printed.
DESIGNS = {
    (3, 4): "012;310;321;013",
    (3, 6): "012;251;530;452",
    (3, 8): "012;170;053;361;436;247",
    (3, 10): "012;470;527;983;158;134;096",
    (4, 4): "0123;3021;0132;1302",
    (4, 6): "0123;5210;4025;2351;3012;4102",
    (4, 8): "0123;3402;2076;1265;5607;0234;7032;4652",
    (4, 10): "0123;8542;5917;7381;9471;1026;3297;7405;8630;3765",
}
# The paper's rows: how many secrets take 1, 2, ... experiments under each algorithm.
PAPER = {
    (3, 4): "1 10 11 2; 1 7 16; 1 10 11 2; 1 10 13; 1 10 13; 1 12 11; 1 12 11; 1 12 11",
    (3, 6): "1 9 66 44; 1 12 76 29 2; 1 10 78 31; 1 14 78 27; 1 14 87 18; 1 16 93 10;"
    "1 10 95 14; 1 16 95 8",
    (3, 10): "1 11 46 82 341 205 34; 1 12 69 176 293 119 46 4; 1 8 62 222 341 84 2;"
    "1 9 78 247 362 23; 1 14 72 206 305 86 36; 1 14 79 304 318 4; 1 12 71 287 349;"
    "1 14 79 306 316 4",
    (4, 4): "1 1 6 16; 1 4 8 9 2; 1 4 5 14; 1 4 9 10; 1 4 10 7 2; 1 4 9 10; 1 4 9 10; 1 4 9 10",
    (4, 6): "1 11 89 169 68 22; 1 17 144 171 27; 1 23 129 160 45 2; 1 24 157 168 10;"
    "1 19 174 162 4; 1 22 185 152; 1 16 182 159 2; 1 22 187 150",
    (4, 10): "1 7 86 709 1517 1548 759 331 68 14; 1 15 211 1240 2108 1203 252 10;"
    "1 9 139 1151 2446 1127 161 6; 1 11 202 1580 2543 666 37; 1 16 228 1555 2688 542 10;"
    "1 12 259 2086 2500 180 2; 1 11 228 1946 2685 169; 1 12 261 2086 2496 184",
}
# Where ties are broken otherwise than in the paper: by pegs, digits and algorithm.
DIFFERING = {
    (3, 6, 3): "1 12 74 33",
    (3, 10, 3): "1 8 71 228 326 84 2",
    (3, 10, 4): "1 9 78 247 360 25",
    (4, 6, 3): "1 24 119 170 46",
    (4, 10, 3): "1 9 156 1166 2394 1154 156 4",
    (4, 10, 4): "1 11 204 1586 2535 666 37",
    (4, 10, 8): "1 12 259 2086 2498 184",
}


def bulls_and_cows(pegs, digits):
    return cobra.vary(cobra.load("bulls-and-cows", {"pegs": pegs, "digits": digits}), until="known")


@pytest.mark.parametrize("size", DESIGNS)
def test_the_designs_identify(size):
    assert cobra.check_design(bulls_and_cows(*size), DESIGNS[size]).identifies


def test_two_printed_designs_do_not():
    assert cobra.check_design(bulls_and_cows(3, 4), "012;310;213").classes == 21
    printed = DESIGNS[4, 10].replace("8630", "7630")
    assert cobra.check_design(bulls_and_cows(4, 10), printed).classes == 5038


@pytest.mark.parametrize(
    ("pegs", "digits", "length"),
    [
        *[(3, 4, 4), (3, 6, 4), (3, 8, 6), (3, 10, 7), (4, 4, 4), (4, 6, 5)],
        pytest.param(4, 8, 7, marks=pytest.mark.slow),
    ],
)
def test_table_1(pegs, digits, length):
    found = cobra.design(bulls_and_cows(pegs, digits))
    assert (found.length, found.proved) == (length, True)


@pytest.mark.parametrize("algorithm", range(1, 9))
@pytest.mark.parametrize("size", PAPER)
def test_tables_2_to_7(size, algorithm):
    row = DIFFERING.get((*size, algorithm), PAPER[size].split(";")[algorithm - 1])
    played = cobra.analyze(bulls_and_cows(*size), [ALGORITHMS[algorithm - 1]], design=DESIGNS[size])
    assert played.results[0].figures.histogram == (0, *map(int, row.split()))


def plain_histogram(game, algorithm, design):
    """The algorithms from their descriptions; None if a play cannot end."""
    table = brute_force._table(game)
    listed, everything = list(map(table.experiments.index, design)), range(len(table.experiments))

    def splitting(candidates, left):
        return [e for e in candidates if len(table.parts(e, left)) > 1]

    def entropy(e, left):
        shares = [table.weigh(part) / table.weigh(left) for part in table.parts(e, left).values()]
        return -sum(share * log(share) for share in shares)

    def best(candidates, score):
        top = max(map(score, candidates))
        return [e for e in candidates if score(e) > top - 1e-10]

    def greatest(candidates, left):
        return best(splitting(candidates, left), lambda e: entropy(e, left) / table.costs[e])

    def consistent_first(left):
        return sorted(splitting(everything, left), key=lambda e: not table.consistent(e, left))

    def second(e, left):
        parts = [part for part in table.parts(e, left).values() if len(part) > 1]
        return sum(entropy(greatest(consistent_first(part), part)[0], part) for part in parts)

    def choose(left, step):
        ordered = consistent_first(left)
        if algorithm == 1:
            return listed[step]
        if algorithm == 8:
            return best(greatest(ordered, left), lambda e: second(e, left))[0]
        consistent = [e for e in ordered if table.consistent(e, left)] or ordered
        return greatest({3: listed, 4: ordered[:1] + listed, 5: consistent}[algorithm], left)[0]

    lengths, pending = Counter(), [(table.start[0], False, 0)]
    while pending:
        left, final, step = pending.pop()
        if table.over(left, final):
            lengths[step] += 1
            continue
        e = choose(left, step) if len(left) > 1 else table.finisher(left[0], everything)
        if e is None:
            return None
        pending += [(p, table.finals[e][p[0]], step + 1) for p in table.parts(e, left).values()]
    return tuple(lengths[step] for step in range(max(lengths) + 1))


@pytest.mark.parametrize("seed", range(24))
def test_the_algorithms_on_random_games(request, seed):
    if seed % 3 == 1:
        request.getfixturevalue("as_if_large")
    game = random_game(seed, weights=seed % 2 == 1, costs=seed % 4 > 1)
    design = brute_force.experiments(game)
    Random(seed).shuffle(design)
    options = cobra.Options(engine="sat" if seed % 12 == 2 else "auto")
    for algorithm in (1, 3, 4, 5, 8):
        name = ALGORITHMS[algorithm - 1]
        wanted = not designs.confused(game, design) and plain_histogram(game, algorithm, design)
        if not wanted:
            with pytest.raises(cobra.GameError):
                cobra.analyze(game, [name], design=design, options=options)
            continue
        (result,) = cobra.analyze(game, [name], design=design, options=options).results
        assert result.figures.histogram == wanted, name
        assert replay(game, result.strategy) == result.figures


def test_a_design_is_found_once_for_an_analysis(monkeypatch):
    calls, shortest = [], search.shortest
    monkeypatch.setattr(search, "shortest", lambda *a, **k: calls.append(a) or shortest(*a, **k))
    game = cobra.load("counterfeit-coin", {"coins": 39})
    results = cobra.analyze(game, ["design-order", "design-entropy"]).results
    assert [replay(game, result.strategy).worst for result in results] == [4, 4]
    assert len(calls) == 1


def test_a_design_that_falls_short_is_named():
    with pytest.raises(cobra.GameError, match="no experiment of the design separates"):
        cobra.analyze(bulls_and_cows(3, 4), ["design-order"], design="012;310;213")
