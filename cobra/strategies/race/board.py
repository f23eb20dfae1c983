"""The secrets and experiments of a race, and the sets of secrets that a player can be left with."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cobra import watch
from cobra.engine.batch import Batch, list_type
from cobra.engine.findings import unsolvable
from cobra.engine.secrets import Secrets
from cobra.engine.start import listed_secrets
from cobra.engine.table.labels import Labels
from cobra.engine.workers import Workers
from cobra.errors import InputError, LimitError, UnsolvableError
from cobra.model.contest import Race
from cobra.model.game import Game, Secret
from cobra.model.questions import free_answers

MOST_SECRETS = 4096
MOST_CELLS = 2**22
MOST_SETS = 300_000
MOST_PARTS = 10_000_000
# The product of two weights must fit 64 bits.
MOST_WEIGHT = 2**31

# A set of secrets, with a bit for each.
Mask = int


class Split(NamedTuple):
    """What an experiment does to a set: the parts in which the race goes on, and those that win."""

    going: tuple[Mask, ...]
    won: tuple[Mask, ...]


def members(mask: Mask) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def _mask(flags: Iterable[object]) -> Mask:
    return int.from_bytes(np.packbits(np.asarray(flags, bool), bitorder="little"), "little")


class RaceBoard:
    def __init__(self, game: Game, race: Race) -> None:
        self.game = game
        columns = listed_secrets(game).columns
        # A saved race numbers the secrets in the game's order.
        self._listed = Secrets(game, columns[:, np.lexsort(columns[::-1])].copy())
        self.secrets: list[Secret] = list(map(tuple, self._listed.columns.T.tolist()))
        first, second = map(_mask, self._listed.values(race.starts))
        self.starts = (first, second)
        for start, place, player in zip(self.starts, race.places, ("first", "second"), strict=True):
            if not start:
                raise InputError(f"no secret is left for the {player} player to find", place)
            if start.bit_count() == 1 and not game.until_final:
                raise InputError(f"the {player} player knows the secret before the race starts")
        # How many answers a question has, if any question may be asked.
        self.answers = free_answers(game, self.secrets)

    @cached_property
    def weights(self) -> list[int]:
        weights = self._listed.weights
        if weights is not None and weights.sum() > MOST_WEIGHT:
            raise LimitError("the total weight in a race passes the limit of 2^31")
        return [1] * len(self.secrets) if weights is None else list(map(int, weights))

    def weight(self, mask: Mask) -> int:
        if not self.game.is_weighted:
            return mask.bit_count()
        return sum(self.weights[secret] for secret in members(mask))

    def likeliest(self, mask: Mask) -> int:
        """The weight of the best guess."""
        return max(self.weights[s] for s in members(mask)) if self.game.is_weighted else 1

    @cached_property
    def experiments(self) -> Batch:
        lists, room = [], MOST_CELLS // len(self.secrets)
        for kind in self.game.types:
            small = len(self.secrets) <= MOST_SECRETS and not any(d.wide for d in kind.parameters)
            columns = list_type(kind, room) if small else None
            if columns is None:
                raise LimitError(
                    f"a race with restricted experiments is limited to {MOST_SECRETS:,} secrets, "
                    f"and to {MOST_CELLS:,} pairs of a secret and an experiment"
                )
            lists.append(columns)
            room -= columns.shape[1]
        return Batch(self.game.types, lists)

    @cached_property
    def _outcomes(self) -> list[tuple[list[Mask], Mask]]:
        """For each experiment, the secrets by outcome, and those that win if left alone."""
        batch, game = self.experiments, self.game
        if not len(batch):
            return []
        labels = Labels(self._listed, batch, batch.ids, Workers(1))
        table, everyone = labels.table(batch), np.arange(len(self.secrets), dtype=np.int32)
        winning = labels.count if not game.until_final else labels.finals if game.has_finals else 0
        rows = (table.labels_of(everyone, number) for number in range(len(batch)))
        return [
            ([_mask(row == label) for label in set(row.tolist())], _mask(row < winning))
            for row in rows
        ]

    def split(self, mask: Mask, number: int) -> Split | None:
        """None if the experiment neither tells anything nor wins: a player may not pass."""
        outcomes, winning = self._outcomes[number]
        parts = sorted([part for outcome in outcomes if (part := outcome & mask)])
        if not winning & mask:
            return Split(tuple(parts), ()) if len(parts) > 1 else None
        won = tuple(part for part in parts if part & winning and not part & (part - 1))
        going = tuple(part for part in parts if part not in won)
        return None if going == (mask,) else Split(going, won)

    def splits(self, mask: Mask, numbers: Iterable[int] | None = None) -> dict[Split, list[int]]:
        """The moves on a set, each with the experiments that make it."""
        found: dict[Split, list[int]] = {}
        for number in range(len(self._outcomes)) if numbers is None else numbers:
            if (split := self.split(mask, number)) is not None:
                found.setdefault(split, []).append(number)
        return found

    def classes(self, mask: Mask) -> list[Mask]:
        """The groups of these secrets that experiments can tell apart."""
        groups = [mask]
        for outcomes, _ in self._outcomes:
            if len(groups) < mask.bit_count():
                groups = [part for g in groups for outcome in outcomes if (part := g & outcome)]
        return groups

    def confusion(self) -> UnsolvableError | None:
        """The finding, if a player has two secrets that no experiment separates."""
        for start in () if self.answers else self.starts:
            for group in self.classes(start):
                if group.bit_count() > 1:
                    return unsolvable(self.game, [self.secrets[s] for s in members(group)][:2])
        return None

    def reachable(self) -> dict[Mask, list[tuple[Mask, ...]]]:
        """Each set that a player can have left, with the parts that each move leaves in play."""
        found: dict[Mask, list[tuple[Mask, ...]]] = {}
        # Experiments that act alike on a set act alike on its parts, so one of them is handed on.
        pending: list[tuple[Mask, list[int] | None]] = [(start, None) for start in set(self.starts)]
        seen, size = {start: start for start in self.starts}, 0
        for mask, numbers in pending:
            watch.step("sets of secrets", len(found), len(seen))
            splits = self.splits(mask, numbers)
            # Which secrets win also depends on the experiment, so with finals none is dropped.
            numbers = None if self.game.must_finish else [same[0] for same in splits.values()]
            for part in {part for split in splits for part in split.going if part not in seen}:
                seen[part] = part
                pending.append((part, numbers))
            found[mask] = [tuple(map(seen.__getitem__, split.going)) for split in splits]
            size += sum(map(len, found[mask]))
            if len(seen) > MOST_SETS or size > MOST_PARTS:
                raise LimitError(
                    f"the race is too large: the limit is {MOST_SETS:,} sets of secrets that a "
                    f"player can be left with, and {MOST_PARTS:,} parts of them"
                )
        return found
