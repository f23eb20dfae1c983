"""What to tell a user about a game's symmetry."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import factorial, prod

import numpy as np

from cobra.display import brief_repr
from cobra.engine.interface import Knowledge
from cobra.engine.symmetry.formulas.automorphisms import Automorphisms
from cobra.engine.symmetry.groups.forms import first_of_orbits
from cobra.engine.symmetry.outcomes.group import forms_of
from cobra.engine.symmetry.symbols.slots import without_ordering
from cobra.engine.table.knowledge import TableKnowledge
from cobra.model.experiment import Experiment

SHOWN = 20


@dataclass(frozen=True)
class Symmetry:
    # How many permutations of the variables or the secrets were found to keep the game; None if
    # it is too large.
    order: int | None
    # How many first experiments differ up to symmetry, and the first few of them.
    distinct: int
    firsts: tuple[Experiment, ...]

    __repr__ = brief_repr


def summarise(root: Knowledge) -> Symmetry:
    game, space = root.game, root.space
    batch, ids = root.available()
    firsts = space.representatives(())
    ids = ids if firsts is None else firsts
    relaxed = tuple(map(without_ordering, game.types))
    found = space.automorphisms
    if relaxed != game.types and not game.has_rules:
        found = Automorphisms(replace(game, types=relaxed))
    order, classes = found.order, space.classes
    if classes is not None and classes.by_outcomes:
        moved = (classes.images != np.arange(root.count)).any(axis=1)
        sizes = 1 + np.bincount(classes.pivots[moved])
        order = max(order or 0, prod(map(factorial, sizes.tolist())))
    if isinstance(root, TableKnowledge) and (forms := forms_of(root.engine)):
        order = max(order or 0, forms.order)
        firsts = first_of_orbits(forms, root.members, game.start, len(batch))
        ids = np.intersect1d(ids, firsts, assume_unique=True)
    return Symmetry(order, len(ids), tuple(batch[number] for number in ids[:SHOWN].tolist()))
