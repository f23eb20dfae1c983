"""A sheet of an Excel workbook, through openpyxl."""

from __future__ import annotations

import datetime
import io
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from cobra import watch
from cobra.errors import CobraError, InputError, LimitError, Place, warn
from cobra.language.data.letters import fold
from cobra.language.data.sheet import MOST_CELLS, MOST_ROWS, Sheet, past, sheet_of
from cobra.language.text import normalise, quoted, read_bytes, suggestion

# About a million and a half cells, which openpyxl reads in a quarter of a minute.
MOST_UNPACKED = 64_000_000


def read_workbook(path: Path, name: str) -> Sheet:
    """The sheet of this name, or the first that is visible and has cells."""
    start = Place(str(path))
    data = io.BytesIO(read_bytes(path, MOST_UNPACKED))
    try:
        import openpyxl
    except ImportError:
        cause = "an .xlsx file needs openpyxl: pip install 'cobra-games[xlsx]'; or save it as CSV"
        raise InputError(cause, start) from None
    with _as_input_errors(start):
        _check_unpacked(data, start)
        book = openpyxl.load_workbook(data, read_only=True, data_only=True, keep_links=False)
    with closing(book):
        pages = _pages(book, name, start)
        for page in pages:
            with _as_input_errors(start):
                sheet = sheet_of(str(path), _rows(page, start))
            if sheet.lines:
                if len(pages) > 1:
                    warn(f"sheet {quoted(page.title)} is read; -p sheet= names another", start)
                return sheet
    raise InputError("the workbook has no cells", start)


@contextmanager
def _as_input_errors(start: Place) -> Iterator[None]:
    """openpyxl reports a damaged file by whatever exception its parsers happen to raise."""
    try:
        yield
    except (CobraError, MemoryError, Warning):
        raise
    except Exception as error:
        cause = "this is no .xlsx workbook, or it is damaged or has a password"
        raise InputError(f"{cause} ({str(error)[:80]})", start) from None


def _check_unpacked(data: io.BytesIO, start: Place) -> None:
    with zipfile.ZipFile(data) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > MOST_UNPACKED:
            cause = f"the workbook unpacks to {size:,} bytes, past the limit of {MOST_UNPACKED:,}"
            raise LimitError(f"{cause}; save the sheet as CSV, which may be larger", start)
        # This unpacks in small pieces, and so finds an understated size before memory runs out.
        if (damaged := archive.testzip()) is not None:
            raise zipfile.BadZipFile(f"{damaged} fails its checksum")


def _pages(book: Any, name: str, start: Place) -> list[Any]:
    if not name:
        return [page for page in book.worksheets if page.sheet_state == "visible"]
    pages = [page for page in book.worksheets if fold(page.title.strip()) == fold(name)]
    if not pages:
        titles = [page.title for page in book.worksheets]
        cause = f"there is no sheet {quoted(name)}; there are {', '.join(titles[:20])}"
        raise InputError(cause + suggestion(name, titles), start)
    return pages


def _rows(page: Any, start: Place) -> Iterator[tuple[int, list[str]]]:
    # The size that a file states is often wrong. Without it, rows end at their last cell.
    page.reset_dimensions()
    width = seen = 0
    for line, values in enumerate(page.iter_rows(values_only=True), 1):
        watch.check()
        seen += len(values)
        if seen > MOST_CELLS or line > 2 * MOST_ROWS:
            raise past(f"{MOST_CELLS:,} cells in {MOST_ROWS:,} rows", Place(start.file, line))
        cells = [cell_text(value) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        width = max(width, len(cells))
        yield line, cells + [""] * (width - len(cells)) if cells else cells


def cell_text(value: object) -> str:
    """As a spreadsheet shows it, so that 0.1 + 0.2 is 0.3."""
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() and abs(value) < 2**53 else f"{value:.15g}"
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, list | tuple | set | frozenset):
        return ", ".join(sorted(map(cell_text, value)))
    return normalise(str(value))
