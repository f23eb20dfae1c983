"""A game in the core layer reads back as the same game."""

import re
from collections import Counter
from dataclasses import replace

import pytest

from cobra.errors import InputError, LimitError
from cobra.language.core.listing import all_experiments
from cobra.language.expand import expand
from cobra.language.load import load_game, parse_game
from cobra.model import build
from cobra.model.evaluate import evaluate
from tests.support import brute_force
from tests.support.random_games import random_game


def in_variables(game, secret, copy):
    """A secret of `game` as one of its expansion, whose last two variables may be constants."""
    flags = []
    for value, size, is_boolean in zip(secret, game.field_sizes, game.boolean_fields, strict=True):
        flags += [value] if is_boolean else [int(value == n) for n in range(size)]
    return (*flags, 1, 0)[: len(copy.unknowns)]


def table(game, secrets):
    """For each experiment in order: its cost, and each secret's outcome and whether it is final."""
    rows = []
    for kind in game.types:
        for experiment in all_experiments(kind):
            readings = [experiment.reading(secret) for secret in secrets]
            spoken = {r: (kind.outcome_name(r), kind.is_final(r)) for r in set(readings)}
            rows.append((kind.cost, *[spoken[reading] for reading in readings]))
    return rows


def check_round_trip(game, ordered=True):
    copy = parse_game(expand(game))
    secrets = brute_force.secrets(game)
    images = [in_variables(game, secret, copy) for secret in secrets]
    if len(copy.unknowns) <= 10:
        assert sorted(images) == brute_force.secrets(copy)
    assert all(evaluate([copy.constraint], image)[0] for image in images)
    weights = [brute_force.weight(game, secret) for secret in secrets]
    assert [brute_force.weight(copy, image) for image in images] == weights
    arrange = list if ordered else Counter
    step = 1 + len(secrets) // 12
    assert arrange(table(copy, images[::step])) == arrange(table(game, secrets[::step]))
    return copy


@pytest.mark.parametrize(
    ("name", "parameters", "types"),
    [
        ("mastermind", {"pegs": 3, "colors": 3}, 1),
        ("bulls-and-cows", {"pegs": 3, "digits": 4}, 1),
        ("cow-distances", {"digits": 4}, 1),
        ("counterfeit-coin", {"coins": 4, "spare": 1}, 3),
        ("lighter-coins", {"coins": 5, "fakes": 2}, 3),
        ("multi-arm-balance", {"coins": 4}, 2),
        ("group-testing", {"items": 4}, 5),
        ("additive-screening", {"items": 4}, 5),
        ("bags-of-gold", {"bags": 3, "capacity": 3}, 19),
        ("code777", {"cards": 2, "values": 2}, 64),
        ("black-box", {"size": 2, "marbles": 1}, 1),
        ("thesis/example-11", {}, 10),
    ],
)
def test_library_games(name, parameters, types):
    copy = check_round_trip(load_game(name, parameters))
    assert len(copy.types) == types


def test_sets_of_unequal_sizes_go_by_their_sizes_first():
    check_round_trip(load_game("parallel-weighing", {"coins": 4}), ordered=False)


def test_words_with_frequencies(tmp_path):
    (tmp_path / "words").write_bytes("word count\nété 2\nthé 700000\ntee 1\neat 2\n".encode())
    game = load_game("wordle", {"answers": str(tmp_path / "words")})
    assert all(d.name.isascii() for d in check_round_trip(game).unknowns)


def test_long_formulas_are_listed_by_cases(monkeypatch):
    monkeypatch.setattr("cobra.language.expand._ROOM_FOR_A_TYPE", 1)
    monkeypatch.setattr("cobra.language.expand._ROOM_FOR_AN_EXPERIMENT", 1)
    assert len(check_round_trip(load_game("black-box", {"size": 3, "marbles": 2})).types) == 12
    assert len(check_round_trip(load_game("counterfeit-coin", {"coins": 3})).types) == 7


@pytest.mark.parametrize("seed", range(60))
def test_random_games(seed):
    game = random_game(seed)
    has_sets = any(d.kind == "set" for kind in game.types for d in kind.parameters)
    game = replace(game, types=tuple(replace(kind, rules=()) for kind in game.types))
    check_round_trip(game, ordered=not has_sets)


def test_only_possible_outcomes_are_written():
    (kind,) = parse_game(expand(load_game("mastermind"))).types
    assert len(kind.outcomes) == 14 and kind.requirement is build.TRUE
    assert [outcome.name for outcome in kind.outcomes if outcome.final] == ["4,0"]


def test_the_spelling_is_the_released_tools():
    text = expand(parse_game('VARIABLES or, é LIES 1 EXPERIMENT "it\'s" COST 2 OBSERVE or & é'))
    assert re.findall("VARIABLES.*|EXPERIMENT.*|LIES.*|COST.*", text) == [
        "VARIABLES vor, _",
        "LIES 1",
        'EXPERIMENT "it\'s" 0',
        "COST 2",
    ]


def test_what_cannot_be_expanded_says_why():
    with pytest.raises(InputError, match="no LATER"):
        expand(load_game("wordle", {"hard": True}))
    with pytest.raises(LimitError, match="too many to list"):
        expand(parse_game("SECRET x : 1..3 EXPERIMENT e(a : 1..3, b : 1..999999) OBSERVE x == a"))
    with pytest.raises(LimitError, match="1,000,000 variables"):
        expand(parse_game("SECRET x : 1..10 ^ 6 EXPERIMENT e OBSERVE x > 5"))
