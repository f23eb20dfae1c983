"""The oracle: the definitions in plain Python over `evaluate`, with no bounds and no symmetry.

A state is the secrets that remain, the experiments still available and whether the last outcome
was final. Secrets and experiments are numbered by their places in `secrets` and `experiments`.
"""

from fractions import Fraction
from functools import cache, lru_cache
from itertools import product
from math import inf, prod

from cobra.model.evaluate import evaluate
from cobra.model.experiment import Experiment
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
    return prod(evaluate(game.weights, secret))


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


class _Table:
    """Every outcome of a game, and the moves between states."""

    def __init__(self, game):
        self.game = game
        self.secrets = secrets(game)
        self.experiments = experiments(game)
        self.weights = [weight(game, secret) for secret in self.secrets]
        self.costs = [experiment.type.cost for experiment in self.experiments]
        self.readings, self.finals = [], []
        for experiment in self.experiments:
            terms = [*experiment.type.observed, experiment.type.final]
            rows = [evaluate(terms, secret, experiment.params) for secret in self.secrets]
            self.readings.append([row[:-1] for row in rows])
            self.finals.append([bool(row[-1]) for row in rows])
        everything = tuple(range(len(self.secrets))), tuple(range(len(self.experiments)))
        self.start = (*everything, game.after_final)
        self.forbidden = cache(self._forbidden)
        self.must_finish = game.must_finish

    def _forbidden(self, e, reading):
        played = self.experiments[e]
        heard = [value - term.lo for value, term in zip(reading, played.type.observed, strict=True)]
        return {
            number
            for number, later in enumerate(self.experiments)
            for rule in played.type.rules
            if rule.target == later.type.name
            and not evaluate([rule.formula], heard, played.params, later.params)[0]
        }

    def weigh(self, remaining):
        return sum(self.weights[s] for s in remaining)

    def parts(self, e, remaining):
        parts = {}
        for s in remaining:
            parts.setdefault(self.readings[e][s], []).append(s)
        return parts

    def consistent(self, e, remaining):
        return any(self.finals[e][s] for s in remaining)

    def after(self, e, remaining, available):
        """The state that each possible reading leads to."""
        states = {}
        for reading, part in self.parts(e, remaining).items():
            forbidden = self.forbidden(e, reading)
            left = tuple(x for x in available if x not in forbidden) if forbidden else available
            states[reading] = (tuple(part), left, self.finals[e][part[0]])
        return states

    def over(self, remaining, final):
        return len(remaining) == 1 and (final or not self.must_finish)

    def finisher(self, s, available):
        finishing = [e for e in available if self.finals[e][s]]
        return min(finishing, key=self.costs.__getitem__, default=None)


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


def _choose(table, name, ties, remaining, available):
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
    table = _table(game)
    plays = []

    def play(state, length, cost):
        remaining, available, final = state
        if table.over(remaining, final):
            plays.append((length, cost, table.weigh(remaining)))
            return None
        e = _choose(table, name, ties, remaining, available)
        if e is None:
            raise _EndlessError
        experiment = table.experiments[e]
        branches = {
            experiment.type.outcome_name(reading): play(after, length + 1, cost + table.costs[e])
            for reading, after in sorted(table.after(e, remaining, available).items())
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


def optimum(game, objective="average", max_depth=None, consistent=False, first=None):
    """The least total, or the least worst cost; None if no strategy ends every play.

    `max_depth` limits the number of experiments. `first`, an `Experiment`, is played whatever it
    tells, and need not be consistent.
    """
    assert objective in ("average", "worst"), objective
    table = _table(game)

    def cost_of(e, remaining, available, depth):
        if depth < 1:
            return inf
        rest = [best(*state, depth - 1) for state in table.after(e, remaining, available).values()]
        if objective == "worst":
            return table.costs[e] + max(rest)
        return table.costs[e] * table.weigh(remaining) + sum(rest)

    def best(remaining, available, final, depth):
        if table.over(remaining, final):
            return 0
        return search(remaining, tuple(filter(relevant(remaining).__contains__, available)), depth)

    @cache
    def relevant(remaining):
        """What can still split these secrets or finish one. The rest need not be in the state."""
        return {
            e
            for e in range(len(table.experiments))
            if len(table.parts(e, remaining)) > 1
            or (table.must_finish and table.consistent(e, remaining))
        }

    @cache
    def search(remaining, available, depth):
        if len(remaining) == 1:
            e = table.finisher(remaining[0], available)
            return inf if e is None else cost_of(e, remaining, available, depth)
        # Rules only ever forbid, so an experiment that splits nothing cannot help.
        useful = [
            e
            for e in available
            if len(table.parts(e, remaining)) > 1
            and (not consistent or table.consistent(e, remaining))
        ]
        return min((cost_of(e, remaining, available, depth) for e in useful), default=inf)

    depth = inf if max_depth is None else max_depth
    if first is None:
        value = best(*table.start, depth)
    else:
        value = cost_of(table.experiments.index(first), *table.start[:2], depth)
    return None if value == inf else value
