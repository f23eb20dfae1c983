from itertools import islice
from random import Random

import pytest

from cobra.engine.sat import enumeration
from cobra.engine.sat import solver as solver_module
from cobra.engine.sat.solver import SatSolver
from cobra.model.experiment import Experiment
from tests.support import brute_force
from tests.support.random_games import pegs_game, random_game


def check_a_play(seed):
    rng, game = Random(seed), random_game(seed, weights=seed % 4 == 1)
    solver, known = SatSolver(game), []
    remaining, experiments = brute_force.secrets(game), brute_force.experiments(game)
    for experiment in rng.choices(experiments, k=3):
        parts = {}
        for secret in remaining:
            parts.setdefault(experiment.reading(secret), []).append(secret)
        # Before and after a partition, since that leaves models which later calls may use.
        for _ in range(2):
            assert solver.readings(experiment, known) == sorted(parts)
            for reading, part in islice(parts.items(), 3):
                learnt = [*known, *solver.literals(experiment, reading)]
                assert solver.fixed(learnt) == brute_force.fixed(game, part)
            assert list(solver.partition(experiment, known).items()) == [
                (reading, (len(part), sum(brute_force.weight(game, s) for s in part)))
                for reading, part in sorted(parts.items())
            ]
        assert sorted(solver.models(known)) == remaining
        assert solver.count(known) == len(remaining)
        assert solver.model(known) in remaining
        if len(parts) > 1:
            both = [*known, *(solver.literals(experiment, r)[0] for r in islice(parts, 2))]
            assert not solver.satisfiable(both)
            assert (solver.model(both), solver.count(both)) == (None, 0)
            assert solver.partition(experiment, both) == {}
        reading, remaining = rng.choice(list(parts.items()))
        known += solver.literals(experiment, reading)
        assert solver.satisfiable(known)


@pytest.mark.parametrize(
    ("module", "limit", "value", "seeds"),
    [
        (solver_module, "SLACK", solver_module.SLACK, range(90)),
        (solver_module, "SLACK", -(10**6), range(100, 124)),
        (solver_module, "MOST_LISTED", 1, range(200, 236)),
        (solver_module, "MOST_PROBED_BY_TYPE", 0, range(300, 324)),
        (enumeration, "BATCH", 2, range(400, 424)),
    ],
    ids=["plain", "always afresh", "counted", "probed by experiment", "split cubes"],
)
def test_answers_equal_brute_force(module, limit, value, seeds, monkeypatch):
    monkeypatch.setattr(module, limit, value)
    for seed in seeds:
        check_a_play(seed)


def test_a_listing_in_progress_is_not_disturbed_by_other_questions(monkeypatch):
    monkeypatch.setattr(solver_module, "SLACK", 0)
    game = pegs_game(2, 4)
    solver, found = SatSolver(game), []
    for secret in solver.models([]):
        found.append(secret)
        assert solver.count(solver.literals(Experiment(game.types[0], secret), (2, 0))) == 1
    assert sorted(found) == brute_force.secrets(game)


def test_knuths_first_guess():
    game = pegs_game(4, 6)
    parts = SatSolver(game).partition(Experiment(game.types[0], (0, 0, 1, 1)), [])
    assert (len(parts), max(parts.values())) == (13, (256, 256))


def test_a_game_too_large_to_list():
    game = pegs_game(10, 10)
    solver, guess = SatSolver(game), Experiment(game.types[0], (0,) * 10)
    known = solver.literals(guess, (0, 0))
    assert (solver.count([]), solver.count(known)) == (10**10, 9**10)
    assert solver.fixed(known) == 10
    assert solver.readings(guess, []) == [(black, 0) for black in range(11)]
    assert 0 not in solver.model(known)
