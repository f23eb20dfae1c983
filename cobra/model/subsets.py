"""Recognises a game in which any subset may be asked, and reads its experiments as runs.

In such a game the secret is one value, and an experiment gives each value a *role*: its own cell
of each parameter. The outcome depends only on the secret's role, and roles are chosen freely.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from math import prod

from cobra.errors import LimitError
from cobra.model import build
from cobra.model.declaration import spans
from cobra.model.evaluate import evaluate
from cobra.model.experiment import Experiment, ExperimentType, Reading
from cobra.model.formula import PARAMS, Op, Term, conjuncts, walk
from cobra.model.game import Game
from cobra.model.runs import Run, filled, joined, overlay, packed, runs_of, unpacked

MOST_ROLES = 1 << 10
MOST_PIECES = 1 << 16

Role = tuple[int, ...]


@dataclass(frozen=True)
class _Column:
    """The cells of one parameter that the values of the secret read."""

    size: int
    # For each value its slot; or the one wide slot, and the position there of the first value.
    slots: tuple[int, ...]
    offset: int | None = None


@dataclass(frozen=True)
class Subsets:
    """The answers are numbered in the order of their readings."""

    kind: ExperimentType
    values: int
    readings: tuple[Reading, ...]
    _columns: tuple[_Column, ...]
    _answers: Mapping[Role, int]

    @property
    def experiments(self) -> int | None:
        """How many there are; None where the number itself would be vast."""
        if self.kind.is_wide:
            return None
        unread = prod(self.kind.slot_sizes) // prod(c.size for c in self._columns) ** self.values
        return int(unread * len(self._answers) ** self.values)

    def experiment(self, answers: Iterable[Run]) -> Experiment:
        """An experiment to which these runs of values give these answers."""
        roles = {answer: role for role, answer in reversed(list(self._answers.items()))}
        whole = filled(answers, self.values)
        owners = [d for d, cells in spans(self.kind.parameters) for _ in range(d.cells)]
        params = [packed([Run(0, len(d.axes[0]), 0)]) if d.wide else 0 for d in owners]
        for place, column in enumerate(self._columns):
            runs = [run._replace(value=roles[run.value][place]) for run in whole]
            if column.offset is None:
                for start, stop, value in runs:
                    for slot in column.slots[start:stop]:
                        params[slot] = value
            else:
                (slot,) = column.slots
                (params[slot],) = owners[slot].cells_of(_shifted(runs, column.offset))
        return Experiment(self.kind, tuple(params))

    def answers(self, experiment: Experiment) -> list[Run]:
        """The true answer for every value. The experiment must be allowed."""
        roles: list[tuple[Run, Role]] = [(Run(0, self.values, 0), ())]
        for column in self._columns:
            if column.offset is None:
                whole = runs_of(experiment.params[slot] for slot in column.slots)
            else:
                whole = _shifted(unpacked(experiment.params[column.slots[0]]), -column.offset)
            roles = [
                (piece, (*role, cell))
                for run, role in roles
                for piece, cell in overlay([run], whole)
            ]
        return joined(run._replace(value=self._answers[role]) for run, role in roles)

    def told(self, left: Iterable[Run], experiment: Experiment, reading: Reading) -> list[Run]:
        """`left` has the lies left to each remaining value. Gives the same after an answer."""
        pieces = overlay(left, self.answers(experiment))
        after = (r._replace(value=r.value - (self.readings[a] != reading)) for r, a in pieces)
        return joined(run for run in after if run.value >= 0)

    def start(self, game: Game) -> list[Run]:
        """The lies left to each secret that the constraint and the history allow."""
        allowed = pieces(game.constraint, self.values)
        left = [run._replace(value=game.lies) for run in allowed if run.value]
        for experiment, reading in game.history:
            left = self.told(left, experiment, reading)
        return left

    def weight(self, game: Game, secrets: Iterable[Run]) -> int:
        runs = [run._replace(value=1) for run in secrets]
        for factor, _ in game.factors:
            weighed = overlay(runs, pieces(factor, self.values))
            runs = [run._replace(value=run.value * value) for run, value in weighed]
        return sum((run.stop - run.start) * run.value for run in runs)


def _shifted(runs: Iterable[Run], by: int) -> list[Run]:
    return [Run(start + by, stop + by, value) for start, stop, value in runs]


def counts_of(left: Iterable[Run], lies: int) -> tuple[int, ...]:
    """Entry i counts the secrets that have i lies left."""
    counts = [0] * (lies + 1)
    for run in left:
        counts[run.value] += run.stop - run.start
    return tuple(counts)


def pieces(term: Term, values: int) -> list[Run]:
    """The values of a term over the one field, found by halving its range until they are plain."""
    found, pending = list[Run](), [(term, 0, values)]
    while pending:
        term, start, size = pending.pop()
        if term.op is Op.CONST:
            found[-1:] = joined([*found[-1:], Run(start, start + size, term.lo)])
            if len(found) > MOST_PIECES:
                raise LimitError(
                    f"the constraints or the weights cut the secrets into more ranges than the "
                    f"limit of {MOST_PIECES:,}"
                )
            continue
        half = size // 2
        for skipped, own in ((half, size - half), (0, half)):
            narrower = {build.field(0, size): build.total([build.field(0, own)], skipped)}
            pending.append((build.substitute([term], narrower)[0], start + skipped, own))
    return found


def subsets_of(game: Game) -> Subsets | None:
    """None unless the game's one type of experiment can split the values in every way."""
    if len(game.types) != 1 or len(game.unknowns) != 1 or game.unknowns[0].cells != 1:
        return None
    (kind,) = game.types
    if kind.rules or not kind.parameters or not all(d.axes for d in kind.parameters):
        return None
    return _recognised(kind, game.field_sizes[0])


