"""Saved strategies against a liar. docs/formats.md describes their two forms."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from cobra.model.game import Game
from cobra.model.strategy import Figures
from cobra.storage.atomic import PathLike
from cobra.storage.document import write_document
from cobra.storage.strategy import Claims, claims_record, figures_record

KIND = "liar"


def save_liar(
    path: PathLike,
    game: Game,
    figures: Figures,
    claims: Claims,
    notes: Mapping[str, Any],
    strategy: Mapping[str, Any],
    setting: Mapping[str, Any],
) -> None:
    """`strategy` has the key `form`, and the keys of that form."""
    body = {
        "figures": figures_record(figures),
        "claims": claims_record(vars(claims)),
        "notes": dict(notes),
        **strategy,
    }
    write_document(path, KIND, game, setting, body)
