"""Results can be pickled, so that a process pool can return them."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest

import cobra

PEGS = {"pegs": 2, "colors": 3}
GAMES = [
    ("mastermind", PEGS, None),
    ("mastermind", PEGS, 1),
    ("counterfeit-coin", {"coins": 13}, None),
    ("poisoned-wine", {}, None),
    ("ulam", {"n": 1000, "lies": 1}, None),
]


def copied(result):
    return pickle.loads(pickle.dumps(result))


@pytest.mark.parametrize(("name", "parameters", "lies"), GAMES)
def test_a_solution_keeps_its_strategy(name, parameters, lies, tmp_path):
    game = cobra.vary(cobra.load(name, parameters), lies=lies)
    solution = cobra.solve(game, "worst", options=cobra.Options(progress=lambda *_: None))
    copy = copied(solution)
    assert copy == solution and copy.notes() == solution.notes()
    assert cobra.render(copy, "tree", depth=3) == cobra.render(solution, "tree", depth=3)
    copy.save(tmp_path / "copy.json")
    assert cobra.verify_file(game, tmp_path / "copy.json").valid


@pytest.mark.parametrize("lies", [0, 1])
def test_an_analysis_keeps_its_strategies(lies):
    analysis = cobra.analyze(cobra.vary(cobra.load("mastermind", PEGS), lies=lies))
    for copy, result in zip(copied(analysis).results, analysis.results, strict=True):
        assert copy == result and cobra.render(copy, "tree") == cobra.render(result, "tree")


def test_a_play_longer_than_the_limit_on_recursion():
    game = cobra.parse("SECRET x : 1..1200 EXPERIMENT is(g : 1..1200) OBSERVE x == g")
    (result,) = cobra.analyze(game, ["knuth"], options=cobra.Options(symmetry=False)).results
    assert max(map(len, copied(result.strategy).plays())) == 1199


def test_the_other_results():
    game = cobra.load("mastermind", PEGS)
    for result in (cobra.check(game), cobra.design(game), cobra.estimate(game, 5)):
        assert repr(copied(result)) == repr(result)


@pytest.mark.parametrize("name", ["guess-who", "mastermind-race", "liars-die"])
def test_the_solution_of_a_contest(name):
    solution = cobra.solve_contest(cobra.load(name))
    copy = copied(solution)
    assert copy.value == solution.value
    assert cobra.render(copy, "csv") == cobra.render(solution, "csv")


def test_a_process_pool_returns_solutions_and_errors():
    games = [cobra.load("mastermind", {"pegs": 2, "colors": colors}) for colors in (2, 3)]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert [solution.upper_bound for solution in pool.map(cobra.solve, games)] == [8, 21]
        with pytest.raises(cobra.InputError, match="1:1"):
            pool.submit(cobra.parse, "nonsense").result()
