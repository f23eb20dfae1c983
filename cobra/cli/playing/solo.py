"""A play with one codebreaker: advice, either side against the computer, or a simulation."""

from __future__ import annotations

import re
from functools import partial
from random import Random

from cobra.cli.playing.console import Commands, Console, Leaving, Rewinding
from cobra.cli.playing.follower import Follower
from cobra.cli.playing.typed import parse_turn
from cobra.engine.interface import Options
from cobra.errors import InputError, UnsolvableError
from cobra.language.notation import parse_experiment, parse_outcome
from cobra.model.experiment import Experiment, Reading
from cobra.model.game import Secret
from cobra.report import play as report
from cobra.strategies.play.listed import in_game
from cobra.strategies.play.opening import Answerer
from cobra.strategies.play.position import Answer, History, Position

# Secrets that are named after each move, and by the command `secrets`.
FEW, MANY = 6, 100

_MOVES = {
    "adviser": [
        ("OUTCOME", "the outcome of the suggested experiment"),
        ("EXPERIMENT = OUTCOME", "another experiment that you played, and its outcome"),
        ("#2 = OUTCOME", "the second suggestion, and its outcome"),
    ],
    "codemaker": [("OUTCOME", "your answer to the computer's experiment")],
    "codebreaker": [("EXPERIMENT", "your next experiment")],
}
_COMMANDS = {
    "hint": "rank the experiments",
    "secrets": "list the secrets that remain",
    "explain": "say what is known, as a formula",
    "history": "list the moves so far",
    "undo": "take back the last move",
    "fix": "N OUTCOME: correct the outcome of move N",
    "quit": "stop",
}


