"""Formulas (thesis, definition 5), and the bounded integer terms that counting needs.

A secret is a tuple of *fields* and a parametrization a tuple of *slots*; each holds an index into
a finite domain. The thesis's propositional variable is a Boolean field, or the statement that a
field has one value. A formula is a term whose value is 0 or 1.

Terms are interned, so equal terms are one object. Make them with `cobra.model.build`.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from enum import IntEnum
from math import gcd
from threading import Lock
from typing import Any, NoReturn
from weakref import WeakValueDictionary


class Op(IntEnum):
    """What a term computes from its `args`, and what it keeps in `data`."""

    CONST = 0  # data: (value,)
    FIELD = 1  # data: (field,)
    PARAM = 2  # data: (slot,)
    LATER = 3  # data: (slot,) of a later experiment; only in a `Rule`
    NOT = 4
    AND = 5
    OR = 6
    SUM = 7  # data: (constant, coefficient of each argument...)
    MUL = 8
    MIN = 9
    MAX = 10
    EQ = 11
    LE = 12
    SELECT = 13  # args[1 + args[0]]: a mapping, a table, or if-then-else
    ITEM = 14  # data: (slot,) of a wide parameter, whose item number args[0] this is
    STATE = 15  # data: (cell,) of the public state, as it was before the experiment


# Bits of `Term.reads`.
SECRET, PARAMS, LATER_PARAMS, STATE = 1, 2, 4, 8
_READS = {Op.FIELD: SECRET, Op.PARAM: PARAMS, Op.LATER: LATER_PARAMS, Op.STATE: STATE}
LEAVES = frozenset(_READS)
_FEW = 100_000  # values of a range, to list them


class Term:
    """An integer between `lo` and `hi` that depends on the secret and the parameters."""

    __slots__ = ("__weakref__", "args", "data", "distinct", "hi", "lo", "op", "order", "reads")

    op: Op
    args: tuple[Term, ...]
    # The arguments, without repeats after the first if they are many, as those of a table are.
    distinct: tuple[Term, ...]
    data: tuple[int, ...]
    lo: int
    hi: int
    reads: int
    # Sorts the arguments of commutative terms, the same way in every process.
    order: tuple[int, int, int]

    @property
    def is_formula(self) -> bool:
        return self.lo >= 0 and self.hi <= 1

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("terms are immutable")

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_rows, (rows_of([self]),)

    def __repr__(self) -> str:
        return f"<{self.op.name} {self.data} of {len(self.args)} in {self.lo}..{self.hi}>"


Formula = Term
TermRow = tuple[int, tuple[int, ...], tuple[int, ...], int, int]

_interned: WeakValueDictionary[tuple[Any, ...], Term] = WeakValueDictionary()
# Its `setdefault` is not atomic, and two threads must not each get a term of their own.
_interning = Lock()


def intern(op: Op, args: tuple[Term, ...], data: tuple[int, ...], lo: int, hi: int) -> Term:
    """The one term with exactly these parts; nothing is simplified."""
    key = (op, args, data, hi)
    term = _interned.get(key)
    if term is not None:
        return term
    term = object.__new__(Term)
    reads = PARAMS if op is Op.ITEM else _READS.get(op, 0)
    distinct = args if len(args) < 64 else (args[0], *dict.fromkeys(args[1:]))
    for arg in distinct:
        reads |= arg.reads
    # Sorting by the first leaf keeps x1, x2, x3 in that order when a formula is printed.
    lead = args[0].order[:2] if args else (int(op), data[0])
    # Python hashes -1 and -2 alike, so the data are doubled.
    digest = hash((int(op), hi, *[2 * item for item in data], *[arg.order[2] for arg in args]))
    put = object.__setattr__
    put(term, "op", op)
    put(term, "args", args)
    put(term, "distinct", distinct)
    put(term, "data", data)
    put(term, "lo", lo)
    put(term, "hi", hi)
    put(term, "reads", reads)
    put(term, "order", (*lead, digest))
    with _interning:
        return _interned.setdefault(key, term)


def walk(roots: Iterable[Term], stop: Iterable[Term] = ()) -> list[Term]:
    """Every subterm once, arguments first. Terms in `stop` are neither listed nor entered."""
    seen = set(stop)
    ordered: list[Term] = []
    owners: list[Term] = []
    pending = [iter(roots)]
    while pending:
        for term in pending[-1]:
            if term not in seen:
                seen.add(term)
                if term.args:
                    owners.append(term)
                    pending.append(iter(term.distinct))
                    break
                ordered.append(term)
        else:
            pending.pop()
            if owners:
                ordered.append(owners.pop())
    return ordered


def possible_values(root: Term) -> Collection[int]:
    """Holds every value of a term. Unlike its range, it leaves out the gaps in its tables."""
    found: dict[Term, Collection[int]] = {}
    for term in walk([root]):
        found[term] = range(term.lo, term.hi + 1)
        if term.op is Op.SELECT:
            options = [found[term.args[1 + index]] for index in found[term.args[0]]]
            if all(isinstance(own, set) or len(own) < _FEW for own in options):
                found[term] = set().union(*options)
        elif term.op is Op.SUM and len(term.args) == 1 and isinstance(found[term.args[0]], set):
            found[term] = {term.data[0] + term.data[1] * value for value in found[term.args[0]]}
        elif term.op is Op.SUM:
            found[term] = range(term.lo, term.hi + 1, gcd(*term.data[1:]))
    return found[root]


def is_table(term: Term) -> bool:
    """Whether the term selects among constants."""
    return term.op is Op.SELECT and all(option.op is Op.CONST for option in term.distinct[1:])


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    if formula.op is Op.CONST and formula.lo:
        return ()
    return formula.args if formula.op is Op.AND else (formula,)


def rows_of(roots: Sequence[Term]) -> list[TermRow]:
    """The terms of `walk(roots)` as plain tuples, with row numbers for arguments."""
    number = {term: row for row, term in enumerate(walk(roots))}
    return [(int(t.op), tuple(number[a] for a in t.args), t.data, t.lo, t.hi) for t in number]


def _from_rows(rows: list[TermRow]) -> Term:
    terms: list[Term] = []
    for op, args, data, lo, hi in rows:
        terms.append(intern(Op(op), tuple(terms[row] for row in args), data, lo, hi))
    return terms[-1]
