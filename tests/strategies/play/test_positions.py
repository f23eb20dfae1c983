from collections import Counter
from random import Random

import pytest

import cobra
from cobra.strategies.play.opening import first_situation
from cobra.strategies.play.sampled import SampledSituation
from cobra.strategies.sampling.advice import Adviser
from tests.support import brute_force, random_games


def listed(game):
    return first_situation(game, None, 0, cobra.Options())


def sampled(game):
    return SampledSituation(Adviser(game))


@pytest.mark.parametrize("engine", [listed, sampled])
@pytest.mark.parametrize("seed", range(8))
def test_figures_and_remaining_secrets_agree_with_brute_force(seed, engine):
    game = random_games.pegs(seed, finals="unique", weights=True)
    position, secrets, random = engine(game), brute_force.secrets(game), Random(seed)
    truth = random.choice(secrets)
    for experiment in random.choices(brute_force.experiments(game), k=3):
        counts = Counter(map(experiment.reading, secrets))
        weights = [brute_force.weight(game, secret) for secret in secrets]
        left = [counts[experiment.reading(secret)] for secret in secrets]
        figures = position.figures(experiment)
        assert (figures["outcomes"], figures["largest"]) == (len(counts), max(left))
        assert figures["expected"] == pytest.approx(
            sum(map(int.__mul__, weights, left)) / sum(weights)
        )
        for reading, part in position.parts(experiment):
            own = [secret for secret in secrets if experiment.reading(secret) == reading]
            assert part.unfixed() == game.variable_count - brute_force.fixed(game, own)
        position = position.after(experiment, experiment.reading(truth))
        secrets = [s for s in secrets if experiment.reading(s) == experiment.reading(truth)]
        assert sorted(position.names(100)) == sorted(map(game.describe, secrets))


@pytest.mark.parametrize("engine", [listed, sampled])
def test_secrets_are_drawn_by_weight(engine):
    game = cobra.parse(
        "SECRET x : 1..3\nWEIGHT 8 x == 3\nEXPERIMENT ask(g : 1..3)\n OBSERVE x == g"
    )
    position, random = engine(game), Random(0)
    drawn = Counter(position.draw(random) for _ in range(400))
    assert len(drawn) == 3
    assert 290 < drawn[(2,)] < 350
