"""Follows a rule for choosing experiments down every play, and sums up what it costs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable
from functools import cached_property
from types import MappingProxyType

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.findings import unsolvable
from cobra.engine.interface import Knowledge
from cobra.engine.table.greedy import CompiledGreedy, PlayedSubtrees, Start
from cobra.engine.table.knowledge import TableKnowledge
from cobra.model.experiment import Experiment
from cobra.model.game import Secret
from cobra.model.numbers import Number, exact
from cobra.model.strategy import Figures, Strategy

# Picks an experiment that splits two or more secrets; None if it finds none.
Chooser = Callable[[Knowledge], Experiment | None]


def _after(
    known: Knowledge, move: Experiment, steps: int, cost: int
) -> list[tuple[Knowledge, int, int]]:
    return [(part, steps + 1, cost + part.cost_after(move)) for _, part in known.split(move)]


class Plan:
    """A memory-less strategy (thesis, definition 18): an experiment for each knowledge reached."""

    def __init__(
        self,
        root: Knowledge,
        choose: Chooser,
        report: Callable[[int], None] = lambda done: None,
        compiled: CompiledGreedy | None = None,
        first: Experiment | None = None,
    ) -> None:
        """`report` hears how many secrets are done. `compiled` takes the place of `choose`.

        `first` is played at the start, whether or not it splits the secrets.
        """
        self._begin(root, first)
        small: list[Start] = []
        pending = [(root, 0, 0)]
        if first is not None and not root.over:
            pending = _after(root, first, 0, 0)
        while pending:
            known, steps, cost = pending.pop()
            if known.over:
                self._end(known, steps, cost)
            elif compiled and isinstance(known, TableKnowledge) and compiled.is_small(known):
                small.append(Start(known, steps, cost))
            else:
                move = compiled.move(known) if compiled else known.next_move(choose)
                self._moves[known.key] = move
                if move is not None:
                    pending += _after(known, move, steps, cost)
                report(self._done)
        if compiled and small:
            self._add(compiled.play_out(small, lambda done: report(self._done + done)))

    @classmethod
    def opening(cls, root: TableKnowledge, first: Experiment, played: PlayedSubtrees) -> Plan:
        """The plan that a kernel has already followed to the end."""
        plan = cls.__new__(cls)
        plan._begin(root, first)
        plan._add(played)
        return plan

    def _begin(self, root: Knowledge, first: Experiment | None) -> None:
        self.root = root
        self._first = first
        self._moves: dict[Hashable, Experiment | None] = {}
        self._played: PlayedSubtrees | None = None
        self._lengths: Counter[int] = Counter()
        self._worst = self._done = 0
        # Each play that was followed here to its end: what remains, and the cost.
        self._ends: list[tuple[Knowledge, int]] = []

    def _end(self, known: Knowledge, steps: int, cost: int) -> None:
        self._lengths[steps] += known.count
        self._worst = max(self._worst, cost)
        self._ends.append((known, cost))
        self._done += known.count

    def _add(self, played: PlayedSubtrees) -> None:
        self._played = played
        counts = np.bincount(played.steps[played.steps >= 0])
        self._lengths += Counter(dict(enumerate(counts.tolist())))
        self._worst = max(self._worst, int(played.costs.max()))

    def _costs(self, root: TableKnowledge) -> Array:
        """What the play of each of the root's secrets costs."""
        costs = np.zeros(len(root.engine.secrets), np.int64)
        if self._played is not None:
            costs += self._played.costs
        for known, cost in self._ends:
            assert isinstance(known, TableKnowledge)
            costs[known.members] = cost
        return np.asarray(costs[root.members])

    @property
    def worst(self) -> int:
        """In units of 1 / `cost_scale`."""
        return self._worst

    def weighted_cost(self, weights: Array | None) -> int:
        """The total in those units, by whole weights; None stands for all 1."""
        root = self.root
        assert isinstance(root, TableKnowledge)
        costs = self._costs(root).astype(object)
        return int((costs if weights is None else costs * weights[root.members]).sum())

    def _total(self) -> Number:
        root = self.root
        if isinstance(root, TableKnowledge):
            return root.engine.secrets.weighing.total(root.members, self._costs(root))
        return sum(known.true_weight * cost for known, cost in self._ends)

    @property
    def leaves(self) -> int:
        """Without a goal, how many plays there are, counting those that are stuck."""
        return self._lengths.total() + self.stuck

    @cached_property
    def stuck(self) -> int:
        """How many plays cannot end."""
        stuck = sum(move is None for move in self._moves.values())
        return stuck + (int((self._played.moves[:, 2] < 0).sum()) if self._played else 0)

    @cached_property
    def _compiled_moves(self) -> dict[Hashable, int]:
        rows = self._played.moves.tolist() if self._played else []
        return {(first, size, idle): number for first, size, number, idle in rows}

    def move(self, known: Knowledge) -> Experiment | None:
        if known is self.root and self._first is not None:
            return self._first
        if known.key in self._moves:
            return self._moves[known.key]
        number = self._compiled_moves[known.key]
        assert isinstance(known, TableKnowledge)
        listed = known.space.listed
        return None if number < 0 else (listed or known.available()[0])[number]

    def first_move(self) -> Experiment | None:
        return None if self.root.over else self.move(self.root)

    def stuck_secrets(self) -> list[Secret]:
        """Secrets that this plan should separate and does not, or one that it cannot finish."""
        found: list[Secret] = []
        pending = [self.root]
        while pending and len(found) < 2:
            known = pending.pop()
            if known.over:
                continue
            move = self.move(known)
            if move is None:
                found = max(found, known.witnesses(), key=len)
            else:
                pending += [part for _, part in reversed(known.split(move))]
        return found

    def figures(self) -> Figures:
        """Raises UnsolvableError if some play cannot end."""
        return self._figures

    @cached_property
    def _figures(self) -> Figures:
        if self.stuck:
            raise unsolvable(self.root.game, self.stuck_secrets())
        histogram = tuple(self._lengths[steps] for steps in range(max(self._lengths) + 1))
        root, scale = self.root, self.root.game.cost_scale
        worst, total = exact(self._worst, scale), exact(self._total(), scale)
        return Figures(worst, total, root.true_weight, histogram, root.exact)

    def strategy(self) -> Strategy | None:
        """The decision tree; None if the game is over before it starts."""
        top: dict[str, Strategy | None] = {"": None}
        pending = [(top, "", self.root)]
        while pending:
            branches, name, known = pending.pop()
            move = None if known.over else self.move(known)
            if move is None:
                continue
            parts = {move.type.outcome_name(reading): part for reading, part in known.split(move)}
            below: dict[str, Strategy | None] = dict.fromkeys(parts)
            branches[name] = Strategy(move, MappingProxyType(below))
            pending += [(below, outcome, part) for outcome, part in parts.items()]
        return top[""]
