"""A point of a play with one codebreaker, whichever engine holds it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from math import log2
from random import Random
from typing import NamedTuple

from cobra.model.experiment import Experiment, Reading
from cobra.model.game import Game, Secret
from cobra.strategies.play.codemakers import Parts

Answer = tuple[Experiment, Reading]
History = Sequence[Answer]
Figures = dict[str, float]


class Leftover(NamedTuple):
    """A `Part` that is only its figures."""

    size: int
    weight: int
    over: bool
    variables: int

    @property
    def count(self) -> int:  # type: ignore[override]
        return self.size

    def unfixed(self) -> int:
        return self.variables


class Position(ABC):
    """Immutable, so a play is undone by going back to an earlier one."""

    # The game that remains: its experiments are those that the rules still allow.
    game: Game
    # How many secrets remain; None if they are too many to count.
    count: int | None
    over: bool
    # Whether `figures` and `parts` come from a sample of the secrets.
    estimated = False

    @abstractmethod
    def after(self, experiment: Experiment, reading: Reading) -> Position | None:
        """None if no secret would remain."""

    @abstractmethod
    def names(self, most: int) -> list[str]:
        """Some of the remaining secrets, as people write them."""

    @abstractmethod
    def draw(self, random: Random) -> Secret:
        """One of the remaining secrets, each as likely as its weight."""

    @abstractmethod
    def ranked(self, most: int) -> list[Experiment]:
        """The best experiment, then the runners-up. Raises UnsolvableError if none helps."""

    @abstractmethod
    def parts(self, experiment: Experiment) -> Parts:
        """The outcomes from which a codemaker chooses."""

    def figures(self, experiment: Experiment) -> Figures:
        """What the experiment promises."""
        parts = self.parts(experiment)
        whole = sum(part.weight for _, part in parts)
        figures: Figures = {
            "outcomes": len(parts),
            "largest": max(part.count for _, part in parts),
            "expected": sum(part.weight * part.count for _, part in parts) / whole,
            "entropy": sum(part.weight / whole * log2(whole / part.weight) for _, part in parts),
        }
        if self.game.must_finish:
            figures["consistent"] = any(experiment.type.is_final(r) for r, _ in parts)
        return figures


def false_answers(secret: Secret, history: History) -> list[int]:
    """The places of the answers that are not true of this secret."""
    return [place for place, (e, reading) in enumerate(history) if e.reading(secret) != reading]
