"""Where reports go, and how the program treats its terminal and its pipes."""

import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

import cobra
from cobra.cli.main import main

SMALL = ["mastermind", "-p", "pegs=2", "-p", "colors=3"]
posix = pytest.mark.posix
PROGRAM = [sys.executable, "-m", "cobra"]
ROOT = Path(cobra.__file__).parent.parent


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("command", ["analyze", "solve", "design"])
def test_all_the_files_beside_json(command, capsys):
    assert main([command, *SMALL, "--html", "h", "--csv", "c", "--dot", "d", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["game"] == "mastermind"
    assert Path("h").read_text().startswith("<!DOCTYPE html>")
    assert "code = 3 3" in Path("d").read_text()
    assert main([command, *SMALL, "--csv", "-"]) == 0
    assert capsys.readouterr().out == Path("c").read_text()
    assert main([command, *SMALL, "--tree"]) == 0
    assert "[code = 3 3]" in capsys.readouterr().out


@pytest.mark.parametrize("command", ["analyze", "solve"])
@pytest.mark.parametrize(("game", "value"), [("guess-who", "5/9"), ("liars-die", "41/60")])
def test_two_players(command, game, value, capsys):
    assert main([command, game, "--html", "h", "--csv", "c"]) == 0
    assert value in capsys.readouterr().out
    assert value in Path("h").read_text() and "exactly" in Path("c").read_text()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--html", "no/such/folder"], "its folder does not exist"),
        (["--html", "x", "--csv", "x"], "cannot both use x"),
        (["--save", "x", "--dot", "./x"], "cannot both use ./x"),
        (["--json", "--tree"], "cannot both use standard output"),
        (["--key", "--tree"], "cannot both use standard output"),
        (["--csv", ""], "needs the name of a file"),
        (["-p", "answers=words", "--csv", "words"], "would overwrite words"),
    ],
)
def test_a_bad_destination_is_refused_before_the_search(words, cause, capsys, monkeypatch):
    Path("words").write_text("one\ntwo\n")
    monkeypatch.setattr("cobra.api.solution.solve", None)
    assert main(["solve", "wordle", *words]) == 2
    assert cause in capsys.readouterr().err
    assert os.listdir() == ["words"]


def test_without_a_strategy_only_the_page_is_written(capsys):
    assert main(["solve", *SMALL, "--max-depth", "1", "--html", "h", "--dot", "d"]) == 1
    assert "no strategy to write for --dot" in capsys.readouterr().err
    assert os.listdir() == ["h"] and "no strategy exists" in Path("h").read_text()


def test_excel_is_told_that_accents_are_utf_8():
    Path("words").write_text("été\nmûr\n", encoding="utf-8")
    assert main(["solve", "wordle", "-p", "answers=words", "--csv", "c"]) == 0
    assert Path("c").read_bytes().startswith(b"\xef\xbb\xbfsecret,")


def on_a_terminal(words, **variables):
    reader, writer = os.openpty()
    environment = {"TERM": "xterm-256color", "PYTHONPATH": str(ROOT), **variables}
    process = subprocess.Popen([*PROGRAM, *words], stdout=writer, env=environment)
    os.close(writer)
    output = b""
    with suppress(OSError), open(reader, "rb", buffering=0) as terminal:
        while data := terminal.read(4096):
            output += data
    assert process.wait() == 0
    return output


@pytest.mark.posix
def test_no_color():
    words = ["analyze", *SMALL, "-s", "parts"]
    assert b"\x1b[1;32m" in on_a_terminal(words)
    assert b"\x1b[1;32m" in on_a_terminal(words, NO_COLOR="")
    plain = on_a_terminal(words, NO_COLOR="1")
    assert b"parts" in plain and b"\x1b" not in plain


@pytest.mark.parametrize(
    "words",
    [
        ["--help"],
        ["analyze", *SMALL, "-s", "parts"],
        ["expand", "mastermind"],
        ["-m", "oa", *SMALL],
        ["solve", *SMALL, "--tree", "--html", "h", "--save", "s"],
    ],
    ids=lambda words: words[0],
)
def test_a_closed_pipe_is_quiet_and_loses_no_file(words):
    reader, writer = os.pipe()
    os.close(reader)
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    environment.pop("PYTHONUNBUFFERED", None)
    done = subprocess.run(
        [*PROGRAM, *words], stdout=writer, stderr=subprocess.PIPE, env=environment
    )
    os.close(writer)
    assert done.returncode == 141 and b"Error" not in done.stderr
    assert sorted(os.listdir()) == (["h", "s"] if "--save" in words else [])


@pytest.mark.parametrize("option", ["--save", "--html", "--csv", "--dot", "--checkpoint"])
@pytest.mark.parametrize(
    "name", ["g.cbg", "./folder/../g.cbg", pytest.param("soft", marks=posix), "hard"]
)
def test_no_output_replaces_the_game(option, name, capsys):
    text = cobra.expand(cobra.load("mastermind", {"pegs": 1, "colors": 2}))
    Path("g.cbg").write_text(text)
    os.mkdir("folder")
    os.symlink("g.cbg", "soft")
    os.link("g.cbg", "hard")
    assert main(["solve", "g.cbg", option, name]) == 2
    assert f"{option} would overwrite {name}" in capsys.readouterr().err
    assert Path("g.cbg").read_text() == text


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        pytest.param(
            "solve --save new --checkpoint here/new",
            "--save and --checkpoint cannot both",
            marks=posix,
        ),
        pytest.param(
            "solve --save new --html dangling", "--save and --html cannot both", marks=posix
        ),
        ("solve --csv old --html hard", "--html and --csv cannot both"),
        ("solve --save - --json", "cannot both use standard output"),
        ("solve --save /dev/stdout --csv -", "cannot both use standard output"),
        ("solve --checkpoint -", "a file that can be read again"),
        pytest.param("solve --save /dev/fd/987", "cannot write /dev/fd/987", marks=posix),
        ("design --load old --save hard", "which --load reads"),
    ],
)
def test_no_output_replaces_another(words, cause, capsys):
    Path("old").write_text("old")
    os.link("old", "hard")
    os.symlink(".", "here")
    os.symlink("new", "dangling")
    assert main([*words.split(), *SMALL]) == 2
    assert cause in capsys.readouterr().err
    assert not Path("new").exists() and Path("old").read_text() == "old"


def test_several_outputs_may_be_thrown_away():
    assert main(["solve", *SMALL, "--csv", os.devnull, "--save", os.devnull]) == 0


@pytest.mark.parametrize(
    ("command", "game"), [("solve", SMALL), ("design", SMALL), ("solve", ["guess-who"])]
)
def test_saving_to_standard_output(command, game, capsys):
    assert main([command, *game, "--save", "-"]) == 0
    assert os.listdir() == []
    Path("saved").write_text(capsys.readouterr().out)
    assert main(["verify", game[0], "saved"]) == 0


@pytest.mark.parametrize(
    ("option", "name", "stream"),
    [
        ("--csv", "/dev/stdout", "stdout"),
        ("--save", "log", "stdout"),
        pytest.param("--csv", "/dev/stderr", "stderr", marks=posix),
    ],
)
def test_a_log_is_appended_to(option, name, stream):
    Path("log").write_text("earlier\n")
    with open("log", "a") as log:
        words = [*PROGRAM, "solve", *SMALL, option, name]
        subprocess.run(
            words, env={**os.environ, "PYTHONPATH": str(ROOT)}, check=True, **{stream: log}
        )
    text = Path("log").read_text()
    assert text.startswith("earlier\n") and ("secret," if option == "--csv" else '"kind"') in text
