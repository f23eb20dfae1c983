"""Turns permutations of the secrets and experiments into the kernel that finds normal forms."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import accumulate, compress
from typing import NamedTuple

import numpy as np

from cobra.engine.arrays import Array, scrambled
from cobra.engine.symmetry.groups.chain import Chain, TooManySteps
from cobra.engine.symmetry.groups.traits import Description
from cobra.kernels.symmetry.forms import Forms
from cobra.kernels.symmetry.traits import orbits
from cobra.kernels.symmetry.walk import Walker
from cobra.model.experiment import State


class Generators(NamedTuple):
    """Symmetries of a game: row g of each array says where symmetry g takes every item."""

    secrets: Array
    experiments: Array
    # The values of the state's cells, end to end; None if all stay where they are.
    atoms: Array | None = None


def new_forms(
    generators: Generators,
    of_secrets: Iterable[Description | None],
    of_experiments: Iterable[Description | None],
    state_sizes: Sequence[int],
) -> Forms | None:
    """Uses the first descriptions whose traits the generators permute; None if there are none."""
    secrets = _first_permuted(of_secrets, generators.secrets)
    experiments = secrets and _first_permuted(of_experiments, generators.experiments)
    if secrets is None or experiments is None:
        return None
    (traits, proposed), moved = secrets
    blocks, moved_blocks = _permuted_blocks(proposed, moved)
    coloured = np.concatenate([moved, moved_blocks + moved.shape[1]], axis=1)
    leaders = orbits(coloured)
    sizes = np.bincount(leaders)[leaders]
    # Blocks make the best base points, and short orbits leave the fewest ties.
    bases = np.lexsort((leaders, sizes, np.arange(len(leaders)) < moved.shape[1]))
    points = np.concatenate([coloured, experiments[1] + len(leaders)], axis=1)
    cells, atoms = _moved_cells(generators, state_sizes)
    cells[:, 1] += points.shape[1]
    points = np.concatenate([points, atoms + points.shape[1]], axis=1)
    try:
        chain = Chain(list(points), bases)
    except TooManySteps:
        return None
    if chain.order == 1:
        return None
    first_member = np.array([*accumulate(map(len, blocks), initial=0)], np.int32)
    members = np.array([trait for block in blocks for trait in block], np.uint16)
    shades = scrambled(orbits(generators.secrets) + len(leaders))
    walker = Walker(traits, chain.steps(), (first_member, members), scrambled(leaders), shades)
    return Forms(walker, experiments[0].traits, cells, chain.order)


def _moved_cells(generators: Generators, sizes: Sequence[int]) -> tuple[Array, Array]:
    """For each cell that moves, its number and its first atom; and how those atoms move."""
    atoms = generators.atoms
    if atoms is None:
        return np.zeros((0, 2), np.int32), generators.secrets[:, :0]
    cell_of = np.arange(len(sizes)).repeat(sizes)
    kept = np.isin(cell_of, cell_of[(atoms != np.arange(len(cell_of))).any(axis=0)])
    cells = np.column_stack(np.unique(cell_of[kept], return_index=True)).astype(np.int32)
    return cells, (np.cumsum(kept, dtype=np.int32) - 1)[atoms[:, kept]]


def first_of_orbits(forms: Forms, members: Array, state: State, experiments: int) -> Array:
    """The experiments that no symmetry of this position maps to a lower one."""
    images = [forms.experiments_under(own) for own in forms.stabilisers(members, state)]
    leaders = orbits(np.array(images, np.int32).reshape(-1, experiments))
    return np.flatnonzero(leaders == np.arange(experiments)).astype(np.int32)


def _first_permuted(
    descriptions: Iterable[Description | None], images: Array
) -> tuple[Description, Array] | None:
    for description in filter(None, descriptions):
        moved = []
        for image in images:
            traits = description.traits.traits_under(image)
            if traits is None:
                break
            moved.append(traits)
        else:
            return description, np.array(moved, np.int32)
    return None


def _permuted_blocks(
    blocks: Sequence[frozenset[int]], moved: Array
) -> tuple[list[frozenset[int]], Array]:
    """The blocks that the symmetries move among themselves, and how."""
    number = {block: place for place, block in enumerate(blocks)}
    rows = [
        [number.get(frozenset(map(row.__getitem__, block)), -1) for block in blocks]
        for row in moved.tolist()
    ]
    images = np.array(rows, np.int32).reshape(len(moved), len(blocks))
    # The last entry stands for what is no block.
    kept = np.append(np.ones(len(blocks), bool), False)
    while (lost := kept[:-1] & ~kept[images].all(axis=0)).any():
        kept[:-1] &= ~lost
    places = np.cumsum(kept, dtype=np.int32) - 1
    return list(compress(blocks, kept)), places[images[:, kept[:-1]]]
