"""Plays that leave the word lists."""

import pytest

from tests.support.playing import play


@pytest.fixture
def wordle(tmp_path):
    (tmp_path / "answers.txt").write_text("word count\ncat 5\ncot 1\ndog 2\n")
    (tmp_path / "guesses.txt").write_text("cut\ncog\ndig\n")
    return f"wordle -p answers={tmp_path}/answers.txt -p guesses={tmp_path}/guesses.txt --json"


def moves(played):
    return [(m["experiment"], m["outcome"], m["remaining"]) for m in played.events("move")]


@pytest.mark.parametrize(
    ("more", "typed"),
    [
        ("", "ZOO .g.\n"),
        ("", "guess zoo\n020\n"),
        ("--after zoo=bgb", ""),
        ("--as codebreaker --secret dog", "zoo\n"),
    ],
)
def test_a_guess_off_the_list_is_scored(wordle, more, typed):
    assert moves(play(f"{wordle} {more}", typed)) == [("guess zoo", "bgb", 2)]


def test_earlier_moves_and_rules_still_hold(wordle):
    played = play(f"{wordle} -p hard=true --after cut=gbg", "zoo=.g.\nczt g.g\nundo\nundo\n")
    assert "earlier outcome" in played.events("error")[0]["message"]
    assert moves(played) == [("guess cut", "gbg", 2), ("guess czt", "gbg", 2)]
    assert len(played.events("undo")) == 2


@pytest.mark.parametrize("word", ["zo", "zoom", "z*o"])
def test_other_words_are_refused(wordle, word):
    played = play(f"{wordle} --as codebreaker", word + "\n")
    assert (played.status, moves(played)) == (2, [])


def test_a_word_that_the_rules_only_compare_is_refused(tmp_path):
    rules = 'LET all = ["red", "tan"]\nSECRET c : all\nEXPERIMENT ask(g : all)\n  OBSERVE c == g'
    (tmp_path / "colours.cbg").write_text(rules)
    assert play(f"{tmp_path}/colours.cbg --as codebreaker", "rex\n").status == 2


def test_allowed_guesses_are_offered_when_no_answer_fits(wordle):
    played = play(wordle, "cat gbb\nwiden\ncog ggg\n")
    assert played.events("conflict")[0]["unlisted"] == ["answer = cog"]
    assert (played.status, played.end["secret"]) == (0, "answer = cog")
    assert play(wordle, "cat ggy\nundo\n").events("conflict")[0]["unlisted"] == []


@pytest.mark.parametrize(
    ("more", "typed", "cause"),
    [
        ("-p hard=true --after cut=gbg", "dog bbb", "outcome forbids it"),
        ("-p hard=true --after cut=gbg", "guess dog b b b", "outcome forbids it"),
        ("-p hard=true --after cut=gbg", "dog", "outcome forbids it"),
        ("-p hard=true --after cut=gbg --as codebreaker", "dog", "outcome forbids it"),
        ("-p hard=true --after cut=gbg", "gqg", "mark 2 cannot be 'q'"),
        ("", "bgo", "type `guess bgo`"),
        ("", "dog .q.", "mark 2 cannot be 'q'"),
        ("", "#9 bbb", "there is no suggestion '9'"),
        ("", "widen", "when no listed answer fits"),
        ("--after cat=ggy", "widen", "no word that may be guessed fits"),
        ("", "undo 2 moves", "`undo` takes nothing after it"),
        ("--as codebreaker", "fix 1 bbb", "`fix` does not work here"),
        ("--as codebreaker", "dog bbb", "the computer gives the outcome"),
    ],
)
def test_a_mistake_is_named_and_not_played(wordle, more, typed, cause):
    played = play(f"{wordle} {more}", typed + "\n")
    (error,) = played.events("error")
    assert cause in error["message"]
    assert len(moves(played)) == more.count("--after")


def test_widen_is_no_guess_where_words_have_five_letters():
    assert moves(play("wordle --json", "widen\nbbbbb\n"))[0][0] != "guess widen"
    assert moves(play("wordle --json", "guess widen\nbbbbb\n"))[0][0] == "guess widen"


def test_a_correction_may_have_a_sign(wordle):
    assert moves(play(f"{wordle} --after cut=gbg", "fix 1 = bbb\n"))[-1] == ("guess cut", "bbb", 1)
