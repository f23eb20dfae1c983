"""The game of a table: the secret is a row, and each test is a type of experiment.

It is built here and not written in the language, whose types are fixed by the text of a game.
"""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import lcm
from pathlib import Path
from typing import Any

import numpy as np

from cobra import watch
from cobra.errors import Ambiguity, AmbiguityError, InputError, LimitError, Place
from cobra.language import limits
from cobra.language.data.ambiguities import ambiguities_of
from cobra.language.data.cases import Cases, case_names, cases_of
from cobra.language.data.cells import Values
from cobra.language.data.costs import read_costs, split_costs
from cobra.language.data.request import EXAMPLE, NAME, Request
from cobra.language.data.sheet import Codes, Sheet
from cobra.language.data.sources import is_file, open_sheet
from cobra.language.data.table import Table
from cobra.language.values import ANSWERS
from cobra.model import build
from cobra.model.declaration import Declaration
from cobra.model.experiment import ExperimentType, Observation
from cobra.model.formula import Term
from cobra.model.game import Factor, Game
from cobra.model.goal import Goal
from cobra.model.numbers import Number, exact


def table_game(given: Mapping[str, Any]) -> Game:
    request = Request.of(given)
    try:
        return _game(request)
    except InputError as error:
        # The line may hold ignored cells, and in a damaged row there is no telling which.
        if request.ignore and error.place is not None and error.place.text:
            error.place = Place(error.place.file, error.place.line)
            error.args = (error.cause, error.place)
        raise


def _game(request: Request) -> Game:
    source = EXAMPLE if request.table is None else request.table
    found: list[Ambiguity] = []
    sheet, priced = split_costs(open_sheet(source, request), request, found)
    table = Table(sheet, request)
    files = [source]
    if priced is None and request.costs is not None:
        priced = open_sheet(request.costs, replace(request, sheet="", transpose=False))
        files.append(request.costs)
    costs, scale = _costs(table, priced, found)
    if not request.earlier and (found := [*ambiguities_of(table), *found]):
        raise AmbiguityError(*found)
    names = table.names()
    # In a game of guesses all the values in a cell hold, so a row is one case.
    tests = [] if request.ask == "guess" else table.tests
    cases = cases_of(tests, table.kept, table.place)
    secrets = tuple(case_names(cases, names, tests))
    types = [] if tests else [_ask_for_guesses(table, secrets)]
    for (column, values), told, cost in zip(tests, cases.outcomes, costs, strict=False):
        watch.step("reading the table", len(types), len(costs))
        is_split = request.ask == "yes-no" or (request.ask == "auto" and values.is_measured)
        ask = _ask_yes_or_no if is_split else _ask_value
        types.append(replace(ask(column.heading, values, told), cost=cost))
    subject = (table.roles.name and table.roles.name.heading) or "row"
    return Game(
        Path(source).stem if is_file(source) else NAME,
        (Declaration(subject, "value", secrets),),
        build.TRUE,
        tuple(types),
        _weighing(table.weights(), cases),
        goal=_goal(table, cases, subject, names),
        cost_scale=scale,
        files=tuple(os.fspath(file) for file in files if is_file(file)),
        columns=table.readings(),
    )


def _lookup(numbers: Codes, index: Term | None = None) -> Term:
    """The term that is `numbers[index]`, by default for the secret's index."""
    index = build.field(0, len(numbers)) if index is None else index
    used, places = np.unique(numbers, return_inverse=True)
    constants = np.empty(len(used), object)
    constants[:] = [build.const(number) for number in used.tolist()]
    return build.select(index, constants[places].tolist())


def _ask_value(heading: str, values: Values, told: Codes) -> ExperimentType:
    return ExperimentType(heading, observations=(Observation(_lookup(told), values.labels),))


def _ask_yes_or_no(heading: str, values: Values, told: Codes) -> ExperimentType:
    labels, count, cell = values.labels, values.ordered, _lookup(told)
    if labels == ANSWERS:
        return _ask_value(heading, values, told)
    if count > 1:
        # Every number is at most the greatest. A word among the numbers is an answer of its own.
        name, labels, words = f"{heading} is at most", labels[: count - 1], labels[count:]
        options = [build.at_most(cell, build.param(0, count - 1))]
        options += map(build.const, range(2, len(words) + 2))
        word = _lookup(np.maximum(told.astype(int) - count + 1, 0))
        answer = Observation(build.select(word, options), (*ANSWERS, *words))
    else:
        name = f"{heading} is"
        answer = Observation(build.equal(cell, build.param(0, len(labels))), ANSWERS)
    return ExperimentType(name, (Declaration("value", "value", labels),), observations=(answer,))


def _ask_for_guesses(table: Table, rows: tuple[str, ...]) -> ExperimentType:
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
        return [_lookup(np.array(numbers, int), index) for index in (None, guess)]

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


def _costs(table: Table, sheet: Sheet | None, found: list[Ambiguity]) -> tuple[list[int], int]:
    """In whole units, and how many of those make 1."""
    if sheet is None:
        return [1] * len(table.tests), 1
    costs = read_costs(sheet, table, found)
    scale = lcm(*(cost.denominator for cost in costs))
    if max(costs) * scale > limits.TERM_VALUE:
        cause = "the greatest cost, in units of the finest decimal, is past the limit of 2^31"
        raise LimitError(f"{cause}; round the costs", sheet.place())
    return [int(cost * scale) for cost in costs], scale


def _weighing(rows: list[Number], cases: Cases) -> tuple[Factor, ...]:
    """The cases of a row share its weight equally."""
    places: dict[Number, int] = {}
    shares = (
        exact(weight, count) if count > 1 else weight
        for weight, count in zip(rows, cases.counts.tolist(), strict=True)
    )
    choices = np.array([places.setdefault(share, len(places)) for share in shares])[cases.rows]
    values = tuple(places)
    if all(isinstance(value, int) and 1 <= value <= limits.TERM_VALUE for value in values):
        term = _lookup(np.array(values)[choices])
        return () if term is build.TRUE else (Factor.whole(term),)
    return (Factor(_lookup(choices), values),)


def _goal(table: Table, cases: Cases, subject: str, names: Sequence[str]) -> Goal | None:
    if table.goals:
        observations = []
        for column, values in table.goals:
            labels = np.array([label for (label,) in values.options])[column.codes[cases.rows]]
            observations.append(Observation(_lookup(labels), values.labels))
        return Goal(tuple(observations), names=tuple(column.heading for column, _ in table.goals))
    if cases.counts.max() > 1:
        return Goal((Observation(_lookup(cases.rows), tuple(names)),), names=(subject,))
    return None
