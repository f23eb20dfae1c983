"""The rules of a game of two players."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import ClassVar, Literal

from cobra.errors import Place
from cobra.model import build
from cobra.model.formula import Formula

Reroll = Literal["all", "shown", "hidden", "condition"]


@dataclass(frozen=True)
class Race:
    """Each player breaks a secret of their own. A turn is one experiment, or one guess."""

    kind: ClassVar[str] = "race"
    # What the first player, and the second, know of their secret at the start.
    starts: tuple[Formula, Formula] = (build.TRUE, build.TRUE)
    places: tuple[Place | None, Place | None] = field(default=(None, None), compare=False)


@dataclass(frozen=True)
class Claim:
    name: str
    formula: Formula = field(repr=False)
    place: Place | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Bluff:
    """The secret is a roll. The roller makes a claim, which the caller challenges or accepts."""

    kind: ClassVar[str] = "bluff"
    # From the lowest to the highest; each implies those before it.
    claims: tuple[Claim, ...]
    # With "shown" and "hidden", the roller keeps any fields and rolls the others.
    reroll: Reroll = "all"
    # Which rolls may follow the last one, whose field `i` is `PARAM i` here.
    condition: Formula = build.TRUE
    place: Place | None = field(default=None, compare=False, repr=False)


Contest = Race | Bluff
