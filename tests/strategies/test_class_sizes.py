"""The search on class sizes finds the worst case that brute force does."""

from functools import cache
from itertools import combinations_with_replacement, count, product
from random import Random

import numpy as np
import pytest

import cobra
from cobra.engine.start import table_start
from cobra.engine.symmetry.lines import line_limits
from cobra.engine.symmetry.supports import find_supports
from cobra.strategies.optimal import sizes
from tests.support import brute_force

SECRETS = [
    "SECRET bad : set of 1..{n} CONSTRAINT size(bad) == 2",
    "SECRET bad : set of 1..{n} CONSTRAINT size(bad) <= 2",
    "SECRET bad : set of 1..{n} CONSTRAINT size(bad) == 3",
    "SECRET bad : set of 1..{n} CONSTRAINT size(bad) <= 2 and (1 in bad -> size(bad) == 1)",
    "SECRET bad : set of 1..{n} CONSTRAINT size(bad) == 2 and not (1 in bad and 2 in bad)",
]
POOLS = "EXPERIMENT test(pool : set of 1..{n}) LET found = count(i in bad for i in pool) "
PANS = (
    "EXPERIMENT weigh(left, right : set of 1..{n}) REQUIRE disjoint(left, right) "
    "LET found = count(i in bad for i in left) - count(i in bad for i in right) "
)
EXPERIMENTS = [
    POOLS + "OBSERVE found",
    POOLS + "OBSERVE found > 0",
    POOLS + "REQUIRE size(pool) <= 2 OBSERVE found",
    POOLS + "REQUIRE size(pool) == 2 OBSERVE found > 0 COST 3",
    POOLS + "REQUIRE size(pool) >= 3 OBSERVE found == 1",
    PANS + "REQUIRE size(left) == size(right) OBSERVE found > 0, found < 0",
    PANS + "REQUIRE size(left) == 2 and size(right) == 1 OBSERVE found > 0, found < 0",
    PANS + "REQUIRE size(left) == size(right) OBSERVE found > 0",
    PANS + "REQUIRE size(left) == 1 and size(right) <= 1 OBSERVE found",
]
HEAVY_AND_LIGHT = (
    "SECRET heavy, light : 1..{n} CONSTRAINT heavy != light "
    "EXPERIMENT test(pool : set of 1..{n}) "
    "OBSERVE count(i == heavy for i in pool) - count(i == light for i in pool)"
)


@pytest.fixture(params=[32, sizes.ALLOWANCE])
def allowance(request, monkeypatch):
    """With the least, even small games have parts that are put off to a later pass."""
    monkeypatch.setattr(sizes, "ALLOWANCE", request.param)


def test_random_pools_and_weighings(by_classes, allowance):
    rng, used = Random(0), 0
    texts = [f"{secret} {experiment}" for secret in SECRETS for experiment in EXPERIMENTS]
    for text in [*texts, HEAVY_AND_LIGHT]:
        game = cobra.parse(text.format(n=rng.randint(4, 5)))
        expected = brute_force.optimum(game, "worst")
        if expected is None:
            with pytest.raises(cobra.UnsolvableError):
                cobra.solve(game, objective="worst")
            continue
        solution = cobra.solve(game, objective="worst")
        assert (solution.proved, solution.figures.worst) == (True, expected), text
        used += "class-sizes" in solution.stats
    assert used >= 20


@pytest.mark.parametrize("shortcut", ["lines", "dominance"])
def test_a_cut_that_is_made_changes_no_worst_case(shortcut, by_classes, allowance):
    cuts = 0
    for secret, experiment, n in product(SECRETS, EXPERIMENTS[:5], (6, 9, 12)):
        game = cobra.parse(f"{secret} {experiment}".format(n=n if "== 3" not in secret else n - 2))
        if cobra.check(game).solvable:
            usual, plain = (cobra.solve(game, "worst", without=off) for off in ([], [shortcut]))
            assert (usual.proved, usual.upper_bound) == (True, plain.upper_bound), game.name
            assert not plain.stats.get(shortcut)
            cuts += usual.stats.get(shortcut, 0)
    assert cuts > 20


def fewest_tests(lines):
    """By brute force, for pairs that lie on lines of these lengths, each with its own items."""

    @cache
    def within(lengths, depth):
        if sum(lengths) < 2 or depth == 0:
            return sum(lengths) < 2
        for tested in product(*(product((0, 1), range(n + 1)) for n in lengths)):
            parts = [], [], []
            for length, (shared, others) in zip(lengths, tested, strict=True):
                parts[shared].append(length - others)
                parts[shared + 1].append(others)
            if all(within(tuple(sorted(filter(None, part))), depth - 1) for part in parts):
                return True
        return False

    return next(depth for depth in count() if within(lines, depth))


def test_the_limits_of_lines_say_exactly_what_brute_force_does():
    root = table_start(cobra.load("additive-screening", {"items": 12}), cobra.Options())
    limits = line_limits(find_supports(root.engine.classes))
    for number, longest in ((1, 11), (2, 9), (3, 4)):
        for lines in combinations_with_replacement(range(1, longest + 1), number):
            excess = (np.array(lines)[:, None, None] - limits[:, 0]).clip(0).sum(axis=0)
            fits = (excess <= limits[:, 1]).all(axis=1) & (
                sum(lines) <= 3 ** np.arange(len(limits))
            )
            assert fits.argmax() == fewest_tests(lines), lines


@pytest.mark.parametrize(
    ("name", "parameters", "worst"),
    [
        # The general search gives the same, far more slowly.
        ("additive-screening", {"items": 13}, 5),
        ("additive-screening", {"items": 14}, 6),
        # As fedork/radio finds.
        ("additive-screening", {"items": 38}, 7),
        ("additive-screening", {"items": 39}, 8),
        # 231 pairs need five weighings by counting.
        ("lighter-coins", {"coins": 22, "fakes": 2}, 5),
    ],
)
def test_at_the_edge(name, parameters, worst, allowance):
    game = cobra.load(name, parameters)
    solution = cobra.solve(game, objective="worst")
    assert (solution.proved, solution.figures.worst) == (True, worst)
    assert solution.stats["class-sizes"]
    too_shallow = cobra.solve(game, objective="worst", max_depth=worst - 1)
    assert too_shallow.proved and too_shallow.figures is None
