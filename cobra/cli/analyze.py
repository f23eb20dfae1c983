"""`cobra analyze`."""

from __future__ import annotations

import argparse
from dataclasses import replace

import cobra
from cobra.cli import estimate, options, outputs, scoring
from cobra.errors import InputError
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
    parser.add_argument(
        "--first",
        action="append",
        metavar="EXPERIMENT",
        help="make every strategy start with this experiment (repeatable)",
    )
    parser.add_argument(
        "--rank-first",
        action="store_true",
        help="play the strategy (by default ent-models) after every first experiment, or after "
        "those of --first, and sort the rows by their totals",
    )
    parser.add_argument(
        "--top", type=options.positive, metavar="N", help="with --rank-first, keep the N best rows"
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
    scoring.add(parser.add_argument_group("plays that may stop early"), greedy=True)
    options.add_json(parser)
    outputs.add(parser)
    options.add_game(parser)
    options.add_computing(parser)


def _check_firsts(arguments: argparse.Namespace, game: cobra.Game) -> None:
    if arguments.top is not None and not arguments.rank_first:
        raise InputError("--top cuts a ranking short; add --rank-first")
    if not (arguments.first or arguments.rank_first):
        return
    flag = "--rank-first" if arguments.rank_first else "--first"
    if game.contest is not None or arguments.sample is not None:
        where = "with --sample" if game.contest is None else "in a game of two players"
        raise InputError(f"{flag} is not supported {where}")
    trees = [form for form in ("html", "dot", "tree", "tree_depth", "key") if vars(arguments)[form]]
    if trees and not arguments.first and arguments.top is None:
        form = trees[0].replace("_", "-")
        raise InputError(f"--{form} would draw a tree for every first experiment; add --top N")


def compute(arguments: argparse.Namespace, game: cobra.Game) -> cobra.Analysis:
    with options.computing(arguments) as how:
        return cobra.analyze(
            game,
            arguments.strategy,
            ties=arguments.ties,
            seed=arguments.seed,
            design=arguments.design,
            options=how,
            first=arguments.first or (),
            rank_first=arguments.rank_first,
            **scoring.given(arguments),
        )


def run(arguments: argparse.Namespace) -> int:
    game = options.open_game(arguments)
    outputs.check(arguments, game)
    _check_firsts(arguments, game)
    if game.contest is not None:
        from cobra.cli import contest

        return contest.analyze(arguments, game)
    if arguments.sample is not None:
        scoring.refuse(arguments, "with --sample")
        return estimate.run(arguments, game)
    analysis = compute(arguments, game)
    if arguments.top is not None:
        room = max(0, arguments.top - len(analysis.results))
        best, stuck = analysis.results[: arguments.top], analysis.stuck[:room]
        analysis = replace(analysis, results=best, stuck=stuck)
    outputs.deliver(arguments, analysis, documents.analysis_document, terminal.print_analysis)
    return 0
