"""An ignored column appears in no output."""

import io
import json
from pathlib import Path

import pytest

import cobra
from cobra.cli.main import main

pytestmark = pytest.mark.filterwarnings("ignore::cobra.InputWarning")
ROWS = [
    "PRIVATE-1,flu,yes,yes,no",
    "PRIVATE-2,flu,yes,yes,?",
    "PRIVATE-3,measles,yes,no,yes",
    "PRIVATE-4,cold,no,yes,no",
    "PRIVATE-5,allergy,no,no,yes",
]
COMMANDS = [
    "solve {} --html 1 --csv 2 --dot 3 --tree --save 4 --proof 5 --checkpoint 6",
    "solve {} --key",
    "analyze {} -s parts --html 7 --csv 8",
    "check {} --json",
    "explain {} --after fever=no",
    "design {} --decode yes;no",
    "expand {}",
    "play {}",
]


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line, heading="patient", rows=ROWS):
        Path("t.csv").write_text("\n".join([f"{heading},diagnosis,fever,cough,rash", *rows]))
        monkeypatch.setattr("sys.stdin", io.StringIO("fever=no\ncough=no\n"))
        return main(line.split()), "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize(
    ("heading", "options"),
    [
        ("patient", "-p ignore=PATIENT -p goal=diagnosis"),
        ("name", "-p ignore=1"),
        ("id", "-p ignore=id -p goal=2"),
    ],
)
def test_no_command_shows_it(run, heading, options):
    for command in COMMANDS:
        status, said = run(command.format(f"t.csv {options} --until inseparable"), heading)
        assert "PRIVATE" not in said and (
            status == 0 or command.startswith(("design", "expand"))
        ), said
    for file in "12345678":
        assert "PRIVATE" not in Path(file).read_text()


@pytest.mark.parametrize(
    "row", ["PRIVATE-6,flu", '"PRIVATE-6,flu,no,no,no', "PRIVATE-6,?,no,no,no"]
)
def test_no_error_shows_it(run, row):
    status, said = run("check t.csv -p ignore=patient -p goal=diagnosis", rows=[*ROWS, row])
    assert status == 2 and "t.csv:7" in said and "PRIVATE" not in said


def test_nor_is_the_index_of_a_frame_shown():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"a": [0, 1, 1], "b": [0, 0, 1]}, ["PRIVATE x", "PRIVATE y", "z"])
    for table, column in ((frame, 1), (frame.rename_axis("who"), "who")):
        solution = cobra.solve(cobra.load(table, {"ignore": column}))
        assert solution.figures.total == 5 and "PRIVATE" not in solution._repr_html_()


@pytest.mark.parametrize("role", ["name", "goal", "weight", "ignore"])
def test_it_can_have_no_role_and_is_not_forgotten(run, role):
    status, said = run(f"check t.csv -p ignore=fever -p {role}=3")
    assert status == 2 and ("twice" if role == "ignore" else f"-p ignore and -p {role}") in said


@pytest.mark.parametrize("role", [{"name": "patient"}, {"goal": "diagnosis"}])
def test_a_result_that_records_such_a_role_still_verifies(run, role):
    run("solve t.csv -p goal=diagnosis --proof p")
    saved = json.loads(Path("p").read_text())
    saved["setting"]["parameters"] |= role | {"ignore": "patient,diagnosis"}
    Path("p").write_text(json.dumps(saved))
    assert "proof checked" in run("verify t.csv p")[1]
