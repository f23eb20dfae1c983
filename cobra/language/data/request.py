"""The parameters of the game `identify`, some of which apply to the files of any game."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from cobra.errors import InputError
from cobra.language.parameters import Setting, check_names, convert
from cobra.language.text import normalise, quoted
from cobra.resources import GAMES

NAME = "identify"
SUMMARY = "Identify a row of a table: a spreadsheet of faults and tests, or species and traits."
NEXUS = (".nex", ".nexus", ".nxs")
# The last two are only recognised, to say how to convert them.
SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", *NEXUS, ".xls", ".ods")
EXAMPLE = GAMES / "identify.csv"
# The last release that guessed where a file was in doubt. Its saved results need its reading.
EARLIER = "0.2"
_CHOICES = {
    "ask": ("auto", "value", "yes-no", "guess"),
    "empty": ("", "none", "unknown"),
    "open": ("auto", "cases", "rows"),
    "reading": ("", EARLIER),
    "unknown": ("any", "value", "skip"),
    "decimal": ("", "point", "comma"),
}


@dataclass(frozen=True)
class TableRequest:
    """None leaves a parameter to be guessed, which differs from giving an empty one."""

    # A file's name or a frame.
    table: Any = None
    goal: str = ""
    name: str | None = None
    weight: str = ""
    ignore: str | None = None
    tests: str = ""
    # A file's name, a frame or a mapping.
    costs: Any = None
    error: str = ""
    ask: str = "auto"
    open: str = "auto"
    unknown: str = "any"
    empty: str = ""
    literal: str | None = None
    # How many rows hold them.
    headings: int | None = None
    decimal: str = ""
    sheet: str = ""
    transpose: bool = False
    encoding: str = ""
    reading: str = ""

    @property
    def earlier(self) -> bool:
        return self.reading == EARLIER

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> TableRequest:
        check_names(given, list(defaults()), NAME)
        return cls(**{name: _converted(name, v) for name, v in given.items() if v is not None})


def defaults() -> dict[str, Setting]:
    return {name: value or "" for name, value in asdict(TableRequest(EXAMPLE.name)).items()}


def _converted(name: str, value: Any) -> Any:
    if name in ("table", "costs"):
        return None if isinstance(value, str) and not value else value
    if name == "headings" and str(value) == "2":
        return 2
    if name in ("headings", "transpose"):
        return None if value == "" else convert(name, value, True)
    parts = value if isinstance(value, list | tuple) else [value]
    text = " ".join(normalise(",".join(map(str, parts))).split())
    if name not in _CHOICES:
        return text
    if text.lower() not in _CHOICES[name]:
        choices = " or ".join(filter(None, _CHOICES[name]))
        raise InputError(f"the parameter {name} must be {choices}, not {quoted(text)}")
    return text.lower()
