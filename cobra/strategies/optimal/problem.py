"""Hands a game to the search kernels."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from functools import partial
from typing import NamedTuple

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.batch import Batch
from cobra.engine.symmetry.outcomes.group import forms_of
from cobra.engine.table.engine import Candidates, TableEngine
from cobra.engine.table.knowledge import TableKnowledge
from cobra.engine.table.sheet import Sheet
from cobra.errors import InputError, LimitError
from cobra.kernels.base.totals import as_totals
from cobra.kernels.search.cache import Cache
from cobra.kernels.search.covers import Covers
from cobra.kernels.search.opening import Opening
from cobra.kernels.search.problem import NO_DEPTH_LIMIT, Ending, Problem
from cobra.kernels.search.root import Root
from cobra.kernels.tables.table import blank
from cobra.model.experiment import Experiment
from cobra.model.objective import Objective
from cobra.strategies.optimal.cost_bound import Branching, cost_bounds
from cobra.strategies.optimal.shortcuts import EQUAL_COLUMNS, IN_KERNELS, PRICES, STATE_COUNTING
from cobra.strategies.optimal.state_bound import state_bound
from cobra.strategies.optimal.units import units_of
from cobra.strategies.task import DEFAULT_MEMORY, Task
from cobra.tuning import TUNING

MOST_TABLE_BYTES = 2**32
# An entry that took fewer than 2 to this power of steps is not worth saving or sending.
LEAST_EFFORT = 12


class Finishing(NamedTuple):
    ending: Ending
    # Each secret's cheapest final experiment and its cost, or -1 for both.
    finishers: Array
    costs: Array
    # Whether no secret has two final experiments.
    unique: bool

    @property
    def guessed(self) -> bool:
        return self.ending >= Ending.ON_GUESS


class Setup:
    """The kernels' view of one task in one game. Each thread that searches takes a `new_proof`."""

    def __init__(
        self,
        root: TableKnowledge,
        task: Task,
        memory: int | None,
        shared: bool,
        without: Collection[str] = (),
        may_round: bool = True,
    ) -> None:
        self.engine = engine = root.engine
        self._least_effort = LEAST_EFFORT
        self.stop = np.zeros(1, np.int32)
        self.units = units = units_of(engine.secrets, task.objective, may_round)
        game, table, weights = root.game, engine.whole.table, units.weights
        costs = engine.whole.batch.costs
        unstored = Sheet(table.blank(0, 0), costs, table.labels, table.finals)
        sheet = engine.sheet if engine.classes is None else unstored
        largest_item = max(root.count, table.experiments, *game.state_sizes)
        self.cache = Cache(
            DEFAULT_MEMORY if memory is None else memory, largest_item, units.is_long
        )
        least_cost = min(kind.cost for kind in game.types)
        even = all(kind.cost == least_cost for kind in game.types)
        self.finishing = finishing = finishing_of(engine, costs, even and weights is None)
        self.forms = forms = forms_of(engine)
        cached = TUNING.least_cached
        if forms is not None:
            # With few outcomes even small sets need a search, and they have few normal forms.
            cached = min(cached, max(3, sheet.labels - 4))
        self.problem = problem = Problem(
            engine.referee,
            self.cache,
            self.stop,
            sheet=sheet,
            repeats=None if EQUAL_COLUMNS in without else engine.repeats,
            ending=finishing.ending,
            start=np.array(game.start, np.int32),
            weights=None if weights is None else as_totals(weights.tolist()),
            costs=None if even else costs,
            least_cost=least_cost,
            costs_vary=any(kind.charge is not None for kind in game.types),
            cost_bounds=None if even else _cost_bounds(engine, task.objective, finishing),
            state_bound=None
            if STATE_COUNTING in without
            else state_bound(engine, finishing.guessed),
            covers=None
            if PRICES in without or finishing.ending == Ending.ON_ANY_GUESS
            else _covers(engine, weights, task.objective),
            finishers=finishing.finishers,
            unique=finishing.unique,
            finish_costs=finishing.costs,
            objective=task.objective,
            consistent=task.consistent and game.has_finals,
            group=engine.space.group,
            outcome_points=_outcome_points(engine),
            forms=forms,
            swaps=engine.classes.swaps if engine.classes else None,
            generate=self._generate if engine.classes else None,
            thresholds=(cached, TUNING.least_symmetric, TUNING.least_shared, TUNING.sized_multiple),
            switched_off=[IN_KERNELS[name] for name in without if name in IN_KERNELS],
            shared=shared,
        )
        self.firsts = batch, _, ids = _first_experiments(engine, task.first)
        if engine.classes is not None or batch is not engine.whole.batch:
            rows = engine.fill(self.firsts, engine.everyone)
        else:
            rows = sheet.rows if len(ids) == table.experiments else _columns(sheet.rows, ids)
        self.opening = Opening(len(ids))
        depth = NO_DEPTH_LIMIT if task.max_depth is None else min(task.max_depth, NO_DEPTH_LIMIT)
        forced = task.first is not None
        self.new_proof = partial(
            Root, problem, engine.everyone, depth, rows, ids, batch.costs, forced, self.opening
        )

    def costliest_facts(self, most: int) -> Array:
        """The entries of the cache that took the most work, in at most `most` numbers."""
        while (facts := self.cache.export(self._least_effort, most)) is None:
            self._least_effort += 1
        return facts

    def first_experiment(self, lane: int) -> Experiment:
        return self.firsts.batch[int(self.firsts.ids[lane])]

    def _generate(self, members: Array) -> tuple[Array, Array]:
        batch, table, _ = self.engine.generated(members)
        rows = table.blank(len(members), len(batch))
        table.write(members, batch.ids, rows)
        return rows, batch.costs


