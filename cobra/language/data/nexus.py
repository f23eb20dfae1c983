"""The character matrix of a NEXUS file, as a table with a row for each taxon."""

from __future__ import annotations

import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from cobra.errors import InputError, Place
from cobra.language.data.request import TableRequest
from cobra.language.data.sheet import Sheet, sheet_of
from cobra.language.text import read_verbatim

MOST_BYTES = 2_000_000
_MATRIX = re.compile(r"(?im)^[ \t]*matrix\b")
_UNLISTED = re.compile(r"^(\S) \[.*")
# In a label, these would make it several values.
_SEPARATORS = re.compile(r"\s*[,;|]\s*")


def read_nexus(path: Path, request: TableRequest) -> Sheet:
    """The library keeps no lines, so every row has that of the matrix."""
    try:
        from commonnexus import Nexus
        from commonnexus.blocks.characters import GAP
    except ImportError:
        cause = "a NEXUS file needs commonnexus: pip install 'cobra-games[nexus]'"
        raise InputError(cause, Place(str(path))) from None
    text = read_verbatim(path, request.encoding, MOST_BYTES)
    start = _MATRIX.search(text)
    line = 1 + text.count("\n", 0, start.start() if start else 0)
    place = Place(str(path), line, 1, text.split("\n", line)[line - 1])
    if request.transpose:
        raise InputError("a NEXUS file says itself whether it is transposed", Place(str(path)))
    try:
        # It only warns when it drops a taxon.
        with warnings.catch_warnings(action="error", category=UserWarning):
            nexus = Nexus(text)
            blocks = [b for name in ("DATA", "CHARACTERS") for b in nexus.blocks.get(name, ())]
            block, *others = [own for own in blocks if own.MATRIX] or [None]
            if others:
                raise ValueError("the file has several; keep one")
            # It would make a label for each before it finds that they are not there.
            if block and max(block.DIMENSIONS.nchar, block.DIMENSIONS.ntax or 0) > len(text):
                raise ValueError("the file is too short for so many taxa or characters")
            matrix = block.get_matrix() if block else {}
            states = block.get_charstatelabels()[1] if block else {}
            size = block and (
                block.get_taxlabels()[0] or block.DIMENSIONS.ntax,
                block.DIMENSIONS.nchar,
            )
    except Exception as error:  # it reports damage with exceptions of many kinds
        detail = _UNLISTED.sub(r"the symbol \1 is not among its SYMBOLS", str(error)[:200])
        detail = f" ({detail}{' is not known' * detail.isupper()})" * bool(detail)
        cause = f"the NEXUS matrix cannot be read{detail}; check its DIMENSIONS, FORMAT and rows"
        raise InputError(cause, place) from None
    if not matrix:
        raise InputError("there is no DATA or CHARACTERS block with a matrix", Place(str(path)))
    characters = list(next(iter(matrix.values())))
    if (size[0] or len(matrix), size[1]) != (len(matrix), len(characters)):
        cause = f"the matrix has {len(matrix)} taxa and {len(characters)} characters of different"
        raise InputError(f"{cause} names, which is not what DIMENSIONS says", place)
    rows = [["name", *(f"character {c}" if c.isdecimal() else _spaced(c) for c in characters)]]
    for taxon, cells in matrix.items():
        texts = (_cell(cells[c], {GAP: "-", **states.get(c, {})}) for c in characters)
        rows.append([_spaced(taxon), *texts])
    sheet = sheet_of(str(path), enumerate(rows, 1), has_titles=False)
    return replace(sheet, lines=[line] * len(rows), is_headed=True)


def _spaced(word: str) -> str:
    return word.replace("_", " ")


def _cell(state: Any, labels: dict[str, str]) -> str:
    """Polymorphic and uncertain states are alike: a specimen may show any of them."""
    states: list[Any] = [state] if state is None or isinstance(state, str) else list(state)
    if None in states:
        return "?"
    return "|".join(_SEPARATORS.sub(" ", _spaced(labels.get(own, own))) for own in sorted(states))
