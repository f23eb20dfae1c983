"""Follows a strategy along the plays of some secrets only. Plays share their common moves."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.findings import ill_formed, unsolvable
from cobra.engine.interface import Knowledge
from cobra.engine.secrets import Secrets
from cobra.engine.tape import evaluate_columns
from cobra.model.experiment import Experiment, Reading, State
from cobra.model.strategy import Strategy
from cobra.strategies.plan import Chooser
from cobra.strategies.sampling.advice import Adviser, History

Point = TypeVar("Point")
# The experiment to play and where each outcome leads; None when the play is over.
Move = tuple[Experiment, Callable[[Reading], Point]] | None

# With fewer secrets, evaluating each is quicker than making a tape.
FEW = 8


def follow(
    secrets: Secrets,
    root: Point,
    move: Callable[[Point], Move[Point]],
    report: Callable[[int], None],
) -> tuple[Array, Array]:
    """For each secret, how many experiments its play takes, and their cost in the game's units."""
    steps, costs = np.zeros((2, len(secrets)), np.int64)
    game = secrets.game
    pending, done = [(root, game.start, np.arange(len(secrets)))], 0
    while pending:
        point, state, members = pending.pop()
        chosen = move(point)
        if chosen is None:
            done += len(members)
        else:
            experiment, after = chosen
            steps[members] += 1
            for reading, part in _split(secrets, members, experiment, state):
                cost, following = game.step(state, experiment, reading)
                costs[part] += cost
                pending.append((after(reading), following, part))
        report(done)
    return steps, costs


def _split(
    secrets: Secrets, members: Array, experiment: Experiment, state: State
) -> Iterator[tuple[Reading, Array]]:
    kind = experiment.type
    if len(members) < FEW or kind.final_by_state:
        readings = [experiment.reading(secrets[number], state) for number in members.tolist()]
    else:
        rows = evaluate_columns(experiment.apply(kind.observed), secrets.columns[:, members])
        readings = list(map(tuple, rows.T.tolist()))
    parts = defaultdict(list)
    for reading, number in zip(readings, members.tolist(), strict=True):
        parts[reading].append(number)
    for reading, part in sorted(parts.items()):
        if kind.outcomes and reading[0] == len(kind.outcomes):
            raise ill_formed(secrets.game, experiment, secrets[part[0]])
        yield reading, np.array(part)


def by_choice(choose: Chooser, known: Knowledge) -> Move[Knowledge]:
    if known.over:
        return None
    experiment = known.next_move(choose)
    if experiment is None:
        raise unsolvable(known.game, known.witnesses())
    return experiment, dict(known.split(experiment)).__getitem__


def by_advice(adviser: Adviser, history: History) -> Move[History]:
    advice = adviser.advise(history)
    if advice.over:
        return None
    if not advice.ranked:
        raise unsolvable(adviser.game, advice.samples[:2])
    experiment = advice.ranked[0].experiment
    return experiment, lambda reading: (*history, (experiment, reading))


def by_tree(node: Strategy | None) -> Move[Strategy | None]:
    if node is None:
        return None
    return node.experiment, lambda r: node.branches[node.experiment.type.outcome_name(r)]
