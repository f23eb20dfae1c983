"""Experiments and outcomes as people type them."""

from functools import cache

import pytest

from cobra.errors import InputError
from cobra.language.load import load_game, parse_game
from cobra.language.notation import parse_evaluated, parse_experiment, parse_experiments

OWN = """
    SECRET code[2] : 1..3
    LET mark(g, i) = if code[i] == g[i] then 2 else if code[3 - i] == g[i] then 1 else 0
    EXPERIMENT guess(g[2] : 1..3) OBSERVE count(code[i] == g[i] for i in 1..2) FINAL code == g
    EXPERIMENT mix(g[2] : 1..3) OBSERVE code[1] == g[1] FINAL code == g
    EXPERIMENT "look at"(what : ["dark", "dark red", (1, 2)]) OBSERVE code[1] - 2
    EXPERIMENT score(g[2] : 1..3) OBSERVE mark(g, 1), mark(g, 2)
    EXPERIMENT name(g[2] : 1..3) OBSERVE [["miss", "close", "hit"][mark(g, i) + 1] for i in 1..2]
    EXPERIMENT upside(g[2] : 1..3) OBSERVE [2 - mark(g, i) for i in 1..2]
      FINAL all(m == 0 for m in outcome)"""
COUNTS = """
    SECRET code[3] : 1..4
    LET exact(g, n) = count(code[i] == g[i] for i in 1..n)
    LET near(g, n) = count(code[i] == g[j] for i in 1..n for j in 1..n if i != j)
    EXPERIMENT backwards(g[3] : 1..4) OBSERVE near(g, 3), exact(g, 3)
    EXPERIMENT shared(g[3] : 1..4) OBSERVE exact(g, 3), exact(g, 3) + near(g, 3)
    EXPERIMENT short(g[2] : 1..4) OBSERVE exact(g, 2), near(g, 2) FINAL exact(g, 2) == 2
    EXPERIMENT listed OUTCOME "2x0y" code[1] == 1 OUTCOME "0x2y" otherwise"""


@cache
def game(name):
    text = {"own": OWN, "counts": COUNTS}.get(name)
    return parse_game(text) if text else load_game(name)


@pytest.mark.parametrize(
    ("name", "typed", "meant"),
    [
        ("mastermind", "1122=1,0", "guess 1 1 2 2=1,0"),
        ("mastermind", " GUESS 1, 1, 2, 2 = 1 0 ", "guess 1 1 2 2=1,0"),
        ("mastermind", "guess(1122)=40!", "guess 1 1 2 2=4,0"),
        ("bulls-and-cows", "0123=(0, 2)", "guess 0 1 2 3=0,2"),
        ("wordle", "CRANE=BYGBB", "guess crane=bygbb"),
        ("wordle", "guess=⬛🟨🟩⬜️⬛", "guess guess=bygbb"),
        ("wordle", "guess crane=b y g b b", "guess crane=bygbb"),
        ("counterfeit-coin", "weigh {2, 1} {3 4}==", "weigh {1,2} {3,4}=="),
        ("counterfeit-coin", "{1..3}{4-6}=<", "weigh {1,2,3} {4,5,6}=<"),
        ("code777", "compare 1 0 0 2=<=", "compare 1 0 0 2=<="),
        ("group-testing", "1 2 5=True", "test {1,2,5}=yes"),
        ("black-box", "7=Hit", "shoot 7=hit"),
        ("black-box", "shoot 17=12", "shoot 17=12"),
        ("thesis/example-10", "aabb=1 0", "guess A A B B=1,0"),
        ("thesis/example-8", "1 2 3 10=>", "w4 1 2 3 10=>"),
        ("bulls-and-cows", "0123=1A2B", "guess 0 1 2 3=1,2"),
        ("bulls-and-cows", "0123=2b 1a", "guess 0 1 2 3=1,2"),
        ("mastermind", "1122=1 black, 2 white", "guess 1 1 2 2=1,2"),
        ("mastermind", "1122=2w1b", "guess 1 1 2 2=1,2"),
        ("mastermind", "1122=2 balls 1 strike", "guess 1 1 2 2=1,2"),
        ("bulls-and-cows", "0123=2C 1B", "guess 0 1 2 3=1,2"),
        ("counts", "backwards 123=1 bull 2 cows", "backwards 1 2 3=2,1"),
        ("counts", "backwards 123=1b0w", "backwards 1 2 3=0,1"),
        ("counts", "listed=0y 2X", "listed=2x0y"),
        ("wordle", "crane=02100", "guess crane=bgybb"),
        ("wordle", "crane=..yG.", "guess crane=bbygb"),
        ("wordle", "crane=x-_?g", "guess crane=bbbyg"),
        ("dordle", "crane=02100 / ..yg.", "guess crane=bgybbbbygb"),
        ("own", "score 12=.g", "score 1 2=0,2"),
        ("own", "name 12=21", "name 1 2=hit,close"),
        ("own", "look at Dark Red=-1", "look at dark red=-1"),
        ("own", "look at (1, 2)=0", "look at (1,2)=0"),
        ("own", "guess 12=2", "guess 1 2=2!"),
        ("own", "mix 12=yes", "mix 1 2=yes"),
        ("own", "mix 12=yes!", "mix 1 2=yes!"),
    ],
)
def test_ways_to_type(name, typed, meant):
    experiment, reading = parse_evaluated(game(name), typed)
    assert f"{experiment}={experiment.type.outcome_name(reading)}" == meant


