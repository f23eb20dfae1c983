"""Set covers, and the cover bound, against plain brute force."""

from itertools import product
from random import Random

import numpy as np
import pytest

import cobra
from cobra.model.objective import OBJECTIVES
from cobra.strategies.covering import Covering
from cobra.strategies.optimal import cover
from cobra.strategies.optimal.method import Declined
from cobra.strategies.task import Task
from tests import campaign
from tests.support import brute_force, random_shapes
from tests.support.searches import job_for


@pytest.mark.parametrize("costs", [(1,), (0, 1, 2, 7), (1, 10**4, 2**31 - 1, 2**31 - 2)])
def test_the_bounds_close_on_the_cheapest_cover(costs):
    branched = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        rows, own = rng.random((25, 10)) < 0.3, rng.choice(costs, 10)
        rows = rows[rows.sum(axis=1) > 1]
        sets = np.array(list(product((0, 1), repeat=10)))
        least = (sets @ own)[(sets @ rows.T).all(axis=1)].min()
        covering, steps = Covering(rows, own), 0
        for _ in covering.steps():
            steps += 1
            assert covering.lower <= least <= covering.upper
        assert covering.lower == covering.upper == least == own[covering.best].sum()
        assert rows[:, covering.best].any(axis=1).all()
        branched += steps > 1
    assert branched


@pytest.mark.parametrize("family", ["features", "tables", "spelled"])
def test_the_cover_bound_never_passes_the_optimum(family):
    met = 0
    for seed in range(24):
        game = campaign.game_of(family, seed)
        game = random_shapes.far_apart(game, Random(seed)) if seed % 2 else game
        for objective in ("average", "worst"):
            job = job_for(game, Task(OBJECTIVES[objective]))
            try:
                cover.open_solver(job).advance(job.budget)
            except Declined:
                continue
            optimum = brute_force.optimum(game, objective)
            assert optimum is None or job.lower <= optimum, seed
            met += job.lower == optimum
    assert met >= 3


def test_a_healthy_board_needs_every_test():
    """Each fault shows in one test, so the likeliest secret, no fault, pays for them all."""
    game = cobra.parse("""
        SECRET x : 0..40 WEIGHT 1000 x == 0
        EXPERIMENT test(t : 1..40) OBSERVE x == t COST t""")
    job = job_for(game)
    cover.open_solver(job).advance(job.budget)
    assert job.lower == 1001 * sum(range(41))
