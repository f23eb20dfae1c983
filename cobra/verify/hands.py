"""Checks that the hands, options and positions of a saved bluff describe the game's rolls truly."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise, product
from math import comb, prod

import numpy as np

from cobra.model import build
from cobra.model.contest import Bluff
from cobra.model.formula import Op
from cobra.model.game import Game
from cobra.storage.bluff import SavedBluff
from cobra.verify.columns import Column, Program
from cobra.verify.replay import InvalidError
from cobra.verify.secrets import list_secrets, list_weights

MOST_ROLLS = 200_000
MOST_PAIRS = 4_000_000

# For each group of interchangeable fields, how many of them have each value.
Tally = tuple[frozenset[tuple[int, int]], ...]


def _sorted_rolls(game: Game, bluff: Bluff, groups: Sequence[Sequence[int]]) -> Column:
    """The rolls whose interchangeable fields rise. Swapping neighbours must change no rule."""
    sizes = game.field_sizes
    if sorted(field for group in groups for field in group) != list(range(len(sizes))):
        raise InvalidError("'interchangeable' must list each field of a roll once")
    rules = [game.constraint, bluff.condition, *(claim.formula for claim in bluff.claims)]
    demands = [game.constraint]
    weights = [factor.choice for factor in game.factors]
    for a, b in (pair for group in groups for pair in pairwise(group)):
        for leaf in (build.field, build.param):
            x, y = leaf(a, sizes[a]), leaf(b, sizes[b])
            if (
                sizes[a] != sizes[b]
                or build.substitute(rules, {x: y, y: x}) != rules
                or Counter(build.substitute(weights, {x: y, y: x})) != Counter(weights)
            ):
                raise InvalidError(f"the fields {a} and {b} are not interchangeable")
        demands.append(build.at_most(build.field(a, sizes[a]), build.field(b, sizes[b])))
    rolls = list_secrets(replace(game, constraint=build.all_of(demands)), MOST_ROLLS)
    if rolls is None or not len(rolls):
        raise InvalidError(f"the game must have between 1 and {MOST_ROLLS:,} different rolls")
    return rolls


def _orders(counts: Sequence[int]) -> int:
    return prod(comb(sum(counts[: place + 1]), count) for place, count in enumerate(counts))


@lru_cache(maxsize=1024)
def _keepings(tally: frozenset[tuple[int, int]]) -> list[tuple[frozenset[tuple[int, int]], int]]:
    """What may have been kept, with the number of ways to roll the rest."""
    values = sorted(tally)
    return [
        (
            frozenset((v, n - r) for (v, n), r in zip(values, rolled, strict=True) if n > r),
            _orders(rolled),
        )
        for rolled in product(*(range(n + 1) for _, n in values))
    ]


def check_hands(game: Game, bluff: Bluff, saved: SavedBluff) -> list[int]:
    """For each hand, how many claims are true. All its rolls must have its options."""
    if saved.claims != [claim.name for claim in bluff.claims]:
        raise InvalidError("the file's claims are not the game's")
    rolls = _sorted_rolls(game, bluff, saved.interchangeable)
    texts = [game.describe(roll) for roll in rolls.tolist()]
    if texts != [text for text, _ in saved.rolls]:
        raise InvalidError("the file's rolls are not the game's")
    truths = Program([c.formula for c in bluff.claims]).evaluate(len(rolls), {Op.FIELD: rolls})
    if any((higher > lower).any() for lower, higher in pairwise(truths)):
        raise InvalidError("the game's claims are out of order")
    counts = np.sum(truths, axis=0).tolist()
    start, *choices = _choices(game, bluff, saved, rolls)
    if not saved.positions or start != set(saved.positions[0]):
        raise InvalidError("position 0 must have just one option: the first roll")
    levels: dict[int, int] = {}
    for (text, hand), level, options in zip(saved.rolls, counts, choices, strict=True):
        if levels.setdefault(hand, level) != level:
            raise InvalidError(f"the rolls of hand {hand} do not make the same claims true")
        if options != set(saved.positions[saved.position_of[hand]]):
            raise InvalidError(f"the roll [{text}] does not have the options of hand {hand}")
    if len(levels) < len(saved.position_of):
        raise InvalidError("the file has a hand with no roll")
    return [levels[hand] for hand in range(len(levels))]


def _choices(game: Game, bluff: Bluff, saved: SavedBluff, rolls: Column) -> Iterator[set[int]]:
    """The file's numbers for the options at the start, then after each roll; -1 if it has none."""
    numbers = {frozenset(option.items()): number for number, option in enumerate(saved.options)}

    def option(weights: Counter[int]) -> int:
        total = weights.total()
        return numbers.get(frozenset((h, Fraction(w, total)) for h, w in weights.items()), -1)

    hands = [hand for _, hand in saved.rolls]
    weights = list(map(int, list_weights(game, rolls)))
    tallies: list[Tally] = [
        tuple(frozenset(Counter(roll[f] for f in group).items()) for group in saved.interchangeable)
        for roll in rolls.tolist()
    ]
    orders = [prod(_orders([n for _, n in own]) for own in tally) for tally in tallies]

    def among(allowed: Sequence[object]) -> set[int]:
        sums: Counter[int] = Counter()
        for hand, weight, count, may in zip(hands, weights, orders, allowed, strict=True):
            if may:
                sums[hand] += weight * count
        return {option(sums) if sums else -1}

    yield (anything := among([True] * len(rolls)))
    if bluff.reroll == "all":
        yield from [anything] * len(rolls)
        return
    keeping = sum(prod(n + 1 for own in tally for _, n in own) for tally in tallies)
    if (len(rolls) ** 2 if bluff.reroll == "condition" else keeping) > MOST_PAIRS:
        raise InvalidError(f"the ways to roll again pass the limit of {MOST_PAIRS:,}")
    if bluff.reroll == "condition":
        program = Program([bluff.condition])
        for last in rolls:
            (allowed,) = program.evaluate(len(rolls), {Op.FIELD: rolls, Op.PARAM: last[None]})
            yield among(allowed.tolist())
        return
    gives: dict[Tally, Counter[int]] = defaultdict(Counter)
    for hand, weight, tally in zip(hands, weights, tallies, strict=True):
        for chosen in product(*map(_keepings, tally)):
            gives[tuple(kept for kept, _ in chosen)][hand] += weight * prod(n for _, n in chosen)
    found = {kept: option(sums) for kept, sums in gives.items()}
    for tally in tallies:
        yield {found[kept] for kept in product(*([k for k, _ in _keepings(t)] for t in tally))}
