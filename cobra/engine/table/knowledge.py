"""Knowledge as a list of the remaining secrets."""

from __future__ import annotations

from bisect import bisect_left
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cobra import watch
from cobra.engine.answer import answer_on
from cobra.engine.arrays import Array
from cobra.engine.batch import Batch
from cobra.engine.interface import Knowledge, Partitions
from cobra.engine.table.engine import Candidates, TableEngine
from cobra.kernels.greedy.appraising import MERIT, Appraiser
from cobra.kernels.greedy.parts import Parts
from cobra.kernels.greedy.runs import Runs
from cobra.kernels.greedy.scoring import Scorer
from cobra.kernels.position.goal import Goal
from cobra.kernels.tables.table import Table
from cobra.model.experiment import Experiment, Reading, State
from cobra.model.game import Secret
from cobra.model.numbers import Number


class Arrival(NamedTuple):
    """What the last outcome cost, and the state that it left."""

    cost: int
    state: State
    # How many moves in a row have split nothing.
    idle: int = 0


class TableKnowledge(Knowledge):
    def __init__(
        self,
        engine: TableEngine,
        members: Array,
        ended: bool,
        ids: Array,
        points: tuple[int, ...] = (),
        arrival: Arrival | None = None,
    ) -> None:
        """`ids` are the listed experiments that LATER has left; symmetries must fix `points`."""
        self.engine = engine
        self.game = engine.game
        self.space = engine.space
        self.members = members
        self.ended = ended
        self.ids = ids
        self.points = points
        self._cost, self.state, self.idle = arrival or Arrival(0, self.game.start)
        self.count = len(members)
        # The most parts that an experiment makes, once it is known.
        self.most_parts: int | None = None
        weights = engine.secrets.weighing.positive
        self.weight = self.count if weights is None else int(weights[members].sum())

    @classmethod
    def initial(cls, engine: TableEngine) -> TableKnowledge:
        return cls(engine, engine.everyone, engine.game.after_final, engine.whole.ids)

    @property
    def key(self) -> tuple[int, int, int]:
        return int(self.members[0]), self.count, self.idle

    @property
    def settled(self) -> bool:
        return self.engine.referee.over(self.members, True)

    @property
    def over(self) -> bool:
        return self.engine.referee.over(self.members, self.ended)

    @property
    def answer(self) -> str | None:
        if self.game.goal is None:
            return super().answer
        return answer_on(self.game.goal, self.engine.secrets.columns[:, self.members])

    def cost_after(self, experiment: Experiment) -> int:
        return self._cost

    def witnesses(self) -> list[Secret]:
        found = self.members[:1] if self.settled else witnesses(self.engine.goal, self.members)
        return [self.engine.secrets[number] for number in found.tolist()]

    @property
    def true_weight(self) -> Number:
        return self.engine.secrets.weighing.total(self.members)

    @property
    def exact(self) -> bool:
        return self.engine.secrets.weighing.exact

    def weights(self) -> list[Number]:
        return self.engine.secrets.weighing.of(self.members)

    def secrets(self, most: int) -> list[Secret]:
        return [self.engine.secrets[number] for number in self.members[:most].tolist()]

    def unfixed(self) -> int:
        return self.engine.secrets.unfixed(self.members)

    def branching(self) -> int:
        if self.most_parts is not None:
            return self.most_parts
        _, table, ids = self.engine.whole if self.state else self.candidates()
        most, found, workers = min(self.count, table.labels), [1], self.engine.workers

        def count(_: int, part: slice) -> None:
            if max(found) < most:
                found.append(Parts(table).most_parts(self.members, ids[part]))
                watch.step("lower bound", part.stop, len(ids))

        workers.map(count, workers.slices(len(ids), self.count, 512))
        # A FINAL that reads the state and the secret may split each label in two.
        times = 1 + any(kind.final_by_state and kind.marks_final for kind in self.game.types)
        self.most_parts = max(found) * times
        return self.most_parts

    def ends(self) -> Array | None:
        """Of several ends with one value of the goal, the nearest could take all their secrets.

        Where answers overlap, no end holds more than `widest`, and the heaviest best go together.
        """
        goal = self.engine.goal
        if goal is None:
            return None
        if goal.answers is None:
            return np.unique(goal.values[self.members], return_inverse=True)[1]
        heaviest_first = sorted(range(self.count), key=self.weights().__getitem__, reverse=True)
        return np.argsort(heaviest_first) // goal.widest

    @cached_property
    def playable(self) -> Candidates:
        engine = self.engine
        if engine.classes is None or self.count == len(engine.secrets):
            return engine.whole._replace(ids=engine.referee.available(self.state, self.ids))
        return engine.generated(self.members)

    def candidates(self, unfixed: bool = False) -> Candidates:
        """The playable experiments, less those that are symmetric to an earlier one.

        With `unfixed`, a symmetry must also keep how many variables are fixed.
        """
        classes = self.engine.classes
        if unfixed and classes is not None and classes.by_outcomes:
            leaders = classes.swaps_of_variables.leaders(self.members)
            return self.engine.generated(self.members, leaders)
        playable = self.playable
        if not self.engine.prunes:
            return playable
        firsts = self.representatives()
        if firsts is None:
            return playable
        if len(playable.ids) < len(playable.batch):
            firsts = np.intersect1d(firsts, playable.ids, assume_unique=True)
        return playable._replace(ids=firsts)

    def available(self) -> tuple[Batch, Array]:
        return self.playable.batch, self.playable.ids

    def parts(self, table: Table, unfixed: bool) -> Parts:
        secrets = self.engine.secrets
        variables = secrets.variables if unfixed else (None, 0)
        return Parts(table, secrets.weighing.positive, *variables)

    def partitions(self, unfixed: bool = False) -> Partitions:
        batch, table, ids = self.candidates(unfixed)
        shape = (len(ids), min(table.labels, self.count))
        found = Partitions(
            batch,
            ids,
            np.zeros(shape),
            np.zeros(shape, np.int32) if unfixed else None,
            np.zeros(len(ids), bool),
        )

        def describe(_: int, part: slice) -> None:
            counts = None if found.unfixed is None else found.unfixed[part]
            self.parts(table, unfixed).describe(
                self.members, ids[part], found.weights[part], counts, found.consistent[part]
            )

        workers = self.engine.workers
        workers.map(describe, workers.slices(len(ids), self.count, 64))
        if self.engine.referee.has_effects:
            # The labels alone do not show which outcomes the state makes final.
            found.consistent[:] = self.merits("first", Candidates(batch, table, ids))["consistent"]
        return found

    def appraiser(
        self, among: Candidates, rule: str, prefer: bool, only: bool, scorer: Scorer | None = None
    ) -> Appraiser:
        referee = self.engine.referee_for(among.batch, among.table)
        parts = self.parts(among.table, rule.endswith("unfixed"))
        return Appraiser(parts, referee, rule, prefer, only, scorer)

    def merits(self, rule: str, among: Candidates, consistent_only: bool = False) -> Array:
        """What each of these experiments is worth by a built-in score."""
        merits, workers = np.zeros(len(among.ids), MERIT), self.engine.workers

        def rate(_: int, part: slice) -> None:
            appraiser = self.appraiser(among, rule, False, consistent_only)
            appraiser.rate(self.members, self.state, among.ids[part], merits[part])

        workers.map(rate, workers.slices(len(merits), 8 * self.count, 16))
        return merits

    def split(self, experiment: Experiment) -> list[tuple[Reading, TableKnowledge]]:
        engine, kind = self.engine, experiment.type
        # Generating the classes only to find one experiment among them would be a waste.
        batch, table, _ = self.__dict__.pop("playable", engine.whole)
        is_stale = (
            engine.classes and batch is engine.whole.batch and self.count < len(engine.secrets)
        )
        number = None if is_stale else batch.number(experiment)
        if number is None:
            batch, number = Batch.of(batch.types, experiment), 0
            table = engine.labels.table(batch)
        place = batch.types.index(kind)
        outcomes = engine.referee_for(batch, table).outcomes(self.members, self.state, number)
        idle = self.idle + 1 if len(outcomes) == 1 else 0
        parts: dict[Reading, TableKnowledge] = {}
        for members, label, final, _, cost, state in outcomes:
            reading, ids = engine.labels.reading(place, label), self.ids
            reading += (int(final),) * kind.final_by_state
            if engine.rules is not None:
                ids = engine.rules.available(number, members[0], ids)
            points = self.points + engine.space.points(place, number, reading)
            arrival = Arrival(cost, state, idle)
            parts[reading] = TableKnowledge(engine, members, final, ids, points, arrival)
        return sorted(parts.items())

    def finisher(self) -> Experiment | None:
        if not self.engine.is_plain:
            return self.run(to_end=True)
        batch, table, ids = self.playable
        scorer = Scorer(Parts(table), "first", True, *(self.engine.finishers or ()))
        number = scorer.finisher(self.members[0], ids)
        return None if number < 0 else batch[number]

    def opener(self) -> Experiment | None:
        return self.run(to_end=False) if self.state else None

    def run(self, to_end: bool, consistent_only: bool = False) -> Experiment | None:
        """The first move of the shortest run whose last move ends every play, or else splits."""
        batch, table, ids = self.playable
        runs = Runs(table, self.engine.referee_for(batch, table), consistent_only)
        number = runs.first(self.members, self.state, self.ids if self.state else ids, to_end)
        return None if number < 0 else batch[number]


def witnesses(goal: Goal | None, members: Array) -> Array:
    """Some of these secrets on which the goal is not known, and none of which can be spared."""
    if goal is None:
        return members[:2]
    needed: list[int] = []

    def is_open(count: int) -> bool:
        return not goal.known_on(np.array([*needed, *members[:count]], np.int32))

    while len(needed) < 2 or not is_open(0):
        count = bisect_left(range(len(members) + 1), True, 1, key=is_open)
        needed.insert(0, int(members[count - 1]))
        members = members[: count - 1]
    return np.array(needed, np.int32)
