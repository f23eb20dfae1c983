"""`-p n=2..9`, `-p pegs=3,4` and `cobra.sweep`."""

import json
import pickle
from functools import partial

import pytest

import cobra
from cobra.cli.main import main


def rows(capsys, command):
    assert main([*command.split(), "--json"]) == 0
    return json.loads(capsys.readouterr().out)["rows"]


def test_sorting_meets_the_information_bound_and_one_item_costs_nothing(capsys):
    found = rows(capsys, "solve sorting -p n=1..5 --objective worst")
    assert [(row["n"], row["worst"], row["proved"]) for row in found] == [
        (n, worst, True) for n, worst in enumerate([0, 1, 3, 5, 7], 1)
    ]


def test_every_combination_equals_its_own_run(capsys):
    found = rows(capsys, "analyze mastermind -p pegs=2,3 -p colors=2..3 -s knuth")
    assert [(row["pegs"], row["colors"]) for row in found] == [(2, 2), (2, 3), (3, 2), (3, 3)]
    for row in found:
        game = cobra.load("mastermind", {"pegs": row["pegs"], "colors": row["colors"]})
        assert row["total"] == cobra.analyze(game, ["knuth"]).results[0].figures.total


def test_a_sweep_goes_on_past_a_size_that_is_refused_or_unsolvable(capsys):
    refused, unsolvable, solved = rows(capsys, "solve counterfeit-coin -p coins=0,2,3")
    assert "empty" in refused["problem"] and "unsolvable" in unsolvable["problem"]
    assert (solved["worst"], solved["problem"]) == (2, None)


def test_designs_checks_and_races_are_swept_too(capsys):
    assert [r["length"] for r in rows(capsys, "design lighter-coins -p coins=3,4")] == [1, 2]
    assert [r["secrets"] for r in rows(capsys, "check sorting -p n=3,4")] == [6, 24]
    race = cobra.solve_contest(cobra.load("guess-who", {"n": 3, "m": 2}))
    assert rows(capsys, "solve guess-who -p n=2,3 -p m=2")[1]["value"] == race.value_float


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("solve pooled-testing -p prevalence=0,05", "must be a number"),
        ("solve ulam -p n=1,000", "must be a whole number"),
        ("solve sorting -p n=2,x", "must be a whole number"),
        ("solve sorting -p n=5..2", "must be a whole number"),
        ("solve sorting -p n=2..3 -p m=1", "no parameter"),
        ("solve sorting -p n=2..3 --save saved.json", "--save is for one game"),
        ("solve sorting -p n=2..999999999999", "limit of 10,000"),
        ("play sorting -p n=2..3", "takes one value here"),
    ],
)
def test_what_is_no_sweep_is_refused(command, cause, capsys):
    assert main(command.split()) == 2
    assert cause in capsys.readouterr().err


def test_the_table_is_written_as_csv_and_as_a_page_with_a_chart(tmp_path):
    table, page = tmp_path / "sweep.csv", tmp_path / "sweep.html"
    assert main(["solve", "sorting", "-p", "n=2,3", "--csv", str(table), "--html", str(page)]) == 0
    assert table.read_text().splitlines()[2].startswith("3,6,3,16,")
    assert 'aria-label="1 at 2, 3 at 3"' in page.read_text()


def test_python_sweeps_with_any_function():
    given = {"samples": 2, "prevalence": [0.1, 0.5]}
    sweep = cobra.sweep("pooled-testing", given, partial(cobra.solve, objective="average"))
    assert [record["average"] for record in sweep.records()] == [1.29, 2]
    assert pickle.loads(pickle.dumps(sweep)).records() == sweep.records()
