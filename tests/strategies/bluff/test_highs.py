"""Whatever HiGHS does, a failure is never a result."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import cobra
from cobra.errors import LibraryError
from cobra.strategies import highs
from cobra.strategies.bluff import program

AFTER_TWO_THREADS = """
import highspy, cobra
def own_program():
    own = highspy.Highs()
    own.setOptionValue("output_flag", False)
    own.setOptionValue("threads", 2)
    own.addVar(0, 1)
    assert own.run() == highspy.HighsStatus.kOk
own_program()
print(cobra.solve_contest(cobra.load("liars-die")).value)
own_program()
"""


def test_highs_has_already_run_with_other_threads():
    root = Path(cobra.__file__).parent.parent
    words = [sys.executable, "-c", AFTER_TWO_THREADS]
    assert subprocess.check_output(words, cwd=root, text=True) == "41/60\n"


@pytest.mark.parametrize(
    ("option", "value", "cause"),
    [("simplex_iteration_limit", 0, "iteration limit"), ("no_such_option", 1, "set its option")],
)
def test_a_status_is_read(option, value, cause, monkeypatch):
    monkeypatch.setitem(highs.SETTINGS, option, value)
    with pytest.raises(LibraryError, match=cause):
        cobra.solve_contest(cobra.load("liars-die"))


def test_poor_strategies_that_are_called_optimal(monkeypatch):
    solve = program.LinearProgram.solve

    def always_challenge(self, tick):
        found = solve(self, tick)
        return found._replace(challenges=np.ones_like(found.challenges))

    monkeypatch.setattr(program.LinearProgram, "solve", always_challenge)
    monkeypatch.setattr(program.LinearProgram, "exactly", lambda self: None)
    with pytest.raises(LibraryError, match="left a round between"):
        cobra.solve_contest(cobra.load("liars-die"))


@pytest.mark.parametrize("name", ["liars-die", "guess-who"])
@pytest.mark.parametrize("command", [cobra.solve_contest, cobra.check])
def test_a_contest_refuses_by_name_what_it_cannot_do(name, command):
    with pytest.raises(cobra.InputError, match="--until inseparable is not supported in a"):
        command(replace(cobra.load(name), until_inseparable=True))
