"""A game that would mean something other than it says is refused, and its near twin is not."""

import pytest

from cobra.errors import InputError
from cobra.language.load import parse_game

ASK = "SECRET x : 1..8 EXPERIMENT ask(g : 1..8) OBSERVE x <= g\n"
SETS = "SECRET s : set of 1..3 EXPERIMENT ask(t : set of 1..3)\n"
NAMED = "SECRET x : 1..8 STATE n : 0..9 = 0 EXPERIMENT ask(g : 1..8)\n"
SAID = NAMED + "OBSERVE if x <= g then 'low' else 'high'\n"
LISTED = NAMED + "OUTCOME 'low' x <= g OUTCOME 'high' otherwise\n"
PEGS = """PARAM pegs = 2 SECRET code[pegs] : 1..3 EXPERIMENT ask(g[pegs] : 1..3)
    LET black = count(code[i] == g[i] for i in 1..pegs)
    LET marks = [if code[i] == g[i] then 'g' else 'b' for i in 1..pegs]\n"""


def refusal(text, **parameters):
    with pytest.raises(InputError) as caught:
        parse_game(text, parameters)
    return caught.value


ROUNDED = [
    ASK + "COST 3 / 2",
    ASK + "COST g / 2 + 1",
    ASK + "COST 0.5 + 3 / 2",
    ASK + "COST floor(g / 3 * 100)",
    ASK + "COST floor(2.5) + 3 / 2",
    ASK + "COST floor(g / 8 + 0.5)",
    ASK + "COST floor(g / 2 / 0.5)",
    *(
        text
        for amount in ("k / 2 + k / 3", "900 - k / 2", "900 / (1 + k / 2)", "abs(k / 2 - 9)")
        for text in (
            f"LET f(k) = floor({amount}) " + ASK + "COST f(g)",
            f"LET p = [floor({amount}) for k in 1..800] " + ASK + "COST p[g]",
        )
    ),
    "SECRET p : [0.25, 0.75] " + ASK + "OBSERVE p > 1 / 2",
    ASK + "COST if outcome then 1 else max(1, abs(g / 2))",
    ASK + "LET c = outcome + 3 / 2 COST c",
    "PARAM p = 3 / 2 " + ASK + "WEIGHT p true",
    "PARAM p = 3 " + ASK + "WEIGHT (p / 2) x > 1",
    "LET p = [1, 2, 3 / 2, 4] " + ASK + "WEIGHT (p[min(x, 4)]) true",
    "LET p = [(1, 3 / 2), (2, 2)] " + ASK + "COST sum(c for (k, c) in p if k == g)",
    "LET half(n) = n / 2 LET unused = half(3) " + ASK + "COST half(3)",
    "LET same(n) = n LET unused = same(1) " + ASK + "COST same(3 / 2)",
    "LET f(n) = if n == 0 then 3 / 2 else f(n - 1) " + ASK + "COST f(9)",
    "LET p = [9 / k for k in 1..8] " + ASK + "COST p[g]",
    "LET p = [900 / k for k in 1..800] " + ASK + "COST p[g]",
    "LET p = [k / 2 for k in 1..800] LET q = [k + 1 for k in p] " + ASK + "COST q[3]",
    "LET h = 3 / 2 LET p = [sum(h for j in 1..2) for k in 1..800] " + ASK + "COST p[3]",
    "LET p = [floor(k / 2 * 3) for k in 1..800] " + ASK + "COST p[3]",
    ASK + "COST max({3 / 2, 1})",
    ASK + "COST sum([[1], [1, 3 / 2]][min(g, 2)])",
    ASK + "COST min(k for k in 1..8 if k > g else 3 / 2)",
    ASK + "WEIGHT (10 ^ 12 / x) true",
    "SECRET p : [3 / 2, 2] " + ASK + "WEIGHT p true",
    NAMED + "OBSERVE x / 2 COST outcome",
    NAMED + "OBSERVE x NEXT n = g / 2 COST n",
]
UNROUNDED = [
    ASK + "COST 4 / 2 + 3.0 / 2 + g / 2.0",
    ASK + "COST g * (g + 1) / 2",
    ASK + "COST if g % 2 == 0 then g / 2 else g",
    ASK + "REQUIRE g % 2 == 0 COST g / 2",
    ASK + "WEIGHT (x / 2) x % 2 == 0",
    ASK + "LET h = g / 2 COST floor(h) * 3 + floor(g / 2 / 2 + 1)",
    "SECRET p : [0.25, 0.75] " + ASK + "OBSERVE p > 1.0 / 2, p < floor(g / 2), p < 4 / 2",
    ASK + "COST [1, 2, 3, 4, 5][g / 2 + 1]",
    ASK + "COST 1 + (g > 3 / 2) + count(k < g for k in 1..9 / 2) + size([1 / 2])",
    "LET price(n) = if n > 1 then 5 else 1 " + ASK + "COST price(g / 2)",
    "LET p = [(1 / 2, 3), (3 / 2, 2)] " + ASK + "COST p[min(g, 2)][2] + sum(c for (k, c) in p)",
    "LET p = [900 / k for k in 1..800] " + ASK + "COST p[min(g, 6)]",
    "LET f(n) = 1 + (n > 2) LET p = [f(k / 2) + floor(k / 3) for k in 1..800] " + ASK + "COST p[g]",
    NAMED + "OBSERVE x / 2, x COST outcome[2] + n NEXT n = floor(g / 2)",
    NAMED + "OBSERVE x NEXT n = g / 2 COST 1 + (n > 1)",
]


