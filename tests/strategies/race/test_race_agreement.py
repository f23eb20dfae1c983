import pytest

import cobra
from cobra.model.questions import free_answers
from tests.support.contests import RaceTree, random_race, weighted_secrets


def agrees_with_the_tree(game, symmetry=True):
    solution = cobra.solve_contest(game, options=cobra.Options(symmetry=symmetry))
    tree, race = RaceTree(game), solution.race
    assert solution.value == tree.value(*tree.start)
    assert solution.halving() == (
        tree.halving(*tree.start, True),
        1 - tree.halving(*tree.start, False),
    )
    for state in race.states() if race.answers is None else ():
        chances = tree.moves(*state)
        assert race.chance(*state) == max(chances.values())
        best = {move for move, chance in chances.items() if chance == race.chance(*state)}
        assert {move.experiment or move.secret for move in race.moves(*state)} == best
    return solution


@pytest.mark.parametrize("seed", range(40))
def test_random_races(seed, tmp_path):
    game = random_race(seed)
    solution = agrees_with_the_tree(game, symmetry=seed % 4 > 0)
    solution.save(tmp_path / "race.json")
    assert cobra.verify_file(game, tmp_path / "race.json").figures["value"] == str(solution.value)


@pytest.mark.parametrize("until", ["known", "final"])
@pytest.mark.parametrize(("n", "m", "answers"), [(2, 2, 2), (5, 4, 2), (4, 5, 2), (4, 3, 3)])
def test_counts_stand_for_sets(n, m, answers, until):
    game = cobra.vary(cobra.load("guess-who", {"n": n, "m": m, "answers": answers}), until=until)
    assert agrees_with_the_tree(game).race.answers == answers


def test_small_mastermind():
    agrees_with_the_tree(cobra.load("mastermind-race", {"pegs": 2, "colors": 3}))


@pytest.mark.parametrize(
    ("experiment", "answers"),
    [
        ("(s : set of 1..4) OBSERVE x in s", 2),
        ("(s : set of 1..4) OBSERVE any(x == i for i in s)", 2),
        ("(s, t : set of 1..4) OBSERVE x in s, x in t", 4),
        ("(s, t : set of 1..4) REQUIRE disjoint(s, t) OBSERVE x in s, x in t", 3),
        ("(s : set of 1..4) OUTCOME 'y' x in s OUTCOME 'n' otherwise", 2),
        ("(s : set of 1..4) REQUIRE size(s) <= 1 OBSERVE x in s", None),
        ("(s : set of 1..4) REQUIRE 1 in s OBSERVE x in s", None),
        ("(s : set of 1..4) OBSERVE x in s, x > 2", None),
        ("(s : set of 1..4) OBSERVE x in s FINAL x in s", None),
        ("(s : set of 1..4) OBSERVE x in s WEIGHT 3 x == 1", None),
        ("(k : 1..4) OBSERVE x <= k", None),
    ],
)
def test_only_free_questions_are_counted(experiment, answers):
    game = cobra.parse(f"SECRET x : 1..4 EXPERIMENT ask{experiment} RACE SECOND x > 1")
    assert free_answers(game, weighted_secrets(game)) == answers
    tree = RaceTree(game)
    assert cobra.solve_contest(game).value == tree.value(*tree.start)


def test_a_race_that_is_too_large_names_the_limit():
    with pytest.raises(cobra.LimitError, match="4,096 secrets"):
        cobra.solve_contest(cobra.load("mastermind-race", {"pegs": 5, "colors": 6}))
    with pytest.raises(cobra.LimitError, match="200,000,000"):
        cobra.solve_contest(cobra.load("guess-who", {"n": 600, "m": 600, "answers": 600}))
