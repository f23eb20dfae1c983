"""The oracle: the definitions in plain Python over `evaluate`, with no bounds and no symmetry.

Secrets and experiments are numbered by their places in `secrets` and `experiments`. Costs are
counted in units of 1 / `cost_scale` until they are returned.
"""

from fractions import Fraction
from functools import cache, lru_cache
from heapq import heappop, heappush
from itertools import product
from math import inf, prod
from operator import itemgetter
from typing import NamedTuple

from cobra.model.evaluate import evaluate
from cobra.model.experiment import Experiment
from cobra.model.numbers import exact
from cobra.model.strategy import Figures, Strategy

GREEDY = (
    "max-models",
    "exp-models",
    "ent-models",
    "parts",
    "min-fixed",
    "exp-fixed",
    "first-consistent",
)


def assignments(sizes):
    return product(*map(range, sizes))


def secrets(game):
    return [s for s in assignments(game.field_sizes) if evaluate([game.constraint], s)[0]]


def experiments(game):
    every = (Experiment(kind, p) for kind in game.types for p in assignments(kind.slot_sizes))
    return sorted((experiment for experiment in every if experiment.allowed), key=game.order)


def weight(game, secret):
    factors = (f.values[evaluate([f.choice], secret)[0]] for f in game.factors)
    return exact(prod(factors))


def fixed(game, remaining):
    """How many propositional variables have one value in all these secrets."""
    count = 0
    for field, size in enumerate(game.field_sizes):
        for value in [1] if game.boolean_fields[field] else range(size):
            count += len({secret[field] == value for secret in remaining}) <= 1
    return count


def ill_formed(game):
    """Every (experiment, secret) for which not exactly one listed outcome holds."""
    return [
        (experiment, secret)
        for experiment, secret in product(experiments(game), secrets(game))
        if (formulas := [outcome.formula for outcome in experiment.type.outcomes])
        and sum(evaluate(formulas, secret, experiment.params)) != 1
    ]


def classes(game):
    """How many groups of secrets the experiments tell apart, if rules are ignored."""
    table = _table(game)
    return len({tuple(row[s] for row in table.readings) for s in range(len(table.secrets))})


class Position(NamedTuple):
    remaining: tuple
    # The experiments that no LATER rule has forbidden. The state may bar some of them for now.
    available: tuple
    state: tuple
    # Whether the last outcome was final.
    final: bool


class Branch(NamedTuple):
    reading: tuple
    cost: int
    after: Position


REMEMBERED = ("answers", "allows", "effects", "forbidden", "inseparable", "knows_goal", "weigh")


class _Table:
    """Every outcome of a game, and the moves between positions."""

    def __init__(self, game):
        self.game, self.must_finish = game, game.must_finish
        self.secrets = secrets(game)
        self.experiments = experiments(game)
        self.weights = [weight(game, secret) for secret in self.secrets]
        self.costs = [experiment.type.cost for experiment in self.experiments]
        for name in REMEMBERED:
            setattr(self, name, cache(getattr(self, name)))
        self.readings, self.finals = [], []
        for e, experiment in enumerate(self.experiments):
            rows, tabled = self.answers(e, game.start), len(experiment.type.tabled)
            self.readings.append([reading[:tabled] for reading, _ in rows])
            self.finals.append([final for _, final in rows])
        everything = tuple(range(len(self.secrets))), tuple(range(len(self.experiments)))
        self.start = Position(*everything, game.start, game.after_final)

    def answers(self, e, state):
        """For each secret, the reading and whether it is final."""
        kind, params = self.experiments[e].type, self.experiments[e].params
        if state != self.game.start and not kind.final_by_state:
            return self.answers(e, self.game.start)
        terms = [*kind.observed, kind.final]
        rows = [evaluate(terms, secret, params, state=state) for secret in self.secrets]
        return [(row[:-1], bool(row[-1])) for row in rows]

    def allows(self, e, state):
        experiment = self.experiments[e]
        return evaluate([experiment.type.guard], params=experiment.params, state=state)[0]

    def effects(self, e, state, reading):
        """The cost of an outcome, the state that it leaves, and the experiments that it forbids."""
        return *self.game.step(state, self.experiments[e], reading), self.forbidden(
            e, reading, state
        )

    def forbidden(self, e, reading, state=()):
        played = self.experiments[e]
        heard = played.type.as_heard(reading)
        return {
            number
            for rule in played.type.rules
            for number, later in enumerate(self.experiments)
            if rule.target == later.type.name
            and not evaluate([rule.formula], heard, played.params, later.params, state)[0]
        }

    def weigh(self, remaining):
        return sum(self.weights[s] for s in remaining)

    def parts(self, e, remaining):
        parts = {}
        for s in remaining:
            parts.setdefault(self.readings[e][s], []).append(s)
        return {reading: tuple(part) for reading, part in parts.items()}

    def consistent(self, e, remaining, state=()):
        answers = self.answers(e, state)
        return any(answers[s][1] for s in remaining)

    def finisher(self, s, available):
        finishing = [e for e in available if self.finals[e][s]]
        return min(finishing, key=self.costs.__getitem__, default=None)

    def playable(self, position):
        return [e for e in position.available if self.allows(e, position.state)]

    def branches(self, e, position):
        answers, parts = self.answers(e, position.state), {}
        for s in position.remaining:
            parts.setdefault(answers[s], []).append(s)
        branches = []
        for (reading, final), part in parts.items():
            cost, state, forbidden = self.effects(e, position.state, reading)
            left = position.available
            left = tuple(x for x in left if x not in forbidden) if forbidden else left
            branches.append(Branch(reading, cost, Position(tuple(part), left, state, final)))
        return branches

    def knows_goal(self, remaining):
        goal = self.game.goal
        if goal is None:
            return len(remaining) == 1
        rows = [evaluate(goal.terms, self.secrets[s]) for s in remaining]
        return any(map(all, zip(*rows, strict=True))) if goal.answers else len(set(rows)) == 1

    def inseparable(self, remaining):
        return all(len({row[s] for s in remaining}) == 1 for row in self.readings)

    def over(self, remaining, final):
        if self.game.until_inseparable and self.inseparable(tuple(remaining)):
            return True
        return (final or not self.must_finish) and self.knows_goal(tuple(remaining))

    def ends(self, position):
        return self.over(position.remaining, position.final)


