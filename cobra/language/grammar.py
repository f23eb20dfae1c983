"""Lark's LALR parser for grammars/cbg.lark. Its tables take long to build, so they are cached.

`Lark.load` rebuilds the tables entry by entry, which takes several times as long as reading a game.
Pickling just what the parser runs on takes a tenth of that.
"""

from __future__ import annotations

import os
import pickle
import zlib
from contextlib import suppress
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple

import lark
from lark.parsers.lalr_analysis import Reduce, Shift
from lark.parsers.lalr_parser_state import ParseConf, ParserState

from cobra.language.syntax import Node
from cobra.resources import GRAMMARS

_FORMAT = 1
# Lark tells these apart by identity, so they are pickled by name.
_ACTIONS = {"shift": Shift, "reduce": Reduce}


class Grammar(NamedTuple):
    tables: ParseConf[int]
    # The terminal of each keyword, in lower case, and of each operator.
    literals: dict[str, str]
    # The other terminals with their regular expressions, the highest priority first.
    patterns: list[tuple[str, str]]

    def parser(self) -> ParserState[int]:
        """A parser at the start of a file. It is fed tokens, so it needs no lexer."""
        no_lexer: Any = None
        return ParserState(self.tables, no_lexer)


@cache
def grammar() -> Grammar:
    text = (GRAMMARS / "cbg.lark").read_bytes()
    name = f"parser-{_FORMAT}-{zlib.crc32(text):08x}-{len(text)}-lark-{lark.__version__}"
    # Whatever is wrong with the cache, be it missing, damaged or read-only, only costs time.
    with suppress(Exception):
        return _load(_cache_folder() / name)
    built = _build(text.decode())
    with suppress(OSError, RuntimeError):
        _save(built, _cache_folder() / name)
    return built


def _build(text: str) -> Grammar:
    built = lark.Lark(text, parser="lalr", lexer="basic", tree_class=Node, maybe_placeholders=False)
    tables = built.parse_interactive("").parser_state.parse_conf
    # Equal entries become one object, which is read from the cache once.
    shared: dict[Any, Any] = {}
    for state, row in tables.states.items():
        tables.states[state] = {
            shared.setdefault(str(symbol), str(symbol)): shared.setdefault(action, action)
            for symbol, action in row.items()
        }
    terminals = sorted(built.terminals, key=lambda terminal: -terminal.priority)
    return Grammar(
        tables,
        {t.pattern.value.lower(): str(t.name) for t in terminals if t.pattern.type == "str"},
        [(str(t.name), t.pattern.to_regexp()) for t in terminals if t.pattern.type == "re"],
    )


def _cache_folder() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return (Path(base) if base else Path.home() / ".cache") / "cobra"


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(4, "big")


class _Writer(pickle.Pickler):
    def persistent_id(self, obj: Any) -> str | None:
        return next((name for name, action in _ACTIONS.items() if obj is action), None)


class _Reader(pickle.Unpickler):
    def persistent_load(self, pid: str) -> Any:
        return _ACTIONS[pid]


def _load(path: Path) -> Grammar:
    data = path.read_bytes()
    if data[:4] != _checksum(data[4:]):
        raise ValueError("the cached parser is damaged")
    loaded: Grammar = _Reader(BytesIO(data[4:])).load()
    return loaded


def _save(built: Grammar, path: Path) -> None:
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    data = BytesIO()
    _Writer(data).dump(built)
    # Another process sees the whole file or none of it.
    draft = path.with_name(f"{path.name}.{os.getpid()}")
    try:
        draft.write_bytes(_checksum(data.getvalue()) + data.getvalue())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
