"""Saved strategies against a liar. docs/formats.md describes their two forms."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from cobra.model.strategy import Figures
from cobra.storage.strategy import Claims, claims_record, figures_record

KIND = "liar"


def liar_body(
    figures: Figures, claims: Claims, notes: Mapping[str, Any], strategy: Mapping[str, Any]
) -> dict[str, Any]:
    """`strategy` has the key `form`, and the keys of that form."""
    return {
        "figures": figures_record(figures),
        "claims": claims_record(vars(claims)),
        "notes": dict(notes),
        **strategy,
    }
