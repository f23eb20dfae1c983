"""Both optima must equal plain brute force, whatever the bounds, symmetries, threads and cache."""

from functools import cache
from random import Random

import pytest

import cobra
from cobra.verify.replay import replay
from tests.support import brute_force
from tests.support.random_games import nearly_symmetric, random_game

OBJECTIVES = ("average", "worst")


@cache
def game_of(seed):
    if seed % 4 == 3:
        return nearly_symmetric(seed)
    rules = seed % 11 == 2
    return random_game(seed, weights=seed % 5 == 1, costs=seed % 7 == 2 and not rules, rules=rules)


@cache
def optimum(seed, objective, **goal):
    return brute_force.optimum(game_of(seed), objective, **goal)


def solved(game, objective, memory=None, options=None, **goal):
    """The proved optimum, once its strategy has been replayed on the plain formulas."""
    try:
        solution = cobra.solve(game, objective, memory=memory, options=options, **goal)
    except cobra.UnsolvableError:
        return None
    assert solution.proved
    assert solution.lower_bound == solution.upper_bound
    if solution.figures is not None:
        assert replay(game, solution.strategy) == solution.figures
        assert len(solution.figures.histogram) - 1 <= goal.get("max_depth", 1000)
    return solution.upper_bound


def assert_optima(seeds, memory=None, **options):
    for seed in seeds:
        for objective in OBJECTIVES:
            found = solved(game_of(seed), objective, memory, cobra.Options(**options))
            assert found == optimum(seed, objective), (seed, objective)


@pytest.mark.parametrize("seeds", [range(30), pytest.param(range(30, 300), marks=pytest.mark.slow)])
def test_optima_in_every_configuration(seeds, eager_search):
    assert_optima(seeds, jobs=1)
    assert_optima(seeds, jobs=2, symmetry=False)
    assert_optima(seeds, jobs=2, memory=20_000)


def test_optima_with_the_usual_thresholds():
    assert_optima(range(30), jobs=1)
    assert_optima(range(30), jobs=1, memory=0)


@pytest.mark.parametrize("seeds", [range(16), pytest.param(range(16, 120), marks=pytest.mark.slow)])
def test_optima_with_weights_and_costs(seeds, eager_search):
    for seed in seeds:
        game = random_game(seed, weights=seed % 3 > 0, costs=True)
        for objective in OBJECTIVES:
            assert solved(game, objective) == brute_force.optimum(game, objective), seed


@pytest.mark.parametrize("peek_cost", [1, 2, 3, 5])
def test_cheap_and_dear_experiments(peek_cost):
    game = cobra.load("mastermind-peek", {"pegs": 2, "colors": 4, "peek_cost": peek_cost})
    for objective in OBJECTIVES:
        assert solved(game, objective) == brute_force.optimum(game, objective)


def test_optima_by_classes(by_classes):
    assert_optima(range(30), jobs=2)


@pytest.mark.parametrize("classes", [False, True])
def test_restricted_goals(classes, eager_search, request):
    if classes:
        request.getfixturevalue("by_classes")
    for seed in range(40):
        rng, game = Random(seed), game_of(seed)
        goal = {}
        if rng.random() < 0.5:
            goal["max_depth"] = rng.randint(0, 5)
        if rng.random() < 0.4:
            goal["consistent"] = True
        if rng.random() < 0.4 and brute_force.experiments(game):
            goal["first"] = rng.choice(brute_force.experiments(game))
        objective = rng.choice(OBJECTIVES)
        assert solved(game, objective, **goal) == optimum(seed, objective, **goal), (seed, goal)
