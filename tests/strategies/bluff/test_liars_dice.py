"""The results of Ferguson and Ferguson, "Models for the game of liar's dice"."""

from collections import Counter
from fractions import Fraction as F
from functools import cache
from itertools import combinations, product
from math import e

import pytest

import cobra
from tests.support.contests import guarantees


@cache
def solved(name, **parameters):
    return cobra.solve_contest(cobra.load(name, parameters))


def computed(name, last, floor):
    """The solver's play in a round for which the paper does not say how to spread the lies."""
    bluff = solved(name).bluff
    round_ = bluff.round(last, bluff.claims[floor - 1])

    def says(roll, kept=None):
        return {bluff.claims.index(c): p for c, p in round_.claims(roll, kept).items()}

    return round_.keeps(), says


def test_the_values():
    assert solved("liars-die").value == F(41, 60)
    assert solved("liars-coins").value == F(807, 1344)
    assert solved("liars-dice").value_float == pytest.approx(0.55919, abs=5e-6)
    assert solved("liars-dice", reroll="all").value > solved("liars-dice").value


def test_the_round_after_a_true_claim_of_one_pair():
    round_ = solved("liars-dice").bluff.round((3, 0, 5, 3, 1), "one pair")
    assert float(round_.value) == pytest.approx(0.6473, abs=5e-5)
    assert round_.keeps() == {(0, 3): 1}
    assert list(round_.challenges((0, 3)).values()) == [0, F(1, 3), F(2, 5), F(19, 43), 1]


def test_going_for_low_with_three_coins():
    bluff = solved("liars-coins").bluff
    rolls = [(0, 0, 0), (1, 0, 0), (1, 1, 0)]
    assert [bluff.round(roll, "2").value for roll in rolls] == [F(1, 8), F(1, 4), F(1, 2)]
    round_ = bluff.round((1, 0, 0), "1")
    assert round_.value == F(39, 56)
    assert round_.keeps() == {(0,): F(13, 14), (1, 2): F(1, 14)}
    assert round_.challenges()["2"] == F(1, 7)


def test_the_strategies_of_theorem_1():
    # Rolls and claims count from 0 here.
    lies = {0: {2: F(3, 10), 3: F(5, 10), 4: F(2, 10)}, 1: {1: F(3, 10), 2: F(7, 10)}}
    doubts = [0, 0, F(1, 3), F(1, 2), F(3, 5), 1]

    def roller(last, floor):
        # The paper prints "minimum" for the second round, where its proof uses the maximum.
        return {(): 1}, lambda r: lies[r[0]] if not floor and r[0] < 2 else {max(r[0], floor): 1}

    def challenge(last, floor, kept, claim):
        return 1 if floor else doubts[claim]

    def spreading(last, floor):
        return computed("liars-die", last, floor) if floor else roller(last, floor)

    game = cobra.load("liars-die")
    # The second player's printed lies are all the least claim, so a higher one is known to be true.
    assert guarantees(game, roller, challenge) == (F(41, 60), F(1157, 1620))
    assert guarantees(game, spreading, challenge) == (F(41, 60), F(41, 60))


def test_the_strategies_of_section_6():
    opening = {0: {1: 1}, 1: {1: F(1, 3), 2: F(2, 3)}}

    def roller(last, floor):
        if last is None:
            return {(): 1}, lambda roll: opening.get(sum(roll), {sum(roll): 1})
        if (sum(last), floor) != (1, 2):
            return computed("liars-coins", last, floor)
        heads, tails = (tuple(f for f in range(3) if last[f] == side) for side in (1, 0))
        keeps = {heads: F(13, 14), tails: F(1, 14)}
        return keeps, lambda roll: {max(sum(roll), floor): 1}

    def challenge(last, floor, kept, claim):
        if floor <= 1:
            return [0, 0, 1 - F(17, 42), 1][claim]
        return F(1, 7) if (sum(last), claim) == (1, 2) else int(claim > sum(last) or claim == 3)

    least, most = guarantees(cobra.load("liars-coins"), roller, challenge)
    assert least == most == F(807, 1344)


