"""Greedy play with goals, state and varying costs, against its definition in plain Python."""

from collections import Counter
from fractions import Fraction
from functools import cache
from math import log

import pytest

import cobra
from cobra.model.evaluate import evaluate
from cobra.strategies.scores import RANKINGS
from cobra.verify.replay import replay
from tests.support import brute_force
from tests.support.random_features import featured_game

game_of = cache(featured_game)
NAMES = list(RANKINGS)


class Twin:
    """For games with positive weights, played until the goal is known."""

    def __init__(self, game, name):
        self.table, self.name = brute_force._table(game), name
        secrets, goal = self.table.secrets, game.goal
        self.values = [evaluate(goal.terms, s) for s in secrets] if goal else secrets
        overlap = goal and goal.answers and any(sum(row) > 1 for row in self.values)
        pairs = ((a, b) for a in range(len(secrets)) for b in range(a))
        self.has_goal = any(map(self.table.knows_goal, pairs))
        if overlap:
            self.values = secrets

    def doubt(self, part):
        table, own = self.table, Counter()
        for s in part:
            own[self.values[s]] += table.weights[s]
        whole, weights = sum(own.values()), own.values()
        if self.name == "max-models" and not self.has_goal:
            return whole
        if table.knows_goal(part):
            return 0
        unfixed = table.game.variable_count
        unfixed -= brute_force.fixed(table.game, [table.secrets[s] for s in part])
        return {
            "max-models": whole - max(weights),
            "exp-models": whole**2 - sum(w**2 for w in weights),
            "ent-models": sum(w * log(whole / w) for w in weights),
            "parts": len(weights) - 1,
            "min-fixed": unfixed,
            "exp-fixed": whole * unfixed,
        }[self.name]

    def merit(self, position, branches):
        table, consistent = self.table, any(b.after.final for b in branches)
        if self.name == "first-consistent":
            return (consistent,)
        combine = max if self.name in ("max-models", "min-fixed") else sum
        gain = self.doubt(position.remaining)
        gain = max(0, gain - combine(self.doubt(b.after.remaining) for b in branches))
        whole = table.weigh(position.remaining)
        shares = [(Fraction(table.weigh(b.after.remaining), whole), b) for b in branches]
        cost = sum(share * b.cost for share, b in shares)
        gone = self.has_goal * (1 - sum(share**2 for share, b in shares if not table.ends(b.after)))
        per_cost = float(f"{float(gain / (cost or 1)):.10g}") if gain > 1e-12 * whole else 0
        return cost == 0, per_cost, consistent, gone / (cost or 1)

    def run(self, position, is_last):
        """The first moves of the cheapest of the shortest runs."""
        table, layer, seen = self.table, [(0, None, position)], set()
        while layer:
            seen |= {(at.state, at.available) for _, _, at in layer}
            moves = [
                (cost + max(b.cost for b in branches), e if first is None else first, branches)
                for cost, first, at in layer
                for e in table.playable(at)
                for branches in [table.branches(e, at)]
            ]
            if found := [(cost, first) for cost, first, branches in moves if is_last(branches)]:
                return {first for cost, first in found if cost == min(found)[0]}
            longer = {(cost, first, bs[0].after) for cost, first, bs in moves if len(bs) == 1}
            layer = [run for run in longer if (run[2].state, run[2].available) not in seen]
        return set()

    def moves(self, position):
        table = self.table
        if table.knows_goal(position.remaining) and (
            ending := self.run(position, lambda bs: all(table.ends(b.after) for b in bs))
        ):
            return ending
        options = ((e, table.branches(e, position)) for e in table.playable(position))
        merits = {e: self.merit(position, bs) for e, bs in options if len(bs) > 1}
        if merits:
            return {max(merits, key=merits.get)}
        return self.run(position, lambda branches: len(branches) > 1)

    def follow(self, strategy):
        table = self.table
        pending = [(strategy, table.start)]
        while pending:
            node, position = pending.pop()
            assert (node is None) == table.ends(position)
            if node is not None:
                e = table.experiments.index(node.experiment)
                assert e in self.moves(position)
                name = node.experiment.type.outcome_name
                pending += [
                    (node.branches[name(b.reading)], b.after) for b in table.branches(e, position)
                ]


def assert_agreement(seeds, **options):
    followed = 0
    for seed in seeds:
        game, name = game_of(seed), NAMES[seed % len(NAMES)]
        try:
            analysis = cobra.analyze(game, [name], options=cobra.Options(**options))
        except cobra.UnsolvableError:
            assert game.state or game.has_rules or brute_force.optimum(game) is None, seed
            continue
        (result,) = analysis.results
        assert replay(game, result.strategy) == result.figures, seed
        if not game.until_inseparable and all(brute_force._table(game).weights):
            Twin(game, name).follow(result.strategy)
            followed += 1
    assert followed > len(seeds) // 2


def test_in_the_kernels():
    assert_agreement(range(100), symmetry=False, jobs=1)


def test_a_position_at_a_time_with_symmetry(as_if_large):
    assert_agreement(range(50), jobs=2)


def test_by_classes(by_classes):
    assert_agreement(range(50, 100), jobs=1)


def test_other_ways_to_choose_end_every_play_and_the_bounds_hold():
    for seed in range(24):
        game = game_of(seed)
        try:
            analysis = cobra.analyze(game, ["random", lambda parts: parts[:, 0], "parts"])
        except cobra.UnsolvableError:
            continue
        for result in analysis.results:
            assert replay(game, result.strategy) == result.figures, seed
        assert analysis.lower_bound_total <= brute_force.optimum(game), seed
        assert analysis.lower_bound <= brute_force.optimum(game, "worst"), seed


DIAL = """
PARAM turns = 3
SECRET x : 1..4
STATE dial : 0..turns = 0
EXPERIMENT back
  REQUIRE dial > 0
  OBSERVE 0
  COST 0
  NEXT dial = dial - 1
EXPERIMENT turn
  REQUIRE dial < turns
  OBSERVE 0
  COST 0
  NEXT dial = dial + 1
EXPERIMENT ask(g : 1..4)
  REQUIRE dial == turns
  OBSERVE x <= g
  NEXT dial = 0
"""


@pytest.mark.parametrize("strategy", ["ent-models", "random"])
def test_free_moves_do_not_go_round_in_a_circle(strategy):
    figures = cobra.analyze(cobra.parse(DIAL, {"turns": 50}), [strategy]).results[0].figures
    assert len(figures.histogram) - 1 == 51 * figures.worst <= 51 * 3


def test_a_run_past_the_limit_is_stuck():
    with pytest.raises(cobra.UnsolvableError, match="a play cannot end"):
        cobra.analyze(cobra.parse(DIAL, {"turns": 5000}), ["parts"])


def test_a_test_that_only_splits_within_a_goal_value_is_passed_over():
    game = cobra.parse(
        "SECRET kind : bool\nSECRET noise : 1..8\nGOAL kind\n"
        "EXPERIMENT listen\n  OBSERVE noise\nEXPERIMENT look\n  OBSERVE kind"
    )
    for result in cobra.analyze(game, NAMES[:-1]).results:
        assert result.figures.worst == 1


def test_a_parity_is_found_although_no_first_move_gains():
    game = cobra.parse(
        "SECRET a, b : bool\nGOAL a != b\nEXPERIMENT p\n  OBSERVE a\nEXPERIMENT q\n  OBSERVE b"
    )
    assert cobra.analyze(game, ["ent-models"]).results[0].figures.histogram == (0, 0, 4)
