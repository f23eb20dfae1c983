"""Knowledge as assumptions for a SAT solver."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array
from cobra.engine.batch import Batch
from cobra.engine.findings import ill_formed
from cobra.engine.interface import Knowledge, Options, Partitions
from cobra.engine.sat.models import models_of
from cobra.engine.sat.solver import SatSolver
from cobra.engine.sat.wellformed import counterexample
from cobra.engine.secrets import MOST_SECRETS, Secrets, no_secret, too_many_secrets
from cobra.engine.space import Space
from cobra.engine.symmetry.symbols.classes import Classes
from cobra.engine.tape import evaluate_columns
from cobra.model.experiment import Experiment, Reading
from cobra.model.game import Game, Secret


class _Engine(NamedTuple):
    solver: SatSolver
    space: Space


class SatKnowledge(Knowledge):
    def __init__(
        self,
        engine: _Engine,
        game: Game,
        known: tuple[int, ...],
        size: tuple[int, int],
        points: tuple[int, ...],
    ) -> None:
        """`game` has the requirements as the rules have left them; symmetries must fix `points`."""
        self._engine = engine
        self._known = known
        self.points = points
        self._remaining = game
        self.game = engine.solver.game
        self.space = engine.space
        self.count, self.weight = size
        self.ended = game.after_final

    @classmethod
    def initial(cls, game: Game, options: Options) -> SatKnowledge:
        game.refuse_features("with --engine sat")
        solver = SatSolver(game)
        if not solver.satisfiable(()):
            raise no_secret(game)
        fault = counterexample(game)
        if fault is not None:
            raise ill_formed(game, *fault)
        count = count_secrets(game)
        if count is None or count > MOST_SECRETS:
            raise too_many_secrets(count)
        weight = count
        if game.is_weighted:
            weight = int(sum(map(game.weight_of, solver.models(()))))
        engine = _Engine(solver, Space(game, count, options.symmetry))
        return cls(engine, game, (), (count, weight), ())

    @property
    def key(self) -> tuple[int, ...]:
        return self._known

    def secrets(self, most: int) -> list[Secret]:
        return sorted(self._engine.solver.models(self._known))[:most]

    def unfixed(self) -> int:
        return self.game.variable_count - self._engine.solver.fixed(self._known)

    def available(self) -> tuple[Batch, Array]:
        space = self._engine.space
        if space.symbols is not None:
            secrets = Secrets.of(self.game, self.secrets(self.count))
            batch = Classes(space.symbols, secrets).batch(np.arange(self.count, dtype=np.int32))
            return batch, batch.ids
        assert space.listed is not None
        pairs = zip(self._remaining.types, space.listed.columns, strict=True)
        allowed = [evaluate_columns([kind.requirement], columns)[0] for kind, columns in pairs]
        return space.listed, space.listed.ids[np.concatenate([[], *allowed]) > 0]

    def partitions(self, unfixed: bool = False) -> Partitions:
        solver = self._engine.solver
        batch, ids = self.available()
        firsts = self.representatives()
        ids = ids if firsts is None else np.intersect1d(ids, firsts)
        weights: list[list[int]] = []
        variables, consistent = [], []
        for experiment in map(batch.__getitem__, ids.tolist()):
            watch.step("splitting with the SAT solver", len(weights), len(ids))
            parts = solver.partition(experiment, self._known)
            weights.append([weight for _, weight in parts.values()])
            consistent.append(any(map(experiment.type.is_final, parts)))
            facts = [solver.literals(experiment, reading) for reading in parts if unfixed]
            fixed = [solver.fixed(self._known + fact) for fact in facts]
            variables.append([self.game.variable_count - count for count in fixed])
        return Partitions(
            batch,
            ids,
            _padded(weights),
            _padded(variables) if unfixed else None,
            np.array(consistent, bool),
        )

    def split(self, experiment: Experiment) -> list[tuple[Reading, SatKnowledge]]:
        solver, space = self._engine
        place = self.game.types.index(experiment.type)
        number = space.listed.number(experiment) if space.listed else None
        return [
            (
                reading,
                SatKnowledge(
                    self._engine,
                    self._remaining.after(experiment, reading),
                    self._known + solver.literals(experiment, reading),
                    size,
                    self.points + (() if number is None else space.points(place, number, reading)),
                ),
            )
            for reading, size in solver.partition(experiment, self._known).items()
        ]

    def finisher(self) -> Experiment | None:
        batch, ids = self.available()
        cheapest_first = sorted(map(batch.__getitem__, ids.tolist()), key=lambda e: e.type.cost)
        for experiment in cheapest_first:
            (reading,) = self._engine.solver.partition(experiment, self._known)
            if experiment.type.is_final(reading):
                return experiment
        return None


def _padded(rows: list[list[int]]) -> Array:
    table = np.zeros((len(rows), max(map(len, rows), default=1)))
    for target, row in zip(table, rows, strict=True):
        target[: len(row)] = row
    return table


def count_secrets(game: Game) -> int | None:
    """None if counting them is out of reach."""
    return models_of(game.constraint, game.field_sizes).count


def solved_secrets(game: Game) -> Secrets:
    return Secrets.of(game, list(SatSolver(game).models(())))
