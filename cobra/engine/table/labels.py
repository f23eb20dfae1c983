"""Numbers each type's outcomes densely, final ones first, and builds tables of those labels.

A table holds what is `tabled`. Where FINAL reads the state, no label of the type is final, and its
readings lack their last value. Every outcome that occurs has a label, but not the other way round.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import prod

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array
from cobra.engine.batch import Batch
from cobra.engine.findings import ill_formed
from cobra.engine.secrets import Secrets
from cobra.engine.table.pairs import PairTape, value_range
from cobra.engine.tape import evaluate_columns
from cobra.engine.workers import Workers
from cobra.errors import LimitError
from cobra.kernels.tables.codebook import Codebook
from cobra.kernels.tables.program import Program
from cobra.kernels.tables.table import Table
from cobra.model import build
from cobra.model.experiment import Experiment, ExperimentType, Reading

# The outcomes of one type that occur, and their observed values in all.
MOST_OUTCOMES = 2**24
MOST_VALUES = 2**27
# Labels are counted one by one while they are few, and kept in bytes while they fit. Past either
# point, some that never occur cost less than a long survey.
FEW_LABELS = 64
BYTE_LABELS = 254
SPARE_LABELS = 2**16
SURVEYED_CELLS = 2**24
# So few codes are all counted at one speed, and so large a table is not surveyed for them.
FEW_CODES, UNSURVEYED_CELLS = 16, 2**27


class Coding:
    """A type's observed values, packed into a *code*: digits that are bytes where they can be."""

    def __init__(self, kind: ExperimentType, secrets: Secrets) -> None:
        self.kind = kind
        self.secrets = secrets
        ranges = [value_range(term, secrets) for term in kind.tabled]
        self._lows = [lo for lo, _ in ranges]
        self._sizes = [hi - lo + 1 for lo, hi in ranges]
        self._packs = _packs(self._sizes)
        self.bases = [prod(self._sizes[pack]) for pack in self._packs]
        self.size = prod(self.bases)
        digits = []
        for pack in self._packs:
            strides = _strides(self._sizes[pack])
            offset = sum(stride * lo for stride, lo in zip(strides, self._lows[pack], strict=True))
            digits.append(build.linear(zip(strides, kind.tabled[pack], strict=True), -offset))
        self._digits = digits

    @cached_property
    def tape(self) -> PairTape:
        return PairTape(self._digits, self.secrets, fits=max(self.bases) <= 256)

    def every_code(self) -> Array:
        return np.indices(self.bases, np.int32).reshape(len(self.bases), -1)

    def book(self, codes: Array, labels: Array) -> Codebook:
        book = Codebook(self.bases)
        book.add(codes, labels)
        return book

    def labeller(self, codes: Array, labels: Array) -> tuple[PairTape, Codebook | None]:
        """What computes the labels of these codes, once the survey has found no fault."""
        outcomes = self.kind.outcomes
        if outcomes and len(labels):
            # Exactly one holds, so the first need not be tested, and a sum needs no look-up.
            first = int(labels[0])
            formulas = [outcomes[place].formula for place in self.readings(codes)[0]]
            label = build.linear(zip((labels - first).tolist(), formulas, strict=True), first)
            return PairTape(label, self.secrets, fits=labels.max() < 256), None
        if len(codes) > 1 and len(np.unique(codes[0])) == codes.shape[1]:
            # The other digits, such as whether the guess is right, follow from the first.
            book = Codebook(self.bases[:1])
            book.add(codes[:1], labels)
            return PairTape(self._digits[0], self.secrets, fits=self.bases[0] <= 256), book
        return self.tape, self.book(codes, labels)

    def survey(self, columns: Array, members: Array, ids: Array, workers: Workers) -> Array:
        """Sorted columns of digits, with every code that these secrets and experiments give.

        Raises IllFormedError if one of them has no single outcome.
        """
        if self.kind.outcomes:
            self._check_outcomes(columns, members, ids, workers)
            # A symmetry may permute listed outcomes, so those not seen here can still occur.
            return self.every_code()[:, : len(self.kind.outcomes) - self._lows[0]]
        if self.size <= FEW_CODES and len(members) * len(ids) > UNSURVEYED_CELLS:
            return self.every_code()
        most = min(MOST_OUTCOMES, MOST_VALUES // max(len(self._sizes), 1))
        # A book for each thread: sharing one would make the cores fight over it.
        books = [Codebook(self.bases, most) for _ in range(workers.jobs)]
        enough = self.size
        if len(members) * len(ids) > SURVEYED_CELLS and self.size <= SPARE_LABELS:
            enough = 1 + (FEW_LABELS if self.size <= BYTE_LABELS else BYTE_LABELS)
        _look(self.tape.over(columns), members, ids, workers, books, min(enough, self.size))
        if max(map(len, books)) >= enough:
            codes = self.every_code()
        else:
            codes = _sorted_once(np.hstack([book.codes() for book in books]))
        if codes.shape[1] > most:
            raise LimitError(
                f"experiment '{self.kind.name}' has more outcomes than the limit of {most:,}"
            )
        return codes

    def _check_outcomes(self, columns: Array, members: Array, ids: Array, workers: Workers) -> None:
        holding = build.total(outcome.formula for outcome in self.kind.outcomes)
        unique = build.equal(holding, build.TRUE)
        if unique is build.TRUE:
            return
        program = PairTape(unique, self.secrets).over(columns)
        books = [Codebook([2]) for _ in range(workers.jobs)]
        _look(program, members, ids, workers, books, 2)
        if not any(0 in book.codes() for book in books):
            return
        table = Table([program], [1], len(self.secrets), 2, 0)
        for number in ids.tolist():
            wrong = np.flatnonzero(table.labels_of(members, number) == 0)
            if len(wrong):
                experiment = Experiment(self.kind, tuple(columns[:, number].tolist()))
                raise ill_formed(self.secrets.game, experiment, self.secrets[members[wrong[0]]])
            watch.step("finding the outcomes")

    def readings(self, codes: Array) -> Array:
        """A column of observed values for each code."""
        values = np.empty((len(self._sizes), codes.shape[1]), np.int64)
        for pack, digit in zip(self._packs, codes, strict=True):
            if pack.stop:
                values[pack] = np.unravel_index(digit, self._sizes[pack])
        values += np.array(self._lows, np.int64).reshape(-1, 1)
        return values

    def are_final(self, readings: Array) -> Array:
        kind = self.kind
        if kind.final_by_state:
            return np.zeros(readings.shape[1], bool)
        if kind.outcomes:
            return np.array([kind.outcomes[place].final for place in readings[0]], bool)
        heard = {term: kind.heard(place) for place, term in enumerate(kind.observed)}
        lows = np.array([term.lo for term in kind.observed], np.int64).reshape(-1, 1)
        return evaluate_columns(build.substitute([kind.final], heard), readings - lows)[0] > 0


def _look(
    program: Program,
    members: Array,
    ids: Array,
    workers: Workers,
    books: Sequence[Codebook],
    enough: int,
) -> None:
    """Note the program's codes in each thread's book, until one has enough."""

    def look(thread: int, rows: slice) -> None:
        if max(map(len, books)) < enough:
            if rows.start:
                watch.step("finding the outcomes", rows.start, len(members))
            program.survey(members[rows], ids, books[thread])

    # Many short slices, so that a survey that has seen enough ends early.
    slices = workers.slices(len(members), 16 * max(len(ids), 64), 16)
    if len(slices) > 1:
        watch.step("finding the outcomes")
    workers.map(look, slices)


def _packs(sizes: Sequence[int]) -> list[slice]:
    """Runs of values that share a byte. A larger value is alone."""
    packs, start = [], 0
    for place in range(1, len(sizes)):
        if prod(sizes[start : place + 1]) > 256:
            packs.append(slice(start, place))
            start = place
    return [*packs, slice(start, len(sizes))]


def _strides(sizes: Sequence[int]) -> list[int]:
    return [prod(sizes[place + 1 :]) for place in range(len(sizes))]


def _sorted_once(codes: Array) -> Array:
    codes = codes[:, np.lexsort(codes[::-1])]
    return codes[:, np.diff(codes, prepend=-1).any(axis=0)]


class Labels:
    def __init__(self, secrets: Secrets, batch: Batch, ids: Array, workers: Workers) -> None:
        """Survey which outcomes occur. `ids` must show all that the experiments can observe."""
        self.secrets = secrets
        codings = [Coding(kind, secrets) for kind in batch.types]
        everyone = np.arange(len(secrets), dtype=np.int32)
        codes = []
        for place, coding in enumerate(codings):
            start, stop = batch.starts[place : place + 2]
            own = ids[(ids >= start) & (ids < stop)] - np.int32(start)
            codes.append(coding.survey(batch.columns[place], everyone, own, workers))
        readings = [c.readings(own) for c, own in zip(codings, codes, strict=True)]
        finals = [c.are_final(own) for c, own in zip(codings, readings, strict=True)]
        # For each type, how many of its outcomes are final, and how many are not.
        self.kinds = [(int(final.sum()), int((~final).sum())) for final in finals]
        self.finals = max((final for final, _ in self.kinds), default=0)
        self.count = self.finals + max((other for _, other in self.kinds), default=0)
        self._labellers: list[tuple[PairTape, Codebook | None]] = []
        # For each type, a row of observed values for each label.
        self.readings: list[Array] = []
        for coding, own, seen, final in zip(codings, codes, readings, finals, strict=True):
            labels = np.where(final, np.cumsum(final), self.finals + np.cumsum(~final)) - 1
            self._labellers.append(coding.labeller(own, labels))
            self.readings.append(np.zeros((self.count, len(seen)), np.int64))
            self.readings[-1][labels] = seen.T

    @property
    def longest_tape(self) -> int:
        return max(len(tape) for tape, _ in self._labellers)

    def reading(self, place: int, label: int) -> Reading:
        return tuple(self.readings[place][label].tolist())

    def table(self, batch: Batch) -> Table:
        present = [place for place, columns in enumerate(batch.columns) if columns.shape[1]]
        pairs = zip(self._labellers, batch.columns, strict=True)
        return Table(
            [tape.over(columns, book) for (tape, book), columns in pairs if columns.shape[1]],
            [batch.types[p].cost for p in present],
            len(self.secrets),
            max(self.count, 1),
            self.finals,
        )
