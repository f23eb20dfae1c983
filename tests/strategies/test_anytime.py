"""Time limits, Ctrl-C, checkpoints and a bounded cache."""

import json
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import cobra
from cobra.kernels.search.cache import Cache
from cobra.strategies.optimal import start
from cobra.strategies.optimal.branch_and_bound import BranchAndBound
from cobra.strategies.optimal.job import Job
from cobra.verify.replay import replay
from tests.support.searches import general_search

# Far too large to prove within a test.
LARGE = ["mastermind", "-p", "pegs=5", "-p", "colors=6"]
LARGE_OPTIMUM = 36721


def solve_command(*words):
    return [sys.executable, "-m", "cobra", "solve", *map(str, words), "--json", "--jobs", "1"]


@pytest.mark.parametrize("seconds", [0, 0.5])
def test_a_time_limit_leaves_a_real_strategy_and_true_bounds(seconds):
    game = cobra.load("mastermind", {"pegs": 5})
    solution = cobra.solve(game, time_limit=seconds)
    assert not solution.proved
    assert solution.lower_bound < LARGE_OPTIMUM <= solution.upper_bound
    assert replay(game, solution.strategy).total == solution.upper_bound


@pytest.mark.posix
def test_ctrl_c_leaves_the_best_strategy_so_far(tmp_path):
    command = solve_command(*LARGE, "--save", tmp_path / "best.json")
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert any(b"at least" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate()[0])
    assert (process.returncode, result["proved"]) == (130, False)
    verdict = cobra.verify_file(cobra.load("mastermind", {"pegs": 5}), tmp_path / "best.json")
    assert verdict.valid
    assert verdict.figures["total"] == result["upper_bound"]


def test_a_checkpoint_survives_a_kill(tmp_path):
    path = tmp_path / "progress.json"
    with subprocess.Popen(solve_command(*LARGE, "--checkpoint", path)) as process:
        while not path.exists() and process.poll() is None:
            time.sleep(0.02)
        assert process.poll() is None
        process.kill()
    game = cobra.load("mastermind", {"pegs": 5})
    resumed = cobra.solve(game, checkpoint=path, time_limit=0)
    assert resumed.lower_bound <= LARGE_OPTIMUM <= resumed.upper_bound


@pytest.mark.parametrize(
    ("name", "parameters"), [("mastermind", {}), ("counterfeit-coin", {"coins": 20})]
)
def test_resuming_saves_the_work(name, parameters, tmp_path, monkeypatch):
    game, path, works = cobra.load(name, parameters), tmp_path / "progress.json", []
    finish = BranchAndBound.finish
    monkeypatch.setattr(BranchAndBound, "finish", lambda s: (works.append(s.work), finish(s)))
    how = {"checkpoint": path, "options": cobra.Options(jobs=1), "without": ["class-sizes"]}
    fresh, resumed = cobra.solve(game, **how), cobra.solve(game, **how)
    assert resumed.proved
    assert resumed.figures == fresh.figures
    assert sum(works[1:]) < works[0] / 3


def test_a_checkpoint_serves_other_limits_on_depth_and_first_experiment(tmp_path):
    game, path = cobra.load("mastermind"), tmp_path / "progress.json"
    assert cobra.solve(game, max_depth=5, checkpoint=path).upper_bound == 5626
    assert cobra.solve(game, first="1122", checkpoint=path).upper_bound == 5702
    assert cobra.solve(game, checkpoint=path).upper_bound == 5625


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"game": ("mastermind", {"pegs": 3, "colors": 5})}, "another game"),
        ({"game": ("bulls-only", {"pegs": 3, "colors": 4})}, "another game"),
        ({"until": "known"}, "another game"),
        ({"objective": "worst"}, "another goal"),
        ({"consistent": True}, "another goal"),
        ({"edit": lambda text: text[:-40]}, "not valid JSON"),
        ({"edit": lambda text: text.replace('"data": "e', '"data": "f')}, "damaged"),
    ],
)
def test_a_checkpoint_that_does_not_fit_is_refused_and_kept(change, cause, tmp_path):
    change, path = dict(change), tmp_path / "progress.json"
    own = ("mastermind", {"pegs": 3, "colors": 4})
    cobra.solve(cobra.load(*own), checkpoint=path)
    path.write_text(change.pop("edit", str)(path.read_text()))
    before = path.read_text()
    game = cobra.vary(cobra.load(*change.pop("game", own)), until=change.pop("until", None))
    with pytest.raises(cobra.InputError, match=cause):
        cobra.solve(game, checkpoint=path, **change)
    assert path.read_text() == before


