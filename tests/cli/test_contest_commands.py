import json
import shlex

import pytest

from cobra.cli.main import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(command, status=0):
        assert main(shlex.split(command)) == status
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in command else out + err

    return call


@pytest.mark.parametrize(
    ("game", "value"),
    [
        ("guess-who -p answers=3 -p n=24", "61/96"),
        ("liars-coins", "269/448"),
        ("guess-who-board", "41/72"),
    ],
)
def test_solve_save_and_verify(run, game, value):
    assert value in run(f"solve {game}") and value in run(f"analyze {game}")
    found = run(f"solve {game} --save saved.json --json")
    assert (found["value"], found["proved"], found["error_bound"]) == (value, True, 0)
    assert run(f"verify {game.split()[0]} saved.json --json")["value"] == value


def test_analyze_a_race(run):
    found = run("analyze guess-who -p n=4 -p m=4 --json")
    assert found["moves"] == [{"move": "1+3", "parts": [1, 3]}]
    assert found["halving"]["first"]["loss"] == "1/16"
    assert len(found["states"]) == 16 and found["states_complete"]


def test_analyze_a_bluff(run):
    found = run("analyze liars-coins --json")
    assert found["rounds"][0] == found["first_round"] and found["rounds_complete"]
    (low,) = [round_ for round_ in found["rounds"] if round_["value"] == "39/56"]
    assert {k["keep"]: k["chance"] for k in low["keeps"]} == {"T T _": "1/14", "_ _ H": "13/14"}


def test_check_keeps_the_usual_keys(run):
    usual = run("check mastermind -p pegs=2 --json")
    race, bluff = run("check guess-who --json"), run("check liars-dice --json")
    assert usual.keys() <= race.keys() and usual.keys() <= bluff.keys()
    assert (race["secrets"], race["experiments"], race["solvable"]) == (24, 2**24, True)
    assert (bluff["secrets"], bluff["classes"], bluff["claims"]) == (7776, 7, 7)


def test_twins_are_a_finding(run, tmp_path):
    (tmp_path / "twins.csv").write_text("name,hair\nAl,red\nBo,grey\nCy,Red\n")
    for command in ("check", "solve", "analyze"):
        found = run(f"{command} guess-who-board -p board=twins.csv --json", 1)
        assert found["solvable"] is False
        assert "separates the secrets [person = Al] and [person = Cy]" in found["finding"]


def test_an_ill_formed_race_is_a_finding(run, tmp_path):
    text = "SECRET x : 1..3 EXPERIMENT e(s : set of 1..3) OUTCOME 'in' x in s RACE"
    (tmp_path / "bad.cbg").write_text(text)
    for command in ("check", "solve"):
        assert run(f"{command} bad.cbg --json", 1)["well_formed"] is False


@pytest.mark.parametrize("game", ["guess-who", "guess-who-board", "liars-die"])
def test_a_time_limit_proves_and_saves_nothing(run, game, tmp_path):
    found = run(f"solve {game} --time-limit 0 --save saved.json --json")
    assert (found["proved"], found["value"], found["value_float"]) == (False, None, None)
    assert not (tmp_path / "saved.json").exists()


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("solve guess-who --objective worst", "--objective does not apply"),
        ("solve guess-who --max-depth 0", "--max-depth does not apply"),
        ("solve guess-who --lies 1", "cannot have lies"),
        ("solve guess-who --engine sat", "its engine is 'table'"),
        ("solve mastermind-race --after 111=1,0", "two players"),
        ("solve liars-die --until known", "ends with a challenge"),
        ("solve liars-die --time-limit -1", "time limit cannot be"),
        ("analyze liars-die -s knuth", "--strategy does not apply"),
        ("expand liars-die", "the core layer cannot say"),
        ("expand guess-who", "the core layer cannot say"),
    ],
)
def test_options_for_one_player_are_refused(run, command, cause):
    assert cause in run(command, 2)
