"""Rewrites a term that treats all symbols alike, as one on how many symbols take each role."""

from __future__ import annotations

from collections.abc import Sequence

from cobra.model import build
from cobra.model.formula import Op, Term, walk

# What one symbol's slots hold.
Role = tuple[int, ...]
_SEVERAL = -1
_TOLD_APART = "a REQUIRE, LATER, NEXT or COST tells the symbols apart"


class NotByRoles(Exception):
    """A game says more than how many symbols take each role. The message is for the user."""


def over_totals(
    root: Term, leaves: Sequence[Sequence[Term]], roles: Sequence[Role], counts: Sequence[Term]
) -> Term:
    """`leaves` has the slots of each symbol, and `counts` a term for each role."""
    symbol = {leaf: a for a, own in enumerate(leaves) for leaf in own}
    rewritten: dict[Term, Term] = {}
    for term in walk([root]):
        below = {symbol[arg] for arg in term.args if arg in symbol}
        if not below:
            continue
        symbol[term] = below.pop() if len(below) == 1 else _SEVERAL
        if symbol[term] != _SEVERAL:
            continue
        factors = term.data[1:] if term.op is Op.SUM else [1] * len(term.args)
        shares: list[list[tuple[int, Term]]] = [[] for _ in leaves]
        rest = []
        for factor, arg in zip(factors, term.args, strict=True):
            if symbol.get(arg, _SEVERAL) == _SEVERAL:
                rest.append((factor, rewritten.get(arg, arg)))
            else:
                shares[symbol[arg]].append((factor, arg))
        if not any(shares):
            rewritten[term] = _rebuilt(term, [arg for _, arg in rest])
        else:
            by_role = _share_by_role(term.op, shares, leaves, roles)
            rewritten[term] = _aggregate(term, rest, list(zip(by_role, counts, strict=True)))
    if symbol.get(root, _SEVERAL) != _SEVERAL:
        raise NotByRoles(_TOLD_APART)
    return rewritten.get(root, root)


def _rebuilt(term: Term, args: list[Term]) -> Term:
    if term.op is Op.SELECT:
        # A range does not know that the counts add up to the symbols, so it may pass the options.
        last = build.const(len(args) - 2)
        args[0] = build.minimum([build.maximum([args[0], build.FALSE]), last])
    return build.rebuild(term, args)


def _share_by_role(
    op: Op,
    shares: list[list[tuple[int, Term]]],
    leaves: Sequence[Sequence[Term]],
    roles: Sequence[Role],
) -> list[Term]:
    """What a symbol in each role adds to a sum, AND or OR. All symbols must add alike."""
    if op not in (Op.SUM, Op.AND, Op.OR):
        raise NotByRoles(_TOLD_APART)
    connect = build.all_of if op is Op.AND else build.any_of
    terms = [build.linear(s) if op is Op.SUM else connect(arg for _, arg in s) for s in shares]
    for term, own in zip(terms, leaves, strict=True):
        if build.substitute([term], dict(zip(own, leaves[0], strict=True)))[0] is not terms[0]:
            raise NotByRoles(_TOLD_APART)
    return [
        build.substitute(terms[:1], dict(zip(leaves[0], map(build.const, role), strict=True)))[0]
        for role in roles
    ]


def _aggregate(term: Term, rest: list[tuple[int, Term]], counted: list[tuple[Term, Term]]) -> Term:
    if term.op is Op.SUM:
        return build.linear(rest + [(1, build.times(v, n)) for v, n in counted], term.data[0])
    others = [arg for _, arg in rest]
    if term.op is Op.AND:
        kept = [build.any_of([v, build.equal(n, build.FALSE)]) for v, n in counted]
        return build.all_of(others + kept)
    met = [build.all_of([v, build.at_most(build.TRUE, n)]) for v, n in counted]
    return build.any_of(others + met)
