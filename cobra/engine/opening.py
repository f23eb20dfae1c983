"""Opens a game on an engine. Engines are imported late, to save time."""

from __future__ import annotations

from cobra.engine.choice import BELIEFS, COUNTING, LIES, Engine
from cobra.engine.interface import Options, Position
from cobra.model.game import Game


def first_position(game: Game, engine: Engine, options: Options) -> Position:
    """Raises IllFormedError unless the game is well-formed."""
    if engine is BELIEFS:
        from cobra.engine.beliefs.belief import Beliefs
        from cobra.engine.beliefs.position import BeliefPosition

        return BeliefPosition(Beliefs(game))
    if engine is COUNTING:
        from cobra.engine.lies.counted import CountedLies

        return CountedLies.initial(game)
    if engine is LIES:
        from cobra.engine.lies.listed import ListedLies

        return ListedLies.initial(game, options)
    from cobra.engine.start import start

    return start(game, options)
