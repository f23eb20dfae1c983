"""What all positions against a liar have, whether their secrets are listed or only counted."""

from __future__ import annotations

from abc import abstractmethod
from typing import Self

from cobra.engine.counting.volume import Counts, character, least_questions, volume
from cobra.engine.interface import Position
from cobra.errors import InputError
from cobra.model.experiment import Experiment, Reading
from cobra.model.numbers import Number
from cobra.model.objective import Objective


class LiarPosition(Position):
    """Its parts overlap: an answer that is false of a secret only costs it a lie."""

    @property
    @abstractmethod
    def counts(self) -> Counts:
        """Entry i counts the remaining secrets that have i lies left."""

    @property
    @abstractmethod
    def answers(self) -> int:
        """The most outcomes into which an experiment can split them; at least 2."""

    @abstractmethod
    def told(self, experiment: Experiment, reading: Reading) -> Self:
        """After any answer, even one that leaves no secret."""

    @abstractmethod
    def remaining(self, most: int) -> list[tuple[str, int]]:
        """The likeliest few secrets, or ranges of them, each with the lies that it implies."""

    @property
    def over(self) -> bool:
        return self.count == 1

    def after(self, experiment: Experiment, reading: Reading) -> Self | None:
        position = self.told(experiment, reading)
        return position if position.count else None

    def refuse_if_empty(self) -> None:
        lies = f"{self.game.lies} {'lie' if self.game.lies == 1 else 'lies'}"
        if not self.count and self.game.history:
            raise InputError(f"no secret fits these answers: they need more than {lies}")
        if not self.count:
            raise InputError("no secret satisfies the constraints and the answers")

    def volume(self, later: LiarPosition | None = None) -> int:
        """Berlekamp's, for the fewest questions that meet his bound; or what one of them leaves."""
        questions = character(self.counts, self.answers)
        if later is None:
            return volume(self.counts, questions, self.answers)
        return volume(later.counts, max(questions - 1, 0), self.answers)

    def lower_bound(self, objective: Objective, parts: int | None = None) -> Number:
        """On average, a secret's longest play is no shorter than the one without a lie."""
        answers = parts or self.answers
        if objective.adds:
            return self.game.least_cost * (objective.counted(self.count, answers) or 0)
        return self.game.least_cost * least_questions(self.counts, answers)
