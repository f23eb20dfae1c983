"""The line of a play with one codebreaker: its answers, the position after each, and advice."""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from cobra.cli.playing.follower import Follower, Optimiser
from cobra.cli.playing.wordlists import WordLists
from cobra.engine.choice import counts_lies
from cobra.engine.interface import Options
from cobra.errors import InputError, LimitError, UnsolvableError
from cobra.language.notation import parse_experiment, parse_outcome
from cobra.model.experiment import Experiment, Reading
from cobra.strategies.play.listed import in_game
from cobra.strategies.play.opening import first_situation, needs_plan
from cobra.strategies.play.situation import Answer, History, Situation, states
from cobra.strategies.play.skipping import without
from cobra.strategies.task import Task

# A chance that is this near the confidence has only been rounded below it.
ROUNDING = 1e-12


class Stops(NamedTuple):
    """When a play ends before it is over."""

    # The best strategy for it is followed, unless a strategy is named.
    task: Task | None = None
    confidence: Fraction | None = None
    max_depth: int | None = None


class Line:
    """`positions[i]` follows `i` answers. Answers that contradict each other have none."""

    def __init__(
        self,
        lists: WordLists,
        history: History,
        strategy: str | None,
        seed: int,
        options: Options,
        stops: Stops,
    ) -> None:
        self.stops = stops
        self._strategy, self._seed, self._options = strategy, seed, options
        # The experiments whose outcome cannot be had, each with how many answers came before.
        self.skipped: list[tuple[int, Experiment]] = []
        self._begin(lists, history)

    def _begin(self, lists: WordLists, history: History) -> None:
        how = (self._seed, self._options)
        self.positions = [first_situation(lists.game, self._strategy, *how)]
        self.lists, self.game, self.history = lists, lists.game, list(history)
        self._follower = None
        self._narrowed: tuple[object, Situation] | None = None
        self._optimiser = Optimiser(self.stops.task, self._options) if self.stops.task else None
        if not self._optimiser and needs_plan(self.position, self._strategy):
            self._follower = Follower(self._strategy, *how)
        self._replay(0)

    @property
    def position(self) -> Situation:
        return self.positions[-1]

    @property
    def contradicted(self) -> bool:
        return len(self.positions) <= len(self.history)

    @property
    def is_solved(self) -> bool:
        """Whether the play is over, or an answer has the confidence that is asked for."""
        confidence = self.stops.confidence
        if self.position.over or confidence is None or confidence == 1:
            return self.position.over
        likeliest = self.likeliest()
        if likeliest is None:
            raise InputError("--confidence needs a game whose secrets can be listed")
        return likeliest[1] >= confidence - ROUNDING

    def likeliest(self) -> tuple[str, float] | None:
        found = self.position.chances(1)
        return found and found[0][0]

    def must_stop(self) -> bool:
        """Whether no move is left, or none is worth its cost."""
        if self.stops.max_depth is not None and len(self.history) >= self.stops.max_depth:
            return True
        best = self._optimiser if not self.skipped else None
        return best is not None and best.moves(self.position, self.history) == []

    def lengthen(self, lists: WordLists) -> None:
        """Go on in the game with these longer word lists."""
        self.skipped = [(place, parse_experiment(lists.game, str(e))) for place, e in self.skipped]
        self._begin(lists, lists.carried(self.history)[0])

    def read_outcome(self, place: int, experiment: Experiment, text: str) -> Reading:
        """The outcome of an experiment that is played after so many answers."""
        if place < len(self.positions):
            return parse_outcome(experiment, text, self.positions[place].game.start)
        return parse_outcome(experiment, text, states(self.game, self.history)[place])

    def record(self, place: int, answer: Answer) -> None:
        """Add an answer or correct one. Later moves stay for as long as the state allows them."""
        self.history[place : place + 1] = [answer]
        for later in range(place + 1, len(self.history) if self.game.state else 0):
            if not self._restate(later):
                del self.history[later:]
                self.skipped = [(min(own, later), skipped) for own, skipped in self.skipped]
                break
        self._replay(min(place, len(self.positions) - 1))

    def _restate(self, place: int) -> bool:
        """Whether an outcome is final may depend on the state, so it is read again."""
        (experiment, reading), state = self.history[place], states(self.game, self.history)[place]
        try:
            name = experiment.type.outcome_name(reading)
            self.history[place] = (experiment, parse_outcome(experiment, name, state))
        except InputError:
            return False
        return self.game.allows(in_game(self.game, experiment), state)

    def skip(self, experiment: Experiment) -> None:
        if counts_lies(self.game):
            raise InputError("`skip` does not work with lies, or where any subset may be asked")
        self.skipped.append((len(self.history), experiment))
        try:
            self.advising()
        except LimitError:
            self.skipped.pop()
            raise InputError("this game has too many experiments to `skip` one of them") from None

    def undo(self) -> Experiment | None:
        """Takes back the last answer; or the last skip, and then returns its experiment."""
        if self.skipped and self.skipped[-1][0] == len(self.history):
            return self.skipped.pop()[1]
        self.history.pop()
        del self.positions[len(self.history) + 1 :]
        return None

    def _replay(self, start: int) -> None:
        del self.positions[start + 1 :]
        for experiment, reading in self.history[start:]:
            following = self.position.after(in_game(self.position.game, experiment), reading)
            if following is None:
                return
            self.positions.append(following)

    def advising(self) -> Situation:
        """The position that chooses the moves: it does not allow those that were skipped."""
        if not self.skipped:
            return self.position
        key = (self.position, tuple(self.skipped))
        if self._narrowed is None or self._narrowed[0] != key:
            skipped, how = [own for _, own in self.skipped], (self._seed, self._options)
            narrowed = self.position.skipping(skipped) or first_situation(
                without(self.position.game, skipped), self._strategy, *how
            )
            self._narrowed = key, narrowed
        return self._narrowed[1]

    def ranked(self, most: int) -> list[Experiment]:
        """Empty if only experiments that were skipped could help."""
        position = self.advising()
        try:
            planned = self._planned(position)
            ranked = position.ranked(most) if most > len(planned) else []
        except UnsolvableError:
            if not self.skipped:
                raise
            self.position.ranked(1)  # raises if those could not help either
            return []
        current = (in_game(self.position.game, experiment) for experiment in [*planned, *ranked])
        return list(dict.fromkeys(current))[:most]

    def _planned(self, position: Situation) -> list[Experiment]:
        if self._optimiser and not self.skipped:
            return self._optimiser.moves(position, self.history) or []
        if self._follower is None or position.over or (self.skipped and self.game.is_uncertain):
            return []
        if not self.skipped:
            return [self._follower.move(position, self.history)]
        # Where no plan is sure to end, the greedy move may still do for the secret at hand.
        with suppress(UnsolvableError):
            return [Follower(self._strategy, self._seed, self._options).move(position, [])]
        return []
