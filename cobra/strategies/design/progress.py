"""What a search knows so far, and when it must stop."""

from __future__ import annotations

from collections.abc import Sequence

from cobra import watch
from cobra.engine.workers import Workers
from cobra.errors import TimeUpError
from cobra.model.experiment import Experiment
from cobra.model.numbers import exact, written
from cobra.strategies.design.costs import cost_of


class Standing:
    """The best design, and a cost below which there is none."""

    def __init__(self, clock: watch.Clock, cost_scale: int) -> None:
        self.best: tuple[Experiment, ...] | None = None
        self.lower = 0
        # Once one of these threads has failed, the others stop too.
        self.workers: Workers | None = None
        # How much of the fixed allowance of work is spent, in hundredths.
        self.percent = 0
        self.clock, self._scale = clock, cost_scale

    @property
    def upper(self) -> int:
        assert self.best is not None
        return cost_of(self.best)

    @property
    def proved(self) -> bool:
        return self.best is not None and self.upper <= self.lower

    def offer(self, design: Sequence[Experiment]) -> None:
        if self.best is None or cost_of(design) < self.upper:
            self.best = tuple(design)

    def poll(self) -> None:
        """Report progress, and raise once it is time to stop. Any thread may call it."""
        has_failed = self.workers is not None and self.workers.stop[0]
        if has_failed or self.clock.is_up(self.best is not None):
            raise TimeUpError("design")
        best = "none yet" if self.best is None else written(exact(self.upper, self._scale))
        task = f"design: best {best}, lower bound {written(exact(self.lower, self._scale))}"
        watch.show(task, self.percent, 100 * bool(self.percent))
