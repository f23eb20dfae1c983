"""The worst case by capacities, against plain brute force and the formula for poisoned wine."""

from itertools import product
from operator import le
from random import Random

import pytest

import cobra
from cobra.engine import space
from cobra.engine.pools.filling import Room, Totals
from cobra.model import build
from cobra.model.evaluate import evaluate
from cobra.verify.replay import replay
from tests.support import brute_force
from tests.support.random_texts import parsed

# A declaration, and how it says that rat r tastes bottle b.
SPELLINGS = [
    ("{d}[rats] : set of 1..n", "({b} in {d}[{r}])"),
    ("{d}[n] : set of 1..rats", "({r} in {d}[{b}])"),
    ("{d}[rats][n] : bool", "{d}[{r}][{b}]"),
    ("{d}[n][rats] : 0..1", "({d}[{b}][{r}] == 1)"),
]
REQUIREMENTS = [
    "{size} <= 1",
    "{size} <= 2",
    "{size} != 1",
    "{size} >= 1",
    "{size} <= r",
    "[true, false, true, true, false, true][1 + {size}]",
]
# `idle` says that rat r tastes nothing, in the later experiment if there is one.
EFFECTS = [
    "LATER day({later}) : all(outcome[r] -> {idle} for r in 1..rats)",
    "LATER day({later}) : all(outcome[r] or {idle} for r in 1..rats)",
    "LATER day({later}) : all(outcome[r] -> {later_size} <= 1 for r in 1..rats)",
    "LATER day({later}) : all(not (outcome[r] and {tastes}) for r in 1..rats for b in 1..n)",
    "LATER day({later}) : all({size} > 1 -> {idle} for r in 1..rats)",
    "REQUIRE all(r in alive or {size} == 0 for r in 1..rats)\n"
    "NEXT alive = {{r for r in 1..rats if r in alive and not outcome[r]}}",
    "REQUIRE all(r in alive or {size} == 0 for r in 1..rats)\n"
    "NEXT alive = {{r for r in 1..rats if {size} == 0}}",
    "REQUIRE days > 0\nNEXT days = days - 1",
    "COST 1 + 2 * count(outcome[r] for r in 1..rats)",
    "COST 0.5 + count({size} > 0 for r in 1..rats)",
    "REQUIRE count({size} > 0 for r in 1..rats) <= spare\n"
    "NEXT spare = spare - count(outcome[r] for r in 1..rats)",
]
# These tell the bottles apart, or may cost nothing.
UNSUITED = [
    "LATER day({later}) : all(outcome[r] -> not {tastes} for r in 1..rats for b in 1..1)",
    "LATER day({later}) : all(not ({tastes} and {tasted}) for r in 1..rats for b in 1..n)",
    "COST count(outcome[r] for r in 1..rats)",
]


def tasting(rng, n, rats, clauses, spelling=None):
    declared, cell = spelling or rng.choice(SPELLINGS)
    now, then = (cell.format(d=d, r="r", b="b") for d in "de")
    words = {
        "later": "e",
        "tasted": now,
        "tastes": then,
        "size": f"count({now} for b in 1..n)",
        "later_size": f"count({then} for b in 1..n)",
        "idle": rng.choice(["count({} for b in 1..n) == 0", "not any({} for b in 1..n)"]).format(
            then
        ),
    }
    text = "\n".join(clauses).format(**words)
    return "\n".join(
        [
            f"PARAM n = {n}\nPARAM rats = {rats}\nSECRET x : 1..n",
            "STATE alive : set of 1..rats = 1..rats" * ("alive" in text),
            "STATE spare : 0..rats = rats" * ("spare" in text),
            f"STATE days : 0..3 = {rng.randint(1, 3)}" * ("days" in text),
            f"EXPERIMENT day({declared.format(d='d')})",
            f"OBSERVE [{cell.format(d='d', r='r', b='x')} for r in 1..rats]",
            text,
        ]
    )


def random_game(seed):
    rng = Random(seed)
    n, rats = rng.choice([(3, 1), (4, 1), (5, 1), (5, 1), (2, 2), (3, 2), (3, 2)])
    effects = rng.sample(EFFECTS, rng.randint(1, 2)) + rng.sample(UNSUITED, rng.random() < 0.15)
    # A type has one COST, and one NEXT for each name.
    clauses = list({"alive" if "alive" in e else "COST" in e or e: e for e in effects}.values())
    if rng.random() < 0.4:
        clauses.append(f"REQUIRE all({rng.choice(REQUIREMENTS)} for r in 1..rats)")
    text = tasting(rng, n, rats, clauses)
    head = rng.choice(["", "", "CONSTRAINT x != 2", "WEIGHT x true"])
    text = text.replace("SECRET x : 1..n", f"SECRET x : 1..n\n{head}")
    if "alive" in text and rng.random() < 0.5:
        text += "\nEXPERIMENT buy(r : 1..rats)\nOBSERVE true\nNEXT alive = alive + {r}"
    if rats == 1 and rng.random() < 0.3:
        text += "\nEXPERIMENT lab(s : set of 1..n, twice : bool)\nREQUIRE size(s) == 1 + twice"
        text += '\nOUTCOME "yes" x in s\nOUTCOME "no" not (x in s)\nCOST 2 + twice'
    return parsed(text)


def agrees_with_brute_force(seed):
    """Returns whether capacities solved the game."""
    rng, game, task = Random(-seed), random_game(seed), {}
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


def test_random_games_against_brute_force(monkeypatch):
    monkeypatch.setattr(space, "FEW_EXPERIMENTS", 1)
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
