"""A term that reads both the secret and the experiment, compiled for listed secrets.

What depends on the secret alone is computed once for each secret, and likewise for experiments,
so that the tape holds only what mixes the two.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.secrets import Secrets
from cobra.engine.tape import ColumnTape, Tape, evaluate_columns
from cobra.kernels.tables.codebook import Codebook
from cobra.kernels.tables.program import Program
from cobra.model import build
from cobra.model.formula import LATER_PARAMS, PARAMS, SECRET, Formula, Op, Term, walk

# With fewer mixed terms for each match of words, splitting those into bytes does not pay.
LONG_FORMULA = 16


def _on_secret(term: Term) -> bool:
    return term.reads in (0, SECRET)


def _mixed(roots: Sequence[Term]) -> list[Term]:
    """The subterms that read both sides, arguments first. A table's cells are not visited."""
    one_sided: set[Term] = set()
    pending, seen = list(roots), set(roots)
    while pending:
        term = pending.pop()
        if _on_secret(term) or term.reads == PARAMS:
            one_sided.add(term)
        else:
            pending += set(term.args) - seen
            seen.update(term.args)
    return walk(roots, stop=one_sided)


def operands(roots: Sequence[Term], side: int) -> list[Term]:
    """The largest subterms that read only the secret, or only the experiment."""
    below = (arg for term in _mixed(roots) for arg in term.args)
    return [term for term in dict.fromkeys([*roots, *below]) if term.reads == side]


@lru_cache(maxsize=64)
def _count_and_position(options: tuple[Formula, ...]) -> tuple[Term, Term]:
    """How many are true, and which, from 1. A mapping is applied to many slots."""
    numbered = (build.linear([(i, option)]) for i, option in enumerate(options, 1))
    return build.total(options), build.maximum(numbered)


def _compared_mapping(term: Term, secrets: Secrets) -> Term:
    """Where at most one variable of a mapping is ever true, `X$1` is one comparison of numbers."""
    index, options = term.args[0], term.args[1:]
    if index.reads != PARAMS or not all(o.is_formula and _on_secret(o) for o in options):
        return term
    if any(option.op is Op.SELECT for option in options):
        return term  # Columns of a table: counting them would cost as much as looking them up.
    count, position = _count_and_position(options)
    if secrets.values([count])[0].max() > 1:
        return term
    return build.equal(build.total([index], 1), position)


def _compared_choice(term: Term, value: Term) -> Formula:
    """`term == value`, taken into an if-then-else, whose branches then often drop out."""
    if term.op is Op.SELECT and len(term.args) == 3:
        condition, *branches = term.args
    elif term.op is Op.SUM and len(term.args) == 1 and term.args[0].is_formula:
        condition, branches = term.args[0], [build.const(sum(term.data[:n])) for n in (1, 2)]
    else:
        return build.equal(term, value)
    if all(branch.op is not Op.CONST for branch in branches):
        return build.equal(term, value)
    return build.select(condition, [_compared_choice(branch, value) for branch in branches])


def _simplified(roots: Sequence[Term], secrets: Secrets) -> list[Term]:
    """The same values on these secrets, in fewer instructions."""
    changed: dict[Term, Term] = {}
    for old in _mixed(roots):
        term = old
        if not changed.keys().isdisjoint(old.args):
            term = build.rebuild(old, [changed.get(arg, arg) for arg in old.args])
        if term.op is Op.SELECT:
            term = _compared_mapping(term, secrets)
        elif term.op is Op.EQ and term.args[1].op is Op.CONST:
            term = _compared_choice(*term.args)
        if term is not old:
            changed[old] = term
    return [changed.get(root, root) for root in roots]


def _is_byte(term: Term) -> bool:
    return term.lo >= 0 and term.hi < 256


def _is_match_of_words(term: Term) -> bool:
    """Whether it compares a number of the secret with one of the experiment, each of two bytes."""
    if term.op is not Op.EQ or {arg.reads for arg in term.args} != {SECRET, PARAMS}:
        return False
    left, right = term.args
    span = max(left.hi, right.hi) - min(left.lo, right.lo)
    return span < 2**16 and not (_is_byte(left) and _is_byte(right))


