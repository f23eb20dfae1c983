"""GOAL, STATE, NEXT and COST, against plain statements of what they should do."""

from fractions import Fraction
from itertools import product

import pytest

import cobra
from cobra.errors import InputError
from cobra.language.load import load_game, parse_game
from cobra.language.notation import parse_experiment
from cobra.model.experiment import Experiment
from tests.support import brute_force

WORDS = """aback atone bongo chase crier drone fetch gauze haunt kneed march nymph plume recur screw
smack steep there unite women"""


def play(game, secret, *moves):
    """For each move: its outcome, its true cost, whether it is final, and the state after it."""
    state, rows = game.start, []
    for move in moves:
        experiment = parse_experiment(game, move)
        assert game.allows(experiment, state), move
        reading, kind = experiment.reading(secret, state), experiment.type
        cost, state = game.step(state, experiment, reading)
        said = kind.outcome_name(reading), Fraction(cost, game.cost_scale), kind.is_final(reading)
        rows.append((*said, game.describe_state(state)))
    return rows


# Selection is in Knuth's tables (TAOCP 5.3.3). Ten floors take 4 drops, as 4 + 3 + 2 + 1 = 10. Two
# rats tell 3 * 3 bottles in two days, and 2 * 2 in one. Pooling two samples costs 1 test, a second
# unless both are negative, and a third if the first is positive: 1 + 0.19 + 0.1.
@pytest.mark.parametrize(
    ("name", "parameters", "objective", "optimum"),
    [
        ("sorting", {"n": 4}, "worst", 5),
        ("selection", {"n": 4, "rank": 1}, "worst", 3),
        ("selection", {"n": 4, "rank": 2}, "worst", 4),
        ("odd-coin", {"coins": 4}, "worst", 2),
        ("higher-lower", {"n": 7}, "average", 1 + 2 * 2 + 4 * 3),
        ("egg-drop", {"floors": 10}, "worst", 4),
        ("egg-drop", {"floors": 10, "eggs": 1}, "worst", 10),
        ("poisoned-wine", {"bottles": 4}, "worst", 1),
        ("poisoned-wine", {"bottles": 5, "rats": 1}, "worst", 4),
        ("pooled-testing", {"samples": 2}, "average", Fraction("1.29")),
        ("battleship", {"size": 2, "longest": 2}, "worst", 4),
    ],
)
def test_library_games_have_their_known_optima(name, parameters, objective, optimum):
    assert brute_force.optimum(load_game(name, parameters), objective) == optimum


def test_hangman_charges_only_wrong_letters(tmp_path):
    (tmp_path / "words").write_text(WORDS)
    game = load_game("hangman", {"words": str(tmp_path / "words")})
    rows = play(game, (WORDS.split().index("steep"),), "e", "a")
    assert [row[:2] for row in rows] == [("__xx_", 0), ("_____", 1)]


def test_dordle_ends_when_each_board_was_guessed(tmp_path):
    (tmp_path / "words").write_text(WORDS)
    game = load_game("dordle", {"answers": str(tmp_path / "words")})
    assert len(brute_force.secrets(game)) == 20 * 19
    assert play(game, (0, 1), "atone", "atone", "aback") == [
        ("gbbbbggggg", 1, False, "solved = false true"),
        ("gbbbbggggg", 1, False, "solved = false true"),
        ("ggggggbbbb", 1, True, "solved = true true"),
    ]


def test_battleship_has_every_fleet_and_ends_on_the_last_hit():
    game = load_game("battleship")
    lines = {
        n: [
            {(x + i * dx, y + i * (1 - dx)) for i in range(n)}
            for x, y, dx in product((1, 2, 3), (1, 2, 3), (0, 1))
            if (x if dx else y) + n <= 4
        ]
        for n in (2, 3)
    }
    fleets = [sorted(a | b) for a, b in product(*lines.values()) if not a & b]
    sea = list(product((1, 2, 3), repeat=2))
    found = []
    for secret in brute_force.secrets(game):
        shots = (Experiment(game.types[0], (a - 1, b - 1)) for a, b in sea)
        found.append(
            [c for c, s in zip(sea, shots, strict=True) if s.reading(secret, game.start)[0]]
        )
        miss = next(cell for cell in sea if cell not in found[-1])
        rows = play(game, secret, *(f"{a} {b}" for a, b in [*found[-1][:4], miss, found[-1][4]]))
        assert [row[2] for row in rows] == [False] * 5 + [True]
    assert sorted(found) == sorted(fleets)


