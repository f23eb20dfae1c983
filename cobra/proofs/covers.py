"""Writes down the cases and prices by which the search found its cover bound."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from cobra.checker.board import Board
from cobra.checker.covers import secret_bounds
from cobra.engine.interface import Options
from cobra.kernels.search.problem import NO_WORK_LIMIT
from cobra.proofs.search import by_lane
from cobra.storage.proof import Covers, Lists
from cobra.strategies.covering import Priced
from cobra.strategies.optimal.cover import Cover
from cobra.strategies.optimal.job import Job
from cobra.strategies.optimal.shortcuts import COVER
from cobra.strategies.solution import Solution
from cobra.strategies.task import Limits

_UNPRICED = Priced(np.zeros(0, int), np.zeros(0, int), 1)


def covers_of(solution: Solution, board: Board, options: Options) -> Covers | None:
    """None if the search had no such bound."""
    cover = solution.solvers.get(COVER)
    if cover is None and solution.stats.get(COVER):
        cover = Cover(Job(solution.game, solution.task, Limits(for_proof=True), options))
        cover.advance(NO_WORK_LIMIT)
    if not (isinstance(cover, Cover) and cover.traces) or board.measure == "existence":
        return None
    covers = _renumbered(cover, board, list(cover.traces))
    if board.measure == "average":
        return covers
    bounds = list(secret_bounds(board, covers).values())
    return _renumbered(cover, board, [list(cover.traces)[bounds.index(max(bounds))]])


def _renumbered(cover: Cover, board: Board, secrets: list[int]) -> Covers:
    engine = cover.job.root.engine
    rows = {row: number for number, row in enumerate(map(tuple, board.secrets.tolist()))}
    numbers = np.array([rows[tuple(row)] for row in engine.secrets.columns.T.tolist()])
    lanes, cases = np.argsort(by_lane(engine)), list[Priced]()
    for secret in secrets:
        rivals = numbers[cover.rivals(secret)]
        cases += [case._replace(rows=rivals[case.rows]) for case in _preorder(cover.traces[secret])]
    return Covers(
        secrets=numbers[secrets],
        splits=np.array([0 if case.column is None else 1 + lanes[case.column] for case in cases]),
        fineness=np.array([case.fineness for case in cases]),
        rivals=Lists.of(case.rows for case in cases),
        prices=np.concatenate([case.prices for case in cases]),
    )


def _preorder(trace: Mapping[int, Priced]) -> Iterator[Priced]:
    pending = [1]
    while pending:
        yield (case := trace.get(number := pending.pop(), _UNPRICED))
        pending += [] if case.column is None else [2 * number + 1, 2 * number]
