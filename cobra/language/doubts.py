"""What is read in one way, but was probably meant in another. Such a file opens, with a warning."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from cobra.errors import InputError, warn
from cobra.language.syntax import Node, Token, label, located, names_in, nodes_in, offset
from cobra.language.text import Source, quoted, suggestion
from cobra.language.values import Value
from cobra.model import build
from cobra.model.formula import Formula

_CONFLICTS = 2_000  # to show that a collection is never empty
_MOST_CASES = 50  # of one `min` or `max` that are looked into
_OUTCOMES = ("outcome", "outcomex")
BY_OUTCOME = {
    "cost": "COST if outcome == {} then 5 else 1",
    "next": "NEXT name = value if outcome == {}",
}


class Doubts:
    def __init__(self, source: Source) -> None:
        self.source = source
        # The `LET`s and `PARAM`s whose values rest on a division that dropped a remainder.
        self.rounded_names: set[str] = set()
        # The experiment whose clause is being read.
        self.owner: str | None = None
        self._empty: dict[int, tuple[str, str | None, list[Formula]]] = {}

    def _warn(self, part: Node | Token, cause: str) -> None:
        warn(cause, self.source.place(offset(part)))

    def rounded(self, keyword: str, node: Node, value: Value) -> None:
        result = f", so it is {value}" if isinstance(value, int) else ""
        cause = (
            f"'/' rounds down in this {keyword}{result}; for the exact quotient write a decimal, "
            "as in 3.0 / 2, or write floor(…) to round"
        )
        if result and value == 0:
            raise located(InputError(cause), self.source, node)
        self._warn(node, cause)

    def under_an_outcome(self, before: Node | None, clause: Node, after: Node | None) -> None:
        """Layout means nothing, so a COST or NEXT that looks like part of one outcome is not."""
        if clause.data not in BY_OUTCOME or before is None or before.data not in _OUTCOMES:
            return
        own, above = (self.source.place(offset(node)) for node in (clause, before))
        looks_inside = own.column > above.column and not own.text[: above.column - 1].strip()
        is_between = after is not None and after.data in _OUTCOMES
        if (looks_inside or is_between) and "outcome" not in map(str.lower, names_in(clause)):
            name, keyword = before.children[1], clause.data.upper()
            cause = f"this {keyword} applies to every outcome of the experiment, not only to {name}"
            self._warn(clause, f"{cause}; write {BY_OUTCOME[clause.data].format(name)}")

    def unknown_outcomes(self, clause: Node, names: Collection[str]) -> None:
        """Different strings are merely unequal, so a misspelt outcome would never match."""
        for node in nodes_in(clause):
            sides = node.children[::2] if node.data == "comparison" else ()
            if any(side.data == "name" and side.children[0] == "outcome" for side in sides):
                literals = (
                    side for side in sides if side.data in ("string", "items", "list", "set")
                )
                for string in (
                    n for side in literals for n in nodes_in(side) if n.data == "string"
                ):
                    if (name := label(string.children[0])) not in names:
                        hint = suggestion(name, names)
                        self._warn(string, f"this experiment has no outcome {quoted(name)}{hint}")

    def may_be_empty(self, function: Token, some: Formula, assumed: Sequence[Formula]) -> None:
        """Notes a `min` or `max` without a default. The rest of the game may rule the case out."""
        if some.lo < some.hi:
            _, _, cases = self._empty.setdefault(offset(function), (str(function), self.owner, []))
            if len(cases) <= _MOST_CASES:
                cases.append(build.all_of([build.negate(some), *assumed]))

    def settle(self, constraint: Formula, required: dict[str, Formula]) -> None:
        """`required` is what each type of experiment requires."""
        for at, (name, owner, cases) in self._empty.items():
            given = [constraint, required.get(owner or "", build.TRUE)]
            if _may_hold(build.all_of([*given, build.any_of(cases)])):
                other = "greatest" if name.lower() == "min" else "least"
                cause = (
                    f"this {name} may have no items, and is then the {other} value that an item "
                    f"could have; name a default, as in {name}(… else 0)"
                )
                warn(cause, self.source.place(at))


def _may_hold(formula: Formula) -> bool:
    if formula.lo == formula.hi:
        return bool(formula.lo)
    # The solver takes longer to import than most games take to read.
    from cobra.engine.sat.encoder import Encoder

    try:
        encoder = Encoder()
        return not encoder.circuit.refutes([encoder.literal(formula)], _CONFLICTS)
    except InputError:  # past a limit of the encoding
        return True
