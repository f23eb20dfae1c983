"""A race move by move: what each player has left, and the questions that they can ask."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from random import Random
from typing import Any, NamedTuple

import numpy as np

from cobra.engine.start import listed_secrets
from cobra.language.notation import ForbiddenMoveError
from cobra.model.contest import Race
from cobra.model.declaration import Declaration
from cobra.model.experiment import Experiment
from cobra.model.game import Secret
from cobra.model.runs import runs_of, spelled
from cobra.strategies.play.listed import draw_from
from cobra.strategies.race.strategy import RaceStrategy

Left = frozenset[Secret]


class RaceQuestion(NamedTuple):
    """A move: an experiment, a free question, or naming the secret."""

    text: str
    # The secrets that give each answer.
    parts: dict[str, Left]
    # The answers with which the mover wins, and those with which the mover loses.
    winning: frozenset[str] = frozenset()
    losing: frozenset[str] = frozenset()
    experiment: Experiment | None = None

    def answer(self, secret: Secret) -> str:
        return next(name for name, part in self.parts.items() if secret in part)


class Racing:
    def __init__(self, strategy: RaceStrategy[Any]) -> None:
        self.game = game = strategy.game
        assert isinstance(game.contest, Race)
        self._strategy = strategy
        # How many answers a question has, if any question may be asked.
        self.answers = strategy.answers
        self._listed = listed = listed_secrets(game)
        self._numbers = {listed[number]: number for number in range(len(listed))}
        self.starts: list[Left] = [
            frozenset(listed[number] for number in np.flatnonzero(flags).tolist())
            for flags in listed.values(game.contest.starts)
        ]
        # A set of secrets, as people write one: `self.members[i]` is its member number i.
        self.members = sorted(self._numbers)
        names: Sequence[Any] = tuple(map(self.name, self.members))
        if len(game.field_sizes) == 1 and game.unknowns[0].kind == "value":
            names = game.unknowns[0].domain
            self.members = [(place,) for place in range(len(names))]
        self.group = Declaration("the group", "set", names)

    def name(self, secret: Secret) -> str:
        (first, *others) = self.game.unknowns
        return self.game.describe(secret) if others else " ".join(first.words(secret))

    def describe(self, secrets: Left) -> str:
        cells, domain = [int(member in secrets) for member in self.members], self.group.domain
        if isinstance(domain, range) and domain.step == 1:
            return spelled((run for run in runs_of(cells) if run.value), domain.start)
        return self.group.words(cells)[0]

    def draw(self, secrets: Left, random: Random) -> Secret:
        return draw_from(
            self._listed, np.array(sorted(map(self._numbers.__getitem__, secrets))), random
        )

    def _state(self, mine: Left, theirs: Left) -> tuple[Any, Any]:
        return (mine, theirs) if self.answers is None else (len(mine), len(theirs))

    def chance(self, mine: Left, theirs: Left) -> Fraction:
        return self._strategy.chance(*self._state(mine, theirs))

    def optimal(self, mine: Left, theirs: Left) -> Iterator[RaceQuestion]:
        ordered = sorted(mine)
        for move in self._strategy.moves(*self._state(mine, theirs)):
            if move.experiment is not None:
                yield self.asking(move.experiment, mine)
            elif move.parts:
                cuts = pairwise(accumulate(move.parts[:-1], initial=0))
                yield self.sorting([frozenset(ordered[a:b]) for a, b in cuts], mine)
            else:
                yield self.naming(move.secret or ordered[0], mine)

    def naming(self, secret: Secret, mine: Left) -> RaceQuestion:
        parts = {"yes": mine & {secret}, "no": mine - {secret}}
        return RaceQuestion(
            f"name {self.name(secret)}", parts, frozenset(["yes"]), frozenset(["no"])
        )

    def sorting(self, groups: Sequence[Left], mine: Left) -> RaceQuestion:
        """Asks whether the secret is in one group; or in which of several, with 0 for none."""
        assert self.answers is not None
        rest = mine.difference(*groups)
        parts = [group & mine for group in groups]
        if sum(map(len, parts)) + len(rest) > len(mine):
            raise ForbiddenMoveError("a secret is in two groups")
        if sum(map(bool, [*parts, rest])) > self.answers:
            raise ForbiddenMoveError(f"a question has no more than {self.answers} answers")
        names = ["yes", "no"] if len(parts) == 1 else [*map(str, range(1, len(parts) + 1)), "0"]
        text = ("among " if len(parts) == 1 else "which ") + " ".join(map(self.describe, groups))
        return self._checked(text, dict(zip(names, [*parts, rest], strict=True)), set(), None)

    def asking(self, experiment: Experiment, mine: Left) -> RaceQuestion:
        kind, parts, finals = experiment.type, dict[str, set[Secret]](), set()
        for secret in sorted(mine):
            reading = experiment.reading(secret)
            parts.setdefault(kind.outcome_name(reading), set()).add(secret)
            if self.game.has_finals and kind.is_final(reading):
                finals.add(kind.outcome_name(reading))
        frozen = {name: frozenset(part) for name, part in parts.items()}
        return self._checked(str(experiment), frozen, finals, experiment)

    def _checked(
        self, text: str, parts: dict[str, Left], finals: set[str], experiment: Experiment | None
    ) -> RaceQuestion:
        known = frozenset(name for name, part in parts.items() if len(part) == 1)
        winning = known & finals if self.game.until_final else known
        if not winning and sum(map(bool, parts.values())) < 2:
            raise ForbiddenMoveError("that would tell nothing, and a player may not pass")
        return RaceQuestion(text, parts, winning, frozenset(), experiment)
