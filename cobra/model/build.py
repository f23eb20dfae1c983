"""Constructors of terms. They fold constants and put terms in a normal form.

Symmetry is read off the shape of formulas, so two ways of writing one thing should meet here.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from operator import attrgetter

from cobra.model.formula import Formula, Op, Term, intern, walk
from cobra.model.runs import Run

_order = attrgetter("order")


def const(value: int) -> Term:
    value = int(value)
    return intern(Op.CONST, (), (value,), value, value)


FALSE, TRUE = const(0), const(1)


def _node(op: Op, args: Iterable[Term], lo: int, hi: int, data: tuple[int, ...] = ()) -> Term:
    return const(lo) if lo == hi else intern(op, tuple(args), data, lo, hi)


def field(number: int, size: int = 2) -> Term:
    """The index, below `size`, held by a field of the secret."""
    return _node(Op.FIELD, (), 0, size - 1, (number,))


def param(slot: int, size: int) -> Term:
    """The index, below `size`, held by a slot of the experiment."""
    return _node(Op.PARAM, (), 0, size - 1, (slot,))


def later(slot: int, size: int) -> Term:
    """The index held by a slot of the later experiment that a rule restricts."""
    return _node(Op.LATER, (), 0, size - 1, (slot,))


def state(cell: int, size: int) -> Term:
    """The index held by a cell of the public state."""
    return _node(Op.STATE, (), 0, size - 1, (cell,))


def item(slot: int, size: int, index: Term) -> Term:
    """The value, below `size`, that a wide slot holds at a position."""
    return _node(Op.ITEM, (index,), 0, size - 1, (slot,))


def negate(formula: Formula) -> Formula:
    if formula.op is Op.NOT:
        return formula.args[0]
    return _node(Op.NOT, (formula,), 1 - formula.hi, 1 - formula.lo)


def _connect(op: Op, formulas: Iterable[Formula], neutral: Term, absorbing: Term) -> Formula:
    members: set[Term] = set()
    for formula in formulas:
        if formula.op is op:
            members.update(formula.args)
        else:
            members.add(formula)
    members.discard(neutral)
    if absorbing in members or any(m.op is Op.NOT and m.args[0] in members for m in members):
        return absorbing
    if len(members) < 2:
        return members.pop() if members else neutral
    return _node(op, sorted(members, key=_order), 0, 1)


def all_of(formulas: Iterable[Formula]) -> Formula:
    return _connect(Op.AND, formulas, TRUE, FALSE)


def any_of(formulas: Iterable[Formula]) -> Formula:
    return _connect(Op.OR, formulas, FALSE, TRUE)


def implies(premise: Formula, conclusion: Formula) -> Formula:
    return any_of((negate(premise), conclusion))


def _collect(pairs: Iterable[tuple[int, Term]], constant: int) -> tuple[dict[Term, int], int]:
    factors: dict[Term, int] = {}
    for factor, term in pairs:
        if term.op is Op.CONST:
            constant += factor * term.lo
        elif term.op is Op.SUM:
            constant += factor * term.data[0]
            for inner, arg in zip(term.data[1:], term.args, strict=True):
                factors[arg] = factors.get(arg, 0) + factor * inner
        else:
            factors[term] = factors.get(term, 0) + factor
    return {term: factor for term, factor in factors.items() if factor}, constant


def linear(pairs: Iterable[tuple[int, Term]], constant: int = 0) -> Term:
    """`constant` plus the sum of each factor times its term."""
    factors, constant = _collect(pairs, constant)
    args = sorted(factors, key=_order)
    if len(args) == 1 and constant == 0 and factors[args[0]] == 1:
        return args[0]
    lo = constant + sum(f * (t.lo if f > 0 else t.hi) for t, f in factors.items())
    hi = constant + sum(f * (t.hi if f > 0 else t.lo) for t, f in factors.items())
    return _node(Op.SUM, args, lo, hi, (constant, *[factors[arg] for arg in args]))


def total(terms: Iterable[Term], constant: int = 0) -> Term:
    """The sum of terms; for formulas, how many are true."""
    return linear(((1, term) for term in terms), constant)


def times(left: Term, right: Term) -> Term:
    for one, other in ((left, right), (right, left)):
        if one.op is Op.CONST:
            return linear([(one.lo, other)])
    for one, other in ((left, right), (right, left)):
        if one.is_formula:
            return select(one, (FALSE, other))
    corners = [a * b for a in (left.lo, left.hi) for b in (right.lo, right.hi)]
    return _node(Op.MUL, sorted((left, right), key=_order), min(corners), max(corners))


def minimum(terms: Iterable[Term]) -> Term:
    members = sorted(set(terms), key=_order)
    if all(term.is_formula for term in members):
        return all_of(members)
    cap = min(members, key=attrgetter("hi"))
    members = [term for term in members if term is cap or term.lo < cap.hi]
    if len(members) == 1:
        return cap
    return _node(Op.MIN, members, min(term.lo for term in members), cap.hi)


def maximum(terms: Iterable[Term]) -> Term:
    members = sorted(set(terms), key=_order)
    if all(term.is_formula for term in members):
        return any_of(members)
    floor = max(members, key=attrgetter("lo"))
    members = [term for term in members if term is floor or term.hi > floor.lo]
    if len(members) == 1:
        return floor
    return _node(Op.MAX, members, floor.lo, max(term.hi for term in members))


def _sides(left: Term, right: Term) -> tuple[Term, Term]:
    """Move summands across a comparison until no factor or constant is negative."""
    if left.op is not Op.SUM and right.op is not Op.SUM:
        return left, right
    factors, constant = _collect(((1, left), (-1, right)), 0)
    return (
        linear(((f, t) for t, f in factors.items() if f > 0), max(constant, 0)),
        linear(((-f, t) for t, f in factors.items() if f < 0), max(-constant, 0)),
    )


def equal(left: Term, right: Term) -> Formula:
    left, right = _sides(left, right)
    if left is right:
        return TRUE
    if left.hi < right.lo or right.hi < left.lo:
        return FALSE
    left, right = sorted((left, right), key=lambda term: (term.op is Op.CONST, term.order))
    if right.op is Op.CONST and left.is_formula:
        return left if right.lo else negate(left)
    return _node(Op.EQ, (left, right), 0, 1)


def at_most(left: Term, right: Term) -> Formula:
    """`left <= right`."""
    left, right = _sides(left, right)
    if left is right or left.hi <= right.lo:
        return TRUE
    if left.lo > right.hi:
        return FALSE
    if right.op is Op.CONST and left.is_formula:
        return negate(left)
    if left.op is Op.CONST and right.is_formula:
        return right
    return _node(Op.LE, (left, right), 0, 1)


def select(index: Term, options: Sequence[Term]) -> Term:
    """`options[index]`. Every value from `index.lo` to `index.hi` must be a position."""
    if index.lo < 0 or index.hi >= len(options):
        raise ValueError(f"an index in {index.lo}..{index.hi} selects among {len(options)} options")
    options = options[index.lo : index.hi + 1]
    if index.lo:
        index = total([index], -index.lo)
    if index.op is Op.NOT:
        index, options = index.args[0], options[::-1]
    first = options[0]
    distinct = set(options)
    if len(distinct) == 1:
        return first
    if len(options) == 2 and first.is_formula and options[1].is_formula:
        return _choose_formula(index, first, options[1])
    if len(distinct) == len(options) and all(option.op is Op.CONST for option in options):
        step = options[1].lo - first.lo
        if all(option.lo == first.lo + step * place for place, option in enumerate(options)):
            return linear([(step, index)], first.lo)
    lo, hi = min(option.lo for option in distinct), max(option.hi for option in distinct)
    return _node(Op.SELECT, (index, *options), lo, hi)


def _choose_formula(condition: Formula, otherwise: Formula, then: Formula) -> Formula:
    if then is TRUE:
        return any_of((condition, otherwise))
    if otherwise is TRUE:
        return implies(condition, then)
    if then is FALSE:
        return all_of((negate(condition), otherwise))
    if otherwise is FALSE:
        return all_of((condition, then))
    return _node(Op.SELECT, (condition, otherwise, then), 0, 1)


def stepwise(index: Term, runs: Sequence[Run]) -> Term:
    """The value of the run in which the index lies."""
    if len(runs) == 1:
        return const(runs[0].value)
    half = len(runs) // 2
    halves = stepwise(index, runs[:half]), stepwise(index, runs[half:])
    return select(at_most(const(runs[half].start), index), halves)


def rebuild(term: Term, args: Sequence[Term]) -> Term:
    """The operation of `term` on other arguments."""
    match term.op:
        case Op.NOT:
            return negate(args[0])
        case Op.AND:
            return all_of(args)
        case Op.OR:
            return any_of(args)
        case Op.SUM:
            return linear(zip(term.data[1:], args, strict=True), term.data[0])
        case Op.MUL:
            return times(args[0], args[1])
        case Op.MIN:
            return minimum(args)
        case Op.MAX:
            return maximum(args)
        case Op.EQ:
            return equal(args[0], args[1])
        case Op.LE:
            return at_most(args[0], args[1])
        case Op.SELECT:
            return select(args[0], args[1:])
        case Op.ITEM:
            return item(term.data[0], term.hi + 1, args[0])
    return term


def substitute(roots: Sequence[Term], replacements: Mapping[Term, Term]) -> list[Term]:
    """Replace subterms, all at once. A replacement must stay within the range that it replaces."""
    changed = dict(replacements)
    for term in walk(roots, stop=replacements):
        index = changed.get(term.args[0]) if term.op is Op.SELECT else None
        if index is not None and index.op is Op.CONST and 0 <= index.lo < len(term.args) - 1:
            # The other options may be a long table.
            option = term.args[1 + index.lo]
            changed[term] = changed.get(option, option)
        elif not changed.keys().isdisjoint(term.distinct):
            changed[term] = rebuild(term, [changed.get(arg, arg) for arg in term.args])
    return [changed.get(root, root) for root in roots]
