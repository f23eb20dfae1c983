"""The search on class sizes finds the optima that brute force does."""

from functools import cache
from itertools import combinations_with_replacement, count, product
from random import Random

import numpy as np
import pytest

import cobra
from cobra.engine.start import table_start
from cobra.engine.symmetry.symbols.lines import line_limits
from cobra.engine.symmetry.symbols.supports import find_supports
from cobra.strategies.optimal import class_sizes
from cobra.tuning import TUNING
from tests.strategies.test_optimal_agreement import solved
from tests.support import brute_force
from tests.support.random_shapes import EXPERIMENTS, HEAVY_AND_LIGHT, SECRETS
from tests.support.random_spellings import TWINS, twins_text
from tests.support.random_texts import parsed
from tests.support.searches import job_for


@pytest.fixture(params=[32, TUNING.part_allowance])
def allowance(request, tune):
    """With the least, even small games have parts that are put off to a later pass."""
    tune(part_allowance=request.param)


@pytest.mark.parametrize(
    ("objective", "work", "memory"),
    [("worst", 32, None), ("worst", 2**15, 0), ("average", 0, None), ("average", 0, 0)],
)
def test_random_pools_and_weighings(objective, work, memory, by_classes, tune):
    tune(part_allowance=work)
    rng, used = Random(0), 0
    texts = [f"{secret} {experiment}" for secret in SECRETS for experiment in EXPERIMENTS]
    for text in [*texts, HEAVY_AND_LIGHT]:
        text = text.format(n=rng.randint(4, 5))
        game, expected = cobra.parse(text), by_brute_force(text, objective)
        if expected is None:
            with pytest.raises(cobra.UnsolvableError):
                cobra.solve(game, objective)
            continue
        solution = cobra.solve(game, objective, memory=memory)
        assert (solution.proved, solution.upper_bound) == (True, expected), text
        used += solution.method == "class-sizes"
    assert used >= 20


@cache
def by_brute_force(text, objective):
    return brute_force.optimum(cobra.parse(text), objective)


@pytest.mark.parametrize(
    ("requirement", "by_sizes"),
    [("size(left) == size(right)", True), ("size(left) <= size(right)", False)],
)
def test_coins_that_each_have_a_weight(requirement, by_sizes, by_classes):
    """The genuine coins cancel out only on pans of one size."""
    game = cobra.parse(
        "SECRET fake : set of 1..5 CONSTRAINT size(fake) == 2 LET w(c) = 10 - (c in fake) "
        "EXPERIMENT weigh(left, right : set of 1..5) "
        f"REQUIRE disjoint(left, right) and {requirement} "
        "LET d = sum(w(c) for c in left) - sum(w(c) for c in right) OBSERVE d < 0, d > 0"
    )
    for objective in ("average", "worst"):
        solution = cobra.solve(game, objective)
        assert solution.upper_bound == brute_force.optimum(game, objective)
        assert (solution.method == "class-sizes") == by_sizes


@pytest.mark.parametrize("objective", ["average", "worst"])
@pytest.mark.parametrize("least", [0, 2])
def test_secrets_that_no_pool_parts(objective, least, by_classes):
    game = cobra.parse(
        f"SECRET bad : set of 1..8, twin : bool CONSTRAINT {least} <= size(bad) <= 2 "
        "EXPERIMENT test(pool : set of 1..8) OBSERVE count(i in bad for i in pool)"
    )
    with pytest.raises(cobra.UnsolvableError):
        cobra.solve(game, objective)


def test_larger_totals_are_those_of_the_general_search(by_classes):
    rng, above_counting = Random(1), 0
    for secret, experiment in product(SECRETS, EXPERIMENTS):
        game = cobra.parse(f"{secret} {experiment}".format(n=rng.randint(6, 7)))
        if cobra.check(game).solvable:
            usual, general = (cobra.solve(game, without=off) for off in ([], ["class-sizes"]))
            assert (usual.proved, usual.upper_bound) == (True, general.upper_bound), game.name
            above_counting += usual.stats["positions"] > usual.figures.worst + 10
    assert above_counting >= 10


def test_a_total_that_is_cut_short_lies_between_its_bounds():
    """The general search proves 985 too."""
    game, bounds = cobra.load("additive-screening", {"items": 20}), set()
    job, work = job_for(game), 1
    solver = class_sizes.open_solver(job)
    while not job.is_settled:
        solver.advance(work := 2 * work)
        solver.finish()
        assert job.lower <= 985 <= job.upper == job.best_cost
        bounds.add((job.lower, job.upper))
    assert len(bounds) > 2


@pytest.mark.parametrize(("coins", "total"), [(20, 142), (120, 1200), (200, 2238)])
def test_one_false_coin_on_average(coins, total):
    """A recurrence on how many coins may be heavy, light or either gives these too."""
    solution = cobra.solve(cobra.load("counterfeit-coin", {"coins": coins}))
    assert (solution.proved, solution.upper_bound) == (True, total)
    assert solution.stats["lookahead"] == solution.stats["narrow-passes"] == 0


@pytest.mark.parametrize("shortcut", ["lines", "dominance"])
def test_a_cut_that_is_made_changes_no_worst_case(shortcut, by_classes, allowance):
    cuts = 0
    for secret, experiment, n in product(SECRETS, EXPERIMENTS[:5], (6, 10)):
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
    limits = line_limits(find_supports(root.engine))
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


@pytest.mark.parametrize("objective", ["average", "worst"])
def test_twins_that_the_goal_joins_count_as_one(objective, by_classes):
    by_sizes = 0
    for seed in range(5 * len(TWINS)):
        game = parsed(twins_text(seed))
        expected = brute_force.optimum(game, objective)
        assert solved(game, objective) == expected, seed
        by_sizes += bool(expected) and cobra.solve(game, objective).method == "class-sizes"
    assert by_sizes >= 8
