"""Greedy strategies (thesis, definition 21), and the random one."""

from __future__ import annotations

from collections.abc import Callable
from math import log
from random import Random

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.interface import Knowledge, Partitions
from cobra.engine.table.greedy import CompiledGreedy
from cobra.engine.table.knowledge import TableKnowledge
from cobra.errors import InputError
from cobra.model.experiment import Experiment
from cobra.strategies.plan import Chooser, Plan
from cobra.strategies.scores import FIRST, Ranking, fewest_parts, remaining_entropy

# Scores that are equal on paper may differ by this much of their size, once rounded.
ROUNDING = 1e-13
# Runners-up come from a table of part sizes, and are left out if it would have more cells.
MOST_CELLS = 2**25


def _places(known: TableKnowledge, rule: str, found: Partitions) -> Array:
    """The merits as scores: 0 for the moves that the kernels may pick, then 1, 2 and so on."""
    among = known.candidates(rule.endswith("unfixed"))._replace(ids=found.ids)
    merits = known.merits(rule, among)
    order = np.lexsort([-merits[key] for key in ("narrowing", "consistent", "gain", "tier")])
    places = np.empty(len(order))
    places[order] = np.arange(len(order)) * (rule != "first") + (rule != "first")
    for prefer in (False, True):
        places[known.appraiser(among, rule, prefer, False).best_row(merits)] = 0
    return places


def scores_of(known: Knowledge, ranking: Ranking, found: Partitions, rows: Array) -> Array:
    """The scores of some rows, as gains for each unit of cost if costs differ."""
    if ranking.compiled and isinstance(known, TableKnowledge) and not known.engine.is_plain:
        return _places(known, ranking.compiled, found)[rows]
    # A lie makes every answer possible, so only the true ones count as parts.
    lied = 0 if ranking.score is fewest_parts else found.lied
    if ranking.by_variables:
        assert found.unfixed is not None
        scores = ranking.score(found.weights[rows], found.unfixed[rows])
    else:
        # Sorted, so that a score can see nothing that a symmetry or the engine would change.
        scores = ranking.score(lied - np.sort(-found.weights[rows], axis=1))
    scores = np.asarray(scores, float)
    if scores.shape != rows.shape or np.isnan(scores).any():
        raise InputError("a score function must return one number for each row of part sizes")
    costs = [kind.cost for kind in found.batch.types]
    if ranking.compiled is None or ranking is FIRST or min(costs) == max(costs):
        return scores
    whole = np.full((1, found.weights.shape[1]), float(lied))
    whole[0, 0] += found.weights[rows[0]].sum()
    unfixed = [np.array([[known.unfixed()]])] if ranking.by_variables else []
    unsplit = ranking.score(whole, *unfixed)
    places = np.searchsorted(found.batch.starts, found.ids[rows], side="right") - 1
    return np.asarray((scores - unsplit) / np.array(costs)[places])


def _slack(known: Knowledge, ranking: Ranking, least: float) -> float:
    if ranking.compiled and isinstance(known, TableKnowledge) and not known.engine.is_plain:
        return 0
    if ranking.score is remaining_entropy:
        return float(ROUNDING * known.weight * log(known.weight))
    exact = ranking.compiled is not None and abs(least) < 2**53
    return 0 if exact or np.isinf(least) else ROUNDING * abs(least)


def rank(known: Knowledge, ranking: Ranking, prefer: bool) -> tuple[Partitions, Array]:
    """The partitions, and the rows of those that tie for the best score, in order."""
    found = known.partitions(ranking.by_variables)
    rows = found.splitting()
    if not len(rows):
        return found, rows
    scores = scores_of(known, ranking, found, rows)
    least = scores.min()
    slack = _slack(known, ranking, least)
    tied = rows[scores <= least + slack]
    consistent = tied[found.consistent[tied]]
    return found, consistent if prefer and len(consistent) else tied


def choose(known: Knowledge, ranking: Ranking, prefer: bool) -> Experiment | None:
    """The best experiment that splits the secrets. `prefer` gives ties to a consistent one."""
    found, tied = rank(known, ranking, prefer)
    return found.batch[int(found.ids[tied[0]])] if len(tied) else None


def can_list_runners_up(known: Knowledge) -> bool:
    if not isinstance(known, TableKnowledge):
        return True
    _, table, ids = known.candidates()
    return len(ids) * min(table.labels, known.count) <= MOST_CELLS


def runners_up(known: Knowledge, ranking: Ranking, most: int) -> list[Experiment]:
    """The best experiments. Of those with the same part sizes, only the first is listed."""
    found, tied = rank(known, ranking, prefer=True)
    if not len(tied):
        return []
    rows = found.splitting()
    scores = scores_of(known, ranking, found, rows)
    firsts: dict[tuple[bytes, bool], int] = {}
    for row in [tied[0], *rows[np.lexsort((~found.consistent[rows], scores))]]:
        sizes = np.sort(found.weights[row])
        firsts.setdefault((sizes.tobytes(), bool(found.consistent[row])), int(found.ids[row]))
        if len(firsts) == most:
            break
    return [found.batch[number] for number in firsts.values()]


def by_ranking(ranking: Ranking, prefer: bool = True) -> Chooser:
    """The greedy codebreaker. `prefer` gives ties to a consistent move."""
    prefer = prefer or ranking is FIRST

    def chosen(known: Knowledge) -> Experiment | None:
        if isinstance(known, TableKnowledge) and ranking.compiled is not None:
            return CompiledGreedy(known.engine, ranking.compiled, prefer).choose(known)
        return choose(known, ranking, prefer)

    return chosen


def greedy(
    root: Knowledge,
    ranking: Ranking,
    prefer: bool = True,
    report: Callable[[int], None] = lambda done: None,
    first: Experiment | None = None,
) -> Plan:
    if not isinstance(root, TableKnowledge) or ranking.compiled is None:
        return Plan(root, lambda known: choose(known, ranking, prefer), report, first=first)
    compiled = CompiledGreedy(root.engine, ranking.compiled, prefer)
    return Plan(root, compiled.choose, report, compiled, first)


def at_random(seed: int) -> Chooser:
    """Each experiment is drawn evenly from the available ones that split the secrets."""
    random = Random(seed)

    def draw(known: Knowledge) -> Experiment | None:
        batch, ids = known.available()
        for _ in range(20 if len(ids) else 0):
            experiment = batch[int(ids[random.randrange(len(ids))])]
            if known.game.lies or len(known.split(experiment)) > 1:
                return experiment
        found, splitting = rank(known, FIRST, prefer=False)
        return (
            found.batch[int(found.ids[random.choice(splitting.tolist())])]
            if len(splitting)
            else None
        )

    return draw