def test_the_cache_stays_within_its_memory():
    search = general_search(cobra.load("mastermind"), memory=100_000)
    search.prove()
    assert search.job.lower == search.job.upper == 5625
    assert 20_000 < search.setup.cache.bytes_used() <= 100_000


def test_the_cache_keeps_every_set_apart():
    rng = np.random.default_rng(1)
    sets = {tuple(sorted(rng.choice(40, 4, replace=False).tolist())) for _ in range(60_000)}
    entries = {(number, number + 1, 0, 0, 1, 9, 4, 4, *own) for number, own in enumerate(sets)}
    cache = Cache(2**26, 40)
    cache.absorb(np.array(list(entries), np.int64).ravel())
    assert set(map(tuple, cache.export(0, 2**20).reshape(-1, 12).tolist())) == entries


@pytest.mark.parametrize("objective", ["average", "worst"])
def test_the_strategy_depends_on_neither_threads_nor_symmetry_nor_memory(objective):
    game = cobra.load("mastermind", {"colors": 5})
    ways = [(1, True, None), (2, True, None), (2, False, None), (2, True, 50_000)]
    figures = {
        cobra.solve(
            game, objective, memory=memory, options=cobra.Options("auto", symmetry, jobs)
        ).figures
        for jobs, symmetry, memory in ways
    }
    assert len(figures) == 1


def test_a_table_past_the_limit_is_refused_before_any_play(monkeypatch):
    monkeypatch.setattr(start, "Plan", lambda *_: pytest.fail("it began to play"))
    with pytest.raises(cobra.LimitError, match="here 64 GB, and the limit is 4 GB"):
        cobra.solve(cobra.load("mastermind", {"pegs": 6, "colors": 8}))


def test_a_checkpoint_keeps_the_best_strategy_so_far(tmp_path, monkeypatch):
    game, path = cobra.load("mastermind", {"colors": 5}), tmp_path / "progress.json"
    monkeypatch.setattr(BranchAndBound, "prove", lambda self: None)
    advance = BranchAndBound.advance
    monkeypatch.setattr(BranchAndBound, "advance", lambda *given: advance(*given) and False)
    better = cobra.solve(game, checkpoint=path)
    # A run with another first experiment cannot use it, and does not lose it.
    assert cobra.solve(game, first="1111", checkpoint=path).upper_bound > better.upper_bound
    monkeypatch.setattr(BranchAndBound, "improve", lambda self: None)
    assert not better.proved
    assert better.upper_bound < cobra.solve(game).upper_bound
    resumed = cobra.solve(game, checkpoint=path)
    assert replay(game, resumed.strategy).total == resumed.upper_bound == better.upper_bound
    monkeypatch.undo()
    assert cobra.solve(game, checkpoint=path).lower_bound == 2463


@pytest.mark.parametrize(
    ("name", "parameters", "lies", "task"),
    [
        ("mastermind", {"pegs": 2, "colors": 3}, 1, {}),
        ("mastermind", {"pegs": 2, "colors": 3}, 1, {"first": "11", "consistent": True}),
        ("half-lie", {"n": 5}, None, {}),
        ("flaky-bisect", {"commits": 4}, None, {"objective": "success", "max_depth": 4}),
        ("flaky-bisect", {"commits": 4}, None, {"penalty": 9, "max_depth": 4}),
    ],
)
def test_so_it_does_where_answers_are_false_or_uncertain(
    name, parameters, lies, task, tmp_path, monkeypatch
):
    game, path = cobra.vary(cobra.load(name, parameters), lies=lies), tmp_path / "progress.json"
    promise = Job.promise

    def stop_at_a_strategy(job, cost):
        promise(job, cost)
        job.lower, job.failure = 0, "stopped"

    with monkeypatch.context() as patch:
        patch.setattr(Job, "promise", stop_at_a_strategy)
        first = cobra.solve(game, checkpoint=path, **task)
    monkeypatch.setattr(Job, "is_stopped", True)
    resumed = cobra.solve(game, checkpoint=path, **task)
    assert first.figures is not None and not first.proved
    assert resumed.figures == first.figures
    assert cobra.render(resumed, "tree") == cobra.render(first, "tree")
