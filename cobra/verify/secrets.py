"""Lists the secrets of a game by backtracking, a block of partial secrets at a time."""

from __future__ import annotations

from functools import partial, reduce

import numpy as np

from cobra.model.formula import Op, Term, conjuncts
from cobra.model.game import Game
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
    sizes = game.field_sizes
    kind = number_type(0, max(sizes, default=1))
    tests = _tests_by_length(game)
    found, count = [np.empty((0, len(sizes)), kind)], 0
    # Prefixes that may extend to a secret, with the first value not yet tried in the next field.
    pending = [(_possible(tests.get(0), np.empty((1, 0), kind)), 0)]
    while pending:
        prefixes, start = pending.pop()
        rows, length = prefixes.shape
        if length == len(sizes) or not rows:
            found += [prefixes] if rows else []
            count += rows
            if count > limit:
                return None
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
    return np.concatenate(found)


def _tests_by_length(game: Game) -> dict[int, list[Program]]:
    """For each length of prefix, the conjuncts that read its last field."""
    tests: dict[int, list[Program]] = {}
    for conjunct in conjuncts(game.constraint):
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
