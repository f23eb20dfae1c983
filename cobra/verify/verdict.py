"""Verifies a saved result of any kind."""

from __future__ import annotations

from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from cobra.model.game import Game
from cobra.storage.document import Document, DocumentError
from cobra.storage.fingerprint import fingerprint
from cobra.verify.replay import InvalidError

# Each has a module here whose `check_KIND(game, document)` returns the figures that it finds, or
# raises InvalidError or DocumentError.
KINDS = ("strategy", "design", "liar", "race", "bluff", "uncertain")


@dataclass(frozen=True)
class Verdict:
    valid: bool
    # Why the result is not valid; None if it is.
    reason: str | None = None
    # None if the file is too damaged to tell.
    kind: str | None = None
    # What the check found, ready for JSON; empty unless the result is valid.
    figures: dict[str, Any] = field(default_factory=dict)
    # True if a proof shows that no strategy is better, or that none exists. False if the file has
    # a proof and is not valid. None if it has no proof, or one of a lower bound only.
    optimal: bool | None = None


def verify_document(game: Game, document: Document) -> Verdict:
    """The check alone decides: another release may give the same game another fingerprint."""
    if document.kind not in KINDS:
        known = ", ".join(KINDS)
        reason = f"this release verifies results of kind {known}, not {document.kind!r}"
        return Verdict(False, reason, document.kind)
    if game.is_uncertain and document.kind != "uncertain":
        return rejected(
            game, document, "the game is uncertain, and this result is for one that is not"
        )
    check = getattr(import_module(f"cobra.verify.{document.kind}"), f"check_{document.kind}")
    try:
        return Verdict(True, None, document.kind, check(game, document))
    except (DocumentError, InvalidError) as error:
        return rejected(game, document, str(error))


def rejected(game: Game, document: Document, reason: str) -> Verdict:
    if document.fingerprint != fingerprint(game):
        reason += (
            f" (the fingerprints differ: the file was saved for {document.game!r}, "
            "perhaps another game or other parameters)"
        )
    return Verdict(False, reason, document.kind)
