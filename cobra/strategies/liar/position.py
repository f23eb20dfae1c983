"""A point of a play against a liar, whichever engine holds it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from cobra.engine.counting.volume import Counts, character, least_questions
from cobra.errors import GameError, InputError, TimeUpError
from cobra.model.experiment import Experiment, Reading
from cobra.model.game import Game
from cobra.model.strategy import Strategy
from cobra.storage.liar import save_liar
from cobra.storage.strategy import Claims
from cobra.strategies.bounds import least_total
from cobra.strategies.liar.watch import TIME_LIMIT, StoppedError, Watch
from cobra.strategies.solution import Solution, Task


class Position(ABC):
    """Immutable. The play is over when `counts` adds up to 1."""

    game: Game
    # Entry i counts the remaining secrets that have i lies left.
    counts: Counts
    # The most outcomes into which an experiment can split them.
    answers: int

    @abstractmethod
    def after(self, experiment: Experiment, reading: Reading) -> Self:
        """Raises InputError if the answers need more lies than the game allows."""

    @abstractmethod
    def remaining(self, most: int) -> list[tuple[str, int]]:
        """The likeliest few secrets, or ranges of them, each with the lies that it implies."""

    @abstractmethod
    def solve(self, goal: Task, watch: Watch) -> Solution: ...

    @property
    def cheapest(self) -> int:
        return min(kind.cost for kind in self.game.types)

    def lower_bound(self) -> int:
        return self.cheapest * least_questions(self.counts, max(self.answers, 2))

    def least_total(self) -> int:
        """A secret's longest play is no shorter than the one without a lie."""
        return self.cheapest * least_total(sum(self.counts), max(self.answers, 2))


def no_secret_left(game: Game) -> InputError:
    if not game.history:
        return InputError("no secret satisfies the constraints and the answers")
    lies = f"{game.lies} {'lie' if game.lies == 1 else 'lies'}"
    return InputError(f"no secret fits these answers: they need more than {lies}")


def run_search(search: Callable[[], None]) -> str | None:
    """Returns what stopped the search, or None if it ran to its end."""
    try:
        search()
    except StoppedError as limit:
        return str(limit)
    except TimeUpError:
        return TIME_LIMIT
    except KeyboardInterrupt:
        return CTRL_C
    return None


CTRL_C = "Ctrl-C"


class Branches(Mapping[str, Strategy | None]):
    """Grown as they are asked for. It lists the answers that are true of some remaining secret,
    and also takes any other that a liar could give.
    """

    def __init__(
        self,
        experiment: Experiment,
        readings: list[Reading],
        follow: Callable[[Reading], Strategy | None],
    ) -> None:
        self._experiment = experiment
        self._readings = {experiment.type.outcome_name(reading): reading for reading in readings}
        self._follow = follow

    def __getitem__(self, name: str) -> Strategy | None:
        from cobra.language.notation import parse_outcome

        try:
            known = self._readings.get(name)
            return self._follow(parse_outcome(self._experiment, name) if known is None else known)
        except InputError:
            raise KeyError(name) from None

    def __iter__(self) -> Iterator[str]:
        return iter(self._readings)

    def __len__(self) -> int:
        return len(self._readings)


@dataclass(frozen=True)
class LiarSolution(Solution):
    facts: tuple[tuple[str, str], ...] = ()
    # The keys of the saved file that hold the strategy.
    _body: Callable[[], dict[str, Any]] = field(default=dict, repr=False, compare=False)

    def notes(self) -> list[tuple[str, str]]:
        return [*self.facts, *super().notes()]

    def save(self, path: str | Path, setting: Mapping[str, Any] | None = None) -> None:
        if self.figures is None:
            raise GameError("there is no strategy to save")
        goal = self.goal
        claims = Claims(goal.max_depth, goal.consistent, goal.first)
        notes = {
            "objective": goal.objective,
            "proved": self.proved,
            "lower_bound": self.lower_bound,
        }
        save_liar(path, self.game, self.figures, claims, notes, self._body(), setting or {})


def facts_of(start: Position, lower: int, stopped: str | None) -> tuple[tuple[str, str], ...]:
    bound = start.cheapest * character(start.counts, max(start.answers, 2))
    facts = [("lies", str(start.game.lies)), ("volume bound", str(bound))]
    if stopped is not None:
        facts += [("lower bound", str(lower)), ("stopped by", stopped)]
    return tuple(facts)
