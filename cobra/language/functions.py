"""The built-in functions. A game may use their names for its own things."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial, reduce
from itertools import combinations
from math import ceil, comb, floor

from cobra.errors import InputError
from cobra.language import limits
from cobra.language.algebra import TERM_STEPS, Algebra
from cobra.language.relations import equal
from cobra.language.values import (
    Array,
    Choice,
    Filtered,
    Subset,
    Value,
    are_decimals,
    formula_of,
    is_decimal,
    is_known,
)
from cobra.model import build
from cobra.model.declaration import show
from cobra.model.formula import Formula

Builtin = Callable[[Algebra, Sequence[Value]], Value]
_COLLECTIONS = (tuple, range, Array, Subset, Filtered)


def _is_collection(value: Value) -> bool:
    return isinstance(value.options[0] if isinstance(value, Choice) else value, _COLLECTIONS)


def _operands(algebra: Algebra, arguments: Sequence[Value]) -> Sequence[tuple[Formula, Value]]:
    """`f(a, b, c)` and `f(collection)` mean the same."""
    if len(arguments) == 1 and _is_collection(arguments[0]):
        return algebra.members(arguments[0])
    return [(build.TRUE, argument) for argument in arguments]


def _only(arguments: Sequence[Value]) -> Value:
    if len(arguments) != 1:
        raise InputError(f"this function takes 1 argument, not {len(arguments)}")
    return arguments[0]


def conditions(algebra: Algebra, arguments: Sequence[Value]) -> list[Formula]:
    """For each operand, that it is there and holds."""
    formulas = []
    for there, value in _operands(algebra, arguments):
        formula = formula_of(value)
        algebra.budget.spend(len(formula.args) // 4)
        formulas.append(formula if there is build.TRUE else build.all_of((there, formula)))
    return formulas


def _count(algebra: Algebra, arguments: Sequence[Value]) -> Value:
    return algebra.number(build.total(conditions(algebra, arguments)))


def _any(algebra: Algebra, arguments: Sequence[Value]) -> Value:
    return algebra.condition(build.any_of(conditions(algebra, arguments)))


def _all(algebra: Algebra, arguments: Sequence[Value]) -> Value:
    operands = [(there, formula_of(value)) for there, value in _operands(algebra, arguments)]
    algebra.budget.spend(sum(len(formula.args) for _, formula in operands) // 4)
    return algebra.condition(build.all_of(build.implies(*operand) for operand in operands))


def _sum(algebra: Algebra, arguments: Sequence[Value]) -> Value:
    parts = [
        value if there is build.TRUE else algebra.pick(there, (0, value))
        for there, value in _operands(algebra, arguments)
    ]
    return algebra.add([(1, 0), *((1, part) for part in parts)])


def _product(algebra: Algebra, arguments: Sequence[Value]) -> Value:
    parts = [
        value if there is build.TRUE else algebra.pick(there, (1, value))
        for there, value in _operands(algebra, arguments)
    ]
    return reduce(partial(algebra.operate, "*"), parts, 1)


def _whole(rounding: Callable[[Value], int], algebra: Algebra, arguments: Sequence[Value]) -> Value:
    value = _only(arguments)
    if not is_decimal(value):
        return algebra.add([(1, 0), (1, value)])
    return algebra.by_cases(value, lambda known: limits.checked(rounding(known)))


def presence(algebra: Algebra, arguments: Sequence[Value]) -> Formula:
    """That there is at least one operand."""
    return build.any_of(there for there, _ in _operands(algebra, arguments))


def _extreme(greatest: bool, algebra: Algebra, arguments: Sequence[Value]) -> Value:
    operands = _operands(algebra, arguments)
    if not operands:
        raise InputError("an empty list has no least or greatest item; name a default after 'else'")
    values = [value for _, value in operands]
    if all(there is build.TRUE and isinstance(value, int) for there, value in operands):
        return (max if greatest else min)(values)
    terms, table = algebra.ranked(values) if are_decimals(values) else (algebra.terms(values), None)
    # An item that is not there stands aside, as the value least likely to be picked.
    aside = build.const(min(t.lo for t in terms) if greatest else max(t.hi for t in terms))
    terms = [build.select(there, (aside, t)) for (there, _), t in zip(operands, terms, strict=True)]
    best = algebra.number((build.maximum if greatest else build.minimum)(terms))
    if table is None:
        return best
    return table.values[best] if isinstance(best, int) else Choice(best, table)


def _abs(algebra: Algebra, arguments: Sequence[Value]) -> Value:
    value = _only(arguments)
    return _extreme(True, algebra, (value, algebra.add([(-1, value)])))


def _size(algebra: Algebra, arguments: Sequence[Value]) -> Value:
    value = _only(arguments)
    if isinstance(value, Subset | Filtered) and not algebra.ragged(value):
        return algebra.number(build.total(there for there, _ in algebra.members(value)))
    return algebra.length(value)


def _distinct(algebra: Algebra, arguments: Sequence[Value]) -> Value:
    operands = algebra.members(arguments[0] if len(arguments) == 1 else tuple(arguments))
    algebra.budget.spend(TERM_STEPS * comb(len(operands), 2))
    clashes = [(p, q, equal(algebra, a, b)) for (p, a), (q, b) in combinations(operands, 2)]
    return algebra.condition(build.all_of(build.negate(build.all_of(clash)) for clash in clashes))


def _sets(algebra: Algebra, arguments: Sequence[Value]) -> list[Subset]:
    """Arguments that are sets, arrays of sets, or lists taken as sets."""
    sets = []
    for argument in arguments:
        if isinstance(argument, Subset):
            sets.append(argument)
            continue
        members = algebra.members(argument)
        if members and all(p is build.TRUE and isinstance(m, Subset) for p, m in members):
            sets += [member for _, member in members]
        else:
            sets.append(algebra.subset(members))
    return sets


def _disjoint(algebra: Algebra, arguments: Sequence[Value]) -> Value:
    sets = _sets(algebra, arguments)
    algebra.budget.spend(TERM_STEPS * len(sets) * sum(1 + len(s.formulas) for s in sets))
    shared = (
        build.all_of((one.has(value), other.has(value)))
        for one, other in combinations(sets, 2)
        for value in one.table.values
    )
    return algebra.condition(build.all_of(map(build.negate, shared)))


def _union(algebra: Algebra, arguments: Sequence[Value]) -> Value:
    """Of known lists, a list in their order without repeats; otherwise a set."""
    if all(isinstance(argument, tuple | range) for argument in arguments):
        items = [item for argument in arguments for item in algebra.items(argument)]
        if set(map(type, items)) <= {int, str} or is_known(tuple(items)):
            return tuple(dict.fromkeys(items))
    return algebra.subset(pair for s in _sets(algebra, arguments) for pair in algebra.members(s))


def _text(algebra: Algebra, arguments: Sequence[Value]) -> Value:
    def spell(known: Value) -> str:
        text = "".join(map(show, known))
        algebra.budget.spend(len(text))
        return text

    return algebra.by_cases(algebra.pack(arguments), spell)


BUILTINS: dict[str, Builtin] = {
    "abs": _abs,
    "all": _all,
    "and": _all,
    "any": _any,
    "or": _any,
    "ceil": partial(_whole, ceil),
    "count": _count,
    "disjoint": _disjoint,
    "distinct": _distinct,
    "floor": partial(_whole, floor),
    "max": partial(_extreme, True),
    "min": partial(_extreme, False),
    "product": _product,
    "size": _size,
    "sum": _sum,
    "text": _text,
    "union": _union,
}
CONSTANTS: dict[str, Value] = {"true": True, "false": False, "bool": (False, True)}
