"""The shortest of a few two-level forms of a set of secrets."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cobra.engine.arrays import Array
from cobra.explanation.attributes import Attribute
from cobra.explanation.espresso import Cube, cover, holds

Values = list[frozenset[int]]


class Short(NamedTuple):
    """All of `conjuncts` hold and, if there are any `options`, one of them."""

    conjuncts: tuple[str, ...]
    options: tuple[str, ...] = ()

    def __str__(self) -> str:
        either = " or ".join(self.options)
        if not self.conjuncts:
            return either or "true"
        return " and ".join([*self.conjuncts, *([f"({either})"] if either else [])])


def shorten(
    attributes: Sequence[Attribute], table: Array, wanted: Array, assumed: Cube | None = None
) -> Short | None:
    """A formula that is true of just the wanted columns of the table; None if none is short.

    The table may leave out secrets for which `assumed` is false, and the formula then says it.
    """
    everything = [frozenset(range(len(attribute.domain))) for attribute in attributes]
    seen, kept = _values(table), _values(table[:, wanted])
    box = {a: own for a, own in enumerate(kept) if own != seen[a]}
    forms = []
    for common in [box, {}] if box and assumed is None else [{**box, **(assumed or {})}]:
        inside = holds(common, table)
        rest, possible = table[:, inside], [common.get(a, own) for a, own in enumerate(seen)]
        for negated in (False, True):
            cubes = cover(rest, wanted[inside] != negated)
            if cubes is None:
                continue
            needed = common
            if assumed is None:
                passed = np.zeros(len(wanted), bool)
                for cube in cubes:
                    passed |= holds(cube, table)
                needed = _needed(
                    common, cubes, attributes, seen, table[:, (passed != negated) & ~wanted]
                )
            context = everything if assumed is not None else seen
            facts = [attributes[a].text(own, context[a]) for a, own in sorted(needed.items())]
            forms.append(_form(facts, cubes, negated, attributes, possible))
    return min(forms, key=_effort, default=None)


def _effort(form: Short) -> float:
    """Several clauses are harder to read than a list of cases of the same length."""
    clauses = sum(" or " in conjunct for conjunct in form.conjuncts)
    return len(str(form)) * (1.3 if clauses > 1 else 1)


def _values(table: Array) -> Values:
    return [frozenset(np.unique(row).tolist()) for row in table]


def _needed(
    common: Cube, cubes: list[Cube], attributes: Sequence[Attribute], seen: Values, strays: Array
) -> Cube:
    """Enough of the common facts to rule out the strays, which the cubes alone would let through.

    A cube is written for the values that the common facts allow, so those that it reads stay.
    """
    needed = {a: common[a] for cube in cubes for a in cube if a in common}
    strays = strays[:, holds(needed, strays)]
    refutes = {a: ~holds({a: own}, strays) for a, own in common.items() if a not in needed}
    prices = {a: 8 + len(attributes[a].text(common[a], seen[a])) for a in refutes}
    left, chosen = np.ones(strays.shape[1], bool), []
    while left.any():
        chosen.append(max(refutes, key=lambda a: (refutes[a] & left).sum() / prices[a]))
        left &= ~refutes[chosen[-1]]
    for a in list(chosen):
        others = [refutes[other] for other in chosen if other != a]
        if others and np.any(others, axis=0).all():
            chosen.remove(a)
    needed |= {a: common[a] for a in chosen}
    for a in chosen:
        # Values that the other facts already rule out need not be denied again.
        rest = {other: own for other, own in needed.items() if other != a}
        wider = seen[a] - frozenset(strays[a, holds(rest, strays)].tolist())
        needed[a] = min(needed[a], wider, key=lambda own: len(attributes[a].text(own, seen[a])))
    return needed


def _form(
    facts: list[str],
    cubes: list[Cube],
    negated: bool,
    attributes: Sequence[Attribute],
    possible: Values,
) -> Short:
    """With `negated`, the cubes are what must not hold, and each becomes a clause."""
    groups = [
        [
            attributes[a].text(possible[a] - own if negated else own, possible[a])
            for a, own in sorted(cube.items())
        ]
        for cube in cubes
    ]
    if not negated and len(groups) == 1:
        return Short((*facts, *groups[0]))
    if negated and len(groups) == 1 and len(groups[0]) > 1 and not facts:
        return Short((), tuple(groups[0]))
    joint = " or " if negated else " and "
    texts = tuple(group[0] if len(group) == 1 else f"({joint.join(group)})" for group in groups)
    return Short((*facts, *texts)) if negated else Short(tuple(facts), texts)
