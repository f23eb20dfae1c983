"""Reads the cells of new rows as results of the tests of a table's game."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Collection, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.secrets import Secrets
from cobra.errors import InputError
from cobra.language.data.cells import NO, UNKNOWN, YES, plain
from cobra.language.data.numerals import Mark, decimal_mark, number
from cobra.language.data.workbook import cell_text
from cobra.language.text import quoted
from cobra.model.experiment import Experiment, ExperimentType
from cobra.model.formula import SECRET
from cobra.model.numbers import Number

_AT_MOST, _IS = " is at most", " is"
_NOT_KNOWN = -1


class Test(NamedTuple):
    """A column, as positions among its values: for each secret, and for each new row."""

    secrets: Array
    # Negative where the cell is unknown, or is none of the values.
    rows: Array
    # Whether its questions are thresholds.
    is_ordered: bool

    def outcomes(self, positions: Array, params: Sequence[int]) -> Array:
        """Without a parameter, the question is for the value itself."""
        if not params:
            return positions
        return (positions <= params[0] if self.is_ordered else positions == params[0]).astype(int)


def tests_of(secrets: Secrets, frame: Any, needed: Collection[str]) -> dict[str, Test]:
    """By the name of the type of experiment. Only those that are `needed` must have a column."""
    headings = [plain(cell_text(heading)) for heading in frame.columns]
    tests, missing = {}, []
    for kind in secrets.game.types:
        heading, labels, positions = _column(kind, secrets)
        if headings.count(plain(heading)) > 1:
            raise InputError(f"the new rows have two columns called {quoted(heading)}")
        if plain(heading) in headings:
            is_ordered = kind.name == heading + _AT_MOST
            read = _reader(labels, is_ordered)
            cells = frame[frame.columns[headings.index(plain(heading))]]
            rows = np.array([read(cell_text(c), isinstance(c, str)) for c in cells], np.int64)
            tests[kind.name] = Test(positions.astype(np.int64), rows, is_ordered)
        elif kind.name in needed:
            missing.append(quoted(heading))
    if missing:
        raise InputError(
            f"the new rows have no column {', '.join(missing)}; where nothing is known, give a "
            "column of missing values"
        )
    return tests


def _column(kind: ExperimentType, secrets: Secrets) -> tuple[str, Sequence[str], Array]:
    """The heading and the values of the column that a type asks about, and each secret's."""
    match kind.parameters, kind.observations:
        case (), (told,) if told.labels and kind.observed == (told.term,):
            return kind.name, told.labels, secrets.values([told.term])[0]
        case (values,), (told,) if kind.name.endswith((_AT_MOST, _IS)):
            heading, labels = kind.name.rpartition(_IS)[0], list(map(str, values.domain))
            if len(labels) == 1:
                (is_first,) = secrets.values(Experiment(kind, (0,)).apply([told.term]))
                return heading, labels, 1 - is_first
            (cell,) = (side for side in told.term.args if side.reads == SECRET)
            return heading, labels, secrets.values([cell])[0]
    raise InputError(
        f"`predict` is for a table whose questions are its columns, and {quoted(kind.name)} is none"
    )


def _reader(labels: Sequence[str], is_ordered: bool) -> Callable[[str, bool], int]:
    """Gives a cell's position, from its text and from whether the frame held it as text."""
    own_mark = decimal_mark(labels)

    def key(text: str, mark: Mark) -> Number | str:
        value = number(plain(text), mark)
        return plain(text) if value is None else value

    keys = [key(label, own_mark) for label in labels]
    positions = {own: place for place, own in enumerate(keys)}
    literal = {label: place for place, label in enumerate(labels)}
    is_yes_or_no = keys in (["no", "yes"], [0, 1], [0])

    @cache
    def read(text: str, was_text: bool) -> int:
        if was_text and text in literal:
            return literal[text]
        own = key(text, own_mark if was_text else ".")
        if own in UNKNOWN or own == "":
            return literal.get("?", _NOT_KNOWN)
        if is_yes_or_no and str(own) in YES | NO:
            return int(str(own) in YES)
        if is_ordered and not isinstance(own, str):
            return bisect_left(keys, own)
        return positions.get(own, _NOT_KNOWN)

    return read
