"""The verifier's evaluator and its list of secrets, against the plain evaluator."""

from math import comb
from random import Random

import numpy as np
import pytest

from cobra.model import build
from cobra.model.declaration import Declaration
from cobra.model.evaluate import evaluate
from cobra.model.formula import Op
from cobra.model.game import Game
from cobra.verify import secrets as secrets_module
from cobra.verify.columns import Program
from cobra.verify.secrets import list_secrets
from tests.support import brute_force
from tests.support.random_games import array, cells, is_value, random_formula, random_term

UNKNOWNS = (array("x", 2, 2), array("y", 2, 4))
FIELDS = cells(build.field, UNKNOWNS)


def test_columns_hold_the_plain_values_however_large():
    rows = list(brute_force.assignments((2, 2, 4, 4)))
    for seed in range(120):
        rng = Random(seed)
        scaled = build.linear([(rng.choice((1, 42, 11000, 2**61, -(10**30))), FIELDS[3])])
        plain = random_term(rng, FIELDS, 4)
        mixed = [build.times(scaled, plain), build.total([scaled, plain]), plain, scaled]
        terms = [*mixed, build.select(FIELDS[2], mixed), build.minimum(mixed)]
        terms += [build.at_most(*mixed[:2]), build.equal(*mixed[:2])]
        columns = Program(terms).evaluate(len(rows), {Op.FIELD: np.array(rows, np.int8)})
        found = zip(*(column.tolist() for column in columns), strict=True)
        assert list(found) == [evaluate(terms, row) for row in rows], seed


@pytest.mark.parametrize("block", [3, secrets_module.BLOCK])
def test_pruning_loses_no_secret(block, monkeypatch):
    monkeypatch.setattr(secrets_module, "BLOCK", block)
    for seed in range(100):
        rng = Random(seed + block)
        constraint = build.all_of(random_formula(rng, FIELDS, 3) for _ in range(rng.randint(0, 2)))
        game = Game("game", UNKNOWNS, constraint, ())
        assert list(map(tuple, list_secrets(game, 64).tolist())) == brute_force.secrets(game), seed


def test_few_secrets_among_very_many_assignments():
    unknowns = (Declaration("fake", "set", range(120)),)
    game = Game("game", unknowns, is_value(build.total(cells(build.field, unknowns)), 2), ())
    assert len(list_secrets(game, 10**4)) == comb(120, 2)


def test_listing_stops_at_the_limit():
    assert list_secrets(Game("game", (array("x", 2, 2**40),), build.TRUE, ()), 1000) is None
