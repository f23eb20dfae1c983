"""Integers with few values, in the order and one-hot encodings, which propagate well."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import accumulate, pairwise, product

from cobra.engine.sat.circuit import FALSE, TRUE, Circuit, Literal, Model, holds


class Unary:
    """One of the ascending `values`. Each encoding is derived from the other when it is needed."""

    def __init__(
        self,
        circuit: Circuit,
        values: Sequence[int],
        steps: Sequence[Literal] | None = None,
        one_hot: dict[int, Literal] | None = None,
    ) -> None:
        self.circuit, self.values = circuit, values
        self.lo, self.hi = values[0], values[-1]
        self._steps = steps
        self._one_hot = one_hot or {}

    @cached_property
    def ladder(self) -> list[Literal]:
        """Entry i holds when the number is at least `values[i]`; one more entry never holds."""
        if self._steps is not None:
            return [TRUE, *self._steps, FALSE]
        from_the_top = (self._one_hot[value] for value in self.values[:0:-1])
        rungs = accumulate(from_the_top, lambda a, b: self.circuit.any_of((a, b)), initial=FALSE)
        return [TRUE, *reversed(list(rungs))]

    def at_least(self, value: int) -> Literal:
        return self.ladder[bisect_left(self.values, value)]

    def equals(self, value: int) -> Literal:
        if value not in self._one_hot:
            place = bisect_left(self.values, value)
            if place == len(self.values) or self.values[place] != value:
                return FALSE
            self._one_hot[value] = self.circuit.all_of(
                (self.ladder[place], -self.ladder[place + 1])
            )
        return self._one_hot[value]

    def pin(self, value: int) -> list[Literal]:
        """Assumptions that give the number this value."""
        return [self.equals(value)]

    def read(self, model: Model) -> int:
        if self._steps is None:
            return next(value for value, lit in self._one_hot.items() if holds(model, lit))
        steps, low, high = self._steps, 0, len(self._steps)
        while low < high:
            middle = (low + high) // 2
            if holds(model, steps[middle]):
                low = middle + 1
            else:
                high = middle
        return self.values[low]

    def summands(self) -> list[tuple[int, Literal]]:
        """The number as a sum of factors times literals."""
        rises = [high - low for low, high in pairwise([0, *self.values])]
        return list(zip(rises, self.ladder, strict=False))


def constant(circuit: Circuit, value: int) -> Unary:
    return Unary(circuit, (value,), ())


def free(circuit: Circuit, values: Iterable[int]) -> Unary:
    """A new number that may take any of the values."""
    ascending = sorted(set(values))
    steps = [circuit.fresh() for _ in ascending[1:]]
    for lower, higher in pairwise(steps):
        circuit.add([-higher, lower])
    return Unary(circuit, ascending, steps)


def scaled(number: Unary, factor: int, offset: int) -> Unary:
    """`factor * number + offset`, which needs no clause."""
    values = [factor * value + offset for value in number.values]
    steps = number.ladder[1:-1]
    if factor > 0:
        return Unary(number.circuit, values, steps)
    return Unary(number.circuit, values[::-1], [-step for step in reversed(steps)])


def _add(left: Unary, right: Unary, cap: int) -> Unary:
    circuit = left.circuit
    result = free(circuit, (min(x + y, cap) for x in left.values for y in right.values))
    places = {value: place for place, value in enumerate(result.values)}
    a, b, ladder = left.ladder, right.ladder, result.ladder
    for (i, x), (j, y) in product(enumerate(left.values), enumerate(right.values)):
        place = places[min(x + y, cap)]
        if place:
            circuit.add([-a[i], -b[j], ladder[place]])
        if ladder[place + 1] != FALSE:
            circuit.add([a[i + 1], b[j + 1], -ladder[place + 1]])
    return result


def total(numbers: Sequence[Unary], cap: int) -> Unary:
    """The sum of numbers that start at 0, by a totalizer. Sums past `cap` may read as `cap`."""
    while len(numbers) > 1:
        pairs = zip(numbers[::2], numbers[1::2], strict=False)
        odd = numbers[len(numbers) // 2 * 2 :]
        numbers = [*(_add(left, right, cap) for left, right in pairs), *odd]
    return numbers[0]


def total_size(numbers: Sequence[Unary], cap: int) -> int:
    """At most how many pairs of values `total` would write clauses for."""
    shapes, size = [(len(number.values), number.hi) for number in numbers], 0
    while len(shapes) > 1:
        pairs = list(zip(shapes[::2], shapes[1::2], strict=False))
        size += sum(m * n for (m, _), (n, _) in pairs)
        merged = [(min(m * n, x + y + 1, cap + 1), x + y) for (m, x), (n, y) in pairs]
        shapes = merged + shapes[2 * len(pairs) :]
    return size


def multiply(left: Unary, right: Unary) -> Unary:
    pairs = list(product(left.values, right.values))
    result = free(left.circuit, (x * y for x, y in pairs))
    for x, y in pairs:
        left.circuit.add([-left.equals(x), -right.equals(y), result.equals(x * y)])
    return result


def by_steps(circuit: Circuit, values: Sequence[int], at_least: Callable[[int], Literal]) -> Unary:
    return Unary(circuit, values, [at_least(value) for value in values[1:]])


def look_up(circuit: Circuit, entries: Iterable[tuple[Literal, int]]) -> Unary:
    """The value of the one entry whose guard holds. The size is linear in that of the table."""
    guards: dict[int, list[Literal]] = {}
    for guard, value in entries:
        guards.setdefault(value, []).append(guard)
    one_hot = {value: circuit.any_of(guards[value]) for value in sorted(guards)}
    return Unary(circuit, list(one_hot), one_hot=one_hot)


def equal(left: Unary, right: Unary) -> Literal:
    left, right = sorted((left, right), key=lambda number: len(number.values))
    return left.circuit.switch([(left.equals(v), right.equals(v)) for v in left.values])


def at_most(left: Unary, right: Unary) -> Literal:
    if len(left.values) == 1:
        return right.at_least(left.lo)
    if len(right.values) == 1:
        return -left.at_least(right.lo + 1)
    circuit = left.circuit
    gate = circuit.fresh()
    for value in left.values:
        circuit.add([-gate, -left.at_least(value), right.at_least(value)])
    for value in right.values:
        circuit.add([gate, -right.at_least(value), left.at_least(value + 1)])
    return gate
