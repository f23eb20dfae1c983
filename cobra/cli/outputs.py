"""`--html`, `--csv`, `--dot` and `--tree`, for every command that has them."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, TypeVar

from cobra.cli import options
from cobra.errors import GameError, InputError
from cobra.report.documents import Document, print_json

if TYPE_CHECKING:
    from cobra import Game

_FILES = {
    "html": "write a self-contained page, with charts and a tree that opens node by node",
    "csv": "write a table for a spreadsheet",
    "dot": "write the decision tree for Graphviz",
}
STANDARD_OUTPUT = "-"
_Result = TypeVar("_Result")


def add(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reports (the FILE '-' is standard output)")
    for form, summary in _FILES.items():
        group.add_argument(f"--{form}", metavar="FILE", help=summary)
    group.add_argument("--tree", action="store_true", help="print the decision tree as text")
    group.add_argument(
        "--tree-depth",
        type=options.positive,
        metavar="N",
        help="cut --tree and --dot after N experiments; alone, it implies --tree",
    )


def _asked(arguments: argparse.Namespace) -> dict[str, str]:
    """Each form that is wanted, with where it goes."""
    given = vars(arguments)
    asked = {form: given[form] for form in _FILES if given.get(form) is not None}
    if given.get("tree") or (given.get("tree_depth") and "dot" not in asked):
        asked["tree"] = STANDARD_OUTPUT
    return asked


def check(arguments: argparse.Namespace, game: Game) -> None:
    """Refuses now what could only fail after the search."""
    asked = _asked(arguments)
    if not asked:
        return
    from cobra.storage.atomic import check_writable

    if getattr(arguments, "sample", None) is not None:
        raise InputError(f"--{next(iter(asked))} needs a whole analysis; leave out --sample")
    for form in sorted(asked.keys() & {"dot", "tree"}) if game.contest is not None else ():
        raise InputError(f"a game of two players has no tree for --{form}; use --html or --csv")
    given = vars(arguments)
    taken = {name: given[name] for name in ("save", "checkpoint", "load") if given.get(name)}
    taken |= {"json": STANDARD_OUTPUT} if arguments.json else {}
    for form, path in asked.items():
        if not path:
            raise InputError(f"--{form} needs the name of a file")
        for other, used in taken.items():
            if os.path.realpath(used) == os.path.realpath(path):
                where = "standard output" if path == STANDARD_OUTPUT else path
                raise InputError(f"--{other} and --{form} cannot both use {where}")
        if path != STANDARD_OUTPUT:
            _spare_inputs(form, path, arguments)
            check_writable(path)
        taken[form] = path


def _spare_inputs(form: str, path: str, arguments: argparse.Namespace) -> None:
    for source in (arguments.game, *options.parameters(arguments).values()):
        with suppress(OSError, ValueError):
            if os.path.samefile(path, source):
                raise InputError(f"--{form} would overwrite {path}, which the game is read from")


def deliver(
    arguments: argparse.Namespace,
    result: _Result,
    document: Callable[[_Result], Document],
    summary: Callable[[_Result], None],
) -> None:
    """Writes the files; then the JSON or the summary, unless a report takes standard output."""

    def show() -> None:
        return print_json(document(result)) if arguments.json else summary(result)

    asked = _asked(arguments)
    if not asked:
        return show()
    from cobra.report.rendering import report_on, written
    from cobra.storage.atomic import write_atomically

    report = report_on(result)
    printed, failure = None, None
    # Files come first, so that a closed pipe does not lose them.
    for form, path in asked.items():
        try:
            text = written(report, form, arguments.tree_depth)
            if path == STANDARD_OUTPUT:
                printed = text
            else:
                # Without the mark, Excel reads UTF-8 as a legacy code page.
                write_atomically(path, "\ufeff" * (form == "csv" and not text.isascii()) + text)
        except GameError as nothing:
            print(f"cobra: {nothing} for --{form}", file=sys.stderr)
        except InputError as error:
            failure = failure or error
    if printed is None or "tree" in asked:
        show()
    if printed is not None:
        sys.stdout.writelines(("\n" * ("tree" in asked) + printed).splitlines(keepends=True))
    if failure:
        raise failure
