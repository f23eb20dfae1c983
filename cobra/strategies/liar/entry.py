"""Opens a game with lies on its engine. Every play imports this, so it stays light."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cobra.engine.choice import COUNTING, for_lies, subsets_in
from cobra.engine.interface import Options
from cobra.model.game import Game

if TYPE_CHECKING:
    from cobra.model.subsets import Subsets
    from cobra.strategies.liar.position import Position


def counted(game: Game, options: Options) -> Subsets | None:
    """The game's structure if it goes to the counting engine, or None if it is to be listed."""
    return subsets_in(game) if for_lies(game, options) is COUNTING else None


def position(game: Game, options: Options) -> Position:
    """Where the game stands, for playing it one answer at a time."""
    subsets = counted(game, options)
    if subsets is not None:
        from cobra.strategies.liar.counted import CountedPosition

        return CountedPosition.initial(game, subsets)
    from cobra.strategies.liar.listed import ListedPosition

    return ListedPosition.initial(game, options)
