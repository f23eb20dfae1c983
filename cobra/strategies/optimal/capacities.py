"""The worst case where one of many interchangeable symbols is sought, under LATER rules or STATE.

A position is then how many secrets remain, and the public state. A strategy for some secrets
serves fewer, so it is enough to know a state's *capacity*: the most secrets that a budget settles.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping
from math import inf, log2
from typing import NamedTuple

from cobra.engine.batch import MOST_EXPERIMENTS
from cobra.engine.findings import may_block, unsolvable
from cobra.engine.pools.filling import Filling
from cobra.engine.pools.moves import PoolMove, PoolMoves, PoolOutcome, Public
from cobra.engine.pools.recognition import Pools, recognise
from cobra.engine.pools.tree import PoolTree
from cobra.engine.roles.totals import NotByRoles
from cobra.engine.space import has_many_subsets, must_list
from cobra.engine.start import refuse_faults
from cobra.model.experiment import Experiment
from cobra.model.numbers import exact
from cobra.strategies.optimal.job import Job
from cobra.strategies.optimal.method import Declined, Solver
from cobra.strategies.optimal.shortcuts import CAPACITIES
from cobra.tuning import TUNING

# Looking at one move takes as long as this many steps of the general search.
MOVE_STEPS = 20_000


class _OutOfWork(Exception):
    pass


class Stage(NamedTuple):
    """A public state, with the cost and the number of experiments that a play may still take."""

    public: Public
    budget: float
    depth: float


def open_solver(job: Job) -> Capacities:
    game = job.game
    if not (must_list(game) and has_many_subsets(game)):
        raise Declined("it is for many experiments on sets, under LATER, STATE or varying costs")
    if not job.options.symmetry:
        raise Declined("`--no-symmetry` leaves it out", nearly=True)
    if game.goal is not None or game.until_inseparable or game.has_finals:
        raise Declined("it knows no GOAL, FINAL or `--until inseparable`", nearly=True)
    try:
        pools = recognise(game)
        if pools.secrets.weights is not None and not pools.secrets.weights.any():
            raise NotByRoles("every secret has the weight 0")
        if job.task.objective.adds:
            raise NotByRoles("it needs `--objective worst`")
        solver = Capacities(job, pools)
    except NotByRoles as reason:
        raise Declined(str(reason), nearly=True) from None
    refuse_faults(game)
    return solver


class Capacities(Solver):
    lead = 1

    def __init__(self, job: Job, pools: Pools) -> None:
        super().__init__(job)
        self.pools, self.moves, self.count = pools, PoolMoves(pools), len(pools.secrets)
        self.capacities: dict[Stage, int] = {}
        self._looked_at = self._limit = 0
        # The general search would first have to make its table.
        bits = max(sum(map(log2, kind.slot_sizes)) for kind in job.game.types)
        self.patience = TUNING.capacities_patience + 256 * int(
            2 ** min(bits, log2(MOST_EXPERIMENTS))
        )

    @property
    def work(self) -> int:
        return MOVE_STEPS * (self._looked_at + 4 * self.moves.made)

    def advance(self, limit: int) -> bool:
        """What is known is kept, so each turn can start from the top."""
        job, self._limit = self.job, limit
        first, depth = job.task.first, job.task.max_depth
        try:
            tree = _optimal(self, first, inf)
            if tree is None and not may_block(job.game):
                raise unsolvable(job.game, [self.pools.secrets[0], self.pools.secrets[1]])
            if tree is not None and depth is not None and tree.depth > depth:
                tree = _optimal(self, first, depth)
        except _OutOfWork:
            return True
        except NotByRoles as reason:
            raise Declined(str(reason), nearly=True) from None
        if tree is not None:
            job.offer(tree)
        job.raise_lower(inf if tree is None else job.upper)
        return False

    def stats(self) -> Mapping[str, int]:
        return {"positions": len(self.capacities), CAPACITIES: 1}

    def least_budget(self, stage: Stage, secrets: int) -> int | None:
        """None if no budget is enough. The stage's own must be, unless it is unlimited."""

        def reach(budget: float) -> int:
            return self.capacity(stage._replace(budget=budget))

        if stage.budget == inf and stage.depth < inf and reach(inf) < secrets:
            return None
        low, high = 0, 1 if stage.budget == inf else int(stage.budget)
        while reach(high) < secrets:
            if stage.depth == inf and reach(high) == reach(low) and self._has_stalled(high):
                return None
            self.job.raise_lower(exact(high + 1, self.job.game.cost_scale))
            low, high = high, high * 3 // 2 + 1
        return bisect_left(range(high), secrets, low, key=reach)

    def _has_stalled(self, budget: int) -> bool:
        """Whether no capacity will grow again.

        A capacity follows from those at most one move's cost below. So if none has grown over the
        cost of the dearest move, none ever does.
        """
        known = self.moves.known
        while True:
            states = list(known)
            costs = (b.cost for moves in known.values() for move in moves for b in move.branches)
            dearest = max(costs, default=0)
            if budget <= dearest or any(
                self.capacity(Stage(s, budget - dearest, inf))
                < self.capacity(Stage(s, budget, inf))
                for s in states
            ):
                return False
            if len(known) == len(states):
                return True

    def capacity(self, stage: Stage) -> int:
        """The most secrets, up to all of the game's, that can be told apart from here."""
        pending = [stage]
        while pending:
            now = pending[-1]
            if self._known(now) is not None:
                pending.pop()
                continue
            self.job.check()
            if self.work >= self._limit:
                raise _OutOfWork
            moves = self.moves.at(now.public)
            self._looked_at += len(moves)
            below = [[self.after(now, move, branch) for branch in move.branches] for move in moves]
            missing = [then for stages in below for then in stages if self._known(then) is None]
            pending += missing
            if missing:
                continue
            best = 1
            for move, stages in zip(moves, below, strict=True):
                most = [self._known(then) or 0 for then in stages]
                if min(sum(most), self.count) > best:
                    best = max(best, sum(self.moves.fill(move, most, self.count).secrets))
            self.capacities[now] = best
        return self._known(stage) or 0

    def _known(self, stage: Stage) -> int | None:
        if stage.budget <= 0 or stage.depth == 0:
            return int(stage.budget >= 0)
        return self.capacities.get(stage)

    def after(self, stage: Stage, move: PoolMove, branch: PoolOutcome) -> Stage:
        budget, depth = stage.budget - branch.cost, stage.depth - 1
        # Where nothing more can be played, the state does not matter.
        goes_on = budget > 0 and depth > 0
        public = self.moves.after(stage.public, move, branch) if goes_on else stage.public
        return Stage(public, budget, depth)

    def choose(self, stage: Stage, secrets: int) -> tuple[PoolMove, Filling]:
        """A move for as many secrets as the stage's capacity, or fewer."""
        for move in self.moves.at(stage.public):
            most = [self.capacity(self.after(stage, move, branch)) for branch in move.branches]
            if sum(most) >= secrets:
                filling = self.moves.fill(move, most, secrets)
                if sum(filling.secrets) == secrets:
                    return move, filling
        raise AssertionError("no move reaches the capacity")


def _optimal(search: Capacities, first: Experiment | None, depth: float) -> PoolTree | None:
    """An optimal strategy of at most this depth, if there is one."""
    moves, tree = search.moves, PoolTree(search.pools)
    pending = [(tree.root, Stage(moves.start, inf, depth))]
    while pending:
        node, stage = pending.pop()
        if len(node.secrets) == 1:
            continue
        if node is tree.root and first is not None:
            if depth == 0:
                return None
            move = moves.opening(first)
            below = tree.play(node, move, first)
        else:
            budget = search.least_budget(stage, len(node.secrets))
            if budget is None:
                return None
            stage = stage._replace(budget=budget)
            move, filling = search.choose(stage, len(node.secrets))
            below = tree.play(node, move, tree.experiment(node, move, filling))
        pending += [(part, search.after(stage, move, branch)) for branch, part in below]
    return tree
