"""O'Geran, Wynn and Zhigljavsky's algorithms: entropy as the score, some candidates, a tie rule.

Algorithms 2, 6 and 7 are the greedy strategies first-consistent, ent-models and exp-models.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from cobra import watch
from cobra.engine.arrays import Array
from cobra.engine.batch import Batch
from cobra.engine.interface import Knowledge, Partitions
from cobra.errors import GameError
from cobra.model.experiment import Experiment, Reading
from cobra.model.game import Secret
from cobra.model.numbers import Number
from cobra.strategies.catalogue import Context, Played
from cobra.strategies.greedy import ROUNDING, by_ranking
from cobra.strategies.plan import Plan
from cobra.strategies.scores import FIRST, RANKINGS, remaining_entropy

ENTROPY = RANKINGS["ent-models"]
# The design that was found for an analysis, by its root.
_found: WeakKeyDictionary[Knowledge, Sequence[Experiment]] = WeakKeyDictionary()


class RankedExperiments(NamedTuple):
    """Experiments in the order of the tie rule: the weights of their parts, and their costs."""

    weights: Array
    costs: Array
    experiment: Callable[[int], Experiment]


# Picks one of the rows that tie.
TieRule = Callable[[Knowledge, RankedExperiments, Array], int]


def design_order(context: Context) -> Played:
    """Algorithm 1: the design as it is listed, until the secret is known."""
    design = _design(context)

    def following(known: Knowledge) -> Experiment:
        assert isinstance(known, _Counted)
        if known.played == len(design):
            raise _confused(known)
        return design[known.played]

    root = _Counted(context.known, 0 if context.task.first is None else -1)
    return Plan(root, following, context.report, first=context.task.first)


def design_entropy(context: Context) -> Played:
    """Algorithm 3: the best of the design's experiments."""
    design = _design(context)
    return _composed(context, lambda known: _listed(known, design), _first)


def design_entropy_consistent(context: Context) -> Played:
    """Algorithm 4: the best of the first consistent experiment and the design's."""
    design = _design(context)

    def candidates(known: Knowledge) -> RankedExperiments:
        return _listed(known, [*filter(None, [by_ranking(FIRST)(known)]), *design])

    return _composed(context, candidates, _first)


def consistent_entropy(context: Context) -> Played:
    """Algorithm 5: the best consistent experiment; if none splits the secrets, the best of all."""

    def candidates(known: Knowledge) -> RankedExperiments:
        found = known.partitions()
        rows = np.flatnonzero(found.consistent)
        rows = rows[np.count_nonzero(found.weights[rows], axis=1) > 1]
        return _rows(found, rows if len(rows) else np.arange(len(found.ids)))

    return _composed(context, candidates, _first)


def two_step_entropy(context: Context) -> Played:
    """Algorithm 8: the best of all experiments, with ties settled by the step after."""

    def candidates(known: Knowledge) -> RankedExperiments:
        found = known.partitions()
        return _rows(found, np.argsort(~found.consistent & context.prefer, kind="stable"))

    return _composed(context, candidates, _second_step)


def _composed(
    context: Context, candidates: Callable[[Knowledge], RankedExperiments], tie_rule: TieRule
) -> Plan:
    _refuse_features(context)

    def pick(known: Knowledge) -> Experiment | None:
        offered = candidates(known)
        tied = _greatest_entropy(known, offered)
        return offered.experiment(tie_rule(known, offered, tied)) if len(tied) else None

    return Plan(context.known, pick, context.report, first=context.task.first)


def _greatest_entropy(known: Knowledge, offered: RankedExperiments) -> Array:
    """The rows that split the secrets with the greatest entropy for their cost."""
    rows = np.flatnonzero(offered.weights.max(axis=1, initial=0) < known.weight)
    whole = known.weight * np.log(known.weight)
    gains = (whole - remaining_entropy(offered.weights[rows])) / offered.costs[rows]
    return rows[gains >= gains.max(initial=0) - ROUNDING * whole]


def _first(known: Knowledge, offered: RankedExperiments, tied: Array) -> int:
    return int(tied[0])


