"""Where the public API hands over a game with lies. Every run imports this, so it stays light."""

from __future__ import annotations

from cobra.model.game import Game


def applies(game: Game) -> bool:
    return game.lies > 0
