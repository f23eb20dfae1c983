"""`cobra analyze`."""

from __future__ import annotations

import argparse

import cobra
from cobra.cli import options, outputs
from cobra.report import documents, terminal


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-s",
        "--strategy",
        action="append",
        metavar="NAME",
        help="a strategy to play (repeatable), such as max-models, exp-models, ent-models, parts, "
        "min-fixed, exp-fixed, first-consistent, random, optimal-average or optimal-worst",
    )
    parser.add_argument(
        "--ties",
        choices=("consistent", "first"),
        default="consistent",
        help="give ties to a consistent experiment (the default), or simply to the first",
    )
    parser.add_argument("--seed", type=int, default=0, help="for the random strategy")
    parser.add_argument(
        "--design",
        metavar="LIST",
        help="experiments joined by ';', for the design-based strategies (default: find one)",
    )
    parser.add_argument(
        "--sample",
        type=options.positive,
        metavar="N",
        help="estimate the averages from N random secrets; works on games too large to list",
    )
    options.add_json(parser)
    outputs.add(parser)
    options.add_game(parser)
    options.add_computing(parser)


def run(arguments: argparse.Namespace) -> int:
    game = options.open_game(arguments)
    outputs.check(arguments, game)
    if game.contest is not None:
        from cobra.cli import contest

        return contest.analyze(arguments, game)
    if arguments.sample is not None:
        from cobra.cli import estimate

        return estimate.run(arguments, game)
    with options.computing(arguments) as how:
        analysis = cobra.analyze(
            game,
            arguments.strategy,
            ties=arguments.ties,
            seed=arguments.seed,
            design=arguments.design,
            options=how,
        )
    outputs.deliver(arguments, analysis, documents.analysis_document, terminal.print_analysis)
    return 0
