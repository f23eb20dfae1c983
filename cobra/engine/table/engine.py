"""What all knowledge about one game shares: its secrets, its experiments and their table."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.batch import Batch
from cobra.engine.interface import Options
from cobra.engine.secrets import Secrets
from cobra.engine.space import Space, must_list
from cobra.engine.table import goals
from cobra.engine.table.labels import Labels
from cobra.engine.table.matches import matched_finals
from cobra.engine.table.pairs import PairTape, rule_program
from cobra.engine.table.referee import has_effects, new_referee
from cobra.engine.table.sheet import Sheet, find_originals, narrowed
from cobra.engine.workers import Workers
from cobra.kernels.position.goal import Goal
from cobra.kernels.position.referee import Referee
from cobra.kernels.tables.rules import Rules
from cobra.kernels.tables.table import Table
from cobra.model import build
from cobra.tuning import TUNING

# With more instructions than this, computing a cell again costs enough to store a larger table.
LONG_TAPE = 300
# On a table of more cells, final outcomes are looked for only if they turn out to be needed.
OVERLAP_CELLS = 2**31


class Candidates(NamedTuple):
    """Some experiments of a batch, with the batch's table."""

    batch: Batch
    table: Table
    ids: Array


class Finishers(NamedTuple):
    # For each secret, the first of the cheapest experiments with a final outcome, or -1.
    cheapest: Array
    # Whether no secret has two such experiments.
    unique: bool