@pytest.mark.parametrize("text", ROUNDED)
def test_a_rounded_quotient_is_no_weight_or_cost(text):
    error = refusal(text)
    assert "floor(" in error.cause and error.place.text[error.place.column - 1] == "/"


def test_a_quotient_that_a_parameter_replaces_is_gone():
    assert parse_game("PARAM p = 3 / 2 " + ASK + "COST p", {"p": "1.5"}).cost_scale == 2


def test_ceil_cannot_undo_a_division():
    assert "ceil(n / 2.0)" in refusal(NAMED + "OBSERVE ceil(x / 2) > g").cause


@pytest.mark.parametrize(
    "text",
    [
        *(
            start + clause
            for start in (SAID, LISTED)
            for clause in [
                "COST if outcome == 'Low' then 5 else 1",
                "FINAL 'Low' != outcome",
                "FINAL outcome in ['high', 'Low']",
                "NEXT n = 1 if outcome not in {'high', 'Low'}",
                "LATER ask(h) : outcome == 'Low' -> h < g",
                "LET said = outcome LET word = 'Low' COST said == word",
                "LET is(o, w) = o == w COST is(outcome, 'high') + is(outcome, 'Low')",
                "COST any(outcome == w for w in ['high', 'Low'])",
                "LET dear = ['high', 'Low'] COST outcome in dear",
                "PARAM dear = 'Low' COST outcome == dear",
                "COST 'Low' in [outcome]",
                "COST outcome == (if g > 1 then 'Low' else 'high')",
                "COST outcome == ['Low', 'high'][min(g, 2)]",
                "COST (if g > 1 then outcome else 'high') == 'Low'",
            ]
        ),
        "PARAM top = 8 " + SAID.replace("1..8", "1..top") + "COST outcome == 'Low'",
        NAMED + "OBSERVE 'low'\nCOST outcome == 'Low'",
        NAMED + "OUTCOME 'low' true\nFINAL outcome == 'Low'",
    ],
)
def test_a_misspelt_outcome_gets_its_spelling(text):
    error = refusal(text)
    assert error.cause == "the outcome can never match 'Low'; did you mean 'low'?"
    assert error.place.line == 3


