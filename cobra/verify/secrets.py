"""Lists secrets and experiments by backtracking, a block of partial ones at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, partial, reduce
from math import prod

import numpy as np

from cobra import watch
from cobra.model import build
from cobra.model.experiment import ExperimentType
from cobra.model.formula import Formula, Op, Term, conjuncts
from cobra.model.game import Game
from cobra.model.numbers import Number
from cobra.verify.columns import (
    Column,
    Program,
    add_up,
    apply,
    constant,
    multiply,
    number_type,
    select,
)

# How many partial secrets are extended and tested together.
BLOCK = 1 << 16

# The least and the greatest value that a term can still take; one object twice if it is known.
Bounds = tuple[Column, Column]


def list_secrets(game: Game, limit: int) -> Column | None:
    """A row for each secret, in order; None if there are more than `limit`."""
    return list_assignments(game.constraint, game.field_sizes, limit)


def list_assignments(formula: Formula, sizes: Sequence[int], limit: int) -> Column | None:
    """The values of the fields that satisfy a formula, in order; None if more than `limit`."""
    return _listed(_models(formula, sizes), len(sizes), limit)


def list_weights(game: Game, secrets: Column) -> list[Number]:
    terms = [build.TRUE, *(factor.choice for factor in game.factors)]
    columns = [c.tolist() for c in Program(terms).evaluate(len(secrets), {Op.FIELD: secrets})]
    for place, factor in enumerate(game.factors, 1):
        columns[place] = [factor.values[choice] for choice in columns[place]]
    # Fractions are slow, and most secrets share their factors with another.
    return list(map(cache(prod), zip(*columns, strict=True)))


def list_experiments(kind: ExperimentType, limit: int) -> Column | None:
    """A row of parameters for each experiment of the type; None if there are more than `limit`."""
    return _listed(parametrizations(kind), len(kind.slot_sizes), limit)


def parametrizations(kind: ExperimentType, condition: Formula = build.TRUE) -> Iterator[Column]:
    """Blocks of the rows of parameters that the type allows and that satisfy the condition."""
    slots = {build.param(s, n): build.field(s, n) for s, n in enumerate(kind.slot_sizes)}
    allowed = build.all_of(build.substitute([kind.requirement, condition], slots))
    return _models(allowed, kind.slot_sizes)


def _listed(blocks: Iterator[Column], width: int, limit: int) -> Column | None:
    found, count = [np.empty((0, width), np.int8)], 0
    for block in blocks:
        found.append(block)
        count += len(block)
        if count > limit:
            return None
    return np.concatenate(found)


def _models(formula: Formula, sizes: Sequence[int]) -> Iterator[Column]:
    kind = number_type(0, max(sizes, default=1))
    tests = _tests_by_length(formula)
    # Prefixes that may extend to a model, with the first value not yet tried in the next field.
    pending = [(_possible(tests.get(0), np.empty((1, 0), kind)), 0)]
    while pending:
        watch.step("verifying")
        prefixes, start = pending.pop()
        rows, length = prefixes.shape
        if not rows:
            continue
        if length == len(sizes):
            yield prefixes
        elif rows > 1 and rows * sizes[length] > BLOCK:
            pending += [(prefixes[rows // 2 :], 0), (prefixes[: rows // 2], 0)]
        else:
            stop = min(sizes[length], start + BLOCK)
            if stop < sizes[length]:
                pending.append((prefixes, stop))
            longer = np.empty((rows * (stop - start), length + 1), kind, order="F")
            longer[:, :length] = np.repeat(prefixes, stop - start, axis=0)
            longer[:, length] = np.tile(np.arange(start, stop), rows)
            pending.append((_possible(tests.get(length + 1), longer), 0))


def _tests_by_length(formula: Formula) -> dict[int, list[Program]]:
    """For each length of prefix, the conjuncts that read its last field."""
    tests: dict[int, list[Program]] = {}
    for conjunct in conjuncts(formula):
        program = Program([conjunct])
        for length in {t.data[0] + 1 for t in program.terms if t.op is Op.FIELD} or {0}:
            tests.setdefault(length, []).append(program)
    return tests


def _possible(tests: list[Program] | None, prefixes: Column) -> Column:
    for test in tests or ():
        if len(prefixes):
            ((_, may_hold),) = test.run(partial(_bounds, prefixes))
            if not may_hold.all():
                prefixes = prefixes[np.broadcast_to(may_hold != 0, len(prefixes))]
    return prefixes


def _bounds(prefixes: Column, term: Term, args: list[Bounds]) -> Bounds:
    if term.op is Op.FIELD:
        if term.data[0] >= prefixes.shape[1]:
            return constant(term.lo), constant(term.hi)
        value = prefixes[:, term.data[0]]
        return value, value
    lows, highs = [low for low, _ in args], [high for _, high in args]
    if all(low is high for low, high in args):
        value = apply(term, lows)
        return value, value
    match term.op:
        case Op.NOT:
            return apply(term, highs), apply(term, lows)
        case Op.AND | Op.OR | Op.MIN | Op.MAX:
            return apply(term, lows), apply(term, highs)
        case Op.SUM:
            ends = [arg if f > 0 else arg[::-1] for f, arg in zip(term.data[1:], args, strict=True)]
            return add_up(term, [low for low, _ in ends]), add_up(term, [high for _, high in ends])
        case Op.MUL:
            corners = [multiply(term, left, right) for left in args[0] for right in args[1]]
            return reduce(np.minimum, corners), reduce(np.maximum, corners)
        case Op.LE:
            return apply(term, [highs[0], lows[1]]), apply(term, [lows[0], highs[1]])
        case Op.EQ:
            must = (lows[0] == highs[1]) & (highs[0] == lows[1])
            may = (lows[0] <= highs[1]) & (lows[1] <= highs[0])
            return must.astype(np.int8), may.astype(np.int8)
    known = lows[0] == highs[0]
    low, high = select(term, lows[0], lows[1:]), select(term, lows[0], highs[1:])
    return np.where(known, low, constant(term.lo)), np.where(known, high, constant(term.hi))
