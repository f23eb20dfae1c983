"""`cobra verify`."""

from __future__ import annotations

import argparse
import warnings
from contextlib import suppress
from typing import Any

import cobra
from cobra.cli import options
from cobra.errors import warn
from cobra.language.data.request import EARLIER
from cobra.report import documents, terminal
from cobra.storage.document import DocumentError, read_document
from cobra.storage.fingerprint import fingerprint
from cobra.verify.verdict import Verdict

# Releases up to 0.2 recorded none of their guesses about a file. One of these repeats them.
_EARLIER_READINGS = [
    {"reading": EARLIER, **encoding, **guess}
    for encoding in ({}, {"encoding": "cp1252"})
    for guess in ({}, {"headings": "no"})
]


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_game(parser)
    parser.add_argument("file", metavar="FILE", help="a result written by --save or --proof")
    options.add_json(parser)
    parser.epilog = "Without options for the game, it is set up as the file records."


def _recorded(path: str) -> dict[str, Any]:
    """The setting in the file, as far as it is sound; the verdict reports any damage."""
    try:
        setting = read_document(path).setting
    except DocumentError:
        return {}
    parameters, after, until = map(setting.get, ("parameters", "after", "until"))
    return {
        "param": [f"{k}={v}" for k, v in parameters.items()] if type(parameters) is dict else [],
        "after": list(map(str, after)) if type(after) is list else [],
        "until": until if until in ("known", "final", "inseparable") else None,
        "lies": setting["lies"] if type(setting.get("lies")) is int else None,
    }


def _verify(arguments: argparse.Namespace) -> tuple[Verdict, cobra.Game]:
    game = options.open_game(arguments)
    how = cobra.Options(jobs=arguments.jobs) if arguments.jobs else None
    return cobra.verify_file(game, arguments.file, how), game


def _is_saved_for(game: cobra.Game, path: str) -> bool:
    with suppress(DocumentError):
        return read_document(path).fingerprint == fingerprint(game)
    return False


def _as_read_earlier(arguments: argparse.Namespace) -> Verdict | None:
    """The verdict with an earlier reading that makes the file valid, which joins the arguments."""
    for reading in _EARLIER_READINGS:
        parameters = reading | options.parameters(arguments)
        param = [f"{name}={value}" for name, value in parameters.items()]
        with suppress(cobra.InputError), warnings.catch_warnings(action="ignore"):
            verdict, _ = _verify(argparse.Namespace(**{**vars(arguments), "param": param}))
            if verdict.valid:
                arguments.param = param
                return verdict
    return None


def _verdict(arguments: argparse.Namespace) -> Verdict:
    """With today's reading of the game's files, or else with an earlier release's."""
    try:
        verdict, game = _verify(arguments)
    except cobra.InputError:
        if (earlier := _as_read_earlier(arguments)) is None:
            raise
    else:
        reads_data = game.columns or len(game.files) > 1
        if verdict.valid or not reads_data or _is_saved_for(game, arguments.file):
            return verdict
        if (earlier := _as_read_earlier(arguments)) is None:
            return verdict
    warn(f"the result holds for the game's files as release {EARLIER} read them")
    return earlier


def _verdict_as_recorded(arguments: argparse.Namespace) -> Verdict:
    if not any(options.setting(arguments).values()) and arguments.lies is None:
        recorded = argparse.Namespace(**{**vars(arguments), **_recorded(arguments.file)})
        # If it does not open, the file is for another game, which the verdict will say.
        with suppress(cobra.InputError):
            verdict = _verdict(recorded)
            vars(arguments).update(vars(recorded))
            return verdict
    return _verdict(arguments)


def run(arguments: argparse.Namespace) -> int:
    verdict = _verdict_as_recorded(arguments)
    setting = options.setting(arguments)
    if arguments.json:
        documents.print_json(documents.verdict_document(verdict, setting))
    else:
        terminal.print_verdict(verdict, setting)
    return 0 if verdict.valid else 1
