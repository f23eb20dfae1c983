"""Outcomes named after the parameters, and experiments said twice, change no result."""

from random import Random

import numpy as np
import pytest

import cobra
from cobra.engine.start import table_start
from cobra.engine.table.pairs import PairTape
from cobra.engine.table.sheet import Sheet, find_originals
from tests.strategies.test_optimal_agreement import OBJECTIVES, solved
from tests.support import brute_force
from tests.support.random_spellings import verbose_text
from tests.support.random_texts import parsed


def test_optima_are_those_of_brute_force(eager_search):
    narrowed = repeated = 0
    for seed in range(60):
        game, rng = parsed(verbose_text(seed)), Random(seed)
        engine = table_start(game, cobra.Options()).engine
        narrowed += engine.sheet.labels < engine.labels.count
        repeated += engine.repeats is not None
        first = rng.choice(brute_force.experiments(game))
        for task in ({}, rng.choice([{"first": first}, {"consistent": True}, {"max_depth": 3}])):
            objective = rng.choice(OBJECTIVES)
            expected = brute_force.optimum(game, objective, **task)
            assert solved(game, objective, **task) == expected, (seed, task)
    assert narrowed >= 50 and repeated >= 15


def test_experiments_whose_hashes_collide_are_no_repeats(monkeypatch):
    rows = np.array([[0, 1, 0, 0], [0, 1, 1, 0], [1, 0, 1, 1]], np.uint8)
    sheet = Sheet(rows, np.ones(4, np.int64), 2, 0)
    assert find_originals(sheet).tolist() == [0, 0, 2, 0]
    monkeypatch.setattr(
        "cobra.engine.table.sheet.fingerprints",
        lambda table, _: np.zeros(len(table.colours), np.uint64),
    )
    assert find_originals(sheet) is None


@pytest.mark.parametrize("last", [255, 256, 700])
def test_a_match_of_large_numbers_leaves_a_long_formula_in_bytes(last):
    game = cobra.parse(
        f"SECRET x : 0..{last} EXPERIMENT guess(g : -2..{last}) FINAL x == g "
        "OBSERVE count(x % m == g % m for m in 2..20)"
    )
    engine, kind = table_start(game, cobra.Options()).engine, game.types[0]
    assert PairTape(kind.observed, engine.secrets).narrow
    final = engine.store()[:, : last + 3] < engine.labels.finals
    assert (final == np.eye(last + 1, last + 3, 2, dtype=bool)).all()
