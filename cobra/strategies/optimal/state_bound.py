"""A lower bound by counting that knows the state.

Plain counting lets every outcome branch again, and every play end anywhere. A state may forbid
both: two eggs break twice, and a ship of three sinks on the third hit. So this counts the plays
that can end within each depth from each state, whichever secrets remain.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.batch import Batch
from cobra.engine.secrets import Secrets
from cobra.engine.table.engine import TableEngine
from cobra.engine.table.referee import new_referee
from cobra.errors import InputError
from cobra.kernels.position.referee import Referee
from cobra.kernels.search.state_bound import MOST_CELLS, StateBound, explore
from cobra.model import build
from cobra.model.formula import Op, Term, conjuncts, walk
from cobra.model.game import Game

MOST_STEPS = 2**24
# Where each play ends on a guess of its own, plain counting is near the mark, so this gets fewer.
GUESSING_SHARE = 8
MOST_DEPTHS = 64


def _table(states: int, moves: Array, secrets: int) -> Array:
    """How many plays can end, by state and depth: the sum over the best experiment's outcomes,
    each at least 1 if it may end the play."""
    state, _, after, ends = moves.T
    firsts = np.flatnonzero(np.diff(moves[:, :2], axis=0, prepend=-1).any(axis=1))
    by_depth = [np.zeros(states, np.int64)]
    while len(by_depth) < MOST_DEPTHS and (
        len(by_depth) < 2 or (by_depth[-1] != by_depth[-2]).any()
    ):
        most = np.zeros(states, np.int64)
        np.maximum.at(
            most, state[firsts], np.add.reduceat(np.maximum(by_depth[-1][after], ends), firsts)
        )
        by_depth.append(most.clip(max=secrets))
    return np.array(by_depth, np.int32).T.copy()


def _cells_in(terms: Iterable[Term]) -> set[int]:
    return {term.data[0] for term in walk(terms) if term.op is Op.STATE}


def _deciding_cells(game: Game) -> set[int]:
    """Those on which it depends, now or later, whether an outcome is final."""
    cells, before = _cells_in(kind.final_when for kind in game.types), -1
    while before < (before := len(cells)):
        cells |= _cells_in(e.term for t in game.types for cell, e in t.updates if cell in cells)
    return cells


def _lenient(engine: TableEngine, cells: set[int]) -> Referee:
    """One that keeps only these cells, and so allows all that the game does, and perhaps more."""
    batch, table, _ = engine.whole
    types = [
        replace(
            kind,
            guard=build.all_of(
                part for part in conjuncts(kind.guard) if _cells_in([part]) <= cells
            ),
            updates=tuple(update for update in kind.updates if update[0] in cells),
            charge=None,
        )
        for kind in batch.types
    ]
    secrets = Secrets(replace(engine.game, types=tuple(types)), engine.secrets.columns)
    lenient = Batch(types, batch.columns)
    return new_referee(secrets, lenient, table, engine.labels.readings, None, None)


def _explored(engine: TableEngine, steps: int) -> tuple[Array, Array, Array] | None:
    """The cells that are kept, the states and the outcomes. Where the states are too many, as
    with a record of every shot, only the cells that decide the end are kept."""
    start = np.array(engine.game.start, np.int32)
    cells = set(range(len(start)))
    found = explore(engine.referee, start, steps) if len(cells) <= MOST_CELLS else None
    if found is None and 0 < len(cells := _deciding_cells(engine.game)) < min(
        len(start), MOST_CELLS
    ):
        found = explore(_lenient(engine, cells), start, steps)
    kept = np.array(sorted(cells), np.int32)
    return None if found is None else (kept, found[0].take(kept, axis=1), found[1])


def state_bound(engine: TableEngine, guessed: bool) -> StateBound | None:
    """None without a state, with too many, and where plain counting says as much."""
    game, secrets = engine.game, len(engine.secrets)
    if not game.state or not all(kind.cost for kind in game.types):
        return None
    try:
        found = _explored(engine, MOST_STEPS // GUESSING_SHARE if guessed else MOST_STEPS)
    except InputError:
        return None  # the fault may lie where no play goes; the search will meet it if not
    if found is None or not len(found[2]):
        return None
    kept, states, moves = found
    table = _table(len(states), moves, secrets)
    branches = int(table[:, 1].max())
    plain = [min(secrets, branches**depth) for depth in range(1, table.shape[1])]
    if branches > 1 and (table[:, 1:] == plain).all():
        return None
    return StateBound(kept, states, table, bool((table[:, -1] == table[:, -2]).all()))
