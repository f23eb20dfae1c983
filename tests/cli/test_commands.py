"""The commands on one codebreaker's games: output, JSON and exit statuses."""

import json

import pytest

from cobra.cli import progress
from cobra.cli.main import main

TWINS = "SECRET x : 1..3 EXPERIMENT ask OBSERVE x == 1"
OVERLAP = "VARIABLES a, b EXPERIMENT 'e' 0 OUTCOME 'p' a OUTCOME 'q' b OUTCOME 'r' !a & !b"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*words, text=None):
        if text is not None:
            (tmp_path / "game.cbg").write_text(text)
        status = main([str(word) for word in words])
        output, errors = capsys.readouterr()
        return status, json.loads(output) if "--json" in words and output else output, errors

    return run


def test_the_comparison_table(run):
    status, output, _ = run("analyze", "mastermind")
    rows = {line.split("  ")[0]: line.split() for line in output.splitlines()}
    assert status == 0
    assert rows["max-models"][1:4] == ["5", "4.4761", "5801"]
    assert rows["max-models"][-5:] == ["1", "6", "62", "533", "694"]
    assert rows["optimal-average"][3] == "5625"
    assert rows["lower bound"][2] == "3"


def test_strategies_come_in_the_order_asked(run):
    _, result, _ = run("analyze", "mastermind", "-s", "parts", "-s", "knuth", "--json")
    assert [(s["name"], s["total"]) for s in result["strategies"]] == [
        ("parts", 5668),
        ("knuth", 5801),
    ]
    assert result["strategies"][1]["histogram"] == [0, 1, 6, 62, 533, 694]


@pytest.mark.parametrize("command", ["analyze", "solve", "check"])
def test_an_unsolvable_game_names_two_secrets(run, command):
    status, result, _ = run(command, "game.cbg", "--json", text=TWINS)
    assert (status, result["solvable"]) == (1, False)
    assert "[x = 2] and [x = 3]" in result["finding"]


@pytest.mark.parametrize("command", ["analyze", "solve", "check"])
def test_an_ill_formed_game_gets_a_counterexample(run, command):
    status, result, _ = run(command, "game.cbg", "--json", text=OVERLAP)
    assert (status, result["well_formed"]) == (1, False)
    assert "{a, b}" in result["finding"]
    assert "'p', 'q'" in result["finding"]


@pytest.mark.parametrize("command", ["analyze", "solve", "check", "expand"])
def test_an_unsatisfiable_constraint_is_pointed_at(run, command):
    text = "VARIABLES a, b\nCONSTRAINT a <-> b\nCONSTRAINT a <-> !b\nEXPERIMENT e OBSERVE a"
    status, _, errors = run(command, "game.cbg", text=text)
    assert status == 2
    assert "game.cbg:3:" in errors
    assert "^" in errors


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("analyze mastermind -s knut", "did you mean"),
        ("analyze mastermind -p colours=3", "colors"),
        ("analyze mastermind -p colors", "NAME=VALUE"),
        ("analyze missing.cbg", "no such file"),
        ("analyze mastermind --jobs 0", "positive"),
        ("analyze mastermind -p pegs=10 -p colors=10", "too many to list"),
        ("solve mastermind --first 1127", "7"),
        ("solve mastermind --max-depth -1", "cannot be -1"),
        ("solve mastermind --time-limit nan", "cannot be nan"),
        ("solve mastermind --memory lots", "not a size"),
        ("solve mastermind --after 1111=1,0 --after 1111=2,0", "no secret"),
        ("solve mastermind --save missing/folder.json", "cannot write"),
        ("solve mastermind --engine sat", "table engine"),
        ("verify mastermind missing.json", "cannot read"),
    ],
)
def test_bad_input(run, words, cause):
    status, output, errors = run(*words.split())
    assert (status, output) == (2, "")
    assert cause in errors


def test_nothing_within_the_depth(run):
    status, result, _ = run("solve", "mastermind", "--max-depth", 4, "--json")
    assert (status, result["proved"], result["total"]) == (1, True, None)


def test_a_saved_strategy_verifies_in_its_own_setting_only(run, tmp_path):
    setting = ["-p", "colors=4", "--until", "known", "--after", "1122=1,0"]
    _, solved, _ = run("solve", "mastermind", *setting, "--save", "best.json", "--json")
    for given in ([], setting):
        status, verdict, _ = run("verify", "mastermind", "best.json", *given, "--json")
        assert (status, verdict["valid"], verdict["total"]) == (0, True, solved["total"])
    assert run("verify", "mastermind", "best.json", "-p", "colors=5")[0] == 1
    assert run("verify", "bulls-and-cows", "best.json")[0] == 1
    (tmp_path / "best.json").write_text((tmp_path / "best.json").read_text()[:-30])
    assert run("verify", "mastermind", "best.json", "--json")[1]["valid"] is False


def test_games_too_large_to_list_are_counted(run):
    _, result, _ = run("check", "mastermind", "-p", "pegs=10", "-p", "colors=10", "--json")
    assert (result["secrets"], result["well_formed"], result["classes"]) == (10**10, True, None)


def test_expand_reads_back(run):
    _, text, _ = run("expand", "mastermind", "-p", "colors=4")
    _, result, _ = run("analyze", "game.cbg", "-s", "max-models", "--json", text=text)
    assert result["strategies"][0]["total"] == 919


def test_the_library_is_listed(run):
    games = {game["name"]: game for game in run("games", "--json")[1]["games"]}
    assert games["mastermind"]["parameters"] == {"pegs": 4, "colors": 6}
    listing = run("games")[1]
    assert all(name in listing for name in games)


def test_progress_goes_to_standard_error(run, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    _, result, errors = run("analyze", "mastermind", "-s", "parts", "--json")
    assert result["secrets"] == 1296
    assert "of 1,296" in errors
