import io
import os
import select
import shlex
import signal
import subprocess
import sys
from random import Random

import pytest

import cobra
from cobra.cli.main import main
from cobra.cli.playing.typed import parse_secret
from cobra.language.library import library_files
from cobra.language.notation import parse_experiment
from tests.support import brute_force
from tests.support.playing import play

SOLO = [name for name in library_files() if cobra.load(name).contest is None]
KNUTHS_PLAY = "1,0\n0,1\n1,2\n1,1\n4,0\n"


def honest(game, secret):
    def reply(records):
        moves = [f"{r['experiment']}={r['outcome']}" for r in records if r["event"] == "move"]
        now = cobra.vary(game, after=moves) if game.state else game
        experiment = parse_experiment(now, records[-1]["ranked"][0]["experiment"])
        return experiment.type.outcome_name(experiment.reading(secret, now.start))

    return reply


@pytest.mark.parametrize("name", SOLO)
def test_every_library_game_is_advised_to_its_end(name):
    game = cobra.load(name)
    simulated = play(f"{name} --codemaker random --seed 1 --json")
    assert (simulated.status, simulated.end["result"]) == (0, "solved")
    if game.is_uncertain:
        return  # a secret alone does not settle its answers
    secret = simulated.end["secret"]
    advised = play(f"{name} --json", honest(game, parse_secret(game, secret)))
    assert (advised.status, advised.end["answer"]) == (0, simulated.end["answer"])
    assert game.goal or (advised.end["secret"], advised.end["lies"]) == (secret, [])
    if not game.lies:
        assert advised.events("move") == simulated.events("move")


@pytest.mark.parametrize(
    ("arguments", "secret"),
    [
        ("counterfeit-coin -p coins=39", "fake = 39, heavy = true"),
        ("wordle -p hard=true", "answer = happy"),
        ("mastermind -p pegs=3 --lies 1", "code = 6 1 6"),
        ("mastermind -p pegs=3 -p colors=3 --engine sat", "code = 3 1 2"),
        ("mastermind -p pegs=8 -p colors=8", "code = 8 1 1 2 7 7 3 5"),
        ("bags-of-gold -p bags=24", "fake = {1,7,24}"),
        ("ulam -p lies=0", "x = 1000000"),
    ],
)
def test_variants_find_the_given_secret(arguments, secret):
    played = play(f"{arguments} --secret {shlex.quote(secret)} --json")
    assert (played.status, played.end["result"], played.end["secret"]) == (0, "solved", secret)
    assert [move["move"] for move in played.events("move")] == [*range(1, played.end["moves"] + 1)]


@pytest.mark.parametrize("strategy", ["max-models", "entropy", "exp-fixed", "optimal-average"])
def test_plays_add_up_to_the_brute_force_total_with_weights_and_costs(strategy, tmp_path):
    path = tmp_path / "game.cbg"
    path.write_text(
        "SECRET x : 1..7\nWEIGHT 5 x == 2\n"
        "EXPERIMENT below(g : 1..7)\n COST 2\n OBSERVE x < g\n"
        "EXPERIMENT guess(g : 1..7)\n COST 3\n OBSERVE x == g\n FINAL x == g\n"
    )
    game = cobra.load(path)
    costs = [play(f"{path} -s {strategy} --secret {x} --json").end["cost"] for x in range(1, 8)]
    if strategy == "optimal-average":
        expected = brute_force.optimum(game)
    else:
        expected = brute_force.greedy(game, strategy.replace("entropy", "ent-models")).total
    assert sum(costs) + 4 * costs[1] == expected


def test_a_plan_is_made_anew_when_the_play_leaves_it():
    arguments = "mastermind -p pegs=3 -p colors=3 -s optimal-worst --json"
    moved = play(arguments, "333 = 1,0\n").events("advice")[-1]["ranked"][0]["experiment"]
    game = cobra.vary(cobra.load("mastermind", {"pegs": 3, "colors": 3}), after="333=1,0")
    assert moved == str(cobra.solve(game, "worst").strategy.experiment)


def test_knuths_own_example():
    moves = play("mastermind --json", KNUTHS_PLAY).events("move")
    expected = ["1 1 2 2", "1 3 4 4", "3 5 2 6", "1 4 6 2", "3 6 3 2"]
    assert [move["experiment"] for move in moves] == [f"guess {guess}" for guess in expected]
    assert [move["remaining"] for move in moves] == [256, 44, 7, 1, 1]
    assert "Solved in 5 experiments: code = 3 6 3 2" in play("mastermind", KNUTHS_PLAY).out


