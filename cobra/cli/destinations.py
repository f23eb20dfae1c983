"""Where a command's outputs go. None may replace an input or another output."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress

from cobra import system
from cobra.cli import options
from cobra.errors import InputError
from cobra.storage.atomic import STANDARD_OUTPUT, PathLike, check_writable, descriptor_of, is_stream


def resolve(option: str, path: str) -> str:
    """Every spelling of standard output becomes the same one."""
    if not path:
        raise InputError(f"--{option} needs the name of a file")
    if path == "-" or descriptor_of(path) == 1:
        return STANDARD_OUTPUT
    # As in `--csv log >> log`.
    with suppress(OSError, ValueError):
        if os.path.isfile(path) and os.path.samestat(os.stat(path), os.fstat(sys.stdout.fileno())):
            return STANDARD_OUTPUT
    return path


def check(
    arguments: argparse.Namespace, files: Iterable[PathLike], outputs: dict[str, str]
) -> None:
    """`outputs` has the path for each option; `files` are those that the game was read from."""
    inputs = {_identity(path): role for path, role in _inputs(arguments, files)}
    taken: dict[Hashable, str] = {}
    for option, given in outputs.items():
        path = resolve(option, given)
        if not is_stream(given) and given != "-" and _identity(given) in inputs:
            raise InputError(f"--{option} would overwrite {given}, {inputs[_identity(given)]}")
        identity = path if path == STANDARD_OUTPUT else _identity(path)
        is_kept = identity != _identity(os.devnull)
        if option == "checkpoint" and is_kept and is_stream(path):
            raise InputError("--checkpoint needs a file that can be read again")
        if identity in taken and is_kept:
            where = "standard output" if path == STANDARD_OUTPUT else path
            raise InputError(f"--{taken[identity]} and --{option} cannot both use {where}")
        taken[identity] = option
        check_writable(path)


def _inputs(
    arguments: argparse.Namespace, files: Iterable[PathLike]
) -> Iterator[tuple[PathLike, str]]:
    # A script reads its own files, so a parameter that names one counts too.
    for path in (*files, arguments.game, *options.parameters(arguments).values()):
        if os.path.isfile(path):
            yield path, "which the game is read from"
    if getattr(arguments, "load", None):
        yield arguments.load, "which --load reads"


def _identity(path: PathLike) -> Hashable:
    """The same for all the names of a file, even of one that does not exist yet."""
    try:
        found = os.stat(path)
    except OSError:
        folder, name = os.path.split(os.path.realpath(path))
        return name and _identity(folder), name.casefold() if system.IGNORES_CASE else name
    return found.st_dev, found.st_ino
