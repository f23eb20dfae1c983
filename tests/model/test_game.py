import pickle
from dataclasses import FrozenInstanceError
from random import Random

import pytest

from cobra.model import build
from cobra.model.declaration import Declaration
from cobra.model.evaluate import evaluate
from cobra.model.experiment import Experiment, ExperimentType
from tests.support import brute_force
from tests.support.random_games import pegs_game, possibly_ill_formed, random_game


def test_after_keeps_the_secrets_that_fit_and_the_experiments_that_the_rules_allow():
    restricted = 0
    for seed in range(60):
        rng, game = Random(seed), random_game(seed, rules=True)
        secrets, experiments = brute_force.secrets(game), brute_force.experiments(game)
        played, secret = rng.choice(experiments), rng.choice(secrets)
        reading = played.reading(secret)
        heard = [v - term.lo for v, term in zip(reading, played.type.observed, strict=True)]
        allowed = [
            str(later)
            for later in experiments
            if all(
                evaluate([rule.formula], heard, played.params, later.params)[0]
                for rule in played.type.rules
                if rule.target == later.type.name
            )
        ]
        rest = game.after(played, reading)
        assert brute_force.secrets(rest) == [s for s in secrets if played.reading(s) == reading]
        assert list(map(str, brute_force.experiments(rest))) == allowed
        assert rest.after_final == evaluate([played.type.final], secret, played.params)[0]
        restricted += len(allowed) < len(experiments)
    assert restricted > 10


def test_readings_have_distinct_names_and_settle_whether_they_are_final():
    for seed in range(60):
        game = random_game(seed)
        for experiment in brute_force.experiments(game)[::7]:
            kind, names = experiment.type, {}
            for secret in brute_force.secrets(game):
                reading = experiment.reading(secret)
                assert names.setdefault(kind.outcome_name(reading), reading) == reading
                assert (
                    kind.is_final(reading) == evaluate([kind.final], secret, experiment.params)[0]
                )


def test_an_ill_formed_outcome_reads_as_one_past_the_last():
    faults = [f for seed in range(12) for f in brute_force.ill_formed(possibly_ill_formed(seed))]
    assert faults
    assert all(e.reading(secret) == (len(e.type.outcomes),) for e, secret in faults)


def test_games_survive_pickling():
    for seed in range(12):
        game = random_game(seed, weights=True, rules=True)
        assert pickle.loads(pickle.dumps(game)) == game


def test_games_are_immutable():
    game = pegs_game(2, 2)
    for owner, name in ((game, "lies"), (game.types[0], "cost"), (game.unknowns[0], "name")):
        with pytest.raises(FrozenInstanceError):
            setattr(owner, name, 1)


def test_sets_are_ordered_by_size_and_then_by_members():
    kind = ExperimentType("ask", (Declaration("s", "set", "abc"),), build.TRUE)
    every = [Experiment(kind, params) for params in brute_force.assignments(kind.slot_sizes)]
    shown = [str(e).removeprefix("ask ") for e in sorted(every, key=lambda e: e.order)]
    assert shown == ["{}", "{a}", "{b}", "{c}", "{a,b}", "{a,c}", "{b,c}", "{a,b,c}"]
