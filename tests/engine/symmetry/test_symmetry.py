"""Symmetry must be found where there is some, and never lose an experiment that matters."""

from collections import Counter
from itertools import permutations, product
from math import factorial
from random import Random

import pytest

import cobra
from cobra.engine.space import Space
from cobra.engine.start import table_start
from cobra.engine.symmetry.formulas import automorphisms, graph
from cobra.engine.symmetry.formulas.automorphisms import Automorphisms
from cobra.model.evaluate import evaluate
from tests.support import brute_force
from tests.support.random_features import featured_game
from tests.support.random_games import nearly_symmetric, random_game


@pytest.mark.parametrize(
    ("name", "parameters", "order", "firsts"),
    [
        ("mastermind", {}, factorial(4) * factorial(6), 5),
        ("thesis/example-10", {}, factorial(4) * factorial(6), 5),
        ("bulls-and-cows", {}, factorial(4) * factorial(10), 1),
        ("bulls-only", {}, factorial(3) * factorial(6) ** 3, 1),
        ("counterfeit-coin", {}, 2 * factorial(12), 7),
        ("thesis/example-8", {}, 2 * factorial(12), 6),
        ("wordle", {"hard": True}, 1, 157),
    ],
)
def test_groups_of_the_library(name, parameters, order, firsts):
    symmetry = cobra.check(cobra.load(name, parameters)).symmetry
    assert (symmetry.order, symmetry.distinct) == (order, firsts)


@pytest.mark.parametrize(
    ("flaw", "order"),
    [
        ("", 24),
        ("WEIGHT 2 x == 1", 6),
        ("CONSTRAINT x != 1", 6),
        ("EXPERIMENT dear COST 2 OBSERVE x == 1", 6),
        ("REQUIRE g != 1", 6),
        ("FINAL x == g or x == 1", 6),
        ("LATER ask(h) : h != 1", 6),
        ("LATER ask(h) : h != g", 24),
        ("LATER ask(h) : not (g == 1 and h == 2)", 2),
        ("LATER ask(h) : g == 1 or h == 2 or h == 3", 2),
    ],
)
def test_what_breaks_a_symmetry(flaw, order):
    game = cobra.parse(f"SECRET x : 1..4 EXPERIMENT ask(g : 1..4) OBSERVE x == g {flaw}")
    assert cobra.check(game).symmetry.order == order


def test_a_rule_about_its_own_type():
    """Once 1 has been guessed 2 may not be, so only a play that starts with 2 can always end."""
    game = cobra.parse(
        "SECRET x : 1..2 EXPERIMENT guess(g : 1..2) OBSERVE x == g FINAL x == g "
        "LATER guess(h) : not (g == 1 and h == 2)"
    )
    assert cobra.solve(game).figures.total == 3


def test_a_game_too_large_for_a_graph_has_no_group(monkeypatch):
    monkeypatch.setattr(automorphisms, "MOST_NODES", 3)
    game = cobra.parse("SECRET x : 1..4 EXPERIMENT ask(g : 1..4) OBSERVE x == g")
    assert Space(game, 4, symmetry=True).representatives(()) is None
    assert cobra.solve(game).figures.total == 9


def forbidding_pairs(seed):
    rng = Random(seed)
    pairs = rng.sample(list(product(range(1, 5), repeat=2)), rng.randint(1, 4))
    rule = " and ".join(f"not (g == {g} and h == {h})" for g, h in pairs)
    return cobra.parse(
        f"SECRET x : 1..4 EXPERIMENT ask(g : 1..4) OBSERVE x == g FINAL x == g "
        f"LATER ask(h) : {rule}"
    )


def test_rules_keep_exactly_the_symmetries_of_the_pairs_that_they_forbid():
    for seed in range(40):
        game = forbidding_pairs(seed)
        (rule,) = game.types[0].rules
        pairs = product(range(4), repeat=2)
        kept = {(g, h) for g, h in pairs if evaluate([rule.formula], (), [g], [h])[0]}
        order = sum({(p[g], p[h]) for g, h in kept} == kept for p in permutations(range(4)))
        assert Automorphisms(game).order == order, seed


