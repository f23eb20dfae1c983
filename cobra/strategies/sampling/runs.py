"""Finds the way on when moves that split nothing must first change the state.

The states are too many to go through, as are the sets of hits on a fleet. So the search is best
first, by the moves made and the distance that is left. A run need not be the shortest.
"""

from __future__ import annotations

from collections.abc import Callable
from heapq import heappop, heappush

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.tape import evaluate_columns
from cobra.model import build
from cobra.model.experiment import Experiment, ExperimentType, State
from cobra.model.formula import Formula, Term, walk
from cobra.model.game import Game, Secret
from cobra.strategies.sampling.candidates import TypeCandidates
from cobra.strategies.sampling.moves import distinct
from cobra.strategies.sampling.rules import StateRules, distance, in_state, on_secret

# The work for one search, in terms rewritten, and what trying a type costs besides.
BUDGET, TYPE_WORK = 2**20, 128
# Where a type has too many experiments to list, so many are drawn.
DRAWN = 256

Run = tuple[Experiment, ...]


def find_run(
    game: Game,
    secret: Secret,
    target: Callable[[ExperimentType], Formula],
    candidates: Callable[[ExperimentType], TypeCandidates],
    random: np.random.Generator,
) -> Run:
    """Moves on this secret, of which the last meets its type's target; none if none is found."""
    distances = [distance(on_secret(secret, [target(kind)])[0]) for kind in game.types]
    seen, work = {game.start}, 0
    # By promise, distance, cost and age. A run that has no distance left is complete.
    pending: list[tuple[tuple[int, ...], State, Run]] = [((1, 1, 0, 0), game.start, ())]
    while pending and work < BUDGET:
        (_, left, paid, _), state, run = heappop(pending)
        if not left:
            return run
        for kind, far in zip(game.types, distances, strict=True):
            rules = StateRules(game, kind, state)
            terms = on_secret(secret, [*in_state(game, state, [far]), rules.cost, *rules.following])
            columns = _moves(candidates(rules.allowed), terms[0], random)
            rows = evaluate_columns(terms, columns)
            work += TYPE_WORK + len(walk([far, *(effect.term for _, effect in kind.updates)]))
            firsts = distinct(rows)
            for place in firsts[np.lexsort(rows[1::-1, firsts])].tolist():
                left, cost, *cells = rows[:, place].tolist()
                if left and tuple(cells) in seen:
                    continue
                seen.add(tuple(cells))
                move = Experiment(kind, tuple(columns[:, place].tolist()))
                if not all(0 <= v < n for v, n in zip(cells, game.state_sizes, strict=True)):
                    game.step(state, move, move.reading(secret, state))  # raises the game's fault
                work += 1
                order = (len(run) + left if left else 0, left, paid + cost, work)
                heappush(pending, (order, tuple(cells), (*run, move)))
    return ()


def _moves(candidates: TypeCandidates, far: Term, random: np.random.Generator) -> Array:
    """All the experiments; or some, and by SAT one that comes as near as any."""
    if candidates.listed is not None:
        return candidates.listed
    columns = nearer = candidates.draw(DRAWN, random)
    while nearer.shape[1] and (least := int(evaluate_columns([far], nearer).min())):
        nearer = candidates.meeting(build.at_most(far, build.const(least - 1)), random)
        columns = np.concatenate([columns, nearer], axis=1)
    return columns
