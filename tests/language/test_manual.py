"""The manual's examples are real."""

import re
from pathlib import Path

from cobra.language.library import library
from cobra.language.load import load_game, parse_game
from cobra.language.notation import parse_evaluated
from tests.support import brute_force

DOCS = Path(__file__).parents[2] / "docs"


def test_the_games_in_the_reference_are_well_formed():
    blocks = re.findall(r"```cbg\n(.*?)```", (DOCS / "language.md").read_text("utf-8"), re.DOTALL)
    assert len(blocks) >= 3
    for block in blocks:
        assert not brute_force.ill_formed(parse_game(block))


def test_the_library_page_has_true_defaults_and_examples():
    # Games of two players have no move there.
    text = re.sub(r"## Two players[^#]*", "", (DOCS / "games.md").read_text("utf-8"))
    rows = re.findall(r"^\| `(\S+)` \|(?: `([^`]*)` \|)? `([^`]*=[^`]*)` \|", text, re.MULTILINE)
    defaults = {entry.name: entry.parameters for entry in library()}
    assert len(rows) >= 30
    for name, parameters, example in rows:
        for key, value in re.findall(r"(\w+)=([\w.]+)", parameters):
            assert str(defaults[name][key]).lower() == value
        assert parse_evaluated(load_game(name), example)[0].allowed