@pytest.mark.parametrize(
    ("name", "typed", "cause"),
    [
        ("mastermind", "1122", "has no '='"),
        ("mastermind", "=1,0", "no experiment is given"),
        ("mastermind", "1127=1,0", "g[4] cannot be '7': it is one of 1..6"),
        ("mastermind", "112=1,0", "g[4] is missing"),
        ("mastermind", "guess 1 1 2 2 3=1,0", "takes 4 values"),
        ("mastermind", "gues 1 1 2 2=1,0", "did you mean 'guess'"),
        ("mastermind", "1122=5,0", "cannot be '5'"),
        ("mastermind", "1122=1", "value 2 of 2 is missing"),
        ("mastermind", "1122=1,0!", "marked as final"),
        ("bulls-and-cows", "1123=0,0", "g[1] and g[2] must differ"),
        ("wordle", "cranx=bbbbb", "did you mean 'crane'"),
        ("wordle", "crane=bbqbb", "mark 3 cannot be 'q'"),
        ("wordle", "crane=0213 0", "mark 4 cannot be '3'"),
        ("wordle", "crane=..yq.", "mark 4 cannot be 'q'"),
        ("wordle", "crane=..yg", "it has 5 marks, but 4 are given"),
        ("bulls-and-cows", "0123=2B0S", "first how many are in the right place"),
        ("mastermind", "1122=2 blancs 1 noir", "type only the numbers"),
        ("mastermind", "1122=2B", "type only the numbers"),
        ("counts", "backwards 123=1A2B", "first how many are in a wrong place"),
        ("counts", "shared 123=1 bull 2 cows", "in the order of the game's OBSERVE"),
        # Two black pegs are not two grey marks.
        ("counts", "short 12=bb", "cannot be 'b'"),
        ("thesis/example-10", "aabb=bb", "its outcomes are"),
        ("thesis/example-10", "aabb=1A0B", "its outcomes are"),
        ("own", "upside 12=gg", "cannot be 'g'"),
        ("counterfeit-coin", "weigh {1} {1}==", "both left[1] and right[1]"),
        ("counterfeit-coin", "weigh {1} {2,3}==", "not allowed"),
        ("counterfeit-coin", "weigh 1 2==", "write it in braces"),
        ("counterfeit-coin", "weigh {1} {2}=?", "its outcomes are '<', '>', '='"),
        ("thesis/example-8", "w4 2 1 3 4=<", "$1 must not come after $2"),
        ("own", "3 3=1", "ambiguous"),
    ],
)
def test_mistakes_are_explained(name, typed, cause):
    with pytest.raises(InputError) as caught:
        parse_evaluated(game(name), typed)
    assert cause in caught.value.cause


def test_the_state_decides_what_is_allowed_and_final():
    eggs = load_game("egg-drop", {"eggs": 1})
    with pytest.raises(InputError, match=r"not allowed in the state \[left = 0\]"):
        parse_experiment(eggs.after(*parse_evaluated(eggs, "50=yes")), "25")
    boards = game("dordle")
    first = parse_evaluated(boards, "crane=ggggg bbbbb")
    second = parse_evaluated(boards.after(*first), "about=ybbbb ggggg")
    assert (first[1][-1], second[1][-1]) == (0, 1)


def test_truth_values_and_bits_are_each_typed_their_own_way():
    own = parse_game("SECRET x : 1..2 EXPERIMENT t(a : bool, b : [0, 1]) OBSERVE x")
    assert parse_experiment(own, "t true 1").params == (1, 1)


@pytest.mark.parametrize(
    ("clauses", "typed", "meant"),
    [
        ("OBSERVE said(1)", "", ""),
        ("OBSERVE said(1)", '""', ""),
        ("OBSERVE said(1), said(2)", ",pico", ",pico"),
        ("OBSERVE said(1), said(2)", 'pico, ""', "pico,"),
        ('OUTCOME "pico" x == 1 OUTCOME "" otherwise', '""', ""),
    ],
)
def test_an_empty_outcome(clauses, typed, meant):
    head = 'SECRET x : 1..3 LET said(k) = if x == k then "pico" else ""'
    experiment, reading = parse_evaluated(
        parse_game(f"{head} EXPERIMENT t {clauses}"), f"t={typed}"
    )
    assert experiment.type.outcome_name(reading) == meant


def test_a_list_of_experiments():
    listed = parse_experiments(game("mastermind"), "1122; guess 3 4 5 6;")
    assert [experiment.params for experiment in listed] == [(0, 0, 1, 1), (2, 3, 4, 5)]


def test_hard_mode_rejects_a_guess_that_drops_a_green():
    hard = load_game("wordle", {"hard": True})
    hard = hard.after(*parse_evaluated(hard, "crane=ggbbb"))
    assert str(parse_experiment(hard, "cream")) == "guess cream"
    with pytest.raises(InputError, match="earlier outcome"):
        parse_experiment(hard, "slate")
