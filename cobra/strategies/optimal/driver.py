"""Finds an optimal strategy: it gives turns to the methods that apply, until the bounds meet."""

from __future__ import annotations

import gc
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from cobra import watch
from cobra.engine.choice import counts_lies
from cobra.engine.interface import Options
from cobra.engine.table.knowledge import TableKnowledge
from cobra.errors import InputError, LimitError, TimeUpError
from cobra.model.game import Game
from cobra.model.numbers import Number
from cobra.strategies.optimal import shortcuts
from cobra.strategies.optimal.job import Job
from cobra.strategies.optimal.method import Declined, Solver
from cobra.strategies.solution import Solution
from cobra.strategies.task import Limits, Task

if TYPE_CHECKING:
    from cobra.strategies.optimal.checkpoint import Checkpoint

# Memory that is set aside, for handing over a result when the rest has run out.
RESERVE_BYTES = 48 << 20
OUT_OF_MEMORY = "the memory ran out; give a smaller --memory, which bounds the caches"
SHOW_SECONDS = 0.04


# The methods, each group in the order in which it is tried. A method's module in this package has
# its name, and a function `open_solver(job)`, which may raise Declined.
UNCERTAIN = (shortcuts.BELIEFS, shortcuts.TRAPS)
WITH_LIES = (shortcuts.COUNTING, shortcuts.LIES)
WITHOUT_TABLE = (shortcuts.CAPACITIES, shortcuts.CLASS_SIZES)
ON_TABLE = (
    shortcuts.INTERVALS,
    shortcuts.YES_NO,
    shortcuts.CORES,
    shortcuts.BRANCH_AND_BOUND,
    shortcuts.ROLLOUTS,
    shortcuts.COVER,
)
METHODS = (*UNCERTAIN, *WITH_LIES, *WITHOUT_TABLE, *ON_TABLE)


def optimise(
    game: Game, task: Task, limits: Limits, options: Options, root: TableKnowledge | None = None
) -> Solution:
    """`root` is the start of the game, if the caller has it already."""
    _refuse_bad_request(game, task, limits)
    job, started = Job(game, task, limits, options), time.monotonic()
    if root is not None:
        job.root = root
    with job.clock.watching(options.progress):
        solution = _Driver(job).solve()
    if job.failure == OUT_OF_MEMORY:
        gc.collect()  # the caches
    if solution.proved:
        with watch.unhurried():
            solution.replay_if_cheap(time.monotonic() - started)
    return solution


def _refuse_bad_request(game: Game, task: Task, limits: Limits) -> None:
    for name in sorted(limits.without.difference(shortcuts.SHORTCUTS)):
        known = ", ".join(shortcuts.SHORTCUTS)
        raise InputError(f"there is no shortcut '{name}'; choose from {known}")
    if limits.cluster is not None and task.needs_beliefs(game):
        raise InputError("a search with uncertain answers or ends does not run on a cluster")
    if task.consistent and game.lies and any(kind.final_by_state for kind in game.types):
        raise InputError("--consistent is not supported with lies and a FINAL that reads the STATE")
    if task.first is not None and not (task.first.type in game.types and task.first.allowed):
        raise InputError(f"[{task.first}] is not an experiment of this game")


