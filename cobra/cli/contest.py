"""`cobra solve`, `analyze` and `check` on a game of two players."""

from __future__ import annotations

import argparse
from functools import partial

from cobra import watch
from cobra.api.contest import ContestSolution, check_contest, solve_contest
from cobra.cli import options, outputs
from cobra.cli.session import say
from cobra.errors import InputError
from cobra.model.game import Game
from cobra.report import contest as report
from cobra.report import documents

# The options that are about one codebreaker, with the values that they have when not given.
_FOR_ONE_PLAYER: dict[str, object] = {
    **dict.fromkeys(("objective", "max_depth", "first", "checkpoint", "memory", "cluster")),
    **dict.fromkeys(("strategy", "design", "proof", "penalty", "confidence")),
    "stats": False,
    "without": [],
    "consistent": False,
    "ties": "consistent",
    "seed": 0,
}


def _refuse_others(arguments: argparse.Namespace, game: Game) -> None:
    for name, default in _FOR_ONE_PLAYER.items():
        if getattr(arguments, name, default) != default:
            flag = "--" + name.replace("_", "-")
            raise InputError(f"{flag} does not apply to {game.name}, a game of two players")


def solved(arguments: argparse.Namespace, game: Game) -> ContestSolution:
    _refuse_others(arguments, game)
    with options.computing(arguments) as how:
        return solve_contest(game, time_limit=vars(arguments).get("time_limit"), options=how)


def solve(arguments: argparse.Namespace, game: Game) -> int:
    solution = solved(arguments, game)
    failures: list[str] = []
    if arguments.save and solution.proved:
        with (
            outputs.attempt(failures, "--save"),
            watch.unhurried(),
            options.computing(arguments) as how,
        ):
            solution.save(arguments.save, options.setting(arguments), how)
    elif arguments.save:
        say(f"there is no strategy to save in {arguments.save}")
    outputs.deliver(arguments, solution, report.solution_document, report.print_solution, failures)
    return 0


def analyze(arguments: argparse.Namespace, game: Game) -> int:
    _refuse_others(arguments, game)
    with options.computing(arguments) as how:
        solution = solve_contest(game, options=how)
        halving = solution.halving(how) if solution.race else None
    document = partial(report.analysis_document, halving=halving)
    outputs.deliver(arguments, solution, document, partial(report.print_analysis, halving=halving))
    return 0


def check(arguments: argparse.Namespace, game: Game) -> int:
    with options.computing(arguments) as how:
        overview = check_contest(game, how)
    if arguments.json:
        documents.print_json(report.overview_document(overview))
    else:
        report.print_overview(overview)
    return 0 if overview.finding is None else 1
