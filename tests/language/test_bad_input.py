"""Bad input gets a place and a cause, and never a traceback."""

import re
from random import Random

import pytest

from cobra.errors import InputError, LimitError
from cobra.language import limits
from cobra.language.library import library_files
from cobra.language.load import load_game, parse_game

CORE = "VARIABLES a, b\nALPHABET '1', '2'\nMAPPING 'X' a, b\nEXPERIMENT 'e' 4\n"
MODEL = "SECRET code[3] : 1..4\nEXPERIMENT guess(g : 1..4)\n"
STATE = "STATE n : 0..4 = 0, a[3] : bool = false " + MODEL + "OBSERVE code[1] == g\n"

# The text, with ‸ where the caret belongs; and a part of the cause.
BAD = [
    ("‸", "no secret"),
    ("VARIABLE a‸", "no EXPERIMENT"),
    ("‸SECRT x : 1..3", "did you mean 'SECRET'"),
    ("SECRET x ‸1..3", "':'"),
    ("‸OUTCOME 'x' true", "must follow an EXPERIMENT"),
    ("VARIABLES a, ‸a", "already defined"),
    ("VARIABLE a CONSTRAINT a &\n‸EXPERIMENT 'e' 0", "expected an expression before EXPERIMENT"),
    ("VARIABLE a CONSTRAINT a & ‸)", "expected an expression"),
    ("SECRET x : 1..3 WEIGHT x ‸+ 1", "as in WEIGHT (x + 1) true"),
    ("VARIABLE a CONSTRAINT a &‸", "the end of the file"),
    ("VARIABLE a CONSTRAINT ‸(a | a\nEXPERIMENT 'e' 0", "never closed"),
    ("VARIABLE a CONSTRAINT (a ‸]", "expected ')'"),
    ("VARIABLE a CONSTRAINT a ‸@ a", "unexpected character '@'"),
    ("VARIABLE a ‸CONSTRAINT a & !a", "no secret satisfies"),
    ("VARIABLE a ‸EXPERIMENT 'e' 1", "needs an ALPHABET"),
    ("‸ALPHABET 'a', 'a'", "listed twice"),
    ("PARAM n = ‸[1]", "a known number"),
    ("SECRET x : ‸6", "expected a domain"),
    ("SECRET x : ‸1..0", "empty"),
    ("SECRET x[‸0] : bool", "at least 1"),
    ("SECRET x : ‸words('no such list')", "there is no file"),
    ("LIES ‸-1", "at least 0"),
    (CORE + "OUTCOME ‸'x", "no closing quote"),
    (CORE + "OUTCOME 'x' ‸X$5", "there is no $5: 'e' has 4 parameters"),
    (CORE + "OUTCOME 'x' ‸X($0)", "there is no $0"),
    (CORE + "OUTCOME 'x' ‸Y$1", "unknown mapping 'Y'"),
    (CORE + "OUTCOME 'x' a OUTCOMEX ‸'x' !a", "already has an outcome"),
    (CORE + "OUTCOMEX 'x' a ‸FINAL a", "either FINAL or OUTCOMEX"),
    (CORE + "OUTCOME 'x' a | ‸otherwise", "whole formula"),
    (CORE + "PARAMS_DISTINCT 1, ‸5", "no parameter 5"),
    (CORE + "CONSTRAINT ‸X$1", "only in an experiment"),
    (CORE + "MAPPING 'Y' ‸a, b, a", "lists 3 variables, but the alphabet has 2"),
    (CORE + "MAPPING 'Y' a, ‸c", "unknown name 'c'"),
    (CORE + "EXPERIMENT ‸'e' 0", "already an experiment"),
    (CORE + "OBSERVE a COST ‸-1", "negative"),
    (CORE + "WEIGHT (‸-0.5) a", "must not be negative, but this can be -0.5"),
    (MODEL + "OBSERVE ‸cdoe[1]", "did you mean 'code'"),
    (MODEL + "OBSERVE ‸cuont(g == 1)", "did you mean 'count'"),
    (MODEL + "OBSERVE ‸code(1)", "not a function"),
    (MODEL + "OBSERVE ‸code[0]", "the index is '0', which is not in 1..3"),
    (MODEL + "OBSERVE ‸code[g]", "the index may be '4'"),
    (MODEL + "OBSERVE g ‸= 1", "write '=='"),
    (MODEL + "OBSERVE g ‸== 'red'", "cannot be compared"),
    (MODEL + "OBSERVE g > 1 and ‸g", "expected a condition, but this is a number"),
    (MODEL + "OBSERVE ‸1 / (g - 1)", "zero"),
    (MODEL + "OBSERVE ‸[x for x in code if x > g]", "length must be known"),
    (MODEL + "OBSERVE g OUTCOME ‸'x' true", "not both"),
    (MODEL + "LET f(a) = a OBSERVE ‸f(1, 2)", "expected the arguments (a)"),
    (MODEL + "‸REQUIRE g != code[1]", "cannot read the secret"),
    (MODEL + "OBSERVE g COST ‸code[g % 3 + 1]", "COST cannot read the secret"),
    (MODEL + "OBSERVE g LATER guess(h) : ‸h == code[1]", "cannot read the secret"),
    (MODEL + "OBSERVE g LATER ‸gues(h) : true", "did you mean 'guess'"),
    (MODEL + "OBSERVE g LATER ‸guess(h, k) : true", "one for each parameter"),
    ("VARIABLE a EXPERIMENT ‸e", "tells nothing"),
    (STATE + "‸NEXT n = code[1]", "NEXT cannot read the secret"),
    (STATE + "‸NEXT a[1] = true if code[1] == g", "NEXT cannot read the secret"),
    (STATE + "NEXT n = ‸5", "NEXT takes 'n' out of its domain, at '5'"),
    (STATE + "NEXT n = ‸n + 5", "out of its domain"),
    (STATE + "NEXT n = ‸{1, 2}", "expected a single value"),
    (STATE + "NEXT a = ‸[true, false]", "takes 3 items here, not 2"),
    (STATE + "NEXT a[‸g] = true", "the index may be '4'"),
    (STATE + "NEXT ‸n[1] = 0", "has no index"),
    (STATE + "‸NEXT coda = 0", "none is called 'coda'"),
    (STATE + "NEXT n = 0 ‸NEXT n = 1", "an earlier NEXT already sets 'n'"),
    (STATE + "LATER guess(h) : ‸h > n", "LATER cannot read the STATE"),
    (STATE + "‸CONSTRAINT code[1] > n", "cannot read the STATE"),
    (STATE + "‸WEIGHT 0.5 a[1]", "cannot read the STATE"),
    (STATE + "‸GOAL code[1] + n", "cannot read the STATE"),
    (STATE + "REQUIRE ‸outcome", "only COST, NEXT, FINAL and LATER"),
    (STATE + "COST ‸-g", "negative"),
    (STATE + "COST 5 %‸", "expected an expression"),
    (STATE + "COST outcome ‸== 'yes'", "write the condition alone"),
    (STATE + "NEXT n = 1 if outcome ‸else 0", "if condition then a else b"),
    (STATE + "COST ‸'much'", "expected a number"),
    (STATE + "COST 1 ‸COST 2", "to charge by outcome"),
    (STATE + "COST 1 ‸/ 2", "rounds this quotient down"),
    (STATE + "‸RACE", "STATE is not supported in a RACE"),
    (MODEL + "STATE n : 0..4 = ‸7", "STATE starts 'n' out of its domain"),
    (MODEL + "STATE n : 0..4 = ‸code[1]", "starts at a known value"),
    (MODEL + "STATE s : set of 1..2 = ‸{3}", "out of its domain"),
    (MODEL + "GOAL code ‸GOAL code", "one GOAL"),
    (MODEL + "‸GOAL y in 5..6 : code[1] == y", "no y meets this GOAL"),
    (MODEL + "GOAL ‸code[1] : true", "'name in list'"),
    (MODEL + "OBSERVE sum(code else ‸0)", "only min and max"),
    (MODEL + "OBSERVE ‸2 ^ 0.5", "exponent must be a whole number"),
    (MODEL + "OBSERVE ‸g / 0.0", "zero"),
    ("SECRET x : ‸1..2.5", "expected a whole number, but this is a decimal"),
    ("SECRET x[‸2.5] : bool", "expected a whole number"),
]
PAST_LIMITS = [
    ("LIES ‸1.0e999999999", "1,000 digits"),
    ("LIES ‸0.3 ^ 999999999", "1,000 digits"),
    (STATE + "COST ‸g + 0.0000000001", "give them fewer decimals"),
    ("LIES " + "(" * 500 + "‸(1", "brackets are nested past the limit of 500"),
    ("LIES ‸" + "9" * 5000, "2^62"),
    ("LIES ‸9 ^ 9999999999", "2^62"),
    ("LET f(n) = f(‸n) LIES f(1)", "nested past the limit of 5,000"),
    ("LET f(a) = ‸f([a]) LIES f(1)", "lists are nested past the limit"),
    ("LIES sum(n for n in ‸1..10 ^ 12)", "3,000,000 steps"),
    ("SECRET ‸x[1000, 1000] : bool", "limit of 200,000"),
    ("SECRET x : 1..9 EXPERIMENT e(‸s[100] : set of 1..10 ^ 4)", "limit of 200,000"),
    ("ALPHABET 'a' ‸EXPERIMENT 'e' 99999999", "limit of 200,000"),
    ("SECRET x[9999] : 1..9 CONSTRAINT ‸distinct(x)", "3,000,000 steps"),
    ("SECRET x : 1..99999 CONSTRAINT ‸x * x > 1", "2^31"),
    ("SECRET x : 1..2 ^ 40 CONSTRAINT x ‸> 1", "2^31"),
]


