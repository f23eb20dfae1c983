"""Chooses the shortcut that finds the last moves of a play at once, where it may stop early."""

from __future__ import annotations

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.beliefs.belief import Belief
from cobra.engine.beliefs.tables import IMPOSSIBLE
from cobra.kernels.beliefs.chances import LastChances
from cobra.kernels.beliefs.pairs import Pairs
from cobra.kernels.beliefs.splits import MOST_LABELS, LastSplit
from cobra.strategies.optimal.job import Job

# Answers times pairs of experiments, up to which the last two moves are found by counting.
MOST_COUNTERS = 2**22
# Secrets times pairs of outcomes, up to which they are found by trying them all.
MOST_PRODUCTS = 2**24


def last_moves(job: Job, root: Belief, branches: int) -> Pairs | LastSplit | None:
    """Both need certain outcomes, no state, equal weights, and one right answer for each secret."""
    tables, answers = job.beliefs.tables, job.beliefs.answers
    view = tables.view(root.public)
    is_plain = tables.is_certain and view.costs is None
    if not is_plain or tables.has_faults or max(map(len, answers)) > 1:
        return None
    if not job.task.objective.is_chance or set(root.weights or ()) != {1}:
        return None
    labels = view.table.labels[:, :, 0]
    classes = np.unique([own[0] for own in answers], return_inverse=True)[1].astype(np.int32)
    counters = (int(classes.max()) + 1) * len(labels) ** 2
    is_small = len(answers) < 2**15 and counters <= MOST_COUNTERS
    if branches <= 2 and is_small and not job.game.has_finals:
        sides = labels[:, 0] != labels.T
        return Pairs(sides ^ (sides.mean(axis=0) > 0.5), classes)
    if classes.max() + 1 < len(answers) or len(tables.readings) > MOST_LABELS:
        return None
    if job.task.consistent and job.game.has_finals:
        return None
    guesses = _guesses(tables.finals[labels]) if tables.must_finish else None
    return None if tables.must_finish and guesses is None else LastSplit(labels, guesses)


def last_chances(job: Job, per_cost: int, per_failure: int | None) -> LastChances | None:
    """It needs chance, no state, no final outcomes, and secrets that stay, each an answer."""
    tables, answers = job.beliefs.tables, job.beliefs.answers
    (labels, nexts, odds), _, costs, _ = tables.view(tables.public(job.game.start))
    if per_failure is None or odds is None or nexts is not None or costs is not None:
        return None
    is_apart = sum(map(len, answers)) == len(set().union(*answers)) == len(answers)
    if tables.has_faults or job.game.has_finals or not is_apart:
        return None
    branches, prices = tables.most_outcomes()[0], [per_cost * int(c) for c in tables.batch.costs]
    is_short = tables.denominator**2 * (per_failure + 2 * max(prices) + 1) < 2**62
    if not is_short or len(answers) * (len(labels) * branches) ** 2 > MOST_PRODUCTS:
        return None
    likelihoods = np.zeros((len(answers), len(labels), branches), np.int64)
    for move, own in enumerate(labels):
        hidden, ways = np.nonzero(own != IMPOSSIBLE)
        outcomes = np.unique(own[hidden, ways], return_inverse=True)[1]
        chances = np.array(tables.chances)[odds[move, hidden, ways]]
        np.add.at(likelihoods[:, move], (hidden, outcomes), chances)
    return LastChances(likelihoods, np.array(prices, np.int64), per_failure, tables.denominator)


def _guesses(is_final: Array) -> Array | None:
    """For each secret a move that is final for it alone; None unless all have one, and no move is
    final for two."""
    if not is_final.any(axis=0).all() or is_final.sum(axis=1).max() > 1:
        return None
    return is_final.argmax(axis=0).astype(np.int32)
