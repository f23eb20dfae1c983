"""The largest group that can be found for a listed game, ready for normal forms."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from cobra.engine.arrays import Array, numbered
from cobra.engine.space import must_list
from cobra.engine.symmetry.groups.forms import Generators, new_forms
from cobra.engine.symmetry.groups.traits import (
    Description,
    ItemAttribute,
    attributes,
    describe,
    describe_by_outcomes,
    experiment_attributes,
    has_components,
    operand_attributes,
)
from cobra.engine.symmetry.invariants import Stakes
from cobra.engine.symmetry.outcomes.reading import Reader, are_all_distinct
from cobra.engine.table.engine import TableEngine
from cobra.kernels.symmetry.forms import Forms
from cobra.model.formula import PARAMS, SECRET

# A normal form takes some steps for each trait, however small the set.
MOST_TRAITS = 640
MOST_EXPERIMENT_TRAITS = 4096
# Steps allowed for reading the table, while the group found is small and once it is not.
FIRST_READING, FURTHER_READING = 2**31, 2**25
SMALL_GROUP = 64
# Outcomes are tried as traits for the sake of geometric groups, which are small.
MOST_OUTCOME_CELLS = 2**22

# Of a symmetry, by where it takes the secrets and the experiments.
Test = Callable[[Array, Array], bool]


def forms_of(engine: TableEngine, accepts: Test | None = None) -> Forms | None:
    """None if no symmetry is found or wanted, and where experiments come by classes.

    The outcome table is read only if it is stored. `accepts` picks the generators to use.
    """
    if not engine.space.symmetry or engine.classes is not None or not len(engine.whole.batch):
        return None
    return _GroupSearch(engine, accepts).run()


class _GroupSearch:
    """The formulas give one group, and the table one for each way of describing the secrets."""

    def __init__(self, engine: TableEngine, accepts: Test | None) -> None:
        self.engine, self.accepts = engine, accepts
        self.table, self.batch = engine.whole.table, engine.whole.batch
        self.best: Forms | None = None
        self.by_fields: list[Description] = []

    def run(self) -> Forms | None:
        game, secrets = self.engine.game, self.engine.secrets
        for by_components in (True, False):
            found = attributes(game.unknowns, secrets.columns, by_components)
            self.by_fields += filter(None, [describe(len(secrets), found, MOST_TRAITS)])
            if not has_components(game.unknowns):
                break
        if self.by_fields:
            self._offer(self.engine.space.automorphisms.generators(secrets, self.batch))
        if self.table.storage is None:
            return self.best
        for description in self.by_fields:
            self._read(description)
        if self._order <= SMALL_GROUP and not has_components(game.unknowns):
            found = operand_attributes(game.types, SECRET, secrets.columns)
            self._read(describe(len(secrets), found, MOST_TRAITS))
        if self._order <= SMALL_GROUP and self.engine.cells <= MOST_OUTCOME_CELLS:
            rows = self.engine.sheet.rows[:, : len(self.batch)]
            self._read(describe_by_outcomes(rows, MOST_TRAITS))
        return self.best

    @property
    def _order(self) -> int:
        return 1 if self.best is None else self.best.order

    def _read(self, description: Description | None) -> None:
        if description is None:
            return
        traits, parts = description.traits, len(self.batch) * self.engine.sheet.labels
        steps = (self.engine.cells + traits.rows.size) * traits.width + 8 * traits.count * parts
        allowed = FIRST_READING if self._order <= SMALL_GROUP else FURTHER_READING
        if steps <= allowed and not are_all_distinct(traits) and self._reader is not None:
            found = self._reader.generators(traits, self._order)
            self._offer(found and self._with_repeats(found), description)

    def _with_repeats(self, generators: Generators) -> Generators:
        """The reader sees only the originals. Their repeats follow them, in order."""
        if self.engine.originals is None:
            return generators
        places = np.unique(self.engine.originals, return_inverse=True)[1]
        images = np.empty((len(generators.secrets), len(places)), np.int32)
        sources = np.argsort(generators.experiments[:, places], axis=1, kind="stable")
        np.put_along_axis(images, sources, np.argsort(places, kind="stable")[None], axis=1)
        return generators._replace(experiments=images)

    def _offer(self, generators: Generators | None, *own: Description) -> None:
        if generators is not None and self.accepts is not None:
            good = list(map(self.accepts, generators.secrets, generators.experiments))
            kept = Generators(generators.secrets[good], generators.experiments[good])
            generators = kept if any(good) else None
        if generators is not None:
            of_secrets, sizes = [*self.by_fields, *own], self.engine.game.state_sizes
            forms = new_forms(generators, of_secrets, self._of_experiments(), sizes)
            if forms is not None and forms.order > self._order:
                self.best = forms

    def _of_experiments(self) -> Iterator[Description | None]:
        count = len(self.batch)
        for of_type in (
            lambda kind, columns: attributes(kind.parameters, columns, by_components=True),
            lambda kind, columns: attributes(kind.parameters, columns, by_components=False),
            lambda kind, columns: operand_attributes([kind], PARAMS, columns),
        ):
            found = experiment_attributes(self.batch, of_type)
            yield describe(count, found, min(count - 1, MOST_EXPERIMENT_TRAITS))
        yield describe(count, [ItemAttribute(self.batch.ids)], MOST_EXPERIMENT_TRAITS)

    @cached_property
    def _reader(self) -> Reader | None:
        engine, part_effects = self.engine, None
        if must_list(engine.game):
            from cobra.engine.symmetry.outcomes.effects import part_effects_of

            if (part_effects := part_effects_of(engine)) is None:
                return None
        sheet = engine.sheet
        if engine.originals is not None:
            lanes, copies = np.unique(engine.originals, return_counts=True)
            sheet = sheet.only(lanes)
            # An experiment and its image must have as many repeats.
            sheet = sheet._replace(
                costs=numbered(np.column_stack([sheet.costs, copies])).astype(np.int64)
            )
        return Reader(sheet.partitions(), Stakes(engine.secrets), part_effects)
