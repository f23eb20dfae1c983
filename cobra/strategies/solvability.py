"""Whether some strategy ends every play, and which secrets stand in the way."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.findings import NO_STRATEGY, may_block, unsolvable
from cobra.engine.interface import Knowledge, Options
from cobra.engine.start import start
from cobra.engine.table.goals import listed_goal
from cobra.engine.table.greedy import CompiledGreedy
from cobra.engine.table.knowledge import TableKnowledge, witnesses
from cobra.model.experiment import Experiment
from cobra.model.game import Game, Secret
from cobra.model.objective import WORST
from cobra.strategies.greedy import greedy
from cobra.strategies.overview import Inseparable, InseparableSecrets, Overview
from cobra.strategies.plan import Plan
from cobra.strategies.scores import FIRST

# Past this size of the table, final outcomes are not looked for.
MOST_CELLS = 2**34
# With classes, nothing is looked for past this many secrets times slots.
MOST_CELLS_BY_CLASSES = 2**18
# A trial of a greedy strategy reads about this many cells on large sets before it gives up.
TRIAL_CELLS = 2**30
MOST_GROUPS, MOST_NAMES = 1000, 100


def with_solvability(overview: Overview, root: Knowledge, options: Options) -> Overview:
    game = root.game
    slots = max((len(kind.slot_sizes) for kind in game.types), default=0)
    if root.space.listed is None and root.count * max(slots, 32) > MOST_CELLS_BY_CLASSES:
        return overview
    if not isinstance(root, TableKnowledge):
        return _by_play(overview, root, options)
    groups = _groups(root)
    classes = int(root.engine.twins.max()) + 1
    overview = replace(overview, classes=classes, inseparable=_described(root, groups))
    if root.over:
        return replace(overview, solvable=True)
    if groups and not game.until_inseparable and not root.engine.referee.splits_labels:
        found = witnesses(root.engine.goal, min(groups, key=lambda group: group[0]))
        return _unsolvable(overview, [root.engine.secrets[number] for number in found.tolist()])
    if game.must_finish and root.engine.cells > MOST_CELLS:
        return overview
    if game.must_finish and (finishers := root.engine.finishers) and finishers.cheapest.min() < 0:
        return _unsolvable(overview, [root.engine.secrets[int(finishers.cheapest.argmin())]])
    if may_block(game):
        return _by_trial(overview, root)
    if game.must_finish and root.engine.finishers is None:
        plan = _any_plan(root, options)
        if plan.stuck:
            return _unsolvable(overview, plan.stuck_secrets())
    return replace(overview, solvable=True)


def _unsolvable(overview: Overview, secrets: list[Secret]) -> Overview:
    finding = unsolvable(overview.game, secrets, in_play=False)
    return replace(overview, solvable=False, finding=str(finding))


def _groups(root: TableKnowledge) -> list[Array]:
    """The classes of twins on which the goal is not known, largest first."""
    engine, twins = root.engine, root.engine.twins
    shared = engine.everyone[np.bincount(twins)[twins] > 1]
    if not len(shared):
        return []
    shared = shared[np.argsort(twins[shared], kind="stable")]
    groups = np.split(shared, np.flatnonzero(np.diff(twins[shared])) + 1)
    goal = listed_goal(engine.secrets, None) if root.game.until_inseparable else engine.goal
    open_groups = [group for group in groups if goal is None or not goal.known_on(group)]
    return sorted(open_groups, key=lambda group: (-len(group), group[0]))


def _described(root: TableKnowledge, groups: list[Array]) -> Inseparable | None:
    secrets = root.engine.secrets
    shown = (
        InseparableSecrets(
            len(group), tuple(_name(root.game, secrets[s]) for s in group[:MOST_NAMES].tolist())
        )
        for group in groups[:MOST_GROUPS]
    )
    return Inseparable(len(groups), sum(map(len, groups)), tuple(shown)) if groups else None


def _name(game: Game, secret: Secret) -> str:
    name, answer = game.describe(secret), game.goal and game.goal.answer([secret])
    return f"{name}; {answer}" if answer and answer not in name else name


class _Trial(CompiledGreedy):
    """Gets stuck on purpose in a tree so deep that following it would take minutes."""

    spent = 0

    def move(self, knowledge: Knowledge) -> Experiment | None:
        self.spent += knowledge.count * len(self.engine.whole.ids)
        return None if self.spent > TRIAL_CELLS + 8 * self.engine.cells else super().move(knowledge)


def _by_trial(overview: Overview, root: TableKnowledge) -> Overview:
    """Where a poor move can block a play, only a strategy shows that one exists."""
    from cobra.strategies.optimal.players import quick_solution
    from cobra.strategies.task import Task

    def report(done: int) -> None:
        root.engine.options.report("solvability", done, root.count)

    for rule in ("first", "entropy"):
        trial = _Trial(root.engine, rule, prefer=True)
        if not Plan(root, trial.choose, report, trial).stuck:
            return replace(overview, solvable=True)
    solution = quick_solution(root.game, Task(WORST), root.engine.options, root)
    if solution is not None and solution.figures is not None:
        return replace(overview, solvable=True)
    is_shown = solution is not None and solution.proved
    return replace(overview, solvable=False, finding=NO_STRATEGY) if is_shown else overview


def _any_plan(root: Knowledge, options: Options) -> Plan:
    return greedy(root, FIRST, False, lambda done: options.report("solvability", done, root.count))


def _by_play(overview: Overview, root: Knowledge, options: Options) -> Overview:
    """Without a table, one strategy is followed. If rules block it, they are left out."""
    game, plan = root.game, _any_plan(root, options)
    if not plan.stuck:
        return replace(overview, solvable=True, classes=root.count)
    if game.has_rules:
        free = replace(game, types=tuple(replace(kind, rules=()) for kind in game.types))
        plan = _any_plan(start(free, options), options)
    overview = replace(overview, classes=plan.leaves)
    return _unsolvable(overview, plan.stuck_secrets()) if plan.stuck else overview
