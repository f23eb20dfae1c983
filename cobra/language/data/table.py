"""A table, read: what its tests tell, and what its rows are called, weigh and stand for."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np

from cobra import watch
from cobra.errors import InputError, Place, warn
from cobra.language.data.cases import distinct_names
from cobra.language.data.cells import CellReader, Column, ColumnValues, as_written, in_order
from cobra.language.data.headings import columns_of
from cobra.language.data.numerals import mark_guess, number
from cobra.language.data.request import TableRequest
from cobra.language.data.roles import roles_of
from cobra.language.data.sheet import Sheet
from cobra.language.text import quoted
from cobra.model.game import ColumnReading
from cobra.model.numbers import Number


class Table:
    def __init__(self, sheet: Sheet, request: TableRequest) -> None:
        self.sheet, self.request = sheet, request
        self.columns = columns_of(sheet, request)
        self.size = len(self.columns[0].codes)
        self.roles = roles_of(self.columns, request, sheet.place())
        self.reader = CellReader(sheet.usual_mark, request)
        self.kept = np.ones(self.size, bool)
        self.tests = [(column, self._values(column, split=True)) for column in self.roles.tests]
        self.goals = [(column, self._goal(column)) for column in self.roles.goals]
        if not self.kept.any():
            raise InputError("every row has an unknown cell, so none is left", self.sheet.place())
        if not self.kept.all():
            count = self.size - int(self.kept.sum())
            cause = f"-p unknown=skip leaves out {count:,} of {self.size:,} rows, this one first"
            warn(cause, self.place(int(self.kept.argmin())))

    def place(self, row: int) -> Place:
        return self.sheet.place(row + len(self.sheet.lines) - self.size)

    def place_of(self, column: Column, text: str) -> Place:
        return self.place(int(np.argmax(column.codes == column.texts.index(text))))

    def title(self, column: Column) -> str:
        return column.heading or str(self.columns.index(column) + 1)

    def ignoring(self, *columns: Column) -> str:
        """The value of `ignore` that leaves out these columns too."""
        return ",".join(filter(None, (self.request.ignore, *map(self.title, columns))))

    def _values(self, column: Column, split: bool) -> ColumnValues:
        watch.step("reading the table")
        if column in self.roles.literal:
            return as_written(column)
        order = self.sheet.orders.get(column.heading)
        try:
            values = in_order(column, order) if order else self.reader.values(column, split)
        except InputError as error:
            cause = (
                f"in {quoted(column.heading)}, {error.cause}, or give -p literal={column.heading}"
            )
            raise InputError(cause, self.sheet.place()) from None
        if values.ordered:
            self._say_mark(column)
        if values.unknown and self.request.unknown == "value":
            return values.with_unknown_as_value()
        if self.request.unknown == "skip":
            self.kept &= ~np.isin(column.codes, values.unknown)
        return values

    def _goal(self, column: Column) -> ColumnValues:
        values = self._values(column, split=False)
        if values.unknown and self.request.unknown == "any":
            cause = (
                f"this row's {quoted(column.heading)} is not known; -p unknown=skip leaves out "
                f"such rows, and -p literal={column.heading} takes the cells as they are written"
            )
            raise InputError(cause, self.place_of(column, column.texts[values.unknown[0]]))
        return replace(values, options=[own[:1] for own in values.options])

    def _say_mark(self, column: Column) -> None:
        guess = mark_guess(column.texts, self.reader.mark(column.texts))
        if guess and not self.request.decimal:
            cause = f"in {quoted(column.heading)}, {guess}; -p decimal= says point or comma"
            warn(cause, self.sheet.place())

    def readings(self) -> tuple[ColumnReading, ...]:
        roles: dict[Column | None, str] = {self.roles.name: "name", self.roles.weight: "weight"}
        for role, read in (("test", self.tests), ("goal", self.goals)):
            roles.update((column, role) for column, _ in read)
        cells = {c: self._described(c, values) for c, values in (*self.tests, *self.goals)}
        return tuple(
            ColumnReading(self.title(column), roles.get(column, "unused"), cells.get(column, ""))
            for column in self.columns
            if column not in self.roles.ignored
        )

    def _described(self, column: Column, values: ColumnValues) -> str:
        labels, rows = values.labels, np.bincount(column.codes)
        notes = [", ".join(labels[:6]) + f" and {len(labels) - 6:,} more" * (len(labels) > 6)]
        if values.is_measured:
            ends = f"measurements from {labels[0]} to {labels[values.ordered - 1]}"
            notes = [", ".join((ends, *labels[values.ordered :][:6]))]
        is_open = np.array([len(own) > 1 for own in values.options])
        is_open[values.unknown] = False
        for kind, cells in (("unknown", values.unknown), ("with several values", is_open)):
            if count := rows[cells].sum():
                notes.append(f"{count:,} {kind}")
        notes += [f"{column.texts[b]} is {column.texts[a]}" for a, b in values.twins[:2]]
        return "; ".join(notes)

    def names(self) -> list[str]:
        column = self.roles.name
        if column is None:
            return [str(row) for row in range(1, self.size + 1)]
        texts = (column.texts[code] for code in column.codes.tolist())
        names = [text or f"row {row}" for row, text in enumerate(texts, 1)]
        name, count = Counter(names).most_common(1)[0]
        if count > 1 and not self.goals:
            cause = f"{count} rows are called {quoted(name)}, and each is to be identified"
            cause += f"; -p goal={self.title(column)} asks only for the name"
            warn(cause, self.place(names.index(name)))
        return distinct_names(names)

    def weights(self) -> list[Number]:
        column = self.roles.weight
        if column is None:
            return [1] * self.size
        mark, amounts = self.reader.mark(column.texts), []
        for text in column.texts:
            amount = number(text, mark)
            if amount is None or amount < 0:
                cause = f"a weight is a number of at least 0, not {quoted(text)}"
                raise InputError(cause, self.place_of(column, text))
            amounts.append(amount)
        self._say_mark(column)
        weights = [amounts[code] for code in column.codes.tolist()]
        if not any(weight for weight, kept in zip(weights, self.kept, strict=True) if kept):
            raise InputError(f"every weight in {quoted(column.heading)} is 0", self.sheet.place())
        return weights
