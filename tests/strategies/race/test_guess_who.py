"""The results of Cushing and others, "Optimal play in Guess Who"."""

from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement, product

import pytest

import cobra


@cache
def solved(n, m, answers=2):
    return cobra.solve_contest(cobra.load("guess-who", {"n": n, "m": m, "answers": answers}))


def optimal(race, n, m):
    return [move.parts for move in race.moves(n, m)]


def splits(n, answers):
    counts = range(2, answers + 1)
    every = (p for k in counts for p in combinations_with_replacement(range(1, n), k))
    return [parts for parts in every if sum(parts) == n]


def lower_half(n):
    return 1 if n == 2 else n // 4 + (n + 1) // 4


EXCEPTIONS = {(4, 4): 1, (6, 4): 3, (10, 4): 5}


def theorem_1_1(n, m):
    k = EXCEPTIONS.get((n, m), lower_half(n))
    return () if 1 in (n, m) else (k, n - k)


# For each n: the move up to m = 4, up to m = 7, and beyond.
TABLE_1_6 = {
    2: [(1, 1)] * 3,
    3: [(1, 1, 1)] * 3,
    4: [(1, 1, 2)] * 3,
    5: [(1, 2, 2), (1, 1, 3), (1, 1, 3)],
    6: [(2, 2, 2), (1, 1, 4), (1, 2, 3)],
    7: [(2, 2, 3), (1, 3, 3), (1, 3, 3)],
    8: [(2, 3, 3), (1, 3, 4), (2, 3, 3)],
    9: [(3, 3, 3), (1, 4, 4), (3, 3, 3)],
}


def theorem_1_6(n, m):
    return () if 1 in (n, m) else TABLE_1_6[n][(m > 4) + (m > 7)]


def against_best_reply(strategy, answers):
    """The mover's chance, if the mover follows the strategy or else if the other player does."""
    legal = cache(lambda n: [(), *splits(n, answers)])

    @cache
    def chance(n, m, follows):
        def after(parts):
            lost = sum(Fraction(k, n) * chance(m, k, not follows) for k in parts)
            return 1 - lost if parts else Fraction(1, n)

        return after(strategy(n, m)) if follows else max(map(after, legal(n)))

    return chance


def test_theorem_1_1_gives_an_optimal_move():
    race = solved(59, 59).race
    for n, m in race.states():
        assert theorem_1_1(n, m) in optimal(race, n, m)


def test_the_general_rule_fails_in_just_three_states():
    race = solved(59, 59).race
    states = product(range(2, 60), repeat=2)
    failing = {
        s for s in states if (lower_half(s[0]), s[0] - lower_half(s[0])) not in optimal(race, *s)
    }
    assert failing == set(EXCEPTIONS)
    values = [race.chance(*state) for state in EXCEPTIONS]
    assert values == [Fraction(9, 16), Fraction(1, 2), Fraction(2, 5)]


def test_the_table_of_theorem_1_6_gives_an_optimal_move():
    race = solved(9, 40, 3).race
    for n, m in product(range(1, 10), range(1, 41)):
        assert theorem_1_6(n, m) in optimal(race, n, m)


@pytest.mark.parametrize(
    ("strategy", "size", "answers"), [(theorem_1_1, 24, 2), (theorem_1_6, 9, 3)]
)
def test_the_printed_strategies_achieve_the_value_from_either_seat(strategy, size, answers):
    race, chance = solved(size, size, answers).race, against_best_reply(strategy, answers)
    for n, m in race.states():
        assert chance(n, m, True) == race.chance(n, m) == chance(n, m, False)


@pytest.mark.parametrize(("n", "m", "answers"), [(13, 5, 2), (4, 15, 3), (12, 12, 4), (7, 9, 9)])
def test_every_optimal_move_is_listed_once(n, m, answers):
    race, legal = solved(n, m, answers).race, cache(splits)
    for a, b in race.states():
        worth = {(): Fraction(1, a)}
        for parts in legal(a, answers):
            worth[parts] = 1 - sum(Fraction(k, a) * race.chance(b, k) for k in parts)
        assert race.chance(a, b) == max(worth.values())
        assert sorted(optimal(race, a, b)) == sorted(
            p for p in worth if worth[p] == race.chance(a, b)
        )


@pytest.mark.parametrize(("n", "m", "answers"), [(4, 4, 2), (6, 9, 2), (24, 24, 2), (14, 11, 3)])
def test_halving_against_the_best_reply(n, m, answers):
    def halve(a, b):
        return () if 1 in (a, b) else min(splits(a, answers), key=lambda parts: parts[::-1])

    chance = against_best_reply(halve, answers)
    assert solved(n, m, answers).halving() == (chance(n, m, True), 1 - chance(n, m, False))


def test_halving_four_against_four_loses_a_sixteenth():
    assert solved(4, 4).value - solved(4, 4).halving()[0] == Fraction(1, 16)


def test_a_very_long_list_of_suspects_is_still_counted():
    # Equation 6 of the paper.
    assert solved(20_000, 4).value == Fraction(4, 20_000)


def test_a_state_outside_the_race_is_refused():
    with pytest.raises(cobra.InputError, match="no state with 9 and 9"):
        solved(13, 5).race.chance(9, 9)
