"""Compares strategies on one game."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import prod
from typing import Literal

from cobra.engine.interface import Knowledge, Options
from cobra.engine.start import start
from cobra.errors import InputError
from cobra.model.evaluate import evaluate
from cobra.model.game import Game
from cobra.model.strategy import Figures, Strategy
from cobra.strategies.bounds import branching, least_depth, least_total
from cobra.strategies.catalogue import DEFAULTS, Context, Player, player
from cobra.strategies.scores import Score

Ties = Literal["consistent", "first"]


@dataclass(frozen=True)
class Result:
    """One strategy's figures, and on request its decision tree."""

    name: str
    figures: Figures
    _grow: Callable[[], Strategy | None] = field(repr=False, compare=False)

    @cached_property
    def strategy(self) -> Strategy | None:
        """None if the game is over before it starts."""
        return self._grow()


@dataclass(frozen=True)
class Analysis:
    game: Game = field(repr=False)
    secrets: int
    results: tuple[Result, ...]
    # No strategy has a smaller worst case, or total: both by counting outcomes (lemma 14).
    lower_bound: int
    lower_bound_total: int


def analyze(
    game: Game,
    strategies: Iterable[str | Score] | None = None,
    *,
    ties: Ties = "consistent",
    seed: int = 0,
    options: Options | None = None,
) -> Analysis:
    """Play each strategy against every secret.

    A strategy is a name, or a function from a table of part sizes (a row for each experiment) to
    a score for each row, where less is better.
    """
    if ties not in ("consistent", "first"):
        raise InputError(f"ties go to 'consistent' or 'first', not '{ties}'")
    asked = [strategies] if isinstance(strategies, str) or callable(strategies) else strategies
    players: list[Player] = list(DEFAULTS) if asked is None else [player(s) for s in asked]
    options = options or Options()
    root = start(game, options)
    context = Context(root, options, prefer=ties == "consistent", seed=seed)
    results = []
    for name, play in players:
        played = play(replace(context, name=name))
        if played is not None:
            results.append(Result(name, played.figures(), played.strategy))
    return Analysis(game, root.count, tuple(results), *_lower_bounds(root))


def _lower_bounds(root: Knowledge) -> tuple[int, int]:
    parts = branching(root)
    cost = min((kind.cost for kind in root.game.types), default=1)
    weights = None
    if root.weight > root.count:
        weights = [prod(evaluate(root.game.weights, s)) for s in root.secrets(root.count)]
    depth = least_depth(root.count, parts) or 0
    return cost * depth, cost * least_total(root.count, parts, weights)
