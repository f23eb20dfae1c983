"""The search by shrunken cores against plain brute force."""

from functools import cache
from random import Random

import numpy as np
import pytest

import cobra
from cobra.kernels.shallow.cores import CoreSearch
from cobra.model.objective import WORST
from cobra.strategies.optimal import cores
from cobra.strategies.task import Task
from cobra.verify.replay import replay
from tests.strategies.test_optimal_agreement import solved
from tests.support import brute_force
from tests.support.random_words import rhymes
from tests.support.searches import job_for


def parts_of(table, secrets, experiment):
    parts = {}
    for secret in secrets:
        parts.setdefault(table[secret][experiment], []).append(secret)
    return list(map(tuple, parts.values()))


def brute_fits(table):
    @cache
    def fits(secrets, depth):
        if len(secrets) == 1 or depth == 0:
            return len(secrets) == 1
        splits = (parts_of(table, secrets, e) for e in range(len(table[0])))
        return any(len(own) > 1 and all(fits(part, depth - 1) for part in own) for own in splits)

    return fits


def random_table(seed):
    """Lopsided outcomes make small sets hard. Some have more secrets than the kernel samples."""
    rng = np.random.default_rng(seed)
    secrets, experiments, labels = [(12, 9, 3), (24, 14, 5), (14, 70, 3), (200, 6, 9)][seed % 4]
    table = rng.integers(labels, size=(secrets, experiments), dtype=np.uint8)
    table[rng.random(table.shape) < rng.choice((0, 0.3, 0.6)) * (secrets < 100)] = 0
    return np.unique(table, axis=0), labels


def check_kernel(seed):
    table, labels = random_table(seed)
    rng, rows = Random(seed), table.tolist()
    padded = np.pad(table, ((0, 0), (0, 128)), constant_values=1)
    memory, fits = 2**22 * (seed % 5 > 0), brute_fits(rows)
    kernel = CoreSearch(padded, table.shape[1], labels, None, 8, memory, np.zeros(1, np.int32))
    for _ in range(12):
        size, depth = rng.choice((len(rows), rng.randint(2, len(rows)))), rng.randint(0, 5)
        secrets = tuple(sorted(rng.sample(range(len(rows)), size)))
        members = np.array(secrets, np.int32)
        # What a search learns before it runs out of work must hold too.
        assert kernel.fits(members, depth, kernel.work + 20) in (None, fits(secrets, depth))
        assert kernel.fits(members, depth, 2**60) == fits(secrets, depth)
        if fits(secrets, depth):
            parts = parts_of(rows, secrets, kernel.experiment)
            assert len(parts) > 1 and all(fits(part, depth - 1) for part in parts)


@pytest.mark.parametrize("seed", range(60))
def test_the_kernel_equals_brute_force(seed):
    check_kernel(seed)


@pytest.mark.slow
def test_the_kernel_equals_brute_force_on_many_tables():
    for seed in range(60, 3000):
        check_kernel(seed)


@pytest.mark.parametrize("patience", [1, 2**29])
@pytest.mark.parametrize("until", [None, "known"])
def test_word_games_with_any_first_word_and_depth(until, patience, tmp_path, tune):
    tune(cores_experiments=0)
    tune(cores_outcomes=0)
    tune(cores_patience=patience)
    by_cores = 0
    for seed in range(12):
        game = cobra.vary(rhymes(tmp_path, seed, 14), until=until)
        experiments = brute_force.experiments(game)
        task = [{}, {"first": experiments[0]}, {"first": experiments[-1]}][seed % 3]
        least = brute_force.optimum(game, "worst", **task)
        for depth, worst in ((9, least), (least, least), (least - 1, None)):
            assert solved(game, "worst", max_depth=depth, **task) == worst
        by_cores += cobra.solve(game, "worst", **task).stats["cores"]
    assert by_cores > 0


def test_plans_by_cores_alone(tmp_path, tune):
    """Without the greedy start, also after a first experiment that splits nothing."""
    tune(cores_experiments=0)
    tune(cores_outcomes=0)
    for seed in range(6):
        game = rhymes(tmp_path, seed, 14)
        (idle,) = (e for e in brute_force.experiments(game) if "zzz" in str(e))
        task = Task(WORST, 9, idle if seed % 2 else None)
        job = job_for(game, task)
        cores.open_solver(job).advance(job.budget)
        assert job.is_settled
        figures = replay(game, job.best.strategy())
        assert figures == job.best.figures()
        assert figures.worst == brute_force.optimum(game, "worst") + seed % 2
