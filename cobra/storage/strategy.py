"""Saved strategies: a decision tree as a flat list of nodes, with what is claimed of it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cobra.model.experiment import Experiment
from cobra.model.game import Game
from cobra.model.numbers import Number, to_json
from cobra.model.strategy import Figures, Strategy
from cobra.storage.atomic import PathLike
from cobra.storage.document import Document, DocumentError, member, read_document
from cobra.storage.experiments import ExperimentReader, experiment_record

KIND = "strategy"
# With uncertain answers or ends. Plays that meet again share their nodes.
GRAPH_KIND = "uncertain"
_CHECKED_CLAIMS = ("max_depth", "consistent", "first")


@dataclass(frozen=True)
class Claims:
    """The restrictions that a strategy is said to respect."""

    max_depth: int | None = None
    consistent: bool = False
    first: Experiment | None = None


def strategy_body(
    strategy: Strategy | None, figures: Figures, claims: Mapping[str, Any] | None
) -> dict[str, Any]:
    """Of `claims`, a replay can check `max_depth`, `consistent` and `first` (an `Experiment`).

    Any others, such as whether the strategy was proved optimal, are saved as notes.
    """
    given = claims or {}
    return {
        "figures": figures_record(figures),
        "claims": claims_record(given),
        "notes": {key: value for key, value in given.items() if key not in _CHECKED_CLAIMS},
        "nodes": node_records(strategy),
    }


def claims_record(claims: Mapping[str, Any]) -> dict[str, Any]:
    depth, consistent, first = map(claims.get, _CHECKED_CLAIMS)
    return {
        "max_depth": depth,
        "consistent": bool(consistent),
        "first": None if first is None else experiment_record(first),
    }


def load_strategy(path: PathLike, game: Game) -> Strategy | None:
    """The tree as it was saved; None is the empty strategy. `cobra.verify` says if it works."""
    document = read_document(path)
    if document.kind not in (KIND, GRAPH_KIND):
        raise DocumentError(f"the file holds a result of kind {document.kind!r}, not a strategy")
    return strategy_of(document, game)


def figures_record(figures: Figures) -> dict[str, Any]:
    return {
        "secrets": int(figures.secrets),
        "worst": _number(figures.worst),
        "total": _number(figures.total),
        "weight": _number(figures.weight),
        "histogram": [int(count) for count in figures.histogram],
    } | ({} if figures.success is None else {"success": _number(figures.success)})


def _number(value: Number) -> int | float:
    """A fraction is saved as the nearest float. A kernel's whole number becomes Python's."""
    return int(value) if value == int(value) else to_json(value)


def node_records(strategy: Strategy | None) -> list[dict[str, Any]]:
    nodes = [] if strategy is None else [strategy]
    records = []
    for number, node in enumerate(nodes):  # breadth first: the list grows as it is read
        branches: dict[str, int | None] = {}
        for name, child in node.branches.items():
            branches[name] = None if child is None else len(nodes)
            if child is not None:
                nodes.append(child)
        records.append({"node": number, **experiment_record(node.experiment), "next": branches})
    return records


def strategy_of(document: Document, game: Game) -> Strategy | None:
    records, reader = member(document.body, "nodes", list), ExperimentReader(game)
    is_tree = document.kind != GRAPH_KIND
    # Built from the last node back. Taking each child out shows that the nodes form one tree.
    orphans: dict[int, Strategy] = {}
    shared: dict[int, Strategy] = {}
    for number, record in reversed(list(enumerate(records))):
        where = f"node {number}"
        if member(record, "node", int, where) != number:
            raise DocumentError(f"{where} is numbered {record['node']}: nodes were lost or moved")
        branches: dict[str, Strategy | None] = {}
        for name, child in member(record, "next", dict, where).items():
            if child is not None and (
                type(child) is not int or child not in (orphans if is_tree else shared)
            ):
                raise DocumentError(
                    f"{where}: outcome {name!r} must lead to null, or to a later node that "
                    f"nothing else leads to, not to {child!r}"
                )
            branches[name] = None if child is None else shared[child]
            orphans.pop(child or 0, None)
        orphans[number] = shared[number] = Strategy(reader.read(record, where), branches)
    if len(orphans) > 1:
        raise DocumentError(f"no outcome leads to node {min(orphans.keys() - {0})}")
    return orphans.get(0)


def claims_of(document: Document, game: Game) -> Claims:
    record, where = member(document.body, "claims", dict), "the claims"
    for key in record.keys() - _CHECKED_CLAIMS:
        raise DocumentError(f"the file makes a claim {key!r}, which this release cannot check")
    depth, first = record.get("max_depth"), record.get("first")
    return Claims(
        max_depth=None if depth is None else member(record, "max_depth", int, where),
        consistent=member(record, "consistent", bool, where),
        first=None if first is None else ExperimentReader(game).read(first, "the claim 'first'"),
    )
