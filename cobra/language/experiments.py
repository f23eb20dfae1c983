"""An experiment while its clauses are read, and the `ExperimentType` that they add up to."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from math import lcm

from cobra.errors import EmptyError, InputError, LimitError
from cobra.language import doubts, limits
from cobra.language.comparisons import Hearing
from cobra.language.declarations import Cells
from cobra.language.doubts import Doubts
from cobra.language.interpreter import Interpreter
from cobra.language.observations import as_heard, flatten
from cobra.language.scope import ExperimentScope, Scope
from cobra.language.state import Changing
from cobra.language.syntax import Node, Token, label
from cobra.language.text import quoted, suggestion
from cobra.language.values import HeardText, Value, bounded, from_zero, is_decimal
from cobra.model import build
from cobra.model.experiment import (
    FINAL_MARK,
    Draw,
    Effect,
    ExperimentType,
    Observation,
    Outcome,
    Rule,
)
from cobra.model.formula import SECRET, STATE, Formula, Op, Term, conjuncts, walk
from cobra.model.numbers import exact, written


class Draft:
    """What has been said so far about one type of experiment."""

    def __init__(self, interpreter: Interpreter, token: Token, scope: ExperimentScope) -> None:
        self.interpreter = interpreter
        self.token = token
        self.name = label(token)
        self.scope = scope
        self.slots = Cells(interpreter.algebra, build.param)
        self.clauses: list[Node] = []
        self.requirements: list[Formula] = []
        self.outcomes: dict[str, Outcome] = {}
        self.otherwise: str | None = None
        self.observed: list[Value] = []
        self.observations: list[Observation] = []
        # The expression behind each observation, and the doubts of each observed value.
        self._sources: list[Node | None] = []
        self._doubts: list[Doubts | None] = []
        # These stay as text while they wait for `outcome`.
        self.final: Formula | Node | None = None
        self.cost: Value = 1
        self.cost_node: Node | None = None
        self.later: list[Node] = []
        self.next: list[Node] = []
        self.draws: list[Draw] = []
        self._fields: dict[Term, Term] = {}

    @property
    def has_final(self) -> bool:
        return self.final is not None

    def require(self, formula: Formula) -> None:
        if formula.reads & SECRET:
            raise InputError("REQUIRE cannot read the secret: the codebreaker does not know it")
        if formula is build.FALSE:
            raise EmptyError(f"no parameters meet this, so {quoted(self.name)} can never be played")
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

    def observe(self, value: Value, node: Node | None = None, own: Doubts | None = None) -> None:
        self.observed.append(value)
        self._doubts.append(own)
        self.observations += flatten(self.interpreter.algebra, value)
        self._sources += [node] * (len(self.observations) - len(self._sources))
        self._check_one_style()

    def set_final(self, formula: Formula | Node) -> None:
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
        """The type, without what follows from its outcomes."""
        if self.next and not self.outcomes and not self.observed:
            self.observe("done")  # it is played only for the state that it leaves
        self.interpreter.review.experiment = self.name
        if not self.outcomes and not self.observations:
            raise InputError(f"{quoted(self.name)} tells nothing: give it an OBSERVE or OUTCOMEs")
        outcomes = dict(self.outcomes)
        if self.otherwise is not None:
            rest = build.negate(build.any_of(outcome.formula for outcome in outcomes.values()))
            outcomes[self.otherwise] = replace(outcomes[self.otherwise], formula=rest)
        listed = tuple(outcomes.values())
        final = self._final(listed) or (build.FALSE if game_has_final else build.TRUE)
        if listed and not final.reads & STATE:
            listed = listed if self._has_outcomex() else _with_finals(listed, final)
            final = build.TRUE
        required = conjuncts(build.all_of(self.requirements))
        return ExperimentType(
            self.name,
            tuple(self.slots.declarations),
            build.all_of(formula for formula in required if not formula.reads & STATE),
            listed,
            tuple(self.observations),
            final,
            guard=build.all_of(formula for formula in required if formula.reads & STATE),
            draws=tuple(self.draws),
        )

    def _final(self, listed: Sequence[Outcome]) -> Formula | None:
        if not isinstance(self.final, Node):
            return self.final
        self.interpreter.statement = "final"
        cases = []
        for formula, outcome in [(o.formula, o.name) for o in listed] or [(build.TRUE, self._said)]:
            self.scope.hear(outcome)
            ends = self.interpreter.formula(self.final, self.scope, formula)
            cases.append(build.all_of((formula, ends)))
        return build.any_of(cases)

    @property
    def _said(self) -> Value:
        return self.observed[0] if len(self.observed) == 1 else tuple(self.observed)

    def with_consequences(
        self, types: Mapping[str, ExperimentType], state: Changing, secret: Changing
    ) -> ExperimentType:
        """The type with its `LATER` and `NEXT`. A `COST` that reads `outcome` is read here too."""
        own = types[self.name]
        interpreter, waiting = self.interpreter, (self.cost, self.final, *self.later, *self.next)
        if not any(isinstance(clause, Node) for clause in waiting):
            return own
        interpreter.review.experiment = self.name
        self._hear(own)
        if isinstance(self.final, Node):
            # It was read outcome by outcome. This second reading only notes its comparisons.
            with suppress(InputError):
                interpreter.evaluate(self.final, self.scope)
        if isinstance(self.cost, Node):
            interpreter.statement = "cost"
            self.set_cost(interpreter.amount("COST", self.cost, self.scope), self.cost)
        interpreter.statement = "later"
        rules = [self._rule(clause, types) for clause in self.later]
        is_secret = {c: c.children[1].children[0] in secret.cells.values for c in self.next}
        interpreter.statement = "next"
        updates = self._updates(state, [c for c in self.next if not is_secret[c]])
        interpreter.statement = "shift"
        shifts = self._updates(secret, [c for c in self.next if is_secret[c]])
        interpreter.comparisons.hearing = None
        kept = tuple(rule for rule in rules if rule.formula is not build.TRUE)
        return replace(own, rules=kept, updates=updates, shifts=shifts)

    def _hear(self, own: ExperimentType) -> None:
        """Gives `outcome` its value.

        The model spells what was heard as fields. Spare slots stand in for them at first, so that
        any field in a clause is a look at the secret.
        """
        interpreter, algebra = self.interpreter, self.interpreter.algebra
        sizes = [term.hi - term.lo + 1 for term in own.observed]
        spare = [build.later(limits.CELLS + place, size) for place, size in enumerate(sizes)]
        self._fields = {s: build.field(place, s.hi + 1) for place, s in enumerate(spare)}
        pairs = list(zip(spare, own.observed, strict=True))
        heard = [build.total([s], term.lo) for s, term in pairs]
        observed = {s: build.total([term], -term.lo) for s, term in pairs}
        interpreter.review.heard[self.name] = observed
        if not own.outcomes:
            found = doubts.of_list(self._doubts) if self._doubts[1:] else self._doubts[0]
            self.scope.hear(doubts.attach(as_heard(algebra, self._said, iter(heard)), found))
            sources = dict(zip(spare, self._sources, strict=False))
            interpreter.comparisons.hearing = Hearing(sources, observed)
            return
        spoken = [o.name if o.name in self.outcomes else o.name[:-1] for o in own.outcomes]
        position = build.minimum((heard[0], build.const(len(spoken) - 1)))
        name = algebra.pick(from_zero(position), spoken[position.lo : position.hi + 1])
        self.scope.hear(HeardText(name) if isinstance(name, str) else name)
        interpreter.comparisons.hearing = Hearing({spare[0]: None}, {}, tuple(self.outcomes))

    def _public(self, terms: Sequence[Term], keyword: str, blamed: Node) -> list[Term]:
        """Terms of a clause, as the model spells them."""
        if any(term.reads & SECRET for term in terms):
            cause = f"{keyword} cannot read the secret; what was observed is called 'outcome'"
            raise self.interpreter.fail(blamed, cause)
        return build.substitute(terms, self._fields)

    def _rule(self, clause: Node, types: Mapping[str, ExperimentType]) -> Rule:
        interpreter = self.interpreter
        _, token, signature, _, condition = clause.children
        target = types.get(label(token))
        if target is None:
            hint = suggestion(label(token), types)
            raise interpreter.fail(token, f"unknown experiment {quoted(label(token))}{hint}")
        names = [name for group in signature.children for name in group.children]
        if len(set(names)) != len(names) or len(names) != len(target.parameters):
            cause = f"expected {len(target.parameters)} different names, one for each parameter"
            raise interpreter.fail(token, f"{cause} of {quoted(target.name)}")
        slots = Cells(interpreter.algebra, build.later)
        later = {str(n): slots.add(d) for n, d in zip(names, target.parameters, strict=True)}
        scope = Scope(self.scope, {"outcome": self.scope.heard, **later})
        formula = interpreter.formula(condition, scope, _of_later(target.requirement))
        if formula.reads & STATE:
            raise interpreter.fail(condition, "LATER cannot read the STATE; use NEXT and REQUIRE")
        return Rule(target.name, self._public([formula], "LATER", condition)[0])

    def _updates(self, changing: Changing, clauses: list[Node]) -> tuple[tuple[int, Effect], ...]:
        values: dict[int, Term] = {}
        effects: dict[int, Effect] = {}
        is_public = changing.cells.leaf is build.state
        for clause in clauses:
            with self.interpreter.blaming(clause):
                cells = list(changing.assign(clause, self.scope, values))
            terms = [values[cell] for cell in cells]
            if is_public:
                terms = self._public(terms, "NEXT", clause)
            else:
                terms = build.substitute(terms, self.interpreter.review.heard[self.name])
            place = self.interpreter.place(clause)
            effects |= {c: Effect(term, place) for c, term in zip(cells, terms, strict=True)}
        return tuple(
            (cell, effect)
            for cell, effect in sorted(effects.items())
            if (effect.term.op, effect.term.data) != (Op.STATE if is_public else Op.FIELD, (cell,))
        )

    def set_cost(self, value: Value, node: Node) -> None:
        self.cost, self.cost_node = value, node

    def cost_scale(self) -> int:
        """What makes every cost whole."""
        numbers = self.interpreter.algebra.cases(self.cost)[1] if is_decimal(self.cost) else ()
        return lcm(*(number.denominator for number in numbers))

    def with_cost(self, own: ExperimentType, scale: int) -> ExperimentType:
        node = self.cost_node or Node("cost", [self.token])
        with self.interpreter.blaming(node):
            term = self.interpreter.algebra.scaled(self.cost, scale)
            if term.hi < 0:
                raise InputError("this COST is negative")
            if scale > 1 and max(term.hi, -term.lo) > limits.TERM_VALUE:
                raise LimitError(
                    f"costs count in units of {written(exact(1, scale))} in this game, which takes "
                    "this one past the limit of 2^31; give them fewer decimals"
                )
            (term,) = self._public([bounded(term)], "COST", node)
        charge = None if term.op is Op.CONST else Effect(term, self.interpreter.place(node))
        return replace(own, cost=max(term.lo, 0), charge=charge)


def _of_later(requirement: Formula) -> Formula:
    """What an experiment requires, said of the later parameters of a rule."""
    terms = walk([requirement])
    if any(term.op is Op.ITEM for term in terms):
        return build.TRUE
    slots = {t: build.later(t.data[0], t.hi + 1) for t in terms if t.op is Op.PARAM}
    return build.substitute([requirement], slots)[0]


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
