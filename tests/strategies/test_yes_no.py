"""The search by cores against plain brute force."""

from functools import cache
from math import inf

import numpy as np
import pytest

import cobra
from cobra.kernels.shallow.yes_no import YesNoSearch
from cobra.verify.replay import replay


def least_depth(answers, values):
    yes_rows = {frozenset(np.flatnonzero(column).tolist()) for column in answers.T}

    @cache
    def fits(rows, depth):
        if len({values[row] for row in rows}) <= 1:
            return True
        parts = {rows & yes for yes in yes_rows} - {rows, frozenset()} if depth else ()
        return any(fits(part, depth - 1) and fits(rows - part, depth - 1) for part in parts)

    return next((d for d in range(len(values)) if fits(frozenset(range(len(values))), d)), inf)


def random_table(seed):
    """Every other one has more rows, or more questions, than a word has bits."""
    rng = np.random.default_rng(seed)
    rows, questions = [(24, 7), (12, 9), (150, 7), (13, 70)][seed % 4]
    answers = rng.random((rows, questions)) < rng.choice((0.15, 0.5), questions)
    by_answers = {}
    values = [by_answers.setdefault(row.tobytes(), rng.integers(2 + seed % 3)) for row in answers]
    if rows > 100:
        rule = rng.integers(2 + seed % 3, size=32)
        values = rule[answers[:, :5] @ 2 ** np.arange(5)]
    return answers, np.array(values, np.int32)


def check_kernel(seed):
    answers, values = random_table(seed)
    least = least_depth(answers, values.tolist())
    # A cache of one entry is overwritten all the time.
    cores = YesNoSearch(answers, values, 12, 2**20 * (seed % 5 > 0), np.zeros(1, np.int32))
    for depth in np.random.default_rng(seed).permutation(10):
        assert cores.fits(np.arange(len(values)), depth, 2**60) == (depth >= least)


@pytest.mark.parametrize("seed", range(120))
def test_the_kernel_equals_brute_force(seed):
    check_kernel(seed)


@pytest.mark.slow
def test_the_kernel_equals_brute_force_on_many_tables():
    for seed in range(120, 10_000):
        check_kernel(seed)


@pytest.mark.filterwarnings("ignore::cobra.InputWarning")
@pytest.mark.parametrize("seed", range(4))
def test_a_table_is_solved_by_cores_within_any_depth(seed, tmp_path):
    answers, values = random_table(seed)
    tests = [f"t{n}" for n in range(answers.shape[1])]
    header = ",".join(["goal", *tests])
    np.savetxt(tmp_path / "t.csv", np.c_[values, answers], "%d", ",", header=header, comments="")
    game = cobra.load(tmp_path / "t.csv", {"goal": "goal", "costs": dict.fromkeys(tests, 1.5)})
    least = least_depth(answers, values.tolist())
    for most, worst in ((None, 1.5 * least), (least, 1.5 * least), (least - 1, None)):
        solution = cobra.solve(game, "worst", max_depth=most)
        assert (solution.proved, solution.upper_bound) == (True, worst)
        assert solution.stats["positions"] == 0
        assert worst is None or replay(game, solution.strategy) == solution.figures


def test_a_search_that_is_out_of_work_says_nothing():
    answers, values = random_table(0)
    cores = YesNoSearch(answers, values, 12, 2**20, np.zeros(1, np.int32))
    assert cores.fits(np.arange(len(values)), 4, 0) is None