class Solo:
    """`positions[i]` follows `i` answers. Answers that contradict each other have none."""

    def __init__(
        self,
        console: Console,
        first: Position,
        role: str,
        top: int,
        options: Options,
        follower: Follower | None,
    ) -> None:
        self._console, self._role, self._top, self._options = console, role, top, options
        self._follower = follower
        self._game = first.game
        self._positions = [first]
        self.history: list[Answer] = []
        # The computer as codemaker, and the secret that it holds, if it has settled on one.
        self.answerer: Answerer | None = None
        self.secret: Secret | None = None
        self._suggested: list[Experiment] = []
        self._least = 0

    @property
    def position(self) -> Position:
        return self._positions[-1]

    @property
    def contradicted(self) -> bool:
        return len(self._positions) <= len(self.history)

    def begin(self, history: History) -> None:
        self.history = list(history)
        self._replay(0)
        # The computer draws its secret to fit these, so they cannot be taken back.
        self._least = len(history) if self._role == "codebreaker" else 0

    def run(self) -> int:
        game, count = self._game, self._positions[0].count
        self._console.tell(
            "start", *report.opening(game, count, self._role), game=game.name, secrets=count
        )
        self._tell_moves(0)
        try:
            while self.contradicted or not self.position.over:
                try:
                    self._mend() if self.contradicted else self._move()
                except Rewinding:
                    continue
        except Leaving:
            pass
        except UnsolvableError as finding:
            self._console.tell("finding", f"Stuck: {finding}.", finding=str(finding))
            self._secrets("")
            return self._end("unsolvable")
        if self.contradicted:
            return self._end("contradiction")
        return self._end("solved" if self.position.over else "unfinished")

    def _replay(self, start: int) -> None:
        del self._positions[start + 1 :]
        for experiment, reading in self.history[start:]:
            following = self.position.after(in_game(self.position.game, experiment), reading)
            if following is None:
                return
            self._positions.append(following)

    def _record(self, place: int, answer: Answer) -> None:
        self.history[place : place + 1] = [answer]
        self._replay(min(place, len(self._positions) - 1))
        self._tell_moves(place)

    def _tell_moves(self, start: int) -> None:
        for place, answer in enumerate(self.history[start:], start):
            fits = place + 1 < len(self._positions)
            count = self._positions[place + 1].count if fits else 0
            fields = report.answer_fields(place, answer)
            self._console.tell(
                "move", report.move_line(place, answer, count), **fields, remaining=count
            )
        position = self.position
        if self._role == "adviser" and not self.contradicted and not position.over:
            few = position.count is not None and position.count <= FEW
            self._console.say(*(f"     {name}" for name in (position.names(FEW) if few else ())))

    def _move(self) -> None:
        position, console = self.position, self._console
        reading = None
        if self._role == "codebreaker":
            prompt = f"experiment {len(self.history) + 1}"
            read = partial(parse_experiment, position.game)
            experiment = console.ask(prompt, read, self._commands())
        elif self._role == "adviser":
            self._advise()
            experiment, reading = console.ask("outcome", self._read_turn, self._commands())
        else:
            (experiment,) = self._ranked(1)
            if self.answerer is None:
                self._tell_advice([experiment], f"I play {experiment}")
        if self.answerer is not None:
            reading = self.answerer(position, self.history, experiment)
        elif reading is None:
            prompt = "outcome" if self._role == "codemaker" else f"outcome of {experiment}"
            commands = dict(self._commands())
            if self._role == "adviser":
                commands["undo"] = _rewind
            reading = console.ask(prompt, partial(parse_outcome, experiment), commands)
        self._record(len(self.history), (experiment, reading))

    def _read_turn(self, text: str) -> tuple[Experiment, Reading | None]:
        def read_experiment(words: str) -> Experiment:
            if picked := re.fullmatch(r"\s*#([0-9]+)\s*", words):
                return self._suggested[_place(picked[1], len(self._suggested), "suggestion")]
            return parse_experiment(self.position.game, words)

        return parse_turn(text, self._suggested[0], read_experiment, parse_outcome)

    def _ranked(self, most: int) -> list[Experiment]:
        position = self.position
        planned = [] if self._follower is None else [self._follower.move(position, self.history)]
        ranked = position.ranked(most) if most > len(planned) else []
        current = (in_game(position.game, experiment) for experiment in [*planned, *ranked])
        return list(dict.fromkeys(current))[:most]

    def _advise(self, _: str = "") -> None:
        if self.contradicted:
            raise InputError("no secret fits the answers, so there is nothing to advise")
        self._suggested = self._ranked(self._top)
        self._tell_advice(self._suggested)

    def _tell_advice(self, experiments: list[Experiment], line: str | None = None) -> None:
        position = self.position
        rows = [(experiment, position.figures(experiment)) for experiment in experiments]
        self._console.tell(
            "advice",
            *([line] if line else report.advice_lines(rows, position.estimated)),
            move=len(self.history) + 1,
            estimated=position.estimated,
            ranked=[{"experiment": str(experiment), **figures} for experiment, figures in rows],
        )

    def _mend(self) -> None:
        from cobra.strategies.play.conflicts import find_conflict

        conflict = find_conflict(self._game, self.history, self._options)
        assert conflict is not None
        self._console.tell(
            "conflict",
            *report.conflict_lines(self._game, self.history, conflict),
            **report.conflict_fields(self.history, conflict),
        )
        if self._role in ("codebreaker", "spectator"):
            raise Leaving
        self._console.say("Type `fix N OUTCOME` to correct move N, or `undo`.")
        self._record(*self._console.ask("fix", self._read_correction, self._commands()))

    def _read_correction(self, text: str) -> tuple[int, Answer]:
        """Another outcome for the last move; or an experiment that was played, with its outcome."""
        played = [experiment for experiment, _ in self.history]
        places = {str(experiment): place for place, experiment in enumerate(played)}

        def read_place(words: str) -> int:
            name = str(parse_experiment(self._game, words))
            if name not in places:
                raise InputError(f"'{name}' was not played; first `fix` an outcome, or `undo`")
            return places[name]

        place, reading = parse_turn(
            text, len(played) - 1, read_place, lambda p, words: parse_outcome(played[p], words)
        )
        if reading is None:
            raise InputError(f"the new outcome of '{played[place]}' is missing")
        return place, (played[place], reading)

    def _commands(self) -> Commands:
        return {
            "help": self._help,
            "hint": self._advise,
            "secrets": self._secrets,
            "explain": self._explain,
            "history": lambda _: self._tell_history(),
            "undo": self._undo,
            **({"fix": self._fix} if self.answerer is None else {}),
        }

    def _help(self, _: str) -> None:
        known = [*self._commands(), "quit"]
        rows = [*_MOVES[self._role], *(row for row in _COMMANDS.items() if row[0] in known)]
        example = None
        if not self.contradicted:
            (experiment,) = self._ranked(1)
            readings = [reading for reading, _ in self.position.parts(experiment)]
            example = (experiment, readings[len(readings) // 2])
        self._console.say(*report.help_lines(rows, example))

    def _secrets(self, _: str) -> None:
        count = 0 if self.contradicted else self.position.count
        names = [] if self.contradicted else self.position.names(MANY)
        lines = report.secrets_lines(names, count, complete=len(names) < MANY or count == MANY)
        self._console.tell("secrets", *lines, remaining=count, secrets=names)

    def _explain(self, _: str) -> None:
        from cobra.explanation.knowledge import explain
        from cobra.report.explanation import explanation_document, explanation_lines

        if self.contradicted:
            raise InputError("no secret fits the answers, so nothing is known")
        found = explain(self._game, self.history, self._options)
        self._console.tell("explanation", *explanation_lines(found), **explanation_document(found))

    def _tell_history(self) -> None:
        lines = [report.answer_line(*pair) for pair in enumerate(self.history)]
        moves = [report.answer_fields(*pair) for pair in enumerate(self.history)]
        self._console.tell("history", *(lines or ["Nothing has been played."]), moves=moves)

    def _undo(self, _: str) -> None:
        if len(self.history) <= self._least:
            raise InputError("there is nothing to undo")
        self.history.pop()
        del self._positions[len(self.history) + 1 :]
        move = len(self.history) + 1
        self._console.tell("undo", f"Move {move} is taken back.", move=move)
        raise Rewinding

    def _fix(self, text: str) -> None:
        number, _, outcome = text.partition(" ")
        place = _place(number.rstrip(":="), len(self.history), "move")
        experiment, _ = self.history[place]
        self._record(place, (experiment, parse_outcome(experiment, outcome)))
        raise Rewinding

    def _end(self, result: str) -> int:
        secret = self.position.draw(Random(0)) if result == "solved" else self.secret
        fields = report.end_fields(self._game, self.history, secret)
        self._console.tell("end", *report.end_lines(result, fields), result=result, **fields)
        return 0 if result in ("solved", "unfinished") else 1


def _rewind(_: str) -> None:
    raise Rewinding


def _place(number: str, count: int, what: str) -> int:
    number = number.strip()
    if not (number.isdecimal() and len(number) < 10 and 1 <= int(number) <= count):
        numbered = f"they are numbered 1 to {count}" if count else "nothing has been played"
        raise InputError(f"there is no {what} '{number}': {numbered}")
    return int(number) - 1
