from random import Random

from cobra.engine.sat.blame import unsatisfiable
from cobra.errors import Place
from cobra.model import build
from cobra.model.game import Game
from tests.support import brute_force
from tests.support.random_games import array, cells, random_formula

UNKNOWNS = (array("x", 3, 3),)
FIELDS = cells(build.field, UNKNOWNS)


def game_of(constraints):
    sources = tuple((c, Place("game.cbg", line)) for line, c in enumerate(constraints, 1))
    return Game("game", UNKNOWNS, build.all_of(constraints), (), sources=sources)


def test_the_first_constraint_that_leaves_no_secret_is_blamed():
    blamed = set()
    for seed in range(60):
        rng = Random(seed)
        constraints = [random_formula(rng, FIELDS, 2) for _ in range(4)]
        empty = [n for n in range(1, 5) if not brute_force.secrets(game_of(constraints[:n]))]
        error = unsatisfiable(game_of(constraints))
        line = error and error.place.line
        assert line == min(empty, default=None)
        if error:
            alone = not brute_force.secrets(game_of([constraints[line - 1]]))
            assert ("before it" not in error.cause) == alone
        blamed.add(line)
    assert blamed == {None, 1, 2, 3, 4}


def test_no_constraint_is_blamed_for_an_impossible_outcome():
    error = unsatisfiable(Game("game", UNKNOWNS, build.FALSE, ()))
    assert error.place is None and "outcomes" in error.cause
