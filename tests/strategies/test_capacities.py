"""The worst case by capacities, against plain brute force and the formula for poisoned wine."""

from itertools import product
from operator import le
from random import Random

import pytest

import cobra
from cobra.engine.pools.filling import Room, Totals
from cobra.model import build
from cobra.model.evaluate import evaluate
from cobra.verify.replay import replay
from tests.support import brute_force
from tests.support.random_shapes import EFFECTS, SPELLINGS, UNSUITED, tasting, tasting_text
from tests.support.random_texts import parsed


def agrees_with_brute_force(seed):
    """Returns whether capacities solved the game."""
    rng, game, task = Random(-seed), parsed(tasting_text(seed)), {}
    if rng.random() < 0.3:
        task["max_depth"] = rng.randint(0, 3)
    if rng.random() < 0.2 and (experiments := brute_force.experiments(game)):
        task["first"] = rng.choice(experiments)
    expected = brute_force.optimum(game, "worst", **task)
    try:
        solution = cobra.solve(game, "worst", options=cobra.Options(jobs=1), **task)
    except cobra.UnsolvableError:
        assert expected is None, seed
        return False
    assert (solution.proved, solution.upper_bound) == (True, expected), seed
    if expected is not None:
        assert replay(game, solution.strategy) == solution.figures, seed
        assert len(solution.figures.histogram) - 1 <= task.get("max_depth", 99), seed
    return solution.method == "capacities"


def test_random_games_against_brute_force(tune):
    tune(few_experiments=1)
    assert sum(map(agrees_with_brute_force, range(60))) >= 40


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("effect", [EFFECTS[0], EFFECTS[3], EFFECTS[5], EFFECTS[10]])
def test_rats_tell_apart_a_power_of_the_days(spelling, effect):
    """Each rat dies on one of d days or lives, which makes (d + 1) ** rats results."""
    for n, rats, days in [(27, 3, 2), (28, 3, 3), (4, 4, 1)]:
        game = parsed(tasting(Random(n), n, rats, [effect], spelling))
        solution = cobra.solve(game, "worst")
        assert (solution.proved, solution.upper_bound) == (True, days)
        assert solution.stats["capacities"]
        assert replay(game, solution.strategy) == solution.figures


def test_limits_on_the_sizes_against_the_listed_search():
    clauses = [EFFECTS[0], "REQUIRE all({size} <= r for r in 1..rats)"]
    game = parsed(tasting(Random(0), 8, 2, clauses))
    counted, listed = (cobra.solve(game, "worst", without=off) for off in ([], ["capacities"]))
    assert (counted.method, listed.method) == ("capacities", "branch-and-bound")
    assert counted.proved and listed.proved and counted.upper_bound == listed.upper_bound


def test_fillings_against_all_totals():
    rng, symbols, roles = Random(0), 5, 4
    counts = [build.param(role, symbols + 1) for role in range(roles)]
    every = [t for t in product(range(symbols + 1), repeat=roles) if sum(t) == symbols]

    def formula(depth):
        if depth:
            return rng.choice([build.all_of, build.any_of])(formula(depth - 1) for _ in range(2))
        size = build.total(rng.sample(counts, rng.randint(1, 3)))
        atom = rng.choice([build.equal, build.at_most])(size, build.const(rng.choice([0, 0, 1, 3])))
        return atom if rng.random() < 0.6 else build.negate(atom)

    for _ in range(300):
        demand, secrets = formula(rng.randint(0, 3)), rng.randint(1, symbols)
        rooms = [Room(own, rng.randint(0, 3)) for own in ([0], [1, 3], [2])]
        room_in = {
            t: [min(room.most, sum(t[role] for role in room.roles)) for room in rooms]
            for t in every
            if evaluate([demand], params=t)[0]
        }
        found = Totals(symbols).fill(demand, roles, rooms, secrets)
        assert sum(found.secrets) == min(secrets, max(map(sum, room_in.values()), default=0))
        if any(found.secrets):
            assert all(map(le, found.secrets, room_in[tuple(found.totals)]))


def test_a_saved_strategy_is_verified(tmp_path):
    game = cobra.load("poisoned-wine", {"bottles": 81, "rats": 4})
    cobra.solve(game, "worst").save(tmp_path / "wine.json")
    verdict = cobra.verify_file(game, tmp_path / "wine.json")
    assert verdict.valid and verdict.figures["worst"] == 2


def test_too_few_days_leave_no_strategy():
    game = parsed(tasting(Random(0), 65, 3, [EFFECTS[5], EFFECTS[7]]))
    solution = cobra.solve(game, "worst")
    assert solution.proved and solution.figures is None


@pytest.mark.parametrize(
    ("effect", "objective", "reason"),
    [
        (EFFECTS[0], "average", "needs `--objective worst`"),
        (UNSUITED[1], "worst", "tells the symbols apart"),
        (UNSUITED[2], "worst", "COST of 'day' is not always positive"),
    ],
)
def test_a_refusal_says_why(effect, objective, reason):
    with pytest.raises(cobra.LimitError, match=reason):
        cobra.solve(parsed(tasting(Random(0), 27, 3, [effect])), objective)
