"""`cobra solve`."""

from __future__ import annotations

import argparse
import re
from dataclasses import replace

import cobra
from cobra import watch
from cobra.cli import options, outputs, scoring
from cobra.cli.session import say
from cobra.report import documents, terminal
from cobra.strategies.solution import RefutedError
from cobra.strategies.task import task_for

# After Ctrl-C or a failure, a proof gets this long.
LAST_SECONDS = 2.0
_UNITS = {"": 2**20, "b": 1, "k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}


def size(text: str) -> int:
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?(?:([kmgt])(?:i?b)?|(b)|)", text.strip().lower())
    if match is None:
        raise argparse.ArgumentTypeError(f"'{text}' is not a size such as 512M or 2G")
    return int(float(match[1]) * _UNITS[match[2] or match[3] or ""])


def configure(parser: argparse.ArgumentParser) -> None:
    goal = parser.add_argument_group("the goal")
    scoring.add(goal, greedy=False)
    goal.add_argument("--first", metavar="EXPERIMENT", help="start with this experiment")
    goal.add_argument("--consistent", action="store_true", help="play only what could end the game")
    search = parser.add_argument_group("the search")
    search.add_argument(
        "--time-limit", type=float, metavar="SECONDS", help="then give the best so far"
    )
    search.add_argument(
        "--checkpoint", metavar="FILE", help="keep the progress here, and resume from it"
    )
    search.add_argument(
        "--memory", type=size, metavar="SIZE", help="for the caches, as 512M or 2G (default: 1G)"
    )
    search.add_argument(
        "--cluster",
        metavar="ADDRESS",
        help="run on a Dask scheduler, or start one here with 'local'",
    )
    search.add_argument(
        "--stats",
        action="store_true",
        help="show the positions searched, and what each shortcut cut",
    )
    search.add_argument(
        "--without",
        action="append",
        default=[],
        metavar="SHORTCUT",
        help="leave out a shortcut that --stats names; may be repeated",
    )
    parser.add_argument("--save", metavar="FILE", help="write the strategy, for `cobra verify`")
    parser.add_argument(
        "--proof", metavar="FILE", help="write the strategy and why none is better, likewise"
    )
    parser.add_argument("--check", action="store_true", help="verify the proof once it is written")
    options.add_json(parser)
    outputs.add(parser)
    options.add_game(parser)
    options.add_computing(parser)


def run(arguments: argparse.Namespace) -> int:
    game = options.open_game(arguments)
    outputs.check(arguments, game)
    if arguments.proof:
        from cobra.proofs.writing import refuse_unprovable

        refuse_unprovable(game, task_for(game, arguments.objective, None, arguments.penalty))
    elif arguments.check or arguments.proof is not None:
        raise cobra.InputError("--check needs --proof, and --proof the name of a file")
    if game.contest is not None:
        from cobra.cli import contest

        return contest.solve(arguments, game)
    solution = _search(arguments, game)
    # Neither a closed pipe nor a full disk may lose a long search.
    failures = [] if solution.failure is None else [solution.failure]
    if arguments.save and solution.figures is not None:
        with outputs.attempt(failures, "--save"), watch.unhurried():
            solution.save(arguments.save, options.setting(arguments))
    elif arguments.save:
        say(f"there is no strategy to save in {arguments.save}")
    try:
        if arguments.proof:
            with outputs.attempt(failures, "--proof"):
                solution = _prove(arguments, solution)
    except RefutedError:
        solution = replace(solution, proved=False, lower_bound=0)
        raise
    finally:
        outputs.deliver(
            arguments, solution, documents.solution_document, terminal.print_solution, failures
        )
    if solution.interrupted:
        return 130
    return 1 if solution.proved and solution.figures is None else 0


def compute(arguments: argparse.Namespace, game: cobra.Game) -> object:
    if game.contest is None:
        return _search(arguments, game)
    from cobra.cli import contest

    return contest.solved(arguments, game)


def _search(arguments: argparse.Namespace, game: cobra.Game) -> cobra.Solution:
    limit = arguments.time_limit
    try:
        with options.computing(arguments) as how:
            solution = cobra.solve(
                game,
                arguments.objective,
                max_depth=arguments.max_depth,
                penalty=arguments.penalty,
                first=arguments.first,
                consistent=arguments.consistent,
                # The other half is for the proof.
                time_limit=limit / 2 if arguments.proof and limit and limit > 0 else limit,
                checkpoint=arguments.checkpoint,
                memory=arguments.memory,
                cluster=arguments.cluster,
                options=how,
                without=[name for names in arguments.without for name in names.split(",")],
                for_proof=bool(arguments.proof),
            )
    except cobra.UnsolvableError:
        if arguments.proof:
            _prove(arguments, cobra.Solution(game, task_for(game, None, None, None), proved=True))
        raise
    return solution if arguments.stats else replace(solution, stats={}, declined={})


def _prove(arguments: argparse.Namespace, solution: cobra.Solution) -> cobra.Solution:
    with options.computing(arguments) as how:
        solution = cobra.prove(
            solution,
            arguments.proof,
            options.setting(arguments),
            check=arguments.check,
            time_limit=LAST_SECONDS if solution.interrupted or solution.failure else None,
            checkpoint=None if solution.failure else arguments.checkpoint,
            memory=arguments.memory,
            options=how,
        )
    if solution.proof is None:
        say(f"no bound was shown in time, so {arguments.proof} is not written")
    return solution
