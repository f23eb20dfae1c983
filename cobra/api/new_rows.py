"""Reads the cells of new rows as results of the tests of a table's game."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.beliefs.lasting import column_of
from cobra.engine.secrets import Secrets
from cobra.engine.tape import ColumnTape
from cobra.errors import InputError
from cobra.language.data.cells import NO, UNKNOWN, YES, plain
from cobra.language.data.numerals import Mark, decimal_mark, number
from cobra.language.data.workbook import cell_text
from cobra.language.text import quoted
from cobra.model import build
from cobra.model.experiment import ExperimentType
from cobra.model.formula import Term
from cobra.model.numbers import Number

_AT_MOST, _IS = " is at most", " is"
_NOT_KNOWN = -1


# The parameters of a question; none if it is for the value itself.
Params = tuple[int, ...]


class Test(NamedTuple):
    """A column. Its values go by their positions."""

    kind: ExperimentType
    # For each new row; negative where the cell is unknown, or is none of the values.
    rows: Array
    # For each secret; where cells are open, its row in `fits`.
    secrets: Array
    # Whether each different cell allows each value.
    fits: Array | None

    @property
    def is_ordered(self) -> bool:
        return self.kind.name.endswith(_AT_MOST) and bool(self.kind.parameters)

    @property
    def errs(self) -> bool:
        return bool(self.kind.draws) and self.fits is None

    def outcomes(self, positions: Array, params: Params) -> Array:
        if not params:
            return positions
        if not self.is_ordered:
            return (positions == params[0]).astype(int)
        # The words among measurements follow the greatest number, which is no threshold.
        words = positions - self.kind.slot_sizes[0]
        return np.where(words > 0, words + 1, positions <= params[0])

    def values(self, members: Array, told: Mapping[Params, int]) -> tuple[Array, Array, Array]:
        """Each value that one of these secrets may still have: its place, the value, its chance."""
        if self.fits is None:
            return np.arange(len(members)), self.secrets[members], np.ones(len(members))
        fits = self.fits[self.secrets[members]]
        for params, outcome in told.items():
            fits &= self.outcomes(np.arange(fits.shape[1]), params) == outcome
        places, positions = np.nonzero(fits)
        return places, positions, 1 / fits.sum(axis=1)[places]

    def given(
        self, members: Array, told: Mapping[Params, int], params: Params
    ) -> tuple[Array, Array, Array]:
        """As `values`, but with the outcomes of a question."""
        places, positions, chances = self.values(members, told)
        truths = self.outcomes(positions, params)
        if not self.errs:
            return places, truths, chances
        odds = np.array(self.kind.draws[0].weights, float).reshape(2, 2)[truths]
        places, outcomes = np.nonzero(odds)
        return places, outcomes, odds[places, outcomes]


def tests_of(secrets: Secrets, frame: Any, needed: Collection[str]) -> dict[str, Test]:
    """By the name of the type of experiment. Only those that are `needed` must have a column."""
    headings = [plain(cell_text(heading)) for heading in frame.columns]
    tests, missing = {}, []
    for kind in secrets.game.types:
        heading, read = _column(kind)
        if headings.count(plain(heading)) > 1:
            raise InputError(f"the new rows have two columns called {quoted(heading)}")
        if plain(heading) in headings:
            cells = frame[frame.columns[headings.index(plain(heading))]]
            rows = np.array([read(cell_text(c), isinstance(c, str)) for c in cells], np.int64)
            tests[kind.name] = Test(kind, rows, *_of_secrets(kind, secrets))
        elif kind.name in needed:
            missing.append(quoted(heading))
    if missing:
        raise InputError(
            f"the new rows have no column {', '.join(missing)}; where nothing is known, give a "
            "column of missing values"
        )
    return tests


def _column(kind: ExperimentType) -> tuple[str, Callable[[str, bool], int]]:
    """The heading of the column that a type asks about, and what reads its cells."""
    match kind.parameters, kind.observations:
        case (), (told,) if told.labels and kind.observed == (told.term,):
            return kind.name, _reader(told.labels)
        case (values,), (told,) if kind.name.endswith(_IS):
            return kind.name.removesuffix(_IS), _reader(list(map(str, values.domain)))
        case (values,), (told,) if kind.name.endswith(_AT_MOST) and told.labels:
            thresholds = list(map(str, values.domain))
            return kind.name.removesuffix(_AT_MOST), _reader(told.labels[2:], thresholds)
    raise InputError(
        f"`predict` is for a table whose questions are its columns, and {quoted(kind.name)} is none"
    )


def _of_secrets(kind: ExperimentType, secrets: Secrets) -> tuple[Array, Array | None]:
    truth, count = kind.observed[0], len(secrets.columns)
    if kind.draws and kind.draws[0].lasts:
        cells, ways, _, grid = column_of(secrets, kind, np.zeros((len(kind.parameters), 1), int))
        fits = np.zeros(grid.shape[1:], bool)
        for cell, own in enumerate(ways):
            fits[cell, own] = True
        return cells, fits
    if kind.draws:
        # The odds of what a test says are listed by the truth, and then by what it says.
        (index,) = build.substitute([kind.draws[0].index], {build.field(count, 2): build.FALSE})
        truth = build.at_most(build.TRUE, index)
    positions = _positions(kind, truth, secrets) if kind.parameters else secrets.values([truth])[0]
    return positions.astype(np.int64), None


def _positions(kind: ExperimentType, truth: Term, secrets: Secrets) -> Array:
    """Each secret's value, found by asking it."""
    (size,), zeros = kind.slot_sizes, np.zeros(len(secrets), np.int64)
    slot = {build.param(0, size): build.field(len(secrets.columns), size)} if size > 1 else {}
    tape = ColumnTape(build.substitute([truth], slot))

    def answers(params: Array) -> Array:
        return np.asarray(tape(np.vstack([secrets.columns, params]))[0], np.int64)

    if kind.name.endswith(_IS):
        return np.asarray(sum((answers(zeros + own) * own for own in range(size)), zeros))
    low, high = zeros, zeros + size
    for _ in range(size.bit_length()):
        middle = np.minimum((low + high) // 2, size - 1)
        is_below = answers(middle) == 1
        low, high = np.where(is_below, low, middle + 1), np.where(is_below, middle, high)
    return np.asarray(low + np.maximum(answers(zeros) - 1, 0))


def _reader(labels: Sequence[str], thresholds: Sequence[str] = ()) -> Callable[[str, bool], int]:
    """Gives a cell's position, from its text and from whether the frame held it as text."""
    own_mark = decimal_mark([*labels, *thresholds])

    def key(text: str, mark: Mark) -> Number | str:
        value = number(plain(text), mark)
        return plain(text) if value is None else value

    keys = [key(label, own_mark) for label in labels]
    bounds = [key(own, own_mark) for own in thresholds]
    first = len(bounds) + bool(bounds)
    positions = {own: place for place, own in enumerate(keys, first)}
    literal = {label: place for place, label in enumerate(labels, first)}
    is_yes_or_no = (bounds or keys) in (["no", "yes"], [0, 1], [0])

    @cache
    def read(text: str, was_text: bool) -> int:
        if was_text and text in literal:
            return literal[text]
        own = key(text, own_mark if was_text else ".")
        if own in UNKNOWN or own == "":
            return literal.get("?", _NOT_KNOWN)
        if is_yes_or_no and str(own) in YES | NO:
            return int(str(own) in YES)
        if bounds and not isinstance(own, str):
            return bisect_left(bounds, own)
        return positions.get(own, _NOT_KNOWN)

    return read
