"""A belief together with its engine, for code that takes any position."""

from __future__ import annotations

from cobra.engine.beliefs.belief import Belief, Beliefs
from cobra.engine.interface import Position
from cobra.model.experiment import Experiment, Reading
from cobra.model.game import Secret
from cobra.model.numbers import Number, exact
from cobra.model.objective import Objective


class BeliefPosition(Position):
    def __init__(self, beliefs: Beliefs, belief: Belief | None = None) -> None:
        """By default it is at the start."""
        self.game, self.beliefs = beliefs.game, beliefs
        self.belief = belief or beliefs.start(self.game.has_odds)
        each = self.game.lies + 1
        self.count = len({hidden // each for hidden in self.belief.hidden})

    @property
    def over(self) -> bool:
        return self.belief.over

    @property
    def true_weight(self) -> Number:
        """It compares only with that of another part of the same split."""
        return self.count if self.belief.weights is None else sum(self.belief.weights)

    def secrets(self, most: int) -> list[Secret]:
        each = self.game.lies + 1
        firsts = list({hidden // each: hidden for hidden in self.belief.hidden}.values())
        return list(map(self.beliefs.tables.secret, firsts[:most]))

    def unfixed(self) -> int:
        return self.count

    def split(self, experiment: Experiment) -> list[tuple[Reading, BeliefPosition]]:
        beliefs, readings = self.beliefs, self.beliefs.tables.readings
        branches = beliefs.split(self.belief, beliefs.number(experiment))
        return [(readings[own.label], BeliefPosition(beliefs, own.after)) for own in branches]

    def after(self, experiment: Experiment, reading: Reading) -> BeliefPosition | None:
        belief = self.beliefs.after(self.belief, experiment, reading)
        return belief and BeliefPosition(self.beliefs, belief)

    def finding(self) -> str | None:
        if not self.beliefs.inseparable:
            return None
        first, second = self.beliefs.inseparable
        return (
            f"[{first}] and [{second}] may give the same outcomes, so no strategy is sure to end; "
            "to name the likeliest answer, add --max-depth and --objective success"
        )

    def lower_bound(self, objective: Objective) -> Number:
        """At the start. Each answer that is the only right one of some secret needs its own end."""
        beliefs = self.beliefs
        if self.over or objective.adds:
            return 0 if self.over else exact(self.game.least_cost * sum(beliefs.start_weights()))
        ends = {own for hidden in self.belief.hidden if len(own := beliefs.answers[hidden]) == 1}
        parts = beliefs.tables.most_outcomes()[0]
        depth = objective.counted(len(ends), parts) if beliefs.is_goal_fixed else 0
        return self.game.least_cost * max(1, depth or 0)
