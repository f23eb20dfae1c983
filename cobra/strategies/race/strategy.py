"""What a solved race offers, whether its states are counts or sets of secrets."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import Any, Generic, TypeVar

from cobra.model.experiment import Experiment
from cobra.model.game import Game, Secret
from cobra.strategies.contest import TextTable

# What one player has left: a count where any question may be asked, otherwise a set of secrets.
Side = TypeVar("Side", int, frozenset[Secret])
# Optimal moves that one cell of a table names.
MOST_SHOWN = 12


@dataclass(frozen=True)
class RaceMove:
    """A question that leaves one of `parts` secrets or, with no parts, a guess.

    Where states are counts, any question with these parts will do, and any guess. Otherwise the
    move names its `experiment`, or the `secret` to guess.
    """

    text: str
    parts: tuple[int, ...] = ()
    experiment: Experiment | None = None
    secret: Secret | None = None

    def __str__(self) -> str:
        return self.text


class RaceStrategy(ABC, Generic[Side]):
    """Optimal play for both players. A state is what the mover has left, then the other."""

    game: Game
    start: tuple[Side, Side]
    # How many answers a question has, if states are counts.
    answers: int | None = None

    @abstractmethod
    def chance(self, mine: Side, theirs: Side) -> Fraction:
        """The probability that the mover wins."""

    @abstractmethod
    def moves(self, mine: Side, theirs: Side) -> Iterator[RaceMove]:
        """Every optimal move: questions first, the most even leading, and then guesses."""

    @abstractmethod
    def states(self) -> Iterator[tuple[Side, Side]]:
        """All states if they are counts; otherwise those reached by playing the first move."""

    @abstractmethod
    def describe(self, side: Side) -> str: ...

    @abstractmethod
    def halving(self) -> tuple[Fraction, Fraction]:
        """The chances of always halving, as first player and as second, against the best reply.

        That player makes the most even split, and guesses once either player has one secret left.
        """

    @abstractmethod
    def record(self) -> dict[str, Any]:
        """One optimal move for every state, as it is saved."""

    @abstractmethod
    def summary(self) -> TextTable:
        """One optimal strategy."""

    def tables(self) -> list[TextTable]:
        header = ("mover has", "other has", "mover wins", "optimal moves")
        rows = (self._row(*state) for state in self.states())
        return [self.summary(), TextTable("Every optimal move", header, rows)]

    def moves_text(self, mine: Side, theirs: Side) -> str:
        texts = [move.text for move in islice(self.moves(mine, theirs), MOST_SHOWN + 1)]
        texts[MOST_SHOWN:] = ["..."] * (len(texts) > MOST_SHOWN)
        return "; ".join(texts)

    def _row(self, mine: Side, theirs: Side) -> tuple[str, ...]:
        chance = str(self.chance(mine, theirs))
        return self.describe(mine), self.describe(theirs), chance, self.moves_text(mine, theirs)
