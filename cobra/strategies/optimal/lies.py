"""The least worst case against a liar, in any game whose secrets can be listed."""

from __future__ import annotations

from functools import partial
from math import inf
from typing import Any

from cobra.model.experiment import Experiment
from cobra.recursion import run
from cobra.storage.experiments import experiment_record
from cobra.strategies.liar import entry
from cobra.strategies.liar.board import Node
from cobra.strategies.liar.listed import ListedPosition, in_order, strategy_of
from cobra.strategies.liar.search import LiarSearch
from cobra.strategies.optimal.against_liar import LiarSolver, options_for
from cobra.strategies.optimal.job import Job
from cobra.strategies.optimal.method import Declined
from cobra.strategies.solution import Grown


def open_solver(job: Job) -> Lies:
    options = options_for(job)
    if entry.counted(job.game, options) is not None:
        raise Declined("the secrets are counted, not listed")
    return Lies(job, ListedPosition.initial(job.game, options))


class Lies(LiarSolver):
    def __init__(self, job: Job, start: ListedPosition) -> None:
        super().__init__(job, start)
        self._start = start
        self._best: Node | int | None = None
        self._search = LiarSearch(start.board, job.task.consistent, self.memory, self.tick)
        job.raise_lower(start.lower_bound())

    def advance(self, limit: int) -> bool:
        """Find any strategy, and then halve the gap between the bounds."""
        job, unit = self.job, self._search.unit
        # Each experiment that splits the secrets costs one of them a lie, or its place.
        ample = 1 + sum((lies + 1) * count for lies, count in enumerate(self._start.counts))
        if not self._wins(ample * self._search.dearest):
            job.raise_lower(inf)
        while not job.is_settled:
            cost = int(min((job.lower + job.upper) // (2 * unit) * unit, job.upper - unit))
            if not self._wins(cost):
                job.raise_lower(cost + unit)
        return False

    def _wins(self, cost: int) -> bool:
        start, task = self._start, self.job.task
        limits = cost, task.max_depth, start.choices, start.game.history
        if task.first is None:
            found = run(self._search.win(start.state, *limits))
        else:
            found = run(self._search.play(start.board.only(start.state, task.first), 0, *limits))
        if found is not None:
            self._best = found
            self.job.promise(found.cost if isinstance(found, Node) else 0)
        return found is not None

    def finish(self) -> None:
        if (root := self._best) is not None:
            figures = self._start.figures(root)
            self.job.offer(Grown(figures, strategy_of(root), partial(_record, root)))


def _record(root: Node | int) -> dict[str, Any]:
    numbers: dict[Node | int, int] = {node: n for n, node in enumerate(in_order(root))}
    records, written = [], dict[Experiment, dict[str, Any]]()
    for number, node in enumerate(in_order(root)):
        experiment, branches = node.experiment, sorted(node.branches.items())
        if experiment not in written:
            written[experiment] = experiment_record(experiment)
        names = {experiment.type.outcome_name(r): numbers.get(child) for r, child in branches}
        records.append({"node": number, **written[experiment], "next": names})
        if node.otherwise is not None:
            records[-1]["otherwise"] = numbers.get(node.otherwise)
    return {"form": "experiments", "nodes": records}
