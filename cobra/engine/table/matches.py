"""Where an outcome is final just when the guess matches the secret, a join finds the final ones."""

from __future__ import annotations

import numpy as np

from cobra.engine.arrays import Array, numbered
from cobra.engine.batch import Batch
from cobra.engine.secrets import Secrets
from cobra.engine.tape import evaluate_columns
from cobra.model import build
from cobra.model.formula import PARAMS, SECRET, Formula, Op, Term, conjuncts


def _compared(formula: Formula) -> list[list[Term]] | None:
    """Pairs of a term of the secret and one of the experiment, if it says that all are equal."""
    pairs, pending = [], list(conjuncts(formula))
    while pending:
        part = pending.pop()
        if part.op is not Op.EQ:
            return None
        left, right = sorted(part.args, key=lambda term: (not term.reads, term.reads))
        if (left.reads, right.reads) == (SECRET, PARAMS):
            pairs.append([left, right])
        elif left.op is Op.SUM and right is build.const(left.hi) and min(left.data[1:]) > 0:
            # A count of equalities that is at its greatest.
            pending += left.args
        else:
            return None
    return pairs or None


def matched_finals(secrets: Secrets, batch: Batch) -> tuple[Array, Array] | None:
    """For each secret, its first final experiment or -1, and how many it has."""
    places = [place for place, kind in enumerate(batch.types) if kind.final is not build.FALSE]
    pairs = _compared(batch.types[places[0]].final) if len(places) == 1 else None
    if pairs is None:
        return None
    hidden, guessed = zip(*pairs, strict=True)
    guesses = evaluate_columns(guessed, batch.columns[places[0]])
    keys = numbered(np.hstack([guesses, np.array(secrets.values(hidden))]).T)
    own, wanted = np.split(keys, [guesses.shape[1]])
    firsts = np.full(len(keys), -1, np.int32)
    present, numbers = np.unique(own, return_index=True)
    firsts[present] = batch.starts[places[0]] + numbers
    return firsts[wanted], np.bincount(own, minlength=len(keys))[wanted]
