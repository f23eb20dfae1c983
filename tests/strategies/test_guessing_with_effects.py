"""A state or varying costs leave a game the bounds that it would have without them."""

from random import Random

import pytest

import cobra
from cobra.engine.table.engine import TableEngine
from tests.strategies.test_optimal_agreement import OBJECTIVES, solved
from tests.support import brute_force
from tests.support.random_spellings import TURNS, guess_text
from tests.support.random_texts import parsed

COUNTED = """SECRET code[3] : 1..5 STATE left : 0..{most} = {most}
EXPERIMENT guess(g[3] : 1..5) REQUIRE left > 0 NEXT left = left - 1
  LET black = count(code[i] == g[i] for i in 1..3)
  OBSERVE black, sum(min(count(x == c for x in code), count(x == c for x in g)) for c in 1..5)
  FINAL black == 3"""


@pytest.mark.parametrize("without", [[], ["state-counting"]])
def test_optima_are_those_of_brute_force(without, eager_search):
    settled = 0
    for seed in range(8 * len(TURNS)):
        game, rng = parsed(guess_text(seed)), Random(seed)
        objective = rng.choice(OBJECTIVES)
        task = rng.choice([{}, {}, {}, {"max_depth": 3}, {"consistent": True}])
        expected = brute_force.optimum(game, objective, **task)
        assert solved(game, objective, without=["intervals", *without], **task) == expected, seed
        if expected:
            settled += cobra.solve(game, objective, **task).stats["own-guesses"] > 0
    assert settled >= 20


@pytest.mark.parametrize("most", [4, 5, 9])
def test_a_count_of_the_turns_is_a_limit_on_depth(most):
    counted = cobra.solve(parsed(COUNTED.format(most=most)), options=cobra.Options(jobs=1))
    limited = cobra.solve(cobra.load("mastermind", {"pegs": 3, "colors": 5}), max_depth=most)
    assert counted.proved and counted.upper_bound == limited.upper_bound
    assert counted.stats["positions"] < 500


def greedy_figures(game, name):
    try:
        return cobra.analyze(game, [name]).results[0].figures
    except cobra.UnsolvableError:
        return None


@pytest.mark.parametrize("name", ["max-models", "exp-models", "ent-models", "parts", "min-fixed"])
def test_greedy_play_by_labels_is_that_by_the_referee(name, monkeypatch):
    games = [parsed(guess_text(seed)) for seed in range(6 * len(TURNS))]
    games = [game for game in games if all(kind.charge is None for kind in game.types)]
    by_labels = [greedy_figures(game, name) for game in games]
    monkeypatch.setattr(TableEngine, "goes_by_labels", False)
    assert [greedy_figures(game, name) for game in games] == by_labels
    assert sum(figures is not None for figures in by_labels) >= 15
