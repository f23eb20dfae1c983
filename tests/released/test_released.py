"""What earlier releases offered and wrote. Their files in this folder must never be regenerated."""

import json
import re
import shutil
from pathlib import Path

import pytest

import cobra
from cobra.cli.main import main

FOLDER = Path(__file__).parent / "0a76b60"
WITH_PROOFS = Path(__file__).parent / "3fd86d6"
READINGS = WITH_PROOFS / "readings"
FLAGS = json.loads((FOLDER / "flags.json").read_text())


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_keeps_its_flags(command, capsys):
    assert main([command, "--help"]) == 0
    offered = re.findall(r"(?<![\w-])--?[a-z][a-z-]*", capsys.readouterr().out)
    assert set(FLAGS[command]) <= set(offered)


@pytest.mark.parametrize(
    ("game", "file"),
    [
        ("mastermind", "strategy"),
        ("mastermind", "strategy-after"),
        ("counterfeit-coin", "strategy-sets"),
        ("counterfeit-coin", "design"),
        ("mastermind", "lies-listed"),
        ("ulam", "lies-counted"),
        ("guess-who", "race-counts"),
        ("mastermind-race", "race-listed"),
        ("liars-die", "bluff"),
    ],
)
def test_a_saved_result_still_verifies(game, file, capsys):
    assert main(["verify", game, str(FOLDER / f"{file}.json"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["valid"] is True


@pytest.mark.parametrize(
    ("name", "parameters", "file"),
    [
        ("mastermind", {"colors": 4}, FOLDER / "checkpoint.json"),
        ("counterfeit-coin", {"coins": 13}, FOLDER / "checkpoint-classes.json"),
        ("wordle", {"hard": True}, FOLDER / "checkpoint-rules.json"),
        ("mastermind", {"colors": 5}, WITH_PROOFS / "checkpoint.json"),
    ],
)
def test_a_checkpoint_still_resumes(name, parameters, file, tmp_path):
    game, path = cobra.load(name, parameters), shutil.copy(file, tmp_path)
    resumed = cobra.solve(game, checkpoint=path)
    assert resumed.proved and resumed.figures.total == cobra.solve(game).figures.total


@pytest.mark.parametrize(
    ("game", "file"), [("rare-faults", "rounded"), ("long-play-overflow", "overflow")]
)
def test_a_checkpoint_with_false_bounds_resumes_to_the_true_optimum(game, file, tmp_path):
    game = cobra.load(WITH_PROOFS / f"{game}.cbg")
    path = shutil.copy(WITH_PROOFS / f"checkpoint-{file}.json", tmp_path)
    resumed = cobra.solve(game, checkpoint=path, without=["intervals"])
    assert resumed.proved and resumed.upper_bound == cobra.solve(game).upper_bound
    assert json.loads(Path(path).read_text())["version"] == 2


@pytest.mark.parametrize(
    ("game", "file", "bound"),
    [
        ("mastermind", "plain", 73),
        ("egg-drop", "state", 40),
        ("selection", "goal", 96),
        ("counterfeit-coin", "classes", 4),
        (str(WITH_PROOFS / "lamp.csv"), "table", 1.8),
    ],
)
def test_a_proof_still_checks(game, file, bound, capsys):
    assert main(["verify", game, str(WITH_PROOFS / f"proof-{file}.json"), "--json"]) == 0
    verdict = json.loads(capsys.readouterr().out)
    assert verdict["optimal"] is True and verdict["lower_bound"] == bound


@pytest.mark.parametrize("file", sorted(READINGS.glob("*.json")), ids=lambda file: file.stem)
def test_a_proof_that_rests_on_a_guess_about_a_file_still_checks(file, capsys, monkeypatch):
    monkeypatch.chdir(READINGS)
    saved = json.loads(file.read_text("utf-8"))
    game = next(READINGS.glob(f"{saved['game']}.[cx]*"), Path(saved["game"])).name
    assert main(["verify", game, file.name, "--json"]) == 0
    verdict = json.loads(capsys.readouterr().out)
    assert verdict["optimal"] is True and verdict["total"] == saved["figures"]["total"]


def test_no_reading_makes_an_altered_proof_valid(tmp_path):
    saved = json.loads((READINGS / "measured.json").read_text("utf-8"))
    saved["figures"]["total"] -= 1
    (tmp_path / "altered.json").write_text(json.dumps(saved))
    assert main(["verify", str(READINGS / "measured.csv"), str(tmp_path / "altered.json")]) == 1


def test_a_checkpoint_of_a_table_resumes_with_the_earlier_reading(tmp_path):
    game = cobra.load(READINGS / "measured.csv", {"reading": "0.2"})
    path = shutil.copy(WITH_PROOFS / "checkpoint-table.json", tmp_path)
    assert cobra.solve(game, checkpoint=path).figures.total == 7
