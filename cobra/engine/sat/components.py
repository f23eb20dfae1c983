"""Which terms share cells. Those that share none can be counted apart."""

from __future__ import annotations

from collections.abc import Sequence

from cobra.model.formula import Term


def components(roots: Sequence[Term], sides: int = ~0) -> list[list[Term]]:
    """The roots in the smallest groups such that no two groups read the same cell of `sides`."""
    leaders = list(range(len(roots)))

    def leader(member: int) -> int:
        while leaders[member] != member:
            leaders[member] = leaders[leaders[member]]
            member = leaders[member]
        return member

    owners: dict[Term, int] = {}
    for number, root in enumerate(roots):
        pending = [root]
        while pending:
            term = pending.pop()
            if term in owners:
                leaders[leader(owners[term])] = leader(number)
            elif term.reads & sides:
                owners[term] = number
                pending += term.distinct
    groups: dict[int, list[Term]] = {}
    for number, root in enumerate(roots):
        groups.setdefault(leader(number), []).append(root)
    return list(groups.values())
