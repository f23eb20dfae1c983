"""What `check` finds: solvability, groups of twins, faults of the state, and the engine."""

import json
from dataclasses import replace

import pytest

import cobra
from cobra.cli.main import main
from cobra.engine.table import knowledge
from tests.support import brute_force
from tests.support.random_features import featured_game

TWINS = """
SECRET x : 1..7
{goal}
EXPERIMENT ask(g : 1..3)
  OBSERVE x / 3 + 1 == g
"""
COUNTER = """
SECRET x : 1..{n}
STATE used : 0..{most} = 0
EXPERIMENT ask(g : 1..{n})
  {guard}
  OBSERVE x <= g
  NEXT used = used + {step}
"""


def test_with_features_it_agrees_with_brute_force():
    verdicts = set()
    for seed in range(70):
        game = featured_game(seed)
        overview, worst = cobra.check(game), brute_force.optimum(game, "worst")
        assert overview.solvable == (worst is not None), seed
        assert overview.classes == brute_force.classes(game), seed
        assert worst is None or overview.lower_bound <= worst, seed
        verdicts.add(overview.solvable)
    assert verdicts == {True, False}


def test_twins_are_listed_in_groups(tmp_path, capsys):
    path = tmp_path / "twins.cbg"
    path.write_text(TWINS.format(goal=""))
    assert main(["check", str(path), "--json"]) == 1
    found = json.loads(capsys.readouterr().out)["inseparable"]
    assert (found["count"], found["secrets"]) == (3, 7)
    assert found["groups"][0] == {"size": 3, "names": ["x = 3", "x = 4", "x = 5"]}
    assert main(["check", str(path), "--until", "inseparable"]) == 0
    assert "[x = 1] [x = 2]" in capsys.readouterr().out


def test_only_twins_that_differ_in_the_goal_count():
    overview = cobra.check(cobra.parse(TWINS.format(goal="GOAL x > 6")))
    assert "[x = 6] and [x = 7], so the GOAL at <text>:3 cannot be reached" in overview.finding
    assert (overview.inseparable.count, overview.inseparable.secrets) == (1, 2)
    assert cobra.check(cobra.parse(TWINS.format(goal="GOAL x > 5"))).solvable


def test_three_secrets_may_be_needed_to_show_that_a_goal_is_open():
    goal = "CONSTRAINT x in [3, 4, 5]\nGOAL y in 3..5 : y != x"
    assert (
        "[x = 3], [x = 4] and [x = 5]" in cobra.check(cobra.parse(TWINS.format(goal=goal))).finding
    )


def test_a_goal_that_nothing_meets():
    with pytest.raises(cobra.InputError, match=r":3:.*nothing meets the GOAL.*x = 7"):
        cobra.check(cobra.parse(TWINS.format(goal="GOAL y in 1..6 : y == x")))


def test_a_next_that_leaves_its_domain_deep_in_a_play():
    game = cobra.parse(COUNTER.format(n=60, most=40, guard="", step=1))
    with pytest.raises(cobra.InputError, match=r":7:.*NEXT takes 'used' out of its domain"):
        cobra.check(game)


def test_a_fault_that_no_play_reaches_is_none():
    # Only a move that splits can count, and the second of them ends the play.
    guard = "REQUIRE g == used + 1"
    assert cobra.check(cobra.parse(COUNTER.format(n=3, most=2, guard=guard, step=1))).solvable


def test_a_negative_cost():
    text = COUNTER.format(n=8, most=5, guard="REQUIRE used < 5\n  COST 3 - used", step=1)
    with pytest.raises(cobra.InputError, match=r":6:.*COST is negative"):
        cobra.check(cobra.parse(text))


def test_a_budget_that_is_too_small():
    overview = cobra.check(
        cobra.parse(COUNTER.format(n=9, most=3, guard="REQUIRE used < 3", step=1))
    )
    assert overview.solvable is False and "no strategy ends every play" in overview.finding


def test_a_huge_count_can_be_shown():
    overview = cobra.check(cobra.load("mastermind", {"pegs": 2}))
    huge = replace(overview.symmetry, order=10**5000)
    shown = repr(replace(overview, secrets=2**20000, symmetry=huge))
    assert shown.startswith("Overview(game=<Game mastermind: guess>, secrets=<about 2**20000>, ")


def test_a_deep_game_is_checked_without_following_its_plays(monkeypatch):
    monkeypatch.delattr(knowledge.TableKnowledge, "split")
    monkeypatch.setattr(knowledge.TableKnowledge, "__abstractmethods__", frozenset())
    assert cobra.check(cobra.load("higher-lower", {"n": 4000})).solvable


@pytest.mark.parametrize(
    ("name", "parameters", "lies", "asked", "engine"),
    [
        ("mastermind", {"pegs": 2}, 0, "auto", "table"),
        ("mastermind", {"pegs": 2, "colors": 2}, 0, "sat", "sat"),
        ("mastermind", {"pegs": 2}, 1, "auto", "lies"),
        ("counterfeit-coin", {}, 0, "auto", "classes"),
        ("ulam", {}, None, "auto", "counting"),
    ],
)
def test_the_engine_is_named(name, parameters, lies, asked, engine):
    game = cobra.vary(cobra.load(name, parameters), lies=lies)
    assert cobra.check(game, cobra.Options(asked)).engine.name == engine


@pytest.mark.parametrize("function", [cobra.check, cobra.analyze])
def test_an_engine_refuses_by_name_what_it_lacks(function):
    with pytest.raises(cobra.InputError, match="GOAL is not supported by the SAT engine"):
        function(cobra.load("selection"), options=cobra.Options("sat"))
    with pytest.raises(cobra.InputError, match="LATER is not supported where answers"):
        function(replace(cobra.load("wordle", {"hard": True}), lies=1, until_inseparable=True))
