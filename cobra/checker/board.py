"""A game and a task as the checker sees them: numbered secrets, experiments and outcomes."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import accumulate
from math import gcd, lcm
from typing import NamedTuple

import numpy as np

from cobra.checker.scan import GREATEST_BOUND, Rivals, Rules, Sheet
from cobra.checker.table import Asked, Grid, Table, tabulate
from cobra.errors import LimitError
from cobra.model import build
from cobra.model.experiment import Experiment, ExperimentType, State
from cobra.model.formula import Formula, Op, Term
from cobra.model.game import Game
from cobra.storage.proof import Measure
from cobra.verify.columns import Column, Program
from cobra.verify.replay import InvalidError
from cobra.verify.secrets import list_secrets, list_weights, parametrizations

MOST_SECRETS = MOST_EXPERIMENTS = 2**22
MOST_CELLS = 2**32
MOST_WEIGHT = GREATEST_BOUND // 4
GREATEST_COST = 2**62


class Board:
    """What does not depend on the experiments. Secrets are numbered from the heaviest down."""

    def __init__(self, game: Game, measure: Measure, consistent: bool) -> None:
        self.game, self.measure, self.consistent = game, measure, consistent
        secrets = list_secrets(game, MOST_SECRETS)
        if secrets is None or not len(secrets):
            raise LimitError(f"a proof needs between 1 and {MOST_SECRETS:,} secrets")
        self.secrets = secrets
        self.weights: Column | None = None
        # What a bound of 1 stands for.
        self.unit = Fraction(1, game.cost_scale)
        if measure == "average" and game.is_weighted:
            self._weigh()

    def _weigh(self) -> None:
        true = list_weights(self.game, self.secrets)
        unit = Fraction(gcd(*(w.numerator for w in true)) or 1, lcm(*(w.denominator for w in true)))
        whole = [int(weight / unit) for weight in true]
        if sum(whole) > MOST_WEIGHT or min(whole) < 0:
            raise LimitError("the weights are too fine for a proof, which never rounds them")
        order = np.argsort(-np.array(whole, object), kind="stable")
        self.secrets, self.unit = self.secrets[order], self.unit * unit
        self.weights = None if set(whole) == {1} else np.array(whole, object)[order]

    @cached_property
    def everything(self) -> Lanes:
        return Lanes(self, [build.TRUE] * len(self.game.types))

    @cached_property
    def groups(self) -> Column | None:
        """For each secret the groups that it is in, then -1; None if each is alone in one.

        A play can end on a set of secrets just when one group holds them all.
        """
        goal, count, columns = self.game.goal, len(self.secrets), list[Column]()
        if goal is not None:
            terms = Program([build.TRUE, *goal.terms]).evaluate(count, {Op.FIELD: self.secrets})
            rows = np.array(terms).T
            if goal.answers:
                met = rows[:, 1:] != 0
                first = np.argsort(~met, axis=1, kind="stable")[:, : max(1, met.sum(axis=1).max())]
                columns += list(np.where(np.take_along_axis(met, first, 1), first, -1).T)
            else:
                columns.append(_numbered(list(map(tuple, rows.tolist()))))
        if self.game.until_inseparable:
            kinds = zip(self.game.types, self.everything.params, strict=True)
            table = tabulate(self.secrets, [Asked(p, kind.tabled, build.TRUE) for kind, p in kinds])
            taken = 1 + max((column.max() for column in columns), default=-1)
            columns.append(taken + _numbered([row.tobytes() for row in table.cells]))
        if not columns or (len(columns) == 1 and len(set(columns[0].tolist()) - {-1}) == count):
            return None
        return np.stack(columns, axis=1).astype(np.int32)

    def is_known(self, members: Column) -> bool:
        if self.groups is None:
            return len(members) == 1
        return bool(
            np.bincount(self.groups[members].ravel() + 1)[1:].max(initial=0) == len(members)
        )

    def is_over(self, members: Column) -> bool:
        """Whether the game is over before it starts, if these are its secrets."""
        return self.is_known(members) and (self.game.after_final or not self.game.must_finish)

    @cached_property
    def least_cost(self) -> int:
        costs = [t.cost if t.charge is None else max(0, t.charge.term.lo) for t in self.game.types]
        return 0 if self.measure == "existence" else min(*costs, GREATEST_COST)

    def rules(self, finishers: Column | None, rivals: Rivals | None = None) -> Rules:
        varying = [kind for kind in self.game.types if kind.final_by_state]
        return Rules(
            worst=self.measure != "average",
            must_finish=self.game.must_finish,
            consistent=self.consistent,
            finals_vary=bool(varying),
            finals_split=any(kind.marks_final for kind in varying),
            least_cost=self.least_cost,
            weights=self.weights,
            groups=self.groups,
            finishers=finishers,
            rivals=rivals,
        )


def _numbered(keys: Sequence[object]) -> Column:
    numbers: dict[object, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])


class Moves(NamedTuple):
    """What every lane does in one state."""

    table: Table
    sheet: Sheet
    # For each lane, whether the state allows it.
    guards: Column
    # By lane, and by label too if a cost varies.
    costs: Column
    # By lane, label and cell.
    states: Column


class Lanes:
    """The experiments that meet a condition for each type: by type, then by their parameters."""

    def __init__(
        self, board: Board, conditions: Sequence[Formula], table: Table | None = None
    ) -> None:
        """Only what writes a proof gives a `table`: one that it has already."""
        self.board, self.game = board, board.game
        self.params: list[Column] = []
        self.count = 0
        for kind, condition in zip(self.game.types, conditions, strict=True):
            blocks = [np.empty((0, len(kind.slot_sizes)), np.int8)]
            for block in parametrizations(kind, condition):
                blocks.append(block)
                self.count += len(block)
                if self.count > min(MOST_EXPERIMENTS, MOST_CELLS // len(board.secrets)):
                    raise LimitError("the game has too many experiments for a proof to list")
            self.params.append(np.concatenate(blocks))
        self.starts = list(accumulate(map(len, self.params), initial=0))
        self._varies = any(kind.final_by_state for kind in self.game.types)
        self._tables = lru_cache(max(2, 2**28 // (len(board.secrets) * self.count + 1)))(
            self._tabulate
        )
        self._start = table or self._table_in(self.game.start)
        size = self.count * (
            len(board.secrets) + 8 * self._start.labels * (1 + len(self.game.start))
        )
        self.moves = lru_cache(max(4, min(2**16, 2**29 // (size + 1))))(self._moves)
        self._rule_grids = lru_cache(64)(self._grids)

    def __getitem__(self, lane: int) -> Experiment:
        place = int(np.searchsorted(self.starts, lane, "right")) - 1
        params = self.params[place][lane - self.starts[place]]
        return Experiment(self.game.types[place], tuple(params.tolist()))

    def index(self, experiment: Experiment) -> int:
        place = self.game.types.index(experiment.type)
        for row in np.flatnonzero((self.params[place] == experiment.params).all(axis=1)):
            return self.starts[place] + int(row)
        raise InvalidError(f"the game does not allow {experiment}")

    def _table_in(self, state: State) -> Table:
        """Many states leave FINAL the same formula, and so share a table."""
        return self._tables(
            *(tuple(in_state(self.game, state, [t.final, *t.observed])) for t in self.game.types)
        )

    def _tabulate(self, *terms: Sequence[Term]) -> Table:
        pairs = zip(self.params, terms, strict=True)
        types = [Asked(params, observed, final) for params, (final, *observed) in pairs]
        table = tabulate(self.board.secrets, types)
        for kind, readings in zip(self.game.types, table.readings, strict=True):
            if kind.outcomes and len(kind.outcomes) in readings[:, 0]:
                raise InvalidError(f"the game is not well-formed: see the outcomes of {kind.name}")
        return table

    def _cells(self, table: Table, place: int) -> dict[Op, Column]:
        """What an effect or a rule of one type reads: a row for each label, and for each lane."""
        lows = np.array([term.lo for term in self.game.types[place].observed], object)
        heard = np.array((table.readings[place] - lows).tolist()).reshape(table.labels, len(lows))
        return {Op.FIELD: heard, Op.PARAM: self.params[place]}

    def _moves(self, state: State) -> Moves:
        table = self._table_in(state) if self._varies else self._start
        varied = any(kind.charge is not None for kind in self.game.types)
        guards = np.empty(self.count, bool)
        costs = np.empty((self.count, table.labels if varied else 1), np.int64)
        states = np.empty((self.count, table.labels, len(state)), np.int64)
        states[:] = state
        for place, kind in enumerate(self.game.types):
            own = slice(self.starts[place], self.starts[place + 1])
            terms = [kind.guard, cost_of(kind), *(effect.term for _, effect in kind.updates)]
            grid = Grid(in_state(self.game, state, terms), self._cells(table, place))
            guard, cost, *values = grid.at({Op.PARAM: np.s_[:, None], Op.FIELD: np.s_[None, :]})
            # A play that meets a negative cost is a fault of the game, and no strategy has one.
            guards[own], costs[own] = guard.ravel(), _clipped(cost, 0)
            for (cell, _), value in zip(kind.updates, values, strict=True):
                states[own, :, cell] = _clipped(value, -1)
        costs = (costs if varied else costs[:, 0]) * (self.board.measure != "existence")
        stays = (states == state).all(axis=2) if state else None
        sheet = Sheet(table.cells, table.labels, table.finals, costs, stays)
        return Moves(table, sheet, guards, costs, states)

    def _grids(self, state: State, place: int) -> list[Grid]:
        kind, cells = self.game.types[place], self._cells(self.moves(state).table, place)
        return [
            Grid(in_state(self.game, state, [build.all_of(rules)]), {**cells, Op.LATER: params})
            for later, params in zip(self.game.types, self.params, strict=True)
            for rules in [[rule.formula for rule in kind.rules if rule.target == later.name]]
        ]

    def left_by(self, state: State, lanes: Column, labels: Column) -> Column:
        """For each of these outcomes, a row that says which lanes its LATER rules leave."""
        left = np.empty((len(lanes), self.count), bool)
        places = np.searchsorted(self.starts, lanes, "right") - 1
        for place in set(places.tolist()):
            own = np.flatnonzero(places == place)
            rows = {
                Op.PARAM: lanes[own, None] - self.starts[place],
                Op.FIELD: labels[own, None],
                Op.LATER: np.s_[None, :],
            }
            for later, grid in enumerate(self._rule_grids(state, place)):
                left[own, self.starts[later] : self.starts[later + 1]] = grid.at(rows)[0]
        return left

    @cached_property
    def finishers(self) -> Column | None:
        """Each secret's one final lane, or -1; None if some secret has two."""
        found = np.full(len(self.board.secrets), -1, np.int32)
        for secret, row in enumerate(self._start.cells):
            lanes = np.flatnonzero(row[: self.count] < self._start.finals)
            if len(lanes) > 1:
                return None
            found[secret : secret + len(lanes)] = lanes
        return found


def in_state(game: Game, state: Sequence[int], terms: Sequence[Term]) -> list[Term]:
    cells = enumerate(zip(game.state_sizes, state, strict=True))
    now = {build.state(cell, size): build.const(value) for cell, (size, value) in cells}
    return build.substitute(terms, now) if now else list(terms)


def cost_of(kind: ExperimentType) -> Term:
    return build.const(kind.cost) if kind.charge is None else kind.charge.term


def _clipped(values: Column, least: int) -> Column:
    return np.clip(values.astype(np.result_type(values, np.int64)), least, GREATEST_COST)
