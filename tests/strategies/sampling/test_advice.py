from collections import Counter
from random import Random

import numpy as np
import pytest

import cobra
from cobra.errors import IllFormedError
from cobra.model.evaluate import evaluate
from cobra.model.experiment import Experiment
from cobra.strategies.sampling import candidates, moves, remaining, sample, search
from cobra.strategies.sampling.advice import Adviser
from cobra.strategies.sampling.size import is_large
from cobra.strategies.scores import RANKINGS
from tests.support import brute_force
from tests.support.random_games import random_game


def play(adviser, secret):
    """The history of one play, and the last advice."""
    history = []
    while (given := adviser.advise(history)).ranked:
        experiment = given.ranked[0].experiment
        history.append((experiment, experiment.reading(secret)))
        assert len(history) < 60
    return history, given


def options(seed):
    return {"weights": seed % 3 == 1, "costs": seed % 4 == 2, "rules": seed % 5 == 3}


@pytest.mark.parametrize("name", list(RANKINGS))
def test_with_everything_listed_the_advice_is_the_greedy_move(name):
    compared = 0
    for seed in range(20):
        game = random_game(seed, **options(seed))
        played = brute_force.greedy_play(game, name)
        if played and played[0] and len(brute_force.secrets(game)) > 1:
            given = Adviser(game, ranking=RANKINGS[name]).advise()
            assert given.exact
            assert given.ranked[0].experiment == played[0].experiment, seed
            compared += 1
    assert compared > 10


def test_the_figures_are_those_of_the_partition():
    game = cobra.load("mastermind")
    for ranked in Adviser(game).advise().ranked[::5]:
        sizes = Counter(map(ranked.experiment.reading, brute_force.secrets(game))).values()
        shares = np.array(list(sizes)) / 1296
        assert ranked.shares == tuple(sorted(shares, reverse=True))


@pytest.mark.parametrize("route", ["diagram", "solver"])
def test_plays_end_where_they_can_with_nothing_listed(monkeypatch, route):
    monkeypatch.setattr(candidates, "MOST_LISTED", 1)
    monkeypatch.setattr(sample, "SAMPLE", 4)
    monkeypatch.setattr(sample, "FEWEST", 4)
    monkeypatch.setattr(remaining, "WALK_STEPS", 3)
    for name, value in {"MOST_TRIED": 2, "FEWEST_TRIED": 2, "ROUNDS": 1}.items():
        monkeypatch.setattr(search, name, value)
    if route == "solver":
        monkeypatch.setattr(remaining.Envelope, "draw", lambda self, *_, **__: self._blank(0))
        monkeypatch.setattr(remaining, "BUDGET", 0)
        listing = remaining.Envelope.listing
        monkeypatch.setattr(
            remaining.Envelope, "listing", lambda self, *a: None if self.rest else listing(self, *a)
        )
    ends = Counter()
    for seed in range(70):
        # The solver cannot draw by weight.
        game = random_game(
            seed, **options(seed) | ({"weights": False} if route == "solver" else {})
        )
        secret = Random(seed).choice(brute_force.secrets(game))
        history, last = play(Adviser(game, seed), secret)
        for experiment, reading in history:
            kind = game.types[[t.name for t in game.types].index(experiment.type.name)]
            assert evaluate([kind.requirement], params=experiment.params)[0], seed
            game = game.after(experiment, reading)
        left, playable = brute_force.secrets(game), brute_force.experiments(game)
        assert last.count in (None, len(left))
        assert set(last.samples) <= set(left)
        if last.over:
            assert left == [secret]
            assert game.after_final or not game.must_finish
        elif len(left) == 1:
            assert not any(e.type.is_final(e.reading(secret)) for e in playable), seed
        else:
            one, other = last.samples[:2]
            assert all(e.reading(one) == e.reading(other) for e in playable), seed
        ends[last.over] += 1
    assert ends[True] > 30
    assert ends[False]


@pytest.mark.parametrize(
    ("name", "parameters", "most"),
    [
        ("mastermind", {"pegs": 10, "colors": 10}, 12),
        ("bags-of-gold", {"bags": 40}, 21),
        # At best 23 and 5, by counting outcomes.
        ("group-testing", {"items": 60, "defectives": 5}, 25),
        ("counterfeit-coin", {"coins": 100}, 6),
        ("parallel-weighing", {"coins": 120, "scales": 3}, 3),
    ],
)
def test_large_games_are_played_to_the_end_in_few_moves(name, parameters, most):
    game = cobra.load(name, parameters)
    assert is_large(game)
    adviser = Adviser(game, 1)
    secret = adviser.advise().samples[0]
    history, last = play(adviser, secret)
    assert (last.over, last.count, last.samples) == (True, 1, (secret,))
    assert len(history) <= most
    assert all(experiment.allowed for experiment, _ in history)


def test_small_games_are_not_large():
    names = ("mastermind", "bulls-and-cows", "wordle", "bags-of-gold", "black-box", "ulam")
    assert not any(is_large(cobra.load(name)) for name in names)


def test_a_contradiction_and_a_step_back():
    game = cobra.load("mastermind", {"pegs": 10, "colors": 10})
    adviser, ones = Adviser(game, 3), Experiment(game.types[0], (0,) * 10)
    first = adviser.advise([(ones, (0, 0))])
    assert (first.count, first.exact) == (9**10, False)
    impossible = adviser.advise([(ones, (0, 0)), (ones, (1, 0))])
    assert (impossible.count, impossible.ranked, impossible.samples) == (0, (), ())
    assert adviser.advise([(ones, (0, 0))]) == first == Adviser(game, 3).advise([(ones, (0, 0))])
    assert Adviser(game, 4).advise([(ones, (0, 0))]) != first


def test_an_ill_formed_experiment_is_never_advised():
    game = cobra.parse('SECRET x : 1..9 EXPERIMENT e() OUTCOME "low" x < 5 OUTCOME "high" x > 5')
    with pytest.raises(IllFormedError, match="x = 5"):
        Adviser(game).advise()


def test_moves_stay_within_the_domains():
    random, sizes = np.random.default_rng(0), (2, 256, 2, 256, 1, 5, 5)
    columns = (random.integers(sizes, size=(5000, 7)).T).astype(np.uint8)
    shifted = moves.shifted(columns, sizes, random)
    assert (shifted.sum(axis=0) == columns.sum(axis=0)).all()
    for changed in (shifted, moves.shaken(columns, sizes, random)):
        assert (np.array(sizes) > changed.T).all()
        assert (changed != columns).sum(axis=0).max() == 2
