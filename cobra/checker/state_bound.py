"""Counts, for each state, how many plays can end within each number of experiments."""

from __future__ import annotations

from collections import deque

import numpy as np

from cobra import watch
from cobra.checker.board import Lanes
from cobra.checker.scan import Sheet
from cobra.model.experiment import State
from cobra.verify.columns import Column

MOST_STATES, MOST_DEPTHS = 2**14, 2**12
# Of all states together: outcomes and secrets; and outcomes times depths.
MOST_CELLS, MOST_SUMS = 2**24, 2**27


class StateBound:
    """Follows every secret through every state that it can reach. LATER is left aside, since it
    only forbids. All else is of use once `explore` has returned True."""

    def __init__(self, lanes: Lanes) -> None:
        self._lanes, self._game = lanes, lanes.game
        self._count = len(lanes.board.secrets)
        self._numbers = {self._game.start: 0}
        # By state: whether each secret can be there; the next state, or -1, by lane and label;
        # and the labels below which a play can end.
        self._secrets = [np.ones(self._count, bool)]
        self._after: dict[int, Column] = {}
        self._ends: dict[int, int] = {}
        self._pending = deque([self._game.start])
        self._waiting = {0}
        self._table: Column | None = None
        self._has_failed = False

    def explore(self, states: float = float("inf")) -> bool:
        """Go through so many more states; returns whether all are done.

        That never comes if they are too many, or if one is out of range.
        """
        while self._pending and states > 0 and not self._has_failed:
            watch.step("counting plays by state")
            self._has_failed, states = not self._follow(self._pending.popleft()), states - 1
        if not (self._pending or self._has_failed) and self._table is None:
            self._table = self._counted()
        return self._table is not None

    def _follow(self, state: State) -> bool:
        number, moves = self._numbers[state], self._lanes.moves(state)
        self._waiting.remove(number)
        members, allowed = np.flatnonzero(self._secrets[number]), np.flatnonzero(moves.guards)
        outcomes = moves.states.reshape(-1, len(state))
        if len(self._numbers) > min(MOST_STATES, MOST_CELLS // (len(outcomes) + self._count)):
            return False
        rows, labels = moves.table.cells, moves.table.labels
        after = np.full(len(outcomes), -1, np.int32)
        for block in np.array_split(members, 1 + len(members) * len(allowed) // MOST_CELLS):
            cells = rows[block][:, allowed] + (allowed * labels).astype(np.int32)
            is_met = np.zeros(len(outcomes), bool)
            is_met[cells] = True
            met = np.flatnonzero(is_met)
            distinct, places = np.unique(outcomes[met], axis=0, return_inverse=True)
            if ((distinct < 0) | (distinct >= self._game.state_sizes)).any():
                return False
            if len(distinct) * self._count > MOST_CELLS:
                return False
            place_of = np.zeros(len(outcomes), np.int32)
            place_of[met] = places.ravel()
            arrived = np.zeros((len(distinct), self._count), bool)
            arrived[place_of[cells], block[:, None]] = True
            numbers = list(map(self._reach, map(tuple, distinct.tolist()), arrived))
            after[met] = np.array(numbers, np.int32)[place_of[met]]
        self._after[number] = after.reshape(-1, labels)
        self._ends[number] = moves.table.finals if self._game.must_finish else labels
        return True

    def _reach(self, state: State, secrets: Column) -> int:
        number = self._numbers.setdefault(state, len(self._numbers))
        if number == len(self._secrets):
            self._secrets.append(np.zeros(self._count, bool))
        if number not in self._waiting and (secrets > self._secrets[number]).any():
            self._pending.append(state)
            self._waiting.add(number)
        self._secrets[number] |= secrets
        return number

    def _counted(self) -> Column:
        """A row for each state, and a column for each depth from 1. The last is for all others."""
        count, lanes = len(self._numbers), self._lanes.count
        found = []
        for number, after in self._after.items():
            lane, label = np.nonzero(after >= 0)
            found.append([number * lanes + lane, after[lane, label], label < self._ends[number]])
        moves, states, ends = (np.concatenate(column) for column in zip(*found, strict=True))
        columns, most = [], np.zeros(count)
        for _ in range(min(MOST_DEPTHS, MOST_SUMS // (count * lanes + len(moves) + 1))):
            # An outcome either ends a play, or leads on to those of its state.
            plays = np.bincount(moves, np.maximum(most[states], ends), count * lanes)
            before, most = most, plays.reshape(count, lanes).max(1, initial=0).clip(max=self._count)
            columns.append(most)
            if (most == before).all() or len(columns) * count > MOST_CELLS:
                break
        if not columns or (most != before).any():
            columns.append(np.full(count, self._count))
        return np.array(columns, np.int32).T.copy()

    def holds(self, state: State, members: Column) -> bool:
        """Whether these secrets can be in that state."""
        return state in self._numbers and bool(self._secrets[self._numbers[state]][members].all())

    def sheet(self, state: State) -> Sheet:
        assert self._table is not None
        after = self._after[self._numbers[state]]
        return self._lanes.moves(state).sheet.with_ends(after, self._table)