@pytest.mark.parametrize(
    "text",
    [
        ASK + "COST outcome == 2",
        NAMED + "OBSERVE x FINAL outcome == 9",
        NAMED + "OBSERVE x COST outcome > 10",
        SAID + "COST (outcome, g) == ('Low', 1)",
        NAMED + "OBSERVE x * x COST outcome in [4, 5]",
        NAMED + "OBSERVE x + 1 COST outcome == true",
        NAMED + "OBSERVE x COST outcome in 9..12",
        NAMED + "OBSERVE x COST any(outcome == k for k in 9..12)",
        NAMED + "OBSERVE x < g, x > g FINAL outcome == (true, true)",
        NAMED + "OBSERVE x, g FINAL outcome == (1, 1, 1)",
        NAMED + "OBSERVE ['a', 'b'][1 + (x > g)], ['c', 'd'][1 + x % 2] COST outcome[1] == 'c'",
        SAID + "COST outcome == 1",
        SAID + "COST outcome == ['up', 'down'][1 + g % 2]",
        SETS + "OBSERVE s COST 4 in outcome",
        SETS + "OBSERVE s COST outcome == {1, 4}",
        PEGS + "OBSERVE marks FINAL all(m == 'G' for m in outcome)",
        PEGS + "OBSERVE marks FINAL outcome == 'GG'",
        PEGS + "OBSERVE marks COST 'y' in outcome",
        PEGS + "OBSERVE black COST outcome == -1",
        "PARAM n = 3 SECRET x : 1..n EXPERIMENT ask OBSERVE x COST outcome == 0",
        PEGS + "OBSERVE black > 0 COST outcome == 2",
        PEGS + "OBSERVE black % 2 COST outcome == 2",
        PEGS + "OBSERVE (black > 1) - (black < 1) COST outcome == 2",
        PEGS + "OBSERVE black, marks[1] COST outcome[2] == 0",
        PEGS + "OBSERVE black, black > 0 COST outcome == (1, 1, 1)",
    ],
)
def test_outcome_is_not_compared_with_what_it_cannot_be(text):
    assert "can never match" in refusal(text).cause


POSSIBLE = [
    SAID + "COST sum(c for (w, c) in [('low', 1), ('level', 2), ('high', 3)] if outcome == w)",
    SAID + "LET dear = ['low', 'broken'] COST outcome in dear",
    "PARAM dear = 'none' " + SAID + "COST outcome == dear",
    NAMED + "OBSERVE x COST sum(k for k in 0..20 if outcome == k) FINAL outcome == g",
    NAMED
    + "OBSERVE x LET f(k) = if outcome == k then k else if k > 8 then 0 else f(k + 1) COST f(0)",
    NAMED + "OBSERVE x COST (outcome < 1) + (outcome >= 0) + (outcome > n) + (outcome - g == 7)",
    SAID + "COST outcome == (if g > 1 then 'low' else 'none')",
    PEGS + "OBSERVE black COST outcome > 3",
    NAMED + "OUTCOME 'a' x > 8 OUTCOME 'b' otherwise COST outcome == 'a'",
    NAMED + "OBSERVE x, 0 COST count(v == 3 for v in outcome) + (outcome[2] == 0)",
    NAMED + "OBSERVE x < g, x COST count(v == 3 for v in outcome)",
    PEGS + "OBSERVE black COST outcome == 3",
    PEGS + "OBSERVE marks FINAL outcome == 'ggg'",
    PEGS + "OBSERVE if pegs > 2 and black == 0 then 'none' else 'some' COST outcome == 'none'",
    "LET price(o) = (o == 'low') + (o == 'odd') " + SAID + "COST price(outcome)"
    " EXPERIMENT parity OUTCOME 'odd' x % 2 == 1 OUTCOME 'even' otherwise COST price(outcome)",
]


@pytest.mark.parametrize(
    ("clauses", "line", "advice"),
    [
        ("OUTCOME 'a' x < g\n  COST 5\nOUTCOME 'b' otherwise", 3, "COST if outcome == 'a'"),
        ("OUTCOME 'a' x < g\nOUTCOME 'b' otherwise COST 5", 3, "COST if outcome == 'b'"),
        ("OUTCOME 'a' x < g\nLET c = 5\nNEXT n = c\nCOST 2\nOUTCOME 'b' otherwise", 4, "NEXT name"),
        ("  OUTCOME 'a' x < g\n  OUTCOME 'b' otherwise\n\tLATER ask(h) : h < g", 4, "LATER name"),
        ("OUTCOME 'a' x == g\n  FINAL true\nOUTCOME 'b' otherwise", 3, "FINAL outcome == 'a'"),
    ],
)
def test_a_clause_is_not_set_under_one_outcome(clauses, line, advice):
    error = refusal(NAMED + clauses)
    assert advice in error.cause and error.place.line == line


