"""A point of a play against a liar, whichever engine holds it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from typing import Self

from cobra.engine.counting.volume import Counts, least_questions
from cobra.errors import InputError
from cobra.model.experiment import Experiment, Reading
from cobra.model.game import Game
from cobra.model.strategy import Strategy
from cobra.strategies.bounds import least_total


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
