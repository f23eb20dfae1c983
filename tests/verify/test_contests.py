import copy
import json
import random

import pytest

import cobra

GAMES = {
    "counts": ("guess-who", {"n": 7, "m": 4}),
    "sets": ("mastermind-race", {"pegs": 2, "colors": 3}),
    "die": ("liars-die", {}),
    "coins": ("liars-coins", {}),
    "dice": ("liars-dice", {}),
    "improvable": ("liars-improvable", {"steps": 5}),
}


@pytest.fixture(scope="module")
def verdict(tmp_path_factory):
    """The verdict on a saved result, once `change` has altered its JSON."""
    path, saved = tmp_path_factory.mktemp("contests") / "saved.json", {}

    def judge(name, change=lambda body: None, game=None):
        if name not in saved:
            own = cobra.load(*GAMES[name])
            cobra.solve_contest(own).save(path)
            saved[name] = own, json.loads(path.read_text("utf-8"))
        body = copy.deepcopy(saved[name][1])
        change(body)
        path.write_text(json.dumps(body))
        return cobra.verify_file(game or saved[name][0], path)

    return judge


@pytest.mark.parametrize("name", GAMES)
def test_what_was_saved_is_valid_and_another_value_is_not(verdict, name):
    assert verdict(name).figures["gain"] == 0
    assert not verdict(name, lambda body: body.update(value="1/4", value_float=0.25)).valid
    assert not verdict(name, lambda body: body.update(value=None, value_float=0.9)).valid


def last_round(body):
    return next(r for r in body["rounds"] if (r["position"], r["lowest"]) == (0, 0))


def all_moves(body, mine, parts):
    for move in body["moves"]:
        if move["mine"] == mine and move["parts"]:
            move["parts"] = parts


@pytest.mark.parametrize(
    ("name", "change", "reason"),
    [
        ("counts", lambda b: all_moves(b, 4, [2, 2]), "can gain"),
        ("counts", lambda b: all_moves(b, 4, [1, 1, 2]), "no question splits"),
        ("counts", lambda b: all_moves(b, 4, [1, 2]), "no question splits"),
        ("counts", lambda b: b["moves"].pop(), "there is no move"),
        ("sets", lambda b: b["shapes"][-1].update(play=[[len(b["shapes"]) - 1, None]]), "can gain"),
        ("sets", lambda b: b["shapes"][-1]["splits"].append([]), "does not have the shape"),
        ("sets", lambda b: b["sets"].pop(0), "does not have the shape"),
        ("sets", lambda b: b["sets"].pop(), "with which a player starts"),
        ("sets", lambda b: b.update(states="counts"), "does not allow every question"),
        ("die", lambda b: last_round(b).update(challenge=[["1"] * 6]), "first player can do"),
        ("die", lambda b: last_round(b).update(claim=[[h, h] for h in range(6)]), "second player"),
        ("die", lambda b: last_round(b).update(option=[[0, "1/2"]]), "add up to 0.5"),
        ("die", lambda b: b["rounds"][-1].update(claim=[[h, 0] for h in range(6)]), "too low"),
        ("die", lambda b: b["rounds"].pop(), "there is no round"),
        ("die", lambda b: b["options"][0]["gives"][0].__setitem__(1, 2), "the first roll"),
        ("coins", lambda b: b["positions"][2]["options"].pop(), "does not have the options"),
        ("coins", lambda b: last_round(b).update(option=1), "option that is not there"),
        ("dice", lambda b: b["rolls"][0].update(hand=1), "the first roll"),
        ("dice", lambda b: b["rounds"][-1]["challenge"].pop(), "what the caller sees"),
    ],
)
def test_an_altered_strategy_is_caught(verdict, name, change, reason):
    assert reason in verdict(name, change).reason


def test_a_result_for_another_game_is_not_valid(verdict):
    lopsided = "SECRET coin[3] : ['T', 'H'] WEIGHT 2 coin[1] == 'H' BLUFF REROLL hidden CLAIM "
    lopsided += "y in 0..3 : count(c == 'H' for c in coin) >= y"
    assert "not interchangeable" in verdict("coins", game=cobra.parse(lopsided)).reason
    assert "not one" in verdict("die", game=cobra.load("guess-who")).reason
    assert "not one" in verdict("counts", game=cobra.load("mastermind")).reason
    assert not verdict("dice", game=cobra.load("liars-dice", {"reroll": "all"})).valid
    assert not verdict("counts", game=cobra.load("guess-who", {"n": 7, "m": 4, "answers": 3})).valid


@pytest.mark.parametrize("name", ["counts", "sets", "coins", "improvable"])
def test_damage_gives_a_verdict_and_never_another_value(verdict, name):
    rng, value = random.Random(name), verdict(name).figures["value"]

    def damage(body):
        node, key = body, rng.choice(list(body)[6:])
        while node[key] and isinstance(node[key], list | dict) and rng.random() < 0.85:
            node = node[key]
            key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
        node[key] = rng.choice([None, True, -1, 0, 1, 2, 10**30, 0.5, "1/0", "x", [], [[]], {}])

    verdicts = [verdict(name, damage) for _ in range(100)]
    assert sum(not found.valid for found in verdicts) > 60
    assert {found.figures["value"] for found in verdicts if found.valid} <= {value, None}
