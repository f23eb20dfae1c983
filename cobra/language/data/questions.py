"""The questions that the columns of a table ask."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cobra import watch
from cobra.errors import InputError, LimitError, warn
from cobra.language.data.cases import Cases
from cobra.language.data.cells import Column, ColumnValues
from cobra.language.data.costs import Costs
from cobra.language.data.sheet import Codes
from cobra.language.data.table import Table
from cobra.language.text import listed, quoted
from cobra.language.values import ANSWERS
from cobra.model import build
from cobra.model.declaration import Declaration
from cobra.model.experiment import Draw, ExperimentType, Observation
from cobra.model.formula import Term
from cobra.model.numbers import Number

MOST_FITS = 1_000_000


def lookup(numbers: Codes, index: Term | None = None) -> Term:
    """The term that is `numbers[index]`, by default for the secret's index."""
    index = build.field(0, len(numbers)) if index is None else index
    used, places = np.unique(numbers, return_inverse=True)
    constants = np.empty(len(used), object)
    constants[:] = [build.const(number) for number in used.tolist()]
    return build.select(index, constants[places].tolist())


def ask_for_tests(table: Table, cases: Cases, costs: Costs, error: Number) -> list[ExperimentType]:
    """`error` holds for the tests of two answers that have no accuracy of their own."""
    types, exact, request = [], [], table.request
    for place, (column, values) in enumerate(table.tests):
        watch.step("reading the table", place, len(table.tests))
        # A sensitivity is about a value of the column, not about a yes to some question.
        is_told = column.heading in costs.accuracies or values.labels == ANSWERS
        is_told |= values.labels == ("0", "1") and not request.earlier
        told = cases.outcomes[place] if cases.outcomes else None
        told, draws = (told, ()) if told is not None else _of_rows(column, values, table.kept)
        kind = _ask(column.heading, values, "value" if is_told else request.ask, told)
        kind = replace(kind, cost=costs.units[place], draws=draws)
        accuracy = costs.accuracies.get(column.heading, [1 - error] * 2)
        if min(accuracy) < 1 and len(kind.observations[0].labels or ()) == 2:
            kind = _erring(kind, *accuracy)
        elif min(accuracy) < 1:
            exact.append(column.heading)
        types.append(kind)
    if exact:
        cause = f"-p error is for tests of two answers, so it leaves out {listed(exact)}"
        cause += "; -p ask=yes-no gives a test two answers"
        if len(exact) == len(types):
            raise InputError(cause, table.sheet.place())
        warn(cause, table.sheet.place())
    return types


def _erring(kind: ExperimentType, first: Number, second: Number) -> ExperimentType:
    """What it says is drawn anew each time, by odds that follow from the truth."""
    (truth,), said = kind.observations, build.field(1, 2)
    index, weights = (
        build.linear([(2, truth.term), (1, said)]),
        (first, 1 - first, 1 - second, second),
    )
    draw = Draw((Declaration("answer", "value", truth.labels or ()),), False, index, weights)
    return replace(kind, observations=(Observation(said, truth.labels),), draws=(draw,))


def _of_rows(
    column: Column, values: ColumnValues, kept: Codes
) -> tuple[Codes | None, tuple[Draw, ...]]:
    """Each row's value, or a draw that lasts: a specimen has one of its cell's, and keeps it."""
    cells, count = column.codes[kept].astype(np.int64), len(values.labels)
    if all(len(values.options[cell]) == 1 for cell in np.flatnonzero(np.bincount(cells))):
        return np.array([own[0] for own in values.options])[cells], ()
    if len(values.options) * count > MOST_FITS:
        cause = f"column {quoted(column.heading)} has open cells, and its different cells times its"
        raise LimitError(f"{cause} values are past the limit of {MOST_FITS:,}; round them")
    fits, drawn = np.zeros((len(values.options), count), int), build.field(1, count)
    for cell, own in enumerate(values.options):
        fits[cell, list(own)] = 1
    index = build.select(lookup(cells), [lookup(own, drawn) for own in fits[: cells.max() + 1]])
    declared = Declaration("cell", "value", values.labels)
    return None, (Draw((declared,), False, index, (0, 1), lasts=True),)


def _ask(heading: str, values: ColumnValues, ask: str, told: Codes | None) -> ExperimentType:
    """`told` has the position of each secret's value; it is None where that is drawn."""
    labels, count, every = values.labels, values.ordered, np.arange(len(values.labels))

    def of_value(numbers: Codes) -> Term:
        return (
            lookup(numbers, build.field(1, len(every))) if told is None else lookup(numbers[told])
        )

    cell = of_value(every)
    if not (ask == "yes-no" or (ask == "auto" and values.is_measured)):
        return ExperimentType(heading, observations=(Observation(cell, labels),))
    if count > 1:
        # Every number is at most the greatest. A word among the numbers is an answer of its own.
        name, labels, words = f"{heading} is at most", labels[: count - 1], labels[count:]
        options = [build.at_most(cell, build.param(0, count - 1))]
        options += map(build.const, range(2, len(words) + 2))
        word = of_value(np.maximum(every - count + 1, 0))
        answer = Observation(build.select(word, options), (*ANSWERS, *words))
    else:
        name = f"{heading} is"
        answer = Observation(build.equal(cell, build.param(0, len(labels))), ANSWERS)
    return ExperimentType(name, (Declaration("value", "value", labels),), observations=(answer,))


def ask_for_guesses(table: Table, rows: tuple[str, ...]) -> ExperimentType:
    """Each column compares the secret with the row that is guessed."""
    if table.goals or table.request.costs is not None:
        raise InputError("-p ask=guess looks for the row, and takes neither goal nor costs")
    secret, guess = build.field(0, len(rows)), build.param(0, len(rows))
    answers = []
    for column, values in table.tests:
        if values.unknown and table.request.unknown == "any":
            cause = "a guess needs every cell; give -p unknown=value or -p unknown=skip"
            raise InputError(cause, table.place_of(column, column.texts[values.unknown[0]]))
        cells = column.codes[table.kept].tolist()
        answers.append(_comparison([values.options[cell] for cell in cells], values, guess))
    row = Declaration("row", "value", rows)
    is_right = build.equal(secret, guess)
    return ExperimentType("guess", (row,), observations=tuple(answers), final_when=is_right)


def _comparison(cells: list[tuple[int, ...]], values: ColumnValues, guess: Term) -> Observation:
    def of_both(numbers: Sequence[int]) -> list[Term]:
        return [lookup(np.array(numbers, int), index) for index in (None, guess)]

    ranks = {cell: rank for rank, cell in enumerate(sorted(set(cells)))}
    own, guessed = of_both([ranks[cell] for cell in cells])
    if max(map(len, cells)) > 1:
        holds = (of_both([label in cell for cell in cells]) for label in range(len(values.labels)))
        middle, labels = build.any_of(map(build.all_of, holds)), ("different", "partly", "same")
    elif values.ordered == len(values.labels):
        middle, labels = build.at_most(own, guessed), ("higher", "lower", "same")
    else:
        return Observation(build.equal(own, guessed), ("different", "same"))
    return Observation(build.total([middle, build.equal(own, guessed)]), labels)
