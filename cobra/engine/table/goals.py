"""A game's goal on its listed secrets, and the secrets that no experiment separates."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array, numbered
from cobra.engine.secrets import Secrets
from cobra.engine.tape import evaluate_columns
from cobra.errors import InputError
from cobra.kernels.position.goal import Goal
from cobra.kernels.tables.table import Table
from cobra.model import goal as model

BLOCK_CELLS = 2**24


def _refined(members: Array, table: Table) -> Array:
    """A number for each member: the same for those that all the table's experiments confuse."""
    classes = np.zeros(len(members), np.int32)
    start = 0
    while start < table.experiments:
        watch.step("inseparable secrets", start, table.experiments)
        shared = np.flatnonzero(np.bincount(classes)[classes] > 1)
        if not len(shared):
            break
        stop = min(table.experiments, start + max(64, min(4096, BLOCK_CELLS // len(shared))))
        rows = table.blank(len(shared), stop - start)
        table.write(members[shared], np.arange(start, stop, dtype=np.int32), rows)
        finer = np.zeros_like(classes)
        finer[shared] = numbered(rows[:, : stop - start])
        classes, start = numbered(np.stack([classes, finer], axis=1)), stop
    return classes


def twins(count: int, table: Table, table_for: Callable[[Array], Table] | None = None) -> Array:
    """A number for each secret: the same for those that no experiment separates.

    With classes, `table_for` gives the experiments that stand for all on some secrets.
    """
    classes = np.zeros(count, np.int32)
    pending = [np.arange(count, dtype=np.int32)]
    while pending:
        members = pending.pop()
        finer = _refined(members, table_for(members) if table_for else table)
        if table_for is None:
            return finer
        classes[members] = members[0]
        if finer.any():
            parts = np.split(members[np.argsort(finer, kind="stable")], np.bincount(finer).cumsum())
            classes[members] = members
            pending += [part for part in parts if len(part) > 1]
    return numbered(classes[:, None])


def _answers(goal: model.Goal, secrets: Secrets) -> Array:
    """A row for each secret, and a column for each answer."""
    terms, step = goal.terms, max(1, BLOCK_CELLS // len(secrets))
    met = np.zeros((len(secrets), len(terms)), bool)
    for start in range(0, len(terms), step):
        watch.step("goal", start, len(terms))
        met[:, start : start + step] = evaluate_columns(
            terms[start : start + step], secrets.columns
        ).T
    unmet = np.flatnonzero(~met.any(axis=1))
    if len(unmet):
        secret = secrets.game.describe(secrets[int(unmet[0])])
        raise InputError(f"nothing meets the GOAL when the secret is [{secret}]", goal.place)
    return met


def listed_goal(secrets: Secrets, inseparable: Array | None) -> Goal | None:
    """None if the goal comes to the whole secret. `inseparable` numbers twins that end a play."""
    goal, count = secrets.game.goal, len(secrets)
    if goal is None and inseparable is None:
        return None
    values, bits, widest = np.arange(count, dtype=np.int32), None, 1
    if goal is not None and goal.answers:
        met = _answers(goal, secrets)
        if met.sum() == count:
            values = numbered(met.argmax(axis=1)[:, None])
        else:
            padded = np.pad(met, ((0, 0), (0, -met.shape[1] % 64)))
            bits, widest = np.packbits(padded, axis=1).view(np.uint64), int(met.sum(axis=0).max())
    elif goal is not None:
        values = numbered(np.stack([np.zeros(count), *secrets.values(goal.terms)], axis=1))
    if inseparable is not None:
        # What remains always holds whole classes of twins, so a mixed class is a value of its own.
        mixed = np.zeros(count, bool)
        firsts = np.unique(inseparable, return_index=True)[1][inseparable]
        mixed[inseparable[values != values[firsts]]] = True
        values = numbered(np.where(mixed[inseparable], count + inseparable, values)[:, None])
    widest = max(widest, int(np.bincount(values).max()))
    return None if widest == 1 else Goal(values, bits, widest)
