"""Reads symmetries from the outcome table, so that it does not matter how a game is spelled.

A small graph on the secrets' traits proposes permutations, and the table decides. An experiment is
only a partition here: a symmetry may rename its outcomes, as swapping `i` and `j` does in sorting.
"""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array, scrambled
from cobra.engine.symmetry.groups.bliss import PHASE, ColouredGraph
from cobra.engine.symmetry.groups.forms import Generators
from cobra.engine.symmetry.invariants import Stakes
from cobra.engine.table.sheet import fingerprints
from cobra.kernels.symmetry.partitions import Partitions
from cobra.kernels.symmetry.traits import Traits

if TYPE_CHECKING:
    from cobra.engine.symmetry.outcomes.effects import PartEffects

# Sums worked out at one time; they should stay in the processor's cache.
BLOCK_SUMS = 2**16
# The graph has a vertex for each of at most this many pairs of traits.
MOST_PAIRS = 12_000


class Reader:
    def __init__(
        self, table: Partitions, stakes: Stakes, part_effects: PartEffects | None = None
    ) -> None:
        """A game with effects or rules needs its `part_effects`."""
        self.table = table if part_effects is None else part_effects.coloured(table)
        self.stakes, self.part_effects = stakes, part_effects
        count = len(table.rows)
        weights = np.zeros(count) if stakes.weights is None else stakes.weights
        self._weights = scrambled(np.unique(weights, return_inverse=True)[1])

    def generators(self, traits: Traits, known_order: int) -> Generators | None:
        """Symmetries that permute these traits; None unless they may be more than are known."""
        graph = _graph(self._likeness(traits))
        if graph is None or graph.order <= known_order:
            return None
        found = []
        for done, proposal in enumerate(graph.generators):
            watch.step(PHASE, done, len(graph.generators))
            moved = np.array([*proposal[: traits.count], traits.count], np.uint16)
            image = traits.items_under(moved)
            if image is not None and (rest := self._completed(image)) is not None:
                found.append((image, *rest))
        return Generators(*map(np.array, zip(*found, strict=True))) if found else None

    def _completed(self, image: Array) -> tuple[Array, Array] | None:
        """Where a permutation of the secrets takes each experiment, and each atom of the state.

        None if it is no symmetry. Hashes find the matching, but it is then checked cell by cell.
        """
        if not self.stakes.kept_by(image):
            return None
        matched = np.empty(len(self._sorted), np.int32)
        matched[self._by_fingerprint(image)] = self._sorted
        labels = self.table.labels_under(image, matched)
        if labels is None:
            return None
        atoms = (
            np.arange(0)
            if self.part_effects is None
            else self.part_effects.atoms_under(matched, labels)
        )
        return None if atoms is None else (matched, atoms)

    @cached_property
    def _sorted(self) -> Array:
        return self._by_fingerprint(np.arange(len(self.table.rows)))

    def _by_fingerprint(self, names: Array) -> Array:
        return np.argsort(fingerprints(self.table, names), kind="stable")

    def _likeness(self, traits: Traits) -> Array:
        """For each two traits, a hash of how they share secrets, and the parts of partitions."""
        total = np.zeros((traits.count, traits.count))
        for table in filter(None, (self.table, self._goal)):
            experiments, labels = table.colours.shape
            lanes = max(16, BLOCK_SUMS // (traits.count * labels))
            for start in range(0, experiments, lanes):
                watch.step(PHASE, start, experiments)
                stop = min(start + lanes, experiments)
                sums = table.weigh(traits, self._weights, start, stop)
                hashes = scrambled(sums + table.colours[start:stop].view(np.uint64))
                # Small whole numbers, so that the products add up exactly in any order.
                shares = ((hashes >> np.uint64(52)) * (sums != 0)).astype(np.float64)
                shares = shares.reshape(traits.count, -1)
                total += shares @ shares.T
        return scrambled(scrambled(total) + traits.meetings().astype(np.uint64))

    @cached_property
    def _goal(self) -> Partitions | None:
        """The goal as more experiments, with colours of their own."""
        verdicts, answers = self.stakes.verdicts, self.stakes.answers
        if answers is not None:
            colours = np.tile(np.array([-1, -2], np.int64), (len(answers), 1))
            return Partitions(np.ascontiguousarray(answers.T, np.uint8), colours)
        if verdicts is None or verdicts.max() >= BLOCK_SUMS // 16:
            return None
        colours = np.full((1, verdicts.max() + 1), -1, np.int64)
        return Partitions(verdicts.astype(np.int32).reshape(-1, 1), colours)


def are_all_distinct(traits: Traits) -> bool:
    """Whether the list of secrets alone tells all traits apart, as a list of words does."""
    rows, classes = traits.rows.ravel(), 1
    colours = np.bincount(rows, minlength=traits.count + 1)
    while classes < (classes := len(set(colours[:-1].tolist()))) < traits.count:
        shades = scrambled(scrambled(colours)[traits.rows].sum(axis=1)) >> np.uint64(40)
        colours = np.bincount(rows, np.repeat(shades, traits.width), traits.count + 1)
    return classes >= traits.count


def _graph(hashes: Array) -> ColouredGraph | None:
    """The traits, and a vertex for each pair of the rarer kinds; None if all traits differ."""
    count = len(hashes)
    colours = scrambled(hashes.diagonal())
    for _ in range(2):
        colours = scrambled(colours + scrambled(hashes + colours).sum(axis=1))
    distinct, palette = np.unique(colours, return_inverse=True)
    if len(distinct) == count:
        return None
    first, second = np.triu_indices(count, 1)
    pairs = hashes[first, second] + colours[first] + colours[second]
    _, kinds, sizes = np.unique(pairs, return_inverse=True, return_counts=True)
    # Pairs of one kind are kept or dropped together. The commonest kind need not be told.
    rarest = np.argsort(sizes, kind="stable")[:-1]
    kept = np.isin(kinds, rarest[np.cumsum(sizes[rarest]) <= MOST_PAIRS])
    vertices = (count + np.arange(kept.sum())).tolist()
    edges = [e for ends in (first, second) for e in zip(vertices, ends[kept].tolist(), strict=True)]
    return ColouredGraph([*palette.tolist(), *(count + kinds[kept]).tolist()], edges)
