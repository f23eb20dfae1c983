"""The questions that the columns of a table ask."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from cobra.errors import InputError, LimitError
from cobra.language.data.cells import Column, Values
from cobra.language.data.sheet import Codes
from cobra.language.data.table import Table
from cobra.language.text import quoted
from cobra.language.values import ANSWERS
from cobra.model import build
from cobra.model.declaration import Declaration
from cobra.model.experiment import Draw, ExperimentType, Observation
from cobra.model.formula import Term

MOST_FITS = 1_000_000


def lookup(numbers: Codes, index: Term | None = None) -> Term:
    """The term that is `numbers[index]`, by default for the secret's index."""
    index = build.field(0, len(numbers)) if index is None else index
    used, places = np.unique(numbers, return_inverse=True)
    constants = np.empty(len(used), object)
    constants[:] = [build.const(number) for number in used.tolist()]
    return build.select(index, constants[places].tolist())


def ask_of_cases(column: Column, values: Values, ask: str, told: Codes) -> ExperimentType:
    """`told` has the position of each secret's value."""
    return _ask(column.heading, values, ask, lambda numbers: lookup(numbers[told]))


def ask_of_rows(column: Column, values: Values, ask: str, kept: Codes) -> ExperimentType:
    """An open cell is a draw that lasts: a specimen has one of the values, and keeps it."""
    cells, count = column.codes[kept].astype(np.int64), len(values.labels)
    if all(len(values.options[cell]) == 1 for cell in np.unique(cells).tolist()):
        return ask_of_cases(column, values, ask, np.array([o[0] for o in values.options])[cells])
    if len(values.options) * count > MOST_FITS:
        cause = f"column {quoted(column.heading)} has open cells, and its different cells times its"
        raise LimitError(f"{cause} values are past the limit of {MOST_FITS:,}; round them")
    fits, drawn = np.zeros((len(values.options), count), int), build.field(1, count)
    for cell, own in enumerate(values.options):
        fits[cell, list(own)] = 1
    index = build.select(lookup(cells), [lookup(own, drawn) for own in fits[: cells.max() + 1]])
    draw = Draw((Declaration("cell", "value", values.labels),), False, index, (0, 1), lasts=True)
    kind = _ask(column.heading, values, ask, lambda numbers: lookup(numbers, drawn))
    return replace(kind, draws=(draw,))


def _ask(
    heading: str, values: Values, ask: str, of_value: Callable[[Codes], Term]
) -> ExperimentType:
    """`of_value` gives the term that picks, from a number for each value, that of the secret."""
    labels, count, every = values.labels, values.ordered, np.arange(len(values.labels))
    cell = of_value(every)
    if labels == ANSWERS or not (ask == "yes-no" or (ask == "auto" and values.is_measured)):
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


def _comparison(cells: list[tuple[int, ...]], values: Values, guess: Term) -> Observation:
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
