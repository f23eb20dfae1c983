"""A play with one codebreaker: advice, either side against the computer, or a simulation."""

from __future__ import annotations

import re
from functools import partial
from random import Random

from cobra.cli.playing.console import Commands, Console, Leaving, Rewinding
from cobra.cli.playing.line import Line
from cobra.cli.playing.typed import parse_turn
from cobra.cli.playing.wordlists import WordLists
from cobra.engine.interface import Options
from cobra.errors import InputError, UnsolvableError
from cobra.language.marks import is_nearly_row
from cobra.language.notation import ForbiddenMoveError, parse_experiment
from cobra.model.experiment import Experiment, Reading
from cobra.model.game import Secret
from cobra.report import play as report
from cobra.report.explanation import explanation_document, explanation_lines
from cobra.strategies.play.conflicts import find_conflict
from cobra.strategies.play.listed import in_game
from cobra.strategies.play.opening import Answerer
from cobra.strategies.play.situation import Answer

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
    "skip": "you do not know the outcome: go on with another experiment",
    "undo": "take back the last move",
    "fix": "N OUTCOME: correct the outcome of move N",
    "widen": "once no listed answer fits, take every allowed guess as a possible one",
    "quit": "stop",
}
_ONLY_SKIPPED = (
    "Only what you skipped could tell more. Give its outcome after all, `undo` or `quit`."
)


