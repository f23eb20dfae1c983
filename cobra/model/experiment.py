"""Types of experiments, their parametrizations and their outcomes (thesis, definition 4)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import prod

from cobra.model import build
from cobra.model.declaration import Declaration, cell_sizes, spans
from cobra.model.evaluate import evaluate
from cobra.model.formula import Formula, Op, Term, walk
from cobra.model.runs import unpacked

# The values of a type's `observed` terms. They identify an outcome within the type.
Reading = tuple[int, ...]
# Ends the name of a final outcome where the observations alone do not show that it is final.
FINAL_MARK = "!"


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


@dataclass(frozen=True)
class Rule:
    """Once its experiment is played, later ones of type `target` must satisfy `formula`.

    In the formula, `PARAM` is a slot of the experiment that was played, `LATER` a slot of the
    later one, and `FIELD i` is `reading[i] - observed[i].lo`: a rule cannot read the secret.
    """

    target: str
    formula: Formula


@dataclass(frozen=True, repr=False)
class ExperimentType:
    """Experiments that share their formulas: one for each parametrization that is allowed.

    The answers are either listed as `outcomes`, of which exactly one must hold, or are the
    combinations of `observations`, final where `final_when` holds.
    """

    name: str
    parameters: tuple[Declaration, ...] = ()
    requirement: Formula = build.TRUE
    outcomes: tuple[Outcome, ...] = ()
    observations: tuple[Observation, ...] = ()
    final_when: Formula = build.TRUE
    cost: int = 1
    rules: tuple[Rule, ...] = ()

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
        if self.outcomes:
            return (self._position(),)
        terms = tuple(observation.term for observation in self.observations)
        settled = all(term.args or not term.reads for term in walk([self.final_when], stop=terms))
        return terms if settled else (*terms, self.final_when)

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
        if not self.outcomes:
            return self.final_when
        if all(outcome.final for outcome in self.outcomes):
            return build.TRUE
        return build.any_of(outcome.formula for outcome in self.outcomes if outcome.final)

    def is_final(self, reading: Reading) -> bool:
        if self.outcomes:
            return self.outcomes[reading[0]].final
        known = {term: build.const(v) for term, v in zip(self.observed, reading, strict=True)}
        return build.substitute([self.final_when], known)[0] is build.TRUE

    def outcome_name(self, reading: Reading) -> str:
        """`1,0` for numbers; `bygbb` where every observation is a single letter."""
        if self.outcomes:
            return self.outcomes[reading[0]].name
        lettered = all(
            o.labels is not None and all(len(label) == 1 for label in o.labels)
            for o in self.observations
        )
        words = [o.show(value) for o, value in zip(self.observations, reading, strict=False)]
        marked = any(reading[len(self.observations) :])
        return ("" if lettered else ",").join(words) + (FINAL_MARK if marked else "")

    def heard(self, place: int) -> Term:
        """Stands for `reading[place]` in a rule."""
        term = self.observed[place]
        return build.total([build.field(place, term.hi - term.lo + 1)], term.lo)

    def rules_for(self, target: str, observed: Sequence[Term]) -> Formula:
        """The rules for later experiments of one type, with `observed` for what was heard."""
        heard = {
            build.field(place, own.hi - own.lo + 1): build.total([term], -own.lo)
            for place, (own, term) in enumerate(zip(self.observed, observed, strict=True))
        }
        rules = [rule.formula for rule in self.rules if rule.target == target]
        return build.all_of(build.substitute(rules, heard))

    def outcome(self, reading: Reading) -> Outcome:
        if self.outcomes:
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

    def reading(self, secret: Sequence[int]) -> Reading:
        """What the codemaker observes, by the plain evaluator."""
        return evaluate(self.type.observed, secret, self.params)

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
