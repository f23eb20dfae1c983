"""Each shortcut of the search on beliefs, on random games that suit it, against plain recursion."""

from collections import defaultdict
from fractions import Fraction
from functools import cache
from random import Random

import pytest

import cobra
from cobra.kernels.beliefs.chances import LastChances
from cobra.kernels.beliefs.splits import LastSplit
from cobra.strategies.optimal import beliefs
from cobra.strategies.play.uncertain import BeliefSituation
from tests.support.random_texts import parsed
from tests.support.random_uncertain import Tabled


def random_table(rng, height, width, outcomes):
    rows = [[rng.randrange(outcomes) for _ in range(width)] for _ in range(height)]
    rows[0][:outcomes] = range(outcomes)
    return rows, f"{[cell for row in rows for cell in row]}[1 + {width} * ROW + x]"


def parts_of(secrets, row):
    parts = defaultdict(list)
    for secret in secrets:
        parts[row[secret]].append(secret)
    return list(map(tuple, parts.values()))


@pytest.mark.parametrize("seed", range(12))
def test_the_last_split_gives_the_best_chance(seed, monkeypatch):
    rng, is_guessed, made = Random(seed), seed % 2, []
    n = rng.randint(8, 16)
    rows, cell = random_table(rng, n, n, rng.choice((3, 4, 8)))
    observed = f"x == g, if x == g then 0 else {cell} FINAL x == g" if is_guessed else cell
    game = cobra.parse(
        f"SECRET x : 0..{n - 1} EXPERIMENT ask(g : 0..{n - 1}) OBSERVE {observed}".replace(
            "ROW", "g"
        )
    )
    monkeypatch.setattr(
        "cobra.strategies.optimal.last_moves.LastSplit",
        lambda *given: made.append(LastSplit(*given)) or made[-1],
    )

    @cache
    def after(secrets, g, depth):
        rest = [x for x in secrets if not (is_guessed and x == g)]
        return len(secrets) - len(rest) + sum(best(p, depth - 1) for p in parts_of(rest, rows[g]))

    def best(secrets, depth):
        return max(after(secrets, g, depth) for g in range(n)) if depth else not is_guessed

    everyone = tuple(range(n))
    for depth in (1, 2, 3):
        for first, right in ((None, best(everyone, depth)), ("1", after(everyone, 1, depth))):
            solution = cobra.solve(game, "success", max_depth=depth, first=first)
            solution.replay()
            assert solution.proved and solution.figures.success == Fraction(right, n)
    assert len(made) == 6


@pytest.mark.parametrize("seed", range(12))
def test_states_that_differ_on_other_secrets_are_one(seed):
    rng = Random(seed)
    n = rng.randint(4, 7)
    rows = [[0] * n]
    for flipped in [*rng.sample(range(n), n), *rng.sample(range(n), 2)]:
        rows.append([own ^ (x == flipped) for x, own in enumerate(rows[-1])])
    costs = [rng.choice((1, 1, 1, 2)) for _ in rows]
    game = cobra.parse(f"""
        SECRET x : 0..{n - 1}
        STATE asked : 0..{n + 2} = 0
        EXPERIMENT ask(g : 0..{n + 2})
          OBSERVE {[cell for row in rows for cell in row]}[1 + {n} * asked + x]
          COST {costs}[1 + g]
          NEXT asked = g""")

    @cache
    def fits(secrets, asked, budget):
        if budget < 0 or len(secrets) == 1:
            return budget >= 0
        parts = parts_of(secrets, rows[asked])
        return any(all(fits(p, g, budget - own) for p in parts) for g, own in enumerate(costs))

    solution = cobra.solve(game, "worst")
    solution.replay()
    assert solution.upper_bound == next(b for b in range(99) if fits(tuple(range(n)), 0, b))


