"""Describes secrets or experiments by traits, which a symmetry may be found to permute."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from cobra.engine.arrays import Array, rank_among_equals, scrambled
from cobra.engine.batch import Batch
from cobra.engine.symmetry.invariants import answers
from cobra.engine.table.pairs import operands
from cobra.engine.tape import evaluate_columns
from cobra.kernels.symmetry.traits import Traits
from cobra.model.declaration import Declaration, Value, spans
from cobra.model.experiment import ExperimentType
from cobra.model.formula import Term

# A larger domain of tuples or words is described by its components.
MOST_WHOLE_VALUES = 32
MOST_TRAIT_CELLS = 2**26


class ItemAttribute(NamedTuple):
    """Has one value for each item, or -1 where it does not apply. Each value is a trait."""

    values: Array
    # Traits with a tag in common form a block, such as all that speak of one colour.
    tags: tuple[Hashable, ...] = ()
    owner: str = ""
    domain: Sequence[Value] | None = None


class Description(NamedTuple):
    traits: Traits
    # Proposals: those that the symmetries permute help to colour the traits.
    blocks: list[frozenset[int]]


def attributes(
    declarations: Sequence[Declaration], columns: Array, by_components: bool
) -> Iterator[ItemAttribute]:
    for declaration, cells in spans(declarations):
        name, domain = declaration.name, declaration.domain if declaration.kind == "value" else None
        parts = _components(domain) if domain and by_components else None
        for index, column in zip(product(*declaration.axes), columns[cells], strict=True):
            tags = _tags(name, index)
            if parts is None:
                yield ItemAttribute(column, tags, name, domain)
            for place, part in enumerate(parts or ()):
                codes = {symbol: code for code, symbol in enumerate(dict.fromkeys(part))}
                values = np.array([codes[symbol] for symbol in part], np.int32).take(column)
                yield ItemAttribute(values, _tags(name, (*index, place)), name, list(codes))


def has_components(declarations: Sequence[Declaration]) -> bool:
    return any(d.kind == "value" and _components(d.domain) for d in declarations)


def _components(domain: Sequence[Value]) -> list[tuple[Value, ...]] | None:
    if len(domain) <= MOST_WHOLE_VALUES or not isinstance(domain[0], tuple | str):
        return None
    words = [value for value in domain if isinstance(value, tuple | str)]
    if len(words) < len(domain) or len(set(map(len, words))) > 1:
        return None
    return list(zip(*words, strict=True))


def _tags(owner: str, index: Sequence[Value]) -> tuple[Hashable, ...]:
    flat = [symbol for step in index for symbol in (step if isinstance(step, tuple) else (step,))]
    return (*((owner, axis, symbol) for axis, symbol in enumerate(flat)), *flat)


def operand_attributes(
    kinds: Sequence[ExperimentType], side: int, columns: Array
) -> Iterator[ItemAttribute]:
    """What the outcomes read of one side, such as the digits of a number.

    Operands with one range are likely to be of one kind. The kinds with the most values come
    first, and no more come than tell the items apart.
    """
    alike: dict[tuple[int, int], list[Term]] = defaultdict(list)
    for term in operands([term for kind in kinds for term in answers(kind)], side):
        alike[term.lo - term.hi, term.lo].append(term)
    prints = np.zeros(columns.shape[1], np.uint64)
    for name, terms in sorted(alike.items()):
        for values in evaluate_columns(terms, columns):
            domain, codes = np.unique(values, return_inverse=True)
            yield ItemAttribute(codes, (), str(name), domain.tolist())
            prints = scrambled(prints + codes.astype(np.uint64))
        if len(np.unique(prints)) == len(prints):
            return


def experiment_attributes(
    batch: Batch, of_type: Callable[[ExperimentType, Array], Iterable[ItemAttribute]]
) -> Iterator[ItemAttribute]:
    yield ItemAttribute(np.repeat(np.arange(len(batch.types)), np.diff(batch.starts)))
    for kind, columns, start in zip(batch.types, batch.columns, batch.starts, strict=False):
        for attribute in of_type(kind, columns):
            values = np.full(len(batch), -1, np.int32)
            values[start : start + columns.shape[1]] = attribute.values
            yield ItemAttribute(values)


def describe(items: int, found: Iterable[ItemAttribute], most: int) -> Description | None:
    """None if there are more than `most` traits, or they do not tell the items apart.

    A trait that most items have is left out, and equal traits are merged. Both keep a family of
    traits closed under the symmetries that permute it.
    """
    marks = scrambled(np.arange(items)).astype(np.float64) // 2.0**36
    numbers: dict[tuple[int, float], int] = {}
    blocks: dict[Hashable, set[int]] = defaultdict(set)
    columns = []
    for place, attribute in enumerate(found):
        values = attribute.values.astype(np.intp) + 1
        sizes, sums = np.bincount(values), np.bincount(values, marks)
        kept = np.flatnonzero((sizes[1:] > 0) & (2 * sizes[1:] <= items))
        if len(kept) > most or (place + 1) * items > MOST_TRAIT_CELLS:
            return None
        fresh = np.full(len(sizes), most, np.uint16)
        for value in kept.tolist():
            key = (int(sizes[value + 1]), float(sums[value + 1]))
            if key not in numbers:
                fresh[value + 1] = numbers[key] = len(numbers)
            tags = [("attribute", place), *attribute.tags]
            if attribute.domain is not None:
                tags += _tags(f"{attribute.owner} =", attribute.domain[value : value + 1])
            for tag in tags:
                blocks[tag].add(numbers[key])
        if len(numbers) > most:
            return None
        columns.append(fresh.take(values))
    traits = Traits(_packed(columns, items, len(numbers)), len(numbers))
    proper = (frozenset(block) for block in blocks.values() if 1 < len(block) < len(numbers))
    return Description(traits, list(dict.fromkeys(proper))) if traits.index() else None


def describe_by_outcomes(rows: Array, most: int) -> Description | None:
    """Secrets by their labels. Every symmetry permutes these traits, though it may swap twins."""
    if rows.shape[1] > most:
        return None
    found = [ItemAttribute(column) for column in rows.T]
    prints = scrambled(rows + np.arange(rows.shape[1]) * (int(rows.max()) + 1)).sum(axis=1)
    return describe(len(rows), [*found, ItemAttribute(rank_among_equals(prints))], most)


def _packed(columns: Sequence[Array], items: int, count: int) -> Array:
    """A row of traits for each item, as short as may be."""
    rows = np.array(columns, np.uint16).reshape(len(columns), items).clip(max=count)
    width = int((rows < count).sum(axis=0).max())
    rows = np.ascontiguousarray(rows.T)
    if width < len(columns):
        rows = np.ascontiguousarray(np.sort(rows, axis=1)[:, :width])
    return rows
