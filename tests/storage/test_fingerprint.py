import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

from cobra.model import build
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
        replace(game, weights=(build.total([first], 1),)),
        replace(game, lies=1),
        replace(game, until_final=False),
        replace(game, after_final=True),
        *(replace(game, types=(replace(kind, **change),)) for change in changes),
    ]
    assert len(set(map(fingerprint, [game, *others]))) == len(others) + 1
    assert fingerprint(replace(game, name="other")) == fingerprint(game)
