"""Compiles what the state allows, and what an outcome costs and changes, for the referee."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.batch import Batch
from cobra.engine.secrets import Secrets
from cobra.engine.table.effects import SOURCES, Effects, Variants, operands
from cobra.errors import InputError
from cobra.kernels.position.goal import Goal
from cobra.kernels.position.referee import Referee
from cobra.kernels.position.script import BY_LABEL, BY_LANE, BY_SECRET, Script, Scripts
from cobra.kernels.tables.rules import Rules
from cobra.kernels.tables.table import Table
from cobra.model.experiment import State
from cobra.model.formula import Op, Term, walk
from cobra.model.game import Game
from cobra.tuning import TUNING


def has_effects(game: Game) -> bool:
    """Whether an outcome's cost or state must be worked out. Experiments must then be listed."""
    return bool(game.state) or any(kind.charge is not None for kind in game.types)


def _script(effects: Effects, roots: Sequence[Term], updated: Sequence[int] = ()) -> Script:
    known, computed = operands(roots)
    register: dict[Term, int] = {}
    instructions: list[list[int]] = []
    columns: list[Array] = []
    for reads, op in zip(SOURCES, (BY_LANE, BY_LABEL, BY_SECRET), strict=True):
        own = [term for term in known if term.reads == reads]
        for term, column in zip(own, effects.columns(own), strict=True):
            register[term] = len(instructions)
            instructions.append([op, len(columns), 0])
            columns.append(column)
    for term in computed:
        factors = term.data[1:] if term.op is Op.SUM else [1] * len(term.args)
        args = [n for a, f in zip(term.args, factors, strict=True) for n in (register[a], f)]
        register[term] = len(instructions)
        instructions.append([term.op, term.data[0] if term.data else 0, len(term.args), *args])
    return Script(instructions, columns, [register[root] for root in roots], updated)


def _variants(effects: Effects, roots: Sequence[Term]) -> Variants:
    """A shot at one square of a board reads and changes few of its cells."""
    is_long = len(walk(roots)) > TUNING.short_script
    return (effects.variants(roots) if is_long else None) or effects.whole(roots)


def _scripts(effects: Effects) -> tuple[Scripts, Scripts, bool, bool]:
    @cache
    def guard(term: Term) -> Script:
        return _script(effects, [term])

    @cache
    def outcome(final: Term, cost: Term, *updates: Term) -> Script:
        changes = effects.changes(updates)
        return _script(effects, [final, cost, *changes.values()], list(changes))

    kind = effects.kind
    guards, outcomes = _variants(effects, [kind.guard]), _variants(effects, effects.outcome)
    return (
        Scripts([guard(*own) for own in guards.terms], guards.by_lane, guards.by_label),
        Scripts([outcome(*own) for own in outcomes.terms], outcomes.by_lane, outcomes.by_label),
        kind.final_by_state,
        kind.final_by_state and kind.marks_final,
    )


def new_referee(
    secrets: Secrets,
    batch: Batch,
    table: Table,
    readings: Sequence[Array],
    rules: Rules | None,
    goal: Goal | None,
) -> Referee:
    """`readings` has, for each type, a row of observed values for each label of the table."""
    game = secrets.game
    if game.until_inseparable and any(t.final_by_state and t.marks_final for t in game.types):
        raise InputError(
            "--until inseparable is not supported with a FINAL that reads the state and the secret"
        )
    effects = [
        _scripts(Effects(kind, secrets, params, readings[place]))
        for place, (kind, params) in enumerate(zip(batch.types, batch.columns, strict=True))
        if params.shape[1] and has_effects(game)
    ]

    def blame(state: State, number: int, secret: int) -> None:
        experiment = batch[number]
        game.step(state, experiment, experiment.reading(secrets[secret], state))

    sizes = np.array(game.state_sizes if effects else (), np.int32)
    return Referee(table, rules, goal, game.must_finish, sizes, effects, blame)
