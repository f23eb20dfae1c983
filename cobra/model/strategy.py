"""Strategies as decision trees, and what they cost (thesis, section 3.3)."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from types import MappingProxyType
from typing import Any, NamedTuple

from cobra.display import Displayed
from cobra.model.experiment import Experiment
from cobra.model.numbers import Number


class Detail(NamedTuple):
    """What an outcome costs, the secrets that it leaves, and what a play that ends there names."""

    cost: Number
    secrets: int
    ending: str | None


@dataclass(frozen=True, eq=False, repr=False)
class Strategy(Displayed):
    """Play `experiment`, then follow the branch named by its outcome. `None` ends the play."""

    experiment: Experiment
    branches: Mapping[str, Strategy | None]
    # For each outcome, where a report could not work it out by sending the secrets down the tree.
    details: Mapping[str, Detail] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Strategy: {self.experiment}, then {len(self.branches)} branches>"

    def __reduce__(self) -> tuple[Any, ...]:
        """A play may be longer than `pickle` can nest, so a tree goes as a list of its nodes."""
        if not isinstance(self.branches, dict | MappingProxyType):
            return Strategy, (self.experiment, self.branches)  # they grow as they are visited
        numbers: dict[Strategy | None, int] = {
            node: number for number, node in enumerate(self.nodes())
        }
        rows = [
            (node.experiment, {n: numbers.get(b) for n, b in node.branches.items()}, node.details)
            for node in filter(None, numbers)
        ]
        return _from_rows, (rows,)

    def nodes(self) -> list[Strategy]:
        """Each once, before all that it leads to. Plays that meet again may share one."""
        ordered, seen, pending = [], {self}, [(self, iter(self.branches.values()))]
        while pending:
            below = next((b for b in pending[-1][1] if b is not None and b not in seen), None)
            if below is None:
                ordered.append(pending.pop()[0])
            else:
                seen.add(below)
                pending.append((below, iter(below.branches.values())))
        return ordered[::-1]

    def plays(self) -> Iterator[tuple[tuple[Experiment, str], ...]]:
        """Every way in which a play can go: its experiments, each with the outcome."""
        pending: list[tuple[Strategy | None, tuple[tuple[Experiment, str], ...]]] = [(self, ())]
        while pending:
            node, play = pending.pop()
            if node is None:
                yield play
            else:
                branches = list(node.branches.items())[::-1]
                pending += [(below, (*play, (node.experiment, name))) for name, below in branches]


def _from_rows(rows: list[tuple[Experiment, dict[str, int], Mapping[str, Detail]]]) -> Strategy:
    """A branch has the number of a later row, or None where the play ends."""
    nodes: dict[int, Strategy] = {}
    for number, (experiment, numbers, details) in reversed(list(enumerate(rows))):
        branches = {name: nodes.get(below) for name, below in numbers.items()}
        nodes[number] = Strategy(experiment, MappingProxyType(branches), details)
    return nodes[0]


@dataclass(frozen=True)
class Figures:
    """What a strategy costs over all secrets."""

    # Fractions where the game's decimals make them so.
    worst: Number
    total: Number
    weight: Number
    # Entry i counts the secrets that take i experiments.
    histogram: tuple[int, ...]
    # False if the weights had to be rounded to choose the moves. The figures use the true ones.
    exact: bool = field(default=True, compare=False)
    # The probability of a right end, where a play may stop before it is sure.
    success: Fraction | None = None

    @property
    def secrets(self) -> int:
        return sum(self.histogram)

    @property
    def average(self) -> Fraction:
        return Fraction(self.total, self.weight)
