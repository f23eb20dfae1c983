from fractions import Fraction
from itertools import product
from random import Random

import pytest

import cobra
from cobra.api.contest import solve_contest
from cobra.cli.playing.bluff import BluffTurns
from cobra.cli.playing.console import Console
from cobra.cli.playing.typed import parse_secret
from cobra.language.library import library_files
from cobra.strategies.play.dice import Dice
from cobra.strategies.play.racing import Racing
from tests.support.playing import play

CONTESTS = [name for name in library_files() if cobra.load(name).contest is not None]


def retyping(records):
    """What a user would type to enter a simulated play into the adviser."""
    lines = []
    claims = {record["move"]: record for record in records if record["event"] == "claim"}
    for move in (record for record in records if record["event"] == "move"):
        if "experiment" in move:
            lines.append(f"{move['experiment']} = {move['outcome']}")
            continue
        lines += [claims[move["move"]]["kept"]] if claims[move["move"]]["kept"] else []
        lines += [move["roll"], move["claim"], "challenge" if move["challenged"] else "accept"]
    return lines


def slow_if_large(name):
    return pytest.param(name, marks=pytest.mark.slow) if name == "liars-improvable" else name


@pytest.mark.parametrize("name", list(map(slow_if_large, CONTESTS)))
def test_every_library_game_plays_to_its_end_and_can_be_retyped(name):
    simulated = play(f"{name} --as spectator --seed 2 --json")
    assert (simulated.status, simulated.end["result"]) == (0, "won")
    lines = retyping(simulated.events())
    if getattr(cobra.load(name).contest, "reroll", None) == "hidden":
        lines = [
            line
            for i, own in enumerate(lines)
            for line in ["none"] * (i > 0 and i % 3 == 0) + [own]
        ]
    advised = play(f"{name} --json", "\n".join(lines))
    assert advised.events("move", "end", "error") == simulated.events("move", "end")


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("guess-who", {"n": 7, "m": 5}),
        ("guess-who", {"n": 8, "m": 9, "answers": 3}),
        ("guess-who-board", {}),
        ("mastermind-race", {"pegs": 2}),
    ],
)
@pytest.mark.parametrize("until", ["final", "known"])
def test_races_over_all_pairs_of_secrets_are_won_as_often_as_the_value(name, parameters, until):
    solution = solve_contest(cobra.vary(cobra.load(name, parameters), until=until))
    racing, wins = Racing(solution.race), []
    for secrets in product(*racing.starts):
        left, mover = list(racing.starts), 0
        while True:
            question = next(racing.optimal(left[mover], left[1 - mover]))
            answer = question.answer(secrets[mover])
            if answer in question.winning | question.losing:
                wins.append((mover == 0) == (answer in question.winning))
                break
            left[mover], mover = question.parts[answer], 1 - mover
    assert Fraction(sum(wins), len(wins)) == solution.value


@pytest.mark.parametrize("name", ["liars-die", "liars-coins"])
def test_bluffs_are_won_about_as_often_as_the_value(name, capsys):
    solution = solve_contest(cobra.load(name))
    turns = BluffTurns(Console(as_json=True), solution.bluff, "spectator", cobra.Options())
    for seed in range(1500):
        turns.play(Random(seed))
    share = capsys.readouterr().out.count('"winner": "first"') / 1500
    assert share == pytest.approx(solution.value_float, abs=0.04)  # three standard deviations


def test_kept_dice_stay_and_an_improvable_roll_never_falls():
    game, random = cobra.load("liars-dice"), Random(0)
    dice, last = Dice(game, game.contest, cobra.Options()), parse_secret(game, "6 1 6 2 3")
    assert all(dice.roll(last, (0, 2), random).count(5) >= 2 for _ in range(50))
    assert not dice.can_come(parse_secret(game, "6 1 1 1 1"), last, (0, 2))
    game = cobra.load("liars-improvable")
    dice = Dice(game, game.contest, cobra.Options())
    assert {dice.roll((37,), (), random) for _ in range(50)} == {(37,), (38,), (39,)}


def test_a_race_against_the_computer_with_undo():
    typed = "1..24\n{1..3}\nundo\namong {1..11}\nno\nname 2\n"
    played = play("guess-who --as first --secret 2 --json", typed)
    assert "may not pass" in played.events("error")[0]["message"]
    assert [move["player"] for move in played.events("move")] == [
        "first",
        "first",
        "second",
        "first",
    ]
    assert (played.end["winner"], played.end["moves"]) == ("first", 3)


def test_a_wrong_name_loses():
    played = play("guess-who-board --as first --secret Ada", "name Bruno\n")
    assert played.out.endswith("It was Ada.\nThe computer wins.\n")


def test_an_impossible_answer_in_a_race_is_explained_and_asked_again():
    played = play("mastermind-race --json", "112=2,0\n112=0,0\n333=3,0\n333=1,0\n")
    (conflict,) = played.events("conflict")
    assert [answer["move"] for answer in conflict["core"]] == [1, 3]
    assert played.events("move")[-1]["outcome"] == "1,0"


def test_a_bluff_hides_the_computers_roll_and_undo_does_not_roll_again():
    played = play("liars-die --as second --seed 5 --json", "accept\nundo\naccept\nquit\n")
    first, again = played.events("roll")
    assert first == again
    assert first["move"] == 2
    assert [record["event"] for record in played.events()][:3] == ["start", "claim", "move"]


def test_advice_in_a_bluff_is_fergusons():
    played = play("liars-die --json", "hidden\n3\na\n5\n2\n2\n6\nc\n")
    call = played.events("advice")[0]
    assert call["mix"]["challenge"] == pytest.approx(1 / 3)
    assert "not one of the claims that are left: 4, 5, 6" in played.events("error")[0]["message"]
    assert played.end["winner"] == "first"
