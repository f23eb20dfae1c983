"""Draws and advice follow the true weights. Expected values come from brute force or a formula."""

import re
from collections import Counter
from fractions import Fraction
from itertools import product
from math import sqrt
from random import Random

import numpy as np
import pytest

import cobra
from cobra.engine.sat import weighted
from cobra.engine.sat.factors import log_factors
from cobra.engine.sat.weighted import Prior, WeightedModels
from cobra.language.notation import parse_evaluated, parse_experiment
from cobra.model.evaluate import evaluate
from cobra.strategies.play import sampled
from cobra.strategies.play.opening import first_situation
from cobra.strategies.play.sampled import SampledSituation
from cobra.strategies.sampling import outcomes, remaining, sample
from cobra.strategies.sampling.advice import Adviser
from cobra.strategies.sampling.remaining import Remaining
from tests.support.playing import play

AMOUNTS = ("0", "3", "0.25", "1e-30", "1e200", "100000000", "0.999")
WEIGHTS = (
    "{a} {i} in s",
    "{a} x == {i}",
    "{a} {i} in s and x > {j}",
    "{a} size(s) >= {i}",
    "((1.0 * {a}) ^ size(s)) true",
    "(0.2 ^ size(s) * 0.8 ^ (4 - size(s))) true",
    "(2 ^ size(s)) x != {i}",
    "(x * size(s) + 1) true",
    "([0.5, 0, 7, 1e-9, 2][size(s) + 1]) true",
    "(0.1 ^ count((k in s) == (k + 1 in s) for k in 1..3)) true",
    "(0.3 ^ (2 * size(s) + x)) true",
    "(100 ^ size(s)) x != {i}",
    "(10 ^ size(s) * 9 ^ x) true",
    "(1000000 * x + size(s)) true",
)
FACTS = ("true", "size(s) >= 2", "{i} in s or {j} in s", "size(s) != x", "not x in s", "{i} in s")


def weighted_game(seed):
    random = Random(seed)

    def filled(forms):
        i, j = random.sample(range(1, 5), 2)
        return random.choice(forms).format(a=random.choice(AMOUNTS), i=i, j=min(j, 3))

    lines = ["SECRET s : set of 1..4", "SECRET x : 1..4"]
    lines += [f"CONSTRAINT {filled(FACTS)}" for _ in range(2)]
    lines += [f"WEIGHT {filled(WEIGHTS)}" for _ in range(random.randint(1, 3))]
    lines += ["EXPERIMENT t(p : set of 1..4) OBSERVE any(k in s for k in p)"]
    lines += ["EXPERIMENT g(k : 1..4) OBSERVE x == k, k in s FINAL x == k and k in s"]
    return cobra.parse("\n".join(lines))


def chances(game):
    every = product(*map(range, game.field_sizes))
    weights = {s: game.weight_of(s) for s in every if evaluate([game.constraint], s)[0]}
    weights = weights if any(weights.values()) else dict.fromkeys(weights, 1)
    whole = sum(weights.values())
    return {secret: float(Fraction(weight) / whole) for secret, weight in weights.items()}


def assert_follows(drawn, due):
    seen, count = Counter(drawn), len(drawn)
    assert all(due[secret] > 1e-9 for secret in seen)
    for secret, chance in due.items():
        assert abs(seen[secret] - count * chance) < 5 * sqrt(count * chance * (1 - chance)) + 3


@pytest.mark.parametrize("route", ["listed", "diagram", "ranges"])
def test_draws_follow_weights_of_every_form(monkeypatch, route):
    if route != "listed":
        monkeypatch.setattr(remaining, "MOST_LISTED", 1)
    if route == "ranges":
        monkeypatch.setattr(weighted, "MOST_GRADES", 1)
        monkeypatch.setattr(weighted, "GRADE_WIDTH", 1)
    for seed in range(50):
        game = weighted_game(seed)
        left = Remaining(game, cobra.Options())
        drawn = left.draw(4000, 4000, np.random.default_rng(seed))
        assert (left.listing is None) == (route != "listed")
        assert_follows(list(map(tuple, drawn.T.tolist())), chances(game))


def test_weights_that_fit_no_diagram_reject_draws():
    followed = 0
    for seed in range(30):
        game = weighted_game(seed)
        models = WeightedModels(game.constraint, Prior(log_factors(game), game.field_sizes), 0)
        drawn = models.draw(2000, 2**17, np.random.default_rng(seed))
        assert_follows(list(map(tuple, drawn.T.tolist())), chances(game))
        followed += drawn.shape[1] > 500
    assert followed > 10


@pytest.mark.parametrize("route", ["unlisted", "short list", "long list"])
def test_the_figures_of_sampled_advice_are_true(monkeypatch, route):
    monkeypatch.setattr(sample, "SAMPLE", 8)
    monkeypatch.setattr(sample, "FEWEST", 8)
    if route == "unlisted":
        monkeypatch.setattr(remaining, "MOST_LISTED", 1)
    if route == "long list":
        monkeypatch.setattr(sampled, "MOST_SPLIT", 8)
    for seed in range(12):
        game = weighted_game(seed)
        position, due = SampledSituation(Adviser(game)), chances(game)
        assert position.estimated
        for experiment in position.ranked(3):
            shares = Counter()
            for secret, chance in due.items():
                shares[experiment.reading(secret)] += chance
            figures = position.figures(experiment)
            assert figures["outcomes"] == len(shares)
            assert figures["consistent"] == any(map(experiment.type.is_final, shares))
            # A weight with millions of values is in no diagram, so its shares are estimates.
            if any(map(game.weight_of, due)) and all(f.logs is not None for f in log_factors(game)):
                assert figures["largest_share"] == pytest.approx(max(shares.values())), seed