@lru_cache(maxsize=4)
def _recognised(kind: ExperimentType, values: int) -> Subsets | None:
    secret = build.field(0, values)
    columns: list[_Column] = []
    # Each look at the secret's own cell becomes a slot of a role.
    looks: dict[Term, Term] = {}
    for term in walk(kind.observed):
        found = _look(term, secret)
        if found is not None:
            column, constant = found
            if column not in columns:
                columns.append(column)
            looks[term] = build.total([build.param(columns.index(column), column.size)], constant)
    slots = [slot for column in columns for slot in column.slots]
    if any(term.op in (Op.FIELD, Op.PARAM, Op.ITEM) for term in walk(kind.observed, stop=looks)):
        return None
    if len(set(slots)) < len(slots) or prod(column.size for column in columns) > MOST_ROLES:
        return None
    demands = _demands(kind, columns)
    if demands is None:
        return None
    observed = build.substitute(kind.observed, looks)
    roles = product(*(range(column.size) for column in columns))
    heard = {r: evaluate(observed, params=r) for r in roles if all(evaluate(demands, params=r))}
    readings = sorted(set(heard.values()))
    if len(readings) < 2 or (kind.outcomes and (len(kind.outcomes),) in readings):
        return None
    answers = {role: readings.index(reading) for role, reading in heard.items()}
    return Subsets(kind, values, tuple(readings), tuple(columns), answers)


def _look(term: Term, secret: Term) -> tuple[_Column, int] | None:
    """If the term is a constant plus the cell that the secret points at: the cells, and it."""
    if term.op is Op.ITEM:
        index = term.args[0]
        if index is build.total([secret], index.lo):
            return _Column(term.hi + 1, term.data, index.lo), 0
    if term.op is not Op.SELECT or term.args[0] is not secret:
        return None
    options = term.args[1:]
    cells = [build.total([option], -term.lo) for option in options] if term.lo else options
    if all(cell.op is Op.PARAM and cell.hi == cells[0].hi for cell in cells):
        return _Column(cells[0].hi + 1, tuple(cell.data[0] for cell in cells)), term.lo
    return None


def _demands(kind: ExperimentType, columns: Sequence[_Column]) -> list[Term] | None:
    """What the requirement asks of a role, if it asks the same of each and nothing else."""
    if kind.requirement is build.TRUE:
        return []
    if kind.is_wide or not kind.requirement.reads & PARAMS or not columns:
        return None
    owners = {
        slot: (value, build.param(place, column.size))
        for place, column in enumerate(columns)
        for value, slot in enumerate(column.slots)
    }
    demands: list[set[Term]] = [set() for _ in columns[0].slots]
    for conjunct in conjuncts(kind.requirement):
        read = {term: owners.get(term.data[0]) for term in walk([conjunct]) if term.op is Op.PARAM}
        renamed = {term: owner[1] for term, owner in read.items() if owner}
        values = {owner[0] for owner in read.values() if owner}
        if len(renamed) < len(read) or len(values) != 1:
            return None
        demands[values.pop()].update(build.substitute([conjunct], renamed))
    return list(demands[0]) if all(own == demands[0] for own in demands) else None
