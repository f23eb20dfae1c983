"""Goals, state and costs, and each shortcut on and off, against plain brute force."""

from random import Random

import pytest

import cobra
from cobra.engine.start import table_start
from cobra.strategies.optimal import branch_and_bound
from cobra.strategies.optimal.shortcuts import SHORTCUTS
from tests.strategies.test_optimal_agreement import OBJECTIVES, game_of, optimum, solved
from tests.support import brute_force
from tests.support.random_features import featured_game
from tests.support.random_words import rhymes
from tests.support.searches import general_search

ONE = cobra.Options(jobs=1)


@pytest.mark.parametrize("seeds", [range(24), pytest.param(range(24, 80), marks=pytest.mark.slow)])
def test_optima_with_goals_state_and_costs(seeds, eager_search):
    for seed in seeds:
        game = featured_game(seed)
        for objective in OBJECTIVES:
            expected = brute_force.optimum(game, objective)
            assert solved(game, objective, options=ONE) == expected, seed
            assert (
                solved(game, objective, 20_000, cobra.Options(jobs=2, symmetry=False)) == expected
            )


def test_restricted_tasks_with_goals_state_and_costs(eager_search):
    for seed in range(100, 135):
        rng, game = Random(seed), featured_game(seed)
        task = {"consistent": rng.random() < 0.3}
        if rng.random() < 0.6:
            task["max_depth"] = rng.randint(0, 5)
        if rng.random() < 0.4:
            task["first"] = rng.choice(brute_force.experiments(game))
        objective = rng.choice(OBJECTIVES)
        expected = brute_force.optimum(game, objective, **task)
        assert solved(game, objective, **task) == expected, (seed, task)


@pytest.mark.parametrize("shortcut", SHORTCUTS)
def test_leaving_a_shortcut_out_changes_no_optimum(shortcut, eager_search):
    for seed in range(12):
        for objective in OBJECTIVES:
            found = solved(game_of(seed), objective, options=ONE, without=[shortcut])
            assert found == optimum(seed, objective), seed


@pytest.mark.parametrize("count", [20, 60])
def test_a_worst_case_among_many_outcomes_is_read_out_with_its_last_guesses(count, tmp_path):
    """There a move's bound leaves out the last guess, so the most promising one may not do."""
    for seed in range(4):
        game = rhymes(tmp_path, seed, count, 5, 60)
        depth = solved(game, "worst", options=ONE, without=["cores", "narrow-passes"])
        assert solved(game, "worst", options=ONE, max_depth=depth, without=["cores"]) == depth
        assert solved(game, "worst", options=ONE, max_depth=depth - 1) is None


def test_an_unknown_shortcut_is_refused():
    with pytest.raises(cobra.InputError, match=r"no shortcut 'luck'; choose from .*lookahead"):
        cobra.solve(cobra.load("mastermind", {"pegs": 2}), without=["luck"])


def test_a_narrow_pass_does_not_search_again_where_it_has_failed():
    solution = cobra.solve(cobra.load("mastermind", {"pegs": 2, "colors": 40}), options=ONE)
    assert (solution.proved, solution.upper_bound) == (True, 24612)
    assert solution.stats["positions"] < 2000


@pytest.mark.parametrize(("pegs", "colors", "total"), [(4, 6, 5625), (3, 9, 3596), (4, 7, 11228)])
def test_what_a_narrow_pass_makes_of_a_share_is_no_bound(pegs, colors, total, monkeypatch, tune):
    """The totals are mmstrat's."""
    tune(widths=(1, 2, 3, 4, 6, 8))
    monkeypatch.setattr(branch_and_bound.BranchAndBound, "_is_worth_widening", lambda *_: True)
    game = cobra.load("mastermind", {"pegs": pegs, "colors": colors})
    solution = cobra.solve(game, options=ONE)
    assert (solution.proved, solution.upper_bound) == (True, total)
    assert solution.stats["shares"] > 0


@pytest.mark.parametrize("jobs", [1, 2])
def test_every_stage_is_a_lower_bound(jobs, eager_search):
    for seed in range(jobs, 30, 2):
        for game in (game_of(seed), featured_game(seed)):
            expected = brute_force.optimum(game, "average")
            root = table_start(game, ONE)
            if not expected or root.count < 2:
                continue
            searching = general_search(game, jobs)
            whole = expected / searching.setup.units.unit
            assert all(bound <= whole for bound in searching.stages(round(whole) + 3, 4)), seed
            assert searching.job.lower == searching.job.upper == expected, seed


def test_the_lower_bound_rises_in_stages():
    searching = general_search(cobra.load("mastermind"))
    bounds = list(searching.stages(5700, 24))
    assert len(bounds) > 10
    assert bounds == sorted(set(bounds))
    assert bounds[-1] == searching.job.upper == 5625


@pytest.mark.parametrize(("length", "count"), [(5, 40), (5, 110), (8, 40), (8, 200)])
def test_looking_ahead_among_many_outcomes(length, count, tmp_path):
    """The first word leaves all in one part, so there is a look at each size of part."""
    game, task = rhymes(tmp_path, count, count, length, 60), {"first": "z" * length, "options": ONE}
    labels = table_start(game, ONE).engine.labels.count
    assert labels > (64 if length == 5 else 254)
    plain = ["lookahead", "own-guesses", "shares"]
    assert solved(game, "average", **task) == solved(game, "average", without=plain, **task)
