"""The search against brute force, and against known lengths."""

from dataclasses import replace
from itertools import combinations
from random import Random

import pytest

import cobra
from cobra.strategies.design import local, pool, proof, search
from cobra.verify.design import identified
from tests.support import brute_force, designs
from tests.support.random_games import random_game

ONE_THREAD = cobra.Options(jobs=1)


@pytest.fixture
def by_proof_alone(monkeypatch):
    """No bound and no local search, and pieces so small that every level is cut up."""
    monkeypatch.setattr(search, "counting_bound", lambda engine, suspects: 0)
    monkeypatch.setattr(search._DesignSearch, "_annealer", lambda self: None)
    monkeypatch.setattr(local.RandomWalk, "improve", lambda *_: None)
    greedy = local.RandomWalk.greedy
    monkeypatch.setattr(local.RandomWalk, "greedy", lambda self: 2 * greedy(self))
    monkeypatch.setattr(proof, "TOP_WORK", 0)
    monkeypatch.setattr(proof, "PIECE_WORK", 30_000)


def assert_cheapest(game, options=ONE_THREAD):
    cost = designs.cheapest(game)
    if cost is None:
        with pytest.raises(cobra.UnsolvableError):
            cobra.design(game, options=options)
        return
    found = cobra.design(game, options=options)
    assert (found.proved, found.cost, found.lower_bound) == (True, cost, cost), game.name
    assert not designs.confused(game, found.experiments)
    assert identified(game, found.experiments) == len(designs.spare_lies(game))


def small_games(seeds, most, **options):
    games = (random_game(seed, **options) for seed in seeds)
    return [game for game in games if len(brute_force.secrets(game)) <= most]


def lying_games(seeds):
    """With one lie, or two for very few secrets; every other game after one answer."""
    for place, game in enumerate(small_games(seeds, 5, costs=seeds.start % 2)):
        game, rng = replace(game, lies=1 + (len(brute_force.secrets(game)) < 4)), Random(place)
        for _ in range(rng.choice((0, 0, 1, 2))):
            played = rng.choice(brute_force.experiments(game))
            game = game.after(played, played.reading(rng.choice(list(designs.spare_lies(game)))))
        yield game


@pytest.mark.parametrize("costs", [False, True])
def test_proved_cost_is_that_of_brute_force(costs):
    for game in small_games(range(60), 12, costs=costs, weights=True):
        assert_cheapest(game)


@pytest.mark.parametrize("costs", [False, True])
def test_exhaustive_search_alone(by_proof_alone, costs):
    for game in small_games(range(60, 120), 12, costs=costs):
        assert_cheapest(game)


@pytest.mark.parametrize("costs", [False, True])
def test_the_cover_of_pairs_alone(by_proof_alone, costs, tune, monkeypatch):
    tune(covering_round=0)
    monkeypatch.setattr(search._DesignSearch, "_prove", lambda *_: 0)
    for game in small_games(range(60, 100), 12, costs=costs):
        assert_cheapest(game)


def test_experiments_by_classes(by_classes):
    for game in small_games(range(120, 170), 12):
        assert_cheapest(game)


def test_lies():
    for game in lying_games(range(100)):
        assert_cheapest(game)


def test_lies_by_exhaustive_search_alone(by_proof_alone):
    for game in lying_games(range(101, 200)):
        assert_cheapest(game)


@pytest.mark.slow
@pytest.mark.parametrize("costs", [False, True])
def test_many_more_games(by_proof_alone, costs):
    for game in small_games(range(1000, 1600), 16, costs=costs):
        assert_cheapest(game)


@pytest.mark.parametrize("classes", [False, True])
def test_sampled_experiments_bracket_the_optimum(monkeypatch, request, classes):
    if classes:
        request.getfixturevalue("by_classes")
    monkeypatch.setattr(pool, "MOST_CELLS", 0)
    monkeypatch.setattr(search, "FULL_WORK", 2**22)
    monkeypatch.setattr(search, "OPENING_WORK", 0)
    for game in small_games(range(200, 240), 12, costs=True):
        cost = designs.cheapest(game)
        if cost is None:
            with pytest.raises(cobra.UnsolvableError):
                cobra.design(game)
            continue
        found = cobra.design(game, options=ONE_THREAD)
        assert found.lower_bound <= cost <= found.cost
        assert all(experiment.allowed for experiment in found.experiments)
        assert not designs.confused(game, found.experiments)


