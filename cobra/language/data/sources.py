"""Opens a table or its costs, whether they come as a file or as a frame."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cobra.errors import InputError, Place, warn
from cobra.language.data.frames import read_frame
from cobra.language.data.nexus import read_nexus
from cobra.language.data.numerals import is_number
from cobra.language.data.request import NEXUS, TableRequest
from cobra.language.data.sheet import Sheet, read_csv, sheet_of
from cobra.language.data.workbook import cell_text, read_workbook
from cobra.language.text import quoted

_OTHER_WORKBOOKS = (".xls", ".xlsb", ".ods", ".numbers")
# Markdown has it below the headings.
_RULE = re.compile(r":?-{2,}:?|:-:")
_TOTAL = re.compile(r"((grand )?totals?|sum):?", re.IGNORECASE)


def is_file(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def open_sheet(source: Any, request: TableRequest) -> Sheet:
    suffix = Path(source).suffix.lower() if is_file(source) else ""
    if suffix in _OTHER_WORKBOOKS:
        raise InputError("save this workbook as .xlsx or CSV", Place(os.fspath(source)))
    if suffix in (".xlsx", ".xlsm"):
        sheet = read_workbook(Path(source), request)
    elif request.sheet:
        raise InputError(f"only an .xlsx file has sheets, so there is no {quoted(request.sheet)}")
    elif suffix in NEXUS:
        return read_nexus(Path(source), request)
    elif isinstance(source, Mapping):
        rows = ([cell_text(key), cell_text(value)] for key, value in source.items())
        sheet = sheet_of("<mapping>", enumerate(rows, 1), has_titles=False)
    else:
        sheet = read_csv(Path(source), request) if is_file(source) else read_frame(source, request)
    if not sheet.lines:
        raise InputError("the table is empty", Place(sheet.file))
    if len(sheet.lines) > 2 and all(map(_RULE.fullmatch, sheet.row(1))) and not request.earlier:
        sheet = sheet.only([0, *range(2, len(sheet.lines))])
    sheet = _without_totals(sheet)
    return _without_totals(_transposed(sheet)) if request.transpose else sheet


def _transposed(sheet: Sheet) -> Sheet:
    """The corner heads the tests' column in the file, so it is no heading for the items."""
    cells, count = sheet.cells.T.copy(), len(sheet.lines)
    cells[0, 0] = len(sheet.texts)
    lines = [sheet.lines[0]] * len(cells)
    return Sheet(
        sheet.file, [*sheet.texts, "name"], cells, lines, range(1, count + 1), sheet.separator
    )


def _without_totals(sheet: Sheet) -> Sheet:
    label, *rest = filter(None, sheet.row(-1))
    if len(sheet.lines) < 4 or not _TOTAL.fullmatch(label) or not all(map(is_number, rest)):
        return sheet
    cause = "the last row is taken for totals, and skipped; if it is not, move it up"
    warn(cause, sheet.place(-1))
    return sheet.only(list(range(len(sheet.lines) - 1)))
