"""Lies in games whose secrets are listed, against brute force."""

from dataclasses import replace
from functools import cache
from math import comb, inf
from random import Random

import pytest

import cobra
from cobra.strategies.greedy import choose, runners_up
from cobra.strategies.scores import RANKINGS
from tests.support import brute_force
from tests.support import liar_oracle as oracle
from tests.support.random_games import random_game
from tests.support.searches import position_of

TABLE = cobra.Options(engine="table", jobs=1)


@cache
def small_games(lies, count, **options):
    games, seed = [], 0
    while len(games) < count:
        game = random_game(seed := seed + 1, **options)
        few = 2 < len(brute_force.secrets(game)) <= (6 if lies == 1 else 4)
        if few and len(brute_force.experiments(game)) <= 100:
            games.append(replace(game, lies=lies))
    return games


def check(game, tmp_path, options=TABLE, **goal):
    best = oracle.optimum(game, **goal)
    try:
        solution = cobra.solve(game, options=options, **goal)
    except cobra.UnsolvableError:
        assert best == oracle.optimum(replace(game, until_final=False)) == inf
        return
    assert solution.proved
    assert (inf if solution.figures is None else solution.figures.worst) == best, game.name
    if best < inf:
        assert cobra.check(game, options).lower_bound <= best
        solution.save(tmp_path / "liar.json")
        verdict = cobra.verify_file(game, tmp_path / "liar.json")
        assert verdict.valid, verdict.reason


@pytest.mark.parametrize("lies", [1, 2])
@pytest.mark.parametrize("options", [{}, {"costs": True, "weights": True}])
def test_the_optimum(lies, options, tmp_path):
    for game in small_games(lies, 20, **options):
        check(game, tmp_path, cobra.Options(jobs=1))


@pytest.mark.slow
@pytest.mark.parametrize(("lies", "most"), [(1, 9), (2, 6)])
def test_the_optimum_of_larger_games(lies, most, tmp_path):
    for seed in range(150):
        game = replace(random_game(seed, costs=seed % 3 == 0), lies=lies)
        if len(brute_force.secrets(game)) <= most:
            check(game, tmp_path)


def test_the_optimum_by_classes(by_classes, tmp_path):
    for game in small_games(1, 30):
        check(game, tmp_path)


def test_goals_and_earlier_answers(tmp_path):
    rng = Random(3)
    for game in small_games(1, 10, costs=True) + small_games(2, 5):
        experiments, secrets = brute_force.experiments(game), brute_force.secrets(game)
        played = rng.choice(experiments)
        check(game.after(played, played.reading(rng.choice(secrets))), tmp_path)
        check(game, tmp_path, first=rng.choice(experiments))
        check(game, tmp_path, consistent=True)
        if game.lies == 1:
            check(game, tmp_path, max_depth=rng.randint(3, 5))


def greedy_lengths(game, score):
    """Each secret's longest play, with exact volumes and ties to the first experiment."""
    table, start = oracle.opening(game)

    def volume(state, r, q):
        return sum(comb(r, i) * (q - 1) ** i for left in state for i in range(left + 1))

    @cache
    def lengths(state):
        secrets = oracle.alive(state)
        if len(secrets) < 2:
            return dict.fromkeys(secrets, 0)
        true = {e: {readings[s] for s in secrets} for e, readings in table.items()}
        q = max(map(len, true.values()))
        r = next(r for r in range(99) if volume(state, r, q) <= q**r)

        def rank(e):
            heard = [*true[e], *[None] * (q - len(true[e]))]
            return score([volume(oracle.told(state, table[e], a), r - 1, q) for a in heard])

        best, found = min((e for e in table if len(true[e]) > 1), key=rank), {}
        for answer in oracle.answers(best, table[best]):
            for secret, length in lengths(oracle.told(state, table[best], answer)).items():
                found[secret] = max(found.get(secret, 0), length + 1)
        return found

    return sorted(lengths(start).values())


