"""The strategies that `analyze` knows by name."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from typing import NamedTuple, Protocol

from cobra.engine.interface import Knowledge, Options
from cobra.engine.start import start
from cobra.errors import InputError, LimitError
from cobra.language.text import suggestion
from cobra.model.experiment import Experiment
from cobra.model.strategy import Figures, Strategy
from cobra.strategies.greedy import at_random, greedy
from cobra.strategies.scores import FIRST, RANKINGS, Ranking, Score


class Played(Protocol):
    def figures(self) -> Figures: ...

    def strategy(self) -> Strategy | None: ...


@dataclass(frozen=True)
class Context:
    root: Knowledge
    options: Options
    # Whether ties go to a consistent experiment.
    prefer: bool
    seed: int
    # For the strategies that play from a fixed list of experiments; None to find one.
    design: Sequence[Experiment] | None = None
    name: str = ""
    # Whether nobody asked for the strategy by name, so that it may be left out if it is slow.
    optional: bool = False
    first: Experiment | None = None
    # Follows the name in the display of progress.
    note: str = ""

    def report(self, done: int) -> None:
        self.options.report(self.name + self.note, done, self.root.count)


class Player(NamedTuple):
    name: str
    # None leaves the strategy out of the table.
    play: Callable[[Context], Played | None]


def _greedy(ranking: Ranking, context: Context) -> Played | None:
    prefer = context.prefer or ranking is FIRST
    try:
        return greedy(context.root, ranking, prefer, context.report, context.first)
    except LimitError:
        # A score by variables can use fewer symmetries than the others.
        if context.optional and ranking.by_variables:
            return None
        raise


def _random(context: Context) -> Played:
    root = context.root
    if root.space.listed is None and context.options.symmetry:
        # Classes differ in size, so an even draw needs the experiments themselves.
        root = start(root.game, replace(context.options, symmetry=False))
    return at_random(root, context.seed, context.report, context.first)


def _imported(module: str, name: str) -> Callable[[Context], Played | None]:
    return lambda context: getattr(import_module(f"cobra.strategies.{module}"), name)(context)


_PLAYS: dict[str, Callable[[Context], Played | None]] = {
    **{name: partial(_greedy, ranking) for name, ranking in RANKINGS.items()},
    "random": _random,
    "rollout": _imported("rollout", "rollout"),
    "design-order": _imported("design.ogeran", "design_order"),
    "design-entropy": _imported("design.ogeran", "design_entropy"),
    "design-entropy-consistent": _imported("design.ogeran", "design_entropy_consistent"),
    "consistent-entropy": _imported("design.ogeran", "consistent_entropy"),
    "two-step-entropy": _imported("design.ogeran", "two_step_entropy"),
    "optimal-average": _imported("optimal.players", "optimal_average"),
    "optimal-worst": _imported("optimal.players", "optimal_worst"),
    "optimal-success": _imported("optimal.players", "optimal_success"),
}
ALIASES = {
    "knuth": "max-models",
    "irving": "exp-models",
    "pair-splitting": "exp-models",
    "entropy": "ent-models",
    "kooi": "parts",
}
DEFAULTS = tuple(
    Player(name, _PLAYS[name]) for name in [*RANKINGS, "optimal-average", "optimal-worst"]
)


def player(strategy: str | Score) -> Player:
    """The strategy of this name, or the greedy one with this score."""
    if callable(strategy):
        return Player(getattr(strategy, "__name__", "score"), partial(_greedy, Ranking(strategy)))
    play = _PLAYS.get(ALIASES.get(strategy, strategy))
    if play is None:
        hint = suggestion(strategy, [*_PLAYS, *ALIASES])
        raise InputError(f"unknown strategy '{strategy}'{hint}\nThere are: {', '.join(_PLAYS)}")
    return Player(strategy, play)
