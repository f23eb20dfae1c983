"""The secrets of a table: each row, once for each way in which its uncertain cells may fall."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from cobra.errors import LimitError, Place
from cobra.language.data.cells import Column, ColumnValues
from cobra.language.data.sheet import MOST_CELLS, MOST_ROWS, Codes


class Cases(NamedTuple):
    # For each case, its row.
    rows: Codes
    # For each row, its number of cases.
    counts: Codes
    # For each test, the position among its labels of what it tells in each case.
    outcomes: list[Codes]


def cases_of(
    tests: Sequence[tuple[Column, ColumnValues]], kept: Codes, place: Callable[[int], Place]
) -> Cases:
    """Of the rows that are `kept`, in order. The last uncertain cell of a row varies fastest.

    Raises LimitError if they are too many.
    """
    widths = [np.array([len(own) for own in values.options]) for _, values in tests]
    rough = kept.astype(float)
    for (column, _), width in zip(tests, widths, strict=True):
        rough = np.minimum(rough * width[column.codes], 1e30)
    most = min(MOST_ROWS, MOST_CELLS // max(len(tests), 1))
    if rough.sum() > most:
        raise LimitError(
            f"cells that are unknown or have several values make more cases than the limit of "
            f"{most:,}, most of all in this row, and tests that err or -p open=cases need them "
            "all; -p unknown=skip leaves out the rows with unknown cells, -p unknown=value makes "
            "those a value, and -p ignore= drops columns",
            place(int(rough.argmax())),
        )
    counts = rough.astype(np.int64)
    rows = np.repeat(np.arange(len(counts)), counts)
    rest = np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]
    outcomes = []
    for (column, values), width in zip(tests[::-1], widths[::-1], strict=True):
        cells = column.codes[rows]
        flat = np.array([label for own in values.options for label in own])
        rest, digit = np.divmod(rest, width[cells]) if width.max() > 1 else (rest, 0)
        told = flat[(np.cumsum(width) - width)[cells] + digit]
        outcomes.append(told.astype(np.min_scalar_type(len(values.labels))))
    return Cases(rows, counts, outcomes[::-1])


def distinct_names(names: Sequence[str]) -> list[str]:
    """`frog`, `frog (2)`."""
    taken, uses, result = set(names), Counter[str](), []
    for name in names:
        uses[name] += 1
        own = name
        if uses[name] > 1:
            while (own := f"{name} ({uses[name]})") in taken:
                uses[name] += 1
            taken.add(own)
        result.append(own)
    return result


def case_names(
    cases: Cases, names: Sequence[str], tests: Sequence[tuple[Column, ColumnValues]]
) -> list[str]:
    """`Quill`, or `Quill (spots: yes)` where its row has other cases."""
    details: dict[int, list[str]] = {}
    for (column, values), told in zip(tests, cases.outcomes, strict=True):
        uncertain = np.array([len(own) > 1 for own in values.options])
        if uncertain.any():
            texts = [f"{column.heading}: {label}" for label in values.labels]
            where = np.flatnonzero(uncertain[column.codes[cases.rows]])
            for case, label in zip(where.tolist(), told[where].tolist(), strict=True):
                details.setdefault(case, []).append(texts[label])
    spelled = [names[row] for row in cases.rows.tolist()]
    for case, own in details.items():
        spelled[case] += f" ({', '.join(own)})"
    return distinct_names(spelled) if details else spelled
