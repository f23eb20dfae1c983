"""Exact search where answers or ends are uncertain."""

import json
from collections import Counter
from fractions import Fraction

import pytest

import cobra
from cobra.model.objective import AVERAGE
from cobra.strategies.optimal.driver import optimise
from cobra.strategies.task import Limits, Task
from tests import uncertain_campaign

TWO_WAYS = "SECRET x : 1..3\nEXPERIMENT ask(g : 1..3)\n  {}\n  OBSERVE (x == g) != flip\n"


def test_random_games_equal_brute_force_and_their_strategies_verify(tmp_path):
    tally = Counter()
    # In the last, a liar meets a FINAL that reads the state.
    for seed in [*range(40), 683]:
        uncertain_campaign.trial(seed, tmp_path, tally)
    assert tally["beliefs"] > tally["without a strategy"] > 0 < tally["proofs"]


@pytest.mark.parametrize(
    ("name", "parameters", "worst"),
    [("knights-and-spies", {}, 6), ("rabbit", {"holes": 9}, 14), ("half-lie", {"n": 4}, 4)],
)
def test_the_worst_case_against_a_codemaker_who_chooses(name, parameters, worst):
    solution = cobra.solve(cobra.load(name, parameters))
    assert (solution.proved, solution.figures.worst) == (True, worst)


def test_lies_work_with_a_goal():
    game = cobra.vary(cobra.load("selection", {"n": 4, "rank": 4}), lies=1)
    assert cobra.solve(game).upper_bound == 7


def test_the_best_chance_is_exact():
    # Four ends can name four numbers, each after two right answers.
    solution = cobra.solve(cobra.load("noisy-search"), "success", max_depth=2)
    assert solution.figures.success == solution.lower_bound == Fraction(4, 8) * Fraction(81, 100)


def test_a_play_that_runs_out_of_guesses_has_failed():
    # One guess wins at once, and each of its 13 other outcomes leaves one more try.
    solution = cobra.solve(cobra.load("mastermind"), "success", max_depth=2)
    assert solution.figures.success == Fraction(14, 1296)


def test_endless_plays_give_bounds_and_no_proof():
    solution = cobra.solve(cobra.load("flaky-bisect", {"commits": 9}), penalty=40, time_limit=0.3)
    assert not solution.proved
    assert 0 < solution.lower_bound < solution.upper_bound


def test_a_robber_who_can_always_escape_leaves_no_strategy():
    game = cobra.parse("""
        SECRET room : 0..4
        GOAL true
        EXPERIMENT look(here : 0..4)
          CHOICE step : [-1, 1]
          OBSERVE room == here
          FINAL room == here
          NEXT room = (room + step) % 5""")
    solution = cobra.solve(game)
    assert solution.proved and solution.figures is None


@pytest.mark.parametrize(
    ("clause", "cause"),
    [
        ("CHOICE flip : bool WHERE x == 1 and flip", "CHOICE has no value"),
        ("CHANCE flip = 5", "from 0 to 1"),
        ("CHANCE flip = 0.4 * x", "outside 0 to 1"),
        ("CHANCE flip : bool BY x - 1", "the weight 0"),
        ("NEXT x = x + 1 CHOICE flip : bool", "out of its domain"),
    ],
)
def test_a_fault_of_a_draw_names_its_line(clause, cause):
    with pytest.raises(cobra.InputError, match=cause) as raised:
        cobra.check(cobra.parse(TWO_WAYS.format(clause)))
    assert raised.value.place.line == 3


def test_the_new_words_stay_free_as_names():
    game = cobra.parse(
        "SECRET choice, chance : 1..2 EXPERIMENT by(where : 1..2) OBSERVE choice, chance"
    )
    assert cobra.solve(game).upper_bound == 4


def test_overlapping_outcomes_point_to_choice():
    game = cobra.parse("SECRET x : 1..3 EXPERIMENT ask OUTCOME 'low' x < 3 OUTCOME 'high' x > 1")
    assert "CHOICE" in cobra.check(game).finding


@pytest.mark.parametrize(
    "asked", [{"objective": "average"}, {"objective": "success"}, {"penalty": 3}]
)
def test_a_choice_has_no_odds(asked):
    with pytest.raises(cobra.InputError, match="no odds"):
        cobra.solve(cobra.load("rabbit"), **asked)


def test_a_proof_is_refused_by_name(tmp_path):
    solution = cobra.solve(cobra.load("noisy-search"), "success", max_depth=1)
    with pytest.raises(cobra.InputError, match="CHANCE"):
        cobra.prove(solution, tmp_path / "proof.json")


def test_a_saved_strategy_is_held_to_its_figures(tmp_path):
    game, path = cobra.load("noisy-search"), tmp_path / "saved.json"
    cobra.solve(game, "success", max_depth=3).save(path)
    assert cobra.verify_file(game, path).figures["success"] == pytest.approx(0.729)
    assert not cobra.verify_file(cobra.load("noisy-search", {"error": 0.2}), path).valid
    saved = json.loads(path.read_text())
    saved["figures"]["success"] = 0.73
    path.write_text(json.dumps(saved))
    assert not cobra.verify_file(game, path).valid


def test_interchangeable_values_make_a_game_of_all_subsets_small():
    game = cobra.load("half-lie", {"n": 7})
    plain, reduced = (cobra.solve(game, options=cobra.Options(symmetry=s)) for s in (False, True))
    assert plain.upper_bound == reduced.upper_bound
    assert reduced.stats["positions"] * 3 < plain.stats["positions"]


def test_greedy_play_prepares_an_answer_that_comes_late():
    game = cobra.parse("""
        SECRET x : 1..13
        STATE pending : 0..13 = 0
        EXPERIMENT ask(g : 0..13) OBSERVE x <= pending NEXT pending = g""")
    greedy, best = cobra.analyze(game, ["max-models", "optimal-worst"]).results
    # By Fibonacci's recurrence, 13 numbers take 6 questions.
    assert best.figures.worst == 6 and greedy.figures.worst <= 8


def test_a_search_that_ends_only_with_probability_1_is_not_said_to_be_impossible(tune):
    """Looking in turn is best: on average 3 looks for one secret and 4 for the other."""
    game = cobra.parse(
        "SECRET box : 1..2 GOAL true EXPERIMENT look(b : 1..2) "
        "CHANCE seen = if b == box then 0.5 else 0 OBSERVE seen FINAL seen"
    )
    tune(search_patience=1000)
    solution = optimise(game, Task(AVERAGE), Limits(work=10**7), cobra.Options())
    assert not solution.proved and 6.99 < solution.lower_bound <= 7
    assert "probability 1" in dict(solution.facts)["plays"]
    assert cobra.solve(game, "worst").proved
