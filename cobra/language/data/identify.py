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
from cobra.errors import InputError, LimitError, Place
from cobra.language import limits
from cobra.language.data.cases import Cases, case_names, cases_of
from cobra.language.data.cells import Values
from cobra.language.data.costs import read_costs
from cobra.language.data.request import EXAMPLE, NAME, Request
from cobra.language.data.sheet import Codes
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
        if request.ignore and error.place is not None:
            error.place = Place(error.place.file, error.place.line)
            error.args = (error.cause, error.place)
        raise


def _game(request: Request) -> Game:
    source = EXAMPLE if request.table is None else request.table
    table = Table(open_sheet(source, request.sheet), request)
    cases = cases_of(table.tests, table.kept, table.place)
    names = table.names()
    costs, scale = _costs(table)
    types: list[ExperimentType] = []
    for (column, values), told, cost in zip(table.tests, cases.outcomes, costs, strict=True):
        watch.step("reading the table", len(types), len(costs))
        ask = _ask_value if request.ask == "value" else _ask_yes_or_no
        types.append(replace(ask(column.heading, values, _lookup(told)), cost=cost))
    subject = (table.roles.name and table.roles.name.heading) or "row"
    return Game(
        Path(source).stem if is_file(source) else NAME,
        (Declaration(subject, "value", tuple(case_names(cases, names, table.tests))),),
        build.TRUE,
        tuple(types),
        _weighing(table.weights(), cases),
        goal=_goal(table, cases, subject, names),
        cost_scale=scale,
        files=tuple(os.fspath(file) for file in (source, request.costs) if is_file(file)),
    )


def _lookup(numbers: Codes) -> Term:
    """The term that is `numbers[i]` for the secret i."""
    used, places = np.unique(numbers, return_inverse=True)
    constants = np.empty(len(used), object)
    constants[:] = [build.const(number) for number in used.tolist()]
    return build.select(build.field(0, len(numbers)), constants[places].tolist())


def _ask_value(heading: str, values: Values, cell: Term) -> ExperimentType:
    return ExperimentType(heading, observations=(Observation(cell, values.labels),))


def _ask_yes_or_no(heading: str, values: Values, cell: Term) -> ExperimentType:
    labels = values.labels
    if labels == ANSWERS:
        return _ask_value(heading, values, cell)
    if values.ordered and len(labels) > 1:
        # Every cell is at most the greatest number.
        name, labels, relation = f"{heading} is at most", labels[:-1], build.at_most
    else:
        name, relation = f"{heading} is", build.equal
    answer = Observation(relation(cell, build.param(0, len(labels))), ANSWERS)
    return ExperimentType(name, (Declaration("value", "value", labels),), observations=(answer,))


def _costs(table: Table) -> tuple[list[int], int]:
    """In whole units, and how many of those make 1."""
    if table.request.costs is None:
        return [1] * len(table.tests), 1
    sheet = open_sheet(table.request.costs)
    costs = read_costs(sheet, table.columns, table.roles.tests, table.mark)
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
