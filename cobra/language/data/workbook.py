"""A sheet of an Excel workbook, as its owner sees it, through openpyxl."""

from __future__ import annotations

import datetime
import io
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cobra import watch
from cobra.errors import CobraError, InputError, LimitError, Place, warn
from cobra.language.data.letters import fold
from cobra.language.data.request import Request
from cobra.language.data.sheet import MOST_CELLS, Sheet, past, sheet_of
from cobra.language.text import normalise, quoted, read_bytes, suggestion

# About a million and a half cells, which openpyxl reads in a quarter of a minute.
MOST_UNPACKED = 64_000_000
# Marks a formula with no value. XML cannot hold this character.
_UNSAVED = "\0"


def read_workbook(path: Path, request: Request) -> Sheet:
    """The sheet that is asked for, or the first that is visible and has a table."""
    start = Place(str(path))
    data = io.BytesIO(read_bytes(path, MOST_UNPACKED))
    try:
        import openpyxl
    except ImportError:
        cause = "an .xlsx file needs openpyxl: pip install 'cobra-games[xlsx]'; or save it as CSV"
        raise InputError(cause, start) from None
    try:
        _check_unpacked(data, start)
        book = openpyxl.load_workbook(data, read_only=True, data_only=True, keep_links=False)
        pages = _pages(book, request.sheet, start)
        for page in pages:
            sheet = sheet_of(str(path), _rows(page, start, request.earlier))
            # A sheet of notes has one column.
            if len(sheet.columns) > (len(pages) > 1):
                if len(pages) > 1:
                    warn(f"sheet {quoted(page.title)} is read; -p sheet= names another", start)
                return sheet
    except (CobraError, MemoryError, Warning):
        raise
    # openpyxl reports a damaged file by whatever exception its parsers happen to raise.
    except Exception as error:
        cause = "this is no .xlsx workbook, or it is damaged or has a password"
        raise InputError(f"{cause} ({str(error)[:80]})", start) from None
    raise InputError("the workbook has no table", start)


def _check_unpacked(data: io.BytesIO, start: Place) -> None:
    with zipfile.ZipFile(data) as archive:
        # A sheet may end in a million formatted rows, so it is measured again without them.
        sizes = {member.filename: member.file_size for member in archive.infolist()}
        _check_size(sum(n // 8 if "worksheets/" in own else n for own, n in sizes.items()), start)
        # This unpacks in small pieces, and so finds an understated size before memory runs out.
        if (damaged := archive.testzip()) is not None:
            raise zipfile.BadZipFile(f"{damaged} fails its checksum")


def _check_size(size: int, start: Place) -> None:
    if size > MOST_UNPACKED:
        cause = f"the workbook unpacks to more than the limit of {MOST_UNPACKED:,} bytes"
        raise LimitError(f"{cause}; save the sheet as CSV, which may be larger", start)


def _pages(book: Any, name: str, start: Place) -> list[Any]:
    if not name:
        return [page for page in book.worksheets if page.sheet_state == "visible"]
    pages = [page for page in book.worksheets if fold(page.title.strip()) == fold(name)]
    if not pages:
        titles = [page.title for page in book.worksheets]
        cause = f"there is no sheet {quoted(name)}; there are {', '.join(titles[:20])}"
        raise InputError(cause + suggestion(name, titles), start)
    return pages


def _parser(page: Any, start: Place, as_stored: bool) -> Any:
    """openpyxl's fast mode does not tell what is hidden or merged, but its parser does."""
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    class Parser(WorkSheetParser):  # type: ignore[misc]
        def parse_cell(self, element: Any) -> Any:
            cell = super().parse_cell(element)
            is_blank = cell["value"] is None and element.get("t") != "str"
            if is_blank and element.find(FORMULA_TAG) is not None and not as_stored:
                cell["value"] = _UNSAVED + element.get("r", "")
            elif cell["data_type"] == "e" and not as_stored:
                cell["value"] = "?"
            return cell

    with page._get_source() as source:
        xml = source.read()
    end = xml.rfind(b"</sheetData>")
    last = max(xml.rfind(tag, 0, end) for tag in (b"</v>", b"</is>", b"</f>"))
    if min(end, last) > 0:
        xml = xml[: xml.index(b"</row>", last)] + b"</row>" + xml[end:]
    _check_size(len(xml), start)
    book = page.parent
    formats = (book.epoch, book._date_formats, book._timedelta_formats)
    return Parser(io.BytesIO(xml), page._shared_strings, True, *formats)


def _rows(page: Any, start: Place, as_stored: bool) -> Iterator[tuple[int, list[str]]]:
    parser = _parser(page, start, as_stored)
    rows: dict[int, dict[int, str]] = {}
    for line, cells in parser.parse():
        watch.check()
        if row := {c["column"]: text for c in cells if (text := cell_text(c["value"]))}:
            rows[line] = row
    lines = list(rows)
    columns = list(range(1, max(map(max, rows.values()), default=0) + 1))
    if len(lines) * len(columns) > MOST_CELLS:
        raise past(f"{MOST_CELLS:,} cells", start)
    if not as_stored:
        _fill_merged(rows, parser.merged_cells.mergeCell if parser.merged_cells else ())
        lines, columns = _visible(parser, lines, columns, start)
    for line in lines:
        texts = [rows[line].get(column, "") for column in columns]
        for cell in (text[1:] for text in texts if text.startswith(_UNSAVED)):
            cause = f"the formula in {cell} has no saved value; open the workbook and save it"
            raise InputError(cause, Place(start.file, line))
        yield line, texts


def _fill_merged(rows: dict[int, dict[int, str]], areas: Any) -> None:
    """A title that is merged across the table stays one cell, and so a title."""
    width = max(map(len, rows.values()), default=0)
    headings = next((line for line, row in rows.items() if 2 * len(row) > width), 0)
    for area in areas:
        corner = rows.get(area.min_row, {})
        is_title = area.min_row < headings or len(corner) == 1
        across = range(area.min_col, area.max_col + 1)[: 1 if is_title else width]
        for line in rows.keys() & range(area.min_row, area.max_row + 1):
            rows[line] |= dict.fromkeys(across, corner.get(area.min_col, ""))


def _visible(
    parser: Any, lines: list[int], columns: list[int], start: Place
) -> tuple[list[int], list[int]]:
    def is_hidden(attributes: dict[str, str]) -> bool:
        return attributes.get("hidden") in ("1", "true")

    spans = [own for own in parser.column_dimensions.values() if is_hidden(own)]
    across = [c for c in columns if not any(int(s["min"]) <= c <= int(s["max"]) for s in spans)]
    down = [line for line in lines if not is_hidden(parser.row_dimensions.get(str(line), {}))]
    if (down, across) != (lines, columns):
        counts = f"rows ({len(lines) - len(down):,}) and columns ({len(columns) - len(across):,})"
        warn(f"hidden {counts} are left out; show them in the workbook to use them", start)
    return down, across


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
