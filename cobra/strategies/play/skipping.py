"""What is left to ask once the outcome of an experiment cannot be had."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from cobra.model import build
from cobra.model.experiment import Experiment, ExperimentType
from cobra.model.formula import PARAMS, SECRET, Op
from cobra.model.game import Game


def is_one_test(game: Game, kind: ExperimentType) -> bool:
    """Whether the type is one of several tests, and only compares its result with a parameter.

    Who cannot say whether a length is at most 3 cannot say whether it is at most 4 either.
    """
    if len(game.types) == 1 or game.has_finals or len(kind.observed) != 1:
        return False
    if game.columns:
        return bool(kind.parameters)
    (term,) = kind.observed
    term = term.args[0] if term.op is Op.NOT else term
    compares = term.op in (Op.EQ, Op.LE) and {side.reads for side in term.args} == {SECRET, PARAMS}
    return compares and len(kind.slot_sizes) == 1


def without(game: Game, skipped: Iterable[Experiment]) -> Game:
    """The game in which these experiments, and the others of their tests, are not allowed."""
    types = {kind.name: kind for kind in game.types}
    for experiment in skipped:
        kind = types[experiment.type.name]
        slots = enumerate(zip(kind.slot_sizes, experiment.params, strict=True))
        same = [build.equal(build.param(slot, size), build.const(v)) for slot, (size, v) in slots]
        other = build.FALSE if is_one_test(game, kind) else build.negate(build.all_of(same))
        types[kind.name] = replace(kind, requirement=build.all_of((kind.requirement, other)))
    return replace(game, types=tuple(types.values()))
