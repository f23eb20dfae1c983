"""The errors that COBRA raises on purpose. Each message is meant for the user."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Place:
    """A position in a file; `line` and `column` count from 1, and `text` is the whole line."""

    file: str
    line: int = 1
    column: int = 1
    text: str = ""

    def excerpt(self, width: int = 100) -> str:
        """The line, cut to a window around the column, with a caret under it."""
        start = max(0, self.column - 1 - width // 2) if len(self.text) > width else 0
        shown = "".join(c if c.isprintable() else " " for c in self.text[start : start + width])
        return f"  {shown}\n  {' ' * (self.column - 1 - start)}^"


class CobraError(Exception):
    """The base of them all."""


class InputError(CobraError):
    """A file, parameter or option is wrong. The command line exits with status 2."""

    def __init__(self, cause: str, place: Place | None = None) -> None:
        super().__init__(cause, place)
        self.cause = cause
        self.place = place

    def __str__(self) -> str:
        if self.place is None:
            return self.cause
        at = self.place
        return f"{at.file}:{at.line}:{at.column}: {self.cause}\n{at.excerpt()}"


class LimitError(InputError):
    """The input is past a stated limit; the message says which."""


class EmptyError(InputError):
    """A domain is empty, or an experiment can never be played."""


class NothingToAskError(EmptyError):
    """And there is only one secret, so in a sweep this size costs 0."""


class SeveralValuesError(InputError):
    """A parameter is given a range or a list of values, which only a sweep takes."""

    name: str
    values: Sequence[object]


@dataclass(frozen=True)
class Ambiguity:
    """Something in a file that has several readings, and the parameters that choose each."""

    cause: str
    place: Place
    # By what they mean.
    readings: Mapping[str, Mapping[str, str]]


class AmbiguityError(InputError):
    """A reading that is in doubt is not made."""

    def __init__(self, *ambiguities: Ambiguity) -> None:
        self.ambiguities = ambiguities
        cause = self.message(lambda own: [f"-p {name}={value}" for name, value in own.items()])
        super().__init__(cause, Place(ambiguities[0].place.file, ambiguities[0].place.line))
        self.args = ambiguities

    def __str__(self) -> str:
        return self.cause

    def message(self, command: Callable[[Mapping[str, str]], Sequence[str]]) -> str:
        """`command` gives the words to type for some parameters."""
        lines = ["the input can be read in more than one way, so please say which is meant"]
        for own in self.ambiguities:
            lines += ["", f"{own.place.file}:{own.place.line}: {own.cause}"]
            for meaning, parameters in own.readings.items():
                lines += [f"  {meaning}:", f"    {' '.join(command(parameters))}"]
        return "\n".join(lines)


class LibraryError(InputError):
    """A solver or a cluster failed on this input, so there is no result."""


class GameError(CobraError):
    """A negative finding about a game that was read. The command line exits with status 1."""


class IllFormedError(GameError):
    """Some experiment has no outcome, or several, for some secret (thesis, definition 7)."""


class UnsolvableError(GameError):
    """Some play can never end."""


class InternalError(CobraError):
    """COBRA has caught itself in a mistake, so there is no result. The exit status is 3."""

    def __str__(self) -> str:
        return f"internal error: {super().__str__()}. Please report this"


class TimeUpError(CobraError):
    """The deadline passed in this phase. Whoever set the deadline catches it."""

    def __init__(self, phase: str) -> None:
        super().__init__(phase)
        self.phase = phase


class InputWarning(UserWarning):
    """A file was opened, but may not mean what its author meant; or something in it was guessed."""


def warn(cause: str, place: Place | None = None) -> None:
    where = "" if place is None else f"{place.file}:{place.line}: "
    warnings.warn(InputWarning(where + cause), stacklevel=2)
