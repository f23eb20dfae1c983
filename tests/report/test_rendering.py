"""Trees, tables and graphs say what the strategy does, and names in them stay text."""

import csv
import io
import re
from fractions import Fraction
from itertools import pairwise

import pytest

import cobra
from cobra.report import adaptive
from cobra.report.growing import NodeSplitter, grow
from cobra.report.tree import paths
from tests.support import brute_force
from tests.support.random_games import random_game

HALVING = "SECRET x : 1..3 EXPERIMENT ask(n : 1..2) OBSERVE x <= n"
AWKWARD = ['a"];x[label="', "\\N &lt;", "\x1b[31m[red]", "=1+1", "@a;+b", "-1", "-a"]


def table(result):
    return list(csv.reader(io.StringIO(cobra.render(result, "csv"))))


def awkward():
    return cobra.solve(cobra.build_game(AWKWARD, ["q"], lambda secret, _: secret, name=AWKWARD[0]))


@pytest.mark.parametrize("seed", range(60))
def test_every_secret_reaches_its_own_leaf_at_the_cost_reported(seed):
    game = random_game(seed)
    try:
        (result,) = cobra.analyze(game, ["parts"]).results
    except cobra.UnsolvableError:
        assert brute_force.greedy(game, "parts") is None
        return
    root = grow(result.strategy, NodeSplitter(game))
    figures = result.figures
    assert (root.worst, root.total, root.weight) == (figures.worst, figures.total, figures.weight)
    for secret in brute_force.secrets(game):
        node = root
        while node.experiment:
            name = node.experiment.type.outcome_name(node.experiment.reading(secret))
            (node,) = [child for child in node.children if child.outcome == name]
        assert (node.secrets, node.secret) == (1, game.describe(secret))


def test_with_lies_a_leaf_names_the_one_secret_that_few_answers_contradict():
    game = cobra.vary(cobra.parse(HALVING), lies=1)
    solution = cobra.solve(game)
    root = grow(solution.strategy, NodeSplitter(game))
    assert root.worst == solution.figures.worst
    for path in paths(root):
        steps = [(node.experiment, below.outcome) for node, below in pairwise(path)]
        fitting = [
            game.describe(secret)
            for secret in brute_force.secrets(game)
            if sum(e.type.outcome_name(e.reading(secret)) != said for e, said in steps) <= 1
        ]
        assert path[-1].secrets == len(fitting)
        assert path[-1].experiment or [path[-1].secret] == fitting


def test_the_text_tree():
    solution = cobra.solve(cobra.parse(HALVING))
    assert cobra.render(solution, "tree").splitlines() == [
        "ask 1  (3 secrets)",
        "|-- no: ask 2  (2 secrets)",
        "|   |-- no: [x = 3]",
        "|   `-- yes: [x = 2]",
        "`-- yes: [x = 1]",
    ]
    assert cobra.render(solution, "tree", depth=1).splitlines()[1:] == [
        "|-- no: ask 2  (2 secrets) ...",
        "`-- yes: [x = 1]",
    ]


def test_a_tree_deeper_than_pythons_stack():
    game = cobra.parse("SECRET x : 1..1100 EXPERIMENT ask(n : 1..1100) OBSERVE x == n")
    (result,) = cobra.analyze(game, ["parts"]).results
    assert cobra.render(result, "tree").count("[x = ") == 1100
    assert cobra.render(result, "dot").count(" -> ") == 2 * 1099
    assert "…" in result._repr_html_()


def test_the_tables():
    game = cobra.parse(HALVING)
    assert table(cobra.analyze(game, ["parts"]))[1] == [
        "parts",
        "2",
        str(5 / 3),
        "5",
        "0",
        "1",
        "2",
    ]
    assert table(cobra.solve(game))[1:] == [
        ["x = 3", "2", "2", "ask 1", "no", "ask 2", "no"],
        ["x = 2", "2", "2", "ask 1", "no", "ask 2", "yes"],
        ["x = 1", "1", "1", "ask 1", "yes", "", ""],
    ]


def test_each_row_of_a_designs_table_decodes_to_its_secret():
    game = cobra.load("counterfeit-coin", {"coins": 6})
    design = cobra.design(game)
    header, *rows = table(design)
    assert header[1:] == list(map(str, design.experiments)) and len(rows) == 12
    for secret, *outcomes in rows:
        assert cobra.decode(game, design, [o.lstrip("'") for o in outcomes]).secret == secret
    assert sorted(re.findall(r"\[(.*)\]", cobra.render(design, "tree"))) == sorted(
        r[0] for r in rows
    )