class TableEngine:
    def __init__(self, secrets: Secrets, options: Options) -> None:
        secrets.game.refuse_uncertain("here; it works with check, solve, analyze, play and verify")
        self.game = secrets.game
        self.secrets = secrets
        self.options = options
        self.workers = Workers(options.jobs)
        self.everyone = np.arange(len(secrets), dtype=np.int32)
        self.space = space = Space(self.game, secrets, options.symmetry)
        self.classes = space.classes
        if self.classes is not None:
            batch = self.classes.batch(self.everyone)
        else:
            assert space.listed is not None
            batch = space.listed
        self.cells = len(secrets) * len(batch)
        self.prunes = self.cells > TUNING.symmetry_cells
        self._batch = batch
        if TUNING.stored_cells < self.cells <= OVERLAP_CELLS and self._has_finishers:
            # Finding the group keeps one thread busy, so the others start on something else.
            self.finishers = self._find_finishers(None, meanwhile=lambda: space.group)
        firsts = space.representatives(()) if self.prunes else None
        self.labels = Labels(secrets, batch, batch.ids if firsts is None else firsts, self.workers)
        # All the experiments, or with classes those that stand for them at the start.
        self.whole = Candidates(batch, self.labels.table(batch), batch.ids)
        room = TUNING.stored_cells * (16 if self.labels.longest_tape > LONG_TAPE else 1)
        if self.cells <= room and not self.classes and not self.whole.table.wide:
            self.store()

    def generated(self, members: Array, leaders: Array | None = None) -> Candidates:
        """With classes, the experiments that stand for all on these secrets."""
        assert self.classes is not None
        batch = self.classes.batch(members, leaders)
        return Candidates(batch, self.labels.table(batch), batch.ids)

    def fill(self, candidates: Candidates, members: Array) -> Array:
        """The labels, in a row for each of these secrets."""
        _, table, ids = candidates
        rows = table.blank(len(members), len(ids))
        self.workers.map(
            lambda _, part: table.write(members[part], ids, rows[part]),
            self.workers.slices(len(members), max(len(ids), 64)),
        )
        return rows

    def store(self) -> Array:
        table = self.whole.table
        if table.storage is None:
            table.keep(self.fill(self.whole, self.everyone))
        assert table.storage is not None
        return table.storage

    @cached_property
    def sheet(self) -> Sheet:
        """The whole table. It keeps its labels where effects or symmetries read them."""
        batch, table, _ = self.whole
        sheet = Sheet(self.store(), batch.costs, table.labels, table.finals)
        is_read = has_effects(self.game) or any(kind.outcomes for kind in batch.types)
        return sheet if is_read or not len(batch) else narrowed(sheet)

    @cached_property
    def originals(self) -> Array | None:
        """For each experiment, the first that does just the same; None unless many repeat one."""
        hidden = self.classes or must_list(self.game)
        return None if hidden or not len(self.whole.ids) else find_originals(self.sheet)

    @cached_property
    def repeats(self) -> Array | None:
        return None if self.originals is None else self.originals != self.whole.ids

    @property
    def _has_finishers(self) -> bool:
        by_state = any(kind.final_by_state for kind in self.game.types)
        return self.game.has_finals and not self.classes and not by_state

    @cached_property
    def finishers(self) -> Finishers | None:
        """None with classes, where every outcome is final, and where FINAL reads the state."""
        if not self._has_finishers:
            return None
        table = self.whole.table
        is_at_hand = table.storage is not None and not table.wide
        return self._find_finishers(table if is_at_hand else None, meanwhile=lambda: None)

    def _finals(self) -> Table:
        """Says only whether an outcome is final, which is quicker to compute than a label."""
        batch = self._batch
        programs = [
            PairTape(build.negate(kind.final), self.secrets).over(columns)
            for kind, columns in zip(batch.types, batch.columns, strict=True)
        ]
        return Table(programs, [kind.cost for kind in batch.types], len(self.secrets), 2, 1)

    def _find_finishers(self, stored: Table | None, meanwhile: Callable[[], object]) -> Finishers:
        if stored is None and (matched := matched_finals(self.secrets, self._batch)):
            return Finishers(matched[0], bool(matched[1].max() <= 1))
        ids, table = self._batch.ids, stored or self._finals()
        cheapest = np.full(len(self.secrets), -1, np.int32)
        counts = np.zeros(len(self.secrets), np.int32)

        def find(thread: int, part: slice | None) -> None:
            if part is None:
                meanwhile()
                return
            table.find_finals(self.everyone[part], ids, cheapest[part], counts[part])
            if thread == 0:
                self.options.report("final outcomes", part.stop, len(counts))

        self.workers.map(find, [None, *self.workers.slices(len(counts), max(len(ids), 64))])
        return Finishers(cheapest, bool(counts.max() <= 1))

    @cached_property
    def rules(self) -> Rules | None:
        if not self.game.has_rules:
            return None
        batch = self.whole.batch
        present = [(t, c) for t, c in zip(batch.types, batch.columns, strict=True) if c.shape[1]]
        restrictions = []
        for i, (played, played_columns) in enumerate(present):
            for j, (target, target_columns) in enumerate(present):
                rule = played.rules_for(target.name, played.observed)
                if rule is not build.TRUE:
                    program = rule_program(rule, self.secrets, played_columns, target_columns)
                    restrictions.append((i, j, *program))
        return Rules(self.whole.table, restrictions)

    @cached_property
    def twins(self) -> Array:
        """A number for each secret: the same for those that no experiment separates."""
        table_for = None if self.classes is None else lambda some: self.generated(some).table
        return goals.twins(len(self.secrets), self.whole.table, table_for)

    @cached_property
    def goal(self) -> Goal | None:
        """None if it comes to the whole secret."""
        return goals.listed_goal(self.secrets, self.twins if self.game.until_inseparable else None)

    @cached_property
    def referee(self) -> Referee:
        batch, table, _ = self.whole
        return new_referee(self.secrets, batch, table, self.labels.readings, self.rules, self.goal)

    def referee_for(self, batch: Batch, table: Table) -> Referee:
        """For experiments that were generated by classes, or given from outside."""
        if table is self.whole.table:
            return self.referee
        return new_referee(self.secrets, batch, table, self.labels.readings, None, self.goal)

    @cached_property
    def goes_by_labels(self) -> bool:
        """Whether the goal is the whole secret, costs are fixed and positive, and a state can do
        no more than forbid experiments."""
        types = self.game.types
        fixed = all(t.cost and t.charge is None and not t.final_by_state for t in types)
        return fixed and self.goal is None

    @cached_property
    def is_plain(self) -> bool:
        return self.goes_by_labels and not self.referee.has_effects
