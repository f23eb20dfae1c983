"""Writes a solution with the proof of its lower bound."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from cobra import watch
from cobra.checker.board import MOST_EXPERIMENTS, Board
from cobra.engine.arrays import count_assignments
from cobra.engine.choice import COUNTING, choose_engine
from cobra.engine.interface import Options
from cobra.errors import InputError, LimitError, TimeUpError
from cobra.model.game import Game
from cobra.model.numbers import written
from cobra.proofs.producer import Producer, suits_classes
from cobra.storage import proof, strategy
from cobra.storage.atomic import PathLike
from cobra.storage.document import write_document
from cobra.strategies.solution import Objective, ProofFile, RefutedError, Solution

# A bound that may be out of reach is approached in this many stages.
STAGES = 8


def refuse_unprovable(game: Game, objective: Objective) -> None:
    """Raises `InputError` before a search whose result could have no proof."""
    if game.contest is not None:
        raise InputError("there are no proofs for games of two players")
    if game.lies:
        raise InputError("there are no proofs for games with lies")
    if choose_engine(game, Options()) == COUNTING:
        raise InputError("there are no proofs for games that are solved by counting")
    for kind in () if suits_classes(game) else game.types:
        if count_assignments(kind.requirement, kind.slot_sizes, MOST_EXPERIMENTS) is None:
            raise LimitError(
                f"there are no proofs for '{kind.name}': it has more than {MOST_EXPERIMENTS:,} "
                "parametrizations, and a proof takes classes only for sets and arrays, without "
                "STATE, LATER or --until inseparable"
            )
    if game.is_weighted:
        Board(game, objective, False)  # refuses weights that would have to be rounded


def write_proof(
    solution: Solution, path: PathLike, setting: Mapping[str, Any], symmetry: bool
) -> Solution:
    game, task = solution.game, solution.task
    refuse_unprovable(game, task.objective)
    if solution.figures is not None:
        with watch.unhurried():
            solution.replay()
    impossible = solution.proved and solution.figures is None
    target = Fraction(1, game.cost_scale) if impossible else solution.lower_bound or 0
    producer = None
    try:
        producer = Producer(game, task, "existence" if impossible else task.objective, symmetry)
        producer.reach(0)
        start, stages = min(producer.bound, target), 1 if solution.proved else STAGES
        for stage in range(1, stages + 1):
            if not producer.reach(start + Fraction(stage, stages) * (target - start)):
                cost = "exists" if impossible else f"costs less than {written(target)}"
                raise RefutedError(f"the search was wrong: a strategy {cost}")
    except TimeUpError:
        pass
    except KeyboardInterrupt:
        solution = replace(solution, interrupted=True)
    complete = producer is not None and solution.proved and producer.bound >= target
    if producer is None or not (complete or (producer.bound and not impossible)):
        return solution
    with watch.unhurried():
        watch.show("writing a proof")
        body = {"claims": strategy.claims_record(vars(task))}
        if solution.figures is not None:
            body = strategy.strategy_body(solution.strategy, solution.figures, vars(task))
        more = {"optimal": complete, "proof": proof.proof_record(producer.proof())}
        kind = proof.KIND if solution.figures is None else strategy.KIND
        write_document(path, kind, game, setting, body | more)
    shown = None if impossible else producer.bound
    return replace(solution, proof=ProofFile(os.fspath(path), complete, shown))
