"""Dynamic programming over intervals against plain brute force."""

from random import Random

import pytest

import cobra
from cobra.model.objective import OBJECTIVES
from cobra.strategies.optimal import intervals
from cobra.strategies.optimal.method import Declined
from cobra.strategies.task import Task
from cobra.verify.replay import replay
from tests.support import brute_force
from tests.support.random_spellings import line_text
from tests.support.random_texts import parsed
from tests.support.searches import job_for


@pytest.mark.parametrize("objective", ["average", "worst"])
@pytest.mark.parametrize("restricted", [False, True])
def test_bounds_and_plans_against_brute_force(objective, restricted):
    met = 0
    for seed in range(80):
        game, rng = parsed(line_text(seed)), Random(seed)
        task = {}
        if restricted:
            first = rng.choice([None, rng.choice(brute_force.experiments(game))])
            task = {"first": first, "consistent": first is None or rng.random() < 0.3}
        job = job_for(game, Task(OBJECTIVES[objective], **task))
        if job.root.over:
            continue
        try:
            intervals.open_solver(job).advance(job.budget)
        except Declined:
            continue
        best, plan = brute_force.optimum(game, objective, **task), job.best
        assert best is None or job.lower <= best, seed
        if plan is not None:
            assert replay(game, plan.strategy()) == plan.figures(), seed
            assert best <= job.upper, seed
            assert job.task.first in (None, plan.strategy().experiment), seed
            met += job.is_settled
    assert met >= 40


def test_two_eggs_and_three_hundred_floors():
    """The least k with k(k + 1) / 2 >= 300."""
    solution = cobra.solve(cobra.load("egg-drop", {"floors": 300}), "worst")
    assert (solution.proved, solution.upper_bound, solution.stats["intervals"]) == (True, 24, 1)


def test_a_line_is_found_however_its_secrets_are_listed():
    guess = "WEIGHT (x) true EXPERIMENT guess(g : 1..100) OBSERVE x < g, x > g FINAL x == g"
    secrets = ["SECRET x : 1..100", "SECRET units, tens : 0..9 LET x = 10 * tens + units + 1"]
    listed, by_digits = (cobra.solve(cobra.parse(f"{secret} {guess}")) for secret in secrets)
    assert (by_digits.upper_bound, by_digits.stats["intervals"]) == (listed.upper_bound, 1)


def test_an_experiment_that_may_end_the_play_is_not_thereby_consistent():
    game = parsed("""
        SECRET x : 1..4
        EXPERIMENT guess(g : 1..4) OBSERVE x >= g, x > g FINAL x == g COST 3
        EXPERIMENT ask(g : 1..4) OBSERVE x <= g""")
    solution = cobra.solve(cobra.vary(game, until="known"), consistent=True)
    assert (solution.proved, solution.upper_bound, solution.stats["intervals"]) == (True, 18, 1)
