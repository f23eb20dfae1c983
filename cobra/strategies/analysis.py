"""What a comparison of strategies is asked, and what it answers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import cobra
from cobra.display import Displayed
from cobra.model.experiment import Experiment
from cobra.model.game import Game
from cobra.model.numbers import Number
from cobra.model.strategy import Figures, Strategy

if TYPE_CHECKING:
    from cobra.strategies.scores import Score
    from cobra.strategies.task import Task


class Request(NamedTuple):
    # None for the default ones.
    strategies: Sequence[str | Score] | None
    # Whether ties go to a consistent experiment.
    prefer: bool
    seed: int
    design: Sequence[Experiment] | None
    # Each strategy is played after each of these; after none, if there are none.
    firsts: Sequence[Experiment]
    # Whether the rows are sorted by total, with every first experiment unless some are given.
    rank_first: bool
    # How deep plays may be, and whether they may stop before they are sure.
    task: Task
    # Greedy play stops once an answer has this probability.
    confidence: Fraction | None


def _title(name: str, first: Experiment | None) -> str:
    return name if first is None else f"{name} after {first}"


@dataclass(frozen=True)
class Result(Displayed):
    """One strategy's figures, and on request its decision tree."""

    name: str
    figures: Figures
    _grow: Callable[[], Strategy | None] = field(repr=False, compare=False)
    game: Game | None = field(default=None, repr=False, compare=False)
    # The experiment with which it was made to start.
    first: Experiment | None = None

    @property
    def title(self) -> str:
        return _title(self.name, self.first)

    @cached_property
    def strategy(self) -> Strategy | None:
        """None if the game is over before it starts."""
        return self._grow()

    def predict(self, rows: Any) -> Any:
        """For each row of a frame, the likeliest answer, and its probability."""
        return cobra.predict(self, rows)

    def __getstate__(self) -> dict[str, object]:
        """The engine that would grow the tree stays behind."""
        return vars(self) | {"strategy": self.strategy, "_grow": None}


class Stuck(NamedTuple):
    """A strategy that cannot end some play, because the rules or the state leave it no move."""

    name: str
    finding: str
    first: Experiment | None = None
    # How many of the results come before it.
    place: int = 0

    @property
    def title(self) -> str:
        return _title(self.name, self.first)


@dataclass(frozen=True)
class Analysis(Displayed):
    game: Game = field(repr=False)
    secrets: int
    results: tuple[Result, ...]
    # No strategy has a smaller worst case, or total: both by counting outcomes (lemma 14).
    lower_bound: Number
    lower_bound_total: Number
    stuck: tuple[Stuck, ...] = ()

    @property
    def rows(self) -> list[Result | Stuck]:
        """The results and the stuck strategies, in the order in which they were asked for."""
        rows: list[Result | Stuck] = list(self.results)
        for stuck in reversed(self.stuck):
            rows.insert(stuck.place, stuck)
        return rows

    @cached_property
    def _least_total(self) -> Number:
        return min(result.figures.total for result in self.results)

    def efficiency(self, result: Result) -> float:
        """O'Geran's relative efficiency: the total, over the least total in this analysis."""
        return float(result.figures.total / self._least_total) if self._least_total else 1.0
