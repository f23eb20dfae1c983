"""One type's effects as terms, and what is left of them for each experiment and label."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cobra.engine.arrays import Array, numbered
from cobra.engine.secrets import Secrets
from cobra.engine.tape import evaluate_columns
from cobra.errors import LimitError
from cobra.model import build
from cobra.model.experiment import ExperimentType
from cobra.model.formula import LATER_PARAMS, PARAMS, SECRET, Term, walk

SOURCES = (PARAMS, LATER_PARAMS, SECRET)
# Values that are compared to find the variants; variants; and terms that are rewritten for them.
MOST_VALUES, MOST_VARIANTS, MOST_REWRITES = 2**22, 2**11, 2**18


class Variants(NamedTuple):
    """`terms[by_lane[lane] + by_label[label]]` holds for that experiment and label."""

    by_lane: Array
    by_label: Array
    terms: list[list[Term]]


class Effects:
    """Here a LATER leaf stands for what was heard, since FINAL may read the secret's fields too."""

    def __init__(
        self, kind: ExperimentType, secrets: Secrets, params: Array, readings: Array
    ) -> None:
        """`readings` has a row of observed values for each label."""
        tabled = kind.tabled
        sizes = [term.hi - term.lo + 1 for term in tabled]
        heard = [build.later(place, size) for place, size in enumerate(sizes)]
        final = build.FALSE
        if kind.final_by_state:
            pairs = zip(tabled, heard, strict=True)
            told = {term: build.total([own], term.lo) for term, own in pairs if term.reads}
            (final,) = build.substitute([kind.final_when], told)
            heard, sizes = [*heard, final], [*sizes, 2]
        fields = {build.field(place, size): heard[place] for place, size in enumerate(sizes)}
        charge = build.const(kind.cost) if kind.charge is None else kind.charge.term
        updates = [effect.term for _, effect in kind.updates]
        # Whether the state makes it final, its cost, and the next value of each cell in `updates`.
        self.outcome = [final, *build.substitute([charge, *updates], fields)]
        self.kind, self._secrets = kind, secrets
        # The rows of labels that the type does not use hold zeros, which may be out of range.
        rows = [readings[:, p].clip(term.lo, term.hi) - term.lo for p, term in enumerate(tabled)]
        by_label = np.array(rows, np.int32).reshape(len(rows), len(readings))
        self._leaves = {PARAMS: params, LATER_PARAMS: by_label}
        self._columns: dict[Term, Array] = {}

    def columns(self, terms: Sequence[Term]) -> list[Array]:
        """For terms that all read one source: their values by experiment, label or secret."""
        if new := [term for term in terms if term not in self._columns]:
            leaves = self._leaves.get(new[0].reads)
            found = self._secrets.values(new) if leaves is None else evaluate_columns(new, leaves)
            self._columns.update(zip(new, (own.astype(np.int64) for own in found), strict=True))
        return [self._columns[term] for term in terms]

    def changes(self, updates: Sequence[Term]) -> dict[int, Term]:
        """By cell, those of a variant's updates that may change it."""
        sizes = self._secrets.game.state_sizes
        pairs = zip((cell for cell, _ in self.kind.updates), updates, strict=True)
        return {cell: term for cell, term in pairs if term is not build.state(cell, sizes[cell])}

    def whole(self, roots: Sequence[Term]) -> Variants:
        """One variant for all."""
        by_lane, by_label = (np.zeros(own.shape[1], np.int32) for own in self._leaves.values())
        return Variants(by_lane, by_label, [list(roots)])

    def variants(self, roots: Sequence[Term]) -> Variants | None:
        """Terms that read neither the experiment nor the label; None if they are too many."""
        known, computed = operands(roots)
        lanes, labels = (self._cases(source, known) for source in self._leaves)
        if lanes is None or labels is None:
            return None
        count = len(lanes[1]) * len(labels[1])
        if count > MOST_VARIANTS or count * (len(known) + len(computed)) > MOST_REWRITES:
            return None
        terms = [build.substitute(roots, one | other) for one in lanes[1] for other in labels[1]]
        return Variants(lanes[0] * np.int32(len(labels[1])), labels[0], terms)

    def _cases(
        self, source: int, known: Sequence[Term]
    ) -> tuple[Array, list[dict[Term, Term]]] | None:
        """The case of each experiment or label, and the values of the operands in each case."""
        own = [term for term in known if term.reads == source]
        count = self._leaves[source].shape[1]
        if not own:
            return np.zeros(count, np.int32), [{}]
        if count * len(own) > MOST_VALUES:
            return None
        rows = np.array(self.columns(own)).T
        case_of = numbered(rows)
        if case_of.max() >= MOST_VARIANTS:
            return None
        distinct = rows[np.unique(case_of, return_index=True)[1]].tolist()
        return case_of, [dict(zip(own, map(build.const, row), strict=True)) for row in distinct]


def operands(roots: Sequence[Term]) -> tuple[list[Term], list[Term]]:
    """The largest terms that read just one source, and those above them, arguments first."""
    # A column may hold only what a tape can compute.
    small: set[Term] = set()
    for term in walk(roots):
        if max(-term.lo, term.hi) >= 2**62:
            raise LimitError("a value in a COST or a NEXT may pass the limit of ±2^62")
        if max(-term.lo, term.hi) < 2**31 and all(arg in small for arg in term.args):
            small.add(term)
    known = {term for term in small if term.reads in SOURCES}
    computed = walk(roots, stop=known)
    used = dict.fromkeys([*roots, *(arg for term in computed for arg in term.args)])
    return [term for term in used if term in known], computed
