"""What in a table is in doubt, and the parameters that settle it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from difflib import get_close_matches

import numpy as np

from cobra.errors import Ambiguity
from cobra.language.data.cells import OPPOSITES, Column, ColumnValues, plain
from cobra.language.data.numerals import is_number
from cobra.language.data.roles import BY_DESIGN, is_prose
from cobra.language.data.sheet import Codes
from cobra.language.data.table import Table
from cobra.language.text import listed, quoted
from cobra.language.values import ANSWERS

_WEIGHING = re.compile(
    r"(?<![a-z])(weight|prob|probability|prior|prevalence|likelihood|chance|freq|frequency|count"
    r"|rate|cost|price)s?(?![a-z])"
)
_REMARKS = re.compile(r"(note|comment|remark|description|source)s?")
_REMARK = re.compile(r"[ *†‡?~≈()]|^ca?\.(?= ?\d)")
_DITTOS = ('"', "''", "〃", "ditto")
_ANSWER_WORDS = [word for pair in OPPOSITES for word in pair if len(word) > 1]
_FEWEST_TOLD_APART = 4
# A column with more values than this is not one of yes and no.
_MOST_ANSWERS = 8


def ambiguities_of(table: Table) -> Iterator[Ambiguity]:
    request, read = table.request, [*table.tests, *table.goals]
    if not request.tests:
        yield from _doubtful_tests(table)
    if gaps := [c for c, _ in read if c not in table.roles.literal and table.reader.has_gaps(c)]:
        readings = {
            "They mean no, or none": {"empty": "none"},
            "They are not known": {"empty": "unknown"},
        }
        yield Ambiguity(
            f"there are empty cells in {_listed(gaps)}", table.place_of(gaps[0], ""), readings
        )
    if request.literal is None and (confused := dict(_confused(table))):
        column, (text, cause) = next(iter(confused.items()))
        readings = {
            "Cells mean what is written": {"literal": ",".join(c.heading for c in confused)},
            "That reading is right": {"literal": ""},
        }
        cause = f"rows cannot be told apart by {_listed(list(confused))}, as {cause}"
        yield Ambiguity(cause, table.place_of(column, text), readings)
    for column, values in read if request.literal is None else ():
        if pair := _remarked(values) or _misspelt(values):
            cause = f"in {_listed([column])}, {listed(pair, ' may mean ')}; if so, write them alike"
            cell = next((text for text in column.texts if pair[0] in text), column.texts[0])
            yield Ambiguity(cause, table.place_of(column, cell), {"They differ": {"literal": ""}})


def _remarked(values: ColumnValues) -> tuple[str, str] | None:
    """A value that is another but for spaces or the marks of a remark, as `yes*` or `5mm` is."""
    firsts: dict[str, str] = {}
    for label in sorted(values.labels, key=len) if values.ordered < len(values.labels) else ():
        if (text := plain(label)) in _DITTOS:
            return label, "the same as above"
        bare = _REMARK.sub("", text)
        if bare and firsts.setdefault(bare, label) != label:
            return label, firsts[bare]
    return None


def _misspelt(values: ColumnValues) -> tuple[str, str] | None:
    """A slip in a word for yes or no. Other values may well differ by a letter."""
    if len(values.labels) > _MOST_ANSWERS:
        return None
    words = {plain(label): label for label in values.labels if label.isalpha()}
    for answer in filter(words.__contains__, _ANSWER_WORDS):
        others = [word for word in words if word != answer and abs(len(word) - len(answer)) < 2]
        for slip in get_close_matches(answer, others, n=1, cutoff=0.65):
            return words[slip], words[answer]
    return None


def _listed(columns: list[Column]) -> str:
    return f"column{'s' * (len(columns) > 1)} {listed([column.heading for column in columns])}"


def _doubtful_tests(table: Table) -> Iterator[Ambiguity]:
    """Such a column would be the first question, and often the only one."""
    headed = (column for column in table.roles.tests if _WEIGHING.search(plain(column.heading)))
    amounts = [column for column in headed if any(map(is_number, column.texts))]
    labels = [c for c, values in table.tests if c not in amounts and _is_label(c, values)]
    for columns, what in ((amounts, "a weight or a cost"), (labels, "a name, a rate or a remark")):
        if columns:
            first, text = columns[0], max(columns[0].texts[:2], key=bool)
            readings = {"No test": {"ignore": table.ignoring(*columns)}}
            if is_number(text) and table.roles.weight is None:
                readings[f"{quoted(first.heading)} weighs the rows"] = {"weight": first.heading}
            if columns is labels:
                name = table.roles.name
                others = {"ignore": table.ignoring(name)} if name else {}
                readings[f"{quoted(first.heading)} names the rows"] = {
                    "name": first.heading,
                    **others,
                }
            readings["A test"] = {"tests": "all"}
            cause = f"{_listed(columns)} may hold {what}, such as {quoted(text)}, and not a test"
            yield Ambiguity(cause, table.place_of(first, text), readings)


def _is_label(column: Column, values: ColumnValues) -> bool:
    """Whether it holds remarks, or alone tells the rows apart."""
    is_text = len(column.codes) >= BY_DESIGN and not values.ordered and is_prose(column)
    if is_text or _REMARKS.fullmatch(plain(column.heading)):
        return len(column.codes) >= _FEWEST_TOLD_APART
    unknown = set(values.unknown)
    told = [v for cell, own in enumerate(values.options) if cell not in unknown for v in own]
    return column.is_distinct and len(told) == len(set(told)) >= _FEWEST_TOLD_APART


def _confused(table: Table) -> Iterator[tuple[Column, tuple[str, str]]]:
    """The columns in which cells are read alike that alone would separate rows, with a cell."""
    read = [(c, v) for c, v in (*table.tests, *table.goals) if v.twins or "Na" in c.texts]
    if not read:
        return
    twins = {c: [(c.texts[a], c.texts[b]) for a, b in values.twins] for c, values in read}
    # A table that has both 1 and 1.0 shows that its zeros mean nothing.
    is_padded = any(max(own) == min(own) + ".0" for pairs in twins.values() for own in pairs)
    told = _digest(table.tests)
    wanted = _digest(table.goals) if table.goals else np.arange(table.size)
    for column, values in read:
        pairs = [own for own in twins[column] if not (is_padded and is_number(own[0]))]
        is_goal = column in table.roles.goals
        if pairs and values.labels != ANSWERS and (is_goal or _splits(column, told, wanted)):
            yield column, (pairs[0][1], "{} and {} are read alike".format(*map(quoted, pairs[0])))
        elif any(column.texts[cell] == "Na" for cell in values.unknown) and (
            _splits(column, told - _digest([(column, values)]), wanted)
        ):
            yield column, ("Na", "'Na' is read as unknown")


def _digest(columns: list[tuple[Column, ColumnValues]]) -> Codes:
    """A number for each row, equal for rows that are read alike in these columns."""
    total = np.zeros((), np.int64)
    for column, values in columns:
        # The hashes of strings, unlike those of tuples, do not cancel in a sum.
        hashes = [hash(f"{column.heading}{own}") for own in values.options]
        total = total + np.array(hashes)[column.codes]
    return total


def _splits(column: Column, groups: Codes, wanted: Codes) -> bool:
    """Whether two rows of one group differ both in the column's text and in what is wanted."""
    _, first, group = np.unique(groups, return_index=True, return_inverse=True)
    varied = [set(group[own != own[first[group]]].tolist()) for own in (column.codes, wanted)]
    return bool(varied[0] & varied[1])
