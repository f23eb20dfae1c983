"""Hands a game of one player to the code that drives its engine."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

from cobra.engine.choice import COUNTING, LIES, choose_engine
from cobra.engine.interface import Options
from cobra.errors import InputError
from cobra.model.game import Game
from cobra.strategies import truthful

if TYPE_CHECKING:
    from cobra.strategies.analysis import Analysis, Request
    from cobra.strategies.overview import Overview


class Driver(Protocol):
    """What `check` and `analyze` ask of an engine. It refuses by name what it lacks."""

    def survey(self, game: Game, options: Options) -> Overview: ...

    def compare(self, game: Game, request: Request, options: Options) -> Analysis: ...


def driver(game: Game, options: Options, is_limited: bool = False) -> Driver:
    """`is_limited` is whether plays may be cut short. Engines are imported late, to save time."""
    if game.contest is not None:
        raise InputError("this is a game of two players: use `solve_contest`")
    if is_limited or game.is_uncertain:
        from cobra.strategies import uncertain_comparison

        if options.engine == "sat":
            raise InputError("`--engine sat` is not supported where answers or ends are uncertain")
        return uncertain_comparison
    if choose_engine(game, options) in (LIES, COUNTING):
        from cobra.strategies import lying

        return lying
    return truthful
