"""A quick sample of `tests.campaign`."""

import argparse
from collections import Counter
from inspect import signature
from random import Random

import pytest

import cobra
from cobra.cli import solve
from tests import campaign, uncertain_campaign
from tests.support.random_texts import parsed
from tests.support.random_uncertain import Tabled

# They say which game is meant, or where the result goes; the campaign always saves and checks.
NOT_OF_THE_SEARCH = {"game", "param", "json", "stats", "save", "proof", "check", "tree_depth"}
REPORTS = {"html", "csv", "dot", "tree", "key"}


@pytest.mark.parametrize("family", campaign.FAMILIES)
def test_random_games_equal_brute_force_and_their_strategies_verify(family, tmp_path):
    count = {"larger": 4, "pairs": 1, "pools": 6, "tastings": 6, "spelled": 24}.get(family, 12)
    solved = [
        campaign.trial(campaign.game_of(family, seed), family, seed, tmp_path, Counter(), rounds=2)
        for seed in range(count)
    ]
    assert sum(solved) >= count / 2


def test_the_campaign_draws_every_option(tmp_path):
    """A new option of `solve`, `vary` or `Options` fails here until the campaign has it."""
    drawn, usual = {"objective"}, vars(cobra.Options())
    for family in ("tables", "subsets"):
        game = campaign.game_of(family, 0)
        for rng in map(Random, range(60)):
            ways = campaign.ways(game, rng, tmp_path)
            drawn |= {*ways, *campaign.restrictions(game, rng)}
            drawn |= {*campaign.variations(game, rng, family)}
            drawn |= {name for name, own in vars(ways["options"]).items() if own != usual[name]}
    for tabled in map(Tabled, range(9)):
        for task in uncertain_campaign.tasks(tabled, parsed(tabled.text), Random(0)):
            drawn |= {name for name, own in vars(task).items() if own}
    offered = {name for f in (cobra.solve, cobra.vary) for name in signature(f).parameters}
    assert drawn == offered - {"game"} | set(usual)
    solve.configure(parser := argparse.ArgumentParser())
    flags = {name.removeprefix("no_") for name in vars(parser.parse_args(["game"]))}
    assert flags - NOT_OF_THE_SEARCH - REPORTS <= drawn