@pytest.mark.parametrize(
    ("name", "score"), [("max-models", max), ("exp-models", lambda v: sum(n * n for n in v))]
)
def test_greedy_play_weighs_secrets_by_volume(name, score):
    for game in small_games(1, 30) + small_games(2, 30):
        if len({kind.cost for kind in game.types}) == 1 and cobra.check(game).solvable:
            (result,) = cobra.analyze(game, name, ties="first").results
            histogram = enumerate(result.figures.histogram)
            assert [i for i, n in histogram for _ in range(n)] == greedy_lengths(game, score)


def test_symmetry_changes_no_answer():
    game = cobra.vary(cobra.load("mastermind", {"pegs": 2, "colors": 5}), lies=1)
    for after in [], ["12=0,1"], ["11=0,0", "23=1,0"]:
        later = cobra.vary(game, after=after)
        both = [cobra.solve(later, options=cobra.Options(symmetry=s)) for s in (True, False)]
        assert both[0].figures.worst == both[1].figures.worst


@pytest.fixture
def pegs():
    return cobra.vary(cobra.load("mastermind", {"pegs": 2, "colors": 3}), lies=1)


def test_a_strategy_takes_an_answer_that_fits_no_secret(pegs):
    strategy = cobra.solve(pegs).strategy
    assert "1,1" not in list(strategy.branches)
    assert strategy.branches["1,1"] is not None
    assert strategy.branches.get("9,9") is None


def test_a_play_one_answer_at_a_time(pegs):
    now, secret = position_of(pegs, TABLE), (2, 0)
    ranking = RANKINGS["max-models"]
    now = now.after(choose(now, ranking, True), (2, 0))
    while not now.over:
        experiment = choose(now, ranking, True)
        assert runners_up(now, ranking, 3)[0] == experiment
        now = now.after(experiment, experiment.reading(secret))
    assert now.remaining(5) == [("code = 3 1", 1)]


def test_a_time_limit_or_ctrl_c_gives_the_best_so_far():
    game = cobra.vary(cobra.load("mastermind", {"pegs": 3, "colors": 4}), lies=1)
    solution = cobra.solve(game, time_limit=0)
    assert (solution.proved, solution.lower_bound) == (False, 4)

    def interrupt(*_):
        raise KeyboardInterrupt

    assert cobra.solve(game, options=cobra.Options(progress=interrupt)).interrupted


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda g: cobra.solve(g, "average"), "the worst case is the measure"),
        (lambda g: cobra.solve(g, without=["nonsense"]), "no shortcut 'nonsense'"),
        (lambda g: cobra.analyze(g, "min-fixed"), "cannot be played against lies"),
        (lambda g: cobra.check(cobra.vary(g, lies=10**9)), "limit of 250"),
        (lambda g: cobra.vary(g, lies=-1), "cannot be negative"),
        (lambda g: cobra.solve(cobra.vary(g, after=["11=2,0", "11=0,0"] * 2)), "more than 1 lie"),
        (lambda _: cobra.solve(replace(random_game(1, rules=True), lies=1)), "LATER"),
    ],
)
def test_refusals(pegs, call, cause):
    with pytest.raises(cobra.InputError, match=cause):
        call(pegs)


def test_every_first_experiment_can_be_ranked_against_a_liar(pegs):
    """After an answer, experiments are alike only under the symmetries that keep it."""
    for game in (pegs, cobra.vary(pegs, after=["12=1,0"])):
        ranked = cobra.analyze(game, ["optimal-worst"], rank_first=True).results
        each = [
            cobra.solve(game, first=first).upper_bound for first in brute_force.experiments(game)
        ]
        assert {result.figures.worst for result in ranked} == set(each)
        (greedy,) = cobra.analyze(game, ["parts"], first="33").results
        assert str(greedy.strategy.experiment) == "guess 3 3"
        assert greedy.figures.worst >= each[-1]
