"""What a report is made of, whichever result it is about and however it is then written."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cobra.errors import InputError
from cobra.model.game import Game
from cobra.report.tree import TreeNode


class Shaded(NamedTuple):
    """A cell that is shaded by a number from 0 to 1, and may say more when it is pointed at."""

    text: str
    share: float
    hint: str = ""


class Best(NamedTuple):
    text: str


Cell = str | Shaded | Best
Row = Sequence[str | int | float]


@dataclass(frozen=True)
class TableBlock:
    """A table whose first `left` columns are text; by default, all of them."""

    title: str
    header: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    left: int | None = None
    note: str = ""
    # Whether it is a map of shaded squares, with a heading for each row.
    grid: bool = False
    # Only for a table of secrets and their outcomes: how many of those may be false.
    lies: int | None = None


@dataclass(frozen=True)
class Charts:
    """Bar charts on one scale: for each name, a height for each label."""

    title: str
    note: str
    labels: Sequence[str]
    series: Sequence[tuple[str, Sequence[float]]]


@dataclass(frozen=True)
class TreeBlock:
    root: TreeNode


@dataclass(frozen=True)
class Tabs:
    """Alternatives, of which one is shown at a time."""

    title: str
    label: str
    options: Sequence[tuple[str, Sequence[Block]]]


# A string is a remark.
Block = str | TableBlock | Charts | TreeBlock | Tabs


class Report:
    """One result, for each form of output. `brief` asks for what fits a notebook's cell."""

    title: str
    subtitle: str
    # The game of its trees, if it is known.
    game: Game | None = None

    def facts(self) -> list[tuple[str, str]]:
        return []

    def blocks(self, brief: bool) -> list[Block]:
        raise NotImplementedError

    def rows(self) -> Iterable[Row]:
        """The table for a spreadsheet, with its headings first."""
        raise NotImplementedError

    def trees(self, depth: int | None, most: int) -> list[tuple[str, TreeNode]]:
        raise InputError("this result has no decision tree; it can be written as HTML or CSV")
