"""The forms in which word lists are published, each read into rows of cells."""

from __future__ import annotations

import json
import re
import unicodedata
from collections import Counter
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from cobra.errors import InputError, Place, warn
from cobra.language.data.numerals import is_number
from cobra.language.data.request import TableRequest
from cobra.language.text import normalise, read_bytes, read_verbatim

_LOOSE_CELL = re.compile(r'[^\s,;"]+')
_QUOTED_OR_LOOSE = re.compile(r'"([^"]*)"|([^\s,;"]+)')
# A stem with Hunspell's flags; but `and/or 50` is a word with its frequency.
_FLAGGED = re.compile(r'^[^\W\d]+/(?:\d|\w(?!.*[ \t,;|]"?\d))', re.MULTILINE)
_AFFIX_BYTES = 64_000_000
_NO_WORD = r"(?m)^(?:FORBIDDENWORD|NEEDAFFIX|PSEUDOROOT|ONLYINCOMPOUND)\s+(\S+)"
_SCRIPT = re.compile(r"""\[\s*(//.*\s*)*["'`]""")
_SCRIPT_TOKEN = re.compile(
    r"""//.*|/\*(?s:.*?)(?:\*/|\Z)|(?P<name>[\w$]+)\s*(?::[\w ]+\[\]\s*)?[=:](?!\s*\w+\[\])"""
    r"""|(?P<text>"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|`[^`]*`)|[\w$]+|(?P<sign>[][])"""
)


class Row(NamedTuple):
    cells: list[str]
    # 0 where the form does not tell.
    line: int = 0


class Entries(NamedTuple):
    file: str
    text: str
    rows: list[Row]
    # None where the first rows may be titles and headings.
    headings: list[str] | None = None
    separator: str | None = None

    def place(self, row: Row, cell: str = "") -> Place:
        lines = self.text.split("\n")
        found = (n for n, line in enumerate(lines, 1) if cell in line)
        number = row.line or next(found, 1)
        return Place(self.file, number, max(lines[number - 1].find(cell), 0) + 1, lines[number - 1])


def list_text(path: Path, request: TableRequest) -> str:
    named = re.search(r"(?m)^SET\s+(?:microsoft-)?([\w-]+)", _affixes(path))
    text = normalise(read_verbatim(path, request.encoding or (named[1] if named else None)))
    return unicodedata.normalize("NFC", text) if request.earlier else text


def _affixes(path: Path) -> str:
    """Hunspell's file of affixes, which lies beside a dictionary. Its keywords are ASCII."""
    affixes = path.with_suffix(".aff")
    is_there = path.suffix.lower() == ".dic" and affixes.is_file()
    return read_bytes(affixes, _AFFIX_BYTES).decode("latin-1") if is_there else ""


def entries_of(path: Path, text: str, earlier: bool) -> Entries:
    file = str(path)
    if path.suffix.lower() == ".dic" or _FLAGGED.search(text):
        return _hunspell(file, text, "" if earlier else _affixes(path))
    if text.lstrip()[0] in "[{" or _SCRIPT.search(re.sub(r"(?m)^\s*#.*", "", text)):
        return _structured(file, text)
    return _delimited(file, text)


def _delimited(file: str, text: str) -> Entries:
    lines = [line.partition("#")[0].rstrip(" ") for line in text.split("\n")]
    counts = {sign: sum(sign in line for line in lines) for sign in "\t;|,"}
    # Commas may be decimal, so any other sign that most lines have comes first.
    most = sum(map(bool, lines)) / 2
    separator = next((sign for sign, count in counts.items() if count > most), None)
    rows = [Row(_cells(line, separator), number) for number, line in enumerate(lines, 1)]
    rows = [row for row in rows if any(row.cells) and row.cells[0] != "sep="]
    return Entries(file, text, rows, separator=separator)