LAID_OUT = [
    NAMED + "  COST 5\nOUTCOME 'a' x < g\nOUTCOME 'b' otherwise\nNEXT n = 1",
    NAMED + "OUTCOME 'a' x < g\nLET c = outcome == 'a'\nCOST c\nOUTCOME 'b' otherwise",
    NAMED + "OUTCOME 'a' x == g\n  FINAL x == g\nOUTCOME 'b' otherwise",
]
LIVE = "STATE live : set of 1..3 = {1, 2, 3} " + SETS + "OBSERVE s COST min(live)\n"


@pytest.mark.parametrize(
    "text",
    [
        SETS + "OBSERVE min(i for i in t if i in s)",
        SETS + "OBSERVE [max(s) + k for k in 1..3]",
        SETS + "OBSERVE 2 in s and min(t) == 1",
        SETS + "OBSERVE min(i for i in {1} if i in s)",
        SETS + "OBSERVE s REQUIRE min(t) < 3",
        SETS + "OBSERVE s CONSTRAINT max(s) > 1",
        SETS + "OBSERVE s COST max(outcome)",
        SETS + "LET f(a) = min(a) OBSERVE (if size(s) > 0 then f(s) else 0), f(s)",
        "LET m(a) = min(a) " + SETS + "REQUIRE size(t) > 0 OBSERVE m(t)"
        " EXPERIMENT other(t : set of 1..3) OBSERVE m(t)",
        ASK + "COST min([[], [1], [1, 2]][min(g, 3)])",
        LIVE + "NEXT live = live - t",
    ],
)
def test_min_of_what_may_be_empty_needs_a_default(text):
    assert "(… else 0)" in refusal(text).cause


NOT_EMPTY = [
    SETS + "OBSERVE min(i for i in t if i in s else 0)",
    SETS + "OBSERVE size(s) > 0 and min(s) == 1, max(s) == 1 or s == {}, 1 in s -> max(s) > 1",
    SETS + "LET m = min(s) OBSERVE if size(s) > 0 then m else 0",
    SETS + "LET m = [min(s), min(t)] OBSERVE if size(s) > 0 then m[1] else 0",
    SETS + "OBSERVE sum(max(s) - i for i in s), count(min(a) > 1 for a in [s, t] if a != {})",
    SETS + "REQUIRE min(t) < 3 REQUIRE size(t) == 2 OBSERVE max(s) CONSTRAINT size(s) > 0",
    SETS + "OBSERVE s WEIGHT (min(s)) size(s) > 0",
    SETS + "OBSERVE s COST max(outcome) CONSTRAINT size(s) > 0",
    SETS + "OUTCOME 'some' s != {} OUTCOME 'none' otherwise FINAL outcome == 'some' and min(s) > 1",
    SETS + "REQUIRE size(t) > 0 OBSERVE s LATER ask(u) : min(u) > min(t)",
    "STATE n : 0..3 = 0 " + SETS + "OBSERVE s NEXT n = min(t) if size(t) > 0",
    ASK + "COST min(k for k in 1..8 if k >= g)",
    LIVE + "NEXT live = live - t if size(live - t) > 0",
]


@pytest.mark.parametrize("text", [*UNROUNDED, *POSSIBLE, *LAID_OUT, *NOT_EMPTY])
def test_what_means_what_it_says_opens(text):
    assert parse_game(text).types


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("GOAL f(n)", "GOAL cannot read the STATE"),
        ("CONSTRAINT f(n) > 0", "CONSTRAINT cannot read the STATE"),
        ("REQUIRE f(s) > 0", "REQUIRE cannot read the secret"),
        ("COST f(s) + outcome", "COST cannot read the secret"),
        ("LATER ask(u) : f(n) > 0", "LATER cannot read the STATE"),
    ],
)
def test_a_forbidden_reading_is_not_blamed_on_recursion(statement, cause):
    count = "LET f(a) = if a == {} then 0 else f(a - {1})"
    error = refusal(f"STATE n : set of 1..2 = {{}} {count} {SETS} OBSERVE 1 in s\n{statement}")
    assert (error.cause, error.place.line) == (cause, 3)


def test_a_goal_cannot_read_a_state_that_is_declared_below_it():
    assert refusal("GOAL n " + SAID).cause == "GOAL cannot read the STATE"