_table = lru_cache(maxsize=4)(_Table)


class _Logarithm:
    """log(ratio) / divisor, compared exactly."""

    def __init__(self, ratio, divisor=1):
        self.ratio, self.divisor = ratio, divisor

    def __truediv__(self, divisor):
        return _Logarithm(self.ratio, self.divisor * divisor)

    def __gt__(self, other):
        return self.ratio**other.divisor > other.ratio**self.divisor


def _gain(table, name, remaining, parts):
    """What a split gains over learning nothing. With equal costs it ranks as the score does."""
    whole, weights = table.weigh(remaining), [table.weigh(part) for part in parts]
    if name == "max-models":
        return Fraction(whole - max(weights))
    if name == "exp-models":
        return Fraction(whole**2 - sum(w**2 for w in weights))
    if name == "ent-models":  # the entropy, times the whole weight
        return _Logarithm(Fraction(whole**whole, prod(w**w for w in weights)))
    if name == "parts":
        return Fraction(len(parts) - 1)
    now, *later = (fixed(table.game, [table.secrets[s] for s in p]) for p in (remaining, *parts))
    if name == "min-fixed":
        return Fraction(min(later) - now)
    assert name == "exp-fixed", name
    return Fraction(sum(w * f for w, f in zip(weights, later, strict=True)), whole) - now


def _choose(table, name, ties, position):
    remaining, available = position.remaining, position.available
    if len(remaining) == 1:
        return table.finisher(remaining[0], available)
    best = [e for e in available if len(table.parts(e, remaining)) > 1]
    if best and name != "first-consistent":
        gains = {
            e: _gain(table, name, remaining, table.parts(e, remaining).values()) / table.costs[e]
            for e in best
        }
        top = max(gains.values())
        best = [e for e in best if not top > gains[e]]
    if ties == "consistent" or name == "first-consistent":
        best = [e for e in best if table.consistent(e, remaining)] or best
    return best[0] if best else None


class _EndlessError(Exception):
    pass


def greedy_play(game, name, ties="consistent"):
    """The greedy strategy and its figures, or None if some play cannot end."""
    assert not game.features, "the greedy rules here are those of the thesis's model"
    table = _table(game)
    plays = []

    def play(position, length, spent):
        if table.ends(position):
            plays.append((length, spent, table.weigh(position.remaining)))
            return None
        e = _choose(table, name, ties, position)
        if e is None:
            raise _EndlessError
        experiment = table.experiments[e]
        branches = {
            experiment.type.outcome_name(reading): play(after, length + 1, spent + cost)
            for reading, cost, after in sorted(table.branches(e, position))
        }
        return Strategy(experiment, branches)

    try:
        strategy = play(table.start, 0, 0)
    except _EndlessError:
        return None
    lengths = [length for length, _, _ in plays]
    return strategy, Figures(
        worst=max(cost for _, cost, _ in plays),
        total=sum(cost * w for _, cost, w in plays),
        weight=sum(w for _, _, w in plays),
        histogram=tuple(lengths.count(length) for length in range(max(lengths) + 1)),
    )


