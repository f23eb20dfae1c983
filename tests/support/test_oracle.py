"""The oracle is itself checked against known figures, and the random games for their promises."""

from dataclasses import replace

from tests.support import brute_force
from tests.support.random_games import FAMILIES, MOST_SECRETS, pegs, pegs_game, random_game
from tests.support.random_texts import parsed, random_text


def test_the_known_optima_of_small_mastermind():
    # The published optima for two pegs: 8, 21 and 45 guesses in all.
    assert [brute_force.optimum(pegs_game(2, colors)) for colors in (2, 3, 4)] == [8, 21, 45]
    assert brute_force.optimum(pegs_game(2, 3), "worst") == 3
    assert brute_force.optimum(pegs_game(2, 3), max_depth=2) is None


def test_one_peg_by_hand():
    game = pegs_game(1, 4)
    assert brute_force.greedy(game, "parts").histogram == (0, 1, 1, 1, 1)
    # The last colour is known without being guessed.
    assert brute_force.optimum(replace(game, until_final=False)) == 1 + 2 + 3 + 3
    assert brute_force.fixed(game, [(0,), (1,)]) == 2


def test_a_secret_that_cannot_be_finished_has_no_strategy():
    game = pegs(0, finals="missing")
    assert brute_force.optimum(game) is None
    assert brute_force.greedy(game, "max-models") is None


def test_no_greedy_strategy_beats_the_optimum():
    solved = 0
    for seed in range(28):
        game = random_game(seed, weights=seed % 2, costs=seed % 3, rules=seed % 5 == 0)
        figures = brute_force.greedy(game, brute_force.GREEDY[seed % 7])
        if figures:
            solved += 1
            assert brute_force.optimum(game) <= figures.total
            assert brute_force.optimum(game, "worst") <= figures.worst
    assert solved > 20


def test_the_families_are_small_well_formed_and_seeded():
    for family in FAMILIES:
        for seed in range(8):
            game = family(seed)
            assert 1 < len(brute_force.secrets(game)) <= MOST_SECRETS
            assert not brute_force.ill_formed(game)
            assert game == family(seed)


def test_shortest_paths_through_the_state_equal_a_search_by_depth():
    """Plain recursion on the depth needs no care for circles, so it is a second route."""
    games = (parsed(text) for seed in range(40) if "wait" in (text := random_text(seed, True)))
    solved = 0
    for game in games:
        for objective in ("average", "worst"):
            optimum = brute_force.optimum(game, objective)
            assert optimum == brute_force.optimum(game, objective, max_depth=20)
            solved += optimum is not None
    assert solved > 15
