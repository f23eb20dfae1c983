"""Lark's LALR tables for grammars/cbg.lark. They take long to build, so they are cached.

Lark's own cache is a pickle, which runs whatever code its file holds. This one is plain JSON.
"""

from __future__ import annotations

import json
import os
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from cobra.language.lalr import Rule, States, Tables
from cobra.resources import GRAMMARS

_FORMAT = 4


class Grammar(NamedTuple):
    tables: Tables
    # The terminal of each keyword, in lower case, and of each operator.
    literals: dict[str, str]
    # The other terminals with their regular expressions, the highest priority first.
    patterns: list[tuple[str, str]]
    # All of this as plain data.
    record: dict[str, Any]


@cache
def grammar() -> Grammar:
    text = (GRAMMARS / "cbg.lark").read_bytes()
    name = f"parser-{_FORMAT}-{zlib.crc32(text):08x}-{len(text)}"
    # Whatever is wrong with the cache, be it missing, damaged or read-only, only costs time.
    with suppress(Exception):
        return _assemble(_load(_cache_folder() / name))
    built = _build(text.decode())
    with suppress(OSError, RuntimeError):
        _save(built.record, _cache_folder() / name)
    return built


def _build(text: str) -> Grammar:
    from lark import Lark
    from lark.parsers.lalr_analysis import Shift

    built = Lark(text, parser="lalr", lexer="basic", maybe_placeholders=False)
    tables = built.parse_interactive("").parser_state.parse_conf
    numbers = {rule: number for number, rule in enumerate(built.rules)}
    rows: list[dict[Any, Any]] = [tables.states[state] for state in range(len(tables.states))]
    terminals = sorted(built.terminals, key=lambda terminal: -terminal.priority)
    record = {
        "rules": [_rule(rule) for rule in built.rules],
        "states": [
            " ".join(
                f"{symbol} {~to if action is Shift else numbers[to]}"
                for symbol, (action, to) in row.items()
            )
            for row in rows
        ],
        "ends": [tables.start_state, tables.end_state],
        "literals": {t.pattern.value.lower(): t.name for t in terminals if t.pattern.type == "str"},
        "patterns": [(t.name, t.pattern.to_regexp()) for t in terminals if t.pattern.type == "re"],
    }
    return _assemble(record)


def _rule(rule: Any) -> Rule:
    """As Lark shapes a tree: without punctuation, and with the rules that start in _ inlined."""
    kept = [
        place if symbol.is_term or not symbol.name.startswith("_") else ~place
        for place, symbol in enumerate(rule.expansion)
        if rule.options.keep_all_tokens or not (symbol.is_term and symbol.filter_out)
    ]
    origin, collapses = str(rule.origin.name), rule.options.expand1 and not rule.alias
    return Rule(origin, len(rule.expansion), kept, str(rule.alias or origin), collapses)


def _assemble(record: dict[str, Any]) -> Grammar:
    rules = [Rule(*rule) for rule in record["rules"]]
    tables = Tables(rules, States(record["states"]), *record["ends"])
    return Grammar(tables, record["literals"], record["patterns"], record)


def _cache_folder() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return (Path(base) if base else Path.home() / ".cache") / "cobra"


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(4, "big")


def _load(path: Path) -> dict[str, Any]:
    data = path.read_bytes()
    if data[:4] != _checksum(data[4:]):
        raise ValueError("the cached parser is damaged")
    record: dict[str, Any] = json.loads(data[4:])
    return record


def _save(record: dict[str, Any], path: Path) -> None:
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    data = json.dumps(record, separators=(",", ":")).encode()
    # Another process sees the whole file or none of it.
    draft = path.with_name(f"{path.name}.{os.getpid()}")
    try:
        draft.write_bytes(_checksum(data) + data)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
