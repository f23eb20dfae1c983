"""Every engine, with every shortcut, must play as the plain Python oracle does."""

from functools import cache

import pytest

import cobra
from cobra.engine.start import start
from cobra.kernels.base import vectors
from cobra.strategies.scores import RANKINGS
from tests.support import brute_force
from tests.support.random_games import random_game

SEEDS = 70


def varied_game(seed):
    return random_game(seed, weights=seed % 5 == 1, costs=seed % 7 == 2, rules=seed % 11 == 3)


@cache
def expected(seed, name, ties):
    return brute_force.greedy(varied_game(seed), name, ties)


def figures(game, name, ties, options):
    try:
        return cobra.analyze(game, [name], ties=ties, options=options).results[0].figures
    except cobra.UnsolvableError:
        return None


def assert_agreement(seeds, each=3, **options):
    names = list(RANKINGS)
    for seed in seeds:
        game = varied_game(seed)
        for turn in range(each):
            name, ties = names[(seed + 2 * turn) % len(names)], ("consistent", "first")[turn % 2]
            found = figures(game, name, ties, cobra.Options(**options))
            assert found == expected(seed, name, ties), (seed, name, ties)


def test_table_engine():
    assert_agreement(range(SEEDS), symmetry=False, jobs=1)


def test_table_engine_with_symmetry_on_two_threads(as_if_large):
    assert_agreement(range(SEEDS), jobs=2)


def test_experiments_by_classes(by_classes):
    assert_agreement(range(SEEDS))
    used = [start(varied_game(seed), cobra.Options()).space.listed is None for seed in range(60)]
    assert sum(used) > 15


def test_sat_engine():
    assert_agreement(range(0, SEEDS, 5), each=2, engine="sat")


def test_sat_engine_by_classes(by_classes):
    assert_agreement(range(1, SEEDS, 7), each=1, engine="sat")


@pytest.mark.parametrize("name", vectors.supported())
def test_every_instruction_set(name, as_if_large):
    before = vectors.current()
    vectors.choose(name)
    try:
        assert_agreement(range(30))
    finally:
        vectors.choose(before)
