"""What the driver does for every method: options, turns, failures and the last guard."""

import json
import subprocess
import sys
from dataclasses import replace

import pytest

import cobra
from cobra.cli.main import main
from cobra.errors import InternalError
from cobra.strategies import solution as solutions
from cobra.strategies.optimal import checkpoint
from cobra.strategies.optimal.branch_and_bound import BranchAndBound
from cobra.strategies.optimal.driver import METHODS, UNCERTAIN
from cobra.strategies.plan import Plan
from tests.support import brute_force, liar_oracle, random_shapes, tunings
from tests.support.random_texts import parsed

RATS = """
SECRET x : 1..4
EXPERIMENT day(d[1] : set of 1..4)
  OBSERVE x in d[1]
  LATER day(e) : outcome -> size(e[1]) == 0
"""
PAIRS = f"{random_shapes.SECRETS[0]} {random_shapes.EXPERIMENTS[1]}".format(n=5)
EGGS = """
SECRET x : 0..9
STATE eggs : 0..2 = 2
EXPERIMENT drop(f : 1..9) REQUIRE eggs > 0 OBSERVE x < f NEXT eggs = eggs - outcome
"""
NUMBER = "SECRET x : 1..4 EXPERIMENT ask(s : set of 1..4) OBSERVE x in s LIES 1"
# A game that suits each method, under each objective that it has.
SUITED = [
    ("counting", "worst", NUMBER),
    ("lies", "worst", "SECRET x : 1..4 EXPERIMENT ask(g : 1..3) OBSERVE x > g LIES 1"),
    ("capacities", "worst", RATS),
    ("class-sizes", "worst", PAIRS),
    ("class-sizes", "average", PAIRS),
    ("intervals", "worst", EGGS),
    ("intervals", "average", EGGS),
    ("yes-no", "worst", random_shapes.table_text(3)),
    ("cores", "worst", random_shapes.table_text(2)),
    ("cover", "worst", "SECRET x : 0..7 EXPERIMENT test(t : 1..7) OBSERVE x == t COST t"),
    ("branch-and-bound", "worst", random_shapes.table_text(4).replace("FINAL", "COST g FINAL")),
    ("branch-and-bound", "average", random_shapes.table_text(4)),
]


def optimum(game, objective, **task):
    if game.lies:
        worst = liar_oracle.optimum(game, **task)
        return None if worst == float("inf") else worst
    return brute_force.optimum(game, objective, **task)


def test_every_method_has_a_game():
    """The campaigns cross the others with the options. Rollouts give no lower bound."""
    assert {method for method, *_ in SUITED} == set(METHODS) - {*UNCERTAIN, "rollouts"}


@pytest.mark.parametrize(("method", "objective", "text"), SUITED, ids=[s[0] for s in SUITED])
def test_every_method_takes_every_option(method, objective, text, tune, tmp_path):
    tune(**tunings.BY_CLASSES, cores_experiments=0, cores_outcomes=0)
    if method == "cover":
        tune(search_patience=1, priced_cells=0)
    game = parsed(text)
    depth = len(cobra.solve(game, objective).figures.histogram) - 1
    first = brute_force.experiments(game)[1]
    ways = [{}, {"time_limit": 600}, {"memory": 0}, {"checkpoint": tmp_path / "progress.json"}]
    for task in ({}, {"first": first}, {"max_depth": depth}, {"first": first, "max_depth": 9}):
        for way in ways:
            (tmp_path / "progress.json").unlink(missing_ok=True)
            solution = cobra.solve(game, objective, **task, **way)
            expected = optimum(game, objective, **task)
            assert (solution.method, solution.upper_bound) == (method, expected), (task, way)
            assert solution.stats["positions"] + solution.stats.get(method, 0) > 0
        kept = json.loads((tmp_path / "progress.json").read_text())["lower_bounds"]
        assert [record["bound"] for record in kept] == [str(expected or "never")]
        assert cobra.solve(game, objective, **task, **ways[-1]).upper_bound == expected
    too_shallow = cobra.solve(game, objective, max_depth=depth - 1)
    assert too_shallow.proved
    assert too_shallow.upper_bound == optimum(game, objective, max_depth=depth - 1)


def test_a_method_that_is_slow_gives_way():
    game = parsed("""
        SECRET x : 1..11 CONSTRAINT x <= 6 STATE s : 0..3 = 0
        EXPERIMENT a(p : set of 1..11) OBSERVE count(x in p, false) REQUIRE size(p) <= s + 1
          NEXT s = min(3, outcome) COST (if outcome == 0 then 1 else 1 + size(p))
          LATER a(u) : size(u) != size(p)
        EXPERIMENT wait COST 9 NEXT s = 3""")
    solution = cobra.solve(game, "worst", max_depth=4)
    assert solution.method == "branch-and-bound" and solution.stats["capacities"]
    assert solution.upper_bound == 19


