"""Better play on average, by rollouts (Bertsekas and Castañon, 1999).

Each of the most promising experiments is played out greedily, and the one with the least total is
kept. Only positions that are likely to be reached are worth that; the rest are played greedily.
"""

from __future__ import annotations

from collections.abc import Callable
from math import inf

from cobra.engine.interface import Knowledge
from cobra.engine.table.greedy import CompiledGreedy, Start
from cobra.engine.table.knowledge import TableKnowledge
from cobra.errors import InputError
from cobra.model.experiment import Experiment
from cobra.model.trees import least_total
from cobra.recursion import Call, run
from cobra.strategies import greedy
from cobra.strategies.catalogue import Context
from cobra.strategies.plan import Plan
from cobra.strategies.scores import RANKINGS
from cobra.tuning import TUNING

RANKING = RANKINGS["ent-models"]
# Steps of work for a position, besides one for each of its cells.
POSITION_STEPS = 40_000


class Rollouts(CompiledGreedy):
    """Totals are floats, in the weights of greedy play. They only choose moves."""

    def __init__(self, root: TableKnowledge, effort: int, tick: Callable[[], None]) -> None:
        """Each step of `effort` doubles the experiments tried, and takes in lighter positions."""
        super().__init__(root.engine, str(RANKING.compiled), prefer=True)
        self._root, self._tick, self.work = root, tick, 0
        self._width, self._least_weight = 3 << effort, root.weight / (64 << 3 * effort)
        self._weights = root.engine.secrets.weighing.positive
        self._totals: dict[tuple[bytes, tuple[int, ...], bytes], float] = {}
        self._greedy = CompiledGreedy(root.engine, self.rule, self.prefer)
        # What a unit of the counting bound is taken to cost.
        self._price = 1.0

    def plan(self, plain: Plan, first: Experiment | None) -> Plan:
        """`plain` is any whole strategy. It shows how far counting falls short in this game."""
        weights = self._weights
        self._price = plain.weighted_cost(weights) / max(self._counted(self._root), 1)
        return Plan(self._root, self.choose, lambda _: self._tick(), self, first)

    def _is_likely(self, known: TableKnowledge) -> bool:
        return known.count > 2 and known.weight >= self._least_weight and not known.settled

    def is_small(self, knowledge: TableKnowledge) -> bool:
        return super().is_small(knowledge) and not self._is_likely(knowledge)

    def choose(self, knowledge: Knowledge) -> Experiment | None:
        assert isinstance(knowledge, TableKnowledge)
        if not (self._is_likely(knowledge) and greedy.can_list_runners_up(knowledge)):
            return super().choose(knowledge)
        moves = greedy.runners_up(knowledge, RANKING, self._width)
        return min(moves, key=lambda move: run(self._after(knowledge, move)), default=None)

    def _after(self, known: TableKnowledge, move: Experiment) -> Call[float]:
        total = 0.0
        for _, part in known.split(move):
            assert isinstance(part, TableKnowledge)
            total += part.weight * part.cost_after(move) + (yield self._total(part))
        return total

    def _total(self, known: TableKnowledge) -> Call[float]:
        """Of greedy play from here. A large position that is seldom reached is only counted."""
        if known.over:
            return 0
        left = b"" if self.engine.rules is None else known.ids.tobytes()
        key, cells = (known.members.tobytes(), known.state, left), known.count * len(known.ids)
        if key in self._totals:
            return self._totals[key]
        self._tick()
        self.work += POSITION_STEPS + cells
        if cells <= TUNING.rollout_cells and super().is_small(known):
            total = self._played_out(known)
        elif known.weight < self._least_weight:
            total = self._price * self._counted(known)
        else:
            move = self._greedy.move(known)
            total = inf if move is None else (yield self._after(known, move))
        self._totals[key] = total
        return total

    def _played_out(self, known: TableKnowledge) -> float:
        steps, costs, _ = self.play_out([Start(known, 0, 0)], lambda _: None)
        members, weights = known.members, self._weights
        if (steps[members] < 0).any():
            return inf
        return float(costs[members].sum() if weights is None else costs[members] @ weights[members])

    def _counted(self, known: TableKnowledge) -> float:
        weights = None if self._weights is None else self._weights[known.members].tolist()
        return max(known.weight, least_total(known.count, self.engine.labels.count, weights))


def rollout(context: Context) -> Plan:
    """The strategy of this name. It is never worse on average than `ent-models`."""
    root, first = context.known, context.task.first
    if not isinstance(root, TableKnowledge):
        raise InputError("the strategy `rollout` needs the table engine")
    plain = greedy.greedy(root, RANKING, True, context.report, first)
    if plain.stuck:
        return plain
    better = Rollouts(root, 0, lambda: context.report(0)).plan(plain, first)
    return better if not better.stuck and better.figures().total < plain.figures().total else plain
