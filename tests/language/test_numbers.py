"""Decimals against Python's fractions, and loops in bulk against loops turn by turn."""

from fractions import Fraction as F
from math import ceil, floor, prod
from random import Random

import pytest

from cobra.errors import InputError
from cobra.language import bulk, interpreter
from cobra.language.load import load_game, parse_game
from cobra.model.declaration import show
from cobra.model.experiment import Experiment
from tests.support import brute_force

HEAD = "SECRET x : -2..3, d : [0.5, 2, 30.25], s : set of 1..3 LET w = [0.1, 0.2, 0.3]"
HEAD += " LET half(list) = list[1] / 2"
W = {1: F("0.1"), 2: F("0.2"), 3: F("0.3")}
FINE = F("0.1234567890123456789")
EXPRESSIONS = {
    "0.1 + 0.2 == 0.3, 3 / 2, 3.0 / 2, .5e1": lambda x, d, s: (True, 1, F(3, 2), 5),
    "1e-3, 25E+1 / 4, 2e1": lambda x, d, s: (F(1, 1000), F(125, 2), 20),
    "x * 0.1 + d, d - x, -d": lambda x, d, s: (x * W[1] + d, d - x, -d),
    "d / 4, x / d, d % 1, d * d, d ^ x": lambda x, d, s: (d / 4, x / d, d % 1, d * d, d**x),
    "x < 0.5, x >= -1.5, x == 2.0, x <= 9.5": lambda x, d, s: (x < 1, x > -2, x == 2, True),
    "d > x, d == x, d != 2, d in 1..3": lambda x, d, s: (d > x, d == x, d != 2, d == 2),
    "sum(w[i] for i in s) == 0.3": lambda x, d, s: (s in ({1, 2}, {3}),),
    "product(w[i] for i in s)": lambda x, d, s: (prod(W[i] for i in s),),
    "min(d, x), max(d, 1), abs(x * 0.5)": lambda x, d, s: (min(d, x), max(d, 1), F(abs(x), 2)),
    "floor(d), ceil(x * 0.3), floor(x)": lambda x, d, s: (floor(d), ceil(x * W[3]), x),
    "if x > 0 then d else x": lambda x, d, s: (d if x > 0 else x,),
    "x * 0.1234567890123456789 + d < 0.6": lambda x, d, s: (x * FINE + d < F("0.6"),),
    "min(s else 0), max(w[i] for i in s if i > x else -1)": lambda x, d, s: (
        min(s, default=0),
        max((W[i] for i in s if i > x), default=-1),
    ),
    "half([3]), half([3.0])": lambda x, d, s: (1, F(3, 2)),
    "min([] else 7), max(x, 1 else 9)": lambda x, d, s: (7, max(x, 1)),
}


@pytest.mark.parametrize("text", EXPRESSIONS)
def test_decimals_are_exact(text):
    game = parse_game(f"{HEAD} EXPERIMENT e OBSERVE {text}")
    experiment = Experiment(game.types[0])
    for secret in brute_force.secrets(game):
        x, d = secret[0] - 2, F(game.unknowns[1].domain[secret[1]])
        values = EXPRESSIONS[text](x, d, {i for i in (1, 2, 3) if secret[1 + i]})
        words = [["no", "yes"][v] if isinstance(v, bool) else show(v) for v in values]
        reading = experiment.reading(secret)
        assert [
            o.show(v) for o, v in zip(game.types[0].observations, reading, strict=True)
        ] == words


WEIGHTS = {
    "0.05 x > 0": lambda x, d, s: F(1, 20) if x > 0 else 1,
    "5e-2 x > 0": lambda x, d, s: F(1, 20) if x > 0 else 1,
    "0 x == 1": lambda x, d, s: int(x != 1),
    "(x + 2) true WEIGHT d x < 0": lambda x, d, s: (x + 2) * (d if x < 0 else 1),
    "(10 ^ (5 * size(s))) true": lambda x, d, s: 10 ** (5 * len(s)),
    "1.0 true": lambda x, d, s: 1,
    "(product(if i in s then w[i] else 1 - w[i] for i in 1..3)) true": lambda x, d, s: prod(
        W[i] if i in s else 1 - W[i] for i in W
    ),
}


@pytest.mark.parametrize("text", WEIGHTS)
def test_weights_are_exact(text):
    game = parse_game(f"{HEAD} WEIGHT {text} EXPERIMENT e OBSERVE x")
    for secret in brute_force.secrets(game):
        x, d = secret[0] - 2, F(game.unknowns[1].domain[secret[1]])
        assert game.weight_of(secret) == WEIGHTS[text](x, d, {i for i in W if secret[1 + i]})


