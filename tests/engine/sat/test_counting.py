from math import comb, perm
from random import Random

import pytest

import cobra
from cobra.engine.sat import counting
from cobra.engine.sat.counting import count_models
from cobra.engine.sat.models import Models
from cobra.model import build
from cobra.model.evaluate import evaluate
from tests.support import brute_force
from tests.support.random_games import (
    ascending,
    differ,
    distinct,
    is_value,
    random_formula,
    random_game,
)


def slots(count, size=2):
    return [build.param(slot, size) for slot in range(count)]


def test_secrets_and_experiments_of_random_games():
    for seed in range(60):
        game = random_game(seed)
        assert count_models(game.constraint, game.field_sizes) == len(brute_force.secrets(game))
        counts = [count_models(kind.requirement, kind.slot_sizes) for kind in game.types]
        assert sum(counts) == len(brute_force.experiments(game))


def random_part(rng, cells):
    """A constraint of one of the shapes that the counter treats specially, or of none."""
    some = rng.sample(cells, rng.randint(2, len(cells)))
    weighted = build.linear((rng.choice((-2, -1, 1, 1, 3)), cell) for cell in some)
    value = build.const(rng.randint(0, 3))
    part = rng.choice(
        [
            rng.choice((build.equal, build.at_most))(weighted, value),
            build.at_most(value, weighted),
            build.any_of(is_value(cell, rng.randint(0, 1)) for cell in some),
            differ(some[0], some[1]),
            differ(some[0], value),
            build.at_most(some[0], value),
            random_formula(rng, some[:3], 2),
        ]
    )
    return build.negate(part) if rng.random() < 0.3 else part


def test_random_conjunctions():
    for seed in range(250):
        rng = Random(seed)
        sizes = rng.choice(((2,) * 6, (4, 4, 4), (2, 2, 2, 3, 3), (3, 5, 5)))
        cells = [build.field(number, size) for number, size in enumerate(sizes)]
        formula = build.all_of(random_part(rng, cells) for _ in range(rng.randint(1, 4)))
        expected = sum(evaluate([formula], s)[0] for s in brute_force.assignments(sizes))
        assert count_models(formula, sizes) == expected, seed


def test_free_cells():
    assert count_models(build.TRUE, [10] * 10) == 10**10
    assert count_models(build.TRUE, [2] * 40) == 2**40
    assert count_models(build.FALSE, [2] * 40) == 0


def test_counting_operators():
    x = slots(100)
    one_hot = build.all_of(is_value(build.total(x[i : i + 10]), 1) for i in range(0, 100, 10))
    assert count_models(one_hot, [2] * 100, budget=5000) == 10**10
    assert count_models(is_value(build.total(x[:64]), 4), [2] * 64, budget=5000) == comb(64, 4)
    few = build.at_most(build.total(slots(40, 6)), build.const(5))
    assert count_models(few, [6] * 40, budget=5000) == comb(45, 5)


def test_distinct_and_sorted_parameters():
    assert count_models(distinct(slots(6, 12)), [12] * 6, budget=5000) == perm(12, 6)
    assert count_models(ascending(slots(6, 12)), [12] * 6) == comb(17, 6)


def test_distinct_parameters_in_any_partial_order():
    for seed in range(30):
        rng = Random(seed)
        sizes = [rng.randint(3, 5)] * 4
        cells = slots(4, sizes[0])
        order = [build.at_most(*rng.sample(cells, 2)) for _ in range(rng.randint(1, 3))]
        formula = build.all_of((distinct(cells), *order))
        expected = sum(evaluate([formula], (), p)[0] for p in brute_force.assignments(sizes))
        assert count_models(formula, sizes) == expected, seed


def test_two_sorted_pans_of_distinct_coins():
    x = slots(26, 39)
    formula = build.all_of((distinct(x), *map(ascending, (x[:13], x[13:], x[::13]))))
    assert count_models(formula, [39] * 26, budget=5000) == comb(39, 13) * comb(26, 13) // 2


@pytest.mark.parametrize("coins", [39, 120])
def test_weighings(coins):
    x = slots(2 * coins)
    left, right = x[:coins], x[coins:]
    apart = [build.negate(build.all_of(pair)) for pair in zip(left, right, strict=True)]
    level = build.all_of([*apart, build.equal(build.total(left), build.total(right))])
    expected = sum(comb(coins, m) * comb(coins - m, m) for m in range(coins))
    assert count_models(level, [2] * len(x), budget=50_000) == expected
    loaded = build.all_of((level, build.any_of(left)))
    assert count_models(loaded, [2] * len(x), budget=100_000) == expected - 1


def test_one_very_long_clause():
    assert count_models(build.any_of(slots(100_000)), [2] * 100_000) == 2**100_000 - 1


def test_a_range_in_a_huge_domain():
    x = build.field(0, 2**40)
    within = build.all_of((build.at_most(build.const(10), x), build.at_most(x, build.const(10**9))))
    assert count_models(within, [2**40]) == 10**9 - 9


def random_clauses(count):
    rng, x = Random(1), slots(60)
    return build.all_of(
        build.any_of(rng.choice((v, build.negate(v))) for v in rng.sample(x, 3))
        for _ in range(count)
    )


def test_the_budget_runs_out():
    assert count_models(random_clauses(120), [2] * 60, budget=20_000) is None


def test_the_sat_solver_prunes_empty_branches(monkeypatch):
    formula = random_clauses(300)
    assert count_models(formula, [2] * 60, budget=150_000) == 0
    monkeypatch.setattr(counting._Counter, "_refuted", lambda *_: False)
    assert count_models(formula, [2] * 60, budget=150_000) is None


def test_a_puzzle_with_few_answers_is_listed_by_the_solver_at_once():
    rng = Random(0)
    code, *guesses = ([rng.randrange(10) for _ in range(16)] for _ in range(45))
    clues = (f"CONSTRAINT right({g}) == {sum(map(int.__eq__, g, code))}\n" for g in guesses)
    game = cobra.parse(f"""
        SECRET code[16] : 0..9
        LET right(g) = count(code[i] == g[i] for i in 1..16)
        {"".join(clues)} EXPERIMENT guess(g[16] : 0..9) OBSERVE right(g)""")
    models = Models(game.constraint, game.field_sizes)
    assert not models.is_easy and models.are_few
    assert models.listing(1).T.tolist() == [code]
