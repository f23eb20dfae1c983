from collections import Counter

import pytest

import cobra
from cobra.engine.start import start
from cobra.errors import InputError, UnsolvableError
from cobra.strategies.greedy import by_ranking
from cobra.strategies.play import codemakers
from cobra.strategies.play.simulation import by_chance, simulate
from cobra.strategies.scores import RANKINGS
from tests.support import brute_force, random_games

KNUTH = by_ranking(RANKINGS["max-models"])


@pytest.mark.parametrize("engine", ["table", "sat"])
@pytest.mark.parametrize("seed", range(6))
def test_plays_against_every_secret_add_up_to_the_brute_force_figures(seed, engine):
    game = random_games.pegs(seed, finals="unique", weights=True, costs=True)
    root = start(game, cobra.Options(engine))
    total = 0
    for secret in brute_force.secrets(game):
        turns = list(simulate(root, KNUTH, lambda e, _, held=secret: e.reading(held)))
        assert turns[-1].knowledge.secrets(2) == [secret]
        total += brute_force.weight(game, secret) * sum(t.experiment.type.cost for t in turns)
    assert total == brute_force.greedy(game, "max-models").total


@pytest.mark.parametrize("seed", range(8))
def test_adversaries_take_the_part_that_brute_force_finds_worst(seed):
    game = random_games.pegs(seed, finals="none")
    root = start(game, cobra.Options())
    for experiment in brute_force.experiments(game):
        parts = {}
        for secret in brute_force.secrets(game):
            parts.setdefault(experiment.reading(secret), []).append(secret)
        fixed = {reading: brute_force.fixed(game, part) for reading, part in parts.items()}
        most = codemakers.most_models(experiment, root.split(experiment))
        assert len(parts[most]) == max(map(len, parts.values()))
        fewest = codemakers.fewest_fixed(experiment, root.split(experiment))
        assert fixed[fewest] == min(fixed.values())


def test_an_adversary_does_not_concede_a_tie():
    root = start(cobra.load("mastermind", {"pegs": 1, "colors": 2}), cobra.Options())
    for name in codemakers.ADVERSARIES:
        assert len(list(simulate(root, KNUTH, codemakers.codemaker(name)))) == 2


def test_random_play_reaches_every_secret_about_as_often():
    root = start(cobra.load("mastermind", {"pegs": 1, "colors": 4}), cobra.Options())
    choose, answer = by_chance(1), codemakers.codemaker("random", 1)
    ends = Counter(
        list(simulate(root, choose, answer))[-1].knowledge.secrets(1)[0] for _ in range(400)
    )
    assert len(ends) == 4
    assert min(ends.values()) > 70


def test_a_play_that_cannot_end_is_a_finding():
    game = cobra.parse("SECRET x : 1..3\nEXPERIMENT ask\n OBSERVE x == 1")
    with pytest.raises(UnsolvableError, match="separates"):
        list(simulate(start(game, cobra.Options()), KNUTH, codemakers.most_models))


def test_an_impossible_answer_is_refused():
    root = start(cobra.load("mastermind"), cobra.Options())
    with pytest.raises(InputError, match="no secret that remains"):
        list(simulate(root, KNUTH, lambda experiment, parts: (3, 1)))