def test_symmetric_first_experiments_are_worth_the_same_with_goals_costs_and_state():
    pruned = 0
    for seed in range(70):
        game = featured_game(seed)
        space = Space(game, 1, symmetry=True)
        firsts = space.representatives(())
        if firsts is not None and len(firsts) < len(space.listed) <= 16:
            values = [brute_force.optimum(game, first=space.listed[e]) for e in space.listed.ids]
            assert {values.index(value) for value in values} <= set(firsts.tolist()), game.name
            pruned += 1
    assert pruned >= 8


@pytest.mark.parametrize("most", [2, graph.MOST_ORDERED_VALUES])
@pytest.mark.parametrize(
    ("observed", "order"),
    [
        ("x < g, c == k", 6),
        ("x == g, x + 1 <= g, c == k", 6),
        ("x == g, c == k", 24 * 6),
        ("x <= 2, x == g, c == k", 6),
        ("x < g, c + x == k + g", 1),
    ],
)
def test_numbers_that_are_compared_by_size_leave_the_other_symmetries(
    observed, order, most, monkeypatch
):
    monkeypatch.setattr(graph, "MOST_ORDERED_VALUES", most)
    text = "SECRET x : 1..4 SECRET c : 1..3 EXPERIMENT ask(g : 1..4, k : 1..3) OBSERVE "
    assert Automorphisms(cobra.parse(text + observed)).order == order


def test_thousands_of_interchangeable_values_are_left_in_place():
    text = "SECRET x : 1..{0}, c : 1..3 EXPERIMENT is(g : 1..{0}, k : 1..3) OBSERVE x == g, c == k"
    assert [Automorphisms(cobra.parse(text.format(n))).order for n in (4, 3000)] == [24 * 6, 6]


def test_a_long_line_of_numbers_makes_a_small_graph():
    assert len(Automorphisms(cobra.load("higher-lower", {"n": 20_000})).graph.colours) < 100


def shape(experiment, secrets, game):
    """What no symmetry changes: the cost, and each part's weights and whether it is final."""
    parts = {}
    for secret in secrets:
        parts.setdefault(experiment.reading(secret), []).append(brute_force.weight(game, secret))
    shapes = [(experiment.type.is_final(r), *sorted(weights)) for r, weights in parts.items()]
    return experiment.type.cost, frozenset(Counter(shapes).items())


def assert_firsts_are_kept(game):
    """Along one play, the first experiment of every shape must be among the candidates."""
    known = table_start(game, cobra.Options())
    everything, skipped = brute_force.experiments(game), 0
    for _ in range(3):
        batch, _, ids = known.candidates()
        kept = [batch[number] for number in ids.tolist()]
        firsts = {}
        for experiment in everything:
            firsts.setdefault(shape(experiment, known.secrets(100), game), experiment)
        assert set(firsts.values()) <= set(kept) <= set(everything), game.name
        assert kept == sorted(kept, key=game.order)
        skipped += len(everything) - len(kept)
        parts = known.split(kept[len(kept) // 2])
        known = max((part for _, part in parts), key=lambda part: part.count)
    return skipped


@pytest.mark.parametrize("way", ["as_if_large", "by_classes"])
def test_the_first_of_equivalent_experiments_is_kept(way, request):
    request.getfixturevalue(way)
    games = [nearly_symmetric(seed) for seed in range(40)]
    games += [random_game(seed, weights=seed % 4 == 0, costs=seed % 3 == 0) for seed in range(40)]
    assert sum(assert_firsts_are_kept(game) > 0 for game in games) > 25


def test_experiments_are_counted_without_being_listed(by_classes):
    for seed in range(90):
        game = random_game(seed)
        assert cobra.check(game).experiments == len(brute_force.experiments(game)), seed


def test_39_coins_never_list_their_weighings():
    game = cobra.load("counterfeit-coin", {"coins": 39})
    for spelling in (game, cobra.parse(cobra.expand(game))):
        root = table_start(spelling, cobra.Options())
        assert root.space.listed is None
        assert len(root.available()[1]) <= 20
        figures = cobra.analyze(spelling, ["max-models"]).results[0].figures
        assert (figures.worst, figures.total) == (4, 312)
    # The central trinomial coefficient: ways to put each coin left, right or aside, evenly.
    ways = sum(factorial(39) // factorial(m) ** 2 // factorial(39 - 2 * m) for m in range(20))
    assert cobra.check(game).experiments == ways
