"""Lark's parser for grammars/cbg.lark. Its tables take long to build, so they are cached."""

from __future__ import annotations

import os
import zlib
from contextlib import suppress
from functools import cache
from io import BytesIO
from pathlib import Path

import lark

from cobra.language.syntax import Node
from cobra.resources import GRAMMARS


@cache
def lalr_parser() -> lark.Lark:
    grammar = (GRAMMARS / "cbg.lark").read_bytes()
    name = f"parser-{zlib.crc32(grammar):08x}-{len(grammar)}-lark-{lark.__version__}"
    # Whatever is wrong with the cache, be it missing, damaged or read-only, only costs time.
    with suppress(Exception):
        return _load(_cache_folder() / name)
    parser = lark.Lark(
        grammar.decode(), parser="lalr", lexer="basic", tree_class=Node, maybe_placeholders=False
    )
    with suppress(OSError, RuntimeError):
        _save(parser, _cache_folder() / name)
    return parser


def _cache_folder() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return (Path(base) if base else Path.home() / ".cache") / "cobra"


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(4, "big")


def _load(path: Path) -> lark.Lark:
    data = path.read_bytes()
    if data[:4] != _checksum(data[4:]):
        raise ValueError("the cached parser is damaged")
    return lark.Lark.load(BytesIO(data[4:]))


def _save(parser: lark.Lark, path: Path) -> None:
    tables = BytesIO()
    parser.save(tables)
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    # Another process sees the whole file or none of it.
    draft = path.with_name(f"{path.name}.{os.getpid()}")
    try:
        draft.write_bytes(_checksum(tables.getvalue()) + tables.getvalue())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
