from dataclasses import replace

from cobra.engine.sat.wellformed import counterexample
from cobra.model import build
from cobra.model.declaration import Declaration
from cobra.model.experiment import ExperimentType, Outcome
from cobra.model.game import Game
from tests.support import brute_force
from tests.support.random_games import (
    array,
    ascending,
    cells,
    distinct,
    is_value,
    possibly_ill_formed,
    random_game,
)


def core_coins(count):
    """The thesis's example 8: a type for each number of coins in a pan."""
    unknowns = tuple(Declaration(f"x{i}") for i in range(count + 1))
    *coins, heavy = cells(build.field, unknowns)
    types = []
    for m in range(1, count // 2 + 1):
        parameters = (array("p", 2 * m, count),)
        slots = cells(build.param, parameters)
        x = [build.select(slot, coins) for slot in slots]
        left, right, light = build.any_of(x[:m]), build.any_of(x[m:]), build.negate(heavy)
        tips = [
            build.any_of((build.all_of((up, light)), build.all_of((down, heavy))))
            for up, down in ((left, right), (right, left))
        ]
        outcomes = tuple(map(Outcome, "<>=", (*tips, build.negate(build.any_of(x)))))
        order = ascending(slots[:m]), ascending(slots[m:]), ascending(slots[::m])
        requirement = build.all_of((distinct(slots), *order))
        types.append(ExperimentType(f"weigh{m}", parameters, requirement, outcomes))
    return Game("coins", unknowns, is_value(build.total(coins), 1), tuple(types))


def test_well_formed_games_have_no_counterexample():
    assert not any(counterexample(random_game(seed)) for seed in range(60))


def test_a_counterexample_is_found_exactly_where_brute_force_finds_one():
    verdicts = []
    for seed in range(60):
        game = possibly_ill_formed(seed)
        faults = brute_force.ill_formed(game)
        assert counterexample(game) in (faults or [None]), seed
        verdicts.append(bool(faults))
    assert 10 < sum(verdicts) < 50


def test_coins_are_well_formed_only_while_none_is_on_both_pans():
    game = core_coins(16)
    assert counterexample(game) is None
    careless = replace(game.types[-1], requirement=build.TRUE)
    experiment, secret = counterexample(replace(game, types=(*game.types[:-1], careless)))
    fake = secret.index(1)
    assert fake in experiment.params[:8] and fake in experiment.params[8:]
