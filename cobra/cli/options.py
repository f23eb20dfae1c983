"""The options that every command on a game takes."""

from __future__ import annotations

import argparse
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial

import cobra
from cobra import watch
from cobra.errors import AmbiguityError, InputError
from cobra.system import shell_word


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a positive whole number")
    return int(text)


def add_game(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "game",
        metavar="GAME",
        help="a .cbg file; a name from `cobra games`; a .csv, .tsv or .xlsx table; "
        "or a .py script for the original COBRA, in which case this executes the file",
    )
    group = parser.add_argument_group("the game")
    group.add_argument(
        "-p",
        "--param",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="set a parameter (repeatable)",
    )
    group.add_argument(
        "--until",
        choices=("known", "final", "inseparable"),
        help="end a play when the goal is known; on a final outcome (the default); "
        "or also when no experiment separates what remains",
    )
    group.add_argument("--lies", type=int, metavar="K", help="let up to K answers be false")
    group.add_argument(
        "--after",
        action="append",
        default=[],
        metavar="EXPERIMENT=OUTCOME",
        help="start after this has been played (repeatable)",
    )


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def add_computing(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("computing (none of these changes an answer)")
    group.add_argument("--engine", choices=("auto", "sat", "table"), default="auto")
    group.add_argument(
        "--no-symmetry", action="store_true", help="do not skip symmetric experiments"
    )


def add_jobs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-j", "--jobs", type=positive, metavar="N", help="threads (default: all cores)"
    )


def parameters(arguments: argparse.Namespace) -> dict[str, str]:
    values: dict[str, str] = {}
    for text in arguments.param:
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"a parameter is set as NAME=VALUE, not as '{text}'")
        name, value = name.strip(), value.strip()
        # The last value counts, which must not bring a hidden column back.
        if name == "ignore" and values.get(name, value) != value:
            raise InputError(f"-p ignore is given twice; write -p ignore={values[name]},{value}")
        values[name] = value
    return values


def open_game(arguments: argparse.Namespace) -> cobra.Game:
    watch.show("reading the game")
    try:
        game = cobra.load(arguments.game, parameters(arguments))
    except AmbiguityError as error:
        raise InputError(error.message(partial(_command, arguments.typed))) from None
    return cobra.vary(game, until=arguments.until, lies=arguments.lies, after=arguments.after)


def _command(typed: Sequence[str], changes: Mapping[str, str]) -> list[str]:
    """The command that was typed, with these parameters in place of any of their names."""
    words = ["cobra"]
    for word in typed:
        found = re.match(r"(-p=?|--param=)?\s*(\w+)\s*=", word)
        if not found or found[2] not in changes or not (found[1] or words[-1] in ("-p", "--param")):
            words.append(word)
        elif not found[1]:
            words.pop()
    for name, value in changes.items():
        words += ["-p", f"{name}={value}"]
    return list(map(shell_word, words))


@contextmanager
def computing(arguments: argparse.Namespace) -> Iterator[cobra.Options]:
    watch.show("starting")
    yield cobra.Options(arguments.engine, not arguments.no_symmetry, arguments.jobs)


def setting(arguments: argparse.Namespace) -> dict[str, object]:
    """How the game was opened, as a saved result records it."""
    return {
        "parameters": parameters(arguments),
        "until": arguments.until,
        "lies": arguments.lies,
        "after": arguments.after,
    }
