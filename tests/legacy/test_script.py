"""Python game scripts."""

import json
import sys
from pathlib import Path

import pytest

import cobra
from cobra.cli.main import main

CORE = """VARIABLES c1, c2, c3 CONSTRAINT Exactly-1(c1, c2, c3) ALPHABET '1', '2', '3'
MAPPING 'C' c1, c2, c3 EXPERIMENT 'weigh' 2 PARAMS_DISTINCT 1, 2 PARAMS_SORTED 1, 2
OUTCOME 'left' C$1 OUTCOME 'right' C$2 OUTCOMEX 'level' !C$1 & !C$2"""


def test_a_script_is_the_game_that_its_calls_spell(script):
    written = cobra.parse(CORE)
    for game in (
        cobra.load(script()),
        cobra.load(script("VARIABLES(coins)", "for coin in coins: VARIABLE(coin)")),
    ):
        assert game.name == "coins"
        assert game.unknowns == written.unknowns
        assert (game.constraint, game.types) == (written.constraint, written.types)


def test_only_a_py_file_is_executed(script, capsys):
    path = Path(script())
    with pytest.raises(cobra.InputError, match="expected a statement"):
        cobra.load(path.rename(path.with_suffix(".cbg")))
    assert "preparing" not in "".join(capsys.readouterr())


@pytest.mark.parametrize("command", ["check", "analyze", "solve", "design", "expand"])
def test_every_command_takes_a_script_and_says_that_it_runs(command, script, capsys):
    assert main([command, script(), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["game"] == "coins"
    main([command, "--help"])
    assert "executes the file" in " ".join(capsys.readouterr().out.split())


def test_a_script_imports_from_its_folder_and_may_be_saved_by_notepad(script, tmp_path):
    (tmp_path / "coin_names.py").write_text('NAME = "Ann\'s scale"')
    path, before = Path(script('"weigh"', '__import__("coin_names").NAME')), list(sys.path)
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode("utf-16"))
    assert cobra.load(path).types[0].name == "Ann's scale"
    assert sys.path == before


def test_names_may_repeat_as_in_the_original(script):
    outcomes = cobra.load(script('"right"', '"left"')).types[0].outcomes
    assert [outcome.name for outcome in outcomes] == ["left", "left (2)", "level"]


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ('print("preparing")', 'print "preparing"', 2, "scripts run as Python 3"),
        ('print("preparing")', "{}.has_key(1)", 2, "scripts run as Python 3"),
        ('print("preparing")', "raise SystemExit('no')", 2, "the script stopped: no"),
        ('print("preparing")', "(lambda f: f(f))(lambda f: f(f))", 2, "RecursionError"),
        ("VARIABLES(", "VARIABELS(", 3, "did you mean 'VARIABLES'"),
        ("VARIABLES(coins)", "VARIABLES('c1')", 3, "expected a list, not str"),
        ("Exactly-1(%s)", "c1 & !c1 & Or(%s)", 4, "no secret satisfies"),
        ('"C", coins', '"C"', 6, "missing 1 required"),
        ('"weigh", 2', '"weigh", 4 / 2', 7, "// divides"),
        ('"left", "C$1"', '"left", 1', 10, "a formula must be a string"),
        ('"left", "C$1"', '"left", ""', 10, "the formula is empty"),
        ('"C$2")', '"C$2 |\\n c4")', 11, "unknown name 'c4'"),
        ('"level"', '"a\\nb"', 12, "line break"),
    ],
)
def test_an_error_names_the_line_of_the_script(old, new, line, cause, script):
    path = script(old, new)
    with pytest.raises(cobra.InputError, match=cause) as caught:
        cobra.load(path)
    assert (caught.value.place.file, caught.value.place.line) == (path, line)


def test_a_script_that_writes_without_end_is_stopped(script):
    with pytest.raises(cobra.LimitError, match=r"coins.py:2:.*8,000,000"):
        cobra.load(script('print("preparing")', "while True: CONSTRAINT('c1' * 10**5)"))


def test_a_script_changes_nothing_in_the_program_that_opens_it(script, tmp_path):
    (tmp_path / "coin_helper.py").write_text("import sys; sys.setrecursionlimit(12345)")
    path, limit = list(sys.path), sys.getrecursionlimit()
    cobra.load(script('print("preparing")', "import coin_helper, sys; sys.path.clear()"))
    assert (sys.path, sys.getrecursionlimit()) == (path, limit)
    assert "coin_helper" not in sys.modules


def test_a_script_that_ends_python_is_an_error(script):
    with pytest.raises(cobra.InputError, match="status 3"):
        cobra.load(script('print("preparing")', "import os; os._exit(3)"))