class Solo:
    def __init__(self, console: Console, line: Line, role: str, top: int, options: Options) -> None:
        self._console, self._role, self._top, self._options = console, role, top, options
        self._line = line
        # The computer as codemaker, and the secret that it holds, if it has settled on one.
        self.answerer: Answerer | None = None
        self.secret: Secret | None = None
        self._suggested: list[Experiment] = []
        # The computer draws its secret to fit the first answers, so they cannot be taken back.
        self._least = len(line.history) if role == "codebreaker" else 0
        # The game in which each experiment that was just read off the word lists belongs.
        self._strays: dict[Experiment, WordLists] = {}

    def run(self) -> int:
        game, count = self._line.game, self._line.positions[0].count
        self._console.tell(
            "start", *report.opening(game, count, self._role), game=game.name, secrets=count
        )
        self._tell_moves(0)
        try:
            while self._line.contradicted or not self._line.is_solved:
                if not self._line.contradicted and self._line.must_stop():
                    return self._end("stopped")
                try:
                    self._mend() if self._line.contradicted else self._move()
                except Rewinding:
                    continue
        except Leaving:
            pass
        except UnsolvableError as finding:
            self._console.tell("finding", f"Stuck: {finding}.", finding=str(finding))
            self._secrets("")
            return self._end("unsolvable")
        if self._line.contradicted:
            return self._end("contradiction")
        return self._end("solved" if self._line.is_solved else "unfinished")

    def _record(self, place: int, answer: Answer) -> None:
        line, before = self._line, len(self._line.history)
        line.record(place, answer)
        self._tell_moves(place)
        if len(line.history) < before:
            move = len(line.history) + 1
            said = f"The state no longer allows move {move}, so it and any after it are taken back."
            self._console.tell("undo", said, move=move)

    def _tell_moves(self, start: int) -> None:
        line = self._line
        for place, answer in enumerate(line.history[start:], start):
            count: int | None = 0
            state = ""
            for position in line.positions[place + 1 : place + 2]:
                count, state = position.count, line.game.describe_state(position.game.start)
            fields = report.answer_fields(place, answer) | ({"state": state} if state else {})
            said = report.move_line(place, answer, count, state)
            self._console.tell("move", said, **fields, remaining=count)
        position = line.position
        if line.contradicted or position.over:
            return
        is_noisy = line.game.is_uncertain and line.likeliest() and self._role != "spectator"
        if line.skipped or is_noisy:
            self._tell_possible()
        elif self._role == "adviser":
            few = position.count is not None and position.count <= FEW
            self._console.say(*(f"     {name}" for name in (position.names(FEW) if few else ())))

    def _tell_possible(self) -> None:
        found = self._line.position.chances(MANY)
        if found is None:
            return self._secrets("")
        chances, count = found
        answers = [{"answer": name, "chance": chance} for name, chance in chances]
        lines = report.possible_lines(chances, count)
        self._console.tell("possible", *lines, count=count, answers=answers)

    def _move(self) -> None:
        line, console, place = self._line, self._console, len(self._line.history)
        reading, self._suggested = None, []
        if self._role == "codebreaker":
            if line.game.state:
                line.position.ranked(1)  # raises if the state leaves nothing that helps
            prompt = f"experiment {place + 1}"
            experiment = console.ask(prompt, self._read_own_move, self._commands())
        elif self._role == "adviser" or not (own := line.ranked(1)):
            self._advise()
            prompt = "outcome" if self._suggested else "experiment = outcome"
            commands = self._commands(*self._suggested[:1])
            experiment, reading = console.ask(prompt, self._read_turn, commands)
        else:
            (experiment,) = own
            if self.answerer is None:
                self._tell_advice([experiment], f"I play {experiment}")
        longer, self._strays = self._strays.get(experiment), {}
        if longer is not None:
            console.say(f"'{experiment}' is not on the list, but the rules can score it.")
            line.lengthen(longer)
            experiment = in_game(line.position.game, experiment)
        if self.answerer is not None:
            reading = self.answerer(line.position, line.history, experiment)
        elif reading is None:
            prompt = "outcome" if self._role == "codemaker" else f"outcome of {experiment}"
            commands = dict(self._commands(experiment))
            if self._role == "adviser":
                commands["undo"] = _rewind
            reading = console.ask(prompt, partial(line.read_outcome, place, experiment), commands)
        self._record(place, (experiment, reading))

    def _read_experiment(self, text: str) -> Experiment:
        line = self._line
        if picked := re.fullmatch(r"\s*#([0-9]+)\s*", text):
            return self._suggested[_place(picked[1], len(self._suggested), "suggestion")]
        try:
            return parse_experiment(line.position.game, text)
        except ForbiddenMoveError:
            raise
        except InputError:
            longer = line.lists.with_guess(text)
            if longer is None:
                raise
        experiment = parse_experiment(longer.carried(line.history)[1], text)
        self._strays[experiment] = longer
        return experiment

    def _read_turn(self, text: str) -> tuple[Experiment, Reading | None]:
        read_outcome = partial(self._line.read_outcome, len(self._line.history))
        suggested = self._suggested[0] if self._suggested else None
        if suggested and is_nearly_row(suggested.type, text) and self._line.lists.with_guess(text):
            # It is on no list, and so more likely a slip in the marks than a word.
            try:
                return suggested, read_outcome(suggested, text)
            except InputError as error:
                as_word = f"to play it as a word, type `{suggested.type.name} {text}`"
                raise InputError(f"{error.cause}; {as_word}") from None
        return parse_turn(text, suggested, self._read_experiment, read_outcome)

    def _read_own_move(self, text: str) -> Experiment:
        read_outcome = partial(self._line.read_outcome, len(self._line.history))
        experiment, reading = parse_turn(text, None, self._read_experiment, read_outcome)
        if reading is not None:
            raise InputError(f"the computer gives the outcome: type only `{experiment}`")
        return experiment

    def _advise(self, _: str = "") -> None:
        if self._line.contradicted:
            raise InputError("no secret fits the answers, so there is nothing to advise")
        self._suggested = self._line.ranked(self._top)
        self._tell_advice(self._suggested, None if self._suggested else _ONLY_SKIPPED)

    def _tell_advice(self, experiments: list[Experiment], line: str | None = None) -> None:
        position = self._line.advising()
        rows = [(experiment, position.figures(experiment)) for experiment in experiments]
        self._console.tell(
            "advice",
            *([line] if line else report.advice_lines(rows, position.estimated)),
            move=len(self._line.history) + 1,
            estimated=position.estimated,
            ranked=[{"experiment": str(experiment), **figures} for experiment, figures in rows],
        )

    def _mend(self) -> None:
        game, history = self._line.game, self._line.history
        if game.is_uncertain:
            from cobra.strategies.play.uncertain import conflict_in

            conflict = conflict_in(game, history)
        else:
            conflict = find_conflict(game, history, self._options)
        assert conflict is not None
        longer = self._line.lists.with_guesses_as_answers()
        unlisted = [] if longer is None else longer.fitting(history)
        self._console.tell(
            "conflict",
            *report.conflict_lines(game, history, conflict),
            *(report.unlisted_lines(unlisted) if unlisted else ()),
            **report.conflict_fields(history, conflict),
            unlisted=unlisted[:MANY],
        )
        if self._role in ("codebreaker", "spectator"):
            raise Leaving
        self._console.say("Type `fix N OUTCOME` to correct move N, or `undo`.")
        if unlisted:
            self._console.say("Type `widen` to go on with those words as possible answers.")
        self._record(*self._console.ask("fix", self._read_correction, self._commands()))

    def _widen(self, _: str) -> None:
        if not self._line.contradicted:
            raise InputError(
                "`widen` is for when no listed answer fits, and some still do; to play it as a "
                f"word, type `{self._line.game.types[0].name} widen`"
            )
        lists = self._line.lists.with_guesses_as_answers()
        if lists is None or not lists.fitting(self._line.history):
            raise InputError("no word that may be guessed fits either: `fix` an outcome, or `undo`")
        self._line.lengthen(lists)
        self._tell_moves(0)
        raise Rewinding

    def _read_correction(self, text: str) -> tuple[int, Answer]:
        """Another outcome for the last move; or an experiment that was played, with its outcome."""
        played = [experiment for experiment, _ in self._line.history]
        places = {str(experiment): place for place, experiment in enumerate(played)}

        def read_place(words: str) -> int:
            name = str(parse_experiment(self._line.game, words))
            if name not in places:
                raise ForbiddenMoveError(
                    f"'{name}' was not played; first `fix` an outcome, or `undo`"
                )
            return places[name]

        place, reading = parse_turn(
            text,
            len(played) - 1,
            read_place,
            lambda p, words: self._line.read_outcome(p, played[p], words),
        )
        if reading is None:
            raise InputError(f"the new outcome of '{played[place]}' is missing")
        return place, (played[place], reading)

    def _commands(self, asked: Experiment | None = None) -> Commands:
        return {
            "help": self._help,
            "hint": self._advise,
            "secrets": self._secrets,
            "explain": self._explain,
            "history": lambda _: self._tell_history(),
            "undo": self._undo,
            **({"skip": lambda _: self._skip(asked)} if asked else {}),
            **({"fix": self._fix} if self.answerer is None else {}),
            **({"widen": self._widen} if self._line.lists.has_words else {}),
        }

    def _help(self, _: str) -> None:
        known = [*self._commands(), "quit", *["skip"] * (self.answerer is None)]
        rows = [*_MOVES[self._role], *(row for row in _COMMANDS.items() if row[0] in known)]
        example = None
        for experiment in [] if self._line.contradicted else self._line.ranked(1):
            readings = [reading for reading, _ in self._line.position.parts(experiment)]
            example = (experiment, readings[len(readings) // 2])
        self._console.say(*report.help_lines(rows, example))

    def _secrets(self, _: str) -> None:
        count = 0 if self._line.contradicted else self._line.position.count
        names = [] if self._line.contradicted else self._line.position.names(MANY)
        complete = count == len(names) or (len(names) < MANY and not self._line.position.estimated)
        lines = report.secrets_lines(names, count, complete)
        self._console.tell("secrets", *lines, remaining=count, secrets=names)

    def _explain(self, _: str) -> None:
        from cobra.explanation.knowledge import explain

        if self._line.contradicted:
            raise InputError("no secret fits the answers, so nothing is known")
        found = explain(self._line.game, self._line.history, self._options)
        self._console.tell("explanation", *explanation_lines(found), **explanation_document(found))

    def _tell_history(self) -> None:
        lines = [report.answer_line(*pair) for pair in enumerate(self._line.history)]
        moves = [report.answer_fields(*pair) for pair in enumerate(self._line.history)]
        self._console.tell("history", *(lines or ["Nothing has been played."]), moves=moves)

    def _skip(self, experiment: Experiment) -> None:
        self._line.skip(experiment)
        self._console.tell("skip", f"Skipped: {experiment}", experiment=str(experiment))
        self._tell_possible()
        raise Rewinding

    def _undo(self, _: str) -> None:
        if len(self._line.history) <= self._least and not self._line.skipped:
            raise InputError("there is nothing to undo")
        skipped = self._line.undo()
        move = len(self._line.history) + 1
        said = f"No longer skipped: {skipped}" if skipped else f"Move {move} is taken back."
        self._console.tell("undo", said, move=move)
        raise Rewinding

    def _fix(self, text: str) -> None:
        number, sign, outcome = re.split(r"(\s*[:=]\s*(?=\S)|\s+|$)", text, maxsplit=1)
        if not number:
            raise InputError("`fix` needs the number of a move and its outcome")
        place = _place(number, len(self._line.history), "move")
        experiment, _ = self._line.history[place]
        try:
            # The sign may be part of the outcome.
            reading = self._line.read_outcome(place, experiment, sign + outcome)
        except InputError:
            reading = self._line.read_outcome(place, experiment, outcome)
        self._record(place, (experiment, reading))
        raise Rewinding

    def _end(self, result: str) -> int:
        line, position = self._line, self._line.position
        is_known = result == "solved" and position.count == 1 and not line.game.moves_secret
        secret = position.draw(Random(0)) if is_known else self.secret
        fields = report.end_fields(line.game, line.history, secret)
        fields["remaining"] = 0 if line.contradicted else position.count
        fields["answer"] = position.answer if result == "solved" else None
        if result in ("solved", "stopped") and not (position.over or line.game.must_finish):
            fields["answer"], fields["probability"] = line.likeliest() or (None, None)
        if result == "solved" and not is_known and fields["answer"] is None:
            self._secrets("")
        self._console.tell("end", *report.end_lines(result, fields), result=result, **fields)
        return 0 if result in ("solved", "stopped", "unfinished") else 1


def _rewind(_: str) -> None:
    raise Rewinding


def _place(number: str, count: int, what: str) -> int:
    number = number.strip()
    if not (number.isdecimal() and len(number) < 10 and 1 <= int(number) <= count):
        numbered = f"they are numbered 1 to {count}" if count else f"there are no {what}s yet"
        raise ForbiddenMoveError(f"there is no {what} '{number}': {numbered}")
    return int(number) - 1
