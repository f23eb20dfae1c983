"""The listed secrets of a game with lies, and the experiments that can split a state of them."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.batch import Batch
from cobra.engine.interface import Options
from cobra.engine.start import table_start
from cobra.errors import LimitError
from cobra.kernels.contests import liar as kernel
from cobra.model.experiment import Experiment
from cobra.model.game import Game

# The remaining secrets with the lies left to each, as `cobra.kernels.contests.liar` packs them.
State = bytes
MOST_CELLS = 2**27
MOST_LABELS = 2**16


def members_of(state: State) -> Array:
    return (np.frombuffer(state, np.uint32) >> 8).astype(np.int32)


def lies_of(state: State) -> Array:
    return np.frombuffer(state, np.uint32) & 255


class Choices(NamedTuple):
    """Experiments of a batch that split a state, each in its own way, with rows of labels."""

    state: State
    batch: Batch
    rows: Array
    ids: Array
    # The place of each experiment's type among the game's, by id.
    kinds: Array
    # The most parts that one of them makes.
    parts: int


def _leaders(swaps: Any, state: State) -> Array:
    """Symbols are interchangeable in a state if they are so for each number of lies left."""
    members, lies = members_of(state), lies_of(state)
    levels = [swaps.leaders(members[lies == left]) for left in np.unique(lies)]
    firsts: dict[tuple[int, ...], int] = {}
    keys = zip(*(level.tolist() for level in levels), strict=True)
    return np.array([firsts.setdefault(key, s) for s, key in enumerate(keys)], np.int32)


class LiarTable:
    def __init__(self, game: Game, options: Options, by_finals: bool) -> None:
        """`by_finals`: splits differ too if other parts of them have final outcomes."""
        self.game = game
        plain = replace(game, lies=0, history=(), until_final=False)
        self.engine = engine = table_start(plain, options).engine
        self.labels = engine.labels.count
        if self.labels > MOST_LABELS:
            raise LimitError(f"with lies, the limit is {MOST_LABELS:,} outcomes of an experiment")
        self.fresh: State = (engine.everyone.astype(np.uint32) << 8 | game.lies).tobytes()
        self.reading = cache(engine.labels.reading)
        self.outcome_counts = [kind.outcome_count for kind in game.types]
        self._finals = engine.labels.finals if by_finals and game.has_finals else 0

    def row(self, state: State, experiment: Experiment) -> Array:
        table = self.engine.labels.table(Batch.of(self.game.types, experiment))
        return table.labels_of(members_of(state), 0).astype(np.uint16)

    def choices(self, state: State, wider: Choices | None) -> Choices:
        """`wider` is for a state with more secrets."""
        if wider is None or self.engine.classes is not None:
            wider = self._generate(state)
        rows, ids, parts = kernel.sift(
            state, wider.state, wider.rows, wider.ids, wider.kinds, self.labels, self._finals
        )
        return Choices(state, wider.batch, rows, ids, wider.kinds, parts)

    def _generate(self, state: State) -> Choices:
        engine, members = self.engine, members_of(state)
        candidates = engine.whole
        if engine.classes is not None:
            candidates = engine.generated(members, _leaders(engine.classes.swaps, state))
        batch, _, ids = candidates
        if len(members) * len(ids) > MOST_CELLS:
            raise LimitError(
                f"with lies, {len(members):,} secrets times {len(ids):,} experiments are more than "
                f"the limit of {MOST_CELLS:,}"
            )
        labels = engine.fill(candidates, members)[:, : len(ids)]
        kinds = np.repeat(np.arange(len(batch.types), dtype=np.int32), np.diff(batch.starts))
        return Choices(state, batch, np.ascontiguousarray(labels.T, np.uint16), ids, kinds, 0)
