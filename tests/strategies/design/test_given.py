"""Checking, decoding and verifying a given list, against the definition."""

from dataclasses import replace
from random import Random

import pytest

import cobra
from cobra.verify.design import identified
from cobra.verify.replay import InvalidError
from tests.support import brute_force, designs
from tests.support.random_games import possibly_ill_formed, random_game


def random_cases():
    for seed in range(60):
        rng, game = Random(seed), replace(random_game(seed), lies=seed % 3)
        experiments = brute_force.experiments(game)
        if game.lies and rng.random() < 0.4:
            played = rng.choice(experiments)
            game = game.after(played, played.reading(rng.choice(brute_force.secrets(game))))
        yield rng, game, rng.choices(experiments, k=rng.randint(0, 8 + 14 * game.lies))


def test_check_and_verify_agree_with_the_definition():
    verdicts = set()
    for _, game, design in random_cases():
        pairs = {frozenset(map(game.describe, pair)) for pair in designs.confused(game, design)}
        checked = cobra.check_design(game, design)
        assert checked.identifies == (not pairs)
        assert all(frozenset(group[:2]) in pairs for group in checked.confused)
        if game.lies:
            assert len(set(checked.confused)) == min(10, len(pairs))
        spare = designs.spare_lies(game)
        assert checked.classes == len({tuple(e.reading(s) for e in design) for s in spare})
        if pairs:
            with pytest.raises(InvalidError, match="confuses"):
                identified(game, design)
        else:
            assert identified(game, design) == len(spare)
        verdicts.add((game.lies, checked.identifies))
    assert len(verdicts) == 6


def test_decoding_finds_the_secrets_that_fit():
    for rng, game, design in random_cases():
        spare = designs.spare_lies(game)
        secret, other = rng.choices(list(spare), k=2)
        wrong = rng.sample(range(len(design)), min(len(design), rng.randint(0, game.lies + 1)))
        heard = [(e, e.reading(other if i in wrong else secret)) for i, e in enumerate(design)]
        false = {s: [i for i, (e, r) in enumerate(heard, 1) if e.reading(s) != r] for s in spare}
        fitting = [s for s in spare if len(false[s]) <= spare[s]]
        decoding = cobra.decode(game, design, [e.type.outcome_name(r) for e, r in heard])
        assert decoding.fits == len(fitting)
        if len(fitting) == 1:
            assert decoding.secret == game.describe(fitting[0])
            assert list(decoding.false_answers) == false[fitting[0]]


def test_a_list_must_be_legal_whatever_the_outcomes():
    verdicts = set()
    for seed in range(50):
        game = random_game(seed, rules=True)
        design = Random(seed).choices(brute_force.experiments(game), k=3)
        verdicts.add(legal := designs.is_legal(game, design))
        if legal:
            assert cobra.check_design(game, design).length == 3
            continue
        with pytest.raises(cobra.InputError, match="rules out"):
            cobra.check_design(game, design)
        with pytest.raises(InvalidError, match="rules out"):
            identified(game, design)
    assert verdicts == {False, True}


def test_an_ill_formed_game_is_reported():
    games = [game for game in map(possibly_ill_formed, range(12)) if brute_force.ill_formed(game)]
    assert games
    for game in games:
        design = [brute_force.ill_formed(game)[0][0]]
        with pytest.raises(cobra.IllFormedError):
            cobra.check_design(game, design)
        with pytest.raises(cobra.IllFormedError):
            cobra.design(game)
        with pytest.raises(InvalidError, match="not well-formed"):
            identified(game, design)


def test_experiments_from_python_are_checked():
    game = cobra.load("bulls-and-cows", {"pegs": 2, "digits": 3})
    foreign = cobra.load("group-testing").types[0]
    for kind, params in ((game.types[0], (1, 1)), (game.types[0], (0, 7)), (foreign, (0,) * 8)):
        with pytest.raises(cobra.InputError):
            cobra.check_design(game, [cobra.Experiment(kind, params)])
