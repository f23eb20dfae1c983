"""An overview of a game: its size, and whether it is well-formed and solvable."""

from __future__ import annotations

from cobra.engine.interface import Options
from cobra.model.game import Game
from cobra.strategies.overview import Overview
from cobra.strategies.surveying import survey

__all__ = ["Overview", "check"]


def check(game: Game, options: Options | None = None) -> Overview:
    """Count the secrets and experiments, and look for faults in the game."""
    options = options or Options()
    if game.contest is not None:
        from cobra.api.contest import check_contest

        return check_contest(game, options)
    return survey(game, options)
