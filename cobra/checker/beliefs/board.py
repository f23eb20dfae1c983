"""A game as the checker of beliefs sees it: what each experiment may do to each hidden value.

Hidden value `s * (lies + 1) + t` is secret `s` after `t` lies. Where the game has a fault, no
strategy plays that experiment. So such a way is left out, or its effect is cut to fit.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, product
from math import comb, gcd, lcm, prod
from typing import NamedTuple

import numpy as np

from cobra.checker.beliefs.expansion import View
from cobra.checker.board import GREATEST_COST, MOST_EXPERIMENTS, MOST_WEIGHT, cost_of, in_state
from cobra.checker.table import Asked, Grid, tabulate
from cobra.errors import LimitError
from cobra.model import build
from cobra.model.experiment import Experiment, ExperimentType, Reading, State
from cobra.model.formula import Op, Term, walk
from cobra.model.game import Game
from cobra.model.transitions import as_said, nameable
from cobra.storage.proof import Lists, Measure
from cobra.storage.strategy import Claims as Restrictions
from cobra.verify.columns import Column, Program
from cobra.verify.replay import InvalidError
from cobra.verify.secrets import list_experiments
from cobra.verify.uncertain import start_of

MOST_CELLS, MOST_TABLES = 2**27, 2**14
# From this depth on, a limit is left aside.
DEEPEST = 2**16
# Counting stops where plays can have this many ends.
MOST_ENDS = 2**90


class Table(NamedTuple):
    """By hidden value, move and way. Both are -1 where the way is impossible."""

    labels: Column
    # None where hidden values stay as they are.
    nexts: Column | None


class BeliefBoard:
    def __init__(self, game: Game, measure: Measure, task: Restrictions, secrets: Column) -> None:
        """`secrets` has a row for each that a play can reach, in any order."""
        self.game, self.measure, self.secrets, self._task = game, measure, secrets, task
        self._numbers = {secret: n for n, secret in enumerate(map(tuple, secrets.tolist()))}
        self.must_finish, self.consistent = game.must_finish and not game.lies, task.consistent
        self._pays = measure == "worst"
        self.least_cost = min(GREATEST_COST, *(kind.cost for kind in game.types)) * self._pays
        self._params = list(map(_params, game.types))
        self._starts = list(accumulate(map(len, self._params), initial=0))
        self._labels: dict[tuple[int, Reading], int] = {}
        self.ways = max(map(self._ways, game.types))
        self._tabulate()
        self.finals = np.array([game.types[k].is_final(r) for k, r in self._labels], np.uint8)
        self.answers = Lists.of(own for own in self._answers() for _ in range(game.lies + 1))
        self._count()
        self._start()
        size = self._starts[-1] * len(self._labels) * (2 + len(game.start))
        self.view = lru_cache(max(4, min(2**16, 2**26 // (size + 1))))(self._view)

    def experiment(self, move: int) -> Experiment:
        place = int(np.searchsorted(self._starts, move, "right")) - 1
        params = self._params[place][move - self._starts[place]]
        return Experiment(self.game.types[place], tuple(params.tolist()))

    def _number(self, secret: tuple[int, ...]) -> int:
        if secret not in self._numbers:
            raise InvalidError(f"the proof does not list the secret [{self.game.describe(secret)}]")
        return self._numbers[secret]

    def _start(self) -> None:
        """Sets its key, None if the game is over; the first moves; and what a bound of 1 means."""
        game, first, depth = self.game, self._task.first, self._task.max_depth
        true = {self._number(s) * (game.lies + 1) + t: w for (s, t), w in start_of(game).items()}
        members, weights = sorted(true), [1] * len(true)
        self.unit = Fraction(1, game.cost_scale)
        if self.measure == "success":
            shares = [Fraction(true[hidden]) for hidden in members]
            unit = Fraction(
                gcd(*(w.numerator for w in shares)), lcm(*(w.denominator for w in shares))
            )
            weights = [int(share / unit) for share in shares]
            if sum(weights) > MOST_WEIGHT or min(weights) < 0:
                raise LimitError("the weights are too fine for a proof, which never rounds them")
            self.unit = Fraction(1, sum(weights))
        self.is_weighted = self.measure == "success" and (game.moves_secret or set(weights) != {1})
        depth = -1 if depth is None or depth >= DEEPEST else max(depth, 0)
        is_known = set.intersection(*(set(self.answers[hidden].tolist()) for hidden in members))
        self.start, self.first = None, None
        if not is_known or (self.must_finish and not game.after_final):
            self.start = np.array([depth, *game.start, *members], np.int32).tobytes()
            self.start += b"".join(w.to_bytes(16, "little") for w in weights if self.is_weighted)
        if first is not None:
            place = game.types.index(first.type)
            is_it = (self._params[place] == first.params).all(axis=1) & game.allows(
                first, game.start
            )
            self.first = (self._starts[place] + np.flatnonzero(is_it)).astype(np.int32)

    def _answers(self) -> list[Sequence[int] | Column]:
        """Those that are right of each secret."""
        goal, rows = self.game.goal, self.secrets
        if goal is not None:
            columns = Program([build.TRUE, *goal.terms]).evaluate(len(rows), {Op.FIELD: rows})
            rows = np.array(columns).T[:, 1:]
            if goal.answers:
                return [np.flatnonzero(row) for row in rows]
        numbers: dict[tuple[int, ...], int] = {}
        return [[numbers.setdefault(tuple(row), len(numbers))] for row in rows.tolist()]

    def _count(self) -> None:
        """For each number of moves: the most ends of plays, which for success must be right ones;
        and how many of them a hidden value takes up, by the lies told (Berlekamp's volume)."""
        game, branches, finals = self.game, 1, 0
        for labels, _ in self.tables.values():
            # The last column takes the ways that are impossible.
            is_met = np.zeros((labels.shape[1], len(self.finals) + 1), bool)
            for row in labels:
                is_met[np.arange(len(row))[:, None], row] = True
            branches = max(branches, int(is_met[:, :-1].sum(axis=1).max(initial=0)))
            finals = max(finals, int((is_met[:, :-1] * self.finals).sum(axis=1).max(initial=0)))
        moved = {field for kind in game.types for field, _ in kind.shifts}
        if game.goal is not None:
            moved &= {term.data[0] for term in walk(game.goal.terms) if term.op is Op.FIELD}
        only_final = self.must_finish and self.measure == "success"
        ends = [0 if only_final else 1]
        while not moved and len(ends) < 90 and ends[-1] * branches + finals < MOST_ENDS:
            ends.append(ends[-1] * branches + finals * only_final)
        said = min(branches, *(len(nameable(game, k)) for k in game.types)) if game.lies else 1
        volumes = [
            list(accumulate(comb(k, j) * (said - 1) ** j for j in range(game.lies + 1)))[::-1]
            for k in range(len(ends))
        ]
        self.ends, self.volumes = np.array(ends, object), np.array(volumes, object)

    def _ways(self, kind: ExperimentType) -> int:
        said = prod(term.hi - term.lo + 1 for term in kind.observed) if self.game.lies else 1
        return said * prod(size for draw in kind.draws for size in draw.sizes)

    def _tabulate(self) -> None:
        """A table for each value of the cells of the state that the codemaker reads."""
        game = self.game
        terms = [t for kind in game.types for t in (*kind.observed, *(d.index for d in kind.draws))]
        terms += [effect.term for kind in game.types for _, effect in kind.shifts]
        self._is_read = np.zeros(len(game.start), bool)
        self._is_read[[term.data[0] for term in walk(terms) if term.op is Op.STATE]] = True
        sizes = np.where(self._is_read, game.state_sizes, 1).astype(int).tolist()
        shape = len(self.secrets) * (game.lies + 1), self._starts[-1], self.ways
        if prod(sizes) > MOST_TABLES or prod(sizes) * max(prod(shape), shape[0]) > MOST_CELLS:
            raise LimitError(f"its tables would have more than {MOST_CELLS:,} cells")
        self.tables: dict[State, Table] = {}
        for state in product(*map(range, sizes)):
            labels = np.full(shape, -1, np.int32)
            nexts = labels.copy() if game.lies or game.moves_secret else None
            for place in (place for place, params in enumerate(self._params) if len(params)):
                own, after = self._transitions(place, state)
                cells = np.s_[:, self._starts[place] : self._starts[place + 1], : own.shape[2]]
                labels[cells] = own
                if nexts is not None:
                    nexts[cells] = np.where(own < 0, -1, after)
            self.tables[state] = Table(labels, nexts)

    def _transitions(self, place: int, state: State) -> tuple[Column, Column]:
        """The labels and the next hidden values of one type. A draw's cells are further fields."""
        game, kind, params = self.game, self.game.types[place], self._params[place]
        draws = np.array(list(product(*(range(n) for d in kind.draws for n in d.sizes))), int)
        count, ways = len(self.secrets), len(draws)
        rows = np.hstack([np.repeat(self.secrets, ways, axis=0), np.tile(draws, (count, 1))])

        def values(terms: Sequence[Term]) -> tuple[list[Reading], Column]:
            """The different ones, and which of them each secret, move and way has."""
            table = tabulate(rows, [Asked(params, in_state(game, state, terms), build.TRUE)])
            cells = table.cells[:, : len(params)].reshape(count, ways, -1)
            return list(map(tuple, table.readings[0].tolist())), cells.transpose(0, 2, 1)

        readings, at = values(kind.observed)
        labels = np.array([self._label(place, reading) for reading in readings], np.int32)[at]
        for draw in kind.draws:
            indices, at = values([draw.index])
            labels[np.array([draw.weights[index] <= 0 for (index,) in indices])[at]] = -1
        nexts = np.arange(count, dtype=np.int32)[:, None, None]
        if kind.shifts:
            moved = {field: effect.term for field, effect in kind.shifts}
            sizes = game.field_sizes
            after, at = values([moved.get(f, build.field(f, n)) for f, n in enumerate(sizes)])
            numbers = np.full(len(after), -1, np.int32)
            for own in np.unique(at[labels >= 0]).tolist():
                if all(0 <= value < size for value, size in zip(after[own], sizes, strict=True)):
                    numbers[own] = self._number(after[own])
            nexts = numbers[at]
            labels[nexts < 0] = -1
        return self._with_lies(place, labels, nexts) if game.lies else (labels, nexts)

    def _with_lies(self, place: int, truths: Column, nexts: Column) -> tuple[Column, Column]:
        lies, readings = self.game.lies, nameable(self.game, self.game.types[place])
        said = np.array([self._label(place, reading) for reading in readings], np.int32)
        truths, nexts = truths[:, None, :, :, None], nexts[:, None, :, :, None]
        told = np.arange(lies + 1, dtype=np.int32)[:, None, None, None] + (said != truths)
        labels = np.where((truths >= 0) & (told <= lies), said, -1)
        shape = len(truths) * (lies + 1), truths.shape[2], -1
        return labels.reshape(shape), (nexts * (lies + 1) + told).reshape(shape)

    def _label(self, place: int, reading: Reading) -> int:
        kind = self.game.types[place]
        if kind.outcomes and reading[0] == len(kind.outcomes):
            return -1
        return self._labels.setdefault(
            (place, as_said(self.game, kind, reading)), len(self._labels)
        )

    def _view(self, cells: bytes) -> View:
        game, state = self.game, np.frombuffer(cells, np.int32)
        shape = self._starts[-1], len(self._labels)
        is_allowed, costs = np.zeros(shape[0], bool), np.zeros(shape, np.int64)
        states = np.empty((*shape, len(state)), np.int32)
        states[:] = state
        for place, (kind, params) in enumerate(zip(game.types, self._params, strict=True)):
            own = {n: kind.as_heard(r) for (k, r), n in self._labels.items() if k == place}
            if not own:
                continue
            terms = [kind.guard, cost_of(kind), *(effect.term for _, effect in kind.updates)]
            heard = np.array(list(own.values())).reshape(len(own), -1)
            grid = Grid(in_state(game, state.tolist(), terms), {Op.FIELD: heard, Op.PARAM: params})
            guard, cost, *after = grid.at({Op.PARAM: np.s_[:, None], Op.FIELD: np.s_[None, :]})
            moves, labels = slice(*self._starts[place : place + 2]), list(own)
            is_allowed[moves] = guard.ravel()
            costs[moves, labels] = _within(cost, GREATEST_COST * self._pays)
            for (cell, _), value in zip(kind.updates, after, strict=True):
                states[moves, labels, cell] = _within(value, game.state_sizes[cell] - 1)
        table = self.tables[tuple((state * self._is_read).tolist())]
        return View(*table, np.flatnonzero(is_allowed).astype(np.int32), costs, states)


def _within(values: Column, most: int) -> Column:
    return np.clip(values if values.dtype == object else values.astype(np.int64), 0, most)


def _params(kind: ExperimentType) -> Column:
    params = list_experiments(kind, MOST_EXPERIMENTS)
    if params is None:
        raise LimitError("the game has too many experiments for a proof to list")
    return params