@pytest.mark.parametrize(
    "text",
    [
        "SECRET e : 3..4 WEIGHT 2e-3 > 0",
        "SECRET e : 3..4 WEIGHT 2e-3.5 > 0",
        "VARIABLES 'E1' weight # twice\n 2E1",
        "VARIABLES e1x WEIGHT 2e1x",
    ],
)
def test_a_name_after_a_weight_is_no_exponent(text):
    game = parse_game(f"{text} EXPERIMENT t OBSERVE true")
    assert [game.weight_of((place,)) for place in (0, 1)] == [1, 2]


@pytest.mark.parametrize("given", ["0.01", " 1e-2", ".010", 0.01, F(1, 100)])
def test_a_parameter_may_be_a_decimal(given):
    game = load_game("pooled-testing", {"samples": 2, "prevalence": given})
    assert game.weight_of((1, 0)) == F("0.0099")
    assert load_game("mastermind-peek", {"peek_cost": given}).cost_scale == 100


def test_decimals_in_a_table_compare_as_numbers(tmp_path):
    (tmp_path / "kg.csv").write_text("name,kg\ncat,4.5\ndog,30.0\ncow,700.5\n")
    (tmp_path / "kg.cbg").write_text("""
        LET kg(row) = cells("kg.csv")[row, "kg"]
        SECRET s : rows("kg.csv")
        EXPERIMENT heavier(k : rows("kg.csv")) OBSERVE kg(s) > kg(k)""")
    (kind,) = load_game(tmp_path / "kg.cbg").types
    assert all(Experiment(kind, (k,)).reading((s,)) == (s > k,) for s in range(3) for k in range(3))


def expression(rng, depth, names, condition):
    """Now and then it has a fault: a zero divisor, an overflow, or a number for a condition."""

    def number(more=()):
        return expression(rng, depth - 1, [*names, *more], False)

    def test(more=()):
        return expression(rng, depth - 1, [*names, *more], rng.random() < 0.98)

    def loop():
        return f"for k in {number()} % 3..{number()} % 6" + f" if {test('k')}" * rng.randrange(2)

    if depth <= 0:
        leaf = rng.choice([*names, *names, "2", "7", "c"])
        return f"({leaf} % 3 > 0)" if condition else leaf
    forms = (
        [
            lambda: f"{number()} {rng.choice(['<', '<=', '==', '!=', '>', '>='])} {number()}",
            lambda: f"{number()} < {number()} <= {number()}",
            lambda: f"{test()} {rng.choice(['and', 'or', '->'])} {test()}",
            lambda: f"not {test()}",
            lambda: f"{rng.choice(['all', 'any'])}({test('k')} {loop()})",
        ]
        if condition
        else [
            lambda: f"{number()} {rng.choice('+-*/%^')} {number()}",
            lambda: f"-{number()} + {test()}",
            lambda: f"if {test()} then {number()} else {number()}",
            lambda: f"{rng.choice(['min', 'max', 'gcd'])}({number()}, abs({number()}))",
            lambda: f"sum({number('k')} {loop()}) + count({test('k')} {loop()})",
        ]
    )
    return f"({rng.choice(forms)()})"


def test_loops_in_bulk_equal_loops_turn_by_turn(monkeypatch):
    successes, in_bulk = [], bulk.in_bulk
    monkeypatch.setattr(bulk, "in_bulk", lambda *a: (in_bulk(*a), successes.append(1))[0])

    def listed(text, many):
        monkeypatch.setattr(interpreter, "_MANY_TURNS", many)
        try:
            return parse_game(text).types[0].observations
        except InputError:
            return None

    rng, compared = Random(0), 0
    for _ in range(100):
        item, test = (expression(rng, 3, ["n", "m"], c) for c in (rng.random() < 0.3, True))
        text = f"""
            LET c = -3  LET gcd(a, b) = if b == 0 then a else gcd(b, a % b)
            SECRET x : bool  EXPERIMENT e
            OBSERVE x, [text(v) for v in [{item} for n in -3..4 for m in 1..2 if {test}]]"""
        # In bulk, `all` and `any` stop early, and so may never meet a fault.
        if (plain := listed(text, 10**9)) is not None:
            assert listed(text, 1) == plain, text
            compared += 1
    assert compared > 40 and len(successes) > 80


@pytest.mark.parametrize(
    ("item", "cause"), [("1 / (n - 700)", "zero"), ("n ^ 7", "2.62"), ("not n", "a condition")]
)
def test_a_fault_in_a_long_loop_is_reported(item, cause):
    with pytest.raises(InputError, match=cause):
        parse_game(f"LET all = [{item} for n in 1..1000]")


def test_a_list_of_large_numbers_is_divided_by_a_decimal():
    game = parse_game(
        "SECRET town : 1..3 WEIGHT ([85000, 9000000, 4000][town] / 1000.0) true "
        "EXPERIMENT ask(k : 1..3) OBSERVE town == k"
    )
    assert [game.weight_of((town,)) for town in range(3)] == [85, 9000, 4]