CATEGORIES = [(1,) * 5, (2, 1, 1, 1), (2, 2, 1), (3, 1, 1), (3, 2), (4, 1), (5,)]
EXAMPLES = [sum(((face,) * n for face, n in enumerate(shape)), ()) for shape in CATEGORIES]


@cache
def after_keeping(kept):
    """The chance of each category, by rolling the other dice in every way."""
    rolls = [kept + rest for rest in product(range(6), repeat=5 - len(kept))]
    shapes = Counter(tuple(sorted(Counter(roll).values(), reverse=True)) for roll in rolls)
    return [F(shapes[shape], len(rolls)) for shape in CATEGORIES]


def test_the_strategies_of_theorem_3():
    """Best responses on the categories, which count from 0 here. Dice are kept in view."""
    again = {5: F(9, 215), 4: F(11, 100), 3: F(8, 15)}
    again[2] = 1 - sum(again.values())
    opening = {5: F(3, 430), 4: F(11, 400), 3: F(8, 45), 2: F(2, 5)}
    opening[1] = 1 - sum(opening.values())
    pair_value = solved("liars-dice").bluff.round(EXAMPLES[1], "one pair").value
    first_doubts = [0, 0, *(1 - (1 - pair_value) * F(216, n) for n in (120, 180, 200, 215)), 1]
    pair_doubts = [0, 0, 0, F(1, 3), F(2, 5), F(19, 43), 1]
    assert first_doubts[2:6] == pytest.approx([0.3651, 0.5768, 0.6191, 0.6457], abs=2e-4)

    def unprinted(last, floor):
        """The paper does not say how to go on after a claim of less than was rolled."""
        bluff = solved("liars-dice").bluff
        return 0 if floor == 7 else bluff.round(EXAMPLES[last], bluff.claims[floor - 1]).value

    def keeps(last):
        return {kept for n in range(6) for kept in combinations(EXAMPLES[last], n)}

    def says(last, floor, kept, hand):
        if (last, floor) == (1, 2):
            return again if hand == 1 else {hand: 1}
        if floor <= 1:
            return opening if hand == 1 else {max(hand, 1): 1}
        fields = [(EXAMPLES[last].index(d) + kept[:n].count(d)) for n, d in enumerate(kept)]
        return computed("liars-dice", EXAMPLES[last], floor)[1](EXAMPLES[hand], fields)

    @cache
    def least(last, floor):
        if floor == 7 or 0 < floor <= last:
            return unprinted(last, floor)
        improving = max(sorted(keeps(last)), key=lambda kept: sum(after_keeping(kept)[floor:]))
        kept = () if floor <= 1 or not last else (0, 0) if last == 1 else improving
        called, accepted = Counter(), Counter()
        for hand, chance in enumerate(after_keeping(kept)):
            for claim, p in says(last, floor, kept, hand).items() if chance else ():
                called[claim] += chance * p * (hand >= claim)
                accepted[claim] += chance * p * (1 - most(hand, claim + 1))
        return sum(min(called[claim], accepted[claim]) for claim in called)

    @cache
    def most(last, floor):
        if floor == 7 or 0 < floor <= last:
            return unprinted(last, floor)
        doubts = pair_doubts if (last, floor) == (1, 2) else [1] * 7 if floor > 1 else first_doubts
        best = [
            max(
                q * (h >= c) + (1 - q) * (1 - least(h, c + 1))
                for c, q in enumerate(doubts)
                if c >= floor
            )
            for h in range(7)
        ]
        options = map(after_keeping, keeps(last) if floor else [()])
        return max(sum(p * won for p, won in zip(option, best, strict=True)) for option in options)

    assert least(1, 2) == most(1, 2) == pair_value
    assert least(0, 0) == most(0, 0) == solved("liars-dice").value


def test_the_continuous_games_are_limits():
    faces = [solved("liars-die", faces=n).value_float - (1 - 1 / e) for n in (10, 20, 40)]
    steps = [solved("liars-improvable", steps=n).value_float - 0.544658 for n in (5, 10, 20)]
    coins = [solved("liars-coins", coins=n).value_float - 0.382 for n in (3, 6, 12)]
    for gaps, rate in ((faces, 0.6), (steps, 0.6), (coins, 0.75)):
        assert 0 < gaps[2] < rate * gaps[1] < rate**2 * gaps[0]
