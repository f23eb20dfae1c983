"""Experiments in saved files. They go by names and values, never by positions in a domain."""

from __future__ import annotations

import re
from collections.abc import Sequence
from math import prod
from typing import Any

from cobra.model.declaration import Declaration, Value, show, spans
from cobra.model.experiment import Experiment
from cobra.model.game import Game
from cobra.model.runs import Run
from cobra.storage.document import DocumentError, member

# One parameter, or one item of an array: a value as people write it, or the members of a set.
# A wide parameter is one string of ranges.
Item = str | list[str]
_SPAN = re.compile(r"(-?[0-9]{1,20})(?:\.\.(-?[0-9]{1,20}))?")


def experiment_record(experiment: Experiment) -> dict[str, Any]:
    """The text is for people. It cannot be parsed in general: a value may contain a space."""
    items: list[Item] = []
    for declaration, cells in spans(experiment.type.parameters):
        if declaration.wide:
            items.append(" ".join(declaration.words(experiment.params[cells])))
            continue
        for places in declaration.items(experiment.params[cells]):
            words = [show(declaration.domain[place]) for place in places]
            items.append(words if declaration.kind == "set" else words[0])
    name = experiment.type.name
    return {"experiment": _text(name, items), "type": name, "values": items}


def _text(name: str, items: Sequence[Item]) -> str:
    words = (item if isinstance(item, str) else "{" + ",".join(item) + "}" for item in items)
    return " ".join((name, *words))


def _wide_cells(declaration: Declaration, text: str) -> list[int]:
    numbers = declaration.axes[0]
    cells = declaration.cells_of(
        Run(numbers.index(int(low)), numbers.index(int(high or low)) + 1, value)
        for value, word in zip(declaration.spelled_values, text.split(), strict=True)
        for low, high in _SPAN.findall(word)
    )
    if " ".join(declaration.words(cells)) != text:
        raise ValueError("these are not the ranges as they are written")
    return cells


class ExperimentReader:
    """Turns records back into experiments of one game, whether or not they are allowed."""

    def __init__(self, game: Game) -> None:
        self._types = {kind.name: kind for kind in game.types}
        self._places: dict[int, dict[str, int]] = {}

    def read(self, record: object, where: str) -> Experiment:
        name, items = member(record, "type", str, where), member(record, "values", list, where)
        if name not in self._types:
            raise DocumentError(f"{where}: the game has no experiment called {name!r}")
        kind = self._types[name]
        lengths = [1 if d.wide else prod(map(len, d.shape)) for d in kind.parameters]
        if len(items) != sum(lengths):
            raise DocumentError(f"{where}: {name} takes {sum(lengths)} values, not {len(items)}")
        owners = [d for d, n in zip(kind.parameters, lengths, strict=True) for _ in range(n)]
        params = [c for d, i in zip(owners, items, strict=True) for c in self._cells(d, i, where)]
        text, meant = member(record, "experiment", str, where), _text(name, items)
        if text != meant:
            raise DocumentError(f"{where} reads {text!r}, but its values say {meant!r}")
        return Experiment(kind, tuple(params))

    def _cells(self, declaration: Declaration, item: object, where: str) -> list[int]:
        if declaration.wide:
            try:
                return _wide_cells(declaration, str(item))
            except ValueError:
                raise DocumentError(
                    f"{where}: {item!r} is not a value of {declaration.name}"
                ) from None
        if declaration.kind != "set":
            return [self._place(declaration, item, where)]
        if not isinstance(item, list):
            raise DocumentError(f"{where}: {declaration.name} must be a list of members")
        members = {self._place(declaration, word, where) for word in item}
        if len(members) < len(item):
            raise DocumentError(f"{where}: {declaration.name} has a member twice")
        return [int(place in members) for place in range(len(declaration.domain))]

    def _place(self, declaration: Declaration, word: object, where: str) -> int:
        place = self._find(declaration.domain, word) if isinstance(word, str) else None
        if place is None:
            raise DocumentError(f"{where}: {word!r} is not a value of {declaration.name}")
        return place

    def _find(self, domain: Sequence[Value], word: str) -> int | None:
        if isinstance(domain, range):  # it may be far too long to list
            try:
                return domain.index(int(word))
            except ValueError:
                return None
        if id(domain) not in self._places:
            self._places[id(domain)] = {show(value): place for place, value in enumerate(domain)}
        return self._places[id(domain)].get(word)
