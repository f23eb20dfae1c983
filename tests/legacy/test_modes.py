"""The original's command line."""

import io

import pytest

from cobra.cli.main import main


@pytest.fixture
def run(capsys, monkeypatch):
    def run(options, game, typed="", status=0):
        monkeypatch.setattr("sys.stdin", io.StringIO(typed))
        assert main([*options.split(), game]) == status
        return "".join(capsys.readouterr()).splitlines()

    return run


@pytest.mark.parametrize("options", ["", "-m o", "--mode overview -s picosat --no-symmetry"])
def test_overview(options, run, script):
    assert {
        "===== GAME OVERVIEW =====",
        "Num of possible codes: 3",
        "Total num of experiments: 3",
        "Maximal branching: 3",
        "Trivial lower bound (worst-case): 1",
        "Well-formed check...ok",
    } <= set(run(options, script()))


def test_an_ill_formed_game(run, script):
    assert "Well-formed check... failed!" in run("-m o", script(" & !C$2", ""), status=1)


# What the original prints for Mastermind.
@pytest.mark.parametrize(
    ("strategy", "worst", "average"),
    [
        ("max-models", 5, "4.4761 (5801/1296)"),
        ("parts", 6, "4.3735 (5668/1296)"),
        ("exp-models", 6, "4.6265 (5996/1296)"),
    ],
)
def test_analysis(strategy, worst, average, run):
    lines = run(f"-m a -e {strategy}", "mastermind")
    assert {f"Worst-case: {worst}", f"Average-case: {average}"} <= set(lines)


@pytest.mark.parametrize(
    ("options", "value"),
    [
        ("-m ow", "4.00000"),
        ("-m optimal-worst --opt-bound 4", "4.00000"),
        ("-m ow --opt-bound inf", "4.00000"),
        ("-m ow --opt-bound 3.9", None),
        ("-m oa", "2.70370"),
        ("-m optimal-average --opt-bound 2.7037", "2.70370"),
        ("-m oa --opt-bound 2.7", None),
    ],
)
def test_optimal(options, value, run):
    lines = run(f"{options} -p pegs=3 -p colors=3", "mastermind", status=int(not value))
    found = f"Optimal number of experiments: {value}"
    assert (found if value else "Invalid upper bound. No strategy found.") in lines


@pytest.mark.parametrize("maker", ["models", "fixed", "random"])
@pytest.mark.parametrize("breaker", ["max-models", "exp-fixed", "random"])
def test_a_simulation_ends_on_a_code_that_fits_its_outcomes(breaker, maker, run):
    lines = run(f"-m s -e {breaker} -o {maker} -p pegs=2", "bulls-only")
    guesses = [line.split()[2:] for line in lines if line.startswith("EXPERIMENT")]
    outcomes = [int(line.split()[1]) for line in lines if line.startswith("OUTCOME")]
    (code,) = [line.split()[3:] for line in lines if line.startswith("CODE")]
    assert [sum(map(str.__eq__, code, guess)) for guess in guesses] == outcomes
    assert f"SOLVED in {len(guesses)} experiments!" in lines


def test_people_pick_from_numbered_menus(run, script):
    lines = run("-m simulation", script(), typed="what 99\n0\n2\n")
    assert lines.count("> Type one of the numbers above.") == 2
    assert {"0) weigh [ 1 2 ]  - M: 1 1 1 F: 3 3 3", "OUTCOME: level", "TRUE: c3"} <= set(lines)
    assert "(end of input)" in run("-m s", script(), typed="0\n")


@pytest.mark.parametrize(
    ("options", "game", "cause"),
    [
        ("-m a", "mastermind", "Cannot analyze strategy 'interactive'"),
        ("-m x", "mastermind", "invalid choice"),
        ("-m ow --opt-bound nan", "mastermind", "cannot be nan"),
        ("-m o", "missing.py", "no such file"),
        ("-m o", "guess-who", "two players"),
        ("anlyze", "mastermind", "did you mean 'analyze'"),
    ],
)
def test_bad_input(options, game, cause, run):
    assert cause in "\n".join(run(options, game, status=2))