@pytest.mark.parametrize(("marked", "cause"), BAD + PAST_LIMITS, ids=lambda text: text[-40:])
def test_the_error_has_a_place_and_a_cause(marked, cause):
    with pytest.raises(InputError) as caught:
        parse_game(marked.replace("‸", ""), name="game.cbg")
    before = marked.partition("‸")[0].split("\n")
    assert cause in caught.value.cause
    assert str(caught.value).startswith(f"game.cbg:{len(before)}:{len(before[-1]) + 1}: ")
    assert isinstance(caught.value, LimitError) == ((marked, cause) in PAST_LIMITS)


@pytest.mark.parametrize(
    "text",
    [
        "LET f(n, k) = if n == 0 then k else f(n - 1, 2 * k) + f(n - 1, 2 * k + 1) LIES f(40, 0)",
        "LET f(s) = f(s + s) LIES f('a')",
        "LET f(a) = f([a, a, a, a, a]) LIES f(1)",
        "LIES count(true for a in 1..999 for b in 1..999 for c in 1..999)",
        "SECRET x[40] : 1..9 CONSTRAINT x in {1}",
        "VARIABLE a CONSTRAINT " + "!" * 6000 + "a",
    ],
    ids=range(6),
)
def test_runaway_expansion_is_stopped(text, monkeypatch):
    monkeypatch.setattr(limits, "STEPS", 50_000)
    with pytest.raises(LimitError, match="past the limit"):
        parse_game(text)


