"""Chooses the engine, and gives the knowledge with which a game starts."""

from __future__ import annotations

from cobra.engine.interface import Knowledge, Options
from cobra.engine.secrets import MOST_SECRETS, Secrets, list_secrets
from cobra.engine.table.engine import TableEngine
from cobra.engine.table.knowledge import TableKnowledge
from cobra.errors import InputError, LimitError
from cobra.model.game import Game


def listed_secrets(game: Game) -> Secrets:
    """The secrets, found by SAT if the constraint is too hard for backtracking."""
    secrets = list_secrets(game)
    if secrets is not None:
        return secrets
    from cobra.engine.sat.knowledge import few_secrets

    secrets = few_secrets(game)
    if secrets is None:
        raise LimitError(
            f"the game has too many secrets to list (the limit is {MOST_SECRETS:,}); "
            "`cobra check` still works on it"
        )
    return secrets


def table_start(game: Game, options: Options) -> TableKnowledge:
    return TableKnowledge.initial(TableEngine(listed_secrets(game), options))


def start(game: Game, options: Options) -> Knowledge:
    """Raises IllFormedError unless the game is well-formed."""
    if options.engine not in ("auto", "sat", "table"):
        raise InputError(f"unknown engine '{options.engine}'; choose auto, sat or table")
    if game.lies:
        raise InputError("games with lies cannot be analysed")
    if options.engine != "sat":
        return table_start(game, options)
    from cobra.engine.sat.knowledge import SatKnowledge

    return SatKnowledge.initial(game, options)
