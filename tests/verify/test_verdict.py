import json
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest

from cobra import verify_file
from cobra.errors import InputError
from cobra.language.load import load_game
from cobra.model import build
from tests.support import brute_force
from tests.support.random_games import is_value, pegs_game, random_game
from tests.support.saving import save_strategy

ROOT = Path(__file__).parents[2]
JUNK = (None, True, -1, 10**30, 1.0, "", "junk", [], [[]], {}, {"junk": 1})


def saved(path, game):
    played = brute_force.greedy_play(game, "max-models")
    if played:
        save_strategy(path, game, *played, {}, {"max_depth": len(played[1].histogram) - 1})
    return played


def places(value):
    """Every (container, key) inside a JSON value."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


def mutate(rng, body):
    owner, key = rng.choice([*places(body["nodes"]), *places(body["figures"])])
    value = owner[key]
    match rng.randrange(4):
        case 0:
            del owner[key]
        case 1 if type(value) is int:
            owner[key] += rng.choice((-1, 1))
        case 2 if isinstance(owner, dict):
            owner[key + "x"] = owner.pop(key)
        case _:
            owner[key] = rng.choice([junk for junk in JUNK if repr(junk) != repr(value)])


def test_saved_strategies_are_valid_and_altered_ones_are_not(tmp_path):
    path, reasons = tmp_path / "out.json", set()
    for seed in range(30):
        rng, game = Random(seed), random_game(seed, weights=True, costs=True, rules=seed % 5 == 0)
        if not (played := saved(path, game)):
            continue
        verdict, text = verify_file(game, path), path.read_text()
        assert (verdict.valid, verdict.reason, verdict.kind) == (True, None, "strategy")
        assert verdict.figures["average"] == float(played[1].average)
        for _ in range(25):
            mutate(rng, body := json.loads(text))
            path.write_text(json.dumps(body))
            verdict = verify_file(game, path)
            assert not verdict.valid and "fingerprint" not in verdict.reason, body
            reasons.add(verdict.reason)
    assert len(reasons) > 200


def test_damaged_bytes_never_crash_or_change_the_figures(tmp_path):
    path, game, rng = tmp_path / "out.json", pegs_game(2, 2), Random(0)
    saved(path, game)
    content, figures = path.read_bytes(), verify_file(game, path).figures
    for _ in range(400):
        cut = rng.randrange(len(content) - 2)
        path.write_bytes(content[:cut] + rng.randbytes(1) + content[cut + 1 :])
        verdict = verify_file(game, path)
        assert verdict.figures == figures if verdict.valid else verdict.reason
        path.write_bytes(content[:cut])
        assert not verify_file(game, path).valid


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ('"kind": "strategy"', '"kind": "poem"', "not 'poem'"),
        ('"max_depth": 3', '"max_depth": 2', "more than the 2"),
        ('"max_depth"', '"optimal"', "cannot check"),
        ('"total": 8', '"total": 7', "gives total as 7, but the replay finds 8"),
        ('"guess 0 0"', '"guess 1 1"', "its values say 'guess 0 0'"),
        ('"0,0": 1', '"0,0": 0', "a later node"),
        ('"0,0": 1', '"0,0": null', "no outcome leads to node 1"),
    ],
)
def test_the_reason_names_the_change(tmp_path, old, new, reason):
    path, game = tmp_path / "out.json", pegs_game(2, 2)
    saved(path, game)
    path.write_text(path.read_text().replace(old, new))
    assert reason in verify_file(game, path).reason


def test_the_replay_decides_and_not_the_fingerprint(tmp_path):
    path, game = tmp_path / "out.json", pegs_game(2, 3)
    # The same game in other terms, in which the final outcome is named "2,0!".
    exact = build.all_of(build.equal(build.field(i, 3), build.param(i, 3)) for i in range(2))
    recompiled = replace(game, types=(replace(game.types[0], final_when=exact),))
    for old, new in ((game, recompiled), (recompiled, game)):
        saved(path, old)
        assert verify_file(new, path).valid
    other = replace(game, constraint=is_value(build.field(0, 3), 0))
    assert "the fingerprints differ" in verify_file(other, path).reason


def test_the_version_1_file_in_the_docs_stays_valid(tmp_path):
    text = re.search(r"```json\n(.*?)```", (ROOT / "docs/formats.md").read_text("utf-8"), re.S)[1]
    (tmp_path / "out.json").write_text(text)
    game = load_game("mastermind", json.loads(text)["setting"]["parameters"])
    assert json.loads(text)["version"] == 1
    assert verify_file(game, tmp_path / "out.json").figures["total"] == 8


def test_a_missing_file_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="cannot read"):
        verify_file(pegs_game(1, 2), tmp_path / "none.json")


def test_the_verifier_shares_no_code_with_the_engines():
    shared = r"cobra\.(engine|kernels|strategies)|pysat"
    code = "import sys, cobra.verify.verdict; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)
    assert not re.search(shared, loaded)
    for source in [*ROOT.glob("cobra/verify/*.py"), *ROOT.glob("cobra/storage/*.py")]:
        assert not re.search(rf"(from|import) ({shared})", source.read_text("utf-8")), source
