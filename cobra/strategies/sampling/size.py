"""Whether a game's table is small enough to work from."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod

import numpy as np

from cobra.engine.arrays import count_assignments
from cobra.engine.interface import Knowledge, Options
from cobra.engine.start import start
from cobra.engine.tape import evaluate_columns
from cobra.errors import LimitError
from cobra.model import build
from cobra.model.formula import Formula
from cobra.model.game import Game
from cobra.strategies.sampling.rules import bars_only_repeats

# Up to these sizes, exact advice from a table takes a fraction of a second.
INSTANT_CELLS = 2**28
INSTANT_ROWS = 2**20
# Backtracking that has not finished with this many may be lost, where a diagram is quick.
FEW = 2**12
SIFTING = 2**25
# The features of a game that play by samples knows.
SAMPLED = (
    "GOAL",
    "STATE",
    "a COST that varies",
    "a COST of 0",
    "a decimal WEIGHT",
    "a decimal COST",
)
# Only a plan is sure not to use up what a state allows, so such a game is listed up to here.
PLANNED_CELLS = 2**38
PLANNED_ROWS = 2**20
# With more secrets, planning every play takes seconds.
PLANNED_AT_ONCE = 2**13


def _at_least(formula: Formula, sizes: Sequence[int]) -> int:
    """Half of what random assignments suggest. It only spares a count that would be given up."""
    if prod(sizes) <= 16 * FEW or len(sizes) > 256 or max(sizes) >= 2**31:
        return 0
    columns = np.random.default_rng(0).integers(sizes, size=(FEW, len(sizes))).T
    hits = int(evaluate_columns([formula], columns).sum())
    return prod(sizes) * hits // (2 * FEW) if hits >= 64 else 0


def count_up_to(formula: Formula, sizes: Sequence[int], most: int) -> int | None:
    """How many assignments satisfy the formula; None past `most`, or if that is slow to tell."""
    if formula is build.TRUE:
        return prod(sizes) if prod(sizes) <= most else None
    least = _at_least(formula, sizes)
    if least > most:
        return None
    count = count_assignments(formula, sizes, min(most, FEW)) if least <= FEW else None
    if count is not None or most <= FEW:
        return count
    from cobra.engine.sat.envelope import Envelope

    envelope = Envelope(formula, sizes, 2**21)
    if not envelope.rest:
        return envelope.bound if envelope.bound <= most else None
    most = min(most, 16 * FEW)
    if least > most:
        return None
    if not envelope.can_sift(SIFTING):
        return count_assignments(formula, sizes, most)
    listing = envelope.listing(most, SIFTING)
    return None if listing is None else listing.shape[1]


def table_fits(game: Game, cells: int, rows: int) -> bool:
    """Whether there are at most `rows` secrets, as many experiments, and `cells` pairs of them."""
    secrets = count_up_to(game.constraint, game.field_sizes, rows)
    if secrets is None:
        return False
    room = min(rows, cells // max(secrets, 1))
    for kind in game.types:
        count = count_up_to(kind.requirement, kind.slot_sizes, room)
        if count is None:
            return False
        room -= count
    return True


def is_guarded(game: Game) -> bool:
    return any(kind.guard is not build.TRUE for kind in game.types)


def can_sample(game: Game) -> bool:
    if not set(game.features) <= set(SAMPLED):
        return False
    can_plan = is_guarded(game) and table_fits(game, PLANNED_CELLS, PLANNED_ROWS)
    return not can_plan or bars_only_repeats(game)


def listed_start(game: Game, options: Options) -> Knowledge:
    """For a large game that cannot be sampled: if it cannot be listed either, says why not."""
    try:
        return start(game, options)
    except LimitError as error:
        feature = next((name for name in game.features if name not in SAMPLED), None)
        if feature is None:
            raise
        size = error.cause.partition("\n")[0]
        raise LimitError(f"{size}; and {feature} is not supported in play by samples") from None


def is_large(game: Game) -> bool:
    """Whether advice should come from samples. Games with lies or two players have their own."""
    if game.lies or game.contest is not None or any(kind.is_wide for kind in game.types):
        return False
    if is_guarded(game) and count_up_to(game.constraint, game.field_sizes, PLANNED_AT_ONCE) is None:
        return True
    return not table_fits(game, INSTANT_CELLS, INSTANT_ROWS)
