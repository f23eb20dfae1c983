"""What a formula may say about a secret, and how it is written in the game's language."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from cobra.engine.arrays import Array
from cobra.model.declaration import Declaration, Value, spans
from cobra.model.game import Game
from cobra.model.runs import Run, joined

# Fewer consecutive numbers than this are listed one by one.
SHORTEST_RANGE = 4
# A list of words is spelt out if it is longer than this.
FEW_WORDS = 12


def literal(value: Value) -> str:
    if isinstance(value, tuple):
        return "(" + ", ".join(map(literal, value)) + ")"
    if isinstance(value, str):
        return f"'{value}'" if '"' in value else f'"{value}"'
    return str(value).lower()


def among(
    name: str, domain: Sequence[Value], runs: Iterable[Run], negated: bool = False
) -> list[str]:
    """Conditions whose disjunction says that the value is in the runs; or else their negations."""
    operator = "not in" if negated else "in"
    conditions, single = [], list[str]()
    for start, stop, _ in joined(run._replace(value=1) for run in runs):
        if isinstance(domain, range) and stop - start >= SHORTEST_RANGE:
            conditions.append(f"{name} {operator} {domain[start]}..{domain[stop - 1]}")
        else:
            single += map(literal, domain[start:stop])
    if len(single) == 1:
        return [*conditions, f"{name} {'!=' if negated else '=='} {single[0]}"]
    return conditions + [f"{name} {operator} {{{', '.join(single)}}}"] * bool(single)


@dataclass(frozen=True, eq=False)
class Attribute:
    """A value of each secret, as a position in `domain`. Only a condition has a `denial`."""

    name: str
    domain: Sequence[Value] = (False, True)
    denial: str | None = None
    # It is this field of the secret, or `table[field]`.
    field: int = 0
    table: Array | None = None

    def values(self, columns: Array) -> Array:
        return columns[self.field] if self.table is None else self.table[columns[self.field]]

    def text(self, allowed: Collection[int], possible: Collection[int]) -> str:
        """Says that the value is allowed, given that it is possible."""
        if self.denial is not None:
            return self.name if 1 in allowed else self.denial
        inside, outside = sorted(allowed), sorted(set(possible).difference(allowed))
        said = among(self.name, self.domain, (Run(v, v + 1, 1) for v in inside))
        denied = among(self.name, self.domain, (Run(v, v + 1, 1) for v in outside), negated=True)
        if len(inside) > 1 and denied and len("".join(denied)) < len("".join(said)):
            return " and ".join(denied) if len(denied) == 1 else f"({' and '.join(denied)})"
        return said[0] if len(said) == 1 else f"({' or '.join(said)})"


def fields_of(game: Game) -> list[Attribute]:
    return [a for d, cells in spans(game.unknowns) for a in _cells(d, cells.start)]


def _cells(declaration: Declaration, start: int) -> Iterable[Attribute]:
    for field, index in enumerate(product(*declaration.axes), start):
        steps = index[: len(declaration.shape)]
        name = declaration.name + (f"[{', '.join(map(literal, steps))}]" if steps else "")
        if declaration.kind == "value":
            yield Attribute(name, declaration.domain, field=field)
        elif declaration.kind == "set":
            member = literal(index[-1])
            yield Attribute(f"{member} in {name}", denial=f"{member} not in {name}", field=field)
        else:
            yield Attribute(name, denial=f"not {name}", field=field)


def spelt(attribute: Attribute) -> list[Attribute]:
    """In place of a word from a long list: its letter at each place, and which letters it has."""
    words = [word for word in attribute.domain[: 2**20] if isinstance(word, str)]
    if (
        len(attribute.domain) != len(words)
        or len(words) <= FEW_WORDS
        or len(set(map(len, words))) > 1
    ):
        return [attribute]
    letters, table = np.unique([list(word) for word in words], return_inverse=True)
    alphabet, name, field = letters.tolist(), attribute.name, attribute.field
    places = [
        Attribute(f"{name}[{place}]", alphabet, None, field, column)
        for place, column in enumerate(table.T, 1)
    ]
    return places + [
        Attribute(
            f"{literal(letter)} in {name}",
            denial=f"{literal(letter)} not in {name}",
            field=field,
            table=(table == number).any(axis=1).astype(np.uint8),
        )
        for number, letter in enumerate(alphabet)
    ]
