"""A code-breaking game (thesis, definition 4)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import prod
from typing import NamedTuple

from cobra.errors import InputError, Place
from cobra.model import build
from cobra.model.contest import Contest
from cobra.model.declaration import Declaration, cell_sizes, spans
from cobra.model.evaluate import evaluate
from cobra.model.experiment import Experiment, ExperimentType, Reading, State
from cobra.model.formula import Formula, Term
from cobra.model.goal import Goal
from cobra.model.numbers import Number, exact, written

# One position in a domain for each field.
Secret = tuple[int, ...]


class Factor(NamedTuple):
    """Multiplies a secret's weight by `values[choice]`, which may be a fraction, huge, or 0."""

    choice: Term
    values: Sequence[Number]

    @classmethod
    def whole(cls, term: Term) -> Factor:
        """The value of a positive term itself, which need not be listed."""
        return cls(term, range(term.hi + 1))

    @property
    def is_whole(self) -> bool:
        return isinstance(self.values, range)


class ColumnReading(NamedTuple):
    heading: str
    # "name", "goal", "weight", "test" or "unused".
    role: str
    # What was made of its cells, in words.
    cells: str = ""


@dataclass(frozen=True, repr=False)
class Game:
    """The secrets that satisfy `constraint`, and the experiments that tell them apart."""

    name: str
    unknowns: tuple[Declaration, ...]
    constraint: Formula
    types: tuple[ExperimentType, ...]
    # A secret's weight is the product of these.
    factors: tuple[Factor, ...] = ()
    lies: int = 0
    # Whether a play must end on a final outcome, and not as soon as the secret is known.
    until_final: bool = True
    # Whether the experiment before the start (see `after`) had a final outcome.
    after_final: bool = False
    # What was played before the start, where an answer is no constraint: with lies or draws.
    history: tuple[tuple[Experiment, Reading], ...] = ()
    # The rules for two players; None for one codebreaker.
    contest: Contest | None = None
    # Each constraint with its place in the file, to blame one if together they leave no secret.
    sources: tuple[tuple[Formula, Place], ...] = field(default=(), compare=False, repr=False)
    # None where the goal is the whole secret.
    goal: Goal | None = None
    # Whether a play also ends, final outcome or not, once no experiment separates what remains.
    until_inseparable: bool = False
    # What both sides know, and its cells at the start.
    state: tuple[Declaration, ...] = ()
    start: State = ()
    # The cells as they were before `history`.
    first_state: State = ()
    # Costs are whole numbers of this fraction of 1.
    cost_scale: int = 1
    # The files that the game was read from.
    files: tuple[str, ...] = field(default=(), compare=False, repr=False)
    # How each column of a table was read, unless it is ignored.
    columns: tuple[ColumnReading, ...] = field(default=(), compare=False, repr=False)

    def __repr__(self) -> str:
        return f"<Game {self.name}: {', '.join(kind.name for kind in self.types[:8])}>"

    @cached_property
    def field_sizes(self) -> tuple[int, ...]:
        return cell_sizes(self.unknowns)

    @cached_property
    def boolean_fields(self) -> tuple[bool, ...]:
        return tuple(d.kind != "value" for d in self.unknowns for _ in range(d.cells))

    @property
    def variable_count(self) -> int:
        """Propositional variables: one for a Boolean, and one for each value of any other field."""
        return sum(d.cells * (d.size if d.kind == "value" else 1) for d in self.unknowns)

    @property
    def has_finals(self) -> bool:
        """Whether some outcome is not final. If all are, every experiment is consistent."""
        return any(kind.final is not build.TRUE for kind in self.types)

    @property
    def must_finish(self) -> bool:
        """Whether a known secret still costs an experiment unless the last outcome was final."""
        return self.until_final and self.has_finals and not self.until_inseparable

    @property
    def has_rules(self) -> bool:
        return any(kind.rules for kind in self.types)

    @cached_property
    def state_sizes(self) -> tuple[int, ...]:
        return cell_sizes(self.state)

    @property
    def is_weighted(self) -> bool:
        return bool(self.factors)

    @property
    def least_cost(self) -> Number:
        """Of any experiment."""
        return exact(min((kind.cost for kind in self.types), default=1), self.cost_scale)

    @property
    def greatest_cost(self) -> int:
        """In units of 1 / `cost_scale`."""
        costs = (kind.cost if kind.charge is None else kind.charge.term.hi for kind in self.types)
        return max(costs, default=0)

    @property
    def features(self) -> tuple[str, ...]:
        """What the game uses beyond the thesis's model, so that a refusal can name it."""
        used = {
            "GOAL": self.goal is not None,
            "--until inseparable": self.until_inseparable,
            "STATE": bool(self.state),
            "a COST that varies": any(kind.charge is not None for kind in self.types),
            "a COST of 0": any(kind.cost == 0 and kind.charge is None for kind in self.types),
            "a decimal COST": self.cost_scale > 1,
            "a decimal WEIGHT": not all(factor.is_whole for factor in self.factors),
        }
        return (*self._uncertainties, *(name for name, is_used in used.items() if is_used))

    @cached_property
    def _uncertainties(self) -> tuple[str, ...]:
        used = {
            "a table whose open cells stay in their rows": self.has_lasting_draws,
            "CHOICE": self.has_choices,
            "CHANCE": self.has_chances,
            "a NEXT that changes the secret": self.moves_secret,
            "an outcome that reads the STATE": any(kind.tells_state for kind in self.types),
        }
        return tuple(name for name, is_used in used.items() if is_used)

    @property
    def has_choices(self) -> bool:
        return any(draw.is_choice for kind in self.types for draw in kind.draws)

    @property
    def has_lasting_draws(self) -> bool:
        return any(draw.lasts for kind in self.types for draw in kind.draws)

    @property
    def moves_secret(self) -> bool:
        return any(kind.shifts for kind in self.types)

    @property
    def has_chances(self) -> bool:
        return any(not draw.is_choice for kind in self.types for draw in kind.draws)

    @property
    def has_odds(self) -> bool:
        """Whether outcomes have probabilities. Those that the codemaker picks have none."""
        return not (self.lies or self.has_choices)

    @property
    def is_uncertain(self) -> bool:
        """Whether only beliefs can follow a play: no outcome table, and no engine for lies."""
        return bool(self._uncertainties or (self.lies and self.features))

    def refuse_uncertain(self, what: str) -> None:
        if self.is_uncertain:
            name = (*self._uncertainties, f"{self.features[0]} with lies")[0]
            raise InputError(f"{name} is not supported {what}")

    def refuse_features(
        self, what: str, supported: Sequence[str] = (), place: Place | None = None
    ) -> None:
        """Raise InputError if the game has one of `features` that `what` does not support."""
        for name in self.features:
            if name not in supported:
                raise InputError(f"{name} is not supported {what}", place)

    def weight_of(self, secret: Sequence[int]) -> Number:
        places = evaluate([factor.choice for factor in self.factors], secret)
        factors = [factor.values[place] for factor, place in zip(self.factors, places, strict=True)]
        return exact(prod(factors))

    def allows(self, experiment: Experiment, state: State) -> bool:
        kind = experiment.type
        return all(evaluate([kind.requirement, kind.guard], params=experiment.params, state=state))

    def step(self, state: State, experiment: Experiment, reading: Reading) -> tuple[int, State]:
        """What an outcome costs, in units of 1 / `cost_scale`, and the state that it leaves."""
        kind, cells = experiment.type, list(state)
        if kind.charge is None and not kind.updates:
            return kind.cost, state
        charge = build.const(kind.cost) if kind.charge is None else kind.charge.term
        terms = [charge, *(effect.term for _, effect in kind.updates)]
        cost, *values = evaluate(terms, kind.as_heard(reading), experiment.params, state=state)

        def when() -> str:
            before = f", in the state [{self.describe_state(state)}]" if state else ""
            return f"when [{experiment}] has the outcome '{kind.outcome_name(reading)}'{before}"

        if cost < 0 and kind.charge is not None:
            amount = written(exact(cost, self.cost_scale))
            raise InputError(f"the COST is negative, {amount}, {when()}", kind.charge.place)
        for (cell, effect), value in zip(kind.updates, values, strict=True):
            if not 0 <= value < self.state_sizes[cell]:
                name = [name for d in self.state for name in d.cell_names()][cell]
                raise InputError(f"NEXT takes '{name}' out of its domain {when()}", effect.place)
            cells[cell] = value
        return cost, tuple(cells)

    def describe_state(self, state: State) -> str:
        return _described(self.state, state)

    def order(self, experiment: Experiment) -> tuple[object, ...]:
        """Sorts experiments: by declaration, then by parameters."""
        return (self.types.index(experiment.type), experiment.order)

    def describe(self, secret: Sequence[int]) -> str:
        """A secret as people write it. Of many plain variables, only the true ones are named."""
        plain = all(d.kind == "bool" and not d.shape for d in self.unknowns)
        if plain:
            true = [d.name for d, value in zip(self.unknowns, secret, strict=True) if value]
            return "{" + ", ".join(true) + "}"
        return _described(self.unknowns, secret)

    def after(self, experiment: Experiment, reading: Reading) -> Game:
        """The game that remains once an experiment has had this outcome."""
        if self.contest is not None:
            raise InputError(
                "a game of two players cannot start after an experiment; in a race, FIRST and "
                "SECOND say what each player knows"
            )
        history = (*self.history, (experiment, reading))
        if self.is_uncertain:
            return replace(
                self,
                history=history,
                first_state=self.first_state if self.history else self.start,
                start=self.step(self.start, experiment, reading)[1],
                after_final=experiment.type.is_final(reading),
            )
        if self.lies:
            return replace(self, history=history)
        outcome = experiment.type.outcome(reading)
        cells = enumerate(zip(self.state_sizes, self.start, strict=True))
        now = {build.state(cell, size): build.const(value) for cell, (size, value) in cells}
        (learnt,) = build.substitute(experiment.apply([outcome.formula]), now)
        return replace(
            self,
            constraint=build.all_of((self.constraint, learnt)),
            types=tuple(_restricted(kind, experiment, reading) for kind in self.types),
            after_final=outcome.final,
            start=self.step(self.start, experiment, reading)[1],
        )


def _described(declarations: Sequence[Declaration], cells: Sequence[int]) -> str:
    return ", ".join(
        f"{d.name} = {' '.join(d.words(cells[own]))}" for d, own in spans(declarations)
    )


def _restricted(kind: ExperimentType, played: Experiment, reading: Reading) -> ExperimentType:
    rule = played.type.rules_for(kind.name, [build.const(value) for value in reading])
    if rule is build.TRUE:
        return kind
    slots = {build.later(s, size): build.param(s, size) for s, size in enumerate(kind.slot_sizes)}
    (demand,) = build.substitute(played.apply([rule]), slots)
    return replace(kind, requirement=build.all_of((kind.requirement, demand)))
