"""Interchangeable symbols are found however a game is spelled, and change no result."""

from itertools import product
from math import factorial

import numpy as np
import pytest

import cobra
from cobra.engine.start import table_start
from cobra.engine.symmetry.symbols.relevance import matters
from cobra.engine.symmetry.symbols.roles import RoleLayout
from cobra.model.objective import WORST
from cobra.strategies.task import Task
from tests.engine.symmetry.test_symmetry import assert_firsts_are_kept
from tests.proofs.cases import Case
from tests.support import brute_force
from tests.support.random_games import nearly_symmetric, random_game
from tests.support.random_spellings import EXPERIMENTS, SECRETS, pools_text, spelled
from tests.support.random_texts import parsed


@pytest.mark.parametrize(("secret", "experiment"), list(product(SECRETS, EXPERIMENTS)))
def test_every_spelling_of_two_defectives_is_searched_by_sizes(secret, experiment):
    solution = cobra.solve(parsed(spelled(23, secret, experiment)), "worst")
    # Six tests are enough for 22 items and no more, as fedork/radio finds.
    assert (solution.proved, solution.upper_bound, solution.stats["class-sizes"]) == (True, 7, 1)


def optimum(game, objective):
    try:
        return cobra.solve(game, objective).upper_bound
    except cobra.UnsolvableError:
        return None


def test_optima_and_greedy_play_are_those_of_brute_force(by_classes):
    by_outcomes = 0
    for seed in range(80):
        game = parsed(pools_text(seed))
        classes = table_start(game, cobra.Options()).engine.classes
        by_outcomes += classes is not None and classes.by_outcomes
        assert_firsts_are_kept(game)
        for objective in ("average", "worst"):
            expected = brute_force.optimum(game, objective)
            assert optimum(game, objective) == expected, (seed, objective)
        plain = expected and not game.features
        for name in ("max-models", "min-fixed", "exp-fixed") if plain else ():
            (result,) = cobra.analyze(game, [name]).results
            assert result.figures == brute_force.greedy(game, name), (seed, name)
    assert by_outcomes >= 15


def test_a_role_that_is_said_not_to_matter_changes_no_outcome(by_classes):
    games = [game for seed in range(30) for game in (parsed(pools_text(seed)), random_game(seed))]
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


@pytest.mark.parametrize("secret", SECRETS)
def test_check_counts_the_permutations_of_the_items(secret):
    symmetry = cobra.check(parsed(spelled(12, secret, EXPERIMENTS[0]))).symmetry
    assert (symmetry.order, symmetry.distinct) == (factorial(12), 13)


def test_an_accusation_leaves_the_weighings_to_their_classes():
    game = cobra.parse(
        "SECRET fake : 1..13, error : [-1, 1] EXPERIMENT weigh(side[13] : -1..1) "
        "REQUIRE sum(side) == 0 OBSERVE side[fake] * error "
        "EXPERIMENT accuse(c : 1..13) OBSERVE fake == c FINAL fake == c"
    )
    assert len(table_start(game, cobra.Options()).available()[1]) == 8
    assert cobra.solve(game, "worst").upper_bound == 5


def test_a_spare_coin_that_cannot_be_accused_is_a_class_of_its_own():
    game = cobra.parse(
        "SECRET fake : 1..13, error : [-1, 1] EXPERIMENT weigh(side[0..13] : -1..1) "
        "REQUIRE sum(side) == 0 OBSERVE side[fake] * error "
        "EXPERIMENT accuse(c : 1..13) OBSERVE fake == c FINAL fake == c"
    )
    assert table_start(game, cobra.Options()).engine.classes.count == 2
    assert cobra.solve(game, "worst").upper_bound == 4


def test_scores_by_variables_are_left_out_where_only_they_cannot_be_played():
    game = parsed(spelled(24, SECRETS[2], EXPERIMENTS[0]))
    names = [result.name for result in cobra.analyze(game).results]
    assert "max-models" in names and "min-fixed" not in names
    with pytest.raises(cobra.LimitError, match="too many parametrizations"):
        cobra.analyze(game, ["min-fixed"])


@pytest.mark.parametrize("secret", SECRETS[2:4])
def test_a_proof_knows_that_sorted_numbers_are_a_set(secret, tmp_path):
    game, file = parsed(spelled(9, secret, EXPERIMENTS[0])), tmp_path / "proof.json"
    solution = cobra.prove(cobra.solve(game, "worst"), file)
    assert (solution.upper_bound, cobra.verify_file(game, file).optimal) == (5, True)
    larger = Case(parsed(spelled(13, secret, EXPERIMENTS[0])), Task(WORST)).producer().proof()
    assert larger.by_classes and len(larger.secret_images) == 2
