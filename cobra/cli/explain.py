"""`cobra explain`."""

from __future__ import annotations

import argparse
from dataclasses import replace
from typing import Any

import cobra
from cobra.cli import options
from cobra.cli.playing.typed import parse_history, parse_secrets
from cobra.engine.secrets import no_secret
from cobra.engine.start import refuse_faults
from cobra.errors import InputError
from cobra.explanation.knowledge import explain
from cobra.explanation.questions import question_for
from cobra.report import documents
from cobra.report import explanation as report
from cobra.report.play import conflict_fields, conflict_lines
from cobra.report.text import printable
from cobra.strategies.play.conflicts import find_conflict
from cobra.strategies.play.situation import History


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--subset",
        metavar="SECRETS",
        help="write these secrets, joined by ';' or ',', as one question about attributes",
    )
    options.add_json(parser)
    options.add_game(parser)
    parser.set_defaults(engine="auto", no_symmetry=False)


def run(arguments: argparse.Namespace) -> int:
    game = options.open_game(argparse.Namespace(**{**vars(arguments), "after": []}))
    if game.contest is not None and game.contest.kind == "bluff":
        raise InputError(f"{game.name} is a bluff: it has no experiments whose outcomes to explain")
    game = replace(game, contest=None)
    game.refuse_uncertain("by `explain`")
    refuse_faults(game)
    history = parse_history(game, arguments.after)
    with options.computing(arguments) as how:
        lines, document = _explained(game, history, arguments.subset, how)
    if arguments.json:
        documents.print_json({"game": game.name, **document})
    else:
        print("\n".join(map(printable, lines)))
    return 1 if document["remaining"] == 0 else 0


def _explained(
    game: cobra.Game, history: History, subset: str | None, how: cobra.Options
) -> tuple[list[str], dict[str, Any]]:
    secrets = None if subset is None else parse_secrets(game, subset)
    found = explain(game, history, how)
    if found.remaining == 0:
        conflict = find_conflict(game, history, how)
        if conflict is None or not conflict.core:
            raise no_secret(game)
        document = report.explanation_document(found) | conflict_fields(history, conflict)
        return conflict_lines(game, history, conflict), document
    if secrets is None:
        return report.explanation_lines(found), report.explanation_document(found)
    question = question_for(game, history, secrets)
    return report.question_lines(question), report.question_document(question)
