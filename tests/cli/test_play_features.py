"""Goals, state and costs in `play`, `explain` and estimates, against the game's plain meaning."""

from fractions import Fraction
from random import Random
from unittest import mock

import numpy as np
import pytest

import cobra
from cobra.explanation import espresso
from cobra.explanation.knowledge import explain
from cobra.language.notation import parse_evaluated
from tests.support import brute_force
from tests.support.playing import play
from tests.support.random_features import featured_game

ONE_THREAD = cobra.Options(jobs=1)


def followed(game, moves):
    """The history, and the secrets, state and cost that it leaves."""
    history, secrets, state, cost = [], brute_force.secrets(game), game.start, 0
    by_name = {str(experiment): experiment for experiment in brute_force.experiments(game)}
    for move in moves:
        experiment = by_name[move["experiment"]]
        assert game.allows(experiment, state)
        name = experiment.type.outcome_name
        secrets = [s for s in secrets if name(experiment.reading(s, state)) == move["outcome"]]
        assert move["remaining"] == len(secrets)
        history.append((experiment, experiment.reading(secrets[0], state)))
        paid, state = game.step(state, *history[-1])
        cost += Fraction(paid, game.cost_scale)
    return history, secrets, state, cost


@pytest.mark.parametrize("seed", range(40))
def test_plays_of_random_games(seed):
    game = featured_game(seed)
    codemaker = ("random", "most-models", "fewest-fixed")[seed % 3]
    strategy = "-s optimal-worst" * (seed % 4 == 0)
    with mock.patch("cobra.cli.options.open_game", return_value=game):
        played = play(f"random --codemaker {codemaker} {strategy} --seed {seed} -j 1 --json")
    history, secrets, state, cost = followed(game, played.events("move"))
    answer = game.goal and game.goal.answer(secrets)
    found = explain(game, history, ONE_THREAD)
    assert (found.remaining, found.cost) == (len(secrets), cost)
    assert (found.answer is None, found.state or "") == (answer is None, game.describe_state(state))
    if played.end["result"] != "solved":
        assert game.has_rules or brute_force.optimum(game, "worst") is None
        return
    assert (played.end["cost"], played.end["answer"]) == (float(cost), answer)
    assert not game.must_finish or history[-1][0].type.is_final(history[-1][1])
    if answer is None and len(secrets) > 1:
        assert game.until_inseparable
        for experiment in brute_force.experiments(game):
            assert len({experiment.reading(secret, state) for secret in secrets}) == 1


def test_the_default_advice_keeps_an_egg():
    played = play("egg-drop -p floors=20 --codemaker most-models --json")
    assert (played.status, played.end["result"]) == (0, "solved")


def test_a_plan_goes_on_among_secrets_of_weight_0(tmp_path):
    text = "SECRET x : 1..8 WEIGHT 0 x > 4 EXPERIMENT t(k : 1..8) OBSERVE x <= k"
    (tmp_path / "g.cbg").write_text(text)
    played = play(f"{tmp_path}/g.cbg -s optimal-average --after 4=no --secret 8 --json")
    assert (played.end["result"], played.end["moves"]) == ("solved", 3)


def test_a_codebreaker_with_no_egg_left_is_told_so():
    played = play("egg-drop --as codebreaker --secret 3 --json", "50\nundo\n60\n30\n")
    assert [move["state"] for move in played.events("move")] == ["left = 1", "left = 1", "left = 0"]
    assert (played.status, played.end["result"]) == (1, "unsolvable")


def test_a_correction_takes_back_the_moves_that_the_state_then_forbids():
    moves = "--after 8=no --after 16=yes --after 9=no"
    played = play(f"egg-drop -p floors=20 {moves} -s max-models --json", "fix 1 yes\n")
    assert played.events("undo") == [{"event": "undo", "move": 3}]
    assert played.end["moves"] == 2


def test_a_final_outcome_is_read_again_after_a_correction(tmp_path):
    (tmp_path / "words.txt").write_text("ab\nba\nca\n")
    moves = "--after ab=yyyb --after ba=ggbg"
    played = play(f"dordle -p answers={tmp_path}/words.txt {moves} --json", "ca bggg\n")
    assert played.end["result"] == "solved"
    moves = "--after ab=yygg --after ba=bgyy"
    played = play(f"dordle -p answers={tmp_path}/words.txt {moves} --json", "fix 2 ggyy\n")
    assert played.end["result"] == "solved"


def test_explain_finds_the_answer_without_a_list():
    rules = "SECRET bad : set of 1..40\nGOAL {}\nEXPERIMENT test(i : 1..40)\n  OBSERVE i in bad"
    for goal, answer in [("i in 1..40 : i in bad", "i = 7"), ("size(bad) > 0", "yes")]:
        game = cobra.parse(rules.format(goal))
        history = [parse_evaluated(game, text) for text in ("3=no", "7=yes")]
        assert explain(game, history[:1], ONE_THREAD).answer is None
        assert explain(game, history, ONE_THREAD).answer.endswith(answer)


@pytest.mark.parametrize("cubes", [[], [{}]])
def test_a_wrong_cover_from_espresso_gives_no_formula(cubes):
    with mock.patch.object(espresso, "_espresso", return_value=cubes):
        assert espresso.cover(np.array([[0, 1, 2]]), np.array([True, False, True])) is None


@pytest.mark.parametrize("seed", range(12))
def test_estimates_agree_with_the_analysis(seed):
    game = featured_game(
        seed, *Random(seed).choice([("values", "decimals"), ("charges", "memory")])
    )
    try:
        figures = cobra.analyze(game, ["max-models"], options=ONE_THREAD).results[0].figures
    except cobra.UnsolvableError:
        return
    (result,) = cobra.estimate(game, 4000, ["max-models"], options=ONE_THREAD).results
    low, high = result.interval
    assert abs(result.average - figures.average) <= high - low
    assert result.worst_seen <= figures.worst


def test_sampled_play_draws_by_decimal_weights():
    played = play(
        "pooled-testing -p samples=30 -p prevalence=0.02 --as codebreaker --seed 1 --json"
    )
    assert played.end["secret"].count(",") < 4


def test_sampled_play_refuses_an_end_on_inseparable_secrets_by_name():
    played = play("mastermind -p pegs=10 -p colors=10 --until inseparable")
    assert (played.status, "inseparable is not supported in play by" in played.err) == (2, True)
