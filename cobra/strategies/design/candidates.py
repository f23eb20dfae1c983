"""The experiments that a search may use: all of them, or samples where they are too many."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from cobra.engine.arrays import Array, count_assignments
from cobra.engine.batch import Batch, list_experiments
from cobra.engine.symmetry.symbols.roles import RoleLayout
from cobra.engine.symmetry.symbols.slots import SlotLayout
from cobra.engine.table.engine import TableEngine
from cobra.engine.tape import evaluate_columns
from cobra.model.experiment import Experiment, ExperimentType
from cobra.strategies.design import pool
from cobra.strategies.design.pool import Pool, batch_of
from cobra.strategies.design.suspects import Suspects

# Experiments that the engine generates by classes are listed after all, up to this many.
MOST_LISTED = 2**18
MOST_SAMPLED = 2**12
SAMPLE_CELLS = 2**25


class CandidateSource:
    def __init__(self, engine: TableEngine, suspects: Suspects, poll: Callable[[], None]) -> None:
        self.engine = engine
        self.suspects = suspects
        self._poll = poll
        batch = self._everything(pool.MOST_CELLS // len(suspects))
        # All the experiments, if their table fits.
        self.whole = None if batch is None else Pool(engine, suspects, batch, poll)

    def _everything(self, most: int) -> Batch | None:
        listed = self.engine.space.listed
        if listed is not None:
            return listed if len(listed) <= most else None
        room = min(most, MOST_LISTED)
        for kind, layout in zip(self.engine.game.types, self._layouts, strict=True):
            count = None if layout is None else layout.count
            if count is None:
                count = count_assignments(kind.requirement, kind.slot_sizes, room)
            if count is None or count > room:
                return None
            room -= count
        return list_experiments(self.engine.game.types)

    @property
    def _layouts(self) -> list[RoleLayout | SlotLayout | None]:
        symbols = self.engine.space.symbols
        return [None] * len(self.engine.game.types) if symbols is None else symbols.layouts

    def separator(self, clash: Sequence[int]) -> Experiment | None:
        """The first experiment that splits these suspects, if the game has one."""
        members = self.suspects.members[clash]
        engine = self.engine
        playable = engine.whole if engine.classes is None else engine.generated(members)
        rows = self.engine.fill(playable, members)[:, : len(playable.ids)]
        splitting = np.flatnonzero((rows != rows[0]).any(axis=0))
        return playable.batch[int(splitting[0])] if len(splitting) else None

    def around(self, design: Sequence[Experiment], random: np.random.Generator) -> Pool:
        """A pool with these experiments, some that are near them, and some at random."""
        if self.whole is not None:
            return self.whole
        source = self.engine.whole.batch
        slots = max(len(kind.slot_sizes) for kind in source.types)
        size = max(32, min(MOST_SAMPLED, SAMPLE_CELLS // max(len(self.suspects), 16 * slots)))
        drawn = np.sort(random.integers(len(source), size=size))
        kept, columns = batch_of(source.types, design), []
        for place, layout in enumerate(self._layouts):
            own = drawn[(drawn >= source.starts[place]) & (drawn < source.starts[place + 1])]
            fresh = source.columns[place][:, own - source.starts[place]]
            near = np.repeat(kept.columns[place], size // max(1, len(design)), axis=1)
            kind = source.types[place]
            if layout is None:
                moved = [fresh[:, ::4], _nudged(kind, near, random)]
            else:
                moved = [self._renamed(layout, fresh, random, shuffle=True)]
                moved.append(self._renamed(layout, near, random, shuffle=False))
            tried = np.ascontiguousarray(np.concatenate(moved, axis=1))
            if tried.shape[1]:
                tried = tried[:, evaluate_columns([kind.requirement], tried)[0] > 0]
            pieces = [kept.columns[place], tried]
            columns.append(np.ascontiguousarray(np.concatenate(pieces, axis=1)))
        batch = Batch(source.types, columns)
        batch = batch if len(batch) else batch_of(source.types, [source[0]])
        return Pool(self.engine, self.suspects, batch, self._poll)

    def _renamed(
        self,
        layout: RoleLayout | SlotLayout,
        columns: Array,
        random: np.random.Generator,
        shuffle: bool,
    ) -> Array:
        """Each experiment with its symbols shuffled, or two of them swapped."""
        assert self.engine.space.symbols is not None
        symbols, count = self.engine.space.symbols.count, columns.shape[1]
        if not count:
            return columns
        names, lanes = np.tile(np.arange(symbols)[:, None], count), np.arange(count)
        if shuffle:
            names = random.permuted(names, axis=0)
        else:
            one, other = random.integers(symbols, size=(2, count))
            names[one, lanes], names[other, lanes] = other, one
        moved = columns.copy()
        if isinstance(layout, RoleLayout):
            for slots in layout.slots:
                moved[slots] = columns[slots][names, lanes]
        else:
            slots = np.flatnonzero(layout.symbolic)
            moved[slots] = names[columns[slots], lanes]
            for run in _sorted_runs(layout):
                moved[run] = np.sort(moved[run], axis=0)
        return moved


def _nudged(kind: ExperimentType, columns: Array, random: np.random.Generator) -> Array:
    """Each experiment with one or two slots drawn afresh."""
    moved, lanes = columns.copy(), np.arange(columns.shape[1])
    for slots in random.integers(len(columns), size=(2, len(lanes))) if len(columns) else ():
        moved[slots, lanes] = random.integers(np.array(kind.slot_sizes)[slots])
    return moved


def _sorted_runs(layout: SlotLayout) -> list[Array]:
    """The stretches of slots that must be in ascending order."""
    breaks = np.flatnonzero(np.diagonal(layout.ordered, -1) == 0) + 1
    return np.split(np.arange(len(layout.symbolic)), breaks)
