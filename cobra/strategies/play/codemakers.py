"""Strategies of the codemaker: each picks one of the outcomes that are still possible."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from random import Random
from typing import Protocol

from cobra.errors import InputError
from cobra.model.experiment import Experiment, Reading
from cobra.model.numbers import Number


class Part(Protocol):
    """What an outcome leaves. `Knowledge` is one."""

    @property
    def count(self) -> int: ...

    @property
    def true_weight(self) -> Number | float: ...

    @property
    def over(self) -> bool: ...

    def unfixed(self) -> int: ...


Parts = Sequence[tuple[Reading, Part]]
Codemaker = Callable[[Experiment, Parts], Reading]


def shares_of(parts: Parts) -> list[Fraction]:
    """The chance of each outcome. Secrets that all weigh 0 count alike."""
    weights = [Fraction(part.true_weight) for _, part in parts]
    weights = weights if any(weights) else [Fraction(part.count) for _, part in parts]
    whole = sum(weights)
    return [weight / whole for weight in weights]


def most_models(experiment: Experiment, parts: Parts) -> Reading:
    """Leave as many secrets as possible. Of equals, take the first that keeps the play going."""
    return max(parts, key=lambda pair: (pair[1].count, not pair[1].over))[0]


def fewest_fixed(experiment: Experiment, parts: Parts) -> Reading:
    """Fix as few variables as possible; ties go as in `most_models`."""
    return max(parts, key=lambda pair: (pair[1].unfixed(), pair[1].count, not pair[1].over))[0]


def at_random(seed: int | None = None) -> Codemaker:
    """Each outcome is as likely as its secrets, so it plays as if it had drawn one."""
    random = Random(seed)

    def answer(experiment: Experiment, parts: Parts) -> Reading:
        return random.choices(parts, shares_of(parts))[0][0]

    return answer


ADVERSARIES: dict[str, Codemaker] = {"most-models": most_models, "fewest-fixed": fewest_fixed}
NAMES = (*ADVERSARIES, "random")


def codemaker(name: str, seed: int | None = None) -> Codemaker:
    if name not in NAMES:
        raise InputError(f"unknown codemaker '{name}'; there are: {', '.join(NAMES)}")
    return ADVERSARIES.get(name) or at_random(seed)