def test_the_page_of_a_design_has_its_true_cost_and_aim():
    text = "SECRET x : 1..4 GOAL x > 2 EXPERIMENT t(k : 1..3) COST k * 0.75 OBSERVE x <= k"
    page = cobra.render(cobra.design(cobra.parse(text)), "html")
    assert "<dt>cost</dt><dd>1.5</dd>" in page and '"worst":[1.5,0,0]' in page
    assert "always ends the play" in page and "identifies every secret" not in page


@pytest.mark.parametrize(
    ("n", "m", "until", "squares"), [(6, 3, None, 27), (3, 6, None, 27), (4, 4, "known", 12)]
)
def test_the_table_of_moves_has_a_square_for_each_state(n, m, until, squares):
    game = cobra.vary(cobra.load("guess-who", {"n": n, "m": m}), until=until)
    page = cobra.render(cobra.solve_contest(game), "html")
    assert len(re.findall(r'title="\d against \d', page)) == squares


def test_the_tables_of_two_player_games():
    race = table(cobra.solve_contest(cobra.load("guess-who")))
    assert len(race) == 1 + 24 * 24 and race[-1][3] == "5/9"
    claims = {}
    for claim, roll, _, sees, does, _, _, chance in table(
        cobra.solve_contest(cobra.load("liars-die"))
    ):
        if does == "claim":
            claims[claim, roll, sees] = claims.get((claim, roll, sees), 0) + Fraction(chance)
    assert set(claims.values()) == {1}


def test_a_spreadsheet_finds_no_formula():
    outcomes = [row[-1] for row in table(awkward())[1:]]
    assert {"'=1+1", "'@a;'+b", "'-a", "-1", "\\x1b[31m[red]", AWKWARD[0]} <= set(outcomes)


def test_names_stay_inside_the_strings_of_a_graph():
    text = cobra.render(awkward(), "dot")
    string = r'"((?:[^"\\]|\\.)*)"'
    edges = re.findall(rf"^  n0 -> n\d+ \[label={string}\];$", text, re.MULTILINE)
    assert len(edges) == len(AWKWARD) and "\\\\N &amp;lt;" in edges
    assert "x[" not in re.sub(string, "", text)


@pytest.mark.parametrize("form", ["html", "csv", "dot", "tree"])
def test_no_name_drives_a_terminal(form):
    assert "\x1b" not in cobra.render(awkward(), form)


def test_a_game_that_is_over_has_a_tree_of_one_leaf():
    solution = cobra.solve(cobra.vary(cobra.parse(HALVING), after=["1=yes"]))
    assert cobra.render(solution, "tree") == "[x = 1]\n"
    assert table(solution)[1:] == [["x = 1", "0", "0"]]


def test_a_page_says_when_its_tree_is_cut(monkeypatch):
    solution = cobra.solve(cobra.load("mastermind", {"pegs": 2}))
    assert "too large" not in cobra.render(solution, "html")
    monkeypatch.setattr(adaptive, "PAGE_NODES", 10)
    assert "too large" in cobra.render(solution, "html")


def test_a_notebook_gets_small_html_without_a_script():
    game = cobra.load("mastermind", {"pegs": 3})
    analysis = cobra.analyze(game, ["knuth"])
    first = str(analysis.results[0].strategy.experiment)
    for result, expected in [
        (analysis, "<td>knuth</td>"),
        (analysis.results[0], first),
        (analysis.results[0].strategy, first),
        (cobra.solve(game), "216 secrets"),
        (cobra.check_design(game, "123"), "guess 1 2 3"),
        (cobra.solve_contest(cobra.load("liars-die")), "41/60"),
    ]:
        text = result._repr_html_()
        assert expected in text and "<script" not in text and len(text) < 80_000


def test_what_cannot_be_rendered():
    solution = cobra.solve(cobra.parse(HALVING))
    with pytest.raises(cobra.InputError, match="not 'pdf'"):
        cobra.render(solution, "pdf")
    with pytest.raises(cobra.InputError, match="Game is not a result"):
        cobra.render(solution.game, "html")
    with pytest.raises(cobra.GameError, match="no strategy"):
        cobra.render(cobra.solve(solution.game, max_depth=1), "tree")
