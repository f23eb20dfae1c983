"""Games whose totals need more than 64 bits. The values are by brute force, or by hand."""

from fractions import Fraction

import numpy as np
import pytest

import cobra
from cobra.kernels.search.cache import Cache
from cobra.strategies.optimal.shortcuts import SHORTCUTS
from tests.support import brute_force

RARE_AND_DEAR = """
SECRET x : 0..3
WEIGHT {rare} x > 0
WEIGHT 3 x == 3
EXPERIMENT selftest
  OBSERVE x == 0
  COST {selftest}
EXPERIMENT swap(g : 1..3)
  OBSERVE x == g
  COST 9000000
"""
LONG_WAIT = """
SECRET x : 1..3
WEIGHT 0.333333333333333333 x == 1
STATE t : 0..5000 = 0
EXPERIMENT wait
  REQUIRE t < 5000
  NEXT t = t + 1
EXPERIMENT ask(g : 1..3)
  REQUIRE t == 5000
  OBSERVE x == g
"""
FAILURE_RATES = """fault,rate,t1,t2,t3,t4,t5
no fault,0.999957,0,0,0,0,0
R1 open,1.2E-06,0,1,0,0,1
C3 short,3.45E-06,0,0,1,1,0
U2 stuck,2.1333333333333333E-05,1,0,0,1,1
Q1 open,5.0E-09,1,1,0,0,0
J4 loose,1.7E-05,1,1,1,1,0
"""


@pytest.mark.parametrize("without", [(), SHORTCUTS])
@pytest.mark.parametrize("rare", ["0.00000001", "1e-24"])
@pytest.mark.parametrize("selftest", [0, 1])
def test_rare_secrets_beside_dear_experiments(rare, selftest, without):
    game = cobra.parse(RARE_AND_DEAR.format(rare=rare, selftest=selftest))
    optimum = selftest * (1 + 5 * Fraction(rare)) + 7 * 9000000 * Fraction(rare)
    solution = cobra.solve(game, without=without)
    assert solution.proved and solution.figures.exact
    assert solution.lower_bound == solution.upper_bound == optimum == brute_force.optimum(game)


@pytest.mark.parametrize("selftest", [0, 1])
def test_weights_that_must_be_rounded_give_true_bounds_and_no_proof(selftest):
    game = cobra.parse(RARE_AND_DEAR.format(rare="1e-60", selftest=selftest))
    solution = cobra.solve(game)
    assert not solution.proved
    assert solution.lower_bound < brute_force.optimum(game) <= solution.upper_bound
    assert cobra.solve(game, "worst").proved


def test_rounded_weights_are_proved_where_the_true_bounds_meet():
    game = cobra.parse("SECRET x : 1..3 WEIGHT 1e-60 x > 1 EXPERIMENT look OBSERVE x")
    solution = cobra.solve(game)
    assert solution.proved and solution.lower_bound == 1 + 2 * Fraction("1e-60")


@pytest.mark.parametrize("without", [(), ["intervals"]])
def test_a_long_play_is_not_taken_for_an_endless_one(without):
    solution = cobra.solve(cobra.parse(LONG_WAIT), without=without)
    assert solution.proved
    assert solution.upper_bound == 5001 + 5002 * (1 + Fraction("0.333333333333333333"))


def test_failure_rates_from_a_spreadsheet_get_a_checked_proof(tmp_path):
    (tmp_path / "rates.csv").write_text(FAILURE_RATES)
    game = cobra.load(tmp_path / "rates.csv", {"weight": "rate"})
    solution = cobra.prove(cobra.solve(game), tmp_path / "proof.json")
    assert solution.proof.lower_bound == solution.upper_bound == brute_force.optimum(game)
    assert cobra.verify_file(game, tmp_path / "proof.json").optimal


def test_a_cache_exports_long_totals_whole():
    short = np.array([5, 2**60, 3, 0, 20, 9, 1, 1, 7])
    long = np.array([-2, -1, 3, 256, 20, 9, 1, 1, 2**40, 2**41, 8])
    cache = Cache(2**20, 10, True)
    cache.absorb(np.concatenate([short, long]))
    entries = sorted(cache.export(0, 100).reshape(2, -1).tolist())
    assert entries == [long.tolist(), [5, 0, 3, 256, 20, 9, 1, 1, 0, 2**60, 7]]
