"""The shorthands in which players write a row of coloured marks: `02100`, `..yg.`."""

from __future__ import annotations

import re

from cobra.errors import InputError
from cobra.language.tags import exact_count
from cobra.language.text import quoted
from cobra.model import build
from cobra.model.experiment import ExperimentType, Observation, Reading

# Orange and blue are green and yellow in the high-contrast colours; some games have purple.
SQUARES = str.maketrans("⬛⬜🟨🟦🟪🟩🟧", "bbyyygg", "\ufe0f")
# What people call the three colours of a mark, from worst to best.
_COLOURS = (
    "0 b x . - _ black grey gray absent miss",
    "1 y p ? yellow purple present near",
    "2 g green correct hit",
)
_COLOUR_OF = {name: colour for colour, names in enumerate(_COLOURS) for name in names.split()}
_GREEN = 2
_GAPS = re.compile(r"[\s,/|]")


def _marks(text: str) -> str:
    return _GAPS.sub("", text.translate(SQUARES).casefold())


def colours(text: str) -> list[int] | None:
    """The colour of each character; None unless the text is a row of marks."""
    marks = _marks(text)
    is_row = len(marks) > 1 and all(mark in _COLOUR_OF for mark in marks)
    return [_COLOUR_OF[mark] for mark in marks] if is_row else None


def listed_row(kind: ExperimentType, text: str) -> int | None:
    """The place of the listed outcome with these colours, if the all-green one is final."""
    rows, typed = [colours(outcome.name) for outcome in kind.outcomes], colours(text)
    if typed is None or rows.count(typed) != 1 or (green := [_GREEN] * len(typed)) not in rows:
        return None
    return rows.index(typed) if kind.outcomes[rows.index(green)].final else None


def is_nearly_row(kind: ExperimentType, text: str) -> bool:
    """Whether the type observes a row of marks, and the text is one but for a single character."""
    marks = _marks(text)
    strays = sum(mark not in _COLOUR_OF for mark in marks)
    return strays == 1 and len(marks) == len(_palettes(kind)) > 2


def marks_of(kind: ExperimentType, text: str) -> Reading | None:
    """The reading of a row of marks; None unless the type observes one and most of the text is."""
    marks, palettes = _marks(text), _palettes(kind)
    if len(palettes) < 2 or 2 * sum(mark in _COLOUR_OF for mark in marks) <= len(marks):
        return None
    for place, mark in enumerate(marks, 1):
        if mark not in _COLOUR_OF:
            raise InputError(
                f"mark {place} cannot be {quoted(mark)}: it is one of b, y, g, or of 0, 1, 2"
            )
    if len(marks) != len(palettes):
        given = f"{len(marks)} {'is' if len(marks) == 1 else 'are'} given"
        raise InputError(f"it has {len(palettes)} marks, but {given}")
    for place, (mark, palette) in enumerate(zip(marks, palettes, strict=True), 1):
        if _COLOUR_OF[mark] not in palette:
            raise InputError(f"mark {place} cannot be {quoted(mark)}: it never has that colour")
    return tuple(palette[_COLOUR_OF[mark]] for mark, palette in zip(marks, palettes, strict=True))


def _palettes(kind: ExperimentType) -> list[dict[int, int]]:
    """One for each observation; none unless each is one of three colours."""
    palettes = [_palette(observation) for observation in kind.observations]
    if not all(palettes):
        return []
    # Where the game says which row wins, that must be the green one. Numbers may run either way,
    # or be counts, so for them it must be sure, and every mark must matter.
    green = {
        observation.term: build.const(palette[_GREEN])
        for observation, palette in zip(kind.observations, palettes, strict=True)
        if _GREEN in palette
    }
    (wins,) = build.substitute([kind.final_when], green)
    if all(observation.labels for observation in kind.observations):
        return [] if kind.final_when.reads and wins is build.FALSE else palettes
    if not kind.final_when.reads:
        return palettes if exact_count(kind) is None else []
    others = (build.substitute([kind.final_when], green | {term: build.FALSE})[0] for term in green)
    return palettes if wins is build.TRUE and build.TRUE not in others else []


def _palette(observation: Observation) -> dict[int, int]:
    """The value of each colour. One of three values may have any name; a doubt leaves it empty."""
    values = range(observation.term.lo, observation.term.hi + 1)
    if len(values) > len(_COLOURS) or (observation.labels is None and values != range(3)):
        return {}
    named = [(_COLOUR_OF.get(observation.show(value).casefold()), value) for value in values]
    unnamed = set(range(len(_COLOURS))) - {colour for colour, _ in named}
    spare = unnamed.pop() if len(unnamed) == 1 else None
    palette = {spare if colour is None else colour: value for colour, value in named}
    known = {colour: value for colour, value in palette.items() if colour is not None}
    return known if len(known) == len(values) else {}
