"""Finds interchangeable symbols in the tables of a game without state.

A symmetry is a permutation of the hidden values and one of the moves that together keep every
outcome, probability and next value, and that take answers to answers. Only those are proposed
that swap two members of one domain of the secret, as values, as indices or as both.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array
from cobra.engine.beliefs.belief import Beliefs
from cobra.engine.beliefs.tables import IMPOSSIBLE
from cobra.model.declaration import Value, spans

MOST_SYMBOLS, MOST_CELLS, MOST_IMAGES = 32, 2**25, 2**24


def find_swaps(beliefs: Beliefs) -> Array:
    """A row for each swap: the images of the hidden values, and then those of the moves."""
    game, tables = beliefs.game, beliefs.tables
    width, swaps = tables.hidden_count + len(tables.batch), list[Array]()
    is_plain = not (game.state or tables.lasting or any(kind.charge for kind in game.types))
    if is_plain and len(tables.batch) * tables.hidden_count * tables.ways <= MOST_CELLS:
        axes = (a for d in game.unknowns for a in (*d.axes, d.domain) if len(a) <= MOST_SYMBOLS)
        for domain in dict.fromkeys(map(tuple, axes)):
            if len(domain) > 1 and len(domain) ** 2 * width <= 2 * MOST_IMAGES:
                swaps += _swaps_of(beliefs, domain)
    return np.array(swaps, np.int32).reshape(-1, width)


def _swaps_of(beliefs: Beliefs, domain: Sequence[Value]) -> Iterator[Array]:
    """One swap and one rotation generate them all."""
    count, is_found = len(domain), False
    for as_values, as_indices in ((True, False), (False, True), (True, True)):
        if as_values and as_indices and is_found:
            return
        watch.step("finding symmetries")
        orders = np.array([[1, 0, *range(2, count)], [*range(1, count), 0]])
        images = (_renamed(beliefs, domain, order, as_values, as_indices) for order in orders)
        found = [_with_moves(beliefs, hidden) for hidden in images if hidden is not None]
        if len(found) < 2 or found[0] is None or found[1] is None:
            continue
        is_found, neighbours, rotation = True, [found[0]], found[1]
        back = np.argsort(rotation)
        while len(neighbours) < count - 1:
            neighbours.append(rotation[neighbours[-1][back]])
        for first, swap in enumerate(neighbours):
            yield swap
            for step in neighbours[first + 1 :]:
                yield (swap := step[swap[step]])


def _renamed(
    beliefs: Beliefs, domain: Sequence[Value], order: Array, as_values: bool, as_indices: bool
) -> Array | None:
    """The image of each hidden value; None if nothing moves, or some image is no secret."""
    game, tables = beliefs.game, beliefs.tables
    columns = tables.listed().columns.astype(np.int64)
    for declaration, cells in spans(game.unknowns):
        own = columns[cells.start : cells.stop].reshape(*map(len, declaration.axes), -1)
        if as_values and declaration.kind == "value" and tuple(declaration.domain) == domain:
            own[:] = order[own]
        for axis, members in enumerate(declaration.axes):
            if as_indices and tuple(members) == domain:
                own[:] = own.take(np.argsort(order), axis)
    numbers = {secret: number for number, secret in enumerate(tables.secrets)}
    images = [numbers.get(tuple(row), -1) for row in columns.T.tolist()]
    if -1 in images or images == list(range(len(images))):
        return None
    each = game.lies + 1
    return np.array([image * each + told for image, told in product(images, range(each))])


def _with_moves(beliefs: Beliefs, hidden: Array) -> Array | None:
    """Moves are matched by a hash of their outcomes, and the match is then checked in full."""
    tables, holders = beliefs.tables, dict[int, list[int]]()
    for own, right in enumerate(beliefs.answers):
        for answer in right:
            holders.setdefault(answer, []).append(own)
    answers = set(map(frozenset, holders.values()))
    if answers != {frozenset(hidden[members].tolist()) for members in holders.values()}:
        return None
    labels, nexts, odds = tables.view(tables.public(())).table
    salt = np.arange(1, labels[0].size + 1, dtype=np.uint64).reshape(labels[0].shape)
    salt = (salt * 0x9E3779B97F4A7C15 >> 17) ** 3
    rows = labels.reshape(len(labels), -1).view(np.uint32)
    before, after = rows @ salt.ravel(), rows @ salt[np.argsort(hidden)].ravel()
    if not np.array_equal(np.sort(before), np.sort(after)):
        return None
    moves = np.empty(len(labels), np.int32)
    moves[np.argsort(before, kind="stable")] = np.argsort(after, kind="stable")
    is_impossible = labels == IMPOSSIBLE

    def image(table: Array) -> Array:
        return table.take(moves, 0).take(hidden, 1)

    is_kept = (
        np.array_equal(image(labels), labels)
        and (odds is None or (is_impossible | (image(odds) == odds)).all())
        and (nexts is None or (is_impossible | (image(nexts) == hidden.take(nexts))).all())
    )
    return np.concatenate([hidden, len(hidden) + moves]).astype(np.int32) if is_kept else None
