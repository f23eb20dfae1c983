"""A game's transitions, as tables: what each experiment may do to each hidden value.

A *hidden value* is a secret as it may be by now, with the number of lies told about it. A *view*
holds what can be done in one public state.
"""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from fractions import Fraction
from itertools import product
from math import lcm, prod
from typing import NamedTuple

import numpy as np

from cobra.engine.arrays import Array, cell_type
from cobra.engine.batch import MOST_EXPERIMENTS, list_experiments
from cobra.engine.beliefs.grid import Grid, distinct
from cobra.engine.beliefs.lasting import Lasting
from cobra.engine.secrets import Secrets
from cobra.engine.start import listed_secrets
from cobra.errors import InputError, LimitError
from cobra.model import build
from cobra.model.experiment import ExperimentType, Reading, State
from cobra.model.formula import Op, walk
from cobra.model.game import Game, Secret
from cobra.model.transitions import as_said, nameable, transitions
from cobra.tuning import TUNING

# Experiments times hidden values times ways, over all the states that outcomes tell apart.
MOST_CELLS = 2**27
MOST_TOLD_STATES = 2**14
# In place of a label.
IMPOSSIBLE, FAULT = -1, -2


class Transitions(NamedTuple):
    """Each has an axis for the experiments, one for the hidden values, and one for the ways."""

    labels: Array
    # The hidden value afterwards; None if it always stays.
    nexts: Array | None
    # The place of the probability in `Tables.chances`; None where there are none.
    odds: Array | None


class View(NamedTuple):
    table: Transitions
    # The experiments that may be played.
    moves: Array
    # By experiment and label: the cost, or -1 at a fault; and the number of the next state.
    # None in a game whose costs are fixed and that has no state.
    costs: Array | None
    after: Array | None


