"""Talks to a person at a terminal, or to a script through pipes."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import TypeVar

from cobra.errors import InputError, LimitError, Place
from cobra.language import limits, text
from cobra.report.text import printable

Read = TypeVar("Read")
# Each takes the rest of its line.
Commands = Mapping[str, Callable[[str], None]]
_ALIASES = {"?": "help", "exit": "quit"}
_WITH_ARGUMENTS = ("fix",)
# The commands of every kind of play.
_COMMANDS = (
    "explain",
    "fix",
    "help",
    "hint",
    "history",
    "quit",
    "secrets",
    "skip",
    "undo",
    "widen",
)
_STDIN = Place("standard input")


class Leaving(Exception):
    """The input has ended, or the player has quit."""


class Rewinding(Exception):
    """A command has changed the play, so the question that was asked no longer stands."""


def _piped_lines() -> Iterator[str]:
    """Each line as soon as it is there, for a script may wait for the reply to it."""
    stream = getattr(sys.stdin, "buffer", None)
    if stream is None:  # it is closed, or a program has put text in its place
        yield from (text.normalise(line).rstrip("\n") for line in sys.stdin or ())
        return
    while data := stream.readline(limits.FILE_BYTES + 1):
        # In UTF-16, a line does not end with its last byte.
        if b"\0" in data or data.startswith((b"\xff\xfe", b"\xfe\xff")):
            data += stream.read(limits.FILE_BYTES)
        text.check_size(len(data), _STDIN)
        decoded = text.normalise(text.decode(data, _STDIN).rstrip("\x1a"))
        yield from decoded.removesuffix("\n").split("\n")


def _read_move(read: Callable[[str], Read], line: str, word: str, commands: Commands) -> Read:
    """A line that is no move, but starts with the name of a command, was meant as that command."""
    try:
        return read(line)
    except LimitError:
        raise
    except InputError as error:
        if word in (*commands, "quit"):
            raise InputError(f"`{word}` takes nothing after it; and {error.cause}") from None
        if word in _COMMANDS:
            known = ", ".join(sorted([*commands, "quit"]))
            raise InputError(f"`{word}` does not work here; the commands are {known}") from None
        raise


class Console:
    def __init__(self, as_json: bool) -> None:
        self.as_json = as_json
        self._typed = sys.stdin is not None and sys.stdin.isatty()
        self._lines = _piped_lines()
        self._number = 0
        # How many lines were moves, and whether the last line of a pipe made no sense.
        self.accepted = 0
        self.rejected = False

    def say(self, *lines: str) -> None:
        """For people only."""
        if lines and not self.as_json:
            print("\n".join(map(printable, lines)), flush=True)

    def tell(self, event: str, *lines: str, **fields: object) -> None:
        """The lines for people, or one record for a script."""
        self.say(*lines)
        if self.as_json:
            print(json.dumps({"event": event, **fields}), flush=True)

    def ask(self, prompt: str, read: Callable[[str], Read], commands: Commands) -> Read:
        """Runs commands, and repeats the question, until `read` accepts a line."""
        while True:
            line = self._next_line(printable(prompt) + "> ").strip()
            if not line or line.startswith("# "):
                continue
            word, _, rest = line.partition(" ")
            word = _ALIASES.get(word.lower(), word.lower())
            self.rejected = False
            try:
                if word == "quit" and not rest:
                    raise Leaving
                # A game may have an experiment called `hint`; with parameters, the line is a move.
                if word in commands and (not rest or word in _WITH_ARGUMENTS):
                    commands[word](rest.strip())
                    continue
                answer = _read_move(read, line, word, commands)
            except LimitError:
                raise
            except InputError as error:
                self._complain(error.cause)
            else:
                self.accepted += 1
                return answer

    def _complain(self, cause: str) -> None:
        self.rejected = not self._typed
        self.tell("error", line=self._number, message=cause)
        where = "" if self._typed else f"cobra: line {self._number} of the input: "
        advice = " (`help` says what to type)" if self._typed else ""
        print(printable(f"{where}{cause}{advice}"), file=sys.stderr, flush=True)

    def _next_line(self, prompt: str) -> str:
        # This also ends the display of progress, which would be drawn over the prompt.
        sys.stdout.flush()
        self._number += 1
        if self._typed:
            return self._typed_line("" if self.as_json else prompt)
        line = next(self._lines, None)
        if line is None:
            raise Leaving
        # The echo makes the output read as the dialogue would on a terminal.
        self.say(prompt + line)
        return line

    def _typed_line(self, prompt: str) -> str:
        with suppress(ImportError):
            import readline  # noqa: F401 (gives `input` its line editing and history)
        try:
            return text.normalise(input(prompt))
        except UnicodeDecodeError:
            return "\ufffd"
        except EOFError:
            self.say("")
            raise Leaving from None
        except KeyboardInterrupt:
            self.say("")
            raise
