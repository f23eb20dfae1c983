"""`cobra expand`."""

from __future__ import annotations

import argparse

import cobra
from cobra.cli import options
from cobra.errors import InputError
from cobra.report import documents


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_json(parser)
    options.add_game(parser)


def run(arguments: argparse.Namespace) -> int:
    game = options.open_game(arguments)
    if game.contest is not None:
        raise InputError(
            f"{game.name} is a {game.contest.kind} for two players, which the core layer cannot say"
        )
    text = cobra.expand(game)
    if arguments.json:
        documents.print_json({"game": game.name, "text": text})
    else:
        print(text, end="")
    return 0
