"""Rollouts, and the bounds that suit the same games: those with uneven weights and costs."""

from itertools import product
from random import Random

import pytest

import cobra
from cobra.verify.replay import replay
from tests.strategies.test_optimal_agreement import OBJECTIVES, solved
from tests.support import brute_force
from tests.support.random_features import featured_game
from tests.support.random_texts import parsed

ONE = cobra.Options(jobs=1)


def faults(seed, count, tests):
    """Each test fails for a few faults. Rates and costs are far apart."""
    rng = Random(seed)
    pairs = product(range(tests), range(count))
    cells = [int(t == x or (t > x and rng.random() < 0.3)) for t, x in pairs]
    return parsed(f"""
        SECRET x : 1..{count}
        WEIGHT ({[rng.choice((1, 3, 20, 200)) for _ in range(count)]}[x]) true
        EXPERIMENT test(t : 0..{tests - 1})
          OBSERVE {cells}[{count} * t + x]
          COST {[rng.choice((1, 2, 5, 30)) for _ in range(tests)]}[1 + t]""")


@pytest.mark.parametrize("cells", [0, 2**16])
def test_a_rollout_lies_between_greedy_play_and_the_optimum(cells, tune):
    tune(rollout_cells=cells)
    gains = 0
    for game in [*map(featured_game, range(10)), *(faults(seed, 9, 9) for seed in range(6))]:
        best = brute_force.optimum(game, "average")
        if best is None:
            continue
        plain, better = cobra.analyze(game, ["ent-models", "rollout"], options=ONE).results
        if plain.figures is not None:
            assert replay(game, better.strategy) == better.figures
            assert best <= better.figures.total <= plain.figures.total
            gains += better.figures.total < plain.figures.total
    assert gains > 1


@pytest.mark.slow
def test_a_rollout_beats_the_best_nested_pooling():
    """By Sobel and Groll's recurrence, nested pools take 3.5941 tests for twelve samples."""
    game = cobra.load("pooled-testing", {"samples": 12, "prevalence": 0.05})
    (result,) = cobra.analyze(game, ["rollout"], options=ONE).results
    assert result.figures.average < 3.5941


def test_a_search_that_loses_patience_turns_to_rollouts(tune):
    tune(search_patience=1)
    games = [faults(seed, 9, 9) for seed in range(6)]
    solutions = [cobra.solve(game, options=ONE, without=["intervals"]) for game in games]
    assert [own.upper_bound for own in solutions] == [
        brute_force.optimum(game, "average") for game in games
    ]
    assert any(own.stats["rollouts"] for own in solutions)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_prices_change_no_optimum(objective):
    for game in (faults(seed, 9, 10) for seed in range(6)):
        assert solved(game, objective, options=ONE) == brute_force.optimum(game, objective)


def test_prices_settle_a_fault_matrix_in_far_fewer_positions():
    game = faults(0, 16, 18)
    priced, plain = (cobra.solve(game, options=ONE, without=own) for own in ([], ["prices"]))
    assert priced.proved and priced.upper_bound == plain.upper_bound
    assert 3 * priced.stats["positions"] < plain.stats["positions"]


def test_a_play_goes_on_until_every_secret_is_shed():
    """By Turán's theorem, 20 pairs among ten are the fewest that meet every three."""
    game = parsed("""
        SECRET ok : set of 1..10
        CONSTRAINT size(ok) == 3
        GOAL true
        EXPERIMENT try(i, j : 1..10)
          REQUIRE i < j
          OBSERVE i in ok and j in ok
          FINAL i in ok and j in ok""")
    solution = cobra.solve(game, "worst", options=ONE)
    assert (solution.proved, solution.upper_bound) == (True, 20)
    assert solution.stats["positions"] < 20_000
