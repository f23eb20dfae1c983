"""Draws a formula's models by weight, and sums their weights, from a decision diagram.

A diagram can give each value of a cell its own chance, which serves for a factor that reads one
cell. A factor that reads several gets a new cell, tied to it by a formula, that holds its grade:
which of its weights it has. Where that formula does not fit in the diagram, the factor rejects
draws instead. Either way, the draws follow the weights exactly.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from cobra.engine.arrays import Array, cell_type
from cobra.engine.sat.conjunction import cells_of
from cobra.engine.sat.envelope import Envelope
from cobra.engine.sat.factors import MOST_VALUES, LogFactor, log_weights, lookup, split
from cobra.engine.tape import evaluate_columns
from cobra.model import build
from cobra.model.formula import Formula

# A factor with more weights than this has a grade for each range of them. The greatest weight
# stands for a range, and rejection makes up for the difference.
MOST_GRADES = 2**10
# The width of a range, as a logarithm.
GRADE_WIDTH = 1 / 16


class _Graded(NamedTuple):
    factor: LogFactor
    # The grade of each of the factor's values, and the logarithm of each grade's weight.
    grades: Array
    logs: Array


class Prior:
    """Weights in the form that a diagram takes. It serves any formula over the same cells."""

    def __init__(self, factors: Sequence[LogFactor], sizes: Sequence[int]) -> None:
        self.cells = len(sizes)
        # The sizes of the cells, then those of the grades.
        self.sizes = list(sizes)
        self.by_cell: dict[int, Array] = {}
        self.graded: dict[Formula, _Graded] = {}
        self.ungraded: list[LogFactor] = []
        for factor in _merged([part for whole in factors for part in split(whole)]):
            cells = cells_of(factor.term)
            if len(cells) == 1 and sizes[cells[0]] <= MOST_VALUES:
                self._add_to_cell(cells[0], factor)
            elif factor.logs is None:
                self.ungraded.append(factor)
            else:
                self._grade(factor, factor.logs)

    def _add_to_cell(self, cell: int, factor: LogFactor) -> None:
        values = np.arange(self.sizes[cell], dtype=np.int32)
        if factor.term.args:
            columns = np.broadcast_to(values, (self.cells, len(values)))
            (values,) = evaluate_columns([factor.term], columns)
        self.by_cell[cell] = self.by_cell.get(cell, 0) + factor.at(values)

    def _grade(self, factor: LogFactor, logs: Array) -> None:
        distinct, grades = np.unique(logs, return_inverse=True)
        if len(distinct) > MOST_GRADES:
            ceilings = np.ceil(logs / GRADE_WIDTH) * GRADE_WIDTH
            distinct, grades = np.unique(ceilings, return_inverse=True)
        if len(distinct) == 1 and (logs.min() < logs.max() or logs.max() == -inf):
            self.ungraded.append(factor)
        elif len(distinct) > 1:
            grade = build.field(len(self.sizes), len(distinct))
            self.sizes.append(len(distinct))
            link = build.equal(grade, lookup(factor.term, grades))
            self.graded[link] = _Graded(factor, grades, distinct)


def _merged(factors: Sequence[LogFactor]) -> list[LogFactor]:
    """Tables over the same term are multiplied."""
    tables: dict[Formula, Array] = {}
    for term, logs in factors:
        if logs is not None:
            tables[term] = tables.get(term, 0) + logs
    untabulated = [factor for factor in factors if factor.logs is None]
    return [*(LogFactor(*pair) for pair in tables.items()), *untabulated]


class WeightedModels:
    def __init__(self, formula: Formula, prior: Prior, budget: int) -> None:
        self._prior = prior
        self._envelope = envelope = Envelope(formula, prior.sizes, budget, list(prior.graded))
        by_cell = dict(prior.by_cell)
        # What the diagram does not weigh. Each is at most 1: the chance that a draw is kept.
        self._rejecting = list(prior.ungraded)
        for cell, (link, (factor, grades, logs)) in enumerate(prior.graded.items(), prior.cells):
            if link in envelope.unlinked:
                self._rejecting.append(factor)
                continue
            by_cell[cell] = logs
            if np.any(factor.logs != logs[grades]):
                ceilings = np.where(logs > -inf, logs, 0)[grades]
                self._rejecting.append(LogFactor(factor.term, factor.logs - ceilings))
        totals = {cell: np.logaddexp.reduce(logs) for cell, logs in by_cell.items()}
        self._log_weight = -inf
        if -inf not in totals.values():
            self._log_weight = envelope.weigh({c: by_cell[c] - totals[c] for c in by_cell})

    @property
    def log_weight(self) -> float | None:
        """Of all the models, in a unit that depends on the prior alone; None if out of reach."""
        is_known = self._log_weight == -inf or not (self._envelope.rest or self._rejecting)
        return self._log_weight if is_known else None

    def draw(self, count: int, budget: int, random: np.random.Generator) -> Array:
        """Independent models of positive weight; fewer if the budget runs out."""
        greatest = sum(factor.greatest for factor in self._rejecting)

        def keep(columns: Array) -> Array:
            logs = log_weights(self._rejecting, columns)
            return np.asarray(logs > greatest - random.exponential(size=len(logs)))

        count = count if self._log_weight > -inf else 0
        drawn = self._envelope.draw(count, budget, random, keep if self._rejecting else None)
        cells = self._prior.cells
        return drawn[:cells].astype(cell_type(self._prior.sizes[:cells]))
