"""What an experiment of a design costs, in units of 1 / `Game.cost_scale`."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.batch import Batch
from cobra.engine.tape import evaluate_columns
from cobra.errors import InputError
from cobra.model.evaluate import evaluate
from cobra.model.experiment import Experiment
from cobra.model.formula import SECRET
from cobra.model.game import Game


def check_fixed_costs(game: Game) -> None:
    """Raise InputError unless what a list allows and costs is settled before any outcome."""
    if game.state:
        raise InputError("STATE is not supported in a design, which cannot look at the outcomes")
    for kind in game.types:
        # In an effect, the fields stand for the outcome.
        if kind.charge is not None and kind.charge.term.reads & SECRET:
            cause = "a COST that reads the outcome is not supported in a design"
            raise InputError(cause, kind.charge.place)


def cost_of(design: Sequence[Experiment]) -> int:
    return sum(
        e.type.cost if e.type.charge is None else evaluate([e.type.charge.term], (), e.params)[0]
        for e in design
    )


def costs_of(batch: Batch) -> Array:
    """The cost of each experiment. The search measures a design by them, so all are positive."""
    costs = batch.costs
    for kind, columns, start in zip(batch.types, batch.columns, batch.starts, strict=False):
        if kind.charge is not None:
            (own,) = evaluate_columns([kind.charge.term], columns)
            costs[start : start + len(own)] = own
    for number in np.flatnonzero(costs <= 0)[:1].tolist():
        experiment = batch[number]
        charge = experiment.type.charge
        raise InputError(
            f"a COST of 0 or less, as [{experiment}] has, is not supported in a design search",
            None if charge is None else charge.place,
        )
    return costs