def greedy(game, name, ties="consistent"):
    """The figures of a greedy strategy, or None if some play cannot end."""
    played = greedy_play(game, name, ties)
    return played and played[1]


class _Search:
    """The least cost of ending every play from a position; `inf` if some play cannot end."""

    def __init__(self, table, worst, consistent):
        self.table, self.worst, self.consistent = table, worst, consistent
        for name in ("best", "relevant", "within", "unlimited"):
            setattr(self, name, cache(getattr(self, name)))

    def best(self, position, depth):
        if self.table.ends(position):
            return 0
        available = tuple(
            filter(self.relevant(position.remaining).__contains__, position.available)
        )
        position = Position(position.remaining, available, position.state, False)
        return self.unlimited(position) if depth == inf else self.within(position, depth)

    def relevant(self, remaining):
        """What can split these secrets, finish or change the state. The rest can only forbid."""
        table = self.table
        return {
            e
            for e, experiment in enumerate(table.experiments)
            if len(table.parts(e, remaining)) > 1
            or experiment.type.updates
            or experiment.type.final_by_state
            or (table.must_finish and any(table.finals[e][s] for s in remaining))
        }

    def distinct(self, position):
        """One of the playable experiments that give the same answers and have no effect."""
        table, found = self.table, {}
        pick = itemgetter(*position.remaining)
        for e in table.playable(position):
            kind = table.experiments[e].type
            plain = not (kind.rules or kind.updates or kind.charge)
            key = (kind.name, pick(table.answers(e, position.state))) if plain else e
            found.setdefault(key, e)
        return found.values()

    def moves(self, position):
        """The branches of each move that learns something, ends the play or changes the state."""
        for e in self.distinct(position):
            if not self.consistent or self.table.consistent(e, position.remaining, position.state):
                branches = self.table.branches(e, position)
                after = branches[0].after
                if len(branches) > 1 or after.state != position.state or self.table.ends(after):
                    yield branches

    def paid(self, cost, position):
        return cost if self.worst else cost * self.table.weigh(position.remaining)

    def cost_of(self, branches, depth):
        if depth < 1:
            return inf
        costs = [
            self.paid(cost, after) + self.best(after, depth - 1) for _, cost, after in branches
        ]
        return max(costs) if self.worst else sum(costs)

    def within(self, position, depth):
        return min((self.cost_of(move, depth) for move in self.moves(position)), default=inf)

    def unlimited(self, start):
        """Moves that only change the state may go round in a circle, so they are a shortest path.

        It leads to a move that splits the secrets or ends the play.
        """
        least, pending, reached = inf, [(0, start)], {}
        while pending:
            spent, position = heappop(pending)
            earlier = reached.setdefault(position.state, [])
            if any(available.issuperset(position.available) for available in earlier):
                continue  # this state was reached as cheaply, with no fewer experiments
            earlier.append(set(position.available))
            for branches in self.moves(position):
                if len(branches) > 1 or self.table.ends(branches[0].after):
                    least = min(least, self.paid(spent, start) + self.cost_of(branches, inf))
                else:
                    heappush(pending, (spent + branches[0].cost, branches[0].after))
        return least


_search = lru_cache(maxsize=4)(_Search)


def optimum(game, objective="average", max_depth=None, consistent=False, first=None):
    """The least total, or the least worst cost; None if no strategy ends every play.

    A secret of weight 0 adds nothing to the total, but its play must end, and it counts in the
    worst case. `max_depth` limits the number of experiments. `first`, an `Experiment`, is played
    whatever it tells, unless the game is over, and need not be consistent.
    """
    assert objective in ("average", "worst"), objective
    table = _table(game)
    search = _search(table, objective == "worst", consistent)
    depth = inf if max_depth is None else max_depth
    if first is None or table.ends(table.start):
        value = search.best(table.start, depth)
    elif (e := table.experiments.index(first)) in table.playable(table.start):
        value = search.cost_of(table.branches(e, table.start), depth)
    else:
        return None
    return None if value == inf else exact(value, game.cost_scale)
