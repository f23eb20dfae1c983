"""What is true of an experiment on all the secrets that remain. A sample can miss rare outcomes."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property
from math import inf, prod

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.findings import ill_formed
from cobra.engine.sat.encoder import Encoder
from cobra.engine.sat.weighted import WeightedModels
from cobra.model import build
from cobra.model.experiment import Experiment, Reading
from cobra.model.formula import Term, is_table, walk
from cobra.strategies.sampling.remaining import Remaining
from cobra.strategies.sampling.rules import in_state

# The SAT solver's conflicts for one question, and how many missing outcomes it is asked for.
CONFLICTS = 2_000
MOST_SOUGHT = 128
# With more terms than this, a conflict is so slow that no outcome is sought.
MOST_TERMS = 2**12
# With more arguments than this, as in the tables of a word list, even the encoding is too slow.
MOST_ARGUMENTS = 2**13
# Outcomes are weighed exactly if they are this few, each with this much work.
MOST_WEIGHED = 4
BUDGET = 2**24


class Outcomes:
    """What cannot be decided within a fixed amount of work is None."""

    def __init__(self, remaining: Remaining) -> None:
        self._remaining, self._game = remaining, remaining.game
        self._terms: dict[Experiment, list[Term]] = {}

    @cached_property
    def _encoder(self) -> Encoder:
        encoder = Encoder()
        encoder.require(self._game.constraint)
        return encoder

    def _applied(self, experiment: Experiment) -> list[Term]:
        """Whether the outcome is final, and what is observed, as they read the secret now."""
        if experiment not in self._terms:
            terms = experiment.apply([experiment.type.final, *experiment.type.observed])
            self._terms[experiment] = in_state(self._game, self._game.start, terms)
        return self._terms[experiment]

    def observed(self, experiment: Experiment) -> list[Term]:
        return self._applied(experiment)[1:]

    def _has_long_tables(self, terms: Sequence[Term]) -> bool:
        tables = filter(is_table, walk([self._game.constraint, *terms]))
        return sum(len(table.args) for table in tables) > MOST_ARGUMENTS

    def possible(
        self, experiment: Experiment, seen: Collection[Reading]
    ) -> tuple[list[Reading], bool]:
        """Outcomes that some secret gives, starting with `seen`; and whether there is no other."""
        kind, found = experiment.type, list(seen)
        terms = self.observed(experiment)
        if len(found) == prod(term.hi - term.lo + 1 for term in terms):
            return found, True
        if len(walk([self._game.constraint, *terms])) > MOST_TERMS or self._has_long_tables(terms):
            return found, False
        encoder, circuit = self._encoder, self._encoder.circuit
        numbers = [encoder.number(term) for term in terms]
        fields = [encoder.number(build.field(*cell)) for cell in enumerate(self._game.field_sizes)]
        asking = circuit.fresh()

        def exclude(reading: Reading) -> None:
            pins = (n.pin(value) for n, value in zip(numbers, reading, strict=True))
            circuit.add([-asking, *(-literal for pin in pins for literal in pin)])

        for reading in found:
            exclude(reading)
        limit = circuit.conflicts + CONFLICTS
        while verdict := circuit.attempt([asking], limit - circuit.conflicts):
            model = circuit.model()
            found.append(tuple(number.read(model) for number in numbers))
            if kind.outcomes and found[-1][0] == len(kind.outcomes):
                raise ill_formed(self._game, experiment, tuple(f.read(model) for f in fields))
            if len(found) > len(seen) + MOST_SOUGHT:
                break
            exclude(found[-1])
        circuit.add([-asking])
        return found, verdict is False

    def can_end(self, experiment: Experiment) -> bool | None:
        """Whether some secret gives a final outcome."""
        final = self._applied(experiment)[0]
        if self._remaining.listing is not None or self._has_long_tables([final]):
            return bool(self._remaining.meeting(final, 1).shape[1])
        return self._encoder.circuit.attempt([self._encoder.literal(final)], 10 * CONFLICTS)

    def shares(self, experiment: Experiment, readings: Sequence[Reading]) -> Array | None:
        """The share of the weight that each of all the possible outcomes has."""
        if len(readings) > MOST_WEIGHED:
            return None
        logs = []
        for reading in readings:
            formula = self._game.after(experiment, reading).constraint
            logs.append(WeightedModels(formula, self._remaining.prior, BUDGET).log_weight)
            if logs[-1] is None:
                return None
        weights = np.array(logs, float)
        return None if weights.max() == -inf else np.exp(weights - np.logaddexp.reduce(weights))
