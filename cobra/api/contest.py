"""Solves games of two players: races and bluffs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cobra import watch
from cobra.display import Displayed
from cobra.engine.arrays import sum_if_known
from cobra.engine.interface import Options
from cobra.errors import GameError, IllFormedError, InputError, LimitError, TimeUpError
from cobra.model.contest import Bluff, Contest, Race
from cobra.model.game import Game
from cobra.storage.document import write_document
from cobra.strategies.contest import TextTable
from cobra.strategies.overview import Overview
from cobra.strategies.race.board import RaceBoard
from cobra.strategies.race.solving import solve_race
from cobra.strategies.race.strategy import RaceStrategy

if TYPE_CHECKING:
    from cobra.strategies.bluff.strategy import BluffStrategy


@dataclass(frozen=True)
class ContestSolution(Displayed):
    """The probability that the first player wins, and optimal play for both.

    Nothing but `game`, `kind` and `phase` is set if the time ran out.
    """

    game: Game = field(repr=False)
    # "race" or "bluff"; the attribute of that name holds the strategies.
    kind: str
    # None if the fraction is too large to establish; `value_float` is then within `error_bound`.
    value: Fraction | None = None
    value_float: float | None = None
    error_bound: float | None = None
    race: RaceStrategy[Any] | None = field(default=None, repr=False, compare=False)
    bluff: BluffStrategy | None = field(default=None, repr=False, compare=False)
    # What was being done when the time ran out.
    phase: str | None = None

    @property
    def proved(self) -> bool:
        return self.value_float is not None

    def tables(self) -> list[TextTable]:
        """The strategies as rows of text. Rows are made as they are read, so there may be many."""
        strategy = self.race or self.bluff
        return [] if strategy is None else strategy.tables()

    def halving(self, options: Options | None = None) -> tuple[Fraction, Fraction]:
        """In a race, the chance of always halving against the best reply: first, and second."""
        if self.race is None:
            raise InputError("only a solved race can be compared with halving")
        with watch.watching(progress=options.progress if options else None):
            return self.race.halving()

    def save(
        self,
        path: str | Path,
        setting: Mapping[str, Any] | None = None,
        options: Options | None = None,
    ) -> None:
        """Write both strategies for `verify`. `setting` records how the game was opened."""
        strategy = self.race or self.bluff
        if strategy is None:
            raise GameError("there is no strategy to save")
        with watch.watching(progress=options.progress if options else None):
            record = strategy.record()
        body = {
            "value": None if self.value is None else str(self.value),
            "value_float": self.value_float,
            "error_bound": self.error_bound,
            **record,
        }
        write_document(path, self.kind, self.game, setting or {}, body)


def _rules(game: Game, options: Options) -> Contest:
    if game.contest is None:
        raise InputError("this game has one player: use `solve`, or make it a RACE")
    game.refuse_features(f"in a {game.contest.kind}")
    if game.lies:
        raise InputError(f"a {game.contest.kind} cannot have lies")
    if isinstance(game.contest, Bluff) and not game.until_final:
        raise InputError("a bluff ends with a challenge, not when the secret is known")
    if options.engine not in ("auto", "table"):
        raise InputError(f"a {game.contest.kind} lists its secrets, so its engine is 'table'")
    return game.contest


def solve_contest(
    game: Game, *, time_limit: float | None = None, options: Options | None = None
) -> ContestSolution:
    """Solve a race or a bluff. After `time_limit` seconds it gives up, with nothing proved."""
    options = options or Options()
    contest = _rules(game, options)
    if time_limit is not None and not time_limit >= 0:
        raise InputError(f"the time limit cannot be {time_limit}")
    try:
        with watch.watching(time_limit, options.progress):
            if isinstance(contest, Race):
                return _race(game, contest, options)
            return _bluff(game, contest, options)
    except TimeUpError as late:
        return ContestSolution(game, contest.kind, phase=late.phase)


def _race(game: Game, rules: Race, options: Options) -> ContestSolution:
    race = solve_race(game, rules, options.symmetry)
    value = race.chance(*race.start)
    return ContestSolution(game, rules.kind, value, float(value), 0.0, race=race)


def _bluff(game: Game, rules: Bluff, options: Options) -> ContestSolution:
    from cobra.strategies.bluff.hands import Hands
    from cobra.strategies.bluff.rolls import Rolls
    from cobra.strategies.bluff.solving import Rounds
    from cobra.strategies.bluff.strategy import BluffStrategy

    bluff = BluffStrategy(Rounds(Hands(Rolls(game, rules, options.symmetry), options.symmetry)))
    first = bluff.round()
    value = first.value if isinstance(first.value, Fraction) else None
    return ContestSolution(
        game, rules.kind, value, float(first.value), first.error_bound, bluff=bluff
    )


def check_contest(game: Game, options: Options | None = None) -> Overview:
    """As `check`. In a bluff, `classes` counts the hands: the rolls that play tells apart."""
    options = options or Options()
    contest = _rules(game, options)
    if isinstance(contest, Race):
        return _check_race(game, contest, options)
    from cobra.strategies.bluff.hands import Hands
    from cobra.strategies.bluff.rolls import Rolls

    with watch.watching(progress=options.progress):
        hands = Hands(Rolls(game, contest, options.symmetry), options.symmetry)
    return Overview(game, sum(hands.rolls.orders), 0, True, True, len(hands.examples))


def _check_race(game: Game, rules: Race, options: Options) -> Overview:
    from cobra.engine.sat.counting import count_models

    board = RaceBoard(game, rules)
    secrets = len(board.secrets)
    counts = [
        None
        if any(declaration.wide for declaration in kind.parameters)
        else count_models(kind.requirement, kind.slot_sizes)
        for kind in game.types
    ]
    experiments = sum_if_known(counts)
    if board.answers is not None:
        return Overview(game, secrets, experiments, True, True, secrets)
    try:
        classes, finding = len(board.classes((1 << secrets) - 1)), board.confusion()
    except IllFormedError as fault:
        return Overview(game, secrets, experiments, False, finding=str(fault))
    except LimitError:
        from cobra.strategies.surveying import survey

        return replace(survey(replace(game, contest=None), options), game=game)
    reason = None if finding is None else str(finding)
    return Overview(game, secrets, experiments, True, finding is None, classes, finding=reason)