def test_rules():
    verdicts = set()
    for game in small_games(range(40), 5, rules=True, costs=True):
        cost = designs.cheapest_legal(game)
        verdicts.add(cost is None)
        if cost is None:
            with pytest.raises(cobra.GameError):
                cobra.design(game)
            continue
        found = cobra.design(game, options=ONE_THREAD)
        assert (found.proved, found.cost) == (True, cost), game.name
        assert designs.is_legal(game, found.experiments)
        assert identified(game, found.experiments) == found.secrets
    assert verdicts == {False, True}


@pytest.mark.parametrize(
    ("name", "parameters", "length"),
    [
        # OEIS A303735 and A361928, and O'Geran's table 1.
        ("bulls-only", {"pegs": 7, "colors": 2}, 6),
        ("group-testing", {}, 6),
        ("bulls-and-cows", {"pegs": 3, "digits": 6}, 4),
    ],
)
def test_symmetry_changes_no_proof(by_proof_alone, monkeypatch, name, parameters, length):
    monkeypatch.setattr(proof, "PIECE_WORK", 2**22)
    game = cobra.load(name, parameters)
    for symmetry in (True, False):
        found = cobra.design(game, options=cobra.Options(symmetry=symmetry))
        assert (found.length, found.proved) == (length, True)


@pytest.mark.slow
def test_a_refutation_under_symmetry_by_trying_every_list():
    game = cobra.load("bulls-and-cows", {"digits": 5})
    found = cobra.design(game)
    assert (found.length, found.proved) == (5, True)
    # Renaming the digits makes any guess the first.
    first, *others = brute_force._table(game).readings
    for rows in combinations(others, 3):
        assert len(set(zip(first, *rows, strict=True))) < 120


@pytest.mark.parametrize(
    ("name", "parameters", "length"),
    [
        # Dyson: w weighings serve for (3^w - 3) / 2 coins, and for one more with a spare coin.
        ("counterfeit-coin", {"coins": 12}, 3),
        ("counterfeit-coin", {"coins": 13}, 4),
        ("counterfeit-coin", {"coins": 39}, 4),
        ("counterfeit-coin", {"coins": 40}, 5),
        ("counterfeit-coin", {"coins": 40, "spare": 1}, 4),
        ("counterfeit-coin", {"coins": 120}, 5),
        ("thesis/example-8", {}, 3),
        ("multi-arm-balance", {}, 2),
        ("parallel-weighing", {}, 2),
        # The Hamming code.
        ("ulam", {"n": 16, "lies": 1}, 7),
    ],
)
def test_experiments_that_are_not_listed(name, parameters, length):
    game = cobra.load(name, parameters)
    found = cobra.design(game, options=ONE_THREAD)
    assert (found.length, found.proved) == (length, True)
    assert identified(game, found.experiments) == found.secrets


def test_a_core_layer_file_with_too_many_weighings():
    game = cobra.parse(cobra.expand(cobra.load("counterfeit-coin", {"coins": 21})))
    found = cobra.design(game)
    assert (found.length, found.proved, identified(game, found.experiments)) == (4, True, 42)


def test_only_the_seed_changes_the_design():
    game = cobra.load("bulls-and-cows", {"pegs": 3, "digits": 8})
    one, other, reseeded = (
        cobra.design(game, seed=seed, options=cobra.Options(jobs=jobs)).experiments
        for seed, jobs in ((0, 1), (0, 3), (-1, 1))
    )
    assert one == other != reseeded


def test_a_time_limit_gives_the_best_so_far():
    game = cobra.load("bulls-and-cows", {"digits": 7})
    found = cobra.design(game, time_limit=0)
    assert not found.proved
    assert found.experiments is None or found.lower_bound < len(found.experiments)


def test_ctrl_c_gives_the_best_so_far():
    def interrupt(task, done, total):
        if task.startswith("design:") and "none yet" not in task:
            raise KeyboardInterrupt

    game = cobra.load("bulls-and-cows", {"digits": 8})
    found = cobra.design(game, options=cobra.Options(progress=interrupt))
    assert (found.interrupted, found.proved) == (True, False)
    assert identified(game, found.experiments) == 1680
