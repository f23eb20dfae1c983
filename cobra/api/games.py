"""Opening a game, and setting the point from which it is played."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Literal

from cobra.errors import InputError
from cobra.language.load import load_game, parse_game
from cobra.model.game import Game

Parameters = Mapping[str, int | bool | str]
Until = Literal["known", "final"]


def load(source: str | Path, parameters: Parameters | None = None) -> Game:
    """The game in a `.cbg` file, or the library's game of that name.

    A file whose name ends in `.py` is a script for the original tool, and is executed.
    """
    if str(source).lower().endswith(".py"):
        from cobra.legacy.script import load_script

        return load_script(source, parameters)
    return load_game(source, parameters)


def parse(text: str, parameters: Parameters | None = None) -> Game:
    """The game that a text describes."""
    return parse_game(text, parameters)


def vary(
    game: Game, *, until: Until | None = None, lies: int | None = None, after: Iterable[str] = ()
) -> Game:
    """The game with another end or number of lies, or after some `EXPERIMENT=OUTCOME`."""
    if until not in (None, "known", "final"):
        raise InputError(f"a play lasts until 'known' or 'final', not '{until}'")
    if until is not None:
        game = replace(game, until_final=until == "final")
    if lies is not None:
        if lies < 0:
            raise InputError(f"the number of lies cannot be negative, but is {lies}")
        game = replace(game, lies=lies)
    for text in [after] if isinstance(after, str) else after:
        from cobra.language.notation import parse_evaluated

        if game.contest is not None:
            raise InputError("a game of two players cannot start after an outcome")
        game = game.after(*parse_evaluated(game, text))
    return game
