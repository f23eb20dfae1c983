"""Tests that can be wrong: `error`, and `sensitivity` and `specificity` in the costs."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from cobra.errors import InputError, Place, warn
from cobra.language.data.cells import plain
from cobra.language.data.numerals import Mark, decimal_mark, number
from cobra.language.data.request import Request
from cobra.language.data.sheet import Sheet
from cobra.language.data.table import Table
from cobra.language.text import quoted, suggestion
from cobra.model import build
from cobra.model.declaration import Declaration
from cobra.model.experiment import Draw, ExperimentType, Observation
from cobra.model.numbers import Number

_HEADINGS = ("sensitivity", "specificity")
_POSITIVE = frozenset(("yes", "1", "+", "positive", "pos", "present", "fail"))


class Accuracy(NamedTuple):
    """The chance that a test is right where its first value is true, and where its second is."""

    first: Number
    second: Number


# By the heading of the test.
Accuracies = dict[str, Accuracy]


def _probability(text: str, mark: Mark, what: str, place: Place | None = None) -> Number:
    value = number(text, mark)
    if value is None or not 0 <= value <= 1:
        cause = f"{what} is a probability, such as 0.05 or 95%, not {quoted(text)}"
        raise InputError(cause, place)
    return value


def error_of(request: Request) -> Number:
    text = request.error or "0"
    return _probability(text, "," if "," in text else ".", "the parameter error")


def split_accuracies(sheet: Sheet | None, table: Table) -> tuple[Sheet | None, Accuracies]:
    """The costs without these columns, or None if only the tests are left; and what they say."""
    if sheet is None or table.request.earlier:
        return sheet, {}
    titles = [plain(title) for title in sheet.row(0)]
    places = [place for place, title in enumerate(titles) if title.startswith(_HEADINGS)]
    tests = {plain(column.heading): (column.heading, values) for column, values in table.tests}
    if not places or all(title in tests for title in titles):
        return sheet, {}
    places.sort(key=titles.__getitem__)
    others = [place for place in range(len(titles)) if place not in places]
    if (
        not others
        or len(places) != 2
        or not all(map(str.startswith, sorted(titles[p] for p in places), _HEADINGS))
    ):
        cause = "expected a column of tests, one for sensitivity, and one for specificity"
        raise InputError(cause, sheet.place())
    rows = [sheet.row(row) for row in range(1, len(sheet.lines))]
    names = max(others, key=lambda place: sum(plain(row[place]) in tests for row in rows))
    mark = decimal_mark([row[place] for row in rows for place in places], sheet.usual_mark)
    headings, found = {plain(c.heading): c.heading for c in table.columns}, Accuracies()
    for line, row in enumerate(rows, 1):
        name, place = row[names], sheet.place(line)
        if not any(row[own] for own in places):
            continue
        if plain(name) not in headings:
            hint = suggestion(name, [heading for heading, _ in tests.values()])
            raise InputError(f"the table has no test {quoted(name)}{hint}", place)
        chances = [
            _probability(row[own], mark, f"a {what}", place)
            for own, what in zip(places, _HEADINGS, strict=True)
        ]
        if plain(name) in tests:
            heading, values = tests[plain(name)]
            accuracy = _accuracy(heading, values.labels, chances, place)
            if found.setdefault(heading, accuracy) != accuracy:
                raise InputError(f"{quoted(name)} already has another accuracy", place)
    rest = replace(sheet, cells=sheet.cells[:, others], columns=[sheet.columns[p] for p in others])
    return rest if len(others) > 1 else None, found


def _accuracy(
    heading: str, labels: tuple[str, ...], chances: list[Number], place: Place
) -> Accuracy:
    sensitivity, specificity = chances
    if len(labels) != 2 and chances != [1, 1]:
        cause = (
            f"a sensitivity is for a test of two values, and {quoted(heading)} has {len(labels):,}"
        )
        raise InputError(f"{cause}; leave its cells empty", place)
    positive = [plain(label) in _POSITIVE for label in labels]
    if sensitivity != specificity and sum(positive) != 1:
        cause = f"it is not clear whether {' or '.join(map(quoted, labels))} is the positive result"
        raise InputError(f"{cause} of {quoted(heading)}; write yes and no in its column", place)
    return Accuracy(*chances) if positive[0] else Accuracy(specificity, sensitivity)


def with_errors(
    types: list[ExperimentType], error: Number, accuracies: Accuracies, table: Table
) -> list[ExperimentType]:
    """`error` holds for the tests of two answers that have no accuracy of their own."""
    result, exact = [], []
    for (column, _), kind in zip(table.tests, types, strict=True):
        accuracy = accuracies.get(column.heading, Accuracy(1 - error, 1 - error))
        if accuracy == (1, 1):
            result.append(kind)
        elif len(kind.observations[0].labels or ()) == 2:
            result.append(_erring(kind, accuracy))
        else:
            result.append(kind)
            exact.append(quoted(column.heading))
    if exact:
        listed = ", ".join(exact[:8]) + ", …" * (len(exact) > 8)
        cause = f"-p error is for tests of two answers, so it leaves out {listed}"
        cause += "; -p ask=yes-no gives a test two answers"
        if len(exact) == len(types):
            raise InputError(cause, table.sheet.place())
        warn(cause, table.sheet.place())
    return result


def _erring(kind: ExperimentType, accuracy: Accuracy) -> ExperimentType:
    """What it says is drawn anew each time, by odds that follow from the truth."""
    (truth,), said = kind.observations, build.field(1, 2)
    weights = accuracy.first, 1 - accuracy.first, 1 - accuracy.second, accuracy.second
    index = build.linear([(2, truth.term), (1, said)])
    draw = Draw((Declaration("answer", "value", truth.labels or ()),), False, index, weights)
    return replace(kind, observations=(Observation(said, truth.labels),), draws=(draw,))
