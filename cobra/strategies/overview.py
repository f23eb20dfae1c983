"""What `check` finds out about a game."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from cobra.display import brief_repr
from cobra.engine.choice import Engine
from cobra.engine.symmetry.summary import Symmetry
from cobra.model.game import Game
from cobra.model.numbers import Number


class InseparableSecrets(NamedTuple):
    """Secrets that no experiment separates, and on which the goal is not known."""

    size: int
    # The first of them, as people write them.
    names: tuple[str, ...]


@dataclass(frozen=True)
class Inseparable:
    """`--until inseparable` ends a play on each of `count` groups, which hold so many `secrets`."""

    count: int
    secrets: int
    # The largest of them, largest first.
    groups: tuple[InseparableSecrets, ...]


@dataclass(frozen=True)
class Overview:
    """A figure is None where the game is too large to establish it."""

    game: Game
    secrets: int | None
    experiments: int | None
    well_formed: bool
    solvable: bool | None = None
    # How many groups of secrets the experiments can tell apart.
    classes: int | None = None
    # The thesis's lemma 14: no strategy has a smaller worst case.
    lower_bound: Number | None = None
    symmetry: Symmetry | None = None
    # Why the game is not well-formed or not solvable, with the secrets that show it.
    finding: str | None = None
    engine: Engine | None = None
    inseparable: Inseparable | None = None

    __repr__ = brief_repr
