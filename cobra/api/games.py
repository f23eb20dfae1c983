"""Opening a game, and setting the point from which it is played."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Literal, get_args

from cobra.errors import InputError
from cobra.language.load import load_game, parse_game
from cobra.model.game import Game

Parameters = Mapping[str, int | bool | str]
Until = Literal["known", "final", "inseparable"]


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
    """The game with another end or number of lies, or after some `EXPERIMENT=OUTCOME`.

    An answer given while lies were allowed counts against the new number. One given while they
    were not stays true.
    """
    if until is not None:
        if until not in get_args(Until):
            raise InputError(f"a play lasts until 'known', 'final' or 'inseparable', not '{until}'")
        game = replace(game, until_final=until == "final", until_inseparable=until == "inseparable")
    if lies is not None:
        if lies < 0:
            raise InputError(f"the number of lies cannot be negative, but is {lies}")
        start = game.first_state if game.history else game.start
        game, told = replace(game, lies=lies, history=(), start=start), game.history
        for experiment, reading in told:
            game = game.after(experiment, reading)
    if game.contest is not None and game.until_inseparable:
        raise InputError("--until inseparable is not supported with two players")
    for text in [after] if isinstance(after, str) else after:
        from cobra.language.notation import parse_evaluated

        if game.contest is not None:
            raise InputError("a game of two players cannot start after an outcome")
        game = game.after(*parse_evaluated(game, text))
    return game
