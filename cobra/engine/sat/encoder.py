"""Terms as circuits: Tseitin's transformation, with a choice of encodings for integers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeGuard

from cobra.engine.sat import binary, unary
from cobra.engine.sat.binary import Number
from cobra.engine.sat.circuit import Circuit, Literal
from cobra.engine.sat.unary import Unary
from cobra.model.formula import LEAVES, Formula, Op, Term, conjuncts

# A cell with more values is encoded in bits. Word lists stay below it.
MOST_UNARY_VALUES = 1 << 15
# So is an operation whose unary encoding would spell out more pairs of values than this.
MOST_UNARY_PAIRS = 1 << 15
# A sum with no more values than this is encoded once and in full, whatever it is compared with.
SHORT_SUM = 16


def _all_unary(numbers: Sequence[Number]) -> TypeGuard[Sequence[Unary]]:
    return all(isinstance(number, Unary) for number in numbers)


class Encoder:
    """Encodes each term once. Fields and slots are the circuit's inputs."""

    def __init__(self, hard: bool = False) -> None:
        self.circuit = Circuit(hard)
        # None marks a sum whose arguments are encoded; how it is added up depends on its use.
        self._encoded: dict[Term, Literal | Number | None] = {}
        self._flags: dict[Term, Unary] = {}
        self._sums: dict[tuple[Term, int, int], Number] = {}

    def literal(self, formula: Formula) -> Literal:
        """A literal that is equivalent to the formula."""
        self._encode(formula)
        return self._literal(formula)

    def number(self, term: Term) -> Number:
        self._encode(term)
        return self._number(term)

    def require(self, formula: Formula) -> None:
        """Keep only the models of the formula, for good."""
        for conjunct in conjuncts(formula):
            options = conjunct.args if conjunct.op is Op.OR else (conjunct,)
            self.circuit.add([self.literal(option) for option in options])

    def _encode(self, root: Term) -> None:
        pending = [root]
        while pending:
            term = pending.pop()
            if term not in self._encoded:
                missing = [arg for arg in term.args if arg not in self._encoded]
                if missing:
                    pending += [term, *reversed(missing)]
                else:
                    self._encoded[term] = self._gate(term)

    def _literal(self, formula: Formula) -> Literal:
        encoded = self._encoded[formula]
        return encoded if isinstance(encoded, int) else self._number(formula).equals(1)

    def _number(self, term: Term) -> Number:
        encoded = self._encoded[term]
        if encoded is None:
            return self._sum(term, 1, term.hi - term.lo)
        if not isinstance(encoded, int):
            return encoded
        if term not in self._flags:
            self._flags[term] = Unary(self.circuit, (0, 1), [encoded])
        return self._flags[term]

    def _gate(self, term: Term) -> Literal | Number | None:
        if term.op in LEAVES:
            return self._leaf(term)
        match term.op:
            case Op.CONST:
                return unary.constant(self.circuit, term.lo)
            case Op.NOT:
                return -self._literal(term.args[0])
            case Op.AND:
                return self.circuit.all_of(map(self._literal, term.args))
            case Op.OR:
                return self.circuit.any_of(map(self._literal, term.args))
            case Op.EQ | Op.LE:
                return self._compare(term)
            case Op.MUL:
                return self._multiply(term)
            case Op.MIN | Op.MAX:
                return self._extreme(term)
            case Op.SELECT:
                return self._select(term)
        return None

    def _leaf(self, term: Term) -> Literal | Number:
        if term.is_formula:
            return self.circuit.fresh()
        if term.hi >= MOST_UNARY_VALUES:
            return binary.free(self.circuit, term.hi)
        number = unary.free(self.circuit, range(term.hi + 1))
        # Implied, but with it the solver sees that ruling out all values but one leaves that one.
        self.circuit.add([number.equals(value) for value in number.values])
        return number

    def _sum(self, term: Term, sign: int, cap: int) -> Number:
        """A sum, exact up to `cap` away from its low end (`sign` 1) or its high end (-1)."""
        key = (term, sign, cap)
        if key not in self._sums:
            self._sums[key] = self._add_up(term, sign, cap)
        return self._sums[key]

    def _add_up(self, term: Term, sign: int, cap: int) -> Number:
        factors, numbers = term.data[1:], [self._number(arg) for arg in term.args]
        if _all_unary(numbers):
            parts, start = [], sign * term.data[0]
            for factor, number in zip(factors, numbers, strict=True):
                least = min(sign * factor * number.lo, sign * factor * number.hi)
                parts.append(unary.scaled(number, sign * factor, -least))
                start += least
            # A long sum with a low cap is linear in size, and best left unary.
            if unary.total_size(parts, cap) <= MOST_UNARY_PAIRS + 32 * len(parts):
                return unary.scaled(unary.total(parts, cap), sign, sign * start)
        summands = unary.constant(self.circuit, term.data[0]).summands()
        for factor, part in zip(factors, numbers, strict=True):
            summands += [(factor * inner, literal) for inner, literal in part.summands()]
        return binary.total(self.circuit, summands, term.lo, term.hi)

    def _operand(self, term: Term, other: Term) -> Number:
        """A number that compares with `other` as `term` does. Exactly-1 need only count to 2."""
        if term.op is not Op.SUM or other.op is not Op.CONST or term.hi - term.lo <= SHORT_SUM:
            return self._number(term)
        distance, sign = min((other.lo - term.lo, 1), (term.hi - other.lo, -1))
        # Caps are powers of two, so that comparisons with similar constants share a totalizer.
        return self._sum(term, sign, 1 << distance.bit_length())

    def _compare(self, term: Term) -> Literal:
        first, second = term.args
        sides = [self._operand(first, second), self._operand(second, first)]
        if term.op is Op.EQ and second.op is Op.CONST:
            return sides[0].equals(second.lo)
        if _all_unary(sides):
            return (unary.equal if term.op is Op.EQ else unary.at_most)(*sides)
        return (binary.equal if term.op is Op.EQ else binary.at_most)(*sides)

    def _multiply(self, term: Term) -> Number:
        sides = [self._number(arg) for arg in term.args]
        if _all_unary(sides) and len(sides[0].values) * len(sides[1].values) <= MOST_UNARY_PAIRS:
            return unary.multiply(*sides)
        return binary.multiply(sides[0], sides[1], term.lo, term.hi)

    def _extreme(self, term: Term) -> Number:
        numbers = [self._number(arg) for arg in term.args]
        if _all_unary(numbers):
            join = self.circuit.all_of if term.op is Op.MIN else self.circuit.any_of
            values = sorted({v for n in numbers for v in n.values if term.lo <= v <= term.hi})
            return unary.by_steps(
                self.circuit, values, lambda value: join(n.at_least(value) for n in numbers)
            )
        best = numbers[0]
        for number in numbers[1:]:
            keep = binary.at_most(best, number) * (1 if term.op is Op.MIN else -1)
            best = binary.switch(self.circuit, [(keep, best), (-keep, number)])
        return best

    def _select(self, term: Term) -> Literal | Number:
        index, options = self._number(term.args[0]), term.args[1:]
        guards = [index.equals(place) for place in range(len(options))]
        if all(option.op is Op.CONST for option in options):
            return unary.look_up(self.circuit, zip(guards, (o.lo for o in options), strict=True))
        if term.is_formula:
            return self.circuit.switch(list(zip(guards, map(self._literal, options), strict=True)))
        numbers = [self._number(option) for option in options]
        if _all_unary(numbers):
            values = sorted({value for number in numbers for value in number.values})
            if len(values) * len(options) <= MOST_UNARY_PAIRS + 32 * len(options):
                cases = list(zip(guards, numbers, strict=True))
                return unary.by_steps(
                    self.circuit,
                    values,
                    lambda value: self.circuit.switch([(g, n.at_least(value)) for g, n in cases]),
                )
        return binary.switch(self.circuit, list(zip(guards, numbers, strict=True)))
