"""Greedy play by a built-in score, in the kernels and on every core."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.interface import Knowledge
from cobra.engine.table.engine import TableEngine
from cobra.engine.table.knowledge import TableKnowledge
from cobra.kernels.greedy.chooser import Chooser
from cobra.kernels.greedy.playout import Playout
from cobra.kernels.greedy.scoring import Scorer
from cobra.kernels.tables.table import Table
from cobra.model.experiment import Experiment
from cobra.tuning import TUNING


class Start(NamedTuple):
    """Knowledge, with the length and the cost of the play that led to it."""

    knowledge: TableKnowledge
    steps: int
    cost: int


class PlayedSubtrees(NamedTuple):
    # For each secret; steps are -1 for one whose play was not followed to an end.
    steps: Array
    costs: Array
    # A row (first secret, size, experiment, idle) for each position; -1 where play is stuck.
    moves: Array


class CompiledGreedy:
    def __init__(
        self, engine: TableEngine, rule: str, prefer: bool, consistent: bool = False
    ) -> None:
        """`prefer` gives ties to consistent experiments; `consistent` allows no others."""
        self.engine = engine
        self.rule = rule
        self.prefer = prefer
        self.consistent = consistent
        self._by_variables = rule.endswith("unfixed")

    def _scorer(self, knowledge: TableKnowledge, table: Table, to_finish: bool = False) -> Scorer:
        parts = knowledge.parts(table, self._by_variables)
        finishers = self.engine.finishers if self.prefer or to_finish else None
        cheapest, unique = finishers or (None, False)
        return Scorer(parts, self.rule, self.prefer, cheapest, unique, self.consistent)

    def _chooser(self, knowledge: TableKnowledge) -> Chooser:
        engine = self.engine
        scorer = None
        if engine.goes_by_labels:
            scorer = self._scorer(knowledge, engine.whole.table, engine.game.must_finish)
        if scorer and engine.is_plain:
            return scorer
        return knowledge.appraiser(engine.whole, self.rule, self.prefer, self.consistent, scorer)

    def choose(self, knowledge: Knowledge) -> Experiment | None:
        """The best experiment that splits the secrets."""
        assert isinstance(knowledge, TableKnowledge)
        if self.engine.goes_by_labels:
            return self._by_score(knowledge)
        among = knowledge.candidates(self._by_variables)
        merits = knowledge.merits(self.rule, among, self.consistent)
        row = knowledge.appraiser(among, self.rule, self.prefer, self.consistent).best_row(merits)
        return None if row < 0 else among.batch[int(among.ids[row])]

    def move(self, knowledge: Knowledge) -> Experiment | None:
        """As `Knowledge.next_move`, but runs too are held to `consistent`."""
        assert isinstance(knowledge, TableKnowledge)
        if not (self.consistent and knowledge.state):
            return knowledge.next_move(self.choose)
        move = knowledge.run(True, consistent_only=True) if knowledge.settled else None
        return move or self.choose(knowledge) or knowledge.run(False, consistent_only=True)

    def _by_score(self, knowledge: TableKnowledge) -> Experiment | None:
        batch, table, ids = knowledge.candidates(self._by_variables)
        workers = self.engine.workers
        scorers = [self._scorer(knowledge, table) for _ in range(workers.jobs)]
        pieces = workers.slices(len(ids), knowledge.count, 512)
        bests = workers.map(
            lambda thread, part: scorers[thread].best_of(knowledge.members, ids[part]),
            # The first experiment that will do is usually near the start.
            [slice(None)] if self.rule == "first" else pieces,
        )
        if bests and all(parts for *_, parts in bests) and not knowledge.state:
            knowledge.most_parts = max(parts for *_, parts in bests)
        bests = [best for best in bests if best[2] >= 0]
        if not bests:
            return None
        limit = min(bests)[0] + max(scorer.tolerance for scorer in scorers)
        return batch[min((not c, number) for score, c, number, _ in bests if score <= limit)[1]]

    def is_small(self, knowledge: TableKnowledge) -> bool:
        cells = knowledge.count * max(len(knowledge.ids), 64)
        small = cells <= TUNING.playout_cells or knowledge.count <= TUNING.playout_secrets
        return small and self.engine.classes is None

    def play_out(self, starts: Sequence[Start], report: Callable[[int], None]) -> PlayedSubtrees:
        """`report` hears how many of these secrets are done."""
        engine, workers = self.engine, self.engine.workers
        steps = np.full(len(engine.secrets), -1, np.int32)
        costs = np.zeros(len(engine.secrets), np.int64)
        playouts = [
            Playout(self._chooser(starts[0].knowledge), engine.referee, steps, costs, workers.stop)
            for _ in range(workers.jobs)
        ]
        done = [0] * workers.jobs

        def play(thread: int, start: Start) -> Array:
            known = start.knowledge
            moves = playouts[thread].run(
                known.members, known.state, known.ids, known.idle, *start[1:]
            )
            done[thread] += known.count
            if thread == 0:
                report(sum(done))
            return moves

        largest_first = sorted(starts, key=lambda start: -start.knowledge.count)
        return PlayedSubtrees(steps, costs, np.concatenate(workers.map(play, largest_first)))