class _Driver:
    def __init__(self, job: Job) -> None:
        self._job = job
        # Every solver that was opened, by its method's name; and those that still get turns.
        self._solvers: dict[str, Solver] = {}
        self._active: list[str] = []
        self._declined: dict[str, Declined] = {}
        self._settled_by: str | None = None
        # Why the methods on the table cannot go on.
        self._refusal: LimitError | None = None
        self._reserve: object = None
        self._phase, self._shown = "search", 0.0
        self._checkpoint: Checkpoint | None = None
        job.on_tick = self._tick

    def solve(self) -> Solution:
        job = self._job
        try:
            with job.exits:
                self._search()
            with watch.unhurried():
                self._finish()
        finally:
            self._reserve = None
            self._save()
        if job.best is None and not job.is_settled and self._refusal is not None:
            raise self._explained(self._refusal)
        with watch.unhurried():
            return self._solution()

    def _search(self) -> None:
        job = self._job
        try:
            if job.limits.checkpoint is not None:
                from cobra.strategies.optimal.checkpoint import Checkpoint

                self._checkpoint = Checkpoint(job.limits.checkpoint, job)
            self._take_turns()
        except TimeUpError as late:
            self._phase = late.phase
        except KeyboardInterrupt:
            if job.clock.interrupted or not self._solvers:
                raise
            job.clock.interrupted = True
        except MemoryError:
            if job.upper == inf and not self._solvers:
                raise
            job.failure = OUT_OF_MEMORY

    def _take_turns(self) -> None:
        """The first method works alone until its patience is used up. Then the next one joins it,
        with a smaller share of each round, and so on. Rounds double in length."""
        job, unopened, length = self._job, self._open_in_turn(), 0
        while not (job.is_settled or (self._solvers and job.is_stopped)):
            solvers = [self._solvers[name] for name in self._active]
            is_next_due = not solvers or solvers[-1].work >= solvers[-1].patience
            if is_next_due and next(unopened, None) is not None:
                length //= 2  # the newcomer has its share of the last round first
                continue
            if not solvers:
                return
            job.is_shared = len(solvers) > 1
            is_last = is_next_due and not job.is_shared
            length = min(
                job.budget if is_last else max(2 * length, solvers[0].patience), job.budget
            )
            if not self._round(length):
                return

    def _round(self, length: int) -> bool:
        """False if the budget is spent."""
        job, limit = self._job, length
        for name in list(self._active):
            solver = self._solvers[name]
            if job.is_open and not self._turn(name, limit):
                self._active.remove(name)
                return True
            limit //= solver.lead
        return length < job.budget

    def _turn(self, name: str, limit: int) -> bool:
        """Whether the method has more to give."""
        try:
            goes_on = self._solvers[name].advance(limit)
        except Declined as declined:
            self._declined[name], goes_on = declined, False
        except LimitError as refusal:
            self._refusal, goes_on = refusal, False
        if self._job.is_settled:
            self._settled_by = name
        return goes_on

    def _open_in_turn(self) -> Iterator[str]:
        """Opens one more method each time."""
        job = self._job
        if job.options.engine == "sat":
            raise InputError("exact search runs on the table engine; leave out `--engine sat`")
        if job.task.needs_beliefs(job.game):
            yield from filter(self._open, UNCERTAIN)
            return
        if counts_lies(job.game):
            yield from filter(self._open, WITH_LIES)
            return
        from cobra.strategies.optimal.start import start_greedily

        try:
            yield from filter(self._open, WITHOUT_TABLE)
            start_greedily(job)
            yield from filter(self._open, ON_TABLE)
        except LimitError as refusal:
            self._refusal = refusal

    def _open(self, name: str) -> bool:
        job = self._job
        if job.is_settled:
            return False
        try:
            if name in job.limits.without:
                raise Declined("`--without` leaves it out", nearly=True)
            module = import_module(f"{__package__}.{name.replace('-', '_')}")
            solver: Solver = module.open_solver(job)
        except Declined as declined:
            self._declined[name] = declined
            return False
        if self._checkpoint is not None:
            self._checkpoint.resume(solver)
        self._solvers[name] = solver
        self._active.append(name)
        if self._reserve is None:
            self._reserve = np.empty(RESERVE_BYTES, np.uint8)
        if job.is_settled:
            self._settled_by = name
        return True

    def _tick(self) -> None:
        job, now = self._job, time.monotonic()
        if now < self._shown + SHOW_SECONDS:
            return
        self._shown = now
        for solver in self._solvers.values():
            solver.report()
        watch.show(job.describe_bounds() if job.awaited is None else f"waiting for {job.awaited}")
        if self._checkpoint is not None and self._checkpoint.is_due():
            self._save()

    def _save(self) -> None:
        job = self._job
        if self._checkpoint is None or not (self._solvers or job.is_settled):
            return
        try:
            self._checkpoint.save(self._solvers.values())
        except InputError as error:
            job.failure, self._checkpoint = job.failure or str(error), None
        except MemoryError:
            job.failure = job.failure or OUT_OF_MEMORY

    def _finish(self) -> None:
        """Have the strategies read out that were only promised."""
        self._reserve, checkpoint = None, self._checkpoint
        if checkpoint is not None and checkpoint.best is not None:
            self._job.offer(checkpoint.best)
        steps = [solver.finish for solver in self._solvers.values()]
        for step in [*steps, checkpoint.keep_strategy] if checkpoint else steps:
            try:
                step()
            except MemoryError:
                self._job.failure = OUT_OF_MEMORY

    def _explained(self, refusal: LimitError) -> LimitError:
        reasons = [
            f"The method `{name}` needs no table, but does not apply: {declined}"
            for name, declined in self._declined.items()
            if declined.nearly and name in WITHOUT_TABLE
        ]
        return LimitError("\n".join([refusal.cause, *reasons]), refusal.place)

    def _solution(self) -> Solution:
        job, best = self._job, self._job.best
        if job.lower < job.best_cost and job.has_table:
            from cobra.strategies.optimal.start import counting_bound

            job.raise_lower(counting_bound(job.root, job.task))
        proved = job.lower >= job.best_cost
        stats = Counter(dict.fromkeys(shortcuts.COUNTED, 0))
        for solver in self._solvers.values():
            stats.update(solver.stats())
        figures = best.figures() if best else None
        refusal = None if proved or self._refusal is None else self._refusal.cause
        is_kept = job.limits.for_proof and job.failure != OUT_OF_MEMORY
        lower, upper = job.task.objective.shown(min(job.lower, job.best_cost), job.best_cost)
        return Solution(
            game=job.game,
            task=job.task,
            proved=proved,
            lower_bound=_finite(lower),
            upper_bound=_finite(upper),
            figures=figures and replace(figures, exact=figures.exact or proved),
            found=best,
            solvers=self._solvers if is_kept else {},
            interrupted=job.clock.interrupted,
            phase=None if proved or best else self._phase,
            failure=job.failure or refusal,
            method=(self._settled_by or shortcuts.BRANCH_AND_BOUND) if proved else None,
            declined={name: str(reason) for name, reason in self._declined.items()},
            stats=dict(stats),
            facts=tuple(fact for solver in self._solvers.values() for fact in solver.facts()),
        )


def _finite(bound: Number | float) -> Number | None:
    return None if isinstance(bound, float) else bound
