"""The least worst case where all experiments cost the same, by asking which depths are enough."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.symmetry.summary import summarise
from cobra.engine.table.greedy import Played
from cobra.engine.table.knowledge import TableKnowledge
from cobra.kernels.base.totals import IMPOSSIBLE
from cobra.kernels.search.problem import NO_WORK_LIMIT
from cobra.strategies.plan import Plan

# Experiments for each one that differs up to symmetry, which only the general search uses.
MOST_SYMMETRY = 8
_FIRST_BUDGET = 2**20
# While no strategy keeps to the limit on depth, the search for one gets this many times the work.
_FIRST_PLAN_LEAD = 8


def has_cores(root: TableKnowledge) -> bool:
    """Whether a set is never harder than one that holds it, and a cost is a depth."""
    engine, game = root.engine, root.game
    costs = {kind.cost for kind in game.types}
    is_plain = not (engine.classes or engine.referee.has_effects or game.has_rules)
    return is_plain and len(costs) == 1 and 0 not in costs


def has_little_symmetry(root: TableKnowledge, experiments: int) -> bool:
    symmetry = root.engine.options.symmetry
    return not symmetry or experiments <= MOST_SYMMETRY * summarise(root).distinct


class Shallow(ABC):
    shortcut: str
    deepest: int
    # The steps after which the general search first gets a turn.
    patience = NO_WORK_LIMIT

    def __init__(self, root: TableKnowledge, stop: Array) -> None:
        self.root, self._stop = root, stop
        self._cost, self._budget = root.game.types[0].cost, _FIRST_BUDGET

    @property
    @abstractmethod
    def work(self) -> int: ...

    @abstractmethod
    def _fits(self, depth: int, most_work: int) -> bool | None:
        """None if it is stopped, or out of work."""

    @abstractmethod
    def _plan(self, deepest: int) -> Plan | None:
        """For a depth that fits; None if it is stopped."""

    def _played(self, steps: Array, moves: Sequence[tuple[int, int, int, int]]) -> Plan:
        """From each secret's steps, and the moves as a playout has them, the root's first."""
        played = Played(steps, steps.astype(np.int64) * self._cost, np.array(moves, np.int32)[1:])
        return Plan.opening(self.root, self.root.engine.whole.batch[moves[0][2]], played)

    def depths(self, least: int, best: int, max_depth: int | None) -> range:
        """Those that are open between two bounds on the cost; none if they are too many."""
        too_deep = IMPOSSIBLE if max_depth is None else max_depth + 1
        lower, upper = -(-least // self._cost), min(-(-best // self._cost), too_deep)
        return range(lower, upper if upper <= self.deepest else lower)

    def narrow(self, depths: range, max_depth: int | None, most_work: int) -> Iterator[int | Plan]:
        """Lower bounds and better plans, until they meet or it is stopped.

        Either end may be the hard one, so they take turns on a budget that doubles.
        """
        lower, upper = depths.start, depths.stop
        while lower < upper and not self._stop[0] and self.work < most_work:
            for depth in dict.fromkeys((lower, upper - 1)):
                budget = self._budget * (_FIRST_PLAN_LEAD if depth == max_depth else 1)
                fits = self._fits(depth, min(self.work + budget, most_work))
                if fits is None:
                    continue
                if not fits:
                    lower = depth + 1
                    yield IMPOSSIBLE if depth == max_depth else lower * self._cost
                elif (plan := self._plan(depth)) is not None:
                    upper = depth
                    yield plan
                break
            else:
                self._budget = min(2 * self._budget, most_work)
