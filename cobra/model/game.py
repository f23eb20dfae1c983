"""A code-breaking game (thesis, definition 4)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from cobra.errors import InputError, Place
from cobra.model import build
from cobra.model.contest import Contest
from cobra.model.declaration import Declaration, cell_sizes, spans
from cobra.model.experiment import Experiment, ExperimentType, Reading
from cobra.model.formula import Formula, Term

# One position in a domain for each field.
Secret = tuple[int, ...]


@dataclass(frozen=True, repr=False)
class Game:
    """The secrets that satisfy `constraint`, and the experiments that tell them apart."""

    name: str
    unknowns: tuple[Declaration, ...]
    constraint: Formula
    types: tuple[ExperimentType, ...]
    # A secret's weight is the product of these positive terms.
    weights: tuple[Term, ...] = ()
    lies: int = 0
    # Whether a play must end on a final outcome, and not as soon as the secret is known.
    until_final: bool = True
    # Whether the experiment before the start (see `after`) had a final outcome.
    after_final: bool = False
    # With lies, what was played before the start: an answer that may be false is no constraint.
    history: tuple[tuple[Experiment, Reading], ...] = ()
    # The rules for two players; None for one codebreaker.
    contest: Contest | None = None
    # Each constraint with its place in the file, to blame one if together they leave no secret.
    sources: tuple[tuple[Formula, Place], ...] = field(default=(), compare=False, repr=False)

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
        return self.until_final and self.has_finals

    @property
    def has_rules(self) -> bool:
        return any(kind.rules for kind in self.types)

    def order(self, experiment: Experiment) -> tuple[object, ...]:
        """Sorts experiments: by declaration, then by parameters."""
        return (self.types.index(experiment.type), experiment.order)

    def describe(self, secret: Sequence[int]) -> str:
        """A secret as people write it. Of many plain variables, only the true ones are named."""
        plain = all(d.kind == "bool" and not d.shape for d in self.unknowns)
        if plain:
            true = [d.name for d, value in zip(self.unknowns, secret, strict=True) if value]
            return "{" + ", ".join(true) + "}"
        return ", ".join(
            f"{d.name} = {' '.join(d.words(secret[cells]))}" for d, cells in spans(self.unknowns)
        )

    def after(self, experiment: Experiment, reading: Reading) -> Game:
        """The game that remains once an experiment has had this outcome."""
        if self.contest is not None:
            raise InputError(
                "a game of two players cannot start after an experiment; in a race, FIRST and "
                "SECOND say what each player knows"
            )
        if self.lies:
            return replace(self, history=(*self.history, (experiment, reading)))
        outcome = experiment.type.outcome(reading)
        (learnt,) = experiment.apply([outcome.formula])
        return replace(
            self,
            constraint=build.all_of((self.constraint, learnt)),
            types=tuple(_restricted(kind, experiment, reading) for kind in self.types),
            after_final=outcome.final,
        )


def _restricted(kind: ExperimentType, played: Experiment, reading: Reading) -> ExperimentType:
    rule = played.type.rules_for(kind.name, [build.const(value) for value in reading])
    if rule is build.TRUE:
        return kind
    slots = {build.later(s, size): build.param(s, size) for s, size in enumerate(kind.slot_sizes)}
    (demand,) = build.substitute(played.apply([rule]), slots)
    return replace(kind, requirement=build.all_of((kind.requirement, demand)))