def test_the_alternatives_are_ranked_with_their_figures():
    (advice,) = play("mastermind --json").events("advice")
    assert [row["largest"] for row in advice["ranked"]] == [256, 276, 312, 317, 625]  # Knuth's
    assert advice["ranked"][-1]["expected"] == pytest.approx(511.98, abs=0.01)


@pytest.mark.parametrize(
    "typed",
    [
        "1123=1,0",
        "guess 1 1 2 3 = 1 0",
        "1123 1,0",
        "1 1 2 3 1 0",
        "1123: 10",
        "1123\n1 0",
        "#2 1,0",
        "# a comment\n\n#2\n(1, 0)",
        "1111\nundo\n1123 -> 1,0",
        "\ufeff1123\u00a0=\u00a01,0\r\n",
        "1123\r\n1,0\r\n".encode("utf-16"),
        "1123\u00a01,0".encode("cp1252"),
    ],
)
def test_a_move_as_people_type_it(typed):
    played = play("mastermind --json", typed)
    (move,) = played.events("move")
    assert (played.status, move["experiment"], move["outcome"]) == (0, "guess 1 1 2 3", "1,0")


@pytest.mark.parametrize("typed", ["bbybb", "BBYBB", "⬛⬛🟨⬛⬛", "STARE ⬜⬜🟨⬜⬜"])
def test_wordle_marks(typed):
    assert play("wordle --json", typed).events("move")[0]["outcome"] == "bbybb"


@pytest.mark.parametrize("typed", ["=", '"="', "{1..4} {5..8} =", "{1..4} {5..8}=="])
def test_an_outcome_that_is_an_equals_sign(typed):
    assert play("counterfeit-coin --json", typed).events("move")[0]["remaining"] == 8


def test_undo_reaches_back_into_after():
    played = play("mastermind --after 1122=1,0 --json", "0,1\nundo\nundo\nundo\n0,0\n")
    assert [move["remaining"] for move in played.events("move")] == [256, 44, 256]
    assert [error["message"] for error in played.events("error")] == ["there is nothing to undo"]


@pytest.mark.parametrize("repair", ["fix 2 0,1", "1344 = 0,1"])
def test_a_mis_scored_answer_is_blamed_and_corrected(repair):
    played = play("mastermind --json", f"1,0\n1344=0,0\n3526=1,2\n1462=1,1\n3632=4,0\n{repair}\n")
    (conflict,) = played.events("conflict")
    assert 2 in [answer["move"] for answer in conflict["core"]]
    assert {"move": 2, "experiment": "guess 1 3 4 4", "outcome": "0,1"} in conflict["corrections"]
    assert (played.status, played.events("move")[-1]["remaining"]) == (0, 1)


def test_a_contradiction_that_is_left_is_a_finding():
    played = play("mastermind", "3,1\n")
    assert played.status == 1
    assert "No secret gives this answer" in played.out
    assert play("mastermind --json", "3,1\n3,0\n").end["result"] == "unfinished"
    assert play("mastermind --after 1122=3,1 --secret 1111 --json").end["result"] == "contradiction"


def test_a_contradiction_in_a_game_too_large_to_list():
    typed = "1 1 1 1 1 1 1 1 1 1=6,0\n3 3 3 3 3 3 3 3 3 3=0,0\n2 2 2 2 2 2 2 2 2 2=5,0\n"
    (conflict,) = play("mastermind -p pegs=10 -p colors=10 --json", typed).events("conflict")
    assert [answer["move"] for answer in conflict["core"]] == [1, 3]
    third = [fix["outcome"] for fix in conflict["corrections"] if fix["move"] == 3]
    assert third == ["4,0", "3,0", "2,0", "1,0", "0,0"]


def test_hard_mode_refuses_a_guess_until_the_hint_is_undone():
    played = play("wordle -p hard=true --json", "bbybb\nghost=bbbbb\nundo\nghost=bbbbb\n")
    (error,) = played.events("error")
    assert "not allowed" in error["message"]
    assert played.events("move")[-1]["experiment"] == "guess ghost"


def test_the_user_breaks_the_code_and_hints_do_not_count():
    played = play("mastermind --as codebreaker --secret 3632 --json", "1122\nhint\nsecrets\n3632\n")
    assert [move["outcome"] for move in played.events("move")] == ["1,0", "4,0"]
    assert played.events("secrets")[0]["remaining"] == 256
    assert (played.end["result"], played.end["moves"]) == ("solved", 2)


def test_the_secret_is_shown_only_to_one_who_gives_up():
    out = play("mastermind --as codebreaker --secret 3632", "1122\nhelp\nhistory\nquit\n").out
    assert out.count("3 6 3 2") == 1
    assert out.endswith("The secret was code = 3 6 3 2\n")


def test_the_user_makes_the_code():
    out = play("mastermind --as codemaker", KNUTHS_PLAY).out
    assert "I play guess 1 4 6 2" in out
    assert "Solved in 5" in out


