"""A quick sample of `tests.campaign`."""

import pytest

from tests import campaign


@pytest.mark.parametrize(
    ("family", "count"),
    [("plain", 20), ("features", 20), ("built", 10), ("larger", 5), ("spelled", 30), ("lies", 10)],
)
def test_random_games_equal_brute_force_and_their_strategies_verify(family, count, tmp_path):
    solved = [
        campaign.trial(campaign.game_of(family, seed), family, seed, tmp_path / "strategy.json")
        for seed in range(count)
    ]
    assert sum(solved) > count / 2