def _matched_by_bytes(match: Term) -> Formula:
    least, constants = min(arg.lo for arg in match.args), list(map(build.const, range(256)))
    return build.all_of(
        build.equal(
            *(
                build.select(build.total([arg], -least), digits[: arg.hi - least + 1])
                for arg in match.args
            )
        )
        for digits in (constants * 256, [each for each in constants for _ in range(256)])
    )


def _in_bytes(roots: Sequence[Term]) -> Sequence[Term]:
    """A tape of bytes is four times as fast, so `answer == guess` alone must not prevent one."""
    mixed = _mixed(roots)
    matches = set(filter(_is_match_of_words, mixed))
    compared = (arg for t in mixed if t not in matches and t.op is not Op.SUM for arg in t.distinct)
    if not matches or len(mixed) < LONG_FORMULA * len(matches) or not all(map(_is_byte, compared)):
        return roots
    return build.substitute(roots, {match: _matched_by_bytes(match) for match in matches})


def value_range(term: Term, secrets: Secrets) -> tuple[int, int]:
    """Bounds taken secret by secret: a sum of `min(a, b)` never passes the sum of the `a`."""

    def bounds(term: Term, depth: int) -> tuple[Array, Array]:
        if _on_secret(term):
            values = secrets.values([term])[0].astype(np.int32)
            return values, values
        if term.op is Op.MIN and depth:
            los, his = zip(*(bounds(arg, depth - 1) for arg in term.args), strict=True)
            return reduce(np.minimum, los), reduce(np.minimum, his)
        if term.op is not Op.SUM or not depth:
            return np.array(term.lo), np.array(term.hi)
        lo: Array = np.array(term.data[0], np.int64)
        hi = lo
        for factor, arg in zip(term.data[1:], term.args, strict=True):
            least, most = bounds(arg, depth - 1)[:: 1 if factor > 0 else -1]
            lo, hi = lo + np.int64(factor) * least, hi + np.int64(factor) * most
        return lo, hi

    lo, hi = bounds(term, 2)
    return int(lo.min()), int(hi.max())


class PairTape(Tape):
    """Lanes are experiments; a secret's values are shared."""

    def __init__(self, root: Term | Sequence[Term], secrets: Secrets, fits: bool = False) -> None:
        roots = _in_bytes(_simplified([root] if isinstance(root, Term) else root, secrets))
        super().__init__(roots, lambda term: term.reads == PARAMS, _on_secret, fits)
        self._inputs = ColumnTape(self.loaded)
        self._shared_rows = self.rows(secrets.values(self.shared), len(secrets))

    def over(self, params: Array, book: Codebook | None = None) -> Program:
        return self.program(self._inputs(params), self._shared_rows, book)


class RuleProgram(NamedTuple):
    # Works out, once for a play, the values that all lanes of `program` share.
    prelude: Program
    outputs: int
    # Its lanes are the later experiments.
    program: Program
    # What the prelude reads of each experiment that is played, after what it reads of the secret.
    played: Array


def rule_program(rule: Formula, secrets: Secrets, played: Array, later: Array) -> RuleProgram:
    tape = Tape([rule], lambda t: t.reads == LATER_PARAMS, lambda t: not t.reads & LATER_PARAMS)
    shared = _simplified(tape.shared, secrets)
    prelude = Tape(shared, lambda _: False, lambda t: t.reads in (0, SECRET, PARAMS))
    of_secret = secrets.values([term for term in prelude.shared if _on_secret(term)])
    of_played = evaluate_columns([term for term in prelude.shared if not _on_secret(term)], played)
    return RuleProgram(
        prelude.program(np.zeros((0, 1)), prelude.rows(of_secret, len(secrets))),
        len(shared),
        tape.program(evaluate_columns(tape.loaded, later), tape.rows([], 1)),
        prelude.rows(list(of_played), played.shape[1]),
    )
