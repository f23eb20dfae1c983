"""Lies together with the other ways to set up a game: answers, weights, goals and deadlines."""

from random import Random

import pytest

import cobra
from cobra.model.objective import WORST
from cobra.strategies.optimal.job import Job
from cobra.strategies.play.opening import first_situation
from tests.support import brute_force
from tests.support.searches import position_of

NUMBER = (
    "SECRET x : 1..{} WEIGHT 1000 x == {} EXPERIMENT ask(s : set of 1..{}) OBSERVE x in s LIES 1"
)


def mastermind(**setting):
    return cobra.vary(cobra.load("mastermind", {"pegs": 2, "colors": 3}), **setting)


def position(game, engine="auto"):
    return first_situation(game, None, 0, cobra.Options(engine))


def test_answers_given_under_lies_stay_when_the_lies_go():
    game = cobra.vary(mastermind(lies=1, after=["11=0,0"]), lies=0)
    assert game == mastermind(after=["11=0,0"])
    assert cobra.solve(game).upper_bound == brute_force.optimum(game) == 8


def test_answers_count_against_a_new_number_of_lies():
    game = cobra.vary(mastermind(lies=1, after=["11=0,0"]), lies=2)
    assert game == mastermind(lies=2, after=["11=0,0"])


@pytest.mark.parametrize("command", [cobra.solve, cobra.analyze, cobra.check])
def test_lies_refuse_inseparable_ends_by_name(command):
    with pytest.raises(cobra.InputError, match="--until inseparable is not supported"):
        command(cobra.vary(cobra.load("black-box"), until="inseparable", lies=1))


def test_weights_break_ties_in_advice():
    """Each question about one number is as good in the worst case."""
    for likely in (1, 2, 3, 4):
        text = f"SECRET x : 1..4 WEIGHT 9 x == {likely} EXPERIMENT ask(g : 1..4) OBSERVE x == g"
        start = position(cobra.parse(text + " LIES 1"))
        assert str(start.ranked(3)[0]) == f"ask {likely}"
        assert start.names(1) == [f"x = {likely}"]


@pytest.mark.parametrize(("size", "engine"), [(6, "table"), (6, "auto"), (200, "auto")])
def test_a_liar_draws_the_secret_by_weight(size, engine):
    start, random = position(cobra.parse(NUMBER.format(size, 5, size)), engine), Random(0)
    assert [start.draw(random) for _ in range(30)].count((4,)) > 20


def test_a_game_that_is_over_needs_no_first_experiment(tmp_path):
    game = mastermind(lies=1, after=["11=2,0", "11=2,0"])
    solution = cobra.solve(game, first="12")
    solution.save(tmp_path / "out.json")
    assert solution.upper_bound == 0
    assert cobra.verify_file(game, tmp_path / "out.json").valid


@pytest.mark.parametrize("engine", ["table", "auto"])
def test_the_time_limit_stops_a_search_with_its_bound(engine, monkeypatch):
    game, options = cobra.vary(cobra.parse(NUMBER.format(8, 5, 8)), lies=3), cobra.Options(engine)
    monkeypatch.setattr(Job, "is_stopped", True)
    solution = cobra.solve(game, options=options)
    assert not solution.proved
    assert solution.lower_bound == position_of(game, options).lower_bound(WORST)
    assert ("stopped by", "the time limit") in solution.notes()
