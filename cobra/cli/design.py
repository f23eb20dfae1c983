"""`cobra design`."""

from __future__ import annotations

import argparse
import sys
from functools import partial

import cobra
from cobra import watch
from cobra.cli import options, outputs
from cobra.errors import InputError
from cobra.report.design import design_document, print_design


def configure(parser: argparse.ArgumentParser) -> None:
    search = parser.add_argument_group("the search")
    search.add_argument(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="then give the best so far (default: stop after a fixed amount of work)",
    )
    search.add_argument("--seed", type=int, default=0, help="for the local search (default: 0)")
    given = parser.add_argument_group("a design that you have")
    source = given.add_mutually_exclusive_group()
    source.add_argument("--check", metavar="LIST", help="test these experiments, joined by ';'")
    source.add_argument("--load", metavar="FILE", help="test the design that --save wrote")
    given.add_argument(
        "--decode",
        metavar="OUTCOMES",
        help="find the secret from an outcome for each experiment, joined by ';'",
    )
    parser.add_argument("--save", metavar="FILE", help="write the design, for `cobra verify`")
    options.add_json(parser)
    outputs.add(parser)
    options.add_game(parser)
    options.add_computing(parser)


def _design(arguments: argparse.Namespace, game: cobra.Game, how: cobra.Options) -> cobra.Design:
    if arguments.check is not None:
        return cobra.check_design(game, arguments.check, options=how)
    if arguments.load is not None:
        from cobra.storage.design import load_design

        return cobra.check_design(game, load_design(arguments.load, game), options=how)
    if arguments.decode is not None and arguments.time_limit is not None:
        raise InputError(
            "a search with a time limit may not find the same design twice: "
            "give --decode the design that you ran, with --check or --load"
        )
    return cobra.design(game, time_limit=arguments.time_limit, seed=arguments.seed, options=how)


def compute(arguments: argparse.Namespace, game: cobra.Game) -> cobra.Design:
    with options.computing(arguments) as how:
        return _design(arguments, game, how)


def run(arguments: argparse.Namespace) -> int:
    game = options.open_game(arguments)
    outputs.check(arguments, game)
    design = compute(arguments, game)
    decoding = None
    if arguments.decode is not None and not design.interrupted:
        decoding = cobra.decode(game, design, arguments.decode)
    # Before printing: a closed pipe must not lose a long search.
    failures: list[str] = []
    if arguments.save and design.identifies:
        with outputs.attempt(failures, "--save"), watch.unhurried():
            design.save(arguments.save, options.setting(arguments))
    elif arguments.save:
        print(f"cobra: there is no design to save in {arguments.save}", file=sys.stderr)
    document = partial(design_document, decoding=decoding)
    outputs.deliver(arguments, design, document, partial(print_design, decoding=decoding), failures)
    if design.interrupted:
        return 130
    if decoding is not None:
        return 0 if decoding.settled else 1
    return 0 if design.identifies or design.experiments is None else 1
