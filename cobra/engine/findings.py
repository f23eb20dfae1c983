"""Negative findings, worded once for every engine."""

from __future__ import annotations

from collections.abc import Sequence

from cobra.errors import IllFormedError, UnsolvableError
from cobra.model.evaluate import evaluate
from cobra.model.experiment import Experiment
from cobra.model.game import Game, Secret
from cobra.model.transitions import OVERLAP_HINT

NO_STRATEGY = "the game is unsolvable: under its rules, no strategy ends every play"


def ill_formed(game: Game, experiment: Experiment, secret: Secret) -> IllFormedError:
    outcomes = experiment.type.outcomes
    holds = evaluate([outcome.formula for outcome in outcomes], secret, experiment.params)
    names = [f"'{outcome.name}'" for outcome, true in zip(outcomes, holds, strict=True) if true]
    what = f"more than one outcome holds: {', '.join(names)}{OVERLAP_HINT}"
    what = what if names else "no outcome holds"
    return IllFormedError(
        f"the game is not well-formed: for the experiment [{experiment}] and the secret "
        f"[{game.describe(secret)}], {what}"
    )


def may_block(game: Game) -> bool:
    """Whether a poor move can leave a play stuck, so that one stuck play proves nothing."""
    return game.has_rules or bool(game.state)


def unsolvable(game: Game, secrets: Sequence[Secret], in_play: bool = True) -> UnsolvableError:
    """For secrets that nothing separates, or one on which a play cannot end.

    `in_play` says that they were found by following one strategy.
    """
    *names, last = [f"[{game.describe(secret)}]" for secret in secrets]
    lead = "the game is unsolvable: no experiment"
    if in_play and may_block(game):
        lead = "a play cannot end: no experiment that is still available"
    if not names:
        return UnsolvableError(f"{lead} gives the secret {last} a final outcome")
    finding = f"{lead} separates the secrets {', '.join(names)} and {last}"
    if game.goal is not None:
        place = game.goal.place
        where = "" if place is None else f" at {place.file}:{place.line}"
        finding += f", so the GOAL{where} cannot be reached"
    if in_play and not (may_block(game) or game.lies or game.contest):
        finding += "\n`cobra check` lists such groups, and `--until inseparable` ends a play on one"
    return UnsolvableError(finding)
