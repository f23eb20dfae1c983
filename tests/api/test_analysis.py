"""`analyze`, `check` and `solve` on games whose answers are published."""

import json
import re

import numpy as np
import pytest

import cobra
from cobra.cli.main import main
from cobra.verify.replay import replay
from tests.support import brute_force
from tests.support.random_games import possibly_ill_formed, random_game


@pytest.mark.parametrize(
    ("name", "parameters", "strategy", "ties", "total"),
    [
        # Knuth, Irving and Kooi; the rest are the thesis's tables.
        ("mastermind", {}, "knuth", "consistent", 5801),
        ("mastermind", {}, "irving", "consistent", 5696),
        ("mastermind", {}, "kooi", "consistent", 5668),
        ("mastermind", {}, "entropy", "consistent", 5722),
        ("mastermind", {}, "first-consistent", "first", 7471),
        ("mastermind", {}, "exp-models", "first", 5996),
        ("mastermind", {}, "exp-fixed", "first", 6779),
        ("mastermind", {"colors": 4}, "min-fixed", "consistent", 1166),
        ("mastermind", {"pegs": 5, "colors": 8}, "exp-models", "consistent", 180287),
        ("thesis/example-10", {}, "max-models", "consistent", 5801),
        ("bulls-and-cows", {}, "parts", "consistent", 26751),
        ("bulls-only", {}, "max-models", "consistent", 1318),
        ("counterfeit-coin", {"coins": 20}, "max-models", "consistent", 146),
    ],
)
def test_greedy_totals(name, parameters, strategy, ties, total):
    (result,) = cobra.analyze(cobra.load(name, parameters), [strategy], ties=ties).results
    assert (result.name, result.figures.total) == (strategy, total)


@pytest.mark.parametrize(
    ("name", "parameters", "goal", "optimum"),
    [
        # Koyama and Lai, and Ville.
        ("mastermind", {}, {}, 5625),
        ("mastermind", {}, {"max_depth": 5}, 5626),
        ("mastermind", {}, {"max_depth": 4}, None),
        ("mastermind", {}, {"consistent": True}, 5660),
        ("mastermind", {}, {"objective": "worst"}, 5),
        ("mastermind", {"pegs": 5, "colors": 5}, {}, 13496),
        # The original tool says 75.
        ("mastermind", {"pegs": 3, "colors": 3}, {}, 73),
        # Dyson's theorem.
        ("counterfeit-coin", {"coins": 13}, {"objective": "worst"}, 4),
        ("counterfeit-coin", {"coins": 13, "spare": 1}, {"objective": "worst"}, 3),
        ("counterfeit-coin", {"coins": 20}, {}, 142),
        # These meet the bound of lemma 14.
        ("lighter-coins", {"coins": 22, "fakes": 2}, {"objective": "worst"}, 5),
        ("group-testing", {"items": 15}, {"objective": "worst"}, 7),
        ("parallel-weighing", {}, {"objective": "worst"}, 2),
    ],
)
def test_optima(name, parameters, goal, optimum):
    solution = cobra.solve(cobra.load(name, parameters), **goal)
    assert (solution.proved, solution.upper_bound) == (True, optimum)


def test_the_default_table_has_the_optima_only_where_they_are_quick():
    quick = {r.name: r.figures for r in cobra.analyze(cobra.load("mastermind")).results}
    assert (quick["optimal-average"].total, quick["optimal-worst"].worst) == (5625, 5)
    slow = cobra.analyze(cobra.load("mastermind", {"colors": 8}))
    assert "optimal-average" not in [result.name for result in slow.results]


def test_every_strategy_is_a_tree_with_the_figures_given():
    game = cobra.load("mastermind", {"pegs": 3, "colors": 4})
    names = ["parts", "min-fixed", "random", "optimal-worst"]
    for result in cobra.analyze(game, names).results:
        assert replay(game, result.strategy) == result.figures


def test_a_score_of_ones_own():
    def second_largest(parts):
        return parts[:, 1] + 1000 * parts[:, 0]

    game = cobra.load("mastermind", {"colors": 4})
    own, knuth = cobra.analyze(game, [second_largest, lambda p: p.max(axis=1)]).results
    assert own.name == "second_largest"
    assert replay(game, own.strategy) == own.figures
    assert knuth.figures.total == 919
    with pytest.raises(cobra.InputError, match="one number for each row"):
        cobra.analyze(game, [np.sum])


