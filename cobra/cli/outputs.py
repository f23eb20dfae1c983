"""`--html`, `--csv`, `--dot`, `--tree` and `--key`, for every command that has them."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, TypeVar

from cobra import watch
from cobra.cli import destinations, options
from cobra.cli.session import say
from cobra.errors import GameError, InputError
from cobra.report.documents import Document, print_json
from cobra.storage.atomic import STANDARD_OUTPUT, write_atomically

if TYPE_CHECKING:
    from cobra import Game

_FILES = {
    "html": "write a self-contained page, with charts and a tree that opens node by node",
    "csv": "write a table for a spreadsheet",
    "dot": "write the decision tree for Graphviz",
}
# These are printed after the summary.
_TEXTS = {
    "tree": "print the decision tree as text",
    "key": "print the decision tree as a numbered identification key",
}
# The options that name a file which the command writes by itself.
_RESULTS = ("save", "proof", "checkpoint")
_Result = TypeVar("_Result")


def add(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reports (the FILE '-' is standard output)")
    for form, summary in _FILES.items():
        group.add_argument(f"--{form}", metavar="FILE", help=summary)
    for form, summary in _TEXTS.items():
        group.add_argument(f"--{form}", action="store_true", help=summary)
    group.add_argument(
        "--tree-depth",
        type=options.positive,
        metavar="N",
        help="cut --tree, --key and --dot after N experiments; alone, it implies --tree",
    )


def _asked(arguments: argparse.Namespace) -> dict[str, str]:
    """Each form that is wanted, with where it goes."""
    given = vars(arguments)
    asked = {form: given[form] for form in _FILES if given.get(form) is not None}
    asked |= {form: STANDARD_OUTPUT for form in _TEXTS if given.get(form)}
    if given.get("tree_depth") and asked.keys().isdisjoint({"dot", *_TEXTS}):
        asked["tree"] = STANDARD_OUTPUT
    return asked


def check(arguments: argparse.Namespace, game: Game) -> None:
    """Refuses now what could only fail after the search, and gives `-` a path to write to."""
    asked = _asked(arguments)
    if asked and getattr(arguments, "sample", None) is not None:
        raise InputError(f"--{next(iter(asked))} needs a whole analysis; leave out --sample")
    for form in sorted(asked.keys() & {"dot", *_TEXTS}) if game.contest is not None else ():
        raise InputError(f"a game of two players has no tree for --{form}; use --html or --csv")
    given = vars(arguments)
    results = {name: given[name] for name in _RESULTS if given.get(name) is not None}
    printed = {"json": STANDARD_OUTPUT} if arguments.json else {}
    destinations.check(arguments, game.files, results | printed | asked)
    for name in (results | asked).keys() - _TEXTS.keys():
        given[name] = destinations.resolve(name, given[name])


@contextmanager
def attempt(failures: list[str], option: str) -> Iterator[None]:
    """An output that fails is noted, so that the others are still written."""
    try:
        yield
    except InputError as error:
        failures.append(str(error))
    except MemoryError:
        failures.append(f"there is not enough memory for {option}")


@watch.unhurried()
def deliver(
    arguments: argparse.Namespace,
    result: _Result,
    document: Callable[[_Result], Document],
    summary: Callable[[_Result], None],
    failed: Sequence[str] = (),
) -> None:
    """Writes the files; then the JSON or the summary, unless a file takes standard output.

    At the end it raises one InputError for all that has failed, here or before.
    """
    asked, failures = _asked(arguments), list(failed)
    try:
        # Files come first, so that a closed pipe does not lose them.
        printed = _write_reports(asked, result, arguments.tree_depth, failures) if asked else None
        is_text = not asked.keys().isdisjoint(_TEXTS)
        is_taken = STANDARD_OUTPUT in (vars(arguments).get(name) for name in _RESULTS)
        if arguments.json:
            print_json(document(result))
        elif not is_taken and (printed is None or is_text):
            summary(result)
        if printed is not None:
            sys.stdout.writelines(("\n" * is_text + printed).splitlines(keepends=True))
    finally:
        if failures:
            raise InputError("\n".join(failures))


def _write_reports(
    asked: dict[str, str], result: object, depth: int | None, failures: list[str]
) -> str | None:
    """Returns the one that is for standard output."""
    from cobra.report.rendering import report_on, written

    watch.show("writing the reports")
    printed, report = None, cache(lambda: report_on(result))
    for form, path in asked.items():
        with attempt(failures, f"--{form}"):
            try:
                text = written(report(), form, depth)
            except GameError as nothing:
                say(f"{nothing} for --{form}")
                continue
            if path == STANDARD_OUTPUT:
                printed = text
            else:
                # Without the mark, Excel reads UTF-8 as a legacy code page.
                write_atomically(path, "\ufeff" * (form == "csv" and not text.isascii()) + text)
    return printed
