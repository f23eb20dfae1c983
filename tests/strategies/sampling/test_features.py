"""Play by samples with a goal, a state and costs that vary."""

from collections import Counter
from itertools import product
from random import Random

import pytest

import cobra
from cobra.engine.start import start
from cobra.errors import UnsolvableError
from cobra.model.experiment import Experiment
from cobra.strategies.play.listed import ListedSituation, in_game
from cobra.strategies.play.opening import first_situation
from cobra.strategies.play.sampled import SampledSituation
from cobra.strategies.sampling import candidates, remaining, sample, search
from cobra.strategies.sampling.advice import Adviser
from cobra.strategies.sampling.rules import bars_only_repeats
from cobra.strategies.sampling.size import SAMPLED
from cobra.strategies.scores import RANKINGS
from tests.support import brute_force, playing
from tests.support.random_features import featured_game

BOARDS = """
PARAM boards = 4
PARAM pegs = 2
PARAM colors = 7
SECRET code[boards, pegs] : 1..colors
STATE solved[boards] : bool = false
EXPERIMENT guess(g[pegs] : 1..colors)
  LET sign(b, i) = (code[b, i] >= g[i]) + (code[b, i] > g[i])
  OBSERVE [[sign(b, i) for i in 1..pegs] for b in 1..boards]
  LET done = [solved[b] or all(s == 1 for s in outcome[b]) for b in 1..boards]
  NEXT solved = done
  FINAL all(done)
"""


def games(count):
    found = ((seed, featured_game(seed)) for seed in range(count))
    return [(seed, game) for seed, game in found if set(game.features) <= set(SAMPLED)]


def listed(game, name="ent-models"):
    return ListedSituation(game, start(game, cobra.Options()), RANKINGS[name], cobra.Options())


def first_move(position):
    try:
        return position.ranked(1)[0]
    except UnsolvableError:
        return None


def play(position, secret):
    """The moves, and the last position."""
    moves = []
    while not position.over and (move := first_move(position)):
        assert position.game.allows(in_game(position.game, move), position.game.start)
        position = position.after(move, move.reading(secret, position.game.start))
        moves.append(move)
        assert len(moves) < 100
    return moves, position


@pytest.mark.parametrize("route", ["list", "sample"])
def test_every_position_of_a_play_agrees_with_the_listed_engine(monkeypatch, route, seeds=24):
    if route == "sample":
        for module, name, value in [
            (candidates, "MOST_LISTED", 1),
            (remaining, "MOST_LISTED", 1),
            (sample, "SAMPLE", 3),
            (sample, "FEWEST", 3),
            (search, "MOST_TRIED", 4),
            (search, "FEWEST_TRIED", 4),
            (search, "ROUNDS", 1),
        ]:
            monkeypatch.setattr(module, name, value)
    ends = Counter()
    for seed, game in games(seeds):
        ours, theirs = SampledSituation(Adviser(game, seed)), listed(game)
        secret = Random(seed).choice(brute_force.secrets(game))
        for _ in range(50):
            assert ours.count in (None, theirs.count), seed
            assert (ours.over, ours.answer) == (theirs.over, theirs.answer), seed
            if ours.over or (move := first_move(ours)) is None:
                break
            own = in_game(theirs.game, move)
            assert theirs.game.allows(own, theirs.game.start), seed
            figures, due = ours.figures(move), theirs.figures(own)
            if ours.estimated:
                assert all(figures.get(k) == due.get(k) for k in ("outcomes", "consistent")), seed
            else:
                assert figures == pytest.approx(due), seed
                ended = [[part.over for _, part in p.parts(own)] for p in (ours, theirs)]
                assert ended[0] == ended[1], seed
            reading = move.reading(secret, theirs.game.start)
            ours, theirs = ours.after(move, reading), theirs.after(own, reading)
        else:
            pytest.fail(f"play {seed} goes round in a circle")
        if not ours.over:
            assert first_move(theirs) is None, seed
        ends[ours.over] += 1
    assert ends[True] > 3 * ends[False]


