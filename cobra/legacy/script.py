"""Game scripts: Python programs that write a game in the core layer, a statement for each call."""

from __future__ import annotations

import json
import sys
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from cobra.child import run_module
from cobra.errors import InputError, LimitError, Place
from cobra.language.load import parse_game
from cobra.language.parameters import Setting
from cobra.model.game import Game


def load_script(path: str | Path, parameters: Mapping[str, Setting] | None = None) -> Game:
    """Executes the file, and compiles the statements that it writes."""
    file = str(Path(path))
    if parameters:
        raise InputError(f"{path} is a script, which has no parameters: edit its constants")
    lines, origins = _run(file)
    if not lines:
        raise InputError("the script describes no game: it never calls VARIABLES", Place(str(path)))

    def origin(place: Place) -> Place:
        """A place in the statements, under the number of the script's line."""
        return replace(place, line=origins[min(place.line, len(origins)) - 1])

    try:
        game = parse_game("\n".join(lines), name=file)
    except InputError as error:
        raise type(error)(error.cause, error.place and origin(error.place)) from None
    sources = tuple((formula, origin(place)) for formula, place in game.sources)
    return replace(game, name=Path(path).stem, sources=sources)


def _run(file: str) -> tuple[list[str], list[int]]:
    """The lines of the statements, each with the line of the script that wrote it."""
    done = run_module("cobra.legacy.runner", file, phase="running the script")
    print(done.stderr, end="", file=sys.stderr)
    if done.returncode or not done.stdout:
        raise InputError(f"the script ended Python, with status {done.returncode}", Place(file))
    record = json.loads(done.stdout)
    if "cause" in record:
        kind = LimitError if record["is_limit"] else InputError
        raise kind(record["cause"], Place(*record["place"]))
    return record["lines"], record["origins"]
