"""The search that a proof is traced from: the one that solved the game, or else a new one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from cobra.checker.board import Board, Lanes
from cobra.checker.table import Table
from cobra.engine.arrays import Array, cell_type
from cobra.engine.interface import Options
from cobra.engine.secrets import Secrets
from cobra.engine.space import must_list
from cobra.engine.table.engine import TableEngine
from cobra.engine.table.knowledge import TableKnowledge
from cobra.engine.workers import Workers
from cobra.kernels.base.totals import IMPOSSIBLE
from cobra.model import build
from cobra.model.objective import WORST
from cobra.strategies.optimal.branch_and_bound import BranchAndBound
from cobra.strategies.optimal.job import Job
from cobra.strategies.optimal.problem import Setup
from cobra.strategies.optimal.shortcuts import BRANCH_AND_BOUND
from cobra.strategies.optimal.units import units_of
from cobra.strategies.plan import Plan
from cobra.strategies.solution import Solution
from cobra.strategies.task import Limits


class TracedSearch:
    """It numbers the secrets as the checker does, and rounds no weight."""

    def __init__(self, solution: Solution, board: Board, limits: Limits, options: Options) -> None:
        task = solution.task
        task = task if board.measure == "average" else replace(task, objective=WORST)
        root, solver, self._checkpoint = _start(solution, board, options), None, None
        self.engine, self.threads = root.engine, Workers(options.jobs).jobs
        # Only then do the bounds of the search that solved the game mean the same here.
        is_exact = units_of(root.engine.secrets, task.objective).exact
        if root.game is solution.game and task == solution.task and is_exact:
            kept = solution.solvers.get(BRANCH_AND_BOUND)
            if isinstance(kept, BranchAndBound) and kept.job.root is root and kept.job.task == task:
                solver = kept
            if limits.checkpoint is not None:
                from cobra.strategies.optimal.checkpoint import Checkpoint

                job = Job(root.game, task, limits, options)
                job.root, self._checkpoint = root, Checkpoint(limits.checkpoint, job)
                if solver is None:
                    self._checkpoint.resume(solver := BranchAndBound(job))
        self._solvers = [] if solver is None else [solver]
        if solver is None:
            self.setup = Setup(root, task, limits.memory, self.threads > 1, may_round=False)
        else:
            self.setup = solver.setup
        # The search's total for a bound of 1.
        self.scale = int(board.unit / self.setup.units.unit)
        if board.measure == "existence":
            self.scale = IMPOSSIBLE
        self.experiments = None if root.engine.classes else by_lane(root.engine)

    def save(self, only_if_due: bool) -> None:
        if self._checkpoint is not None and (self._checkpoint.is_due() or not only_if_due):
            self._checkpoint.save(self._solvers)


def lend_table(solution: Solution, board: Board) -> None:
    """Spare the board its own table, if the search has one and no rule reads what a label means."""
    root = _kept_start(solution, board)
    if root is None or root.engine.classes or must_list(root.game):
        return
    table, experiments = root.engine.whole.table, by_lane(root.engine)
    if table.storage is not None and not table.wide and (np.diff(experiments) > 0).all():
        types = root.game.types
        readings = [np.zeros((table.labels, len(kind.observed)), object) for kind in types]
        lent = Table(table.storage, table.labels, table.finals, readings)
        board.everything = Lanes(board, [build.TRUE] * len(types), lent)


def _kept_start(solution: Solution, board: Board) -> TableKnowledge | None:
    solver, found = solution.solvers.get(BRANCH_AND_BOUND), solution.found
    root = found.root if isinstance(found, Plan) else None
    root = solver.job.root if isinstance(solver, BranchAndBound) else root
    if not (isinstance(root, TableKnowledge) and root.game is solution.game):
        return None
    return root if np.array_equal(root.engine.secrets.columns.T, board.secrets) else None


def _start(solution: Solution, board: Board, options: Options) -> TableKnowledge:
    game, root = solution.game, _kept_start(solution, board)
    if root is not None and root.engine.space.symmetry == options.symmetry:
        return root
    if game.is_weighted and board.measure != "average":
        game = replace(game, factors=())
    columns = np.ascontiguousarray(board.secrets.T, cell_type(game.field_sizes))
    return TableKnowledge.initial(TableEngine(Secrets(game, columns), options))


def by_lane(engine: TableEngine) -> Array:
    """The search's experiments in the checker's order, which differs for sets."""
    batch = engine.whole.batch
    orders = [
        start + np.lexsort([np.zeros(columns.shape[1]), *columns[::-1]])
        for start, columns in zip(batch.starts, batch.columns, strict=False)
    ]
    return np.concatenate(orders).astype(np.int32)
