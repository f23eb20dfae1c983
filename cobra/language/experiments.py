"""An experiment while its clauses are read, and the `ExperimentType` that they add up to."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from lark import Token

from cobra.errors import InputError
from cobra.language.declarations import Cells
from cobra.language.interpreter import Interpreter
from cobra.language.observations import as_heard, flatten
from cobra.language.scope import Scope
from cobra.language.syntax import Node, label
from cobra.language.text import quoted, suggestion
from cobra.language.values import Value
from cobra.model import build
from cobra.model.experiment import FINAL_MARK, ExperimentType, Observation, Outcome, Rule
from cobra.model.formula import SECRET, Formula, Op


class Draft:
    """What has been said so far about one type of experiment."""

    def __init__(self, interpreter: Interpreter, token: Token, scope: Scope) -> None:
        self.interpreter = interpreter
        self.token = token
        self.name = label(token)
        self.scope = scope
        self.slots = Cells(interpreter.algebra, build.param)
        self.requirements: list[Formula] = []
        self.outcomes: dict[str, Outcome] = {}
        self.otherwise: str | None = None
        self.observed: list[Value] = []
        self.observations: list[Observation] = []
        self.final: Formula | None = None
        self.cost: int | None = None
        self.later: list[Node] = []

    def require(self, formula: Formula) -> None:
        if formula.reads & SECRET:
            raise InputError("REQUIRE cannot read the secret: the codebreaker does not know it")
        if formula is build.FALSE:
            raise InputError(f"no parameters meet this, so {quoted(self.name)} can never be played")
        self.requirements.append(formula)

    def add_outcome(self, name: str, formula: Formula | None, final: bool) -> None:
        """With no formula, it is the outcome that is given when no other is."""
        if name in self.outcomes:
            raise InputError(f"{quoted(self.name)} already has an outcome {quoted(name)}")
        if formula is None:
            if self.otherwise is not None:
                raise InputError(f"the outcome {quoted(self.otherwise)} is already 'otherwise'")
            self.otherwise = name
        self.outcomes[name] = Outcome(name, formula or build.FALSE, final)
        self._check_one_style()

    def observe(self, value: Value) -> None:
        self.observed.append(value)
        self.observations += flatten(self.interpreter.algebra, value)
        self._check_one_style()

    def set_final(self, formula: Formula) -> None:
        if self.final is not None:
            raise InputError("an experiment has one FINAL; join the conditions with 'or'")
        self.final = formula
        self._check_one_style()

    def _check_one_style(self) -> None:
        if self.outcomes and self.observed:
            raise InputError("an experiment has either OBSERVE or a list of outcomes, not both")
        if self.final is not None and self._has_outcomex():
            raise InputError("an experiment has either FINAL or OUTCOMEX, not both")

    def _has_outcomex(self) -> bool:
        return not all(outcome.final for outcome in self.outcomes.values())

    def finish(self, game_has_final: bool) -> ExperimentType:
        if not self.outcomes and not self.observations:
            raise InputError(f"{quoted(self.name)} tells nothing: give it an OBSERVE or OUTCOMEs")
        final = self.final or (build.FALSE if game_has_final else build.TRUE)
        outcomes = dict(self.outcomes)
        if self.otherwise is not None:
            rest = build.negate(build.any_of(outcome.formula for outcome in outcomes.values()))
            outcomes[self.otherwise] = replace(outcomes[self.otherwise], formula=rest)
        listed = tuple(outcomes.values())
        return ExperimentType(
            self.name,
            tuple(self.slots.declarations),
            build.all_of(self.requirements),
            listed if self._has_outcomex() else _with_finals(listed, final),
            tuple(self.observations),
            build.TRUE if listed else final,
            self.cost or 1,
        )

    def rules(self, types: Mapping[str, ExperimentType]) -> tuple[Rule, ...]:
        rules = [self._rule(clause, types) for clause in self.later]
        return tuple(rule for rule in rules if rule.formula is not build.TRUE)

    def _rule(self, clause: Node, types: Mapping[str, ExperimentType]) -> Rule:
        interpreter, algebra = self.interpreter, self.interpreter.algebra
        _, token, signature, _, condition = clause.children
        own, target = types[self.name], types.get(label(token))
        if target is None:
            hint = suggestion(label(token), types)
            raise interpreter.fail(token, f"unknown experiment {quoted(label(token))}{hint}")
        names = [name for group in signature.children for name in group.children]
        if len(set(names)) != len(names) or len(names) != len(target.parameters):
            cause = f"expected {len(target.parameters)} different names, one for each parameter"
            raise interpreter.fail(token, f"{cause} of {quoted(target.name)}")
        slots = Cells(algebra, build.later)
        later = {str(n): slots.add(d) for n, d in zip(names, target.parameters, strict=True)}
        # The model spells what was heard as fields. Spare slots stand in for them at first, so
        # that any field in the condition is a look at the secret.
        sizes = [term.hi - term.lo + 1 for term in own.observed]
        spare = [build.later(slots.used + place, size) for place, size in enumerate(sizes)]
        heard = [build.total([s], term.lo) for s, term in zip(spare, own.observed, strict=True)]
        if own.outcomes:
            spoken = [o.name if o.name in self.outcomes else o.name[:-1] for o in own.outcomes]
            last = build.const(len(spoken) - 1)
            position = build.minimum((heard[0], last))
            options = spoken[position.lo : position.hi + 1]
            outcome = algebra.pick(build.total([position], -position.lo), options)
        else:
            said = self.observed[0] if len(self.observed) == 1 else tuple(self.observed)
            outcome = as_heard(algebra, said, iter(heard))
        formula = interpreter.formula(condition, Scope(self.scope, {"outcome": outcome, **later}))
        if formula.reads & SECRET:
            cause = "LATER cannot read the secret; what was observed is called 'outcome'"
            raise interpreter.fail(condition, cause)
        fields = {s: build.field(place, s.hi + 1) for place, s in enumerate(spare)}
        return Rule(target.name, build.substitute([formula], fields)[0])


def _with_finals(outcomes: tuple[Outcome, ...], final: Formula) -> tuple[Outcome, ...]:
    """Mark the outcomes that make up `final`; failing that, split each by it."""
    if final is build.TRUE:
        return outcomes
    cases = {final, *(final.args if final.op is Op.OR else ())}
    marked = [o for o in outcomes if o.formula in cases and o.formula is not build.FALSE]
    if build.any_of(outcome.formula for outcome in marked) is final:
        return tuple(replace(outcome, final=outcome in marked) for outcome in outcomes)
    parts = []
    for outcome in outcomes:
        ending = build.all_of((outcome.formula, final))
        going_on = build.all_of((outcome.formula, build.negate(final)))
        if ending is build.FALSE or going_on is build.FALSE:
            parts.append(replace(outcome, final=ending is not build.FALSE))
        else:
            parts += [
                Outcome(outcome.name, going_on, False),
                Outcome(outcome.name + FINAL_MARK, ending),
            ]
    if len({part.name for part in parts}) < len(parts):
        raise InputError(f"FINAL adds {FINAL_MARK!r} to outcomes' names, and that makes two alike")
    return tuple(parts)
