"""Refuses a game in which a doubtful value can matter, once all its rules are known."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import product
from math import prod
from typing import Any, NamedTuple

from cobra.errors import InputError
from cobra.language import limits
from cobra.language.doubts import ROUNDINGS, Cause, Doubts, Kind
from cobra.language.text import Source
from cobra.model import build
from cobra.model.evaluate import evaluate
from cobra.model.experiment import ExperimentType
from cobra.model.formula import LEAVES, STATE, Formula, Op, Term, conjuncts, walk
from cobra.model.game import Game

_MOST_EVALUATIONS = 20_000  # of terms; past it, the SAT solver is worth its import
_CONFLICTS = 20_000  # to show that a formula never holds


class Use(NamedTuple):
    """A doubtful value is used, in the clause of an experiment or (None) in a statement."""

    cause: Cause
    experiment: str | None
    when: Formula


class Review:
    def __init__(self, source: Source) -> None:
        self.source = source
        # The experiment whose clause is being read.
        self.experiment: str | None = None
        # For each experiment, the terms that the stand-ins for its `outcome` stand for.
        self.heard: dict[str | None, dict[Term, Term]] = defaultdict(dict)
        self._facts = defaultdict[str | None, list[Formula]](list)
        self._uses: list[Use] = []
        # Quotients, by the weight or cost that they reach, and by the state.
        self._amounts = defaultdict[str, list[Use]](list)
        self._stored = defaultdict[str, list[Use]](list)

    def assume(self, fact: Formula) -> None:
        """Notes what a `CONSTRAINT` or a `REQUIRE` makes sure of."""
        self._facts[self.experiment].append(fact)

    def use(self, doubts: Doubts | None) -> None:
        self._uses += self._split(doubts, rounding=False)

    def use_in_amount(self, doubts: Doubts | None, keyword: str, offset: int) -> None:
        if doubts:
            self.use(doubts)
            amount = f"the {keyword} on line {self.source.place(offset).line}"
            self._amounts[amount] += self._split(doubts, rounding=True)

    def use_in_state(self, doubts: Doubts | None, name: str) -> None:
        self.use(doubts)
        self._stored[name] += self._split(doubts, rounding=True)

    def _split(self, doubts: Doubts | None, rounding: bool) -> list[Use]:
        cases = doubts.cases.items() if doubts else ()
        return [Use(c, self.experiment, f) for c, f in cases if (c.kind in ROUNDINGS) == rounding]

    def finish(self, game: Game) -> None:
        if game.moves_secret:
            self._facts[None].clear()  # the constraints hold only at the start
        for cause in self._possible(self._uses, game):
            raise InputError(_advice(cause), self.source.place(cause.offset))
        for amount, uses in self._amounts.items():
            pending = [uses]
            while pending:
                for cause in self._possible(pending.pop(), game):
                    if cause.kind is not Kind.STATE:
                        raise InputError(_advice(cause, amount), self.source.place(cause.offset))
                    pending.append(self._stored.pop(cause.name, []))

    def _possible(self, uses: Iterable[Use], game: Game) -> Iterator[Cause]:
        groups = defaultdict[tuple[Cause, str | None], list[Formula]](list)
        for cause, experiment, when in uses:
            groups[cause, experiment].append(when)
        for (cause, experiment), cases in groups.items():
            if cause.kind is Kind.STATE or self._may_arise(cases, experiment, game):
                yield cause

    def _may_arise(self, cases: list[Formula], experiment: str | None, game: Game) -> bool:
        cases = build.substitute(cases, self.heard[experiment])
        return may_hold(self._given(experiment, build.any_of(cases))) and not all(
            self._is_out_of_reach(case, game) for case in cases
        )

    def _given(self, experiment: str | None, *formulas: Formula) -> Formula:
        return build.all_of([*self._facts[None], *self._facts[experiment], *formulas])

    def _is_out_of_reach(self, case: Formula, game: Game) -> bool:
        """By induction: the state does not start as the case needs, and no step makes it so."""
        needed = build.all_of(part for part in conjuncts(case) if part.reads == STATE)
        if evaluate([needed], state=game.start)[0]:
            return False
        steps = (
            self._given(kind.name, build.negate(needed), _afterwards(needed, kind))
            for kind in game.types
        )
        return not any(map(may_hold, steps))


def _afterwards(formula: Formula, kind: ExperimentType) -> Formula:
    """That a formula about the state holds after an experiment."""
    heard = {
        build.field(place, term.hi - term.lo + 1): build.total([term], -term.lo)
        for place, term in enumerate(kind.observed)
        if term.lo < term.hi
    }
    updates, cells = dict(kind.updates), {}
    for cell in walk([formula]):
        if cell.op is Op.STATE and cell.data[0] in updates:
            (term,) = build.substitute([updates[cell.data[0]].term], heard)
            cells[cell] = build.maximum((build.FALSE, build.minimum((term, build.const(cell.hi)))))
    return build.substitute([formula], cells)[0]


def _advice(cause: Cause, amount: str = "") -> str:
    if cause.kind is Kind.EMPTY:
        return f"this {cause.name} may have no items; name a default, as in {cause.name}(… else 0)"
    if cause.kind is Kind.INDEX:
        return (
            "this index may be past the end of its list; "
            "test the length first, as in: if k <= size(list) then list[k] else 0"
        )
    if cause.kind is Kind.CEILING:
        return "'/' has already rounded down what ceil gets; write a decimal, as in ceil(n / 2.0)"
    if cause.kind is Kind.COMPARED:
        amount = "a comparison with a decimal"
    return (
        f"'/' rounds this quotient down, and it reaches {amount}; write a decimal, as in 3.0 / 2, "
        "or round the division itself, as in floor(3 / 2)"
    )


def may_hold(formula: Formula) -> bool:
    """False only if it is shown never to hold."""
    # Each item of a wide parameter counts as an unknown of its own.
    items = enumerate((term for term in walk([formula]) if term.op is Op.ITEM), 2 * limits.CELLS)
    (formula,) = build.substitute([formula], {t: build.later(n, t.hi + 1) for n, t in items})
    terms = walk([formula])
    leaves = [term for term in terms if term.op in LEAVES]
    if len(terms) * prod(leaf.hi + 1 for leaf in leaves[:20]) <= _MOST_EVALUATIONS:
        points = product(*(range(leaf.hi + 1) for leaf in leaves))
        return any(_holds(formula, zip(leaves, point, strict=True)) for point in points)
    from cobra.engine.sat.encoder import Encoder

    try:
        encoder = Encoder()
        return not encoder.circuit.refutes([encoder.literal(formula)], _CONFLICTS)
    except InputError:  # past a limit of the encoding
        return True


def _holds(formula: Formula, values: Iterable[tuple[Term, int]]) -> bool:
    cells: Any = defaultdict(dict)
    for leaf, value in values:
        cells[leaf.op][leaf.data[0]] = value
    kinds = (Op.FIELD, Op.PARAM, Op.LATER, Op.STATE)
    return bool(evaluate([formula], *(cells[op] for op in kinds))[0])
