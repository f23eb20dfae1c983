"""Saved strategies with uncertain answers or ends: the nodes of a graph, and how it is scored."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from cobra.model.numbers import Number, exact
from cobra.model.strategy import Figures, Strategy
from cobra.storage.document import Document, DocumentError, member
from cobra.storage.experiments import experiment_record
from cobra.storage.strategy import claims_record, figures_record


def uncertain_body(
    strategy: Strategy | None, figures: Figures, claims: Mapping[str, Any]
) -> dict[str, Any]:
    """`claims` has the fields of a task, `proved` and `lower_bound`."""
    penalty = claims["penalty"]
    return {
        "objective": claims["objective"],
        "penalty": None if penalty is None else str(penalty),
        "figures": figures_record(figures),
        "claims": claims_record(claims),
        "notes": {key: claims[key] for key in ("proved", "lower_bound")},
        "nodes": graph_records(strategy),
    }


def graph_records(strategy: Strategy | None) -> list[dict[str, Any]]:
    nodes = strategy.nodes() if strategy else []
    numbers: dict[Strategy | None, int] = {node: number for number, node in enumerate(nodes)}
    return [
        {
            "node": numbers[node],
            **experiment_record(node.experiment),
            "next": {name: numbers.get(below) for name, below in node.branches.items()},
        }
        for node in nodes
    ]


def scoring_of(document: Document) -> tuple[str, Number | None]:
    """The objective and the penalty."""
    objective, text = member(document.body, "objective", str), document.body.get("penalty")
    if objective not in ("worst", "average", "success"):
        raise DocumentError(f"there is no objective {objective!r}")
    if text is None:
        return objective, None
    numerator, _, denominator = member(document.body, "penalty", str).partition("/")
    is_number = all(t.isdecimal() and len(t) < 600 for t in (numerator, denominator or "1"))
    if objective != "average" or not is_number or not int(denominator or 1):
        raise DocumentError("the penalty must be a fraction, with the objective 'average'")
    return objective, exact(Fraction(text))
