"""Evaluates one formula on piece after piece of a long stream of assignments."""

from __future__ import annotations

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.tape import column_tape
from cobra.model.formula import Formula


class Sieve:
    """Attaching operands to a long tape costs as much as running it, so here that is done once."""

    def __init__(self, formula: Formula, width: int) -> None:
        """A piece has at most `width` columns."""
        tape = column_tape(formula)
        self._cells = [leaf.data[0] for leaf in tape.loaded]
        self._width = width
        self._inputs = np.zeros((len(self._cells), width), tape.cell())
        constants = np.array([[term.lo for term in tape.shared]], np.int64).astype(tape.cell())
        self._program = tape.program(self._inputs, constants)

    def __call__(self, columns: Array) -> Array:
        """Whether the formula holds in each column."""
        count = columns.shape[1]
        self._inputs[:, :count] = columns[self._cells]
        values = np.empty((1, self._width), self._inputs.dtype)
        self._program.evaluate(values, 0, count)
        return np.asarray(values[0, :count] > 0)