def test_an_adversary_forces_the_known_worst_cases():
    assert play("mastermind --codemaker most-models --json").end["moves"] == 5  # Knuth
    assert play("ulam --codemaker most-models --json").end["moves"] == 29  # Guzicki


def test_a_liar_owns_up_to_its_lies():
    game, counts = cobra.load("ulam", {"n": 200}), set()
    for seed in range(8):
        played = play(f"ulam -p n=200 --secret 77 --seed {seed} --json")
        false = [
            move["move"]
            for move in played.events("move")
            if parse_experiment(game, move["experiment"]).reading((76,))
            != (int(move["outcome"] == "yes"),)
        ]
        assert (played.end["secret"], played.end["lies"]) == ("x = 77", false)
        counts.add(len(false))
    assert max(counts) == 2


def test_a_play_that_cannot_end_says_what_remains(tmp_path):
    (tmp_path / "game.cbg").write_text("SECRET x : 1..3\nEXPERIMENT ask\n OBSERVE x == 1\n")
    played = play(f"{tmp_path / 'game.cbg'} --json", "no\n")
    assert (played.status, played.end["result"]) == (1, "unsolvable")
    assert played.events("secrets")[0]["secrets"] == ["x = 2", "x = 3"]


def test_input_that_is_only_text_or_is_closed(monkeypatch, capsys):
    for stdin, last in ((io.StringIO(KNUTHS_PLAY), "Solved in 5"), (None, "Stopped after 0")):
        monkeypatch.setattr(sys, "stdin", stdin)
        assert main(["play", "mastermind"]) == 0
        assert last in capsys.readouterr().out


def test_what_is_known_is_explained_during_the_play():
    pytest.importorskip("pyeda", reason="it has no wheel for Windows")
    (known,) = play("counterfeit-coin --json", "=\nexplain\n").events("explanation")
    assert known["formula"] == "fake in 9..12"


def test_a_bad_line_is_named_and_the_play_goes_on():
    assert play("mastermind", "oops\n" + KNUTHS_PLAY).status == 0
    played = play("mastermind", "1,0\n\x1b[31m\n")
    assert played.status == 2
    assert "line 2" in played.err
    assert "\x1b" not in played.out + played.err


@pytest.mark.parametrize("name", ["mastermind", "ulam -p n=300", "guess-who", "liars-coins"])
def test_no_typing_gives_a_traceback(name):
    words = "undo fix hint help explain secrets history 1 2 1,0 0,0 = #2 {1..3} yes no name H T a c"
    random, words = Random(name), [*words.split(), "1122", "{", "²", "hidden", "HHT", "all"]
    lines = (" ".join(random.choices(words, k=random.choice((1, 1, 2, 3)))) for _ in range(150))
    played = play(f"{name} --json", "\n".join(lines))
    assert played.events("error")
    assert played.end["result"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("mastermind --secret 123", "is not a secret"),
        ("bulls-and-cows --secret 1123", "breaks a constraint"),
        ("mastermind --secret 1111 --after 1122=0,0", "does not fit"),
        ("mastermind --as first", "codebreaker or codemaker"),
        ("mastermind --as codemaker --secret 1111", "leave out --secret"),
        ("mastermind -s knut", "did you mean 'knuth'"),
        ("mastermind -p pegs=10 -p colors=10 -s optimal-worst", "too large to list"),
        ("guess-who --as codebreaker", "first or second"),
        ("guess-who -p n=3 --as first --secret 9", "cannot be 9"),
        ("liars-die --secret 3", "does not apply"),
    ],
)
def test_bad_options(arguments, cause):
    played = play(arguments)
    assert (played.status, played.out) == (2, "")
    assert cause in played.err


@pytest.mark.posix
@pytest.mark.parametrize(("leave", "status"), [("end of input", 0), ("interrupt", 130)])
def test_on_a_terminal(leave, status):
    near, far = os.openpty()
    command = [sys.executable, "-m", "cobra", "play", "mastermind"]
    with subprocess.Popen(command, stdin=far, stdout=far, stderr=far) as process:

        def wait_for_prompt():
            seen = b""
            while b"outcome> " not in seen:
                assert select.select([near], [], [], 60)[0], seen
                seen += os.read(near, 4096)
            return seen

        try:
            wait_for_prompt()
            os.write(near, b"1 0\n")
            assert b"256 secrets left" in wait_for_prompt()
            if leave == "interrupt":
                process.send_signal(signal.SIGINT)
            # A signal that comes just before readline waits is seen only with the next key.
            os.write(near, b"\x04")
            assert process.wait(60) == status
        finally:
            process.kill()
            os.close(near)
            os.close(far)
