import random
from fractions import Fraction
from functools import cache

import pytest

import cobra
from cobra.strategies import highs
from cobra.strategies.bluff import program, solving
from cobra.strategies.bluff.rational import solve_equations
from tests.support.contests import bluff_tree_value, guarantees, random_bluff


def played(bluff):
    """The guarantees of the strategy that the public methods give, on unmerged rolls."""
    names = bluff.claims
    round_ = cache(lambda last, floor: bluff.round(last, names[floor - 1] if floor else None))

    def roller(last, floor):
        now = round_(last, floor)
        return now.keeps(), lambda roll: {names.index(c): p for c, p in now.claims(roll).items()}

    def challenge(last, floor, kept, claim):
        return round_(last, floor).challenges(kept)[names[claim]]

    return guarantees(bluff.game, roller, cache(challenge))


@pytest.mark.parametrize("seed", range(32))
def test_random_bluffs_agree_with_the_whole_tree(seed, tmp_path):
    game = random_bluff(seed)
    solution = cobra.solve_contest(game)
    assert solution.value_float == pytest.approx(bluff_tree_value(game), abs=1e-7)
    assert played(solution.bluff) == (solution.value, solution.value)
    assert cobra.solve_contest(game, options=cobra.Options(symmetry=False)).value == solution.value
    solution.save(tmp_path / "bluff.json")
    assert cobra.verify_file(game, tmp_path / "bluff.json").figures["value"] == str(solution.value)


def larger_bluff(seed):
    rng = random.Random(seed)
    rule = ("all", "shown", "hidden", "score >= last(score) - 1")[seed % 4]
    return cobra.parse(
        f"""SECRET d[2] : 0..2, c : bool  LET score = sum(d) + {rng.randint(0, 2)} * c
        WEIGHT {rng.randint(1, 4)} {rng.choice(("c", "d[1] == d[2]", "d[1] == 0"))}
        BLUFF CLAIM y in {rng.randint(0, 1)}..4 : score >= y  REROLL {rule}"""
    )


@pytest.mark.parametrize("seed", range(8))
def test_programs_that_start_small_reach_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(program, "FEW_VARIABLES", 0)
    solution = cobra.solve_contest(larger_bluff(seed))
    assert played(solution.bluff) == (solution.value, solution.value)


@pytest.mark.parametrize("limit", [("MOST_EXACT_SIZE", 0), ("MOST_BITS", 5)])
@pytest.mark.parametrize("seed", range(4))
def test_floats_stay_within_their_bound(seed, limit, monkeypatch, tmp_path):
    game = larger_bluff(seed)
    exact = cobra.solve_contest(game).value
    monkeypatch.setattr(solving, *limit)
    solution = cobra.solve_contest(game)
    assert solution.value is None and solution.proved
    assert abs(Fraction(solution.value_float) - exact) <= solution.error_bound < 1e-10
    assert played(solution.bluff) == pytest.approx((exact, exact), abs=1e-10)
    solution.save(tmp_path / "bluff.json")
    figures = cobra.verify_file(game, tmp_path / "bluff.json").figures
    assert figures["value"] is None and figures["gain"] < 1e-10


def test_a_vertex_that_is_not_optimal_is_never_called_exact(monkeypatch):
    def credulous(self):
        self.solver.run()
        return self.solver.getSolution()

    monkeypatch.setitem(highs.SETTINGS, "simplex_iteration_limit", 2)
    monkeypatch.setattr(program.LinearProgram, "_run", credulous)
    monkeypatch.setattr("cobra.strategies.bluff.solving.WIDEST_GAP", 2)
    solution = cobra.solve_contest(cobra.load("liars-die"))
    assert solution.value is None
    assert abs(solution.value_float - 41 / 60) <= solution.error_bound


@pytest.mark.parametrize("seed", range(10))
def test_rational_equations(seed):
    rng = random.Random(seed)
    wanted = {u: Fraction(rng.randint(-9, 9), rng.randint(1, 9)) for u in range(7)}
    # A heavy diagonal makes the system regular.
    rows = [
        {**{v: Fraction(rng.randint(-3, 3)) for v in rng.sample(range(7), 3)}, u: Fraction(10)}
        for u in wanted
    ]
    sides = [sum(factor * wanted[u] for u, factor in row.items()) for row in rows]
    assert solve_equations(rows, sides) == wanted
    assert solve_equations([rows[1], *rows[1:]], sides) is None


def test_questions_outside_the_game_are_refused():
    bluff = cobra.solve_contest(cobra.load("liars-improvable", {"steps": 4})).bluff
    for ask, cause in [
        (lambda: bluff.round((1,)), "needs both"),
        (lambda: bluff.round((1,), "9"), "no claim '9'"),
        (lambda: bluff.round((1,), "4"), "whoever accepts it has lost"),
        (lambda: bluff.round((7,), "1"), "not a roll"),
        (lambda: bluff.round((2,), "1").claims((0,)), "cannot come"),
    ]:
        with pytest.raises(cobra.InputError, match=cause):
            ask()
