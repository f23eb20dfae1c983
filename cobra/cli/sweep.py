"""`-p n=2..9` and `-p pegs=3,4`: runs a command for each value, and gives one table."""

from __future__ import annotations

import argparse
from contextlib import suppress
from typing import Any

import cobra
from cobra import watch
from cobra.cli import options, outputs
from cobra.errors import InputError, SeveralValuesError
from cobra.report.sweep import print_sweep, sweep_document

# These are about one game.
_FOR_ONE = (
    *("save", "proof", "check", "checkpoint", "load", "decode", "sample"),
    *("dot", "tree", "key", "tree_depth", "top"),
)


def run(arguments: argparse.Namespace) -> int:
    """The command's `compute(arguments, game)` gives the result for one game."""
    for name in (name for name in _FOR_ONE if getattr(arguments, name, None)):
        raise InputError(f"--{name.replace('_', '-')} is for one game, and this is a sweep")
    parameters, seconds = _parameters(arguments), getattr(arguments, "time_limit", None)
    is_checked = False

    def compute(game: cobra.Game) -> Any:
        nonlocal is_checked
        if not is_checked and "html" in arguments:
            outputs.check(arguments, game)
        is_checked = True
        game = cobra.vary(game, until=arguments.until, lies=arguments.lies, after=arguments.after)
        with watch.watching(None if seconds is None else max(seconds, watch.GRACE_SECONDS)):
            return arguments.compute(arguments, game)

    with watch.unhurried():
        sweep = cobra.sweep(arguments.game, parameters, compute)
    problems = [run.problem for run in sweep.runs if isinstance(run.problem, InputError)]
    if problems and (len(problems) == len(sweep.runs) or not is_checked):
        raise problems[0]
    shown = argparse.Namespace(**{"tree_depth": None} | vars(arguments))
    outputs.deliver(shown, sweep, sweep_document, print_sweep)
    return 130 if sweep.interrupted else 0


def _parameters(arguments: argparse.Namespace) -> dict[str, Any]:
    """Only the game knows which of them are numbers, and so not strings with commas."""
    given: dict[str, Any] = options.parameters(arguments)
    varied: dict[str, Any] = {}
    with suppress(InputError):
        while True:
            try:
                cobra.load(arguments.game, given | {name: own[0] for name, own in varied.items()})
                break
            except SeveralValuesError as several:
                varied[several.name] = several.values
    return given | varied