@pytest.mark.parametrize("name", ["max-models", "exp-models", "ent-models", "parts"])
def test_with_a_goal_and_costs_the_advice_gains_as_much_as_the_greedy_move(name, seeds=6):
    compared = 0
    for seed in range(seeds):
        game = featured_game(seed, ("values", "answers")[seed % 2], "charges")
        theirs = listed(game, name)
        if theirs.answer is None and (move := first_move(theirs)):
            ours = SampledSituation(Adviser(game, ranking=RANKINGS[name]))
            known = start(game, cobra.Options())
            gains = known.merits(RANKINGS[name].compiled, known.playable)["gain"]
            own, due = (gains[known.playable.batch.number(m)] for m in (first_move(ours), move))
            assert own == pytest.approx(due), seed
            compared += 1
    assert compared > 3


def test_independent_boards_have_true_bits_though_the_sample_shows_few_outcomes():
    game = cobra.parse(BOARDS, {"boards": 6})
    position = first_situation(game, None, 0, cobra.Options())
    (move,) = position.ranked(1)
    figures = position.figures(move)
    # The middle colour splits each of twelve pegs into 3, 1 and 3 of 7.
    assert str(move) == "guess 4 4"
    assert figures["entropy"] == pytest.approx(12 * 1.4488, abs=0.2)
    assert figures["expected_share"] == pytest.approx((19 / 49) ** 12, rel=0.3)
    assert figures["outcomes"] is None
    assert figures["outcomes_found"] < 3**12


def test_shares_that_a_sample_cannot_show_are_not_given():
    game = cobra.parse("SECRET x : 0..999999\nEXPERIMENT ask(g : 0..999)\n OBSERVE x + g")
    position = first_situation(game, None, 0, cobra.Options())
    assert position.figures(position.ranked(1)[0])["entropy"] is None


def test_a_long_run_is_found_among_unlisted_experiments():
    game = cobra.parse(BOARDS, {"boards": 5, "pegs": 1, "colors": 20_000})
    secret, position = tuple(range(100, 600, 100)), first_situation(game, None, 0, cobra.Options())
    history = [Experiment(game.types[0], (value + step,)) for value in secret for step in (-1, 1)]
    adviser = position._adviser
    position = SampledSituation(adviser, tuple((e, e.reading(secret, game.start)) for e in history))
    moves, last = play(position, secret)
    assert last.over
    assert sorted(move.params[0] for move in moves) == list(secret)


def test_an_answer_that_no_sample_shows_is_still_ruled_out():
    game = cobra.parse(
        "SECRET bit[40] : bool\nGOAL all(bit[i] for i in 1..20)\n"
        "EXPERIMENT look(i : 1..40)\n OBSERVE bit[i]"
    )
    position = first_situation(game, None, 0, cobra.Options())
    assert not position.over
    moves, last = play(position, (0,) * 40)
    assert (len(moves), last.answer, last.count) == (1, "no", 2**39)


def test_a_move_that_may_end_all_play_goes_after_a_safe_one():
    game = cobra.load("minesweeper", {"rows": 7, "columns": 7, "mines": 8})
    corner = Experiment(game.types[0], (0, 0))
    secret = (0,) * 41 + (1,) * 8
    position = first_situation(game, None, 0, cobra.Options())
    position = position.after(corner, corner.reading(secret, game.start))
    assert {str(move) for move in position.ranked(3)} == {"open 1 2", "open 2 1", "open 2 2"}


def test_a_state_that_bars_only_repeats_needs_no_plan():
    assert bars_only_repeats(cobra.load("battleship"))
    assert not any(bars_only_repeats(cobra.load(name)) for name in ("egg-drop", "minesweeper"))
    for seed in range(12):
        game = featured_game(seed, ("budget", "memory", "circle")[seed % 3])
        moves, secrets = brute_force.experiments(game), brute_force.secrets(game)
        for move, secret in product(moves, secrets) if bars_only_repeats(game) else ():
            if game.allows(move, game.start):
                state = game.step(game.start, move, move.reading(secret, game.start))[1]
                changed = {e for e in moves if game.allows(e, state) != game.allows(e, game.start)}
                assert changed <= {move}, seed


def test_the_command_plays_a_large_game_whose_state_bars_moves():
    played = playing.play("battleship -p size=6 -p longest=4 --codemaker random --seed 1 --json")
    assert played.end["result"] == "solved"
    assert 9 <= played.end["moves"] <= 25


def test_an_estimate_plays_boards_to_their_end():
    (result,) = cobra.estimate(cobra.parse(BOARDS, {"boards": 5}), 3).results
    assert result.sampled_moves
    assert 4 <= result.average <= 8
