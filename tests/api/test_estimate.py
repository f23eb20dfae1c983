import json
from dataclasses import replace

import numpy as np
import pytest

import cobra
from cobra.cli.main import main
from cobra.engine.start import listed_secrets, start
from cobra.errors import InputError, LimitError, UnsolvableError
from cobra.strategies.greedy import by_ranking
from cobra.strategies.sampling import plays
from cobra.strategies.sampling.interval import interval, student
from cobra.strategies.scores import RANKINGS
from tests.support import brute_force
from tests.support.random_games import random_game

SMALL = {"pegs": 3, "colors": 4}
LARGE = {"pegs": 7, "colors": 9}


def test_following_every_secret_gives_the_total_of_brute_force():
    for seed in range(56):
        game = random_game(seed, weights=seed % 2, costs=seed % 3 == 0, rules=seed % 5 == 0)
        name = list(RANKINGS)[seed // 8]
        expected, secrets = brute_force.greedy(game, name), listed_secrets(game)

        def move(known, name=name):
            return plays.by_choice(by_ranking(RANKINGS[name]), known)

        root = start(game, cobra.Options(jobs=1))
        if expected is None:
            with pytest.raises(UnsolvableError):
                plays.follow(secrets, root, move, lambda done: None)
            continue
        steps, costs = plays.follow(secrets, root, move, lambda done: None)
        assert (costs * (1 if secrets.weights is None else secrets.weights)).sum() == expected.total
        assert tuple(np.bincount(steps)) == expected.histogram


def test_intervals_cover_the_true_average_at_about_the_stated_rate():
    game = cobra.parse(
        "SECRET x : 1..24 WEIGHT 6 (x <= 5) EXPERIMENT ask(k : 1..8) OBSERVE x > 3 * k "
        "EXPERIMENT name(k : 1..24) COST 2 OBSERVE x == k"
    )
    truth = float(cobra.analyze(game, "knuth").results[0].figures.average)
    options = cobra.Options(jobs=1)
    found = [cobra.estimate(game, 60, "knuth", seed=s, options=options) for s in range(200)]
    covered = sum(low <= truth <= high for low, high in (e.results[0].interval for e in found))
    assert 180 <= covered <= 198


def test_students_percentiles_and_the_rule_of_three():
    # From the usual table.
    assert [student(n) for n in (6, 10, 30)] == pytest.approx([2.447, 2.228, 2.042], abs=3e-3)
    assert interval(np.full(30, 4), 2) == pytest.approx((3.8, 4.2))
    assert interval(np.array([4]), 1) is None


@pytest.mark.parametrize("name", ["parts", "random", "optimal-average"])
def test_a_large_sample_comes_close_to_the_analysis(name):
    game = cobra.load("mastermind", SMALL)
    (result,) = cobra.estimate(game, 20_000, name, seed=2).results
    figures = cobra.analyze(game, name, seed=2).results[0].figures
    assert result.average == pytest.approx(float(figures.average), abs=0.03)
    assert (result.worst_seen, result.sampled_moves) == (figures.worst, False)


def test_the_engines_give_the_same_estimate():
    game = cobra.load("mastermind", {"pegs": 2, "colors": 3})
    by_sat = cobra.estimate(game, 20, "knuth", options=cobra.Options("sat"))
    assert by_sat == cobra.estimate(game, 20, "knuth")


def test_a_large_game_is_played_by_samples():
    estimate = cobra.estimate(cobra.load("mastermind", LARGE), 4, ["knuth", "random"], seed=-1)
    assert estimate.secrets == 9**7
    for result in estimate.results:
        assert result.sampled_moves
        assert sum(result.histogram) == 4
        assert 5 <= result.average <= 12


def test_what_cannot_be_estimated():
    small, large = cobra.load("mastermind", SMALL), cobra.load("mastermind", LARGE)
    with pytest.raises(LimitError, match="These work from samples"):
        cobra.estimate(large, 1000, ["knuth", "optimal-average"])
    for game, sample, words in [
        (small, 0, "at least one"),
        (small, 10**9, "limit"),
        (replace(small, lies=1), 5, "lies"),
    ]:
        with pytest.raises(InputError, match=words):
            cobra.estimate(game, sample)


def test_the_command_says_that_it_estimates(capsys):
    words = ["analyze", "mastermind", "-p", "pegs=7", "-p", "colors=9", "--sample", "2"]
    assert main(words) == 0
    text = capsys.readouterr().out
    assert "This is an estimate, from 2 secrets" in text
    assert "ent-models*" in text
    assert main([*words, "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    (result,) = document["strategies"]
    assert (document["estimate"], document["secrets"], document["sample"]) == (True, 9**7, 2)
    assert result["interval"][0] < result["average"] < result["interval"][1]
    assert f"{result['average']:.3f}" in text
    assert not {"worst", "total"} & set(result)
