"""The secrets that a design must tell apart, and what a given list of experiments does to them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import combinations
from operator import contains

import numpy as np

from cobra.engine.answer import answer_on
from cobra.engine.arrays import Array
from cobra.engine.findings import ill_formed
from cobra.engine.interface import Options
from cobra.engine.secrets import Secrets
from cobra.engine.start import listed_secrets
from cobra.engine.table.engine import TableEngine
from cobra.engine.table.goals import listed_goal
from cobra.engine.tape import evaluate_columns
from cobra.errors import InputError, LimitError
from cobra.kernels.design.confusion import MOST_PARTS, Confusion, Meter
from cobra.kernels.position.goal import Goal
from cobra.model import build
from cobra.model.evaluate import evaluate
from cobra.model.experiment import Experiment, Reading
from cobra.model.game import Game

MOST_LIES = 100
MOST_DIGESTS = 2**26


class Suspects:
    """`members` are the secrets that fit the history; each may still tell `spare` lies."""

    def __init__(self, game: Game) -> None:
        if game.contest is not None:
            raise InputError("this is a game of two players, and a design is for one codebreaker")
        game.refuse_uncertain("in a design")
        if game.lies and game.has_rules:
            raise InputError("a design cannot allow for lies in a game with LATER rules")
        if game.lies:
            game.refuse_features("with lies")
        self.game = game
        self.secrets: Secrets = listed_secrets(game)
        most = min(MOST_LIES, MOST_DIGESTS // len(self.secrets) // 2)
        if game.lies > most:
            raise LimitError(f"a design for this game can allow for at most {most} lies")
        spare = np.full(len(self.secrets), game.lies, np.int32)
        for experiment, reading in game.history:
            spare -= ~_gives(self._observed(experiment, self.secrets.columns), reading)
        self.members = np.flatnonzero(spare >= 0).astype(np.int32)
        self.spare = spare[self.members]
        if not len(self.members):
            raise InputError("no secret fits the outcomes so far, even allowing for the lies")
        self._columns = self.secrets.columns[:, self.members] if game.history else None

    def __len__(self) -> int:
        return len(self.members)

    @cached_property
    def goal(self) -> Goal | None:
        """None if it comes to the whole secret. A goal rules out lies, so all are suspects."""
        if self.game.until_inseparable:
            return TableEngine(self.secrets, Options(jobs=1)).goal
        return listed_goal(self.secrets, None)

    def is_settled(self, group: Array) -> bool:
        """Whether a play may end with these suspects."""
        if self.goal is None:
            return len(group) == 1
        return bool(len(group)) and self.goal.known_on(group.astype(np.int32))

    def answer(self, group: Array) -> str | None:
        """The game's GOAL, if it is known on these suspects."""
        return answer_on(self.game.goal, self.secrets.columns[:, group])

    def unsettled(self, classes: Array) -> Iterator[Array]:
        """The classes that are not settled, in the order of their first members."""
        order, sizes = np.argsort(classes, kind="stable"), np.bincount(classes)
        starts, shared = np.cumsum(sizes) - sizes, np.flatnonzero(sizes > 1)
        for own in shared[np.argsort(order[starts[shared]])]:
            group = order[starts[own] : starts[own] + sizes[own]]
            if not self.is_settled(group):
                yield group

    def settles(self, classes: Array) -> bool:
        if self.goal is None:
            return bool(classes.max() + 1 == len(classes))
        return next(self.unsettled(classes), None) is None

    def describe(self, suspect: int) -> str:
        return self.game.describe(self.secrets[int(self.members[suspect])])

    def _observed(self, experiment: Experiment, columns: Array) -> Array:
        kind = experiment.type
        values = evaluate_columns(experiment.apply(kind.observed or [build.TRUE]), columns)
        wrong = np.flatnonzero(values[0] == len(kind.outcomes))
        if kind.outcomes and len(wrong):
            raise ill_formed(self.game, experiment, tuple(columns[:, wrong[0]].tolist()))
        return np.asarray(values)[: len(kind.observed)]

    def observed(self, experiment: Experiment) -> Array:
        """A column of observed values for each suspect."""
        everyone = self.secrets.columns if self._columns is None else self._columns
        return self._observed(experiment, everyone)

    def contradicted(self, experiment: Experiment, reading: Reading) -> Array:
        """For each suspect, whether this outcome would be a lie."""
        return ~_gives(self.observed(experiment), reading)

    def labels(self, experiment: Experiment) -> Array:
        """A small number for each suspect's outcome."""
        labels = np.zeros(len(self), np.int64)
        for values in self.observed(experiment):
            labels = refined(labels, values.astype(np.int64) - int(values.min()))
        return labels

    def classes(self, design: Sequence[Experiment]) -> Array:
        """A number for each suspect, equal for those that give equal outcomes."""
        classes = np.zeros(len(self), np.int64)
        for experiment in design:
            classes = refined(classes, self.labels(experiment))
        return classes

    def confused(
        self, design: Sequence[Experiment], most: int, poll: Callable[[], None]
    ) -> list[list[int]]:
        """Some clashes that too few of the experiments split, given the lies."""
        table = np.zeros((len(self), len(design) or 1), np.uint16)
        for place, experiment in enumerate(design):
            labels = self.labels(experiment)
            check_parts(int(labels.max()) + 1)
            table[:, place] = labels
            poll()
        confusion = Confusion(table, self.spare, self.goal, Meter(poll))
        return sorted(confusion.clashes(range(len(design)), most))

    def broken_rule(self, design: Sequence[Experiment]) -> str | None:
        """Why some secret makes the list illegal, or None."""
        for played, later in combinations(design, 2) if self.game.has_rules else ():
            kind = played.type
            rule = kind.rules_for(later.type.name, kind.observed)
            if rule is build.TRUE:
                continue
            for suspect in np.unique(self.labels(played), return_index=True)[1]:
                secret = self.secrets[int(self.members[suspect])]
                if not evaluate([rule], secret, played.params, later.params)[0]:
                    outcome = kind.outcome_name(played.reading(secret))
                    return f"the outcome {outcome} of '{played}' rules out '{later}'"
        return None

    def check_rules(self, design: Sequence[Experiment]) -> None:
        broken = self.broken_rule(design)
        if broken is not None:
            raise InputError(f"a design must be legal whatever the outcomes, but {broken}")


def check_allowed(game: Game, design: Sequence[Experiment]) -> None:
    for experiment in design:
        if not isinstance(experiment, Experiment) or experiment.type not in game.types:
            raise InputError(f"'{experiment}' is not an experiment of this game")
        params, sizes = experiment.params, experiment.type.slot_sizes
        if len(params) != len(sizes) or not all(map(contains, map(range, sizes), params)):
            raise InputError(f"a parameter of {experiment.type.name} is outside its domain")
        if not experiment.allowed:
            raise InputError(f"the game does not allow '{experiment}'")


def refined(classes: Array, labels: Array) -> Array:
    """Dense numbers for the common refinement of two partitions."""
    return np.unique(classes * (int(labels.max()) + 1) + labels, return_inverse=True)[1]


def check_parts(parts: int) -> None:
    if parts > MOST_PARTS:
        raise LimitError(f"in a design, an experiment may have at most {MOST_PARTS:,} outcomes")


def _gives(observed: Array, reading: Reading) -> Array:
    return np.asarray((observed == np.array(reading, np.int64).reshape(-1, 1)).all(axis=0))
