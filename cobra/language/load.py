"""Reading a game, from a file, from the library or from a string."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cobra.errors import EmptyError, InputError, NothingToAskError, Place
from cobra.language import statements
from cobra.language.compiler import Compiler, More
from cobra.language.data import request
from cobra.language.files import FILE_PARAMETERS
from cobra.language.library import SUFFIX, library_files
from cobra.language.parameters import Setting, check_names
from cobra.language.parser import parse
from cobra.language.text import Source, check_size, normalise, read_text, suggestion
from cobra.model.game import Game

if TYPE_CHECKING:
    from cobra.language.data.frames import Frame


def load_game(
    source: str | Path | Frame,
    parameters: Mapping[str, Any] | None = None,
    more: More | None = None,
) -> Game:
    """The game in a file, the library's game of that name, or the game of a table.

    `more` lengthens the word lists of a game file.
    """
    if not isinstance(source, str | os.PathLike) or str(source).lower().endswith(request.SUFFIXES):
        if "table" in (parameters or {}):
            raise InputError(f"the game is a table already; -p table= is for {request.NAME}")
        return _table_game({**(parameters or {}), "table": source})
    if source == request.NAME and not any(map(os.path.isfile, (source, f"{source}{SUFFIX}"))):
        return _table_game(parameters or {})
    path, name = find_game(source)
    text = read_text(path, str((parameters or {}).get("encoding", "")))
    game = _compile(Source(str(path), text), path.parent, parameters, name, more)
    return replace(game, files=(str(path), *game.files))


def _table_game(parameters: Mapping[str, Any]) -> Game:
    from cobra.language.data.identify import table_game

    return table_game(parameters)


def parse_game(
    text: str, parameters: Mapping[str, Setting] | None = None, name: str = "<text>"
) -> Game:
    """The game in a string. Files that it names are relative to the working directory."""
    check_size(len(text), Place(name))
    return _compile(Source(name, normalise(text)), Path(), parameters, name)


def find_game(source: str | Path) -> tuple[Path, str]:
    """The file that a path or a library name stands for, and the game's name."""
    given = os.fspath(source)
    for candidate in (given, given + SUFFIX):
        if os.path.exists(candidate) and not os.path.isdir(candidate):
            return Path(candidate), Path(candidate).name.removesuffix(SUFFIX)
    name = given.removesuffix(SUFFIX)
    files = library_files()
    if name in files:
        return files[name], name
    if os.path.isdir(given):
        raise InputError("this is a directory, not a game", Place(given))
    hint = suggestion(Path(name).name, [*files, request.NAME])
    raise InputError(f"there is no such file, and no such game in the library{hint}", Place(given))


def _compile(
    source: Source,
    folder: Path,
    given: Mapping[str, Setting] | None,
    name: str,
    more: More | None = None,
) -> Game:
    nodes, given = parse(source), dict(given or {})
    declared = {str(node.children[1]) for node in nodes if node.data == "param"}
    for_files = {key: given.pop(key) for key in FILE_PARAMETERS if key in given.keys() - declared}
    compiler = Compiler(source, folder, given, more)
    files = compiler.interpreter.files
    files.configure(for_files)
    try:
        statements.run(compiler, nodes)
    except EmptyError as empty:
        raise NothingToAskError(*empty.args) if compiler.is_known_already() else empty from None
    if not files.is_used:
        for_files.pop("encoding", None)
        check_names(for_files, list(compiler.settings), source.name)
    return replace(compiler.game(name), files=tuple(files.paths))
