"""Follows a rule for choosing experiments through all beliefs, and sums up what it costs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from cobra import watch
from cobra.engine.beliefs.belief import Belief, Beliefs
from cobra.errors import LimitError, UnsolvableError
from cobra.model.numbers import Number, exact, percent
from cobra.model.strategy import Detail, Figures, Strategy
from cobra.recursion import Call, run
from cobra.strategies.solution import Grown
from cobra.strategies.task import Task

# Gets a belief and the moves made so far, and gives an experiment's number, or None to stop.
Rule = Callable[[Belief, int], int | None]
MOST_BELIEFS = 1_000_000


class Ahead(NamedTuple):
    """The rest of the plays from one belief. Costs are in units of 1 / `cost_scale`."""

    strategy: Strategy | None
    # For each hidden value, its longest play and its dearest.
    longest: dict[int, int]
    dearest: dict[int, int]
    # Summed over the belief's weights: the cost, and the weight that ends wrong.
    spent: Number
    failed: Number


def ending(beliefs: Beliefs, belief: Belief) -> str:
    """What a play that stops here says."""
    if not belief.over and beliefs.tables.must_finish:
        return "give up"
    ((name, chance),) = beliefs.likeliest(belief)
    return (name or "done") if belief.over else f"{name} ({percent(chance)})"


def failure(beliefs: Beliefs, belief: Belief) -> Number:
    """The weight that ends wrong if a play stops here."""
    return 0 if belief.over else (1 - beliefs.success(belief)) * sum(belief.weights or ())


def follow(beliefs: Beliefs, task: Task, rule: Rule, depth: int | None) -> Grown:
    """Only with a `depth` may the rule look at the moves made. Raises UnsolvableError if stuck."""
    game, tables = beliefs.game, beliefs.tables
    known: dict[tuple[Belief, int], Ahead | None] = {}

    def ahead(belief: Belief, made: int) -> Call[Ahead]:
        key = belief, made if depth is not None else int(made == 0 and task.first is not None)
        if key in known:
            if (found := known[key]) is None:
                raise UnsolvableError("a play goes round in a circle")
            return found
        watch.step("following the plays", len(known))
        if len(known) > MOST_BELIEFS:
            raise LimitError(f"the plays meet more beliefs than the limit of {MOST_BELIEFS:,}")
        known[key] = None
        number = None if belief.over or made == depth else rule(belief, made)
        found = known[key] = (
            stopped(belief) if number is None else (yield played(belief, made, number))
        )
        return found

    def stopped(belief: Belief) -> Ahead:
        if not (belief.over or task.may_fail):
            raise UnsolvableError("a play cannot end")
        nothing = dict.fromkeys(belief.hidden, 0)
        return Ahead(None, nothing, nothing, 0, failure(beliefs, belief))

    def played(belief: Belief, made: int, number: int) -> Call[Ahead]:
        experiment, branches, details = tables.batch[number], {}, {}
        longest, dearest = dict.fromkeys(belief.hidden, 0), dict.fromkeys(belief.hidden, 0)
        spent = failed = 0
        for label, cost, after, links in beliefs.split(belief, number):
            rest = yield ahead(after, made + 1)
            name = experiment.type.outcome_name(tables.readings[label])
            branches[name] = rest.strategy
            said = None if rest.strategy else ending(beliefs, after)
            left = len({hidden // (game.lies + 1) for hidden in after.hidden})
            details[name] = Detail(exact(cost, game.cost_scale), left, said)
            for before, then in links:
                longest[before] = max(longest[before], 1 + rest.longest[then])
                dearest[before] = max(dearest[before], cost + rest.dearest[then])
            spent += cost * sum(after.weights or ()) + rest.spent
            failed += rest.failed
        sums = exact(spent, tables.denominator), exact(failed, tables.denominator)
        return Ahead(Strategy(experiment, branches, details), longest, dearest, *sums)

    root = beliefs.start(task.objective.adds)
    whole = run(ahead(root, 0))
    return Grown(figures_of(beliefs, task, root, whole), whole.strategy)


def figures_of(beliefs: Beliefs, task: Task, root: Belief, whole: Ahead) -> Figures:
    game, weights, success = beliefs.game, beliefs.start_weights(), None
    weight = exact(sum(weights))
    if root.weights is None:
        # As with lies, each secret counts with its dearest play.
        costs = zip(weights, whole.dearest.values(), strict=True)
        total = exact(sum(own * cost for own, cost in costs), game.cost_scale)
    else:
        failed = Fraction(whole.failed, sum(root.weights))
        mean = Fraction(whole.spent, sum(root.weights) * game.cost_scale)
        total = exact(weight * (mean + failed * (task.penalty or 0)))
        success = 1 - failed if task.may_fail else None
    lengths = Counter(whole.longest.values())
    histogram = tuple(lengths[length] for length in range(max(lengths) + 1))
    worst = exact(max(whole.dearest.values()), game.cost_scale)
    return Figures(worst, total, weight, histogram, success=success)
