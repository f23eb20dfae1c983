"""`skip` in `play`."""

from unittest import mock

import pytest

from tests.support import brute_force
from tests.support.playing import play
from tests.support.random_features import featured_game

LAMPS = """name,chance,repair,glow,hum,volts
fuse,3,fuse,off,no,0
plug,1,cable,blink,no,0
lead,2,cable,blink,yes,110
tube,4,tube,dim,no,230
"""


@pytest.fixture
def lamps(tmp_path):
    (tmp_path / "lamps.csv").write_text(LAMPS)
    return f"{tmp_path / 'lamps.csv'} -p goal=repair -p weight=chance"


def suggested(played):
    return [[own["experiment"] for own in advice["ranked"]] for advice in played.events("advice")]


@pytest.mark.parametrize("how", ["", "--as codemaker", "-s optimal-average"])
def test_the_play_goes_on_with_what_is_still_possible(lamps, how):
    played = play(f"{lamps} {how} --top 1 --json", "skip\n0\nskip\n")
    assert played.status == 2 and "`skip` does not work here" in played.err
    assert suggested(played) == [["glow"], ["volts"], []]
    chances = [{a["answer"]: a["chance"] for a in e["answers"]} for e in played.events("possible")]
    assert chances == [
        pytest.approx({"repair = tube": 0.4, "repair = fuse": 0.3, "repair = cable": 0.3}),
        pytest.approx({"repair = fuse": 0.75, "repair = cable": 0.25}),
    ]


def test_a_skipped_experiment_may_be_given_after_all(lamps):
    played = play(lamps, "skip\n0\nhelp\nglow = blink\n")
    assert "Still possible:\n   75.0%  repair = fuse\n   25.0%  repair = cable\nOnly" in played.out
    assert played.status == 0 and played.out.endswith(
        "repair = cable\nThe secret was name = plug\n"
    )


def test_undo_takes_back_moves_and_skips_in_turn(lamps):
    played = play(f"{lamps} --top 1 --json", "skip\n0\nundo\nundo\n")
    assert suggested(played) == [["glow"], ["volts"], [], ["volts"], ["glow"]]


def test_the_questions_about_one_column_are_skipped_together(lamps):
    played = play(f"{lamps} -p ask=yes-no --top 1 --json", "skip\n" * 3)
    columns = [own[0].split()[0] for own in suggested(played) if own]
    assert sorted(columns) == ["glow", "hum", "volts"] and suggested(played)[-1] == []


def test_one_of_many_like_experiments_is_skipped_alone():
    played = play("mastermind --top 1 --json", "skip\n")
    assert suggested(played) == [["guess 1 1 2 2"], ["guess 1 1 3 3"]]


def test_a_skipped_word_stays_skipped_when_the_list_grows(tmp_path):
    (tmp_path / "words").write_text("cat\ncot\ncut")
    played = play(f"wordle -p answers={tmp_path / 'words'} --top 1 --json", "skip\nabb = bbb\n")
    assert suggested(played) == [["guess cat"], ["guess cot"], ["guess cot"]]


def test_skip_is_refused_with_lies():
    played = play("ulam", "skip\n")
    assert played.status == 2 and "`skip` does not work with lies" in played.err


@pytest.mark.parametrize("seed", range(12))
def test_skipping_everything_offers_each_experiment_that_splits_at_most_once(seed):
    game = featured_game(seed)

    def reply(records):
        return "skip" if records[-1]["ranked"] else "quit"

    with mock.patch("cobra.cli.options.open_game", return_value=game):
        played = play("random --top 1 -s max-models -j 1 --json", reply)
    skipped = [event["experiment"] for event in played.events("skip")]
    assert len(skipped) == len(set(skipped))
    secrets = brute_force.secrets(game)
    splitting = {
        str(experiment)
        for experiment in brute_force.experiments(game)
        if game.allows(experiment, game.start)
        and len({experiment.reading(secret, game.start) for secret in secrets}) > 1
    }
    assert not skipped or game.goal or splitting <= set(skipped)
