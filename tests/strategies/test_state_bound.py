"""Counting that knows the state, against plain brute force."""

from math import comb
from random import Random

import numpy as np
import pytest

import cobra
from cobra.engine.start import table_start
from cobra.strategies.optimal import state_bound
from tests.strategies.test_optimal_agreement import OBJECTIVES, solved
from tests.support import brute_force
from tests.support.random_spellings import ships_text
from tests.support.random_texts import parsed


@pytest.mark.parametrize("steps", [state_bound.MOST_STEPS, 5000])
def test_optima_are_those_of_brute_force(steps, eager_search, monkeypatch):
    """With few steps, a record of the shots is left out of the state."""
    monkeypatch.setattr(state_bound, "MOST_STEPS", steps)
    raised = lenient = 0
    for seed in range(50):
        game, rng = parsed(ships_text(seed)), Random(seed)
        objective, task = rng.choice(OBJECTIVES), rng.choice([{}, {}, {"max_depth": 4}])
        expected = brute_force.optimum(game, objective, **task)
        assert solved(game, objective, without=["intervals"], **task) == expected, seed
        if expected:
            raised += cobra.solve(game, objective, **task).stats["state-counting"] > 0
            explored = state_bound._explored(table_start(game, cobra.Options()).engine, steps)
            lenient += explored is not None and len(explored[0]) < len(game.start)
    assert raised >= 10
    assert (lenient >= 3) == (steps == 5000)


def room_at_the_start(game):
    engine = table_start(game, cobra.Options()).engine
    _, states, moves = state_bound._explored(engine, state_bound.MOST_STEPS)
    return state_bound._table(len(states), moves, len(engine.secrets))[0]


def test_two_eggs_part_as_many_floors_as_the_binomials_say():
    room = room_at_the_start(cobra.load("egg-drop", {"floors": 100}))
    assert room[1:14].tolist() == [1 + d + comb(d, 2) for d in range(1, 14)]


def test_a_ship_of_two_sinks_on_the_second_hit():
    room = room_at_the_start(cobra.load("battleship", {"size": 5, "longest": 2}))
    assert np.array_equal(room[:10], [comb(d, 2) for d in range(10)])
