"""What each test of a table costs, and how often it is right."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import dropwhile
from math import lcm
from typing import NamedTuple

import numpy as np

from cobra.errors import Ambiguity, InputError, LimitError, Place
from cobra.language import limits
from cobra.language.data.cells import CellReader, plain
from cobra.language.data.headings import NUMBERING
from cobra.language.data.numerals import Mark, is_number, number
from cobra.language.data.request import TableRequest
from cobra.language.data.sheet import Sheet
from cobra.language.data.table import Table
from cobra.language.text import listed, quoted, suggestion
from cobra.model.numbers import Number

_COST = re.compile(r"cost|price")
_COST_ROW = re.compile(r"(?i)(test )?(cost|price|time|minute|duration)s?( ?[(\[].*|:)?")
_ACCURACY = ("sensitivity", "specificity")
_POSITIVE = frozenset(("yes", "1", "+", "positive", "pos", "present", "fail"))


class Costs(NamedTuple):
    # For each test, in whole units; and how many of those make 1.
    units: list[int]
    scale: int
    # By heading: the chance that the test is right where its first value is true, and its second.
    accuracies: dict[str, list[Number]]


class _Record(NamedTuple):
    place: Place
    name: str
    cost: str
    # The sensitivity and the specificity, if the sheet has them.
    chances: Sequence[str] = ()


def split_costs(
    sheet: Sheet, request: TableRequest, found: list[Ambiguity]
) -> tuple[Sheet, Sheet | None]:
    """The table without its row of costs, and the costs if `costs` is the label of that row."""
    is_label = isinstance(request.costs, str) and not os.path.exists(request.costs)
    asks, first = request.literal is None and not request.earlier, sheet.cells[:, :2]
    for row, code in enumerate(np.where(first[:, 0], first[:, 0], first[:, -1])[1:].tolist(), 1):
        label = sheet.texts[code]
        is_given = is_label and plain(label) == plain(request.costs)
        cells = sheet.row(row) if is_given or (asks and _COST_ROW.fullmatch(label)) else []
        if numeric := [place for place, text in enumerate(cells) if is_number(text)]:
            rest = sheet.only(np.delete(np.arange(len(sheet.lines)), row).tolist())
            if is_given:
                return rest, replace(sheet.only([0, row]), cells=sheet.cells[[0, row]][:, numeric])
            readings = {"It holds the costs": {"costs": label}, "It is an item": {"literal": ""}}
            cause = f"the row {quoted(label)} may hold the costs of the tests"
            found.append(Ambiguity(cause, sheet.place(row), readings))
            return rest, None
    return sheet, None


def read_costs(sheet: Sheet | None, table: Table, found: list[Ambiguity]) -> Costs:
    """What is in doubt goes into `found`."""
    if sheet is None:
        return Costs([1] * len(table.tests), 1, {})
    headings = {plain(column.heading): column.heading for column in table.columns}
    labels = {column.heading: values.labels for column, values in table.tests}
    records = _records(sheet, headings, table.request.earlier, found)
    numerals = [text for own in records for text in (own.cost, *own.chances)]
    mark = CellReader(sheet.usual_mark, table.request).mark(numerals)
    costs, accuracies = dict[str, Number](), dict[str, list[Number]]()
    for place, name, text, chances in records:
        heading, cost = headings.get(plain(name)), number(text, mark)
        if heading is None:
            hint = suggestion(name, labels)
            raise InputError(f"the table has no test {quoted(name)}{hint}", place)
        if cost is None or cost < 0:
            raise InputError(f"a cost is a number of at least 0, not {quoted(text)}", place)
        if costs.setdefault(heading, cost) != cost:
            raise InputError(f"{quoted(name)} already has another cost", place)
        if any(chances) and heading in labels:
            accuracy = _accuracy(heading, labels[heading], chances, mark, place)
            if accuracies.setdefault(heading, accuracy) != accuracy:
                raise InputError(f"{quoted(name)} already has another accuracy", place)
    missing = [test for test in table.roles.tests if test.heading not in costs]
    # Beside the tests, a sheet of only their accuracy has just these columns.
    if missing and (len(sheet.row(0)) != 1 + len(_ACCURACY) or not accuracies):
        cause = f"there is no cost for {listed([test.heading for test in missing])}; add one"
        readings = {"Or leave out the test": {"ignore": table.ignoring(*missing)}}
        found.append(Ambiguity(cause, sheet.place(), readings))
    each = [costs.get(heading, 1) for heading in labels]
    scale = lcm(*(cost.denominator for cost in each))
    if max(each) * scale > limits.TERM_VALUE:
        cause = "the greatest cost, in units of the finest decimal, is past the limit of 2^31"
        raise LimitError(f"{cause}; round the costs", sheet.place())
    return Costs([int(cost * scale) for cost in each], scale, accuracies)


def _records(
    sheet: Sheet, headings: dict[str, str], earlier: bool, found: list[Ambiguity]
) -> list[_Record]:
    """They go down the columns, or along two rows."""
    rows = [sheet.row(row) for row in range(len(sheet.lines))]
    titles = list(map(plain, rows[0]))
    if len(rows) == 2 and set(titles) <= headings.keys() and all(map(is_number, rows[1])):
        return [_Record(sheet.place(1), name, text) for name, text in zip(*rows, strict=True)]
    odds = [
        p for own in _ACCURACY for p, t in enumerate(titles) if t.startswith(own) and not earlier
    ]
    places = [place for place in range(len(titles)) if place not in odds]
    if odds and (not places or [titles[p].startswith(_ACCURACY[0]) for p in odds] != [True, False]):
        cause = "expected a column of tests, one for sensitivity, and one for specificity"
        raise InputError(cause, sheet.place())
    if len(titles) < 2:
        raise InputError("expected two columns: a test, and its cost", sheet.place())
    names = max(places, key=lambda place: sum(plain(row[place]) in headings for row in rows[-99:]))

    def likeness(place: int) -> tuple[bool, ...]:
        finer = () if earlier else (titles[place] == "cost", not NUMBERING.fullmatch(titles[place]))
        return bool(_COST.search(titles[place])), is_number(rows[-1][place]), *finer

    others = [place for place in places if place != names]
    costs = [place for place in others if likeness(place) == max(map(likeness, others))]
    if len(costs) > 1 and is_number(rows[-1][costs[0]]):
        rivals = listed([rows[0][place] for place in costs], " or ")
        cause = f"the costs may be under {rivals}; head their column 'cost'"
        found.append(Ambiguity(cause, sheet.place(), {}))
    records = [
        _Record(sheet.place(n), row[names], row[costs[0]] if costs else "1", [row[p] for p in odds])
        for n, row in enumerate(rows)
    ][bool(odds) :]
    # Headings and units come before the first row with a test or a number.
    known = headings.keys() - {"name", "test", ""}
    return list(dropwhile(lambda r: not (plain(r.name) in known or is_number(r.cost)), records))


def probability(text: str, mark: Mark, what: str, place: Place | None = None) -> Number:
    value = number(text, mark)
    if value is None or not 0 <= value <= 1:
        raise InputError(f"{what} is a probability, such as 0.05 or 95%, not {quoted(text)}", place)
    return value


def _accuracy(
    heading: str, labels: tuple[str, ...], texts: Sequence[str], mark: Mark, place: Place
) -> list[Number]:
    chances = [probability(t, mark, f"a {w}", place) for t, w in zip(texts, _ACCURACY, strict=True)]
    if len(labels) != 2 and chances != [1, 1]:
        cause = f"a sensitivity is for a test of two values, and {quoted(heading)} has"
        raise InputError(f"{cause} {len(labels):,}; leave its cells empty", place)
    positive = [plain(label) in _POSITIVE for label in labels]
    if chances[0] != chances[1] and sum(positive) != 1:
        cause = f"it is not clear whether {listed(labels, ' or ')} is the positive result"
        raise InputError(f"{cause} of {quoted(heading)}; write yes and no in its column", place)
    return chances if positive[0] else chances[::-1]
