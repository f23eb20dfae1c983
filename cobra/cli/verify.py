"""`cobra verify`."""

from __future__ import annotations

import argparse
from typing import Any

import cobra
from cobra.cli import options
from cobra.language.data.roles import RoleClashError
from cobra.report import documents, terminal
from cobra.storage.document import DocumentError, read_document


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


def _open_recorded(recorded: argparse.Namespace) -> cobra.Game:
    try:
        return options.open_game(recorded)
    except RoleClashError as clash:  # which earlier releases accepted, and so recorded
        mended = options.parameters(recorded) | clash.mended
        recorded.param = [f"{name}={value}" for name, value in mended.items()]
        return options.open_game(recorded)


def _open(arguments: argparse.Namespace) -> cobra.Game:
    if not any(options.setting(arguments).values()) and arguments.lies is None:
        recorded = argparse.Namespace(**{**vars(arguments), **_recorded(arguments.file)})
        try:
            game = _open_recorded(recorded)
        except cobra.InputError:
            pass  # the file is for another game, which the verdict will say
        else:
            vars(arguments).update(vars(recorded))
            return game
    return options.open_game(arguments)


def run(arguments: argparse.Namespace) -> int:
    how = cobra.Options(jobs=arguments.jobs) if arguments.jobs else None
    verdict = cobra.verify_file(_open(arguments), arguments.file, how)
    setting = options.setting(arguments)
    if arguments.json:
        documents.print_json(documents.verdict_document(verdict, setting))
    else:
        terminal.print_verdict(verdict, setting)
    return 0 if verdict.valid else 1