@pytest.mark.parametrize("name", ["code777", "lighter-coins"])
def test_random_play_follows_its_seed_and_nothing_else(name):
    def total(seed, **options):
        played = cobra.analyze(game, ["random"], seed=seed, options=cobra.Options(**options))
        return played.results[0].figures

    game = cobra.load(name, {"cards": 2} if name == "code777" else {})
    assert total(1) == total(1, symmetry=False) == total(1, engine="sat")
    assert len({total(seed) for seed in range(6)}) > 1


@pytest.mark.parametrize("engine", ["table", "sat"])
def test_check_agrees_with_brute_force(engine):
    for seed in range(20):
        game = random_game(seed, rules=seed % 7 == 0)
        overview = cobra.check(game, cobra.Options(engine))
        worst = brute_force.optimum(game, "worst")
        assert overview.secrets == len(brute_force.secrets(game))
        assert overview.classes == brute_force.classes(game)
        assert overview.solvable == (worst is not None) or (
            game.has_rules and overview.solvable is None
        )
        assert worst is None or overview.lower_bound <= worst


def test_the_lower_bounds_of_an_analysis_hold():
    for seed in range(20):
        game = random_game(seed, weights=seed % 2 == 0)
        if (total := brute_force.optimum(game)) is not None:
            analysis = cobra.analyze(game, ["parts"])
            assert analysis.lower_bound_total <= total
            assert analysis.lower_bound <= brute_force.optimum(game, "worst")


@pytest.mark.parametrize("way", ["as_if_large", "by_classes"])
def test_ill_formed_games_are_found(way, request):
    request.getfixturevalue(way)
    faulty = 0
    for seed in range(40):
        game = possibly_ill_formed(seed)
        faults = brute_force.ill_formed(game)
        assert cobra.check(game).well_formed == (not faults), seed
        if faults:
            faulty += 1
            with pytest.raises(cobra.IllFormedError, match="not well-formed"):
                cobra.analyze(game, ["parts"])
    assert 5 < faulty < 40


def test_playing_on_after_an_outcome():
    game = cobra.load("mastermind")
    whole = cobra.solve(game, first="1123").upper_bound
    rests = [cobra.vary(game, after=[f"1123={o}"]) for o in cobra.solve(game).strategy.branches]
    assert whole == 1296 + sum(cobra.solve(rest).upper_bound for rest in rests)


def test_a_stuck_strategy_marks_its_row(capsys):
    asked = ["analyze", "egg-drop", "-p", "floors=10", "-s", "max-models", "-s", "optimal-worst"]
    assert main([*asked, "--json"]) == 0
    stuck, optimal = json.loads(capsys.readouterr().out)["strategies"]
    assert stuck["total"] is None and "a play cannot end" in stuck["finding"]
    assert optimal["worst"] == 4
    assert main(asked) == 0
    assert re.search(r"max-models +stuck\noptimal-worst +4", capsys.readouterr().out)


def test_every_kind_of_strategy_can_be_given_its_first_experiment():
    game = cobra.load("mastermind", {"pegs": 3, "colors": 3})
    names = ["parts", "random", "design-order", "consistent-entropy", "optimal-average"]
    results = cobra.analyze(game, names, first="111").results
    for result in results:
        assert str(result.strategy.experiment) == str(result.first) == "guess 1 1 1"
        assert replay(game, result.strategy) == result.figures
    assert results[-1].figures.total == brute_force.optimum(game, first=results[0].first)


def test_first_experiments_are_ranked_by_the_totals_after_them():
    game = cobra.load("mastermind", {"pegs": 2, "colors": 4})
    results = cobra.analyze(game, ["knuth"], rank_first=True).results
    totals = [result.figures.total for result in results]
    assert {str(result.first) for result in results} == {"guess 1 1", "guess 1 2"}
    every = cobra.analyze(game, ["knuth"], rank_first=True, options=cobra.Options(symmetry=False))
    assert len({result.first for result in every.results}) == 16
    assert totals == sorted(totals) and totals[0] < totals[-1]
    for result in every.results[::5]:
        rests = [cobra.vary(game, after=f"{result.first}={o}") for o in result.strategy.branches]
        after = sum(brute_force.greedy(rest, "max-models").total for rest in rests)
        assert result.figures.total == 16 + after


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--top 3", "add --rank-first"),
        ("--rank-first --tree", "add --top"),
        ("--first 1122 --sample 5", "--first is not supported with --sample"),
        ("--first 1122 --lies 1 --design 1122", "do not allow for lies"),
    ],
)
def test_what_a_first_experiment_cannot_go_with(arguments, cause, capsys):
    assert main(["analyze", "mastermind", *arguments.split()]) == 2
    assert cause in capsys.readouterr().err
