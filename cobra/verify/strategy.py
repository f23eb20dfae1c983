"""Checks a saved result of kind "strategy"."""

from __future__ import annotations

import json
from typing import Any

from cobra.model.game import Game
from cobra.storage.document import Document, member
from cobra.storage.strategy import claims_of, figures_record, strategy_of
from cobra.verify.replay import InvalidError, replay


def check_strategy(game: Game, document: Document) -> dict[str, Any]:
    """The true figures. Raises `InvalidError` unless they are the ones that the file states."""
    stated = member(document.body, "figures", dict)
    figures = replay(game, strategy_of(document, game), claims_of(document, game))
    found = figures_record(figures)
    for key, value in found.items():
        # As text, since Python takes true and 1.0 for 1.
        said, true = json.dumps(member(stated, key, type(value), "the figures")), json.dumps(value)
        if said != true:
            raise InvalidError(f"the file gives {key} as {said}, but the replay finds {true}")
    return {**found, "average": float(figures.average)}
