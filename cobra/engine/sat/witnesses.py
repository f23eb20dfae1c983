"""Some models of a formula from the SAT solver, where no decision diagram reaches them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.sat.encoder import Encoder
from cobra.engine.sat.envelope import blank_columns
from cobra.errors import LimitError
from cobra.model import build
from cobra.model.formula import LEAVES, Formula, walk

# Conflicts between two reports of progress, and in all before the first model is given up.
SLICE = 5_000
MOST_CONFLICTS = 1_000_000


def witnesses(
    formula: Formula,
    sizes: Sequence[int],
    most: int,
    random: np.random.Generator,
    conflicts: int = 4 * SLICE,
    patience: int = MOST_CONFLICTS,
    report: Callable[[int, int], None] = lambda done, total: None,
) -> tuple[Array, bool]:
    """Up to `most` different models as columns, and whether there are no others.

    The solver starts each search from a random assignment, so the models are spread out, but not
    evenly. It stops after `conflicts`, or with fewer than two models fails after `patience`.
    """
    blank_columns(sizes, 0)
    encoder = Encoder()
    circuit = encoder.circuit
    numbers = {t.data[0]: encoder.number(t) for t in walk([formula]) if t.op in LEAVES}
    for cell, size in enumerate(sizes):
        if cell not in numbers:
            numbers[cell] = encoder.number(build.field(cell, size))
    encoder.require(formula)
    found: list[list[int]] = []
    verdict: bool | None = True
    while verdict is not False and len(found) < most:
        if circuit.conflicts > (conflicts if len(found) > 1 else patience):
            if len(found) > 1:
                break
            raise LimitError(
                f"the SAT solver reached its limit of {patience:,} conflicts before it could tell "
                "what fits the outcomes so far; try smaller parameters"
            )
        row = random.integers(sizes).tolist() if sizes else []
        circuit.prefer([lit for cell, n in numbers.items() for lit in n.pin(row[cell])])
        verdict = circuit.attempt((), SLICE)
        if verdict:
            model = circuit.model()
            for cell, number in numbers.items():
                row[cell] = number.read(model)
            found.append(row)
            circuit.add([-lit for cell, n in numbers.items() for lit in n.pin(row[cell])])
        report(min(circuit.conflicts, patience), patience)
    columns = blank_columns(sizes, len(found))
    columns.T[:] = np.reshape(found, columns.T.shape)
    return columns, verdict is False
