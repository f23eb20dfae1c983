"""Compiles terms to a tape: instructions that a kernel runs across many lanes at once."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from enum import IntEnum
from functools import lru_cache
from operator import attrgetter
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array, check_range
from cobra.kernels.tables.codebook import Codebook
from cobra.kernels.tables.program import Program
from cobra.model import build
from cobra.model.formula import LEAVES, SECRET, Op, Term, is_table

# Vector look-ups read this many entries at a time, so tables end in as many spare ones.
SPARE = 16
# Instructions times lanes between two looks at the clock.
STRETCH = 2**27


class Code(IntEnum):
    """As in kernels/simd/simd.h. Up to LOOKUP, the next number is the shared operand's form."""

    LOAD, ADD, MUL, MIN, MAX, EQ, LE, GE, AND_NOT, BLEND = range(0, 20, 2)
    ADD_EQ, ADD_MIN, ADD_MUL, MAX_EQ, LOOKUP = range(20, 30, 2)
    GATHER, PICK, STORE, EMIT = range(30, 34)


class TapeStep(NamedTuple):
    code: Code
    operands: tuple[Term, ...]


_FOLDS = {
    Op.AND: Code.MIN,
    Op.OR: Code.MAX,
    Op.MIN: Code.MIN,
    Op.MAX: Code.MAX,
    Op.MUL: Code.MUL,
    Op.EQ: Code.EQ,
    Op.SUM: Code.ADD,
}
_JOINS = {Op.AND: build.all_of, Op.OR: build.any_of, Op.MIN: build.minimum, Op.MAX: build.maximum}
_FUSED = {
    (Code.ADD, Op.EQ): Code.ADD_EQ,
    (Code.ADD, Op.MIN): Code.ADD_MIN,
    (Code.ADD, Op.AND): Code.ADD_MIN,
    (Code.MAX, Op.EQ): Code.MAX_EQ,
}


_tables: WeakKeyDictionary[Term, Array] = WeakKeyDictionary()


def _entries(table: Term) -> Array:
    """The letters of a word list go into several tapes."""
    if table not in _tables:
        _tables[table] = np.fromiter(map(attrgetter("lo"), table.args[1:]), np.int64).astype("i4")
    return _tables[table]


