"""Refuses a clause that is set out as part of one `OUTCOME`, since it applies to them all."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from cobra.errors import InputError
from cobra.language.outline import Outline
from cobra.language.syntax import Node, located, offset
from cobra.language.text import Source

BY_OUTCOME = {
    "cost": "COST if outcome == {} then 5 else 1",
    "next": "NEXT name = value if outcome == {}",
    "later": "LATER name(…) : outcome == {} -> condition",
    "final": "FINAL outcome == {}",
}


def check_layout(source: Source, clauses: Sequence[Node], outline: Callable[[], Outline]) -> None:
    """Of one experiment. A clause looks like part of an outcome if indented, or between two."""
    outcomes = [clause for clause in clauses if clause.data in ("outcome", "outcomex")]
    above = None
    for clause in clauses if outcomes[1:] else ():
        if clause.data in ("outcome", "outcomex"):
            above = clause
        elif (
            above is not None
            and _is_for_one_outcome(clause)
            and (above is not outcomes[-1] or _is_indented(source, clause, above))
            and "outcome" not in map(str.lower, outline().names_read([clause]))
        ):
            name, keyword = above.children[1], clause.data.upper()
            cause = (
                f"this {keyword} applies to every outcome of the experiment, not only to {name}; "
                f"write {BY_OUTCOME[clause.data].format(name)}, or move it above the outcomes"
            )
            raise located(InputError(cause), source, clause)


def _is_for_one_outcome(clause: Node) -> bool:
    """A `FINAL` with a condition of its own says when it applies."""
    if clause.data == "final":
        condition = clause.children[1]
        return condition.data == "name" and condition.children[0].lower() in ("true", "false")
    return clause.data in BY_OUTCOME


def _is_indented(source: Source, clause: Node, outcome: Node) -> bool:
    """Also if it follows on a line that the outcome begins."""
    places = (source.place(offset(node)) for node in (outcome, clause))
    margin, own = (place.text[: place.column - 1].expandtabs() for place in places)
    return len(own) > len(margin) and not own[: len(margin)].strip()
