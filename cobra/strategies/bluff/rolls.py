"""The rolls of a bluff and the ways to roll again, up to the order of interchangeable dice."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import pairwise, product
from math import factorial, prod

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array, list_assignments
from cobra.engine.secrets import no_secret
from cobra.engine.tape import ColumnTape, evaluate_columns
from cobra.errors import InputError, LimitError
from cobra.model import build
from cobra.model.contest import Bluff
from cobra.model.formula import Term
from cobra.model.game import Game, Secret

MOST_ROLLS = 200_000
# Pairs of a roll and a claim, and pairs of a way to roll again and a roll that it may give.
MOST_PAIRS = 4_000_000
MOST_FIELDS = 300

# Some of a roll: for each group of interchangeable fields, values in rising order.
Part = tuple[tuple[int, ...], ...]
# The rolls that may come, by number, each with its weight.
Throw = dict[int, int]


def arrangements(values: Sequence[int]) -> int:
    return factorial(len(values)) // prod(map(factorial, Counter(values).values()))


def interchangeable(game: Game, bluff: Bluff) -> list[list[int]]:
    """Groups of fields whose order no rule reads, in this roll or in the last."""
    sizes = game.field_sizes
    rules = [game.constraint, bluff.condition, *(claim.formula for claim in bluff.claims)]
    weights = [factor.choice for factor in game.factors]

    def may_swap(a: int, b: int, leaf: Callable[[int, int], Term]) -> bool:
        one, other = leaf(a, sizes[a]), leaf(b, sizes[b])
        swapped = build.substitute([*rules, *weights], {one: other, other: one})
        same_weights = Counter(swapped[len(rules) :]) == Counter(weights)
        return swapped[: len(rules)] == rules and same_weights

    groups: list[list[int]] = []
    for field, size in enumerate(sizes):
        watch.step("interchangeable dice", field, len(sizes))
        for group in groups:
            leaves = (build.field, build.param)
            if sizes[group[0]] == size and all(may_swap(group[0], field, leaf) for leaf in leaves):
                group.append(field)
                break
        else:
            groups.append([field])
    return groups


class Rolls:
    """One roll stands for all its rearrangements. Rolls are known by their number."""

    def __init__(self, game: Game, bluff: Bluff, symmetry: bool) -> None:
        self.game, self.bluff = game, bluff
        sizes = game.field_sizes
        if len(sizes) > MOST_FIELDS:
            raise LimitError(f"a roll has {len(sizes):,} parts; the limit is {MOST_FIELDS}")
        alone = [[field] for field in range(len(sizes))]
        self.groups = interchangeable(game, bluff) if symmetry else alone
        self._columns = self._list()
        self.secrets: list[Secret] = list(map(tuple, self._columns.T.tolist()))
        self.parts = [self.part(secret) for secret in self.secrets]
        # How many claims each roll makes true.
        self.levels: list[int] = self._levels()
        factors = evaluate_columns([build.TRUE, *(f.choice for f in game.factors)], self._columns)
        self._weights: list[int] = list(map(prod, factors.T.tolist()))
        self.orders = [prod(map(arrangements, part)) for part in self.parts]
        # The ways to roll; the first is to roll everything. Each roll allows some of them.
        self.throws: list[Throw] = [
            {roll: weight * self.orders[roll] for roll, weight in enumerate(self._weights)}
        ]
        self.choices: list[list[int]] = [[0]] * len(self.secrets)
        # The throw for each part that may be kept.
        self.kept: dict[Part, int] = {((),) * len(self.groups): 0}
        if bluff.reroll == "condition":
            self._throws_by_condition()
        elif bluff.reroll != "all":
            self._throws_by_keeping()
        self.keeping = list(self.kept)

    def part(self, secret: Sequence[int], fields: Sequence[int] | None = None) -> Part:
        return tuple(
            tuple(sorted(secret[f] for f in group if fields is None or f in fields))
            for group in self.groups
        )

    def _list(self) -> Array:
        sizes = self.game.field_sizes
        rising = [
            build.at_most(build.field(a, sizes[a]), build.field(b, sizes[b]))
            for group in self.groups
            for a, b in pairwise(group)
        ]
        most = min(MOST_ROLLS, MOST_PAIRS // len(self.bluff.claims))
        columns = list_assignments(build.all_of([self.game.constraint, *rising]), sizes, most)
        if columns is None:
            raise LimitError(
                f"the bluff has too many different rolls: the limit is {MOST_ROLLS:,}, "
                f"and {MOST_PAIRS:,} for rolls times claims"
            )
        if not columns.shape[1]:
            raise no_secret(self.game)
        return columns

    def _levels(self) -> list[int]:
        claims = self.bluff.claims
        true = evaluate_columns([claim.formula for claim in claims], self._columns) > 0
        for number, claim in enumerate(claims):
            if not true[number].any():
                raise InputError(f"the claim '{claim.name}' is never true", claim.place)
            if number and (skips := true[number] & ~true[number - 1]).any():
                roll = self.game.describe(self.secrets[int(skips.argmax())])
                raise InputError(
                    f"the claims are out of order: the roll [{roll}] makes '{claim.name}' true, "
                    f"but not '{claims[number - 1].name}' before it; list them from the lowest, "
                    "each meaning 'this or better'",
                    claim.place,
                )
        return true.sum(axis=0).tolist()

    def _throws_by_keeping(self) -> None:
        counts = [Counter(values).values() for part in self.parts for values in part]
        sizes = np.array([prod(n + 1.0 for n in c) for c in counts]).reshape(len(self.parts), -1)
        _check_pairs(sizes.prod(axis=1).sum())
        subsets = cache(lambda values: list(_subsets(values)))
        self.choices = []
        for roll, part in enumerate(self.parts):
            watch.step("ways to roll again", roll, len(self.parts))
            self.choices.append([])
            for chosen in product(*map(subsets, part)):
                kept, orders = zip(*chosen, strict=True)
                throw = self.kept.setdefault(kept, len(self.throws))
                if throw == len(self.throws):
                    self.throws.append({})
                self.throws[throw][roll] = self._weights[roll] * prod(orders)
                self.choices[-1].append(throw)

    def _throws_by_condition(self) -> None:
        sizes, count = self.game.field_sizes, len(self.secrets)
        _check_pairs(count**2)
        # A tape reads one kind of leaf, so the last roll becomes further fields.
        last = {build.param(f, n): build.field(len(sizes) + f, n) for f, n in enumerate(sizes)}
        last = {leaf: field for leaf, field in last.items() if leaf.reads}
        tape = ColumnTape(build.substitute([self.bluff.condition], last))
        self.choices = [[1 + roll] for roll in range(count)]
        for roll, secret in enumerate(self.secrets):
            watch.step("ways to roll again", roll, count)
            before = np.repeat(self._columns[:, roll : roll + 1], count, axis=1)
            allowed = np.flatnonzero(tape(np.concatenate((self._columns, before)))[0]).tolist()
            if not allowed:
                cause = f"no roll may follow the roll [{self.game.describe(secret)}]"
                raise InputError(cause, self.bluff.place)
            self.throws.append({following: self.throws[0][following] for following in allowed})


def _subsets(values: tuple[int, ...]) -> Iterator[tuple[tuple[int, ...], int]]:
    """What may be kept of some values, with the number of orders in which the rest can fall."""
    counts = Counter(values)
    for kept in product(*(range(count + 1) for count in counts.values())):
        rest = [count - n for count, n in zip(counts.values(), kept, strict=True)]
        orders = factorial(sum(rest)) // prod(map(factorial, rest))
        yield sum(((value,) * n for value, n in zip(counts, kept, strict=True)), ()), orders


def _check_pairs(pairs: float) -> None:
    if pairs > MOST_PAIRS:
        raise LimitError(
            f"the bluff has too many ways to roll again: the limit is {MOST_PAIRS:,} pairs of a "
            "way and a roll"
        )