class Tape:
    """Computes `roots` from terms that are loaded for each lane and terms that all lanes share."""

    def __init__(
        self,
        roots: Sequence[Term],
        is_loaded: Callable[[Term], bool],
        is_shared: Callable[[Term], bool],
        roots_fit: bool = False,
    ) -> None:
        """`roots_fit` promises that the roots are bytes, whatever their stated ranges."""
        self._is_shared = is_shared
        self._is_loaded = is_loaded
        steps = self._plan(roots)
        self._runs: dict[tuple[Term, ...], int] = {}
        self.shared = self._lay_out(steps)
        loaded = [t for t in steps if not steps[t] and not is_shared(t)]
        self.loaded = sorted(loaded, key=lambda term: term.order)
        # Sums wrap around harmlessly; everything that is compared must hold its true value.
        exact = list(self._exact - set(roots if roots_fit else ()))
        check_range(exact)
        self.narrow = all(term.lo >= 0 and term.hi < 256 for term in exact)
        self._code: list[tuple[int, int, int]] = []
        self._options: list[int] = []
        self._tables: list[Array] = []
        self._entries = 0
        self.outputs = len(roots)
        self._emit(roots, steps)
        self._instructions = np.array(self._code, np.int32)

    def __len__(self) -> int:
        return len(self._code)

    def _plan(self, roots: Sequence[Term]) -> dict[Term, list[TapeStep]]:
        """The steps of every term that is needed, operands first."""
        steps: dict[Term, list[TapeStep]] = {}
        exact = set(roots)
        pending: list[tuple[Term, list[TapeStep] | None]] = [
            (root, None) for root in reversed(roots)
        ]
        while pending:
            term, own = pending.pop()
            if own is not None:
                steps[term] = own
            elif term not in steps:
                own = [] if self._is_operand(term) else self._steps(term)
                pending.append((term, own))
                for step in own:
                    if step.code is Code.LOOKUP:
                        continue
                    pending += [(operand, None) for operand in step.operands]
                    if term.op is not Op.SUM or step.code in (Code.ADD_EQ, Code.ADD_MIN):
                        exact.update(step.operands)
        self._exact = exact
        return steps

    def _lay_out(self, steps: dict[Term, list[TapeStep]]) -> list[Term]:
        """The shared terms, the secret's first. Options that lie side by side make a table."""
        placed: dict[Term, None] = {}
        for code, options in (step for own in steps.values() for step in own):
            if (
                code is Code.GATHER
                and all(self._is_shared(o) and o.reads <= SECRET for o in options)
                and len(set(options) - placed.keys()) == len(options)
            ):
                self._runs[options] = len(placed)
                placed.update(dict.fromkeys(options))
        others = (term for term in steps if self._is_shared(term) and term not in placed)
        return [*placed, *sorted(others, key=attrgetter("reads"))]

    def _is_operand(self, term: Term) -> bool:
        return self._is_shared(term) or self._is_loaded(term)

    def _steps(self, term: Term) -> list[TapeStep]:
        args = term.args
        if term.op is Op.NOT:
            return [TapeStep(Code.LOAD, args), TapeStep(Code.EQ, (build.FALSE,))]
        if term.op is Op.LE:
            if self._is_shared(args[0]):
                return [TapeStep(Code.LOAD, args[1:]), TapeStep(Code.GE, args[:1])]
            return [TapeStep(Code.LOAD, args[:1]), TapeStep(Code.LE, args[1:])]
        if term.op is Op.SELECT:
            return self._selection(term)
        if term.op is Op.SUM:
            steps = self._summands(term)
        else:
            args = self._joined(args, _JOINS[term.op]) if term.op in _JOINS else args
            steps = [self._fold(term, arg) for arg in args]
        plain = [step for step in steps if step.code is _FOLDS[term.op]]
        if not plain:
            return [TapeStep(Code.LOAD, (build.const(term.op is Op.AND),)), *steps]
        first = min(plain, key=lambda step: self._is_shared(step.operands[0]))
        steps.remove(first)
        return [TapeStep(Code.LOAD, first.operands), *steps]

    def _joined(
        self, args: Sequence[Term], join: Callable[[Sequence[Term]], Term]
    ) -> tuple[Term, ...]:
        """Arguments that read the same side become one operand, which is computed only once."""
        by_side: dict[int, list[Term]] = defaultdict(list)
        for arg in args:
            by_side[arg.reads].append(arg)
        if len(by_side) == 1 + (0 in by_side):
            return tuple(args)
        joined: list[Term] = []
        for side in by_side.values():
            joined += [join(side)] if len(side) > 1 and self._is_operand(side[0]) else side
        return tuple(joined)

    def _fold(self, term: Term, arg: Term) -> TapeStep:
        """One argument of an associative term, fused with its own operation where possible."""
        code = _FOLDS[term.op]
        if self._is_operand(arg):
            return TapeStep(code, (arg,))
        if term.op is Op.AND and arg.op is Op.NOT:
            return TapeStep(Code.AND_NOT, arg.args)
        if (code, arg.op) in _FUSED and len(arg.args) == 2 and term.op is not Op.MAX:
            varying, other = sorted(arg.args, key=self._is_shared)
            if not self._is_shared(varying):
                return TapeStep(_FUSED[code, arg.op], (varying, other))
        return TapeStep(code, (arg,))

    def _summands(self, term: Term) -> list[TapeStep]:
        by_factor: dict[int, list[Term]] = defaultdict(list)
        for factor, arg in zip(term.data[1:], term.args, strict=True):
            by_factor[factor].append(arg)
        steps = [self._fold(term, a) for a in self._joined(by_factor.pop(1, []), build.total)]
        for factor, args in by_factor.items():
            part = build.total(args)
            if self._is_shared(part):
                steps.append(TapeStep(Code.ADD, (build.linear([(factor, part)]),)))
            else:
                steps.append(TapeStep(Code.ADD_MUL, (part, build.const(factor))))
        return [*steps, TapeStep(Code.ADD, (build.const(term.data[0]),))] if term.data[0] else steps

    def _selection(self, term: Term) -> list[TapeStep]:
        index, options = term.args[0], term.args[1:]
        if self._is_shared(index):
            return [TapeStep(Code.PICK, (index, *options))]
        if len(options) == 2:
            return [
                TapeStep(Code.LOAD, options[:1]),
                TapeStep(Code.BLEND, (options[1], index)),
            ]
        last = TapeStep(Code.LOOKUP, (term,)) if is_table(term) else TapeStep(Code.GATHER, options)
        return [TapeStep(Code.LOAD, (index,)), last]

    def _emit(self, roots: Sequence[Term], steps: dict[Term, list[TapeStep]]) -> None:
        # A place is a register, or ~i for shared value i.
        place = {term: ~i for i, term in enumerate(self.shared)}
        place.update({term: i for i, term in enumerate(self.loaded)})
        self.registers = len(self.loaded)
        reads = {
            term: [o for step in own if step.code is not Code.LOOKUP for o in step.operands]
            for term, own in steps.items()
        }
        uses = Counter(operand for operands in reads.values() for operand in operands)
        outputs: dict[Term, list[int]] = defaultdict(list)
        for output, root in enumerate(roots):
            outputs[root].append(output)
        free: list[int] = []
        held: Term | None = None
        for term, own in steps.items():
            if not own and term not in outputs:
                continue
            own = own or [TapeStep(Code.LOAD, (term,))]
            if held is not None and own[0] == (Code.LOAD, (held,)):
                if uses[held] == 1 and self._code[-1][0] == Code.STORE and steps[term]:
                    self._code.pop()
                own = own[1:]
            self._code += [self._instruction(step, place) for step in own]
            self._code += [(Code.EMIT, output, 0) for output in outputs.get(term, ())]
            for operand in reads[term]:
                uses[operand] -= 1
                if not uses[operand] and steps[operand]:
                    free.append(place[operand])
            if steps[term] and uses[term]:
                self.registers += not free
                place[term] = free.pop() if free else self.registers - 1
                self._code.append((Code.STORE, place[term], 0))
            held = term

    def _instruction(self, step: TapeStep, place: dict[Term, int]) -> tuple[int, int, int]:
        code, operands = step
        if code is Code.LOOKUP:
            self._tables.append(entries := _entries(*operands))
            self._entries += len(entries)
            return code, self._entries - len(entries), len(entries)
        if code is Code.GATHER and operands in self._runs:
            return Code.LOOKUP + 1, self._runs[operands], len(operands)
        places = [place[operand] for operand in operands]
        if code in (Code.GATHER, Code.PICK):
            last = ~places.pop(0) if code is Code.PICK else len(places)
            self._options += places
            return code, len(self._options) - len(places), last
        if code > Code.BLEND:
            return code + (places[1] < 0), places[0], max(places[1], ~places[1])
        second = places[1] if code is Code.BLEND else 0
        return (code, places[0], second) if places[0] >= 0 else (code + 1, ~places[0], second)

    @property
    def cell(self) -> type[np.integer]:
        return np.uint8 if self.narrow else np.int32

    def rows(self, columns: Sequence[Array], count: int) -> Array:
        """Shared values as `program` takes them: a row for each secret."""
        size = count * len(columns)
        rows = np.empty(size + SPARE, self.cell)[:size].reshape(count, len(columns))
        # In pieces that stay in the cache.
        height = 2**18 // (len(columns) + 1) + 1
        for start in range(0, count, height):
            for place, column in enumerate(columns):
                rows[start : start + height, place] = column[start : start + height]
        return rows

    def program(self, loaded: Array, shared: Array, book: Codebook | None = None) -> Program:
        """Attach the operands. A table sends the roots through `book` to get its labels."""
        code, tables = self._instructions, self._tables
        if book is not None and self.narrow and self.outputs == 1 and book.greatest < 256:
            # A single byte is translated faster on the tape.
            relabel, book = book.as_table().clip(0), None
            code = np.vstack([code[:-1], [Code.LOOKUP, self._entries, len(relabel)], code[-1]])
            tables = [*tables, relabel]
        return Program(
            np.asarray(code, np.int32),
            np.array(self._options, np.int32),
            np.concatenate([*tables, np.zeros(SPARE, int)], dtype=self.cell, casting="unsafe"),
            self.registers,
            np.ascontiguousarray(loaded, self.cell),
            shared,
            book,
        )


