"""Data frames of pandas and Polars, known by their methods so that neither is imported."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain
from typing import Any, Protocol

from cobra.errors import InputError
from cobra.language.data.request import TableRequest
from cobra.language.data.sheet import Sheet, sheet_of, tidied
from cobra.language.data.workbook import cell_text

# Stands for the file in messages, where the headings are line 1.
FRAME = "<frame>"
_MISSING = frozenset(("nan", "<NA>", "NaT", ""))
_YEARS = range(1000, 3000)


class Frame(Protocol):
    @property
    def columns(self) -> Any: ...


def read_frame(frame: Any, request: TableRequest) -> Sheet:
    if hasattr(frame, "iter_rows"):
        headings, rows = list(frame.columns), frame.iter_rows()
    elif hasattr(frame, "itertuples"):
        headings, frame = _with_index(frame)
        rows = frame.itertuples(index=False, name=None)
    else:
        kind = type(frame).__name__
        raise InputError(f"a table is a file's name or a pandas or Polars DataFrame, not {kind}")
    missing = "" if request.earlier or request.empty == "none" else "?"
    texts = chain([list(map(str, headings))], (_texts(row, missing) for row in rows))
    # An Enum of Polars is always ordered, and so does not say that it is.
    orders = {
        tidied(str(heading)): [tidied(cell_text(value)) for value in kind.categories]
        for heading, kind in zip(headings, frame.dtypes, strict=True)
        if getattr(kind, "ordered", type(kind).__name__ == "Enum") and not request.earlier
    }
    sheet = sheet_of(FRAME, enumerate(texts, 1), has_titles=False)
    return replace(sheet, orders=orders, is_headed=True)


def _with_index(frame: Any) -> tuple[list[Any], Any]:
    """An index counts as columns, unless it is the row numbers that pandas gives by itself."""
    index = frame.index
    if index.names == [None] and index.dtype.kind in "iu" and not index.isin(_YEARS).all():
        return list(frame.columns), frame
    headings = ["" if name is None else name for name in index.names] + list(frame.columns)
    return headings, frame.reset_index(allow_duplicates=True)


def _texts(row: Any, missing: str) -> list[str]:
    """A row with no value at all is blank."""
    texts = [
        None if (text := cell_text(value)) in _MISSING and not isinstance(value, str) else text
        for value in row
    ]
    return [missing if text is None else text for text in texts] if any(texts) else []
