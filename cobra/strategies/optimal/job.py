"""What the methods of one exact search share: the task, both bounds, and the clock."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING

from cobra import watch
from cobra.engine.arrays import Array
from cobra.engine.interface import Options
from cobra.engine.start import table_start
from cobra.engine.table.knowledge import TableKnowledge
from cobra.errors import TimeUpError
from cobra.kernels.search.problem import NO_WORK_LIMIT
from cobra.model.game import Game
from cobra.model.numbers import exact, written
from cobra.model.objective import Bound
from cobra.strategies.optimal.threads import run_watched
from cobra.strategies.solution import Found
from cobra.strategies.task import Limits, Task

if TYPE_CHECKING:
    from cobra.engine.beliefs.belief import Beliefs


class Job:
    def __init__(self, game: Game, task: Task, limits: Limits, options: Options) -> None:
        self.game, self.task, self.limits, self.options = game, task, limits, options
        # Every strategy costs at least `lower`, and one is known to cost at most `upper`.
        self.lower: Bound = 0
        self.upper: Bound = inf
        # The best that has been read out. Until the end, it may cost more than `upper`.
        self.best: Found | None = None
        self.best_cost: Bound = inf
        # The greedy strategy that the methods on the table start from.
        self.start: Found | None = None
        # Whether several methods are taking turns.
        self.is_shared = False
        # Why the search could not go on, such as a full disk.
        self.failure: str | None = None
        # What the search is waiting for, if it is not at work.
        self.awaited: str | None = None
        # What to undo when the search ends.
        self.exits = ExitStack()
        # Called often while a method works.
        self.on_tick: Callable[[], None] = lambda: None
        self.clock = watch.Clock(limits.seconds)
        self._ceiling: Bound = inf
        if task.max_depth is not None and not task.objective.adds:
            self._ceiling = exact(task.max_depth * game.greatest_cost, game.cost_scale)

    @cached_property
    def root(self) -> TableKnowledge:
        """The start of the game, on the table engine."""
        return table_start(self.game, self.options)

    @property
    def has_table(self) -> bool:
        """Whether some method has opened `root`."""
        return "root" in vars(self)

    @cached_property
    def beliefs(self) -> Beliefs:
        """The game on the engine for uncertain answers."""
        from cobra.engine.beliefs.belief import Beliefs

        return Beliefs(self.game)

    @property
    def budget(self) -> int:
        return NO_WORK_LIMIT if self.limits.work is None else self.limits.work

    def raise_lower(self, bound: Bound) -> None:
        """A bound above all that the depth allows shows that there is no strategy."""
        self.lower = max(self.lower, inf if bound > self._ceiling else bound)

    def promise(self, cost: Bound) -> None:
        """A method can read out a strategy that costs no more than this."""
        self.upper = min(self.upper, cost)

    def offer(self, found: Found) -> None:
        """Keep a strategy if it is within the depth, and the best so far."""
        figures, depth = found.figures(), self.task.max_depth
        cost = self.task.objective.value(figures)
        if cost < self.best_cost and (depth is None or len(figures.histogram) - 1 <= depth):
            self.best, self.best_cost = found, cost
            self.promise(cost)

    @property
    def is_settled(self) -> bool:
        return self.lower >= self.upper

    @property
    def is_stopped(self) -> bool:
        return self.failure is not None or self.clock.is_up(self.upper < inf)

    @property
    def is_open(self) -> bool:
        return not (self.is_settled or self.is_stopped)

    def run(self, tasks: Sequence[Callable[[], None]], stop: Array) -> None:
        """Run compiled searches side by side. They must return soon once `stop` is set."""

        def tick() -> None:
            self.on_tick()
            stop[0] |= self.is_stopped

        stop[0] = 0
        self.clock.interrupted |= run_watched(tasks, stop, tick)

    def check(self) -> None:
        """A search in Python calls this often. Raises TimeUpError if it must stop."""
        self.on_tick()
        if self.is_stopped:
            raise TimeUpError("search")

    def describe_bounds(self) -> str:
        if self.task.objective.is_chance:
            best = "none yet" if self.upper == inf else f"{float(1 - self.upper):.6g}"
            return f"optimal success: at most {float(1 - self.lower):.6g}, best {best}"
        lower, upper = (
            "none yet" if isinstance(bound, float) else written(bound)
            for bound in (min(self.lower, self.upper), self.upper)
        )
        return f"optimal {self.task.objective}: at least {lower}, best {upper}"
