"""`play`, `analyze` and the reports where answers or ends are uncertain."""

import json

import pytest

from cobra.cli.main import main
from tests.support.playing import play


def test_advice_shows_the_likeliest_answers():
    played = play("flaky-bisect -p commits=3 --json", "run 1 = passes\n")
    (possible,) = played.events("possible")[-1:]
    assert [own["chance"] for own in possible["answers"]] == pytest.approx([0.4, 0.4, 0.2])


def test_the_bits_of_an_experiment_leave_its_noise_out():
    (advice,) = play("noisy-search -p n=2 -p error=0.11 --json").events("advice")
    assert advice["ranked"][0]["entropy"] == pytest.approx(0.5, abs=0.001)


def test_a_play_stops_at_the_confidence():
    end = play("noisy-search -p n=2 --confidence 90% --json", "yes\n").end
    assert (end["result"], end["answer"], end["probability"]) == ("solved", "x = 1", 0.9)


def test_the_confidence_works_with_certain_answers_too():
    end = play("higher-lower --until known --confidence 0.3 --secret 1 --json").end
    assert end["result"] == "solved" and 0.3 <= end["probability"] < 1


def test_the_computer_is_about_as_often_right_as_it_says():
    command = "noisy-search -p error=0.2 --confidence 0.8 --codemaker random --json --seed {}"
    ends = [play(command.format(seed)).end for seed in range(60)]
    assert 42 <= sum(end["answer"] == end["secret"] for end in ends) < 60


def test_no_move_is_made_that_costs_more_than_the_penalty():
    end = play("flaky-bisect --penalty 1 --max-depth 5 --secret 2 --json").end
    assert (end["result"], end["moves"]) == ("stopped", 0)


@pytest.mark.parametrize("codemaker", ["most-models", "random"])
def test_the_rabbit_is_caught_although_greedy_play_goes_in_a_circle(codemaker):
    end = play(f"rabbit --codemaker {codemaker} --seed 1 --json").end
    assert end["result"] == "solved" and end["moves"] <= 6


def test_a_commit_that_does_not_build_is_skipped():
    first, second = play("flaky-bisect --json", "skip\n").events("advice")
    assert first["ranked"][0]["experiment"] not in [own["experiment"] for own in second["ranked"]]


def test_an_impossible_answer_is_corrected():
    played = play("rabbit --json", "look 1 = no\nlook 2 = no\nlook 1 = yes\n")
    (conflict,) = played.events("conflict")
    assert {"move": 3, "experiment": "look 1", "outcome": "no"} in conflict["corrections"]


def test_analyze_compares_chances_of_success(capsys):
    assert main(["analyze", "minesweeper", "--objective", "success", "--json"]) == 0
    chances = {s["name"]: s["success"] for s in json.loads(capsys.readouterr().out)["strategies"]}
    assert chances["optimal-success"] == pytest.approx(2 / 3)
    assert chances["ent-models"] < 2 / 3


def test_a_tree_says_what_a_play_names_and_how_likely_that_is(capsys):
    main(
        [
            "solve",
            "noisy-search",
            "-p",
            "n=2",
            "--objective",
            "success",
            "--max-depth",
            "1",
            "--tree",
        ]
    )
    assert "x = 2 (90.00%)" in capsys.readouterr().out


def test_no_strategy_points_to_the_best_chance(capsys):
    assert main(["solve", "noisy-search"]) == 1
    assert "--objective success" in capsys.readouterr().out


def test_a_spreadsheet_has_the_chance_of_success(capsys):
    main(["analyze", "noisy-search", "--max-depth", "3", "-s", "optimal-success", "--csv", "-"])
    headings, row = (line.split(",") for line in capsys.readouterr().out.splitlines())
    assert row[headings.index("success")] == "0.729"


def test_an_optimal_strategy_by_name_plans_for_the_depth():
    command = "flaky-bisect --max-depth 3 --secret 3 --json"
    named = play(f"{command} -s optimal-success")
    assert named.end["moves"] <= 3
    assert named.events("move") == play(f"{command} --objective success").events("move")
