"""A sheet of an Excel workbook, as its owner sees it, through openpyxl."""

from __future__ import annotations

import datetime
import io
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from cobra import watch
from cobra.errors import CobraError, InputError, LimitError, Place, warn
from cobra.language.data.letters import fold
from cobra.language.data.request import TableRequest
from cobra.language.data.sheet import MOST_CELLS, MOST_COLUMNS, MOST_ROWS, Sheet, past, sheet_of
from cobra.language.text import normalise, quoted, read_bytes, suggestion

# About a million and a half cells, which openpyxl reads in a quarter of a minute.
MOST_UNPACKED = 64_000_000


class _Layout:
    """What openpyxl's fast mode does not tell of a sheet. Its slow mode makes an object of every
    formatted or merged cell, and those may be billions."""

    def __init__(self, xml: bytes, start: Place) -> None:
        from openpyxl.utils import range_boundaries

        end = xml.rfind(b"</sheetData>")
        last = max(xml.rfind(tag, 0, end) for tag in (b"</v>", b"</is>", b"</f>"))
        if min(end, last) > 0:
            xml = xml[: xml.index(b"</row>", last)] + b"</row>" + xml[end:]
        _check_size(len(xml), start)
        # The lines with a value or a formula, each with whether it is hidden.
        self.lines: dict[int, bool] = {}
        self.width = line = 0
        self.hidden_columns: set[int] = set()
        self.merged: list[tuple[int, int, int, int]] = []
        # By line and column, the cells whose formula has no saved value.
        self.unsaved: dict[tuple[int, int], str] = {}
        for _, own in iterparse(io.BytesIO(xml)):
            space, _, tag = own.tag.rpartition("}")
            if tag == "row":
                line = self._take_row(own, space + "}", line)
            elif tag == "col" and own.get("hidden") in ("1", "true"):
                first, final = int(own.attrib["min"]), min(int(own.attrib["max"]), MOST_COLUMNS)
                self.hidden_columns.update(range(first, final + 1))
            elif tag == "mergeCell":
                self.merged.append(range_boundaries(own.get("ref")))

    def _take_row(self, row: Element, space: str, last: int) -> int:
        """Returns its line, which follows the `last`."""
        from openpyxl.utils import coordinate_to_tuple

        watch.check()
        line = int(row.get("r", last + 1))
        if line <= last:
            raise ValueError("its rows are out of order")
        filled = [(len(name := c.get("r", "")), name, n, c) for n, c in enumerate(row, 1) if len(c)]
        if filled:
            self.lines[line] = row.get("hidden") in ("1", "true")
        # Without formulas, only the last cell matters.
        has_formulas = next(row.iter(space + "f"), None) is not None
        for _, name, n, cell in filled if has_formulas else sorted(filled)[-1:]:
            column = coordinate_to_tuple(name)[1] if name else n
            self.width = max(self.width, column)
            has_value = cell.findtext(space + "v") or cell.get("t") in ("str", "inlineStr")
            if cell.find(space + "f") is not None and not has_value:
                self.unsaved[line, column] = name
        row.clear()
        return line


def read_workbook(path: Path, request: TableRequest) -> Sheet:
    """The sheet that is asked for, or the first that is visible and has a table."""
    start = Place(str(path))
    data = io.BytesIO(read_bytes(path, MOST_UNPACKED))
    try:
        import openpyxl.reader.excel
    except ImportError:
        cause = "an .xlsx file needs openpyxl: pip install 'cobra-games[xlsx]'; or save it as CSV"
        raise InputError(cause, start) from None
    try:
        _check_unpacked(data, start)
        reader = openpyxl.reader.excel.ExcelReader(
            data, read_only=True, data_only=True, keep_links=False
        )
        reader.read()
        members = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
        pages = _pages(reader.wb, request.sheet, start)
        for page in pages:
            layout = _Layout(reader.archive.read(members[page.title]), start)
            sheet = sheet_of(str(path), _rows(page, layout, start, request.earlier))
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


def _rows(
    page: Any, layout: _Layout, start: Place, as_stored: bool
) -> Iterator[tuple[int, list[str]]]:
    lines, columns = list(layout.lines), list(range(1, layout.width + 1))
    if len(lines) * len(columns) > MOST_CELLS or max(lines, default=0) > 2 * MOST_ROWS:
        raise past(f"{MOST_CELLS:,} cells", start)
    rows: dict[int, dict[int, str]] = {}
    every = page.iter_rows(max_row=max(lines), max_col=layout.width) if lines else ()
    for line, cells in enumerate(every, 1):
        watch.check()
        if line in layout.lines:
            texts = (
                "?" if c.data_type == "e" and not as_stored else cell_text(c.value) for c in cells
            )
            rows[line] = {column: text for column, text in enumerate(texts, 1) if text}
    if not as_stored:
        _fill_merged(rows, layout.merged)
        down = [line for line in lines if not layout.lines[line]]
        across = [column for column in columns if column not in layout.hidden_columns]
        if (down, across) != (lines, columns):
            counts = (
                f"rows ({len(lines) - len(down):,}) and columns ({len(columns) - len(across):,})"
            )
            warn(f"hidden {counts} are left out; show them in the workbook to use them", start)
        lines, columns = down, across
        for (line, column), name in layout.unsaved.items():
            if not layout.lines[line] and column not in layout.hidden_columns:
                cause = f"the formula in {name} has no saved value; open the workbook and save it"
                raise InputError(cause, Place(start.file, line))
    for line in lines:
        yield line, [rows.get(line, {}).get(column, "") for column in columns]


def _fill_merged(rows: dict[int, dict[int, str]], areas: list[tuple[int, int, int, int]]) -> None:
    """A title that is merged across the table stays one cell, and so a title."""
    width = max(map(len, rows.values()), default=0)
    headings = next((line for line, row in rows.items() if 2 * len(row) > width), 0)
    filled = [line for line, row in rows.items() if row]
    for left, top, right, bottom in areas:
        corner = rows.get(top, {})
        across = range(left, right + 1)[: 1 if top < headings or len(corner) == 1 else width]
        for line in filled[bisect_left(filled, top) : bisect_right(filled, bottom)]:
            rows[line] |= dict.fromkeys(across, corner.get(left, ""))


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
