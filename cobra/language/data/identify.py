"""The game of a table: the secret is a row, and each test is a type of experiment.

It is built here and not written in the language, whose types are fixed by the text of a game.
"""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from cobra.errors import Ambiguity, AmbiguityError, InputError, LimitError, Place
from cobra.language import limits
from cobra.language.data.ambiguities import ambiguities_of
from cobra.language.data.cases import Cases, case_names, cases_of
from cobra.language.data.costs import probability, read_costs, split_costs
from cobra.language.data.questions import ask_for_guesses, ask_for_tests, lookup
from cobra.language.data.request import EXAMPLE, NAME, TableRequest
from cobra.language.data.sources import is_file, open_sheet
from cobra.language.data.table import Table
from cobra.model import build
from cobra.model.declaration import Declaration
from cobra.model.experiment import Observation
from cobra.model.game import Factor, Game
from cobra.model.goal import Goal
from cobra.model.numbers import Number, exact


def table_game(given: Mapping[str, Any]) -> Game:
    request = TableRequest.of(given)
    try:
        return _game(request)
    except InputError as error:
        # The line may hold ignored cells, and in a damaged row there is no telling which.
        if request.ignore and error.place is not None and error.place.text:
            error.place = Place(error.place.file, error.place.line)
            error.args = (error.cause, error.place)
        raise


def _game(request: TableRequest) -> Game:
    source = EXAMPLE if request.table is None else request.table
    found: list[Ambiguity] = []
    sheet, priced = split_costs(open_sheet(source, request), request, found)
    table = Table(sheet, request)
    files = [source]
    if priced is None and request.costs is not None:
        priced = open_sheet(request.costs, replace(request, sheet="", transpose=False))
        files.append(request.costs)
    costs = read_costs(priced, table, found)
    if not request.earlier and (found := [*ambiguities_of(table), *found]):
        raise AmbiguityError(*found)
    names = table.names()
    error = probability(request.error.replace(",", ".") or "0", ".", "the parameter error")
    cases = _cases(table, can_err=bool(error or costs.accuracies))
    secrets = tuple(case_names(cases, names, table.tests if cases.outcomes else []))
    if request.ask == "guess":
        types = [ask_for_guesses(table, secrets)]
    else:
        types = ask_for_tests(table, cases, costs, error)
    subject = (table.roles.name and table.roles.name.heading) or "row"
    return Game(
        Path(source).stem if is_file(source) else NAME,
        (Declaration(subject, "value", secrets),),
        build.TRUE,
        tuple(types),
        _weighing(table.weights(), cases),
        goal=_goal(table, cases, subject, names),
        cost_scale=costs.scale,
        files=tuple(os.fspath(file) for file in files if is_file(file)),
        columns=table.readings(),
    )


def _cases(table: Table, can_err: bool) -> Cases:
    """They have no outcomes where each row stays one secret."""
    request = table.request
    if can_err and (request.ask == "guess" or request.open == "rows"):
        given = "ask=guess" if request.ask == "guess" else "open=rows"
        raise InputError(f"-p {given} does not go with tests that err")
    # In a game of guesses all the values in a cell hold, so a row is one case.
    if request.ask != "guess" and request.open != "rows":
        try:
            return cases_of(table.tests, table.kept, table.place)
        except LimitError:
            if can_err or request.open == "cases":
                raise
    return cases_of([], table.kept, table.place)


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
        term = lookup(np.array(values)[choices])
        return () if term is build.TRUE else (Factor.whole(term),)
    return (Factor(lookup(choices), values),)


def _goal(table: Table, cases: Cases, subject: str, names: Sequence[str]) -> Goal | None:
    if table.goals:
        observations = []
        for column, values in table.goals:
            labels = np.array([label for (label,) in values.options])[column.codes[cases.rows]]
            observations.append(Observation(lookup(labels), values.labels))
        return Goal(tuple(observations), names=tuple(column.heading for column, _ in table.goals))
    if cases.counts.max() > 1:
        return Goal((Observation(lookup(cases.rows), tuple(names)),), names=(subject,))
    return None
