"""Follows values that the writer may not have meant, from where they arise to where they are used.

A value carries its doubts through names, lists and calls, each with the condition under which it
applies. So `if size(s) > 0 then min(s) else 0` has none left. `review.py` judges the rest.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

from cobra.model import build
from cobra.model.formula import Formula, Term


class Kind(Enum):
    QUOTIENT = auto()  # `/` dropped a remainder
    COMPOUND = auto()  # arithmetic on such a quotient changed what `floor` would make of it
    STATE = auto()  # the state was read, and it may hold such a quotient
    CEILING = auto()  # `ceil` was given such a quotient
    COMPARED = auto()  # such a quotient was compared with a decimal
    EMPTY = auto()  # `min` or `max` had no items
    INDEX = auto()  # an index was past the end of one of several lists


# These matter only in a weight or a cost. The others matter wherever the value is used.
ROUNDINGS = (Kind.QUOTIENT, Kind.COMPOUND, Kind.STATE)


class Cause(NamedTuple):
    kind: Kind
    offset: int
    # Of the function or the state.
    name: str = ""


class Doubts:
    """Those of one value. A value without any has None."""

    __slots__ = ("cases", "items")

    def __init__(self, cases: Mapping[Cause, Formula], items: Sequence[Doubts | None] = ()) -> None:
        """`items` tells which item of a list has which, if that is known."""
        self.cases = cases
        self.items = items

    @property
    def key(self) -> Hashable:
        return self if self.items else frozenset(self.cases.items())


class Doubted(NamedTuple):
    """What a name stands for, if its value has doubts."""

    value: Any
    doubts: Doubts


def attach(value: Any, doubts: Doubts | None) -> Any:
    return Doubted(value, doubts) if doubts else value


def gather(cases: Iterable[tuple[Cause, Formula]]) -> Doubts | None:
    found = defaultdict[Cause, list[Formula]](list)
    for cause, formula in cases:
        if formula is not build.FALSE:
            found[cause].append(formula)
    return Doubts({cause: build.any_of(own) for cause, own in found.items()}) if found else None


def join(parts: Iterable[Doubts | None]) -> Doubts | None:
    """Of a value that is computed from all the parts."""
    distinct = dict.fromkeys(filter(None, parts))
    return gather(case for doubts in distinct for case in doubts.cases.items())


def also(one: Doubts | None, other: Doubts | None) -> Doubts | None:
    return join((one, other)) if one and other else one or other


def of_list(items: Sequence[Doubts | None]) -> Doubts | None:
    whole = join(items) if any(items) else None
    return whole and Doubts(whole.cases, items)


def of_item(doubts: Doubts | None, place: int) -> Doubts | None:
    return doubts.items[place] if doubts and doubts.items else doubts


def only_if(condition: Formula, doubts: Doubts | None) -> Doubts | None:
    if doubts is None or condition is build.TRUE:
        return doubts
    return gather((cause, build.all_of((condition, f))) for cause, f in doubts.cases.items())


def of_choice(index: Term, options: Sequence[Doubts | None]) -> Doubts | None:
    """Of `options[index]`."""
    doubted = [doubts for doubts in options if doubts]
    lengths = {len(doubts.items) for doubts in doubted}
    if len(lengths) == 1 and (length := lengths.pop()):
        columns = ([of_item(doubts, place) for doubts in options] for place in range(length))
        return of_list([of_choice(index, column) for column in columns])
    causes = dict.fromkeys(cause for doubts in doubted for cause in doubts.cases)
    cases = [doubts.cases if doubts else {} for doubts in options]
    return gather(
        (cause, build.select(index, [own.get(cause, build.FALSE) for own in cases]))
        for cause in causes
    )


def of_connective(operands: Sequence[tuple[Formula, Doubts | None]]) -> Doubts | None:
    """Each operand has the condition that it settles the result. A sure one overrules the rest."""
    whole = join(doubts for _, doubts in operands)
    if whole is None:
        return None
    settled = (build.all_of((settles, build.negate(applies(own)))) for settles, own in operands)
    return only_if(build.negate(build.any_of(settled)), whole)


def applies(doubts: Doubts | None) -> Formula:
    return build.any_of(doubts.cases.values() if doubts else ())


def changed(doubts: Doubts | None, kinds: Mapping[Kind, Kind | None]) -> Doubts | None:
    """With some kinds replaced by others, or dropped."""
    return doubts and gather(
        (cause._replace(kind=kind), formula)
        for cause, formula in doubts.cases.items()
        if (kind := kinds.get(cause.kind, cause.kind))
    )


def as_whole(doubts: Doubts | None) -> Doubts | None:
    """Of a value that serves where only a whole number could: as an index, or in a condition."""
    return doubts and changed(doubts, dict.fromkeys(ROUNDINGS))
