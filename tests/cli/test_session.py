"""The deadline, the progress display, warnings and Ctrl-C, which are the same for every command."""

import errno
import io
import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import cobra
from cobra import watch
from cobra.cli import progress, session
from cobra.cli.main import COMMANDS, main
from cobra.errors import Place, warn

ROOT = Path(cobra.__file__).parent.parent
ENDLESS = "import time\nprint('started', flush=True)\nwhile True:\n    time.sleep(0.01)\n"


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(session, "PULSE_SECONDS", 0.02)
    monkeypatch.setattr(watch, "GRACE_SECONDS", 0.02)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_takes_jobs(command, capsys):
    assert main([command, "--help"]) == 0
    assert "--jobs" in capsys.readouterr().out


def test_a_warning_is_said_once(monkeypatch, capsys):
    def load(*_):
        for _ in range(2):
            warn("is it \x1b so?", Place("g.cbg", 3))
            warn("a guess")
        return game

    game = cobra.load("mastermind", {"pegs": 1})
    monkeypatch.setattr("cobra.api.games.load", load)
    for _ in range(2):
        assert main(["expand", "g.cbg"]) == 0
        said = capsys.readouterr().err.splitlines()
        assert said == ["cobra: warning: g.cbg:3: is it \\x1b so?", "cobra: warning: a guess"]


@pytest.mark.parametrize("command", ["solve", "design"])
def test_work_that_shows_nothing_itself_is_shown_and_stopped(
    command, impatient, monkeypatch, capsys
):
    def load(*_):
        while True:
            watch.check()

    monkeypatch.setattr("cobra.api.games.load", load)
    assert main([command, "g.cbg", "--time-limit", "0.3", "--json"]) == 0
    out, err = capsys.readouterr()
    assert (json.loads(out)["proved"], json.loads(out)["phase"]) == (False, "reading the game")
    assert "s] reading the game\n" in err and "the time ran out" in err
    assert watch.seconds_left() is None


def test_the_display_makes_way_for_other_output(impatient, monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(sys, "stdout", sys.stderr)
    monkeypatch.setenv("TERM", "xterm")
    with session.session(None):
        watch.show("[bold]listing", 1, 2)
        print("result")
    shown = capsys.readouterr().err
    assert "[bold]listing" in shown and "1 of 2" in shown and shown.endswith("\x1b[2Kresult\n")


class Full(io.StringIO):
    def write(self, text):
        raise OSError(errno.EDQUOT, "Disk quota exceeded")


@pytest.mark.parametrize("command", [*COMMANDS, "--version", "-m"])
def test_output_that_cannot_be_written(command, monkeypatch, capsys):
    words = {"games": [], "--version": [], "-m": ["overview", "bags-of-gold"]}.get(
        command, ["mastermind", "-p", "pegs=1", *[__file__] * (command == "verify")]
    )
    monkeypatch.setattr(sys, "stdin", io.StringIO())
    monkeypatch.setattr(sys, "stdout", Full())
    assert main([command, *words]) == 2
    assert capsys.readouterr().err.endswith("cobra: cannot write the output: disk quota exceeded\n")


def test_a_lost_message_loses_no_result(impatient, monkeypatch, capsys):
    monkeypatch.setattr(sys, "stderr", Full())
    assert main(["solve", "mastermind", "-p", "pegs=1", "--json"]) == 2
    assert json.loads(capsys.readouterr().out)["total"] == 21


def test_ctrl_c_that_a_library_passes_on_as_another_error(monkeypatch, capsys):
    def load(*_):
        raise ImportError("initialization failed") from KeyboardInterrupt()

    monkeypatch.setattr("cobra.api.games.load", load)
    assert main(["check", "g.cbg"]) == 130
    assert capsys.readouterr().err == "cobra: interrupted\n"


@pytest.mark.posix
def test_ctrl_c_while_the_game_is_read(tmp_path):
    (script := tmp_path / "endless.py").write_text(ENDLESS)
    words = [sys.executable, "-m", "cobra", "check", script]
    with subprocess.Popen(words, cwd=ROOT, stderr=subprocess.PIPE, text=True) as process:
        while "reading the game" not in process.stderr.readline():
            assert process.poll() is None
        process.send_signal(signal.SIGINT)
        assert process.stderr.read().splitlines()[-1] == "cobra: interrupted"
    assert process.returncode == 130
