"""A game's weights as sums of logarithms, which neither overflow nor round to 0."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import gcd, inf, log
from typing import NamedTuple

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.tape import evaluate_columns
from cobra.model import build
from cobra.model.formula import LEAVES, Formula, Op, Term, is_table, walk
from cobra.model.game import Game
from cobra.model.numbers import Number

# A term with more values than this is not tabulated.
MOST_VALUES = 2**20
# Logarithms this close to a line are on it, but for rounding.
TOLERANCE = 1e-9


class LogFactor(NamedTuple):
    """The logarithm of a weight: `logs[term - term.lo]`, or without them that of the term."""

    term: Term
    logs: Array | None = None

    def at(self, values: Array) -> Array:
        if self.logs is None:
            return np.log(values.astype(float))
        return np.asarray(self.logs[values.astype(np.int64) - self.term.lo])

    @property
    def greatest(self) -> float:
        return log(self.term.hi) if self.logs is None else float(self.logs.max())

    @property
    def positive(self) -> Formula:
        if self.logs is None:
            return build.TRUE
        return lookup(self.term, self.logs > -inf)


def lookup(term: Term, table: Array) -> Term:
    """`table[term - term.lo]`."""
    entries = [build.const(int(entry)) for entry in table.tolist()]
    return build.select(build.total([term], -term.lo), entries)


def log_factors(game: Game) -> list[LogFactor]:
    factors = [part for f in game.factors if f.is_whole for part in _whole(f.choice)]
    factors += [_tabulated(*factor) for factor in game.factors if not factor.is_whole]
    return [factor for factor in factors if factor.term.reads]


def log_weights(factors: Sequence[LogFactor], columns: Array) -> Array:
    logs = np.zeros(columns.shape[1])
    if factors and len(logs):
        rows = evaluate_columns([factor.term for factor in factors], columns)
        for factor, row in zip(factors, rows, strict=True):
            logs += factor.at(row)
    return logs


def relative_weights(game: Game, columns: Array) -> Array | None:
    """Each secret's weight over the greatest. None if they count alike, as when all weigh 0."""
    logs = log_weights(log_factors(game), columns)
    return None if (logs == logs[:1]).all() else np.exp(logs - logs.max())


def _whole(term: Term) -> list[LogFactor]:
    if term.op is Op.MUL and all(arg.lo > 0 for arg in term.args):
        return [factor for arg in term.args for factor in _whole(arg)]
    cases = _cases(term)
    return [LogFactor(term) if cases is None else LogFactor(cases[0], np.log(cases[1]))]


def _cases(term: Term) -> tuple[Term, Array] | None:
    """An index from 0, and the term's value at each; None if there are too many."""
    if term.op is Op.SUM and len(term.args) == 1 and (inner := _cases(term.args[0])):
        return inner[0], term.data[0] + term.data[1] * inner[1]
    if is_table(term):
        return term.args[0], np.array([option.lo for option in term.args[1:]], float)
    if term.op is Op.SELECT and term.hi - term.lo >= MOST_VALUES:
        indexes, values = [], np.zeros(0)
        for option in term.args[1:]:
            if (own := _cases(option)) is None or len(values) > MOST_VALUES:
                return None
            indexes.append(build.total([own[0]], len(values)))
            values = np.concatenate([values, own[1]])
        return build.select(term.args[0], indexes), values
    if term.hi - term.lo >= MOST_VALUES:
        return None
    return build.total([term], -term.lo), np.arange(term.lo, term.hi + 1, dtype=float)


def _tabulated(index: Term, values: Sequence[Number]) -> LogFactor:
    own = values[index.lo : index.hi + 1]
    logs = [log(v.numerator) - log(v.denominator) if v else -inf for v in own]
    return LogFactor(index, np.array(logs))


def split(factor: LogFactor) -> Iterator[LogFactor]:
    """Factors with the same product, but for a constant, that read as few cells as can be.

    `p ^ size(set)` becomes a factor for each possible member.
    """
    term, logs = factor = _of_one_sum(factor)
    if term.op is Op.SUM and logs is not None and np.isfinite(logs).all():
        slope = (logs[-1] - logs[0]) / (len(logs) - 1)
        if np.abs(logs - logs[0] - slope * np.arange(len(logs))).max() < TOLERANCE:
            for times, summand in zip(term.data[1:], term.args, strict=True):
                yield LogFactor(summand, slope * times * np.arange(summand.hi - summand.lo + 1))
            return
    yield factor


def _of_one_sum(factor: LogFactor) -> LogFactor:
    """A term that reads the secret only through multiples of one sum, as a table over that sum."""
    if factor.term.is_formula:
        return factor
    sums = [term for term in walk([factor.term]) if term.op is Op.SUM and len(term.args) > 1]
    for widest in sorted(sums, key=lambda term: -len(term.args))[:1]:
        core = _primitive(widest)
        if core.hi - core.lo >= MOST_VALUES:
            break
        multiples = [term for term in sums if _primitive(term) is core]
        if any(term.op in LEAVES for term in walk([factor.term], stop=multiples)):
            break
        size = core.hi - core.lo + 1
        value = build.total([build.field(0, size)], core.lo)
        by_value = {
            term: build.linear([(term.data[1] // core.data[1], value)], term.data[0])
            for term in multiples
        }
        terms = build.substitute([factor.term], by_value)
        (values,) = evaluate_columns(terms, np.arange(size, dtype=np.int32)[None])
        return LogFactor(core, factor.at(values))
    return factor


def _primitive(total: Term) -> Term:
    """The sum without its constant and its common divisor, with the first coefficient positive."""
    divisor = gcd(*total.data[1:]) * (1 if total.data[1] > 0 else -1)
    return build.linear(zip((c // divisor for c in total.data[1:]), total.args, strict=True))
