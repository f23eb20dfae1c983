"""What the dialogues of races and of bluffs share: two players, and undo."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Generic, TypeVar

from cobra.cli.playing.console import Console, Leaving, Rewinding
from cobra.errors import InputError
from cobra.model.game import Game
from cobra.report import play as report

State = TypeVar("State")
Read = TypeVar("Read")
PLAYERS = ("first", "second")


class Turns(ABC, Generic[State]):
    """A state is followed by another, or by the number of the winner."""

    moves: Sequence[tuple[str, str]]

    def __init__(self, console: Console, game: Game, role: str) -> None:
        self.console, self.game, self.role = console, game, role
        self.advising = role == "adviser"
        # Each state so far, with how many lines of input had been accepted when it was reached.
        self._states: list[tuple[State, int]] = []

    @abstractmethod
    def step(self, state: State) -> State | int: ...

    def is_human(self, player: int) -> bool:
        return self.role in ("adviser", PLAYERS[player])

    def name(self, player: int) -> str:
        if self.role in PLAYERS:
            return "you" if self.is_human(player) else "computer"
        return f"{PLAYERS[player]} player"

    @property
    def move(self) -> int:
        return len(self._states)

    def run(self, start: State, chance: Fraction | float, *lines: str) -> int:
        self.console.tell(
            "start",
            *report.contest_opening(self.game, chance, self.role, lines),
            game=self.game.name,
            chance=float(chance),
        )
        self._states = [(start, 0)]
        while True:
            try:
                following = self.step(self._states[-1][0])
            except Rewinding:
                continue
            except Leaving:
                return self._end(None, self.move - 1)
            if isinstance(following, int):
                return self._end(following, self.move)
            self._states.append((following, self.console.accepted))

    def _end(self, winner: int | None, moves: int) -> int:
        line = "The game is not finished."
        if winner is not None:
            name = self.name(winner)
            line = "You win." if name == "you" else f"The {name} wins."
        self.console.tell(
            "end",
            line,
            result="unfinished" if winner is None else "won",
            winner=None if winner is None else PLAYERS[winner],
            moves=moves,
        )
        return 0

    def ask(self, prompt: str, read: Callable[[str], Read], **commands: Callable[[], None]) -> Read:
        own = {name: lambda _, run=run: run() for name, run in commands.items()}
        about = {"hint": "show optimal play", "secrets": "list what each player has left"}
        rows = [*self.moves, *((name, about[name]) for name in own)]
        rows += [("undo", "go back to your last turn"), ("quit", "stop")]

        def explain(_: str) -> None:
            self.console.say(*report.help_lines(rows, None))

        return self.console.ask(prompt, read, {**own, "help": explain, "undo": self._undo})

    def _undo(self, _: str) -> None:
        """Back to the start of the last turn in which something was typed."""
        console = self.console
        earlier = [pair for pair in self._states if pair[1] < console.accepted]
        if not earlier:
            raise InputError("there is nothing to undo")
        self._states, console.accepted = earlier, earlier[-1][1]
        console.tell("undo", f"Back to move {self.move}.", move=self.move)
        raise Rewinding
