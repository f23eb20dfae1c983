"""Decimal, huge and zero weights: whole numbers for the kernels, and true ones in the figures."""

from dataclasses import replace
from fractions import Fraction

import pytest

import cobra
from cobra.engine.start import listed_secrets
from cobra.model import build
from cobra.model.game import Factor

POOLS = """
PARAM n = 4
SECRET positive[n] : bool
EXPERIMENT pool(s[n] : bool)
  OBSERVE any(s[i] & positive[i] for i in 1..n)
"""


def pools(samples, prevalence):
    game = cobra.parse(POOLS, {"n": samples})
    values = (1 - prevalence, prevalence)
    return replace(game, factors=tuple(Factor(build.field(i, 2), values) for i in range(samples)))


def walked_total(game, strategy):
    secrets, total = listed_secrets(game), 0
    for secret in map(secrets.__getitem__, range(len(secrets))):
        node = strategy
        while node is not None:
            kind = node.experiment.type
            total += game.weight_of(secret) * Fraction(kind.cost, game.cost_scale)
            node = node.branches[kind.outcome_name(node.experiment.reading(secret))]
    return total


@pytest.mark.parametrize(
    ("prevalence", "is_exact"),
    [(Fraction("0.1"), True), (Fraction("0.00001234"), False), (Fraction(0), True)],
)
@pytest.mark.parametrize("strategy", ["ent-models", "parts", "random", lambda p: p[:, 0]])
def test_figures_come_from_the_true_weights(prevalence, is_exact, strategy):
    game = replace(pools(4, prevalence), cost_scale=4)
    analysis = cobra.analyze(game, [strategy])
    figures = analysis.results[0].figures
    assert (figures.weight, figures.secrets, figures.exact) == (1, 16, is_exact)
    assert figures.total == walked_total(game, analysis.results[0].strategy)
    assert figures.worst == Fraction(len(figures.histogram) - 1, 4)
    assert 0 < analysis.lower_bound_total <= figures.total


def test_rounded_weights_are_close_and_keep_the_order_of_the_true_ones():
    game = pools(10, Fraction("0.001"))
    secrets = listed_secrets(game)
    assert not secrets.weighing.exact and secrets.weights.sum() <= 2**48
    true = [game.weight_of(secrets[s]) for s in range(len(secrets))]
    assert true == sorted(true, reverse=True)
    assert len(set(zip(true, secrets.weights, strict=True))) == len(set(secrets.weights)) == 11
    shares = secrets.weights / secrets.weights.sum()
    assert sum(abs(share - weight) for share, weight in zip(shares, true, strict=True)) < 1e-9


def test_whole_weights_past_the_limit_are_rounded():
    game = cobra.parse(
        "SECRET x : 1..4\n"
        + "WEIGHT (x * 100000 + 1) true\n" * 4
        + "EXPERIMENT ask(g : 1..4)\n  OBSERVE x <= g"
    )
    (result,) = cobra.analyze(game, ["ent-models"]).results
    assert not result.figures.exact
    assert result.figures.total == walked_total(game, result.strategy)


def test_some_secret_must_have_a_weight():
    game = replace(cobra.parse(POOLS), factors=(Factor(build.field(0, 2), (0, 0)),))
    with pytest.raises(cobra.InputError, match="every secret has the weight 0"):
        cobra.analyze(game, ["parts"])