def test_turing_machine_counts_rounds():
    game = load_game("turing-machine")
    moves = [f"(1,2,3) {v}" for v in (1, 2, 3, 4)] + ["(1,1,1) 1", "(1,1,1) 2"]
    assert [row[1] for row in play(game, brute_force.secrets(game)[0], *moves)] == [
        1,
        0,
        0,
        1,
        1,
        0,
    ]


def test_primel_has_the_primes_of_a_sieve():
    composite = {n for k in range(2, 317) for n in range(k * k, 10**5, k)}
    primes = tuple(str(n) for n in range(10**4, 10**5) if n not in composite)
    assert load_game("primel").unknowns[0].domain == primes
    assert load_game("primel", {"digits": 1}).unknowns[0].domain == tuple("2357")


GOALS = {
    "GOAL x": ([(1, 0), (1, 1)], "x = 2"),
    "GOAL y, x": ([(1, 1)], "y = yes, x = 2"),
    "GOAL x % 2": ([(0, 0), (2, 1)], "1"),
    "GOAL x in 1..2": ([(0, 0), (1, 0)], "yes"),
    "GOAL n in 1..4 : abs(x - n) <= 1": ([(0, 0), (2, 0)], "n = 2"),
    "GOAL n in {x, 4} : n < 4": ([(2, 0), (2, 1)], "n = 3"),
    "GOAL (a, b) in [(1, 2), (3, 4)], c in bool : a <= x <= b and c == y": (
        [(2, 1), (3, 1)],
        "a = 3, b = 4, c = true",
    ),
}


@pytest.mark.parametrize("text", GOALS)
def test_a_goal_is_known_on_secrets_that_agree(text):
    game = parse_game(f"SECRET x : 1..4, y : bool {text} EXPERIMENT e OBSERVE x, y")
    secrets, answer = GOALS[text]
    assert game.goal.answer(secrets) == answer
    assert game.goal.answer(brute_force.secrets(game)) is None


NEXTS = [
    ("a[3] : 0..9 = 1", "NEXT a[i] = a[i] + outcome", "a = 1 7 1"),
    ("a[3] : 0..9 = [1, 2, 3]", "NEXT a = [a[3], a[1], a[2]]", "a = 2 3 1"),
    ("a[3] : 0..9 = 0", "NEXT a = outcome", "a = 3 3 3"),
    ("a[3] : 0..9 = 0", "NEXT a[k] = a[k] + k for k in 1..3 if k != i", "a = 2 0 6"),
    ("a[3] : 0..9 = 0", "NEXT a = 1 NEXT a[i] = 5 if outcome == 3", "a = 1 5 1"),
    ("a[2, 0..1] : bool = false", "NEXT a[i][outcome % 2] = true", "a = false false false true"),
    ("a[2, 2] : 0..9 = [1, 2]", "NEXT a[i] = [a[i, 2] + 1, 0]", "a = 1 1 1 0"),
    ("a : 0..5 = 1, b : 0..5 = 2", "NEXT a = b NEXT b = a + 1", "a = 2, b = 3"),
    ("s : set of 1..4 = [1, 4]", "NEXT s = s + {i, outcome} - {1}", "s = {2,3,4}"),
    ("s[2] : set of 1..4 = {}", "NEXT s[i] = union(s[i], {outcome})", "s = {} {3}"),
    ("c : ['a', 'b', 'c'] = 'a'", "NEXT c = if c == 'a' then 'b' else 'c'", "c = c"),
    ("p[2] : [(1, 1), (2, 3)] = (1, 1)", "NEXT p[2] = (i, outcome)", "p = (1,1) (2,3)"),
    ("d : [0, 0.5, 1] = 0", "NEXT d = min(d + 0.5, 1)", "d = 1"),
    ("a : 0..9 = 0", "LET more = outcome + 1 LET f(k) = k + more NEXT a = f(a)", "a = 8"),
]


@pytest.mark.parametrize(("state", "clauses", "after"), NEXTS)
def test_next_reads_the_old_state(state, clauses, after):
    game = parse_game(f"SECRET x : 1..3 STATE {state} EXPERIMENT e(i : 1..2) {clauses} OBSERVE x")
    assert play(game, (2,), "e 2", "e 2")[-1][-1] == after