class ColumnTape(Tape):
    """Terms that read only the secret, or only one experiment, evaluated for a list of them."""

    def __init__(self, roots: Sequence[Term]) -> None:
        super().__init__(roots, lambda term: term.op in LEAVES, lambda term: term.op is Op.CONST)
        self._cells = [leaf.data[0] for leaf in self.loaded]
        self._only_cells = [root.data[0] for root in roots if root.op in LEAVES]

    def __call__(self, columns: Array) -> Array:
        if len(self._only_cells) == self.outputs:
            return _cells(columns, self._only_cells)
        constants = np.array([[term.lo for term in self.shared]], np.int64).astype(self.cell)
        program = self.program(_cells(columns, self._cells), constants)
        count, step = columns.shape[1], STRETCH // (len(self) + 1) + 1
        values = np.empty((self.outputs, count), self.cell)
        for start in range(0, count, step):
            if start:
                watch.step("evaluating formulas", start, count)
            program.evaluate(values, start, min(start + step, count))
        return values


def _cells(columns: Array, wanted: list[int]) -> Array:
    return columns if wanted == list(range(len(columns))) else columns[wanted]


@lru_cache(maxsize=32)
def column_tape(*roots: Term) -> ColumnTape:
    """Making a tape can take longer than running it, and a play asks for the same at each move."""
    return ColumnTape(roots)


def evaluate_columns(roots: Sequence[Term], columns: Array) -> Array:
    """A row of values for each root."""
    return column_tape(*roots)(columns)
