"""Types of experiments, their parametrizations and their outcomes (thesis, definition 4)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import prod

from cobra.errors import Place
from cobra.model import build
from cobra.model.declaration import Declaration, cell_sizes, spans
from cobra.model.evaluate import evaluate
from cobra.model.formula import STATE, Formula, Op, Term, walk
from cobra.model.naming import FINAL_MARK as FINAL_MARK
from cobra.model.naming import Naming
from cobra.model.numbers import Number
from cobra.model.runs import unpacked

# The values of a type's `observed` terms. They identify an outcome within the type.
Reading = tuple[int, ...]
# One position in a domain for each cell of the public state.
State = tuple[int, ...]


@dataclass(frozen=True)
class Outcome:
    """One answer to an experiment: it is given exactly when `formula` holds."""

    name: str
    formula: Formula = field(repr=False)
    final: bool = True


@dataclass(frozen=True)
class Observation:
    """A value that the codemaker reports: a number, or `labels[number]`."""

    term: Term
    labels: tuple[str, ...] | None = None

    def show(self, value: int) -> str:
        return str(value) if self.labels is None else self.labels[value]

    def find(self, word: str) -> int | None:
        return next(
            (v for v in range(self.term.lo, self.term.hi + 1) if self.show(v) == word), None
        )


@dataclass(frozen=True)
class Rule:
    """Once its experiment is played, later ones of type `target` must satisfy `formula`.

    In the formula, `PARAM` is a slot of the experiment that was played, `LATER` a slot of the
    later one, and `FIELD i` is `reading[i] - observed[i].lo`: a rule cannot read the secret.
    """

    target: str
    formula: Formula


@dataclass(frozen=True)
class Effect:
    """A value that follows from an outcome: its cost, or a cell of the next state.

    The term reads `PARAM`, `STATE`, and the outcome as a `Rule` does. Its range may pass what is
    allowed; a play that gets there is a fault of the game, at `place`.
    """

    term: Term
    place: Place | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Draw:
    """Values that are drawn unseen at each play, by the codemaker's choice or by chance.

    Their cells are further fields, after the secret's and those of earlier draws. Each way to fill
    them has the weight `weights[index]`. A choice may be any whose weight is not 0.

    One that `lasts` is made only once, for all experiments of its type. Its weights are 0 and 1
    and follow from the secret, and the outcome reads only its cells and the parameters. Its game
    has no other kind of draw, no state, no lies and no secret that moves.
    """

    declarations: tuple[Declaration, ...]
    is_choice: bool
    index: Term
    weights: tuple[Number, ...]
    place: Place | None = field(default=None, compare=False)
    lasts: bool = False

    @cached_property
    def sizes(self) -> tuple[int, ...]:
        return cell_sizes(self.declarations)


@dataclass(frozen=True, repr=False)
class ExperimentType:
    """Experiments that share their formulas: one for each parametrization that is allowed.

    The answers are either listed as `outcomes`, of which exactly one must hold, or are the
    combinations of `observations`, final where `final_when` holds. If `final_when` reads the state,
    it also decides which listed outcomes are final, and is always the last value of a reading.
    """

    name: str
    parameters: tuple[Declaration, ...] = ()
    requirement: Formula = build.TRUE
    outcomes: tuple[Outcome, ...] = ()
    observations: tuple[Observation, ...] = ()
    final_when: Formula = build.TRUE
    # In units of 1 / `Game.cost_scale`. With a `charge`, it is only a least cost.
    cost: int = 1
    rules: tuple[Rule, ...] = ()
    # What is required of the state and the parameters, besides `requirement`.
    guard: Formula = build.TRUE
    # The cost, in the same units, if it is not always the same.
    charge: Effect | None = None
    # The cells of the state that may change, each with its next position in its domain.
    updates: tuple[tuple[int, Effect], ...] = ()
    draws: tuple[Draw, ...] = ()
    # The same for fields of the secret. Here FIELD is a field of the secret or of a draw.
    shifts: tuple[tuple[int, Effect], ...] = ()

    def __repr__(self) -> str:
        return f"<ExperimentType {self.name}>"

    def __hash__(self) -> int:
        return hash(self.name)

    @property
    def is_wide(self) -> bool:
        return any(declaration.wide for declaration in self.parameters)

    @cached_property
    def slot_sizes(self) -> tuple[int, ...]:
        """Raises LimitError for a wide type, which stops whatever would list its experiments."""
        return cell_sizes(self.parameters)

    @cached_property
    def observed(self) -> tuple[Term, ...]:
        """Terms whose values tell the outcomes apart.

        For listed outcomes it is the position of the one that holds, or `len(outcomes)` where
        the game is not well-formed. A `final_when` that the observations do not settle is
        observed too: the codebreaker hears when the game is over.
        """
        told = (self._position(),) if self.outcomes else self._told
        return (*told, self.final_when) if self.final_by_state or self.marks_final else told

    @cached_property
    def tabled(self) -> tuple[Term, ...]:
        """The observed terms that do not read the state, and so go into the outcome table."""
        return self.observed[:-1] if self.final_by_state else self.observed

    @property
    def _told(self) -> tuple[Term, ...]:
        return (*(o.formula for o in self.outcomes), *(o.term for o in self.observations))

    @property
    def tells_state(self) -> bool:
        """Whether the outcome itself reads the state."""
        return any(term.reads & STATE for term in self._told)

    @property
    def final_by_state(self) -> bool:
        return bool(self.final_when.reads & STATE)

    @cached_property
    def marks_final(self) -> bool:
        """Whether `final_when` can split an outcome, whose final part then has `FINAL_MARK`."""
        unsettled = (Op.FIELD,) if self.final_by_state else (Op.FIELD, Op.PARAM, Op.ITEM)
        return any(term.op in unsettled for term in walk([self.final_when], stop=self._told))

    @cached_property
    def outcome_count(self) -> int:
        """How many outcomes can be named, and so be told as lies."""
        return len(self.outcomes) or prod(term.hi - term.lo + 1 for term in self.observed)

    def _position(self) -> Term:
        formulas = [outcome.formula for outcome in self.outcomes]
        position = build.maximum(build.linear([(i, f)]) for i, f in enumerate(formulas))
        unique = build.equal(build.total(formulas), build.TRUE)
        return build.select(unique, (build.const(len(formulas)), position))

    @cached_property
    def final(self) -> Formula:
        """Holds when the outcome is final."""
        if not self.outcomes or self.final_by_state:
            return self.final_when
        if all(outcome.final for outcome in self.outcomes):
            return build.TRUE
        return build.any_of(outcome.formula for outcome in self.outcomes if outcome.final)

    def is_final(self, reading: Reading) -> bool:
        if self.final_by_state:
            return bool(reading[-1])
        if self.outcomes:
            return self.outcomes[reading[0]].final
        known = {term: build.const(v) for term, v in zip(self.observed, reading, strict=True)}
        return build.substitute([self.final_when], known)[0] is build.TRUE

    def outcome_name(self, reading: Reading) -> str:
        mark = FINAL_MARK if self.marks_final and reading[-1] else ""
        if self.outcomes:
            return self.outcomes[reading[0]].name + mark
        words = [o.show(value) for o, value in zip(self.observations, reading, strict=False)]
        return self._naming.name(words, mark)

    def quoted_reading(self, name: str) -> tuple[Reading, bool] | None:
        """The values in a name that needs quotes, and whether it has the mark."""
        found = None if self.outcomes else self._naming.unquoted(name)
        if found is None:
            return None
        values = [o.find(word) for o, word in zip(self.observations, found[0], strict=True)]
        reading = tuple(value for value in values if value is not None)
        return (reading, bool(found[1])) if len(reading) == len(values) else None

    @cached_property
    def _naming(self) -> Naming:
        return Naming([observation.labels for observation in self.observations], self.marks_final)

    def heard(self, place: int) -> Term:
        """Stands for `reading[place]` in a rule."""
        term = self.observed[place]
        return build.total([build.field(place, term.hi - term.lo + 1)], term.lo)

    def as_heard(self, reading: Reading) -> list[int]:
        """The fields that a rule or an effect reads."""
        return [value - term.lo for value, term in zip(reading, self.observed, strict=True)]

    def rules_for(self, target: str, observed: Sequence[Term]) -> Formula:
        """The rules for later experiments of one type, with `observed` for what was heard."""
        heard = {
            build.field(place, own.hi - own.lo + 1): build.total([term], -own.lo)
            for place, (own, term) in enumerate(zip(self.observed, observed, strict=True))
        }
        rules = [rule.formula for rule in self.rules if rule.target == target]
        return build.all_of(build.substitute(rules, heard))

    def outcome(self, reading: Reading) -> Outcome:
        if self.outcomes and not self.final_by_state:
            return self.outcomes[reading[0]]
        formula = build.all_of(
            build.equal(term, build.const(value))
            for term, value in zip(self.observed, reading, strict=True)
        )
        return Outcome(self.outcome_name(reading), formula, self.is_final(reading))


@dataclass(frozen=True, repr=False)
class Experiment:
    """A type with a parametrization: `params[slot]` is a position in that slot's domain."""

    type: ExperimentType
    params: tuple[int, ...] = ()

    def __str__(self) -> str:
        words = [self.type.name]
        for declaration, cells in spans(self.type.parameters):
            words += declaration.words(self.params[cells])
        return " ".join(words)

    def __repr__(self) -> str:
        return f"<Experiment {self}>"

    @property
    def allowed(self) -> bool:
        return bool(evaluate([self.type.requirement], params=self.params)[0])

    @property
    def order(self) -> tuple[tuple[int, ...], ...]:
        """Sorts the experiments of one type. Sets go by size, then by their members."""
        return tuple(
            (len(item), *item)
            for declaration, cells in spans(self.type.parameters)
            for item in declaration.items(self.params[cells])
        )

    def reading(self, secret: Sequence[int], state: State = ()) -> Reading:
        """What the codemaker observes, by the plain evaluator."""
        return evaluate(self.type.observed, secret, self.params, state=state)

    def apply(self, terms: Sequence[Term]) -> list[Term]:
        """Terms of this type with the parameters filled in: the thesis's ψ(p)."""
        if self.type.is_wide:
            return build.substitute(terms, self._wide_values(terms))
        values = zip(self.type.slot_sizes, self.params, strict=True)
        slots = {build.param(slot, size): build.const(v) for slot, (size, v) in enumerate(values)}
        return build.substitute(terms, slots)

    def _wide_values(self, terms: Sequence[Term]) -> dict[Term, Term]:
        values: dict[Term, Term] = {}
        for term in walk(terms):
            if term.op is Op.PARAM:
                values[term] = build.const(self.params[term.data[0]])
            elif term.op is Op.ITEM:
                (index,) = build.substitute(term.args, values)
                values[term] = build.stepwise(index, unpacked(self.params[term.data[0]]))
        return values
