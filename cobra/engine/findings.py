"""Negative findings, worded once for every engine."""

from __future__ import annotations

from collections.abc import Sequence

from cobra.errors import IllFormedError, UnsolvableError
from cobra.model.evaluate import evaluate
from cobra.model.experiment import Experiment
from cobra.model.game import Game, Secret


def ill_formed(game: Game, experiment: Experiment, secret: Secret) -> IllFormedError:
    outcomes = experiment.type.outcomes
    holds = evaluate([outcome.formula for outcome in outcomes], secret, experiment.params)
    names = [f"'{outcome.name}'" for outcome, true in zip(outcomes, holds, strict=True) if true]
    what = f"more than one outcome holds: {', '.join(names)}" if names else "no outcome holds"
    return IllFormedError(
        f"the game is not well-formed: for the experiment [{experiment}] and the secret "
        f"[{game.describe(secret)}], {what}"
    )


def unsolvable(game: Game, secrets: Sequence[Secret]) -> UnsolvableError:
    """For two secrets that nothing separates, or one on which a play cannot end."""
    names = [f"[{game.describe(secret)}]" for secret in secrets]
    lead = "a play cannot end: no experiment that is still available"
    if not game.has_rules:
        lead = "the game is unsolvable: no experiment"
    if len(names) == 1:
        return UnsolvableError(f"{lead} gives the secret {names[0]} a final outcome")
    return UnsolvableError(f"{lead} separates the secrets {names[0]} and {names[1]}")
