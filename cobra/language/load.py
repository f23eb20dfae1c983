"""Reading a game, from a file, from the library or from a string."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from cobra.errors import InputError, LimitError, Place
from cobra.language import limits, statements
from cobra.language.compiler import Compiler
from cobra.language.library import SUFFIX, library_files
from cobra.language.parameters import Setting
from cobra.language.parser import parse
from cobra.language.text import Source, check_size, normalise, read_text, suggestion
from cobra.model.game import Game

_FRAMES_PER_LEVEL = 6


def load_game(source: str | Path, parameters: Mapping[str, Setting] | None = None) -> Game:
    """The game in a file, or the library's game of that name."""
    path, name = find_game(source)
    return _compile(Source(str(path), read_text(path)), path.parent, parameters, name)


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
    hint = suggestion(Path(name).name, files)
    raise InputError(f"there is no such file, and no such game in the library{hint}", Place(given))


def _compile(source: Source, folder: Path, given: Mapping[str, Setting] | None, name: str) -> Game:
    compiler = Compiler(source, folder, given or {})
    with _room_to_recurse():
        try:
            statements.run(compiler, parse(source))
            return compiler.game(name)
        except RecursionError:
            cause = f"the game is nested past the limit of {limits.DEPTH:,}"
            raise LimitError(cause, source.place(0)) from None


@contextmanager
def _room_to_recurse() -> Iterator[None]:
    """Lets the interpreter reach its own limit on depth, which has a message, before Python's."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(before + _FRAMES_PER_LEVEL * limits.DEPTH)
    try:
        yield
    finally:
        sys.setrecursionlimit(before)
