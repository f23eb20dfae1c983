"""What expressions and statements mean."""

from itertools import product
from random import Random

import pytest

from cobra.language.load import load_game, parse_game
from cobra.language.notation import parse_evaluated
from cobra.model import build
from cobra.model.evaluate import evaluate
from cobra.model.formula import Op
from tests.support import brute_force

FORMULAS = {
    "a | b & !c": lambda a, b, c: a or (b and not c),
    "a OR b AND NOT c": lambda a, b, c: a or (b and not c),
    "¬a ∧ b ∨ c": lambda a, b, c: (not a and b) or c,
    "a && b || c": lambda a, b, c: (a and b) or c,
    "a -> b -> c": lambda a, b, c: a <= (b <= c),
    "a <- b ← c": lambda a, b, c: (a >= b) >= c,
    "a ← b → c": lambda a, b, c: (a >= b) <= c,
    "a ⇒ b <-> c": lambda a, b, c: (a <= b) == c,
    "a ↔ b ⇔ c": lambda a, b, c: a == (b == c),
    "a | b <- c": lambda a, b, c: (a or b) >= c,
    "And(a, Or(b, c))": lambda a, b, c: a and (b or c),
    "a AND (b OR c)": lambda a, b, c: a and (b or c),
    "&(a, |(b, c))": lambda a, b, c: a and (b or c),
    "ATLEAST-2(a, b, c)": lambda a, b, c: a + b + c >= 2,
    "AtMost - 1 (a, b, !c)": lambda a, b, c: a + b + (not c) <= 1,
    "!Exactly-2(a, a, b, c)": lambda a, b, c: 2 * a + b + c != 2,
}


@pytest.mark.parametrize("text", FORMULAS)
def test_connectives(text):
    game = parse_game(f"Variables a, b Variable 'c' Restriction {text} Experiment e Observe a")
    models = [cells for cells in product((0, 1), repeat=3) if FORMULAS[text](*cells)]
    assert brute_force.secrets(game) == models