def test_the_statistics_say_why_a_method_was_not_used(capsys):
    assert main(["solve", "mastermind", "-p", "pegs=2", "--stats", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["method"] == "branch-and-bound"
    assert result["declined"]["cores"] == "it needs `--objective worst`"


def test_a_refusal_names_the_method_that_would_have_served():
    game = parsed(RATS.replace("1..4", "1..60"))
    with pytest.raises(cobra.LimitError, match=r"`capacities` .* needs `--objective worst`"):
        cobra.solve(game, "average")


@pytest.mark.parametrize("objective", ["average", "worst"])
def test_a_game_with_no_experiment_left_is_proved_to_have_no_strategy(objective, tmp_path):
    game = parsed("SECRET x : 1..3 EXPERIMENT ask(g : 1..3) OBSERVE x == g LATER ask(h) : false")
    game = cobra.vary(game, after=["1=no"])
    solution = cobra.prove(cobra.solve(game, objective), tmp_path / "proof.json", check=True)
    assert solution.proved and solution.figures is None and solution.proof.checked


def test_a_strategy_that_does_not_replay_is_an_internal_error(monkeypatch, capsys, tmp_path):
    figures = Plan.figures
    monkeypatch.setattr(Plan, "figures", lambda plan: replace(figures(plan), total=1))
    game = cobra.load("mastermind", {"pegs": 2, "colors": 3})
    with pytest.raises(InternalError, match="a replay finds"):
        cobra.solve(game)
    assert main(["solve", "mastermind", "-p", "pegs=2", "--json"]) == 3
    assert not capsys.readouterr().out
    monkeypatch.setattr(solutions, "REPLAY_SHARE", 0)
    with pytest.raises(InternalError, match="a replay finds"):
        cobra.prove(cobra.solve(game), tmp_path / "proof.json")
    assert not (tmp_path / "proof.json").exists()


@pytest.mark.parametrize("engine", ["auto", "table"])
def test_a_strategy_against_a_liar_is_replayed_too(engine):
    solution = cobra.solve(parsed(NUMBER), options=cobra.Options(engine))
    solution.replay()
    with pytest.raises(InternalError, match="breaks the rules"):
        replace(solution, game=cobra.vary(solution.game, lies=2)).replay()


def solved_and_saved(tmp_path, capsys, *more):
    words = ["solve", "mastermind", "--json", "--save", tmp_path / "best.json", *more]
    assert main(list(map(str, words))) == 2
    printed = capsys.readouterr()
    verdict = cobra.verify_file(cobra.load("mastermind"), tmp_path / "best.json")
    assert verdict.figures["total"] == json.loads(printed.out)["upper_bound"] >= 5625
    return printed.err


def test_a_lack_of_memory_leaves_the_best_strategy_so_far(tmp_path, capsys, monkeypatch):
    def fail(_):
        raise MemoryError

    monkeypatch.setattr(BranchAndBound, "prove", fail)
    assert "the memory ran out; give a smaller --memory" in solved_and_saved(tmp_path, capsys)


@pytest.mark.posix
@pytest.mark.slow
def test_a_real_limit_on_memory_leaves_the_best_strategy_so_far():
    import resource

    words = ["solve", "mastermind", "-p", "pegs=3", "-p", "colors=20", "--json"]
    done = subprocess.run(
        [sys.executable, "-m", "cobra", *words],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (520_000 << 10,) * 2),
    )
    assert done.returncode == 2 and "--memory" in done.stderr
    assert json.loads(done.stdout)["total"] > 0


@pytest.mark.posix
def test_a_full_disk_leaves_the_best_strategy_and_names_each_lost_file(
    tmp_path, capsys, monkeypatch
):
    write = checkpoint.write_document
    monkeypatch.setattr(checkpoint, "write_document", lambda _, *rest: write("/dev/full", *rest))
    monkeypatch.setattr(checkpoint.Checkpoint, "is_due", lambda _: True)
    said = solved_and_saved(tmp_path, capsys, "--checkpoint", tmp_path / "c", "--csv", "/dev/full")
    assert said.count("no space left") == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("NEXT s = 1 - s COST 1 - 4 * s", "the COST is negative"),
        ("NEXT s = s + 1", "out of its domain"),
    ],
)
@pytest.mark.parametrize(
    "command", ["check", "analyze", "solve", "solve --proof p", "explain", "play", "verify"]
)
def test_every_command_refuses_a_fault_that_the_best_play_avoids(
    text, cause, command, tmp_path, capsys, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    sound = "SECRET x : 1..2 STATE s : 0..1 = 0 EXPERIMENT look OBSERVE x\n"
    cobra.prove(cobra.solve(parsed(sound)), "sound.json")
    (tmp_path / "g.cbg").write_text(f"{sound}EXPERIMENT sell OBSERVE 0 {text}")
    assert main([*command.split(), "g.cbg", *["sound.json"] * (command == "verify")]) == 2
    said = capsys.readouterr().err
    assert "g.cbg:2:" in said and cause in said


def test_consistent_play_without_finals_still_finds_that_a_game_is_unsolvable():
    """The search by cores takes for granted that any two secrets can be told apart."""
    game = parsed("SECRET x : 1..6 EXPERIMENT ask(g : 1..4) OBSERVE x == g")
    with tunings.tuned(**tunings.AS_IF_LARGE), pytest.raises(cobra.UnsolvableError):
        cobra.solve(game, "worst", consistent=True, time_limit=5)
