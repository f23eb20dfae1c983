"""The branches of a strategy against a liar. Its plays are too many to hold as a tree."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping

from cobra.errors import InputError, LimitError
from cobra.model.experiment import Experiment, Reading
from cobra.model.strategy import Strategy


def too_many_plays(memory: int) -> LimitError:
    limit = f"the memory limit of {memory >> 20:,} MB"
    return LimitError(f"following every play against the liar passes {limit}")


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
