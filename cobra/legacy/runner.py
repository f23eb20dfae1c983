"""Runs a game script in a process of its own, since a script may change anything in Python.

It prints a JSON record of the statements that the script wrote, or of its error.
"""

from __future__ import annotations

import json
import os
import sys
import traceback
from collections import Counter
from collections.abc import Iterable
from dataclasses import astuple
from pathlib import Path

from cobra.errors import InputError, LimitError, Place
from cobra.language import limits
from cobra.language.text import normalise, quoted, read_text, suggestion

_PYTHON_2 = ("has_key", "iteritems", "itervalues", "iterkeys", "xrange", "call to 'print'")


class Transcript:
    """The statements so far, each line of them with the line of the script that wrote it."""

    def __init__(self, path: Path) -> None:
        self.file = str(path)
        self.source = read_text(path)
        self.lines: list[str] = []
        self.origins: list[int] = []
        self._size = 0
        self._experiments: Counter[str] = Counter()
        self._outcomes: Counter[str] = Counter()
        self.functions = {
            "VARIABLE": lambda s: self._write("VARIABLE", _string(s)),
            "VARIABLES": lambda lst: self._write("VARIABLES", _strings(lst)),
            "CONSTRAINT": lambda s: self._write("CONSTRAINT", _formula(s)),
            "ALPHABET": lambda lst: self._write("ALPHABET", _strings(lst)),
            "MAPPING": lambda name, lst: self._write("MAPPING", _string(name), _strings(lst)),
            "PARAMS_DISTINCT": lambda lst: self._write("PARAMS_DISTINCT", _numbers(lst)),
            "PARAMS_SORTED": lambda lst: self._write("PARAMS_SORTED", _numbers(lst)),
            "EXPERIMENT": self._experiment,
            "OUTCOME": self._outcome,
        }

    def _experiment(self, name: object, num: object) -> None:
        self._outcomes.clear()
        self._write("EXPERIMENT", _string(_fresh(str(name), self._experiments)), _numbers([num]))

    def _outcome(self, name: object, formula: object, final: object = True) -> None:
        label = _string(_fresh(_text(name, "a name"), self._outcomes))
        self._write("OUTCOME" if final else "OUTCOMEX", label, _formula(formula))

    def _write(self, *words: str) -> None:
        if not words[-1]:
            return  # an empty list declares nothing
        text = normalise(" ".join(words))
        self._size += len(text) + 1
        frame = sys._getframe()
        while frame.f_back and frame.f_code.co_filename != self.file:
            frame = frame.f_back
        if self._size > limits.FILE_BYTES:
            cause = f"the script writes more than the limit of {limits.FILE_BYTES:,} characters"
            raise LimitError(cause, self._place(frame.f_lineno))
        self.lines += text.split("\n")
        self.origins += [frame.f_lineno] * (text.count("\n") + 1)

    def _place(self, line: int, column: int | None = None) -> Place:
        text = "".join(self.source.split("\n")[line - 1 : line])
        return Place(self.file, line, column or len(text) - len(text.lstrip()) + 1, text)

    def run(self) -> None:
        names = {"__name__": "__main__", "__file__": self.file, **self.functions}
        sys.path.insert(0, str(Path(self.file).resolve().parent))
        try:
            exec(compile(self.source, self.file, "exec", dont_inherit=True), names)
        except SystemExit as stop:
            if stop.code:
                raise self._blame(stop, f"the script stopped: {stop.code}") from None
        except InputError as error:
            raise error if error.place else self._blame(error, error.cause) from None
        except Exception as error:
            raise self._blame(error, _cause(error, names)) from None

    def _blame(self, error: BaseException, cause: str) -> InputError:
        if isinstance(error, SyntaxError) and error.filename == self.file:
            return InputError(cause, self._place(error.lineno or 1, error.offset))
        frames = traceback.walk_tb(error.__traceback__)
        lines = [line for frame, line in frames if frame.f_code.co_filename == self.file]
        return InputError(cause, self._place(lines[-1] if lines else 1))


def _cause(error: Exception, names: Iterable[str]) -> str:
    detail = error.msg if isinstance(error, SyntaxError) else str(error)
    cause = f"{type(error).__name__}: {detail}".replace("Script.__init__.<locals>.<lambda>()", "it")
    if any(old in detail for old in _PYTHON_2):
        return f"{cause} (this is Python 2, but scripts run as Python 3)"
    return cause + (suggestion(error.name or "", names) if isinstance(error, NameError) else "")


def _fresh(name: str, used: Counter[str]) -> str:
    """The original goes by position, and so lets a name repeat."""
    used[name] += 1
    return name if used[name] == 1 else f"{name} ({used[name]})"


def _text(value: object, role: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{role} must be a string, not {type(value).__name__}")
    return value


def _formula(value: object) -> str:
    if not _text(value, "a formula").strip():
        raise InputError("the formula is empty")
    return str(value)


def _string(value: object) -> str:
    text = normalise(_text(value, "a name"))
    if "\n" in text or ("'" in text and '"' in text):
        raise InputError(f"the name {quoted(text)} has a line break, or both kinds of quote")
    return f'"{text}"' if "'" in text else f"'{text}'"


def _items(values: object) -> list[object]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"expected a list, not {type(values).__name__}")
    return list(values)


def _strings(values: object) -> str:
    return ", ".join(map(_string, _items(values)))


def _numbers(values: object) -> str:
    texts = list(map(str, _items(values)))
    for text in texts:
        if not text.isdecimal():
            hint = "; in Python 3, // divides whole numbers" if text.endswith(".0") else ""
            raise InputError(f"expected a whole number, not {quoted(text)}{hint}")
    return ", ".join(texts)


def main(file: str) -> None:
    # What a script prints is no result, and must not spoil the record.
    with open(os.dup(1), "w", encoding="ascii") as record:
        os.dup2(2, 1)
        sys.stdout, sys.argv = sys.stderr, [file]
        try:
            script = Transcript(Path(file))
            script.run()
            json.dump({"lines": script.lines, "origins": script.origins}, record)
        except InputError as error:
            place = astuple(error.place or Place(file))
            is_limit = isinstance(error, LimitError)
            json.dump({"cause": error.cause, "place": place, "is_limit": is_limit}, record)


if __name__ == "__main__":
    main(sys.argv[1])
