"""Graphs, from files that list an edge on each line."""

from __future__ import annotations

import csv
import re
from math import inf
from pathlib import Path

import igraph

from cobra.errors import InputError, LimitError, Place
from cobra.language.text import read_text

MOST_VERTICES = 2_000
_NO_EDGE = re.compile(r"[\s,;]*|\s*[#%].*|sep=.")
_HEADINGS = re.compile(
    r"(source|target|from|to|src|dst|parent|child|commit|(node|vertex)[ _]?[12ab]?)", re.IGNORECASE
)


class Graph:
    """Vertices that are all whole numbers are sorted. Others come in the order of the file."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        rows = _rows(path, encoding)
        names = list(dict.fromkeys(name for row in rows for name in row))
        if len(names) > MOST_VERTICES:
            limit = f"the limit of {MOST_VERTICES:,}"
            raise LimitError(f"the graph has more vertices than {limit}", Place(str(path)))
        are_numbers = all(re.fullmatch(r"0|[1-9][0-9]{0,8}", name) for name in names)
        names = sorted(names, key=int) if are_numbers else names
        self.vertices = tuple(int(name) if are_numbers else name for name in names)
        places = {name: place for place, name in enumerate(names)}
        edges = [(places[one], places[other]) for one, other in rows if one != other]
        self._graph = igraph.Graph(len(names), edges, directed=True)

    def neighbours(self, is_directed: bool) -> list[tuple[int | str, ...]]:
        lists = self._graph.get_adjlist("out" if is_directed else "all")
        return [tuple(self.vertices[place] for place in sorted(set(own))) for own in lists]

    def distances(self, is_directed: bool) -> list[tuple[int, ...]]:
        """-1 where there is no path."""
        rows = self._graph.distances(mode="out" if is_directed else "all")
        return [tuple(-1 if steps == inf else steps for steps in row) for row in rows]


def _rows(path: Path, encoding: str | None) -> list[list[str]]:
    lines = enumerate(read_text(path, encoding).split("\n"), 1)
    places = [Place(str(path), n, 1, line) for n, line in lines if not _NO_EDGE.fullmatch(line)]
    bare = [re.sub(r'"[^"]*"', "", place.text.strip()) for place in places]
    separator = next((s for s in "\t;," if 2 * sum(s in line for line in bare) > len(bare)), " ")
    rows = [_ends(place, separator) for place in places]
    if rows and _is_heading(rows[0], {name for row in rows[1:] for name in row}):
        del rows[0]
        if rows[1:] and len(set(rows[0]) - {name for row in rows[1:] for name in row}) == 2:
            cause = "this may be a second heading; delete it, or if it is an edge, move it down"
            raise InputError(cause, places[1])
    if not rows:
        raise InputError("the graph has no edge", Place(str(path)))
    return rows


def _ends(place: Place, separator: str) -> list[str]:
    line = place.text.replace("\t", " ") if separator == " " else place.text
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        raise InputError("a quote in this line is not closed", place) from None
    ends = [cell.strip() for cell in cells if cell.strip()]
    if len(ends) != 2:
        hint = "and no weight" if ends[2:] else "so write a lone vertex twice, and # before a title"
        raise InputError(f"a line of a graph has the two ends of one edge, {hint}", place)
    return ends


def _is_heading(first: list[str], others: set[str]) -> bool:
    is_usual = all(map(_HEADINGS.fullmatch, first))
    is_over_numbers = bool(others) and all(map(str.isdecimal, others))
    is_text = not any(map(str.isdecimal, first))
    return others.isdisjoint(first) and (is_usual or (is_over_numbers and is_text))
