"""The definition of a design, in plain Python: an oracle for small games."""

from functools import cache
from itertools import combinations, count, pairwise
from math import inf

from tests.support import brute_force


def spare_lies(game):
    """For each secret that fits the history, how many lies it may still tell."""
    spare = {
        secret: game.lies - sum(e.reading(secret) != said for e, said in game.history)
        for secret in brute_force.secrets(game)
    }
    return {secret: left for secret, left in spare.items() if left >= 0}


def confused(game, design):
    spare = spare_lies(game)
    answers = {secret: [e.reading(secret) for e in design] for secret in spare}
    return [
        (a, b)
        for a, b in combinations(spare, 2)
        if sum(x != y for x, y in zip(answers[a], answers[b], strict=True)) <= spare[a] + spare[b]
    ]


def is_legal(game, design):
    """Whether every secret lets the whole list be played."""
    table = brute_force._table(game)
    numbers = [table.experiments.index(experiment) for experiment in design]
    return not any(
        later in table.forbidden(played, reading)
        for played, later in combinations(numbers, 2)
        for reading in set(table.readings[played])
    )


def cheapest(game):
    """The least cost of a design, or None: some experiment separates the first confused pair."""
    table, spare = brute_force._table(game), spare_lies(game)
    pairs = list(combinations(spare, 2))
    answers = [dict(zip(table.secrets, row, strict=True)) for row in table.readings]
    splits = [sum((row[a] != row[b]) << i for i, (a, b) in enumerate(pairs)) for row in answers]
    moves = set(zip(table.costs, splits, strict=True))
    if not all(any(split >> i & 1 for split in splits) for i in range(len(pairs))):
        return None

    @cache
    def enough(lacks, budget):
        """`lacks[n]` has a bit for each pair that needs more than n further separations."""
        first = lacks[0] & -lacks[0]
        return not first or any(
            enough((*(now & ~split | more for now, more in pairwise(lacks)), 0), budget - cost)
            for cost, split in moves
            if split & first and cost <= budget
        )

    lacks = tuple(
        sum((spare[a] + spare[b] >= n) << i for i, (a, b) in enumerate(pairs))
        for n in range(2 * game.lies + 2)
    )
    return next(budget for budget in count() if enough(lacks, budget))


def cheapest_legal(game):
    """The same for a game with rules, over all orders."""
    table = brute_force._table(game)

    @cache
    def least(classes, available):
        if len(set(classes)) == len(classes):
            return 0
        costs = [inf]
        for e in available:
            finer = list(zip(classes, table.readings[e], strict=True))
            if len(set(finer)) > len(set(classes)):
                barred = set().union(*(table.forbidden(e, r) for r in set(table.readings[e])))
                costs.append(
                    table.costs[e] + least(tuple(map(finer.index, finer)), available - barred)
                )
        return min(costs)

    cost = least((0,) * len(table.secrets), frozenset(range(len(table.experiments))))
    return None if cost == inf else cost
