"""Interchangeable symbols are found however a game is spelled, and change no result."""

from itertools import product
from random import Random

import numpy as np
import pytest

import cobra
from cobra.checker.board import Board
from cobra.engine.start import table_start
from cobra.engine.symmetry.relevance import matters
from cobra.engine.symmetry.roles import RoleLayout
from cobra.proofs.swaps import Swaps
from tests.engine.symmetry.test_symmetry import assert_firsts_are_kept
from tests.support import brute_force
from tests.support.random_games import nearly_symmetric, random_game

# Each says, as `bad(i)`, whether an item is one of two.
SECRETS = [
    "SECRET two : set of 1..n CONSTRAINT size(two) == 2 LET bad(i) = i in two",
    "SECRET flag[n] : 0..1 CONSTRAINT sum(flag) == 2 LET bad(i) = flag[i] == 1",
    "SECRET a, b : 1..n CONSTRAINT a < b LET bad(i) = i == a or i == b",
    "SECRET two[2] : 1..n CONSTRAINT two[1] > two[2] LET bad(i) = i in two",
    "SECRET two : [(a, b) for a in 1..n for b in a + 1..n] LET bad(i) = i in two",
    "SECRET low, gap : 1..n CONSTRAINT low + gap <= n LET bad(i) = i in (low, low + gap)",
]
# Each counts them, as `found`.
EXPERIMENTS = [
    "EXPERIMENT test(pool : set of 1..n) LET found = count(bad(i) for i in pool)",
    "EXPERIMENT test(pool[n] : bool) LET found = count(bad(i) and pool[i] for i in 1..n)",
    "EXPERIMENT test(out[n] : 0..1) LET found = sum(bad(i) * (1 - out[i]) for i in 1..n)",
    "EXPERIMENT test(p : set of 1..n) LET found = 2 - count(bad(i) and i not in p for i in 1..n)",
]
WEIGHINGS = [
    "EXPERIMENT weigh(side[n] : -1..1) REQUIRE sum(side) == 0 "
    "LET found = sum(side[i] for i in 1..n if bad(i))",
    "EXPERIMENT weigh(pool : set of 1..n, least : 1..2) "
    "LET found = count(bad(i) for i in pool) >= least",
]
# Most of these spoil the symmetry of some items, and no other.
TWISTS = [
    "",
    "CONSTRAINT not (bad(1) and bad(2))",
    "WEIGHT 3 bad(2)",
    "GOAL bad(1), bad(2)",
    "GOAL i in 1..n : bad(i)",
    "SECRET twin : bool GOAL [bad(i) for i in 1..n]",
    "SECRET sign : bool EXPERIMENT look(pool : set of 1..n) OBSERVE sign and size(pool) >= 0",
    "EXPERIMENT accuse(c : 1..n) OBSERVE bad(c) COST 2",
    "EXPERIMENT first OBSERVE bad(1)",
    "EXPERIMENT odd(pool : set of 1..n) OBSERVE any(bad(i) and i != 3 for i in pool)",
]
ENDS = ["OBSERVE found", "OBSERVE found > 0", "OBSERVE found FINAL found == 0"]


def spelled(n, secret, experiment, twist="", end=ENDS[0]):
    return cobra.parse(f"PARAM n = {n} {secret} {twist} {experiment} {end}")


def random_spelling(seed):
    rng = Random(seed)
    parts = map(rng.choice, (SECRETS, EXPERIMENTS + WEIGHINGS, TWISTS, ENDS[:1] + ENDS))
    return spelled(rng.randint(3, 4), *parts)


@pytest.mark.parametrize(("secret", "experiment"), list(product(SECRETS, EXPERIMENTS)))
def test_every_spelling_of_two_defectives_is_searched_by_sizes(secret, experiment):
    solution = cobra.solve(spelled(23, secret, experiment), "worst")
    # Six tests are enough for 22 items and no more, as fedork/radio finds.
    assert (solution.proved, solution.upper_bound, solution.stats["class-sizes"]) == (True, 7, 1)


def optimum(game, objective):
    try:
        return cobra.solve(game, objective).upper_bound
    except cobra.UnsolvableError:
        return None


def test_optima_and_greedy_play_are_those_of_brute_force(by_classes):
    by_outcomes = 0
    for seed in range(70):
        game = random_spelling(seed)
        classes = table_start(game, cobra.Options()).engine.classes
        by_outcomes += classes is not None and classes.swaps is not classes.swaps_of_variables
        assert_firsts_are_kept(game)
        for objective in ("average", "worst"):
            expected = brute_force.optimum(game, objective)
            assert optimum(game, objective) == expected, (seed, objective)
        plain = expected and not game.features
        for name in ("max-models", "min-fixed", "exp-fixed") if plain else ():
            (result,) = cobra.analyze(game, [name]).results
            assert result.figures == brute_force.greedy(game, name), (seed, name)
    assert by_outcomes >= 20


def test_a_role_that_is_said_not_to_matter_changes_no_outcome(by_classes):
    games = [make(seed) for seed in range(30) for make in (random_spelling, random_game)]
    ignored = 0
    for game in games + [nearly_symmetric(seed) for seed in range(20)]:
        engine = table_start(game, cobra.Options()).engine
        layouts = engine.classes.symbols.layouts if engine.classes else ()
        for layout in (layout for layout in layouts if isinstance(layout, RoleLayout)):
            every = [e for e in brute_force.experiments(game) if e.type == layout.kind]
            for number, own in enumerate(matters(layout, engine.secrets)):
                slots, seen = [*layout.slots[:, own].ravel(), *layout.extras], {}
                for experiment in every:
                    reading = experiment.reading(engine.secrets[number])
                    key = tuple(np.array(experiment.params)[slots])
                    assert seen.setdefault(key, reading) == reading, game.name
                ignored += (~own).sum()
    assert ignored > 300


def test_an_accusation_leaves_the_weighings_to_their_classes():
    game = cobra.parse(
        "SECRET fake : 1..13, error : [-1, 1] EXPERIMENT weigh(side[13] : -1..1) "
        "REQUIRE sum(side) == 0 OBSERVE side[fake] * error "
        "EXPERIMENT accuse(c : 1..13) OBSERVE fake == c FINAL fake == c"
    )
    assert len(table_start(game, cobra.Options()).available()[1]) == 8
    assert cobra.solve(game, "worst").upper_bound == 5


def test_scores_by_variables_are_left_out_where_only_they_cannot_be_played():
    game = spelled(24, SECRETS[2], EXPERIMENTS[0])
    names = [result.name for result in cobra.analyze(game).results]
    assert "max-models" in names and "min-fixed" not in names
    with pytest.raises(cobra.LimitError, match="too many parametrizations"):
        cobra.analyze(game, ["min-fixed"])


@pytest.mark.parametrize("secret", SECRETS[2:4])
def test_a_proof_knows_that_sorted_numbers_are_a_set(secret, tmp_path):
    game, file = spelled(9, secret, EXPERIMENTS[0]), tmp_path / "proof.json"
    solution = cobra.prove(cobra.solve(game, "worst"), file)
    assert (solution.upper_bound, cobra.verify_file(game, file).optimal) == (5, True)
    assert len(Swaps(Board(game, "worst", False), by_classes=True).secret_images) == 2
