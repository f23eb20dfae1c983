"""The parser for grammars/cbg.lark, from Lark's standalone generator.

Building it takes a second, and importing Lark takes longer than reading most games. So the
generated code is kept in the user's cache, and is run only if nobody else could have written it.
"""

from __future__ import annotations

import io
import marshal
import os
import sys
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from cobra.language.syntax import Node
from cobra.resources import GRAMMARS
from cobra.system import cache_folder, read_own

_FORMAT = 6  # of the cached file; it changes with `_generate`


class Grammar(NamedTuple):
    # A `Lark` and its `UnexpectedToken`, of the generated code's own classes.
    parser: Any
    unexpected_token: type[Exception]
    # The terminal of each keyword, in lower case, and of each operator.
    literals: dict[str, str]
    # The other terminals with their regular expressions, the highest priority first.
    patterns: list[tuple[str, str]]


@cache
def grammar() -> Grammar:
    generated: dict[str, Any] = {"__name__": __name__}
    exec(marshal.loads(_bytecode()), generated)
    parser = generated["Lark_StandAlone"](tree_class=Node)
    terminals = sorted(parser.terminals, key=lambda terminal: -terminal.priority)
    return Grammar(
        parser,
        generated["UnexpectedToken"],
        {t.pattern.value.lower(): t.name for t in terminals if t.pattern.type == "str"},
        [(t.name, t.pattern.to_regexp()) for t in terminals if t.pattern.type == "re"],
    )


def _bytecode() -> bytes:
    text = (GRAMMARS / "cbg.lark").read_bytes()
    name = f"parser-{_FORMAT}-{_checksum(text).hex()}-{sys.hexversion:08x}"
    # Whatever is wrong with the cache, be it missing, damaged or read-only, only costs time.
    with suppress(OSError, RuntimeError):
        data = read_own(cache_folder() / name)
        if data[4:] and data[:4] == _checksum(data[4:]):
            return data[4:]
    code = _generate(text.decode())
    with suppress(OSError, RuntimeError):
        _save(_checksum(code) + code, cache_folder() / name)
    return code


def _generate(text: str) -> bytes:
    from lark import Lark
    from lark.tools.standalone import gen_standalone

    parser = Lark(text, parser="lalr", lexer="basic", maybe_placeholders=False)
    source = io.StringIO()
    gen_standalone(parser, out=source, compress=True)  # type: ignore[no-untyped-call]
    # The code imports `regex` if it can, which is slow, for an option that is not used.
    code = source.getvalue().replace("    import regex\n", "    raise ImportError\n")
    return marshal.dumps(compile(code, "<parser>", "exec", dont_inherit=True))


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(4, "big")


def _save(data: bytes, path: Path) -> None:
    from tempfile import mkstemp

    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    # Another process or thread sees the whole file or none of it.
    descriptor, draft = mkstemp(dir=path.parent)
    try:
        with open(descriptor, "wb") as file:
            file.write(data)
        os.replace(draft, path)
    finally:
        Path(draft).unlink(missing_ok=True)
