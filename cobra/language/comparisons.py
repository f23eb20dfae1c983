"""Refuses a comparison of `outcome` with a value that it cannot have, such as a misspelt name.

A value that is written out must be possible. Of candidates that a loop or a named list supplies,
one must be. A value that other settings of the `PARAM`s might make possible is let pass.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from cobra.errors import InputError
from cobra.language.algebra import Algebra
from cobra.language.outline import Outline
from cobra.language.relations import member
from cobra.language.review import may_hold
from cobra.language.syntax import Node, located
from cobra.language.text import Source, quoted, suggestion
from cobra.language.values import Array, Choice, HeardText, Subset, Truth, Value, is_known
from cobra.model import build
from cobra.model.declaration import show
from cobra.model.formula import LATER_PARAMS, Formula, Term, walk

_FEW = 8
_SLIP = 0.75  # how alike two strings are, if one is taken for a misspelling of the other


class Hearing(NamedTuple):
    """What `outcome` is in one experiment."""

    # The stand-ins that it is made of, each with its expression in OBSERVE.
    sources: Mapping[Term, Node | None]
    # The terms that they stand for.
    observed: Mapping[Term, Term]
    # The names of listed outcomes. Each counts as possible, even if its condition never holds.
    listed: tuple[str, ...] = ()


class Side(NamedTuple):
    node: Node
    value: Value


class Comparison(NamedTuple):
    outcome: Side
    other: Value
    matches: Formula
    hearing: Hearing


class Comparisons:
    def __init__(self, source: Source, algebra: Algebra) -> None:
        self.source = source
        self.algebra = algebra
        # Set while a clause that may read `outcome` is evaluated.
        self.hearing: Hearing | None = None
        # By the expression that `outcome` is compared with, and whether that is a list of values.
        self._found = defaultdict[tuple[Node, bool], list[Comparison]](list)

    def note(self, left: Side, sign: str, right: Side, result: Formula) -> None:
        hearing = self.hearing
        if hearing is None:
            return
        is_left, is_right = (bool(_stand_ins(side.value, hearing)) for side in (left, right))
        if is_left == is_right:
            return
        outcome, other = (left, right) if is_left else (right, left)
        is_list = is_left and sign.endswith("in") and isinstance(other.value, tuple | Subset)
        if is_list:
            members = self.algebra.members(other.value)
            tests = [(m, self._equal(outcome.value, m)) for _, m in members]
        elif sign in ("==", "!=") and _is_short_choice(other):
            tests = [(o, self._equal(outcome.value, o)) for o in other.value.own_options()]
        elif sign[0] in "<>":  # a bound that the outcome cannot even reach
            tests = [(other.value, build.any_of((result, self._equal(outcome.value, other.value))))]
        else:
            tests = [(other.value, result if sign in ("==", "in") else build.negate(result))]
        self._found[other.node, is_list] += [Comparison(outcome, *test, hearing) for test in tests]

    def _equal(self, outcome: Value, other: Value) -> Formula:
        return member(self.algebra, outcome, (other,))

    def check(self, get_outline: Callable[[], Outline]) -> None:
        for (node, is_list), comparisons in self._found.items():
            outline = get_outline()
            is_written = outline.is_written_out(node) and not (is_list and node.data == "name")
            groups = defaultdict[Value, list[Comparison]](list)
            for comparison in comparisons:
                groups[_contents(comparison.other)].append(comparison)
            if is_written:
                suspects = list(groups.values())
            else:
                suspects = [g for g in groups.values() if _is_misspelt(g[0], groups, outline)]
                suspects += [comparisons] * (bool(groups) and not outline.is_tunable([node]))
            for group in suspects:
                if not any(_may_match(comparison, outline) for comparison in group):
                    raise located(InputError(_advice(group[0])), self.source, node)


def _is_short_choice(side: Side) -> bool:
    """Whether the expression itself picks one of a few candidates."""
    picks = side.node.data in ("conditional", "index")
    return picks and isinstance(side.value, Choice) and len(side.value.options) <= _FEW


def _scalars(value: Value) -> Iterator[Value]:
    if isinstance(value, tuple | Array):
        for item in value.items if isinstance(value, Array) else value:
            yield from _scalars(item)
    else:
        yield value


def _contents(value: Value) -> Value:
    """A known set as the list of its members."""
    if isinstance(value, Subset) and not any(formula.reads for formula in value.formulas):
        return tuple(m for m, f in zip(value.table.values, value.formulas, strict=True) if f.lo)
    return value


def _stand_ins(value: Value, hearing: Hearing) -> set[Term]:
    """The parts of `outcome` that a value is computed from."""
    terms: list[Term] = []
    for scalar in _scalars(value):
        match scalar:
            case HeardText():
                return set(hearing.sources)
            case Term():
                terms.append(scalar)
            case Truth():
                terms.append(scalar.formula)
            case Choice():
                terms.append(scalar.index)
            case Subset():
                terms += scalar.formulas
    return hearing.sources.keys() & walk([term for term in terms if term.reads & LATER_PARAMS])


def _may_match(comparison: Comparison, outline: Outline) -> bool:
    outcome, other, matches, hearing = comparison
    if isinstance(other, str) and other in hearing.listed:
        return True
    sources = set(filter(None, map(hearing.sources.get, _stand_ins(outcome.value, hearing))))
    nodes = [outcome.node, *sources]
    # No PARAM changes how many expressions follow OBSERVE.
    are_lists = isinstance(outcome.value, tuple) and isinstance(other, tuple)
    is_miscounted = are_lists and 1 < len(sources) == len(outcome.value) != len(other)
    is_tunable = outline.is_tunable(nodes) and not is_miscounted
    if is_tunable and _may_be_given(outcome.value, other, nodes, outline):
        return True
    return may_hold(build.substitute([matches], hearing.observed)[0])


def _may_be_given(outcome: Value, other: Value, nodes: Sequence[Node], outline: Outline) -> bool:
    """Whether other settings of the `PARAM`s might give each part of the other value."""
    for part in _scalars(_contents(other)):
        if isinstance(part, Choice | range):
            options = part.options if isinstance(part, Choice) else [*part[:1], *part[-1:]]
            found = any(outline.may_give(nodes, s) for o in options for s in _scalars(o))
        elif not is_known(part) or outline.may_give(nodes, part):
            found = True
        else:  # a word equals the list of its letters
            is_word = isinstance(part, str) and isinstance(outcome, tuple)
            found = is_word and all(outline.may_give(nodes, letter) for letter in part)
        if not found:
            return False
    return True


def _names(outcome: Value) -> list[str]:
    scalars = _scalars(outcome)
    options = (o for s in scalars for o in (s.own_options() if isinstance(s, Choice) else [s]))
    return [option for option in dict.fromkeys(options) if isinstance(option, str)]


def _is_misspelt(comparison: Comparison, given: Mapping[Value, object], outline: Outline) -> bool:
    """Whether a candidate occurs nowhere else, and is much like an outcome that is no candidate."""
    text = comparison.other
    if not isinstance(text, str) or outline.strings[text] != 1:
        return False
    missed = [name for name in _names(comparison.outcome.value) if name not in given]
    return bool(suggestion(text, missed, _SLIP))


def _advice(comparison: Comparison) -> str:
    outcome, other = comparison.outcome.value, _contents(comparison.other)
    shown = quoted(other) if isinstance(other, str) else show(other) if is_known(other) else "this"
    names = _names(outcome)
    hint = suggestion(other, names) if isinstance(other, str) else ""
    if not hint and 0 < len(names) <= _FEW:
        hint = f"; write {' or '.join(map(quoted, names))}"
    hint = hint or "; compare it with a value that can be observed"
    return f"the outcome can never match {shown}{hint}"
