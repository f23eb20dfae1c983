"""The envelope that every saved result shares."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeVar

from cobra.errors import InputError
from cobra.model.game import Game
from cobra.model.numbers import exact, to_json
from cobra.storage.atomic import PathLike, write_atomically
from cobra.storage.fingerprint import fingerprint

FORMAT = "cobra"
# The kinds that are past version 1. A version is raised only when an older release would misread
# a new file, and every older one stays readable.
VERSIONS = {"checkpoint": 2}
# The time to read a number grows with the square of its length.
MOST_DIGITS = 100_000

T = TypeVar("T")
_JSON_NAMES = {
    bool: "true or false",
    int: "a whole number",
    str: "a string",
    list: "a list",
    dict: "an object",
}


class DocumentError(InputError):
    """A file could be opened, but is damaged, too new, or does not fit the game."""


@dataclass(frozen=True)
class Document:
    kind: str
    game: str
    fingerprint: str
    # How the game was set up: parameters, `until`, `after`, `lies`.
    setting: dict[str, Any]
    # The whole JSON object; the keys outside the envelope belong to the kind.
    body: dict[str, Any]


def write_document(
    path: PathLike, kind: str, game: Game, setting: Mapping[str, Any], body: Mapping[str, Any]
) -> None:
    envelope = {
        "format": FORMAT,
        "version": VERSIONS.get(kind, 1),
        "kind": kind,
        "game": game.name,
        "fingerprint": fingerprint(game),
        "setting": dict(setting),
    }
    lines = [
        f"  {json_text(key)}: {_laid_out(value)}" for key, value in {**envelope, **body}.items()
    ]
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    # A file name that is not Unicode may be in the setting; this writes it as a JSON escape.
    write_atomically(path, text.encode(errors="backslashreplace"))


def json_text(value: object) -> str:
    """Exact figures may have more digits than Python writes for an `int`."""
    if type(value) is int:
        return str(Decimal(value))
    return json.dumps(value, ensure_ascii=False, default=_decimal)


def _decimal(value: object) -> int | float:
    if not isinstance(value, Fraction | Decimal):
        raise TypeError(f"{value!r} cannot be saved as JSON")
    return to_json(exact(Fraction(value)))


def _laid_out(value: object) -> str:
    """One record a line, which suits both people and `diff`."""
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n" + ",\n".join(f"    {json_text(record)}" for record in value) + "\n  ]"
    if isinstance(value, dict) and all(isinstance(key, str) for key in value):
        return (
            "{"
            + ", ".join(f"{json_text(key)}: {json_text(own)}" for key, own in value.items())
            + "}"
        )
    return json_text(value)


def read_document(path: PathLike) -> Document:
    """Raises `InputError` if the file cannot be opened, and `DocumentError` for its contents."""
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise InputError(f"cannot read {os.fspath(path)}: {cause}") from None
    body = _parse(content)
    if not isinstance(body, dict) or body.get("format") != FORMAT:
        raise DocumentError(f'the file is not a saved result: it lacks "format": "{FORMAT}"')
    version, latest = member(body, "version", int), VERSIONS.get(str(body.get("kind")), 1)
    if version > latest:
        raise DocumentError(
            f"the file has format version {version}, and this release reads up to {latest}: "
            "upgrade COBRA"
        )
    if version < 1:
        raise DocumentError(f"there is no format version {version}")
    kind, game, digest = (member(body, key, str) for key in ("kind", "game", "fingerprint"))
    return Document(kind, game, digest, member(body, "setting", dict), body)


def _parse(content: bytes) -> object:
    if not content.strip():
        raise DocumentError("the file is empty")
    try:
        # Given bytes, the parser detects UTF-8, UTF-16 and UTF-32, with or without a mark.
        return json.loads(content, object_pairs_hook=_without_repeats, parse_int=_whole)
    except json.JSONDecodeError as error:
        cause = f"{error.msg.removesuffix(' at')} at line {error.lineno}, column {error.colno}"
    except UnicodeDecodeError as error:
        cause = f"byte {error.start} is not {error.encoding.upper()} text"
    except RecursionError:
        cause = "it is nested too deeply"
    except ValueError:
        cause = "a number is too long"
    raise DocumentError(f"the file is not valid JSON: {cause}")


def _whole(digits: str) -> int:
    """By way of `Decimal` where Python's limit on digits could refuse it, which is from 640 up."""
    if len(digits) > MOST_DIGITS:
        raise ValueError
    return int(digits if len(digits) < 640 else Decimal(digits))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Readers differ on which of two equal keys counts, so neither may."""
    record: dict[str, Any] = {}
    for key, value in pairs:
        if key in record:
            raise DocumentError(f"the key {key!r} appears twice in one object")
        record[key] = value
    return record


def member(record: object, key: str, expected: type[T], where: str = "the file") -> T:
    """`record[key]`, which must be there and of the expected JSON type."""
    if not isinstance(record, dict):
        raise DocumentError(f"{where} must be an object")
    if key not in record:
        raise DocumentError(f"{where} has no {key!r}")
    value = record[key]
    if type(value) is not expected:  # not isinstance: true is no number
        raise DocumentError(f"{key!r} of {where} must be {_JSON_NAMES[expected]}")
    return value
