"""A race: advice for both players, or play against the computer."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import partial
from itertools import islice
from random import Random
from typing import NamedTuple

from cobra.cli.playing.console import Console
from cobra.cli.playing.turns import PLAYERS, Turns
from cobra.cli.playing.typed import parse_cells, parse_secret, parse_turn
from cobra.engine.interface import Options
from cobra.errors import InputError
from cobra.language.notation import parse_experiment, parse_outcome
from cobra.language.text import quoted
from cobra.model import build
from cobra.model.contest import Race
from cobra.model.game import Secret
from cobra.report import play as report
from cobra.report.text import counted
from cobra.strategies.play.racing import Left, RaceQuestion, Racing
from cobra.strategies.play.situation import Answer

MOST_OFFERED = 24
_SHORT = {"y": "yes", "n": "no"}


class RaceState(NamedTuple):
    mover: int
    # For the mover, then for the other player.
    left: tuple[Left, Left]
    heard: tuple[tuple[Answer, ...], tuple[Answer, ...]] = ((), ())


class RaceTurns(Turns[RaceState]):
    def __init__(self, console: Console, racing: Racing, role: str, top: int, options: Options):
        super().__init__(console, racing.game, role)
        self._racing, self._top, self._options = racing, top, options
        # For each player, the secret to find, where the computer holds it.
        self._secrets: list[Secret | None] = [None, None]
        asking = [("EXPERIMENT", "ask a question")]
        if racing.answers is not None:
            asking = [("among {1..5,9}", "ask whether the secret is one of these: yes or no")]
            if racing.answers > 2:
                asking += [("which {1..4} {5..8}", "ask for its group: 1, 2, ..., or 0 for none")]
        self.moves = [
            *asking,
            ("name SECRET", "win if it is right (yes), and lose if it is not (no)"),
            ("OUTCOME", "answer the question that is shown"),
            *([("MOVE = OUTCOME", "another move that was played")] if self.advising else []),
        ]

    def play(self, secret: Secret | None, random: Random) -> int:
        """`secret` is for the user to find; in a simulation, for the first player."""
        racing, seeker = self._racing, int(self.role == "second")
        if secret is not None and secret not in racing.starts[seeker]:
            raise InputError(
                f"the {PLAYERS[seeker]} player's secret cannot be {racing.name(secret)}"
            )
        for player, start in enumerate(racing.starts):
            if not self.is_human(1 - player):
                self._secrets[player] = racing.draw(start, random)
        self._secrets[seeker] = secret or self._secrets[seeker]
        first, second = racing.starts
        mine, lines = racing.starts[1 - seeker], []
        if self.role in PLAYERS:
            among = (
                f", from {racing.describe(mine)}"
                if len(mine) <= MOST_OFFERED or racing.answers
                else ""
            )
            lines = [f"I have a secret for you to find. Think of one for me{among}."]
        return self.run(RaceState(0, (first, second)), racing.chance(first, second), *lines)

    def step(self, state: RaceState) -> RaceState | int:
        mover, (_, theirs), (heard, others) = state
        question, answer = self._question(state)
        secret = self._secrets[mover]
        if secret is not None:
            answer = question.answer(secret)
        elif answer is None:
            answer = self.ask(_prompt(question), partial(self._read_answer, state, question))
        left, over = question.parts[answer], answer in question.winning | question.losing
        rest = "" if over else f"  ({counted(len(left), 'secret')} left)"
        self.console.tell(
            "move",
            f"{self.move:>3}. {self.name(mover)}: {question.text} = {report.shown(answer)}{rest}",
            move=self.move,
            player=PLAYERS[mover],
            experiment=question.text,
            outcome=answer,
            remaining=len(left),
        )
        if over:
            if answer in question.losing and secret is not None:
                self.console.say(f"It was {self._racing.name(secret)}.")
            return mover if answer in question.winning else 1 - mover
        if question.experiment is not None:
            heard += ((question.experiment, question.experiment.reading(min(left))),)
        return RaceState(1 - mover, (theirs, left), (others, heard))

    def _question(self, state: RaceState) -> tuple[RaceQuestion, str | None]:
        best = next(self._racing.optimal(*state.left))
        read = partial(self._read_question, state.left[0])
        commands = {"hint": partial(self._advise, state), "secrets": partial(self._list, state)}
        if self.advising:
            self._advise(state)
            answer = partial(self._read_answer, state)
            return self.ask(
                _prompt(best), lambda line: parse_turn(line, best, read, answer), **commands
            )
        if self.is_human(state.mover):
            return self.ask("your move", read, **commands), None
        if self.role != "spectator":
            self.console.tell(
                "question", f"I play {best.text}", move=self.move, experiment=best.text
            )
        return best, None

    def _advise(self, state: RaceState) -> None:
        optimal = [
            question.text for question in islice(self._racing.optimal(*state.left), self._top)
        ]
        chance, (mine, theirs) = self._racing.chance(*state.left), map(len, state.left)
        self.console.tell(
            "advice",
            "",
            f"To move: {self.name(state.mover)}, with {mine:,} left against {theirs:,}; "
            f"chance of winning {report.chance(chance)}",
            f"Play {optimal[0]}",
            *(f"  as good: {text}" for text in optimal[1:]),
            move=self.move,
            player=PLAYERS[state.mover],
            chance=float(chance),
            ranked=[{"experiment": text} for text in optimal],
        )

    def _list(self, state: RaceState) -> None:
        for player, left in zip((state.mover, 1 - state.mover), state.left, strict=True):
            names = [self._racing.name(secret) for secret in sorted(left)]
            line = f"{self.name(player)}: {', '.join(names)}"
            self.console.tell(
                "secrets", line, player=PLAYERS[player], remaining=len(left), secrets=names
            )

    def _read_question(self, mine: Left, text: str) -> RaceQuestion:
        racing, text = self._racing, text.strip()
        verb, _, rest = text.partition(" ")
        own = any(kind.name.lower() == verb.lower() for kind in self.game.types)
        if verb.lower() == "name" and not own:
            return racing.naming(parse_secret(self.game, rest), mine)
        named = verb.lower() in ("among", "which") or (own and "{" in rest)
        if racing.answers is None or not (named or text.startswith("{") or ".." in text):
            return racing.asking(parse_experiment(self.game, text), mine)
        groups = []
        for group in re.split(r"(?<=\})\s*(?=\{)", rest if named else text):
            cells = parse_cells([racing.group], group, "a set of secrets")
            groups.append(
                frozenset(m for m, cell in zip(racing.members, cells, strict=True) if cell)
            )
        return racing.sorting(groups, mine)

    def _read_answer(self, state: RaceState, question: RaceQuestion, text: str) -> str:
        experiment = question.experiment
        if experiment is None:
            answer = text.strip().lower()
            answer = _SHORT.get(answer, answer)
            if answer not in question.parts:
                raise InputError(
                    f"{quoted(text.strip())} is not an outcome of '{question.text}': "
                    f"it is one of {', '.join(question.parts)}"
                )
        else:
            reading = parse_outcome(experiment, text)
            answer = experiment.type.outcome_name(reading)
            if answer not in question.parts:
                self._tell_conflict(state.mover, [*state.heard[0], (experiment, reading)])
        if not question.parts.get(answer):
            raise InputError(f"no secret that remains gives '{answer}'; answer again, or `undo`")
        return answer

    def _tell_conflict(self, player: int, history: list[Answer]) -> None:
        from cobra.strategies.play.conflicts import find_conflict

        game = self.game
        assert isinstance(game.contest, Race)
        game = replace(
            game, constraint=build.all_of((game.constraint, game.contest.starts[player]))
        )
        # Free questions are not in the history, so it may have no conflict of its own.
        conflict = find_conflict(game, history, self._options)
        if conflict is not None and len(history) == (self.move + 1) // 2:
            numbers = range(player + 1, self.move + 1, 2)
            self.console.tell(
                "conflict",
                *report.conflict_lines(game, history, conflict, numbers),
                **report.conflict_fields(history, conflict, numbers),
            )


def _prompt(question: RaceQuestion) -> str:
    if question.experiment is not None:
        return "answer"
    *groups, none = question.parts
    return f"group ({', '.join(groups)}, or 0 for none)" if none == "0" else "yes or no"