def test_pools_split_the_chance_evenly():
    game = cobra.load("pooled-testing", {"samples": 96, "prevalence": 0.01})
    position = first_situation(game, None, 0, cobra.Options())
    (pool,) = position.ranked(1)
    assert 68 <= sum(pool.params) <= 70
    negative = 0.99 ** sum(pool.params)
    assert position.figures(pool)["largest_share"] == pytest.approx(max(negative, 1 - negative))
    # One of the two is positive, so the next pool must not hold both.
    position = position.after(*parse_evaluated(game, "{1,2}=yes"))
    (pool,) = position.ranked(1)
    assert sum(pool.params[:2]) < 2
    assert position.figures(pool)["entropy"] > 0.99
    secrets = [position.draw(Random(seed)) for seed in range(50)]
    assert all(any(secret[:2]) for secret in secrets)
    assert 70 < sum(map(sum, secrets)) < 125


@pytest.mark.parametrize(
    "rest",
    [
        "EXPERIMENT t(k : 1..6) OBSERVE x <= k",
        "EXPERIMENT t(k : 1..6) OBSERVE x <= k LIES 1",
        "EXPERIMENT t(s : set of 1..6) OBSERVE x in s",
        "EXPERIMENT t(s : set of 1..6) OBSERVE x in s LIES 1",
        "EXPERIMENT t(k : 1..6) OBSERVE x == k FINAL x == k RACE",
    ],
)
def test_the_computer_holds_the_heavy_secret_in_every_kind_of_play(tmp_path, rest):
    path = tmp_path / "heavy.cbg"
    path.write_text(f"SECRET x : 1..6 WEIGHT (1 + 1000000 * (x == 5)) true {rest}")
    for seed in range(4):
        played = play(f"{path} --as spectator --seed {seed} --json")
        if "RACE" in rest:
            assert [(m["experiment"], m["outcome"]) for m in played.events("move")] == [
                ("t 5", "yes")
            ]
        else:
            assert played.end["secret"] == "x = 5"


def test_an_adversary_counts_secrets_whatever_they_weigh():
    game = cobra.load("pooled-testing", {"samples": 40, "prevalence": 0.001})
    parts = dict(SampledSituation(Adviser(game)).parts(parse_experiment(game, "{1,2}")))
    assert parts[(1,)].count > 2 * parts[(0,)].count


def test_a_listed_play_is_weighed_afresh_after_an_improbable_outcome():
    game = cobra.load("pooled-testing", {"samples": 8, "prevalence": 1e-9})
    position = first_situation(game, "ent-models", 0, cobra.Options())
    for move in ("{1}=yes", "{2}=yes", "{3}=yes", "{4}=yes", "{5..8}=yes"):
        position = position.after(*parse_evaluated(position.game, move))
    (pool,) = position.ranked(1)
    assert sum(pool.params) == 2
    assert position.figures(pool)["entropy"] == pytest.approx(1)


def test_an_estimate_meets_secrets_drawn_by_weight():
    game = cobra.load("pooled-testing", {"samples": 30, "prevalence": 0.001})
    (result,) = cobra.estimate(game, 30).results
    # All 30 are negative 97 times in 100, and one test shows it.
    assert result.sampled_moves
    assert result.histogram[1] >= 26


def test_weights_that_cannot_be_drawn_by_are_refused(monkeypatch):
    monkeypatch.setattr(remaining, "LAST_RESORT", 2**18)
    head = "SECRET x : 1..100000000 EXPERIMENT t(k : 1..9) OBSERVE x <= k"
    random = np.random.default_rng(0)
    with pytest.raises(cobra.LimitError, match="cannot be drawn by their WEIGHT"):
        Remaining(cobra.parse(f"{head} WEIGHT 1e30 x == 5"), cobra.Options()).draw(64, 64, random)
    # Once the heavy secret is ruled out, the others count alike.
    game = cobra.parse(f"{head} WEIGHT 1e30 x == 5 CONSTRAINT x > 5")
    assert Remaining(game, cobra.Options()).draw(64, 64, random).shape == (1, 64)


def test_a_rare_win_and_rare_outcomes_are_found(monkeypatch):
    game = cobra.parse(
        """SECRET lock[9] : 1..6
        EXPERIMENT try(g[9] : 1..6)
          LET right = count(lock[i] == g[i] for i in 1..9)
          OBSERVE right
          FINAL right == 9"""
    )
    first = parse_evaluated(game, "111222333=3")
    position = SampledSituation(Adviser(game)).after(*first)
    for guess in position.ranked(10):
        assert position.figures(guess)["consistent"] == (first[0].reading(guess.params) == (3,))
    position = SampledSituation(Adviser(game))
    (guess,) = position.ranked(1)
    assert position.figures(guess)["outcomes"] == 10
    monkeypatch.setattr(outcomes, "MOST_SOUGHT", 0)
    figures = position.figures(guess)
    assert (figures["outcomes"], figures["consistent"]) == (None, True)
    assert 6 < figures["outcomes_found"] <= 10


def test_a_count_of_outcomes_that_may_be_short_says_so(monkeypatch):
    monkeypatch.setattr(outcomes, "MOST_TERMS", 0)
    shown = play("bulls-only -p pegs=9 --top 1").out
    assert re.search(r"#1 .* [7-9]\+ ", shown)