@pytest.mark.parametrize(
    ("name", "parameters", "cause"),
    [
        ("mastermnd", {}, "did you mean 'mastermind'"),
        ("mastermind", {"colours": "4"}, "its parameters are pegs, colors; did you mean 'colors'"),
        ("mastermind", {"pegs": "four"}, "pegs must be a whole number"),
        ("mastermind", {"pegs": "0"}, "at least 1"),
        ("wordle", {"hard": "very"}, "true or false"),
        ("lighter-coins", {"fakes": "10"}, "no secret satisfies"),
    ],
)
def test_bad_names_and_parameters(name, parameters, cause):
    with pytest.raises(InputError, match=cause):
        load_game(name, parameters)


def test_mutated_games_load_or_fail_with_a_place(monkeypatch):
    monkeypatch.setattr(limits, "STEPS", 20_000)
    texts = [path.read_text() for _, path in sorted(library_files().items())]
    games = [re.findall(r'"[^"]*"|\w+|\.\.|[<>=!]=|\S', re.sub("#.*", "", t)) for t in texts]
    games = [tokens for tokens in games if len(tokens) < 300]
    pool = [token for tokens in games for token in tokens] + ["[]", "{}", "''", "X$1", "true"] * 9
    rng, loaded = Random(7), 0
    for _ in range(1000):
        tokens = list(rng.choice(games))
        at = rng.randrange(len(tokens))
        # A word for a word mostly parses, and so reaches the interpreter.
        alike = [token for token in rng.sample(pool, 8) if token.isalnum() == tokens[at].isalnum()]
        tokens[at : at + rng.choice((0, 1, 1, 1, 2))] = alike[:1]
        try:
            parse_game(" ".join(tokens))
            loaded += 1
        except InputError as error:
            assert error.place is not None and error.cause
    assert 20 < loaded < 900