class Tables:
    def __init__(self, game: Game, for_advice: bool = False) -> None:
        """Advice needs only a few rows at a time, so a large game then has them `on_demand`."""
        if game.has_rules or game.until_inseparable:
            what = "LATER" if game.has_rules else "--until inseparable"
            raise InputError(f"{what} is not supported where answers or ends are uncertain")
        if game.lies and game.has_lasting_draws:
            game.refuse_uncertain("with lies")
        batch = list_experiments(game.types)
        if batch is None:
            raise LimitError(
                f"the game has more experiments than the limit of {MOST_EXPERIMENTS:,}"
            )
        self.game, self.batch, self.first = game, batch, listed_secrets(game)
        self.must_finish = game.must_finish and not game.lies
        # The secrets at the start come first.
        self.secrets: list[Secret] = list(map(tuple, self.first.columns.T.tolist()))
        self._numbers = {secret: number for number, secret in enumerate(self.secrets)}
        self._labels: dict[tuple[int, Reading], int] = {}
        self._chances: dict[Fraction, int] = {}
        self.states: list[State] = []
        self._publics: dict[State, int] = {}
        self._views: dict[int, View] = {}
        self._earliest: list[Array] = []
        self._is_moving = bool(game.lies) or game.moves_secret
        self._has_odds = game.has_odds
        self.ways = max(map(self._ways, game.types))
        terms = [t for k in game.types for t in (*k.observed, *(d.index for d in k.draws))]
        terms += [effect.term for kind in game.types for _, effect in kind.shifts]
        self._told = sorted(term.data[0] for term in walk(terms) if term.op is Op.STATE)
        self.lasting = Lasting(self.first, batch, self._label) if game.has_lasting_draws else None
        is_fixed = not (game.state or self._is_moving or any(kind.charge for kind in game.types))
        is_large = len(batch) * self.hidden_count * self.ways > TUNING.advice_cells
        self.on_demand = for_advice and is_fixed and is_large and not self.lasting
        if self.lasting:
            # One row serves all hidden values, and the odds depend on the ways that are left.
            self.ways = self.lasting.labels.shape[1]
            self._tables: dict[State, Transitions] = {
                (): Transitions(self.lasting.labels[:, None], None, None)
            }
        elif self.on_demand:
            self._tables = {(): Transitions(np.zeros((0, 0, 0), np.int32), None, None)}
        else:
            self._tables = self._all_tables()
        self._sum_up()

    def _sum_up(self) -> None:
        game = self.game
        self.has_faults = any((table.labels == FAULT).any() for table in self._tables.values())
        self.readings = [reading for _, reading in self._labels]
        self.finals = np.array([game.types[k].is_final(r) for k, r in self._labels], np.uint8)
        # Each probability is its numerator over this.
        self.denominator = lcm(*(chance.denominator for chance in self._chances))
        self.chances = [int(chance * self.denominator) for chance in self._chances]

    def window(self, numbers: Array, hidden: Sequence[int]) -> Tables:
        """`on_demand`, the tables of these experiments and hidden values alone, numbered anew.

        The labels and the chances are those of the whole, which may gain some.
        """
        window = copy(self)
        window.batch, window.secrets = self.batch.only(numbers), [self.secrets[h] for h in hidden]
        columns = self.first.columns[:, list(hidden)]
        window._tables, window._views = {(): window._table(columns, ())}, {}
        window._sum_up()
        self._sum_up()
        return window

    def row(self, public: int, number: int, hidden: Sequence[int]) -> Transitions:
        """What one experiment does to these hidden values. It lacks the first axis."""
        place: tuple[int, slice | list[int]]
        if self.on_demand:
            table, place = self.window(np.array([number]), hidden).view(public).table, np.s_[0, :]
        else:
            table, place = self.view(public).table, np.s_[number, list(hidden)]
        labels, nexts, odds = (None if own is None else own[place] for own in table)
        assert labels is not None
        return Transitions(labels, nexts, odds)

    @property
    def is_certain(self) -> bool:
        """Whether each hidden value has one outcome, and stays as it is."""
        return self.ways == 1 and not (self._is_moving or self.lasting)

    @property
    def tells_whole_state(self) -> bool:
        return 0 < len(self._told) == len(self.game.start)

    @property
    def hidden_count(self) -> int:
        return len(self.secrets) * (self.game.lies + 1)

    def secret(self, hidden: int) -> Secret:
        return self.secrets[hidden // (self.game.lies + 1)]

    def listed(self) -> Secrets:
        columns = np.array(self.secrets, cell_type(self.game.field_sizes)).T
        return Secrets(self.game, np.ascontiguousarray(columns))

    def _ways(self, kind: ExperimentType) -> int:
        told = prod(term.hi - term.lo + 1 for term in kind.observed) if self.game.lies else 1
        return told * prod(size for draw in kind.draws for size in draw.sizes)

    def _all_tables(self) -> dict[State, Transitions]:
        """One for each value of the cells that outcomes read. Secrets that move may bring in new
        ones, and then it starts again."""
        sizes = [self.game.state_sizes[cell] for cell in self._told]
        if prod(sizes) > MOST_TOLD_STATES:
            limit = f"the limit of {MOST_TOLD_STATES:,}"
            raise LimitError(f"the outcomes read more states than {limit}")
        states = {}
        for values in product(*map(range, sizes)):
            cells = dict(zip(self._told, values, strict=True))
            states[values] = tuple(cells.get(cell, 0) for cell in range(len(self.game.start)))
        done = 0
        while True:
            cells_needed = len(states) * len(self.batch) * self.hidden_count * self.ways
            if cells_needed > MOST_CELLS:
                raise LimitError(
                    f"the game has {cells_needed:,} combinations of an experiment, a secret, its "
                    f"draws and the state that it reads; the limit is {MOST_CELLS:,}"
                )
            if done == len(self.secrets) or not self.game.moves_secret:
                columns = self.listed().columns
                return {key: self._table(columns, state) for key, state in states.items()}
            columns, done = self.listed().columns[:, done:], len(self.secrets)
            for state in states.values():
                self._table(columns, state)

    def _table(self, secrets: Array, state: State) -> Transitions:
        game = self.game
        shape = len(self.batch), secrets.shape[1] * (game.lies + 1), self.ways
        labels = np.full(shape, IMPOSSIBLE, np.int32)
        nexts = np.zeros(shape, np.int32) if self._is_moving else None
        odds = np.zeros(shape, np.int32) if self._has_odds and self.ways > 1 else None
        for place, (kind, params) in enumerate(zip(game.types, self.batch.columns, strict=True)):
            if params.shape[1]:
                own = self._of_type(place, Grid(game, kind, params, secrets, state))
                rows = slice(*self.batch.starts[place : place + 2])
                for whole, part in zip((labels, nexts, odds), own, strict=True):
                    if whole is not None:
                        whole[rows, :, : own[0].shape[2]] = part
        return Transitions(labels, nexts, odds)

    def _of_type(self, place: int, grid: Grid) -> tuple[Array, Array, Array]:
        kind = self.game.types[place]
        chances, odds, faults = grid.chances()
        is_possible = np.array([chance > 0 for chance in chances])[odds]
        readings, at = grid.readings()
        labels = np.array([self._label(place, reading) for reading in readings], np.int32)[at]
        nexts = np.arange(grid.shape[1], dtype=np.int32).reshape(1, -1, *[1] * len(kind.draws))
        if kind.shifts:
            (secrets, at), strays = grid.secrets_after()
            labels = np.where(strays, FAULT, labels)
            is_reached = np.zeros(len(secrets), bool)
            at, is_real = np.broadcast_arrays(at, is_possible & ~strays)
            is_reached[at[is_real]] = True
            reached = zip(secrets, is_reached, strict=True)
            nexts = np.array([self._number(s) if r else 0 for s, r in reached], np.int32)[at]
        if kind.draws:
            labels = np.where(faults, FAULT, np.where(is_possible, labels, IMPOSSIBLE))
        if self._has_odds:
            known = self._chances
            odds = np.array([known.setdefault(c, len(known)) for c in chances], np.int32)[odds]
        labels, nexts, odds = (
            np.broadcast_to(own, grid.shape).reshape(*grid.shape[:2], -1)
            for own in (labels, nexts, odds)
        )
        if self.game.lies:
            labels, nexts = self._with_lies(place, labels, nexts)
        return labels, nexts, odds

    def _with_lies(self, place: int, truths: Array, nexts: Array) -> tuple[Array, Array]:
        """A lie is one more choice of the codemaker, and the count of lies one more hidden part."""
        lies, kind = self.game.lies, self.game.types[place]
        said = np.array(
            [self._label(place, reading) for reading in nameable(self.game, kind)], np.int32
        )
        truths, nexts = truths[:, :, None, :, None], nexts[:, :, None, :, None]
        told = np.arange(lies + 1, dtype=np.int32)[:, None, None] + (said != truths)
        labels = np.where(truths < 0, truths, np.where(told <= lies, said, IMPOSSIBLE))
        shape = len(truths), truths.shape[1] * (lies + 1), -1
        return labels.reshape(shape), (nexts * (lies + 1) + told.clip(max=lies)).reshape(shape)

    def _label(self, place: int, reading: Reading) -> int:
        outcomes = self.game.types[place].outcomes
        if outcomes and reading[0] == len(outcomes):
            return FAULT
        reading = as_said(self.game, self.game.types[place], reading)
        return self._labels.setdefault((place, reading), len(self._labels))

    def _number(self, secret: Secret) -> int:
        if self._numbers.setdefault(secret, len(self.secrets)) == len(self.secrets):
            self.secrets.append(secret)
        return self._numbers[secret]

    def readings_of(self, kind: ExperimentType) -> list[Reading]:
        return sorted(reading for place, reading in self._labels if self.game.types[place] == kind)

    def most_outcomes(self) -> tuple[int, int]:
        """The most that one experiment can have, and the most final ones."""
        most = finals = 1
        step = 1 + 2**22 // max(len(self.readings), self.hidden_count * self.ways)
        for table, start in product(self._tables.values(), range(0, len(self.batch), step)):
            labels = table.labels[start : start + step]
            # The last two columns take the marks that are no labels.
            is_met = np.zeros((len(labels), len(self.readings) + 2), bool)
            is_met[np.arange(len(labels))[:, None, None], labels] = True
            most = max(most, int(is_met[:, :-2].sum(axis=1).max()))
            finals = max(finals, int((is_met[:, :-2] & (self.finals > 0)).sum(axis=1).max()))
        return most, finals

    def public(self, state: State) -> int:
        """The number of a state."""
        if self._publics.setdefault(state, len(self.states)) == len(self.states):
            self.states.append(state)
        return self._publics[state]

    def view(self, public: int) -> View:
        public = 0 if self.lasting else public
        if public not in self._views:
            game, state = self.game, self.states[public]
            table = self._tables[tuple(state[cell] for cell in self._told)]
            if game.state or any(kind.charge for kind in game.types):
                self._views[public] = View(table, *self._effects(state))
            else:
                self._views[public] = View(table, self.batch.ids, None, None)
        return self._views[public]

    def earliest_alike(self, public: int) -> Array | None:
        """For each hidden value, the least state from which on all up to this one do the same to
        it. None unless the outcomes read the whole state."""
        if not self.tells_whole_state:
            return None
        for later in range(len(self._earliest), public + 1):
            own, before = self.view(later), self.view(max(later - 1, 0))
            pairs = zip(own[1:], before[1:], strict=True)
            is_same = all(np.array_equal(np.asarray(a), np.asarray(b)) for a, b in pairs)
            is_alike = np.full(self.hidden_count, is_same)
            for one, other in zip(own.table, before.table, strict=True):
                is_alike &= one is None or (one == other).all(axis=(0, 2))
            earlier = self._earliest[-1] if later else 0
            self._earliest.append(np.where(is_alike, earlier, later).astype(np.int32))
        return self._earliest[public]

    def _effects(self, state: State) -> tuple[Array, Array, Array]:
        """The moves, the costs and the next states. An effect reads the outcome as its fields."""
        game, shape = self.game, (len(self.batch), len(self.readings))
        is_allowed, (costs, after) = np.zeros(shape[0], bool), np.zeros((2, *shape), np.int64)
        for place, (kind, params) in enumerate(zip(game.types, self.batch.columns, strict=True)):
            labels = [label for (own, _), label in self._labels.items() if own == place]
            if not labels:
                continue
            heard = np.array([kind.as_heard(self.readings[label]) for label in labels]).T
            grid = Grid(game, ExperimentType(kind.name, kind.parameters), params, heard, state)
            rows = slice(*self.batch.starts[place : place + 2])
            is_allowed[rows] = grid.values([kind.guard])[0].ravel()
            charge = build.const(kind.cost) if kind.charge is None else kind.charge.term
            terms = [charge, *(effect.term for _, effect in kind.updates)]
            effects, at = distinct(grid.values(terms))
            results = np.array([self._result(kind, state, *effect) for effect in effects])
            costs[rows, labels], after[rows, labels] = results[at, 0], results[at, 1]
        return np.flatnonzero(is_allowed).astype(np.int32), costs, after.astype(np.int32)

    def _result(
        self, kind: ExperimentType, state: State, cost: int, *values: int
    ) -> tuple[int, int]:
        cells = list(state)
        for (cell, _), value in zip(kind.updates, values, strict=True):
            if not 0 <= value < self.game.state_sizes[cell]:
                return -1, 0
            cells[cell] = value
        return max(cost, -1), self.public(tuple(cells))

    def blame(self, public: int, number: int, hidden: int, label: int) -> None:
        """Raises the game's own error for a fault that a table or a view has marked."""
        experiment, state = self.batch[number], self.states[public]
        transitions(self.game, experiment, self.secret(hidden), state)
        self.game.step(state, experiment, self.readings[label])
        raise AssertionError("the plain rules find no fault")
