"""Terms as formulas of the core layer. A number is spelled as how many formulas of a list hold."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from cobra.language.core.formulas import (
    FALSE,
    TRUE,
    TooLongError,
    conjunction,
    counting,
    disjunction,
    negation,
)
from cobra.language.core.vocabulary import Vocabulary
from cobra.model import build
from cobra.model.formula import PARAMS, Formula, Op, Term, walk

# Keeps the speller within Python's stack, and its brackets within what can be read back.
_DEEPEST = 80
# Parts that are spelled may be dropped again, so the work may exceed the result by this factor.
_WORK_FACTOR = 12


class Member(NamedTuple):
    """A slot of a set: it holds when one of the set's core parameters is the symbol."""

    parameters: range
    symbol: int


class Speller:
    """Spells the formulas of one core type in about `room` characters, or raises `TooLongError`.

    A slot is the core parameter with its number, unless `members` says that it belongs to a set.
    """

    def __init__(
        self, vocabulary: Vocabulary, room: int, members: Mapping[int, Member] | None = None
    ) -> None:
        self.vocabulary = vocabulary
        self.members = members or {}
        self.room = room
        self._work = room * _WORK_FACTOR
        self._spelled: dict[tuple[Term, int, bool], str] = {}

    def spell(self, formulas: Sequence[Formula]) -> list[str]:
        depths: dict[Term, int] = {}
        for term in walk(formulas):
            depths[term] = 1 + max((depths[arg] for arg in term.args), default=0)
        if max(depths.values(), default=0) > _DEEPEST:
            raise TooLongError
        texts = []
        for formula in formulas:
            texts.append(self._holds(formula))
            self.room -= len(texts[-1])
            if self.room < 0:
                raise TooLongError
        return texts

    def _charge(self, work: int) -> None:
        self._work -= work
        if self._work < 0:
            raise TooLongError

    def _holds(self, formula: Formula) -> str:
        return self._compare(formula, 1, exact=False)

    def _compare(self, term: Term, value: int, exact: bool) -> str:
        """That the term is exactly, or at least, the value."""
        self._charge(10)
        if value > term.hi or (exact and value < term.lo):
            return FALSE
        if term.lo == term.hi or (not exact and value <= term.lo):
            return TRUE
        if exact and term.is_formula:
            return self._holds(term) if value else negation(self._holds(term))
        key = (term, value, exact)
        if key not in self._spelled:
            self._spelled[key] = self._spell(term, value, exact)
        self._charge(len(self._spelled[key]))
        return self._spelled[key]

    def _spell(self, term: Term, value: int, exact: bool) -> str:
        wanted = range(value, value + 1 if exact else term.hi + 1)
        match term.op:
            case Op.FIELD:
                return disjunction(self.vocabulary.has_value(term.data[0], v) for v in wanted)
            case Op.PARAM if term.data[0] in self.members:
                parameters, symbol = self.members[term.data[0]]
                return disjunction(self._is(parameter, symbol) for parameter in parameters)
            case Op.PARAM:
                self._charge(term.hi)
                return self._by_symbol(
                    term.data[0], [TRUE if s in wanted else FALSE for s in range(term.hi + 1)]
                )
            case Op.NOT:
                return negation(self._holds(term.args[0]))
            case Op.AND:
                return conjunction([self._holds(arg) for arg in term.args])
            case Op.OR:
                return disjunction(f for _, f in self._summands((1, arg) for arg in term.args))
            case Op.EQ:
                return self._equal(*term.args)
            case Op.LE:
                left, right = term.args
                if right.op is Op.CONST:
                    return negation(self._compare(left, right.lo + 1, exact=False))
                return self._compare(build.linear([(1, right), (-1, left)]), 0, exact=False)
            case Op.SUM:
                return self._sum(term, value, exact)
            case Op.SELECT:
                return self._select(term, value, exact)
            case Op.MUL:
                left, right = term.args
                self._charge(100 * (left.hi - left.lo))
                factors = range(left.lo, left.hi + 1)
                products = [
                    self._compare(build.linear([(f, right)]), value, exact) for f in factors
                ]
                return self._cases(left, products)
        if exact:
            above = self._compare(term, value + 1, exact=False)
            return conjunction([self._compare(term, value, exact=False), negation(above)])
        join = conjunction if term.op is Op.MIN else disjunction
        return join([self._compare(arg, value, exact=False) for arg in term.args])

    def _equal(self, left: Term, right: Term) -> str:
        if right.op is Op.CONST:
            return self._compare(left, right.lo, exact=True)
        if Op.SUM in (left.op, right.op):
            return self._compare(build.linear([(1, left), (-1, right)]), 0, exact=True)
        if right.op is Op.PARAM:
            left, right = right, left
        return self._cases(
            left, [self._compare(right, v, True) for v in range(left.lo, left.hi + 1)]
        )

    def _sum(self, term: Term, value: int, exact: bool) -> str:
        if len(term.args) == 1 and term.data[1] == 1:
            return self._compare(term.args[0], value - term.data[0], exact)
        self._charge(term.hi - term.lo)
        pairs = list(zip(term.data[1:], term.args, strict=True))
        least = term.data[0] + sum(factor * arg.lo for factor, arg in pairs)
        counted = []
        for factor, formula in self._summands(pairs):
            # -f is ¬f - 1.
            least += min(factor, 0)
            self._charge(abs(factor) * len(formula))
            counted += [formula if factor > 0 else negation(formula)] * abs(factor)
        return counting(counted, value - least, exact)

    def _summands(self, pairs: Iterable[tuple[int, Term]]) -> list[tuple[int, str]]:
        """Formulas, with factors, that add up to how far the terms are above their least values.

        "Symbol s is in the set, and f(s)" for every s becomes f($i) for every parameter of the set.
        """
        summands = []
        groups: dict[tuple[int, range], dict[int, str]] = {}
        for factor, term in pairs:
            parts = term.args if term.op is Op.AND else (term,)
            asked = [part for part in parts if part.reads & PARAMS]
            member = self._member(asked[0]) if len(asked) == 1 else None
            if member and member.symbol not in groups.setdefault((factor, member.parameters), {}):
                rest = conjunction([self._holds(part) for part in parts if part is not asked[0]])
                groups[factor, member.parameters][member.symbol] = rest
            else:
                steps = range(term.lo + 1, term.hi + 1)
                summands += [(factor, self._compare(term, step, exact=False)) for step in steps]
        for (factor, parameters), formulas in groups.items():
            summands += [(factor, formula) for formula in self._for_members(parameters, formulas)]
        return summands

    def _select(self, term: Term, value: int, exact: bool) -> str:
        index, *options = term.args
        members = [self._member(option) for option in options if option is not build.FALSE]
        sets = {member and member.parameters for member in members}
        parameters = sets.pop() if len(sets) == 1 else None
        if parameters is None:
            return self._cases(index, [self._compare(option, value, exact) for option in options])
        # The index names a symbol, and the term says whether that is in one set.
        reasons: dict[int, list[str]] = {}
        for position, option in enumerate(options):
            if member := self._member(option):
                reasons.setdefault(member.symbol, []).append(self._compare(index, position, True))
        formulas = {symbol: disjunction(cases) for symbol, cases in reasons.items()}
        return disjunction(self._for_members(parameters, formulas))

    def _member(self, term: Term) -> Member | None:
        return self.members.get(term.data[0]) if term.op is Op.PARAM else None

    def _for_members(self, parameters: range, formulas: Mapping[int, str]) -> list[str]:
        by_symbol = [formulas.get(s, FALSE) for s in range(len(self.vocabulary.alphabet))]
        return [self._by_symbol(parameter, by_symbol) for parameter in parameters]

    def _cases(self, index: Term, formulas: Sequence[str]) -> str:
        """The formula for the value that the index has, counting from its least."""
        if index.op is Op.PARAM and index.data[0] not in self.members:
            return self._by_symbol(index.data[0], formulas)
        return disjunction(
            conjunction([self._compare(index, value, exact=True), formula])
            for value, formula in enumerate(formulas, index.lo)
            if formula != FALSE
        )

    def _by_symbol(self, parameter: int, formulas: Sequence[str]) -> str:
        """The formula for the symbol that a core parameter has."""
        self._charge(len(formulas))
        if len(set(formulas)) == 1:
            return formulas[0]
        if name := self.vocabulary.mapping(formulas):
            return f"{name}${parameter + 1}"
        if name := self.vocabulary.mapping([negation(formula) for formula in formulas]):
            return f"!{name}${parameter + 1}"
        cases = [(symbol, formula) for symbol, formula in enumerate(formulas) if formula != FALSE]
        self._charge(sum(len(formula) for _, formula in cases))
        return disjunction(conjunction([self._is(parameter, s), formula]) for s, formula in cases)

    def _is(self, parameter: int, symbol: int) -> str:
        symbols = range(len(self.vocabulary.alphabet))
        return self._by_symbol(parameter, [TRUE if s == symbol else FALSE for s in symbols])