def _second_step(known: Knowledge, offered: RankedExperiments, tied: Array) -> int:
    """The greatest sum, over the parts, of the entropy of each one's best partition."""
    # No part has more entropy than if it split into single secrets.
    ceilings = np.log(np.maximum(offered.weights[tied], 1)).sum(axis=1).tolist()
    best, greatest = int(tied[0]), -1.0
    for row, ceiling in zip(tied.tolist(), ceilings, strict=True):
        if len(tied) > 1 and ceiling > greatest + 1e-9:
            total = sum(_best_entropy(part) for _, part in known.split(offered.experiment(row)))
            if total > greatest + 1e-9:
                best, greatest = row, total
    return best


def _best_entropy(known: Knowledge) -> float:
    best = by_ranking(ENTROPY)(known) if known.count > 1 else None
    if best is None:
        return 0.0
    shares = np.array([part.weight for _, part in known.split(best)]) / known.weight
    return float(-(shares * np.log(shares)).sum())


def _rows(found: Partitions, rows: Array) -> RankedExperiments:
    ids, costs = found.ids[rows], np.array([kind.cost for kind in found.batch.types])
    places = np.searchsorted(found.batch.starts, ids, side="right") - 1
    return RankedExperiments(
        found.weights[rows], costs[places], lambda row: found.batch[int(ids[row])]
    )


def _listed(known: Knowledge, experiments: Sequence[Experiment]) -> RankedExperiments:
    """Those of the experiments that the rules allow. One of them must split the secrets."""
    if known.game.has_rules:
        batch, ids = known.available()
        experiments = [e for e in experiments if batch.number(e) in ids]
    sizes = [[part.weight for _, part in known.split(e)] for e in experiments]
    width = max(map(len, sizes), default=0)
    if width < 2:
        raise _confused(known)
    weights = np.array([row + [0] * (width - len(row)) for row in sizes], float)
    return RankedExperiments(
        weights, np.array([e.type.cost for e in experiments]), experiments.__getitem__
    )


def _confused(known: Knowledge) -> GameError:
    one, other = map(known.game.describe, known.secrets(2))
    lead = "no experiment of the design"
    lead += " that the rules allow" if known.game.has_rules else ""
    return GameError(f"{lead} separates the secrets [{one}] and [{other}]")


def _refuse_features(context: Context) -> None:
    supported = ("a decimal COST", "a decimal WEIGHT")
    context.known.game.refuse_features(f"by the strategy {context.name}", supported)


def _design(context: Context) -> Sequence[Experiment]:
    from cobra.strategies.design.search import shortest
    from cobra.strategies.design.suspects import Suspects, check_allowed

    _refuse_features(context)
    root = context.known
    if context.design is not None:
        check_allowed(root.game, context.design)
        if root.game.has_rules:
            Suspects(root.game).check_rules(context.design)
        return context.design
    if root not in _found:
        # The same design whatever the options, since none of them may change an answer.
        options = replace(context.options, symmetry=True)
        standing = shortest(
            Suspects(root.game), options, context.seed, watch.Clock(None), brief=True
        )
        if standing.clock.interrupted or standing.best is None:
            raise KeyboardInterrupt
        _found[root] = standing.best
    return _found[root]


class _Counted(Knowledge):
    """Knowledge with the number of experiments played, so that a useless one still moves on."""

    def __init__(self, known: Knowledge, played: int) -> None:
        self._known, self.played = known, played
        self.game, self.space = known.game, known.space
        self.count, self.weight, self.ended = known.count, known.weight, known.ended

    @property
    def key(self) -> Hashable:
        return self._known.key, self.played

    @property
    def true_weight(self) -> Number:
        return self._known.true_weight

    @property
    def exact(self) -> bool:
        return self._known.exact

    def secrets(self, most: int) -> list[Secret]:
        return self._known.secrets(most)

    def unfixed(self) -> int:
        return self._known.unfixed()

    def available(self) -> tuple[Batch, Array]:
        return self._known.available()

    def partitions(self, unfixed: bool = False) -> Partitions:
        return self._known.partitions(unfixed)

    def split(self, experiment: Experiment) -> list[tuple[Reading, _Counted]]:
        parts = self._known.split(experiment)
        return [(reading, _Counted(part, self.played + 1)) for reading, part in parts]

    def finisher(self) -> Experiment | None:
        return self._known.finisher()