WORDS = ("to", "be", "or")
EXPRESSIONS = {
    "x * y - 2 ^ 3": lambda x, y, w, s: x * y - 8,
    "x / y, x % y, -x ^ 2, abs(x)": lambda x, y, w, s: (x // y, x % y, -(x**2), abs(x)),
    "min(x, y, 2), max([x, y])": lambda x, y, w, s: (min(x, y, 2), max(x, y)),
    "0 <= x < y, y == 4, y != x": lambda x, y, w, s: (0 <= x < y, False, y != x),
    "x in s, y not in s, x in 1..y": lambda x, y, w, s: (x in s, y not in s, 1 <= x <= y),
    "size(s), sum(s), max(union(s, {0}))": lambda x, y, w, s: (len(s), sum(s), max(s | {0})),
    "s == {1, y}, disjoint(s, [x, y])": lambda x, y, w, s: (s == {1, y}, not s & {x, y}),
    "all(m > x for m in s)": lambda x, y, w, s: all(m > x for m in s),
    "size({m % 2 for m in s if m != x})": lambda x, y, w, s: len({m % 2 for m in s - {x}}),
    "x in (if y == 1 then s else {0})": lambda x, y, w, s: x in (s if y == 1 else {0}),
    "w, w[2], 'o' in w, w < 'or'": lambda x, y, w, s: (w, w[1], "o" in w, w < "or"),
    "w == ['be', 'xx'][1 + (x > 0)]": lambda x, y, w, s: w == "be" and x <= 0,
    "w[1] == w[2], w in ('to', 'at')": lambda x, y, w, s: (False, w == "to"),
    "if x < 0 then 'minus' else x": lambda x, y, w, s: "minus" if x < 0 else x,
    "if x < y then (x, w) else (y, 'no')": lambda x, y, w, s: (x, w) if x < y else (y, "no"),
    "(x, y) < (1, 2), (x, y) in {(1, 5)}": lambda x, y, w, s: ((x, y) < (1, 2), (x, y) == (1, 5)),
    "distinct(x, y, 2), text(w, y)": lambda x, y, w, s: (len({x, y, 2}) == 3, f"{w}{y}"),
    "sum(a * b for (a, b) in [(x, 2), (3, y)])": lambda x, y, w, s: 2 * x + 3 * y,
    "fibonacci(40) - x": lambda x, y, w, s: 102334155 - x,
}


def spoken(value):
    if isinstance(value, tuple):
        return ",".join(map(spoken, value))
    return ("no", "yes")[value] if isinstance(value, bool) else str(value)


@pytest.mark.parametrize("text", EXPRESSIONS)
def test_expressions_agree_with_python(text):
    game = parse_game(f"""
        SECRET x : -2..3, y : [1, 2, 5], w : {list(WORDS)}, s : set of 1..3
        LET fibonacci(n) = if n < 2 then n else fibonacci(n - 1) + fibonacci(n - 2)
        EXPERIMENT look OBSERVE {text}""")
    (look,) = brute_force.experiments(game)
    for secret in Random(0).sample(brute_force.secrets(game), 120):
        x, y, w, *flags = secret
        members = {member for member, flag in enumerate(flags, 1) if flag}
        expected = EXPRESSIONS[text](x - 2, (1, 2, 5)[y], WORDS[w], members)
        assert look.type.outcome_name(look.reading(secret)) == spoken(expected)


def test_arrays_take_any_indices():
    game = parse_game("""
        SECRET seen[["red", "blue"], 0..1] : bool
        EXPERIMENT look(color : ["blue", "red"], n : 0..1) OBSERVE seen[color][n]""")
    assert list(game.unknowns[0].cell_names())[1] == "seen[red][1]"
    assert [e.reading((0, 1, 0, 0))[0] for e in brute_force.experiments(game)] == [0, 0, 0, 1]


@pytest.mark.parametrize(
    "name",
    [
        "cost",
        "final",
        "count",
        "set",
        "in",
        "outcome",
        "not",
        "if",
        "and",
        "otherwise",
        "true",
        "LET",
    ],
)
def test_keywords_are_soft(name):
    game = parse_game(f"""
        VARIABLES {name}, b CONSTRAINT {name} | b ALPHABET 'a' MAPPING {name} {name}
        EXPERIMENT 'e' 1 OUTCOME 'one' {name} OUTCOME 'two' !{name}$1 & b COST 2""")
    assert len(brute_force.secrets(game)) == 3 and not brute_force.ill_formed(game)
    assert (game.types[0].outcomes[0].formula, game.types[0].cost) == (build.field(0), 2)


def test_both_spellings_give_one_game():
    thesis = """Variables a, b Restriction a OR b Alphabet "1", "2" Mapping X a, b
        Experiment "e" 2 Params-distinct 1, 2 Params-sorted 1, 2
        Outcome "y" X($1) → X($2) Outcome "n" !(X($1) → X($2))"""
    tool = """VARIABLES a,b CONSTRAINT a|b MAPPING 'X' a,b EXPERIMENT 'e' 2 PARAMS_DISTINCT 1,2
        PARAMS_SORTED 1,2 OUTCOME 'y' X$1->X$2 OUTCOME 'n' !(X$1->X$2) ALPHABET '1','2'"""
    assert parse_game(thesis) == parse_game(tool)
    assert [e.params for e in brute_force.experiments(parse_game(tool))] == [(0, 1)]


def test_weights_costs_and_lies():
    game = parse_game("""
        PARAM w = 5 SECRET x : 1..3 WEIGHT w (x > 1) WEIGHT 2 x == 3 WEIGHT (x) x < 3 LIES w - 3
        EXPERIMENT e COST w + 1 OBSERVE x""")
    assert [brute_force.weight(game, (x,)) for x in range(3)] == [1, 10, 10]
    assert (game.lies, game.types[0].cost) == (2, 6)


def finals(kind):
    return [(outcome.name, outcome.final) for outcome in kind.outcomes]


def test_final_marks_or_splits_listed_outcomes():
    marked, split, listed, observed = parse_game("""
        SECRET x : 1..4
        EXPERIMENT a(g : 1..4) OUTCOME "no" otherwise OUTCOME "yes" x == g FINAL x == g
        EXPERIMENT b(g : 1..4) OUTCOME "low" x < 3 OUTCOME "high" otherwise FINAL x == g
        EXPERIMENT c OUTCOME "any" true
        EXPERIMENT d OBSERVE x""").types
    assert finals(marked) == [("no", False), ("yes", True)]
    assert finals(split) == [("low", False), ("low!", True), ("high", False), ("high!", True)]
    assert listed.final is observed.final is build.FALSE


def test_later_reads_listed_outcomes_and_may_name_another_experiment():
    game = parse_game("""
        SECRET x : 1..5
        EXPERIMENT ask(g : 1..5) OUTCOME "below" x < g OUTCOME "rest" otherwise
          LATER name(h) : if outcome == "below" then h < g else h >= g
        EXPERIMENT name(g : 1..5) OBSERVE x + 10 LATER ask(h) : h == outcome - 10""")
    for step, kind, left in [
        ("ask 3=below", 1, [0, 1]),
        ("ask 3=rest", 1, [2, 3, 4]),
        ("name 1=14", 0, [3]),
    ]:
        requirement = game.after(*parse_evaluated(game, step)).types[kind].requirement
        assert [g for g in range(5) if evaluate([requirement], params=(g,))[0]] == left


def test_parameters_take_the_type_of_their_default():
    game = load_game("lighter-coins.cbg", {"coins": "5", "fakes": 2, "at_most": "True"})
    assert (game.name, len(brute_force.secrets(game))) == ("lighter-coins", 16)


def test_a_file_wins_over_the_library_and_finds_its_own_words(tmp_path, monkeypatch):
    (tmp_path / "in").mkdir()
    text = 'PARAM f = "w" SECRET x : words(f) EXPERIMENT e OBSERVE x'
    for name, content in {"in/g.cbg": text, "in/w": "a\nb", "w": "c\nd", "wordle": text}.items():
        (tmp_path / name).write_text(content)
    monkeypatch.chdir(tmp_path)
    assert load_game("in/g").unknowns[0].domain == ("a", "b")
    assert load_game("in/g.cbg", {"f": "w"}).unknowns[0].domain == ("c", "d")
    assert load_game("wordle").unknowns[0].domain == ("c", "d")


def test_constraints_keep_their_places():
    game = parse_game(
        "SECRET x : 1..9\nCONSTRAINT x > 1\n  CONSTRAINT x < 9 EXPERIMENT e OBSERVE x"
    )
    assert [(place.line, place.column) for _, place in game.sources] == [(2, 1), (3, 3)]


def test_a_huge_domain_stays_a_range():
    game = parse_game("SECRET x : 1..2 ^ 40 EXPERIMENT e OBSERVE 1")
    assert game.unknowns[0].domain == range(1, 2**40 + 1)


def test_a_chain_of_100000_disjuncts():
    chain = " | ".join(f"x{n % 1000}" for n in range(100_000))
    names = ", ".join(f"x{n}" for n in range(1000))
    game = parse_game(f"VARIABLES {names} CONSTRAINT {chain} EXPERIMENT e OBSERVE x0")
    assert (game.constraint.op, len(game.constraint.args)) == (Op.OR, 1000)


def test_recursion_goes_deeper_than_python_would():
    text = "LET f(n) = if n == 0 then 0 else 1 + f(n - 1) LIES f(1500) VARIABLE a"
    assert parse_game(text + " EXPERIMENT e OBSERVE a").lies == 1500
