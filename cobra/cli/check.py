"""`cobra check`."""

from __future__ import annotations

import argparse

import cobra
from cobra.cli import options
from cobra.report import documents, terminal


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_json(parser)
    options.add_game(parser)
    options.add_computing(parser)


def compute(arguments: argparse.Namespace, game: cobra.Game) -> cobra.Overview:
    with options.computing(arguments) as how:
        return cobra.check(game, how)


def run(arguments: argparse.Namespace) -> int:
    game = options.open_game(arguments)
    if game.contest is not None:
        from cobra.cli import contest

        return contest.check(arguments, game)
    overview = compute(arguments, game)
    if arguments.json:
        documents.print_json(documents.overview_document(overview))
    else:
        terminal.print_overview(overview)
    return 0 if overview.finding is None else 1
