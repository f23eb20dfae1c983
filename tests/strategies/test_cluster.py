"""Proofs on a real Dask scheduler, on loopback."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import pytest

import cobra
from cobra.strategies.optimal import cluster, connection, release
from cobra.strategies.optimal.connection import local_scheduler, local_worker
from tests.benchmarks.simulated_cluster import simulate
from tests.support import brute_force
from tests.support.random_features import featured_game
from tests.support.random_games import random_game


@pytest.fixture(scope="module")
def address():
    with local_scheduler() as address, local_worker(address):
        yield address


@pytest.fixture(scope="module")
def idle_address():
    """A scheduler without workers, on which no search can get ahead of a failure."""
    with local_scheduler() as address:
        yield address


@pytest.fixture
def sent(monkeypatch):
    """The work units that go out."""
    units, send = [], cluster._Dispatcher.send

    def spy(self, unit, *rest):
        units.append(unit)
        return send(self, unit, *rest)

    monkeypatch.setattr(cluster._Dispatcher, "send", spy)
    return units


@pytest.mark.parametrize("many_firsts", [1, 1000])
def test_random_games_equal_brute_force(address, sent, tune, many_firsts):
    tune(unit_secrets=3)
    tune(unit_firsts=many_firsts)
    tune(widths=())
    for seed in range(12):
        game = random_game(seed, weights=seed % 3 == 1, rules=seed % 5 == 2)
        objective = "worst" if seed % 4 == 3 else "average"
        try:
            found = cobra.solve(game, objective, cluster=address).upper_bound
        except cobra.UnsolvableError:
            found = None
        assert found == brute_force.optimum(game, objective), seed
    assert sent


@pytest.mark.parametrize("many_firsts", [1, 1000])
def test_goals_state_and_costs_equal_brute_force(address, sent, tune, many_firsts):
    tune(unit_secrets=2)
    tune(unit_firsts=many_firsts)
    for seed in range(12):
        game, objective = featured_game(seed), "worst" if seed % 4 == 3 else "average"
        try:
            solution = cobra.solve(game, objective, cluster=address, without=["narrow-passes"])
        except cobra.UnsolvableError:
            solution = None
        assert (solution and solution.upper_bound) == brute_force.optimum(game, objective), seed
    assert sent


def test_the_simulation_spreads_real_units():
    run, solution = simulate(cobra.load("mastermind"), 3)
    assert solution.upper_bound == 5625 and run.units > 3


def test_experiments_by_classes(address, sent):
    game = cobra.load("counterfeit-coin", {"coins": 39})
    assert cobra.solve(game, cluster=address).upper_bound == 312


def test_a_killed_worker_changes_nothing(address, monkeypatch):
    game, send, units = cobra.load("mastermind"), cluster._Dispatcher.send, []
    with local_worker(address) as doomed:

        def spy(self, unit, *rest):
            if not units:
                self._client.wait_for_workers(2, timeout=60)
            units.append(unit)
            if len(units) == 30:
                doomed.kill()
            return send(self, unit, *rest)

        monkeypatch.setattr(cluster._Dispatcher, "send", spy)
        solution = cobra.solve(game, cluster=address)
        assert len(units) >= 30 and doomed.poll() is not None
    assert solution.proved
    assert solution.figures == cobra.solve(game).figures
    assert solution.figures.total == 5625


def test_a_killed_client_resumes(address, tmp_path):
    path = tmp_path / "progress.json"
    command = [sys.executable, "-m", "cobra", "solve", "bulls-and-cows", "--json"]
    command += ["--cluster", address, "--checkpoint", str(path)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as client:
        while not path.exists() and client.poll() is None:
            time.sleep(0.02)
        assert client.poll() is None
        client.kill()
    resumed = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert (resumed["total"], resumed["proved"]) == (26274, True)


def test_a_malformed_address_is_bad_input():
    with pytest.raises(cobra.InputError, match="cannot use a Dask scheduler"):
        cobra.solve(cobra.load("mastermind"), cluster="nonsense://127.0.0.1:1")


def test_without_workers_it_says_so_and_keeps_to_the_deadline():
    said = []
    options = cobra.Options(progress=lambda task, done, total: said.append(task))
    with local_scheduler() as address, pytest.warns(cobra.InputWarning, match="a worker to join"):
        solution = cobra.solve(
            cobra.load("mastermind"), cluster=address, time_limit=3, options=options
        )
    assert not solution.proved and solution.lower_bound <= 5625 <= solution.upper_bound
    assert f"waiting for a worker to join the scheduler at {address}" in said


@pytest.mark.posix
@pytest.mark.parametrize("loss", ["SIGKILL", "SIGSTOP"], ids=["killed", "frozen"])
def test_losing_the_last_worker_leaves_the_best_so_far(loss, monkeypatch, recwarn):
    sending, said = cluster._sending, []

    @contextmanager
    def started(connection, job, *search):
        with sending(connection, job, *search):
            while not connection.threads:
                time.sleep(0.02)
            worker.send_signal(signal.Signals[loss])
            job.clock.deadline = time.monotonic() + 2
            yield

    monkeypatch.setattr(cluster, "_sending", started)
    options = cobra.Options(progress=lambda task, done, total: said.append(task))
    with local_scheduler() as address, local_worker(address) as worker:
        solution = cobra.solve(cobra.load("mastermind"), cluster=address, options=options)
    assert not solution.proved and solution.lower_bound <= 5625 <= solution.upper_bound
    assert loss == "SIGSTOP" or any("waiting for a worker" in task for task in said)


@pytest.fixture
def copy(tmp_path, monkeypatch):
    """Local processes run this copy of the package."""
    package = Path(cobra.__file__).parent
    shutil.copytree(package, tmp_path / "cobra", ignore=shutil.ignore_patterns("__pycache__"))
    file = tmp_path / "cobra" / Path(connection.__file__).relative_to(package)
    monkeypatch.setattr(connection, "__file__", str(file))
    return tmp_path / "cobra"


def solve_locally():
    return cobra.solve(cobra.load("mastermind"), cluster="local", options=cobra.Options(jobs=1))


def test_a_local_cluster_runs_nothing_in_the_working_folder(copy, monkeypatch):
    for name in ("queue", "numpy", "distributed", "sitecustomize"):
        (copy.parent / f"{name}.py").write_text("import os; os._exit(7)")
    monkeypatch.chdir(copy.parent)
    monkeypatch.setenv("PYTHONPATH", os.curdir)
    monkeypatch.setattr(sys, "path", [*sys.path, ""])
    solution = solve_locally()
    assert (solution.upper_bound, solution.proved) == (5625, True)


def test_a_worker_with_another_version_is_refused_by_name(copy):
    root = copy / "__init__.py"
    root.write_text(root.read_text().replace(cobra.__version__, "0.0.7"))
    with pytest.raises(cobra.InputError, match=r"worker tcp://127.* has cobra 0\.0\.7"):
        solve_locally()


@pytest.mark.parametrize(("arguments", "who"), [(0, "scheduler"), (1, "worker")])
def test_the_errors_of_a_local_process_are_shown(copy, idle_address, arguments, who):
    script = f"import sys\nassert len(sys.argv) != {arguments + 1}, 'no luck'"
    script += f"\nprint({idle_address!r})"
    (copy / "strategies/optimal/node.py").write_text(script)
    # The scheduler has another worker, which must not settle the game before the error is seen.
    game = cobra.load("mastermind", {"pegs": 5, "colors": 7})
    with pytest.raises(cobra.InputError, match=f"(?s){who} ended with status 1.*no luck"):
        cobra.solve(game, cluster="local", options=cobra.Options(jobs=1))


def test_a_build_is_its_sources_only_while_the_kernels_are_stamped(tmp_path):
    def build(source, binary, stamped=False):
        (tmp_path / "k.pyx").write_text(source)
        (tmp_path / f"k{EXTENSION_SUFFIXES[0]}").write_text(binary)
        if stamped:
            (tmp_path / release.STAMP).write_text(release.stamp_of(tmp_path))
        return release.build_of(tmp_path)

    ours = build("new", "by gcc", stamped=True)
    assert build("new", "by clang", stamped=True) == ours
    changed, older = build("new", "patched"), build("old", "of old", stamped=True)
    stale = build("new", "of old")
    assert len({ours, changed, older, stale}) == 4
