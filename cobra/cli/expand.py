"""`cobra expand`."""

from __future__ import annotations

import argparse

import cobra
from cobra.cli import options
from cobra.engine.sat.blame import unsatisfiable
from cobra.report import documents


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_json(parser)
    options.add_game(parser)


def run(arguments: argparse.Namespace) -> int:
    game = options.open_game(arguments)
    text = cobra.expand(game)
    fault = unsatisfiable(game)
    if fault is not None:
        raise fault
    if arguments.json:
        documents.print_json({"game": game.name, "text": text})
    else:
        print(text, end="")
    return 0
