"""`CHOICE` and `CHANCE`: the values that an experiment draws unseen."""

from __future__ import annotations

from typing import Any

from cobra.errors import InputError, LimitError
from cobra.language import doubts
from cobra.language.compiler import Compiler
from cobra.language.declarations import Cells, declared, member_doubts
from cobra.language.experiments import Draft
from cobra.language.values import formula_of
from cobra.model import build
from cobra.model.declaration import Declaration, show
from cobra.model.experiment import Draw
from cobra.model.formula import Term
from cobra.model.numbers import Number

# The ways in which all the draws of one experiment can fall.
MOST_WAYS = 2**16


def choice(compiler: Compiler, draft: Draft, parts: list[Any]) -> None:
    cells = _declare(compiler, draft, parts[1])
    allowed = compiler.interpreter.requirement(parts[3], draft.scope) if parts[2:] else build.TRUE
    if allowed is build.FALSE:
        raise InputError("this CHOICE has no value")
    _add(compiler, draft, parts, cells, allowed, (0, 1))


def chance(compiler: Compiler, draft: Draft, parts: list[Any]) -> None:
    """`CHANCE name = p`."""
    index, chances = _amounts(compiler, draft, parts[3])
    if not any(0 <= p <= 1 for p in chances):
        cause = f"a probability is from 0 to 1, not {show(chances[0])}; for 5%, write 0.05"
        raise compiler.interpreter.fail(parts[3], cause)
    cells = _cells(compiler, draft)
    with compiler.blaming(parts[1]):
        holds = cells.add(Declaration(str(parts[1])))
        draft.scope.define(str(parts[1]), holds)
    index = build.linear([(2, index), (1, formula_of(holds))])
    _add(compiler, draft, parts, cells, index, tuple(w for p in chances for w in (1 - p, p)))


def lottery(compiler: Compiler, draft: Draft, parts: list[Any]) -> None:
    """`CHANCE declaration BY weight`."""
    cells = _declare(compiler, draft, parts[1])
    index, weights = _amounts(compiler, draft, parts[3]) if parts[2:] else (build.FALSE, (1,))
    _add(compiler, draft, parts, cells, index, weights)


def _amounts(compiler: Compiler, draft: Draft, node: Any) -> tuple[Term, tuple[Number, ...]]:
    amount = compiler.interpreter.amount("CHANCE", node, draft.scope)
    with compiler.blaming(node):
        index, numbers = compiler.interpreter.algebra.cases(amount)
    return index, tuple(numbers)


def _cells(compiler: Compiler, draft: Draft) -> Cells:
    cells = Cells(compiler.interpreter.algebra, build.field)
    cells.used = compiler.fields.used + sum(len(draw.sizes) for draw in draft.draws)
    return cells


def _declare(compiler: Compiler, draft: Draft, group: Any) -> Cells:
    cells, algebra = _cells(compiler, draft), compiler.interpreter.algebra
    for token, declaration, own in declared(compiler.interpreter, [group], draft.scope):
        with compiler.blaming(token):
            value = cells.add(declaration)
            own = member_doubts(algebra, declaration, value, own)
            draft.scope.define(declaration.name, doubts.attach(value, own))
    return cells


def _add(
    compiler: Compiler,
    draft: Draft,
    parts: list[Any],
    cells: Cells,
    index: Term,
    weights: tuple[Number, ...],
) -> None:
    is_choice, place = parts[0].upper() == "CHOICE", compiler.interpreter.place(parts[0])
    draft.draws.append(Draw(tuple(cells.declarations), is_choice, index, weights, place))
    ways = 1
    for size in (size for draw in draft.draws for size in draw.sizes):
        if (ways := ways * size) > MOST_WAYS:
            raise LimitError(f"the draws can fall in more ways than the limit of {MOST_WAYS:,}")