def refuse_if_too_large(engine: TableEngine) -> None:
    if engine.classes is not None:
        return
    size = engine.cells * (4 if engine.whole.table.wide else 1)
    if size > MOST_TABLE_BYTES:
        raise LimitError(
            f"exact search needs the whole outcome table, here {size / 2**30:,.0f} GB, and the "
            f"limit is {MOST_TABLE_BYTES >> 30} GB; `analyze` works without it, and `--after` "
            "makes it smaller"
        )


def _columns(rows: Array, ids: Array) -> Array:
    own = blank(len(rows), len(ids), rows.itemsize > 1)
    own[:, : len(ids)] = rows.take(ids, axis=1)
    return own


def _first_experiments(engine: TableEngine, first: Experiment | None) -> Candidates:
    whole = engine.whole
    if first is None:
        ids = engine.space.representatives(())
        return whole if ids is None else whole._replace(ids=ids)
    if first.type not in engine.game.types or not first.allowed:
        raise InputError(f"[{first}] is not an experiment of this game")
    number = whole.batch.number(first)
    if number is not None:
        return whole._replace(ids=np.array([number], np.int32))
    batch = Batch.of(engine.game.types, first)
    return Candidates(batch, engine.labels.table(batch), batch.ids)


def finishing_of(engine: TableEngine, costs: Array, all_equal: bool) -> Finishing:
    """`all_equal`: no cost or weight differs from another."""
    count, has_effects = len(engine.secrets), engine.referee.has_effects
    is_murky = any(kind.final_by_state or not kind.cost for kind in engine.game.types)
    if engine.goal is not None or (has_effects and is_murky):
        return Finishing(
            Ending.ASK_REFEREE, np.full(count, -1, np.int32), np.zeros(count, np.int64), False
        )
    cheapest, unique = engine.finishers or (np.full(count, -1, np.int32), False)
    finish_costs = np.append(costs, -1)[cheapest]
    if engine.classes and engine.game.must_finish:
        for secret in range(count):
            alone = TableKnowledge(engine, engine.everyone[secret : secret + 1], False, cheapest)
            finisher = alone.finisher()
            if finisher is not None:
                cheapest[secret] = alone.playable.batch.number(finisher)
                finish_costs[secret] = finisher.type.cost
    ending = Ending.ON_FINAL if engine.game.must_finish else Ending.WHEN_ALONE
    apart = np.bincount(cheapest[cheapest >= 0], minlength=1).max() <= 1
    if ending == Ending.ON_FINAL and unique and apart:
        always = all_equal and engine.rules is None and not has_effects and cheapest.min() >= 0
        ending = Ending.ON_ANY_GUESS if always else Ending.ON_GUESS
    return Finishing(ending, cheapest, finish_costs, unique)


def _cost_bounds(engine: TableEngine, objective: Objective, finishing: Finishing) -> Array | None:
    guessed, times = finishing.guessed, 1 + engine.referee.splits_labels
    shapes = {
        Branching(kind.cost, others, finals > 0)
        if guessed
        else Branching(kind.cost, (finals + others) * times, False)
        for kind, (finals, others) in zip(engine.game.types, engine.labels.kinds, strict=True)
    }
    finish = min(finishing.costs[finishing.costs >= 0].tolist(), default=None) if guessed else 0
    bounds = cost_bounds(sorted(shapes), len(engine.secrets), finish, objective)
    return None if bounds is None else as_totals(bounds)


def least_costs(engine: TableEngine) -> Array:
    """What each experiment costs at least, in a row for each secret."""
    batch = engine.whole.batch
    costs = np.tile(batch.costs, (len(engine.secrets), 1))
    if engine.referee.has_effects and not engine.game.state:
        for number in batch.ids.tolist():
            for part, *_, cost, _ in engine.referee.outcomes(engine.everyone, (), number):
                costs[part, number] = cost
    return costs


def has_rivals(engine: TableEngine) -> bool:
    """Whether each secret has one right answer, and only its labels can tell it from another."""
    return not (engine.referee.splits_labels or (engine.goal and engine.goal.answers is not None))


def _covers(engine: TableEngine, weights: Array | None, objective: Objective) -> Covers | None:
    """None unless it bounds the whole game better than counting does."""
    count, lanes = len(engine.secrets), len(engine.whole.ids)
    if engine.classes or not has_rivals(engine) or not 0 < count**2 * lanes <= TUNING.priced_cells:
        return None
    answers = engine.everyone if engine.goal is None else engine.goal.values
    costs, whole = least_costs(engine), [1] * count if weights is None else weights.tolist()
    labels, totals = engine.store()[:, :lanes], None if weights is None else as_totals(whole)
    covers, shares = Covers(labels, answers, costs, totals, objective), Counter[int]()
    for answer, weight in zip(answers.tolist(), whole, strict=True):
        shares[answer] += weight
    counted = objective.counted(len(shares), engine.labels.count, [*shares.values()])
    return covers if covers.bound(engine.everyone) > int(costs.min()) * (counted or 0) else None


def _outcome_points(engine: TableEngine) -> Array | None:
    """For each type in the table and each label, the outcome as a point of the group, or -1."""
    space, labels = engine.space, engine.labels
    if space.group is None or not any(kind.outcomes for kind in engine.game.types):
        return None
    rows = [
        np.full(labels.count, -1) if start is None else start + labels.readings[place][:, 0]
        for place, start in enumerate(space.outcome_points)
        if engine.whole.batch.columns[place].shape[1]
    ]
    return np.array(rows, np.int32)
