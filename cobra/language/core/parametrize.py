"""Whether a type's experiments are strings over one alphabet, distinct and sorted in places."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate, combinations
from typing import NamedTuple

from cobra.language.core.formulas import TooLongError
from cobra.language.core.speller import Member
from cobra.model import build
from cobra.model.declaration import show
from cobra.model.evaluate import evaluate
from cobra.model.experiment import ExperimentType
from cobra.model.formula import Formula, Op, Term, conjuncts, walk

_MOST_SIZE_VECTORS = 100_000
Pair = tuple[int, int]


class CoreType(NamedTuple):
    """The heading of a core type. Parameters count from 0."""

    name: str
    parameters: int
    distinct: Sequence[Sequence[int]]
    sorted: Sequence[Sequence[int]]
    members: dict[int, Member]


def alphabet_of(kind: ExperimentType) -> tuple[str, ...] | None:
    """The one domain of all the type's parameters."""
    domains = {declaration.domain for declaration in kind.parameters}
    if len(domains) != 1 or len(kind.parameters[0].domain) > _MOST_SIZE_VECTORS:
        return None
    alphabet = tuple(map(show, domains.pop()))
    return alphabet if len(set(alphabet)) == len(alphabet) else None


def core_types(kind: ExperimentType) -> list[CoreType] | None:
    """Core types that have just the experiments of `kind`, if the requirement allows it."""
    are_sets = {declaration.kind == "set" for declaration in kind.parameters}
    if len(are_sets) > 1:
        return None
    return _of_sets(kind) if True in are_sets else _of_values(kind)


def _slots(term: Term, op: Op) -> Pair | None:
    """The two slots that an operation joins, if it does nothing else."""
    if term.op is op and len(term.args) == 2 and all(arg.op is Op.PARAM for arg in term.args):
        return term.args[0].data[0], term.args[1].data[0]
    return None


def _of_values(kind: ExperimentType) -> list[CoreType] | None:
    distinct, ordered = set(), set()
    for rule in conjuncts(kind.requirement):
        denied = build.negate(rule)
        if pair := _slots(denied, Op.EQ):
            distinct.add(pair)
        # The released tool sorts only from earlier parameters to later ones.
        elif (pair := _slots(rule, Op.LE)) and pair[0] < pair[1]:
            ordered.add(pair)
        elif (pair := _slots(denied, Op.LE)) and pair[1] < pair[0]:
            distinct.add((pair[1], pair[0]))
            ordered.add((pair[1], pair[0]))
        else:
            return None
    return [CoreType(kind.name, len(kind.slot_sizes), _cliques(distinct), _chains(ordered), {})]


def _cliques(pairs: set[Pair]) -> list[list[int]]:
    """Lists, all of whose pairs are among `pairs`, that together cover them."""
    cliques: list[list[int]] = []
    covered: set[Pair] = set()
    vertices = sorted({vertex for pair in pairs for vertex in pair})
    for pair in sorted(pairs):
        if pair not in covered:
            clique = list(pair)
            for vertex in vertices:
                if all((member, vertex) in pairs for member in clique):
                    clique.append(vertex)
            covered.update(combinations(clique, 2))
            cliques.append(clique)
    return cliques


def _chains(pairs: set[Pair]) -> list[list[int]]:
    chains: list[list[int]] = []
    ending_at: dict[int, list[int]] = {}
    for first, second in sorted(pairs):
        if first not in ending_at:
            chains.append([first])
        ending_at[second] = ending_at.pop(first, chains[-1])
        ending_at[second].append(second)
    return chains


def _of_sets(kind: ExperimentType) -> list[CoreType] | None:
    """A type for each vector of sizes, in which a set is its members in order."""
    width = len(kind.parameters[0].domain)
    count = len(kind.slot_sizes) // width
    apart: dict[Pair, int] = {}
    others = []
    for rule in conjuncts(kind.requirement):
        pair = _slots(build.negate(rule), Op.AND)
        if pair and pair[0] % width == pair[1] % width:
            sets = (pair[0] // width, pair[1] // width)
            apart[sets] = apart.get(sets, 0) + 1
        else:
            others.append(rule)
    on_sizes = _over_sizes(build.all_of(others), count, width)
    if on_sizes is None or any(symbols < width for symbols in apart.values()):
        return None
    groups = _cliques(set(apart))
    alone = [[n] for n in range(count) if not any(n in group for group in groups)]
    types = []
    for sizes in _size_vectors(count, width, groups):
        if evaluate([on_sizes], later=sizes)[0]:
            ends = accumulate(sizes)
            spans = [range(end - size, end) for end, size in zip(ends, sizes, strict=True)]
            distinct = [[p for n in group for p in spans[n]] for group in groups + alone]
            members = {s: Member(spans[s // width], s % width) for s in range(count * width)}
            name = "_".join([kind.name, *map(str, sizes)])
            types.append(CoreType(name, sum(sizes), distinct, spans, members))
            if len(types) * count * width > 10 * _MOST_SIZE_VECTORS:
                raise TooLongError
    return types


def _over_sizes(rule: Formula, count: int, width: int) -> Formula | None:
    """The rule with `later(n)` for the size of set n, if it reads nothing but the sizes."""
    sums: dict[Term, Term] = {}
    for term in walk([rule]):
        if term is rule and term.op is Op.PARAM:
            return None
        if not any(arg.op is Op.PARAM for arg in term.args):
            continue
        if term.op is not Op.SUM or any(arg.op is not Op.PARAM for arg in term.args):
            return None
        factors = {arg.data[0]: f for f, arg in zip(term.data[1:], term.args, strict=True)}
        if any(factors.get(s, 0) != factors.get(s - s % width, 0) for s in range(count * width)):
            return None
        sizes = ((factors.get(n * width, 0), build.later(n, width + 1)) for n in range(count))
        sums[term] = build.linear(sizes, term.data[0])
    return build.substitute([rule], sums)[0]


def _size_vectors(count: int, width: int, groups: list[list[int]]) -> Iterator[tuple[int, ...]]:
    """In lexicographic order, the sizes that leave room for each group to be disjoint."""
    pending: list[tuple[int, ...]] = [()]
    for _ in range(_MOST_SIZE_VECTORS):
        if not pending:
            return
        sizes = pending.pop()
        if len(sizes) == count:
            yield sizes
            continue
        shared = (group for group in groups if len(sizes) in group)
        used = max((sum(sizes[n] for n in g if n < len(sizes)) for g in shared), default=0)
        pending += [(*sizes, size) for size in range(width - used, -1, -1)]
        if len(pending) > _MOST_SIZE_VECTORS:
            break
    raise TooLongError
