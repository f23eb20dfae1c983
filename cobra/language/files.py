"""The functions of the language that read word lists, boards and graphs."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from cobra.errors import InputError
from cobra.language import limits
from cobra.language.data.letters import Spelling
from cobra.language.data.request import TableRequest
from cobra.language.parameters import Setting
from cobra.language.text import normalise
from cobra.language.values import Array, GivenText, Value, ValueTable, known_integer, wrong_kind

if TYPE_CHECKING:
    from cobra.language.algebra import Algebra
    from cobra.language.data.boards import Board
    from cobra.language.data.words import WordList
    from cobra.language.graphs import Graph

# These say how files are read, in any game that has no `PARAM` of the name.
FILE_PARAMETERS = ("encoding", "headings", "reading", "column", "frequency", "letters")
_LIST_ARGUMENTS = ("file", "length", "column", "fold", "frequency")


class DataFiles:
    """For a game in one folder. Each file is read once."""

    def __init__(self, folder: Path, budget: limits.Budget) -> None:
        self.folder = folder
        self.budget = budget
        self.paths: dict[str, None] = {}
        self.configure({})
        self._lists: dict[tuple[Path | str, int, str, str], WordList] = {}
        self._boards: dict[Path, Board] = {}
        self._graphs: dict[Path, Graph] = {}

    def configure(self, given: Mapping[str, Setting]) -> None:
        self._given = {name: normalise(str(value)) for name, value in given.items()}
        self._request = TableRequest.of(
            {k: v for k, v in given.items() if hasattr(TableRequest, k)}
        )

    @property
    def is_used(self) -> bool:
        return bool(self._lists or self._boards or self._graphs)

    def words(self, arguments: Sequence[Value]) -> tuple[str, ...]:
        return self._list(*_list_arguments(arguments, 4)).words

    def frequencies(self, arguments: Sequence[Value]) -> Array:
        *list_arguments, column = _list_arguments(arguments, 5)
        found = self._list(*list_arguments)
        return Array(
            ValueTable(found.words), found.frequencies(column or self._given.get("frequency", ""))
        )

    def _list(self, name: str, length: int, column: str, fold: str) -> WordList:
        from cobra.language.data.words import is_wordfreq, read_words, wordfreq_words

        source = str(name) if is_wordfreq(name) else self._path(name)
        column = column or self._given.get("column", "")
        key = (source, length, column, fold)
        if key not in self._lists:
            # Guesses are spelled like the answers, even if none of them shows it.
            turkish = any(other.turkish for other in self._lists.values())
            whole = self._given.get("letters", "").strip(", ")
            spelling = Spelling.named(fold)._replace(turkish=turkish, whole=whole)
            if isinstance(source, Path):
                found = read_words(source, length, column, spelling, self._request)
            else:
                found = wordfreq_words(source, length, spelling, self._request.earlier)
            self._lists[key] = found
            self._lists[source, found.length, column, fold] = found
        self.budget.spend(len(self._lists[key].words))
        return self._lists[key]

    def _path(self, name: Value) -> Path:
        if not isinstance(name, str):
            raise wrong_kind("the name of a file", name)
        path = Path(name) if isinstance(name, GivenText) else self.folder / name
        # A missing file is the fault of the line that names it.
        if not os.path.exists(path):
            raise InputError(f"there is no file {str(path)!r}")
        self.paths[str(path)] = None
        return path

    def board(self, arguments: Sequence[Value]) -> Board:
        from cobra.language.data.boards import read_board

        if len(arguments) != 1:
            raise InputError("expected the name of a CSV file")
        path = self._path(arguments[0])
        if path not in self._boards:
            self._boards[path] = read_board(path, self._request)
        board = self._boards[path]
        self.budget.spend(len(board.names) * len(board.attributes))
        return board

    def cells(self, algebra: Algebra, arguments: Sequence[Value]) -> Array:
        names, attributes, values = self.board(arguments)
        columns = algebra.table(attributes)
        return Array(algebra.table(names), tuple(Array(columns, row) for row in values))

    def graph(self, arguments: Sequence[Value]) -> Graph:
        from cobra.language.graphs import Graph

        if not arguments or list(arguments[1:]) not in ([], ["directed"]):
            raise InputError('expected the name of a file of edges and, if wanted, "directed"')
        path = self._path(arguments[0])
        if path not in self._graphs:
            self._graphs[path] = Graph(path, self._given.get("encoding"))
        self.budget.spend(len(self._graphs[path].vertices))
        return self._graphs[path]

    def neighbours(self, algebra: Algebra, arguments: Sequence[Value]) -> Array:
        graph = self.graph(arguments)
        lists = graph.neighbours(is_directed=len(arguments) > 1)
        self.budget.spend(sum(map(len, lists)))
        return Array(algebra.table(graph.vertices), tuple(lists))

    def distance(self, algebra: Algebra, arguments: Sequence[Value]) -> Array:
        graph = self.graph(arguments)
        self.budget.spend(len(graph.vertices) ** 2 // 4)
        table, rows = algebra.table(graph.vertices), graph.distances(is_directed=len(arguments) > 1)
        return Array(table, tuple(Array(table, row) for row in rows))


def _list_arguments(given: Sequence[Value], count: int) -> list[Value]:
    """With 0 or "" for those that are left out."""
    if not 1 <= len(given) <= count:
        wanted = ", ".join(_LIST_ARGUMENTS[1:count])
        raise InputError(f"expected the name of a file and, if wanted: {wanted}")
    defaults: list[Value] = [0, "", "", ""]
    name, length, *texts = [*given, *defaults[len(given) - 1 : count - 1]]
    if not isinstance(name, str):
        raise wrong_kind("the name of a file", name)
    if known_integer(length) < 0:
        raise InputError(f"a length cannot be negative, but is {length}")
    for text in texts:
        if not isinstance(text, str | int):
            raise wrong_kind("a string", text)
    return [name, length, *map(str, texts)]