def _cells(line: str, separator: str | None) -> list[str]:
    if separator is None or separator not in line:
        cells = [quoted or bare for quoted, bare in _QUOTED_OR_LOOSE.findall(line)]
    else:
        fields = re.findall(rf'(?:^|[{separator}])( *"[^"]*" *|[^{separator}]*)', "\0" + line)
        cells = [field.strip('\0 \t"') for field in fields]
    # A stray separator at the end of a line makes no column.
    cells = [_unquoted(cell.rstrip(",;")) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _unquoted(cell: str) -> str:
    """An apostrophe on one side only is a letter."""
    return cell[1:-1] if len(cell) > 2 and cell[0] == cell[-1] == "'" else cell


def loose_words(cell: str) -> list[str]:
    return [cell] if cell.isalpha() else list(map(_unquoted, _LOOSE_CELL.findall(cell)))


def _hunspell(file: str, text: str, affixes: str) -> Entries:
    """`stem/FLAGS remarks` on each line, below the number of lines."""
    # Such stems are forbidden, or occur only with an affix or in a compound.
    no_words = set(re.findall(_NO_WORD, affixes))
    kind = re.search(r"(?m)^FLAG\s+(\S+)", affixes)
    flag = {"long": "..", "num": r"\d+"}.get(kind[1] if kind else "", ".")
    aliases = {str(n): own for n, own in enumerate(re.findall(r"(?m)^AF\s+(\S+)", affixes))}
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        entry, _, flags = re.split(r"\s", line.lstrip(" "), maxsplit=1)[0].partition("/")
        stem = entry.partition("#")[0].strip('",;')
        if stem and no_words.isdisjoint(re.findall(flag, aliases.get(flags, flags))):
            rows.append(Row([stem], number))
    if "/" in text:
        warn(
            "Hunspell's flags are dropped: the list has the stems, and not their inflections",
            Place(file),
        )
    return Entries(file, text, rows[bool(rows and rows[0].cells[0].isdecimal()) :], [])


def _structured(file: str, text: str) -> Entries:
    try:
        data = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
    except RecursionError:
        raise InputError("this JSON is nested too deeply for a word list", Place(file)) from None
    except json.JSONDecodeError as error:
        data = _script_arrays(text)
        if not data:
            line = text.split("\n")[error.lineno - 1]
            place = Place(file, error.lineno, error.colno, line)
            raise InputError(f"this is not valid JSON: {error.msg.lower()}", place) from None
    headings, table = _tabulated(data)
    if not all(isinstance(cell, str | None) for cells in table for cell in cells):
        cause = "expected an array of words, of pairs or of records, or a map of frequencies"
        raise InputError(cause, Place(file))
    rows = [Row([(cell or "").strip() for cell in cells]) for cells in table if any(cells)]
    return Entries(file, text, rows, headings)


def _tabulated(data: Any) -> tuple[list[str], list[Any]]:
    """The headings, if JSON of this shape has any, and the rows."""
    if isinstance(data, dict):
        lists = {name: value for name, value in data.items() if isinstance(value, list | dict)}
        if len(lists) == 1:
            (data,) = lists.values()
        elif lists and all(isinstance(value, list) for value in lists.values()):
            return list(lists), list(zip_longest(*lists.values()))
    if isinstance(data, dict):
        counted = all(isinstance(value, str) and is_number(value) for value in data.values())
        return (["word", "frequency"], list(data.items())) if counted else ([], list(zip(data)))
    if data and all(isinstance(item, dict) for item in data):
        keys = [key for key, value in data[0].items() if isinstance(value, str)]
        return keys, [[item.get(key) for key in keys] for item in data]
    return [], [item if isinstance(item, list) else [item] for item in data]


def _script_arrays(text: str) -> dict[str, list[str]]:
    """The arrays of strings in JavaScript or Python, by the names that they are given."""
    arrays: dict[str, list[str]] = {}
    uses: Counter[str] = Counter()
    name = "words"
    current: list[str] | None = None
    for token in _SCRIPT_TOKEN.finditer(text):
        if token["name"]:
            name = token["name"]
        elif token["sign"] == "[" and current is None:
            current = []
        elif token["text"] and current is not None:
            current.append(_unescaped(token["text"][1:-1]))
        elif token["sign"] == "]":
            if current:
                uses[name] += 1
                arrays[name if uses[name] == 1 else f"{name}{uses[name]}"] = current
            current = None
    # An array that never ends was cut short.
    return arrays if current is None else {}


def _unescaped(text: str) -> str:
    escape = r"\\(?:u([0-9a-fA-F]{4})|(.))"
    return re.sub(escape, lambda found: found[2] or chr(int(found[1], 16)), text)