@pytest.mark.parametrize("seed", range(8))
def test_the_volume_bound_saves_work_and_changes_no_optimum(seed, monkeypatch):
    rng = Random(seed)
    n, lies = rng.randint(4, 6), 1 + seed % 2
    _, cell = random_table(rng, 6, n, rng.choice((2, 3)))
    game = cobra.parse(f"""
        SECRET x : 0..{n - 1}
        GOAL x % 4
        EXPERIMENT ask(g : 0..5) OBSERVE {cell.replace("ROW", "g")}
        LIES {lies}""")
    bounded = cobra.solve(game)
    monkeypatch.setattr(beliefs, "VOLUME_BITS", 0)
    plain = cobra.solve(game)
    assert bounded.upper_bound == plain.upper_bound
    assert bounded.stats["positions"] < plain.stats["positions"]


def advice_along(game, moves, rng):
    """The best experiment and its outcomes, at each point of a random play."""
    position, seen = BeliefSituation.first(game, "ent-models"), []
    while not position.over and len(seen) < moves:
        try:
            (best,) = position.ranked(1)
        except cobra.UnsolvableError:
            break
        parts = position.parts(best)
        seen.append((best, [(reading, part.count) for reading, part in parts], position.chances(3)))
        position = position.after(best, rng.choice(parts)[0])
    return seen


def test_rows_on_demand_give_the_advice_of_the_whole_table(tune):
    games = [parsed(Tabled(seed).text) for seed in range(40)]
    games = [game for game in games if game.is_uncertain]
    games.append(cobra.load("flaky-bisect", {"commits": 200}))
    stored = [advice_along(game, 6, Random(1)) for game in games]
    tune(advice_cells=0, window_cells=0)
    assert [advice_along(game, 6, Random(1)) for game in games] == stored
    assert (
        sum(BeliefSituation.first(game, "ent-models").beliefs.tables.on_demand for game in games)
        > 6
    )


def test_a_flaky_test_among_many_commits_is_run_where_it_tells_most():
    """At a rate of one half, a run tells most if two fifths of the commits would show the fault."""
    position = BeliefSituation.first(cobra.load("flaky-bisect", {"commits": 10_000}), "ent-models")
    assert str(position.ranked(1)[0]) == "run 4000"


@pytest.mark.parametrize("seed", range(12))
def test_the_last_moves_with_chance_give_the_least_cost(seed, monkeypatch):
    """With the finer odds, some beliefs near the end pass 64 bits, and their parts do not."""
    rng, made = Random(seed), []
    n, whole = rng.randint(3, 5), rng.choice((4, 10, 10**5))
    odds = [[rng.choice((0, whole, *rng.sample(range(whole), 3))) for _ in range(n)] for _ in "abc"]
    odds[0][0], costs = 1, [rng.randint(1, 3) for _ in odds]
    text = f"SECRET x : 0..{n - 1} WEIGHT (x + 1) true\n"
    for name, row, cost in zip("abc", odds, costs, strict=True):
        chance = f"[{', '.join(f'{own} / {whole}.0' for own in row)}][x + 1]"
        text += f"EXPERIMENT {name} COST {cost} CHANCE yes = {chance} OBSERVE yes\n"
    monkeypatch.setattr(
        "cobra.strategies.optimal.last_moves.LastChances",
        lambda *given: made.append(LastChances(*given)) or made[-1],
    )

    def least(weights, depth, price, penalty):
        values = [penalty * (sum(weights) - max(weights))]
        for row, cost in zip(odds, costs, strict=True) if depth else ():
            yes = [w * Fraction(own, whole) for w, own in zip(weights, row, strict=True)]
            no = [w - own for w, own in zip(weights, yes, strict=True)]
            rest = sum(least(part, depth - 1, price, penalty) for part in (yes, no))
            values.append(price * cost * sum(weights) + rest)
        return min(values)

    game, weights = cobra.parse(text), range(1, n + 1)
    for depth in (1, 2, 3, 4):
        best = cobra.solve(game, "success", max_depth=depth)
        cheapest = cobra.solve(game, "average", max_depth=depth, penalty=20)
        assert best.proved and cheapest.proved
        assert best.figures.success == 1 - Fraction(least(weights, depth, 0, 1), sum(weights))
        assert cheapest.figures.total == least(weights, depth, 1, 20)
    assert made
