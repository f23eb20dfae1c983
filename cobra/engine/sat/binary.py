"""Integers with too many values for a literal each, as bits and adders."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from cobra.engine.sat.circuit import FALSE, TRUE, Circuit, Literal, Model, holds
from cobra.engine.sat.unary import Unary


@dataclass(frozen=True)
class Binary:
    """`lo` plus the number that `bits` spell, least significant first; at most `hi`."""

    circuit: Circuit
    lo: int
    hi: int
    bits: Sequence[Literal]

    def pin(self, value: int) -> list[Literal]:
        """Assumptions that give the number this value."""
        if not self.lo <= value <= self.hi:
            return [FALSE]
        return [bit if (value - self.lo) >> i & 1 else -bit for i, bit in enumerate(self.bits)]

    def equals(self, value: int) -> Literal:
        return self.circuit.all_of(self.pin(value))

    def read(self, model: Model) -> int:
        return self.lo + sum(holds(model, bit) << i for i, bit in enumerate(self.bits))

    def summands(self) -> list[tuple[int, Literal]]:
        """The number as a sum of factors times literals."""
        return [(self.lo, TRUE), *((1 << i, bit) for i, bit in enumerate(self.bits))]


Number = Unary | Binary


def free(circuit: Circuit, hi: int) -> Binary:
    """A new number that may be anything from 0 to `hi`."""
    bits = [circuit.fresh() for _ in range(hi.bit_length())]
    for i, bit in enumerate(bits):
        if not hi >> i & 1:
            circuit.add([-bit, *[-bits[j] for j in range(i + 1, len(bits)) if hi >> j & 1]])
    return Binary(circuit, 0, hi, bits)


def total(circuit: Circuit, summands: Iterable[tuple[int, Literal]], lo: int, hi: int) -> Binary:
    """A sum of factors times literals, added column by column. It is right if within `lo..hi`."""
    width = (hi - lo).bit_length()
    columns: list[deque[Literal]] = [deque() for _ in range(width + 1)]

    def enter(factor: int, literal: Literal) -> None:
        for i in range(width):
            if factor >> i & 1:
                columns[i].append(literal)

    offset = -lo
    for factor, literal in summands:
        if literal == TRUE:
            offset += factor
        elif factor < 0:  # -f * x = f * (not x) - f
            offset += factor
            enter(-factor, -literal)
        else:
            enter(factor, literal)
    enter(offset % (1 << width), TRUE)
    for i, column in enumerate(columns[:width]):
        while len(column) > 1:
            a, b = column.popleft(), column.popleft()
            c = column.popleft() if column else FALSE
            half = circuit.xor(a, b)
            column.append(circuit.xor(c, half))
            columns[i + 1].append(circuit.choose(half, c, a))
    return Binary(circuit, lo, hi, [column[0] if column else FALSE for column in columns[:width]])


def of(number: Number) -> Binary:
    if isinstance(number, Binary):
        return number
    return total(number.circuit, number.summands(), number.lo, number.hi)


def _difference(left: Number, right: Number) -> Binary:
    """`left - right`, offset so that the top bit holds when it is not negative."""
    half = 1 << max(abs(left.lo - right.hi), abs(left.hi - right.lo)).bit_length()
    summands = [*left.summands(), *((-factor, literal) for factor, literal in right.summands())]
    return total(left.circuit, summands, -half, half - 1)


def equal(left: Number, right: Number) -> Literal:
    return _difference(left, right).equals(0)


def at_most(left: Number, right: Number) -> Literal:
    return _difference(right, left).bits[-1]


def multiply(left: Number, right: Number, lo: int, hi: int) -> Binary:
    circuit, rows, columns = left.circuit, of(left).summands(), of(right).summands()
    return total(
        circuit, [(f * g, circuit.all_of((x, y))) for f, x in rows for g, y in columns], lo, hi
    )


def switch(circuit: Circuit, cases: Sequence[tuple[Literal, Number]]) -> Binary:
    """The number of the one case whose guard holds."""
    lo, hi = min(number.lo for _, number in cases), max(number.hi for _, number in cases)
    aligned = [(guard, total(circuit, number.summands(), lo, hi).bits) for guard, number in cases]
    places = range((hi - lo).bit_length())
    return Binary(
        circuit, lo, hi, [circuit.switch([(g, b[i]) for g, b in aligned]) for i in places]
    )