def test_costs_share_one_scale_and_read_the_outcome_and_the_state():
    game = parse_game("""
        SECRET x : 1..4  STATE used : bool = false
        EXPERIMENT ask(g : 1..4)
          COST if outcome == "high" then 0.25 * g else used
          OUTCOME "high" g > x  OUTCOME "fine" otherwise
          FINAL used and outcome == "fine"
          NEXT used = true
        EXPERIMENT peek  REQUIRE not used  COST 1.1  OBSERVE x""")
    assert game.cost_scale == 20
    assert [(kind.cost, kind.charge is None) for kind in game.types] == [(0, False), (22, True)]
    assert [row[:3] for row in play(game, (1,), "peek", "ask 1", "ask 3", "ask 2")] == [
        ("2", Fraction("1.1"), False),
        ("fine", 0, False),
        ("high", Fraction("0.75"), False),
        ("fine", 1, True),
    ]
    assert not game.allows(Experiment(game.types[1]), (1,))


@pytest.mark.parametrize(
    ("clause", "cause"),
    [
        ("NEXT left = left - g", "NEXT takes 'left' out of its domain when .e 2."),
        ("NEXT seen = {g}", "NEXT takes 'seen"),
        ("COST left - g", "the COST is negative, -1"),
    ],
)
def test_a_play_that_goes_wrong_is_blamed_on_its_line(clause, cause):
    state = "STATE left : 0..1 = 1, seen : set of [1] = {}"
    game = parse_game(f"SECRET x : 1..2 {state} EXPERIMENT e(g : 1..2) OBSERVE x\n{clause}")
    play(game, (0,), "e 1")
    with pytest.raises(InputError, match=cause) as caught:
        play(game, (0,), "e 2")
    assert caught.value.place.line == 2


def test_an_experiment_may_only_change_the_state():
    game = parse_game("""
        SECRET x : 1..3  STATE loaded : bool = false
        EXPERIMENT load  NEXT loaded = true  COST 0.5
        EXPERIMENT fire(g : 1..3)  REQUIRE loaded  OBSERVE x == g  NEXT loaded = false""")
    assert play(game, (0,), "load")[0][0] == "done"
    assert brute_force.optimum(game, "worst") == 3


def test_the_new_keywords_are_still_names():
    text = """
        PARAM {3} = 2  SECRET {0} : 1..3, {1} : bool  LET {2} = {0} + 1
        CONSTRAINT {0} > 1 or {1}  WEIGHT {3} {1}  WEIGHT {0} {2} > 2
        EXPERIMENT {2}({0}_ : 1..3)  COST {3}  OBSERVE {2} > {0}_, {1}"""
    new, old = (parse_game(text.format(*n)) for n in (["goal", "state", "next", "outcome"], "abcd"))
    assert not new.features and new.types[0].cost == 2
    assert (new.constraint, new.factors) == (old.constraint, old.factors)
    assert new.types[0].observed == old.types[0].observed


@pytest.mark.parametrize(
    ("name", "feature"),
    [
        ("selection", "GOAL"),
        ("egg-drop", "STATE"),
        ("hangman", "COST"),
        ("pooled-testing", "WEIGHT"),
    ],
)
def test_expand_refuses_by_name(name, feature):
    with pytest.raises(InputError, match=f"{feature}.* is not supported by `expand`"):
        cobra.expand(load_game(name))


def test_the_builder_makes_the_same_game_as_the_language():
    built = cobra.build_game(
        range(6),
        range(5),
        lambda x, g: x <= g,
        weights=[0.1 if x < 2 else 1 for x in range(6)],
        goal=lambda x: x // 2,
        cost=lambda g, low: 0.3 * (g % 2) if low else 2,
    )
    written = parse_game("""
        SECRET x : 0..5  WEIGHT 0.1 x < 2  GOAL x / 2
        EXPERIMENT try(g : 0..4)  OBSERVE x <= g  COST if outcome then 0.3 * (g % 2) else 2""")
    assert built.features == written.features
    for objective in ("average", "worst"):
        assert brute_force.optimum(built, objective) == brute_force.optimum(written, objective)
