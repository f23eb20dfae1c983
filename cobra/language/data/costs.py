"""What each test of a table costs."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from itertools import dropwhile

import numpy as np

from cobra.errors import Ambiguity, InputError
from cobra.language.data.cells import CellReader, plain
from cobra.language.data.headings import NUMBERING
from cobra.language.data.numerals import is_number, number
from cobra.language.data.request import Request
from cobra.language.data.sheet import Sheet
from cobra.language.data.table import Table
from cobra.language.text import quoted, suggestion
from cobra.model.numbers import Number

_COST = re.compile(r"cost|price")
_COST_ROW = re.compile(r"(?i)(test )?(cost|price|time|minute|duration)s?( ?[(\[].*|:)?")


def split_costs(
    sheet: Sheet, request: Request, found: list[Ambiguity]
) -> tuple[Sheet, Sheet | None]:
    """The table without its row of costs, and the costs if `costs` is the label of that row."""
    is_label = isinstance(request.costs, str) and not os.path.exists(request.costs)
    first = sheet.cells[:, :2]
    for row, code in enumerate(np.where(first[:, 0], first[:, 0], first[:, -1])[1:].tolist(), 1):
        label = sheet.texts[code]
        is_given = is_label and plain(label) == plain(request.costs)
        if is_given or (
            _COST_ROW.fullmatch(label) and request.literal is None and not request.earlier
        ):
            numeric = [place for place, text in enumerate(sheet.row(row)) if is_number(text)]
            if not numeric:
                continue
            lines = [*sheet.lines[:row], *sheet.lines[row + 1 :]]
            rest = replace(sheet, cells=np.delete(sheet.cells, row, 0), lines=lines)
            if not is_given:
                readings = {
                    "It holds the costs": {"costs": label},
                    "It is an item": {"literal": ""},
                }
                cause = f"the row {quoted(label)} may hold the costs of the tests"
                found.append(Ambiguity(cause, sheet.place(row), readings))
                return rest, None
            cells, lines = sheet.cells[[0, row]][:, numeric], [sheet.lines[0], sheet.lines[row]]
            return rest, replace(sheet, cells=cells, lines=lines, columns=numeric)
    return sheet, None


def read_costs(sheet: Sheet, table: Table, found: list[Ambiguity]) -> list[Number]:
    """For each test. What is in doubt goes into `found`."""
    headings = {plain(column.heading): column.heading for column in table.columns}
    pairs = _pairs(sheet, headings, table.request.earlier, found)
    mark = CellReader(sheet.usual_mark, table.request).mark([text for _, text, _ in pairs])
    costs: dict[str, Number] = {}
    for name, text, row in pairs:
        cost = number(text, mark)
        if plain(name) not in headings:
            hint = suggestion(name, headings.values())
            raise InputError(f"the table has no test {quoted(name)}{hint}", sheet.place(row))
        if cost is None or cost < 0:
            cause = f"a cost is a number of at least 0, not {quoted(text)}"
            raise InputError(cause, sheet.place(row))
        if costs.setdefault(plain(name), cost) != cost:
            raise InputError(f"{quoted(name)} already has another cost", sheet.place(row))
    if missing := [test for test in table.roles.tests if plain(test.heading) not in costs]:
        listed = ", ".join(quoted(test.heading) for test in missing[:8]) + ", …" * (
            len(missing) > 8
        )
        readings = {"Or leave out the test": {"ignore": table.ignoring(*missing)}}
        found.append(Ambiguity(f"there is no cost for {listed}; add one", sheet.place(), readings))
    return [costs.get(plain(test.heading), 1) for test in table.roles.tests]


def _pairs(
    sheet: Sheet, headings: dict[str, str], earlier: bool, found: list[Ambiguity]
) -> list[tuple[str, str, int]]:
    """Each test's name, its cost, and its row: down two columns, or along two rows."""
    rows = [sheet.row(row) for row in range(len(sheet.lines))]
    if len(sheet.columns) < 2 and not (len(rows) == 2 and plain(rows[0][0]) in headings):
        raise InputError("expected two columns: a test, and its cost", sheet.place())
    along = len(rows) == 2 and all(plain(cell) in headings for cell in rows[0])
    if along and all(map(is_number, rows[1])):
        return [(name, text, 1) for name, text in zip(*rows, strict=True)]
    places = range(len(sheet.columns))
    names = max(places, key=lambda place: sum(plain(row[place]) in headings for row in rows[-99:]))

    def likeness(place: int) -> tuple[bool, ...]:
        title = plain(rows[0][place])
        is_headed, is_numeric = bool(_COST.search(title)), is_number(rows[-1][place])
        finer = () if earlier else (title == "cost", not NUMBERING.fullmatch(title))
        return is_headed, is_numeric, *finer

    others = [place for place in places if place != names] or [names]
    costs = max(others, key=likeness)
    rivals = [quoted(rows[0][place]) for place in others if likeness(place) == likeness(costs)]
    if len(rivals) > 1 and is_number(rows[-1][costs]):
        cause = f"the costs may be under {' or '.join(rivals[:8])}; head their column 'cost'"
        found.append(Ambiguity(cause, sheet.place(), {}))
    pairs = [(row[names], row[costs], place) for place, row in enumerate(rows)]
    # Headings and units come before the first row with a test or a number.
    known = headings.keys() - {"name", "test", ""}
    return list(dropwhile(lambda pair: not (plain(pair[0]) in known or is_number(pair[1])), pairs))
