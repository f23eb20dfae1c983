"""Formulas as a coloured graph whose automorphisms are symmetries (thesis, section 3.5).

The sinks are *atoms*: "this field, or this slot, has this value". Every other node computes a
function, named by its colour, of the set of its children. So a permutation of the atoms that maps
a node to another turns the one's value into the other's.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from cobra.model import build
from cobra.model.formula import LEAVES, Op, Term, is_table, walk

# A larger table, such as the letters of a word list, is not searched for symmetry.
MOST_PERMUTED_ENTRIES = 256
# Comparing by size already pins a cell's values. With more of them, it is pinned as a whole.
MOST_ORDERED_VALUES = 1024


class Atom(NamedTuple):
    owner: Hashable  # SECRET, STATE, or what owns the slots
    cell: int
    value: int


# No type has these names.
SECRET, STATE = 0, -1


class Heard(NamedTuple):
    """Owns the outcome of the type in this place, as its rules and effects read it."""

    place: int


class CellScope(NamedTuple):
    """Who owns the cells that FIELD, PARAM and LATER refer to."""

    params: Hashable = None
    later: Hashable = None
    fields: Hashable = SECRET

    def owner(self, leaf: Term) -> Hashable:
        owners = {Op.FIELD: self.fields, Op.PARAM: self.params, Op.LATER: self.later}
        return STATE if leaf.op is Op.STATE else owners[leaf.op]

    def cell(self, leaf: Term) -> tuple[Hashable, int]:
        return self.owner(leaf), leaf.data[0]


class FormulaGraph:
    def __init__(self) -> None:
        self.colours: list[Hashable] = []
        self.children: list[frozenset[int]] = []
        self.atoms: dict[Atom, int] = {}
        # Cells whose values must stay where they are: indices of large tables, and `_numbers`.
        self.rigid: set[tuple[Hashable, int]] = set()
        # Large cells that are compared by size. One node stands for each, in place of its atoms.
        self._numbers: set[tuple[Hashable, int]] = set()
        self.index: dict[tuple[Hashable, frozenset[int]], int] = {}
        self._nodes: dict[CellScope, dict[Term, int]] = {}

    def fresh(self, colour: Hashable, children: Iterable[int] = ()) -> int:
        self.colours.append(colour)
        self.children.append(frozenset(children))
        return len(self.colours) - 1

    def node(self, colour: Hashable, children: Iterable[int] = ()) -> int:
        key = (colour, frozenset(children))
        if key not in self.index:
            self.index[key] = self.fresh(*key)
        return self.index[key]

    def atom(self, atom: Atom) -> int:
        if atom not in self.atoms:
            self.atoms[atom] = self.fresh("atom")
        return self.atoms[atom]

    def add(self, roots: Sequence[Term], scope: CellScope) -> list[int]:
        nodes = self._nodes.setdefault(scope, {})
        terms = walk(roots, stop=nodes)
        by_size = (term for term in terms if term.op in (Op.LE, Op.MIN, Op.MAX))
        for side in (arg for term in by_size for arg in term.args):
            for leaf in side.args if side.op is Op.SUM else [side]:
                if leaf.op in LEAVES and leaf.hi >= MOST_ORDERED_VALUES:
                    self._numbers.add(scope.cell(leaf))
                    self.rigid.add(scope.cell(leaf))
        for term in terms:
            if term.op not in LEAVES:
                nodes[term] = self._translate(term, scope)
        return [self._value(root, scope) for root in roots]

    def partition(self, term: Term, scope: CellScope) -> int:
        """A node for which cases give a term equal values, whatever those values are."""
        if _is_symbol(term):
            return self.node("partition", self._cases(term, scope).values())
        if term.hi - term.lo >= MOST_PERMUTED_ENTRIES:
            return self.node("value", self.add([term], scope))
        cases = [build.equal(term, build.const(value)) for value in range(term.lo, term.hi + 1)]
        return self.node("partition", self.add(cases, scope))

    def _value(self, term: Term, scope: CellScope) -> int:
        if term.op not in LEAVES:
            return self._nodes[scope][term]
        if scope.cell(term) in self._numbers:
            return self.node(("number", scope.cell(term)))
        cases = self._cases(term, scope)
        if term.is_formula:
            return cases[1]
        return self._choice((when, self.node(("const", v))) for v, when in cases.items())

    def _cases(self, term: Term, scope: CellScope) -> dict[int, int]:
        """For a leaf, perhaps scaled and shifted, the atom that stands for each of its values."""
        leaf = term.args[0] if term.args else term
        start, step = term.data if term.args else (0, 1)
        owner = scope.owner(leaf)
        return {
            start + step * value: self.atom(Atom(owner, leaf.data[0], value))
            for value in range(leaf.hi + 1)
        }

    def _choice(self, cases: Iterable[tuple[int, int]]) -> int:
        return self.node(
            "choice",
            [self.node("case", (when, self.node("then", [value]))) for when, value in cases],
        )

    def _translate(self, term: Term, scope: CellScope) -> int:
        op, args = term.op, term.args
        if op is Op.CONST:
            return self.node(("const", term.lo))
        if op is Op.SELECT:
            return self._selection(term, scope)
        if op is Op.NOT and args[0].op in LEAVES:
            return self._cases(args[0], scope)[0]
        if op is Op.EQ and any(a.op in LEAVES and scope.cell(a) in self._numbers for a in args):
            return self.node(op, [self._value(arg, scope) for arg in args])
        if op is Op.EQ and _is_symbol(args[0]) and args[1].op is Op.CONST:
            return self._cases(args[0], scope).get(args[1].lo, self.node(("const", 0)))
        if op is Op.EQ and _is_symbol(args[0]) and _is_symbol(args[1]):
            left, right = self._cases(args[0], scope), self._cases(args[1], scope)
            pairs = [self.node(Op.AND, (left[v], right[v])) for v in left if v in right]
            return self.node(Op.OR, pairs)
        if op is Op.SUM and _is_symbol(term):
            # Usually only compared, which `_cases` does without this node.
            return self.node(("shift", term.data), [self._value(args[0], scope)])
        children = [self._value(arg, scope) for arg in args]
        if op is Op.LE:
            return self.node(op, (children[0], self.node("right", children[1:])))
        if op is Op.SUM:
            factors: Counter[int] = Counter()
            for factor, child in zip(term.data[1:], children, strict=True):
                factors[child] += factor
            scaled = [c if f == 1 else self.node(("times", f), [c]) for c, f in factors.items()]
            return self.node((op, term.data[0]), scaled)
        return self.node(op, children)

    def _selection(self, term: Term, scope: CellScope) -> int:
        index, options = term.args[0], term.args[1:]
        if is_long_table(term):
            cell = scope.cell(index)
            self.rigid.add(cell)
            return self.node(("table", cell, options))
        values = [self._value(option, scope) for option in options]
        if index.op in LEAVES:
            conditions = list(self._cases(index, scope).values())
        else:
            chooser = self._value(index, scope)
            conditions = [self.node(("is", v), [chooser]) for v in range(len(options))]
        if all(option.is_formula for option in options):
            pairs = zip(conditions, values, strict=True)
            return self.node(Op.OR, [self.node(Op.AND, pair) for pair in pairs])
        return self._choice(zip(conditions, values, strict=True))

    def reachable(self, roots: Iterable[int]) -> list[int]:
        """The nodes below these, children first."""
        seen = set(roots)
        pending = list(seen)
        while pending:
            fresh = self.children[pending.pop()] - seen
            seen |= fresh
            pending += fresh
        return sorted(seen)


def is_long_table(term: Term) -> bool:
    """Its index is a cell whose values must then stay where they are."""
    return (
        len(term.args) > 1 + MOST_PERMUTED_ENTRIES and term.args[0].op in LEAVES and is_table(term)
    )


def _is_symbol(term: Term) -> bool:
    leaf = term.args[0] if term.op is Op.SUM and len(term.args) == 1 else term
    return leaf.op in LEAVES
