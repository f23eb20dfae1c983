import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import cobra
from cobra.model import build
from cobra.model.game import Factor
from cobra.storage.fingerprint import fingerprint
from tests.support.random_games import is_value, pegs_game, random_game


def test_it_is_the_same_in_another_process():
    code = (
        "from cobra.storage.fingerprint import fingerprint\n"
        "from tests.support.random_games import random_game\n"
        "for seed in range(12): print(fingerprint(random_game(seed, rules=True)))"
    )
    printed = subprocess.check_output(
        [sys.executable, "-c", code],
        cwd=Path(__file__).parents[2],
        env={**os.environ, "PYTHONHASHSEED": "7"},
        text=True,
    )
    assert printed.split() == [fingerprint(random_game(seed, rules=True)) for seed in range(12)]


def test_it_changes_with_the_rules_but_not_with_the_name():
    game = pegs_game(2, 3)
    (kind,), first = game.types, is_value(build.field(0, 3), 0)
    changes = [{"cost": 2}, {"final_when": first}, {"observations": kind.observations[:1]}]
    others = [
        pegs_game(2, 4),
        replace(game, constraint=first),
        replace(game, factors=(Factor.whole(build.total([first], 1)),)),
        replace(game, lies=1),
        replace(game, until_final=False),
        replace(game, after_final=True),
        *(replace(game, types=(replace(kind, **change),)) for change in changes),
    ]
    assert len(set(map(fingerprint, [game, *others]))) == len(others) + 1
    assert fingerprint(replace(game, name="other")) == fingerprint(game)


def test_every_new_statement_enters_it():
    text = """SECRET x : 1..4 WEIGHT 0.5 x == 1 GOAL x > 2 STATE left : 0..2 = 2
        EXPERIMENT above(g : 1..4) OBSERVE x > g
        REQUIRE left > 0 NEXT left = left - outcome COST 0.5 + outcome"""
    changes = [
        ("WEIGHT 0.5", "WEIGHT 0.25"),
        ("x == 1", "x == 2"),
        ("GOAL x > 2", "GOAL x > 1"),
        ("GOAL x > 2", "GOAL y in [2, 3] : x > y or y == 3 and x < 4"),
        ("0..2 = 2", "0..2 = 1"),
        ("0..2 = 2", "0..3 = 2"),
        ("left > 0", "left > 1"),
        ("left - outcome", "left - 1"),
        ("0.5 + outcome", "0.5 + 2 * outcome"),
        ("0.5 + outcome", "0.25 + 0.5 * outcome"),
    ]
    games = [cobra.parse(text.replace(*change)) for change in [("", ""), *changes]]
    games.append(cobra.vary(games[0], until="inseparable"))
    assert len(set(map(fingerprint, games))) == len(games)


def test_a_game_of_the_first_release_keeps_it():
    game = cobra.load("mastermind", {"pegs": 2, "colors": 2})
    assert fingerprint(game) == "6ba09f4c5b8bcdaace654ead64c970aa9e3892b64e0c4e9ba16e03d9dc14b039"
