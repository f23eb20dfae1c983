"""Writes a solution with the proof of its lower bound."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, cast

from cobra import watch
from cobra.checker.board import MOST_EXPERIMENTS, Board
from cobra.engine.arrays import count_assignments
from cobra.engine.choice import COUNTING, choose_engine
from cobra.engine.interface import Options
from cobra.errors import InputError, LimitError, TimeUpError
from cobra.model.game import Game
from cobra.model.numbers import written
from cobra.model.objective import AVERAGE
from cobra.proofs.producer import Producer, suits_classes
from cobra.storage import proof, strategy
from cobra.storage.atomic import PathLike
from cobra.storage.document import write_document
from cobra.strategies.solution import ProofFile, RefutedError, Solution
from cobra.strategies.task import Limits, Task

if TYPE_CHECKING:
    from cobra.proofs.beliefs import BeliefProducer

# A bound that may be out of reach is approached in this many stages.
STAGES = 8


def refuse_unprovable(game: Game, task: Task) -> None:
    """Raises `InputError` before a search whose result could have no proof."""
    if game.contest is not None:
        raise InputError("there are no proofs for games of two players")
    if _is_about_beliefs(game, task):
        _refuse_beliefs(game, task)
        return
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
        # It refuses weights that would have to be rounded.
        Board(game, cast(proof.Measure, task.objective), False)


def _is_about_beliefs(game: Game, task: Task) -> bool:
    return game.lies > 0 or task.needs_beliefs(game)


def _refuse_beliefs(game: Game, task: Task) -> None:
    if task.penalty is not None:
        raise InputError("there are no proofs with a --penalty")
    if game.has_lasting_draws:
        raise InputError("there are no proofs for a table whose open cells stay in their rows")
    if game.has_chances:
        raise InputError("there are no proofs for games with CHANCE")
    if task.objective == AVERAGE and game.has_odds:
        raise InputError(
            f"there are no proofs for the average with {game.features[0]}; "
            "there are for --objective worst and success"
        )
    if not task.needs_beliefs(game):
        from cobra.engine.beliefs.tables import Tables

        try:
            Tables(game)
        except LimitError as limit:
            cause = "there are no proofs for lies where the secrets and questions are too many"
            raise LimitError(f"{cause} to list: {limit.cause}") from None


def write_proof(
    solution: Solution, path: PathLike, setting: Mapping[str, Any], limits: Limits, options: Options
) -> Solution:
    game, task = solution.game, solution.task
    refuse_unprovable(game, task)
    if solution.figures is not None:
        with watch.unhurried():
            solution.replay()
    impossible = solution.proved and solution.figures is None
    measure = cast(proof.Measure, "existence" if impossible else task.objective)
    target = Fraction(1, game.cost_scale) if impossible else solution.lower_bound or 0
    if measure == "success":
        target = 0 if solution.upper_bound is None else 1 - solution.upper_bound
    producer, interrupted = None, solution.interrupted
    try:
        producer = _producer(solution, measure, limits, options)
        if not solution.proved:
            producer.count()
        start, stages = min(producer.bound, target), 1 if solution.proved else STAGES
        for stage in range(1, stages + 1):
            if not producer.reach(start + Fraction(stage, stages) * (target - start)):
                cost = "exists" if impossible else f"costs less than {written(target)}"
                cost = "fails less often" if measure == "success" else cost
                raise RefutedError(f"the search was wrong: a strategy {cost}")
    except TimeUpError:
        pass
    except KeyboardInterrupt:
        interrupted = True
    written_file = None
    if producer is not None:
        with watch.unhurried():
            complete = solution.proved and producer.bound >= target
            if complete or (not impossible and (producer.bound or producer.count())):
                _write(solution, producer.proof(), complete, path, setting)
                lower = None if measure in ("existence", "success") else producer.bound
                upper = 1 - producer.bound if measure == "success" else None
                written_file = ProofFile(os.fspath(path), complete, lower, upper_bound=upper)
    return replace(solution, proof=written_file, interrupted=interrupted, solvers={})


def _producer(
    solution: Solution, measure: proof.Measure, limits: Limits, options: Options
) -> Producer | BeliefProducer:
    if not _is_about_beliefs(solution.game, solution.task):
        return Producer(solution, measure, limits, options)
    from cobra.proofs.beliefs import BeliefProducer

    return BeliefProducer(solution, measure, limits, options)


def _write(
    solution: Solution,
    claims: proof.Proof | proof.BeliefProof,
    complete: bool,
    path: PathLike,
    setting: Mapping[str, Any],
) -> None:
    watch.show("writing a proof")
    kind, body = proof.KIND, {"claims": strategy.claims_record(vars(solution.task))}
    if solution.figures is not None:
        kind, body = solution.record()
    more = {"optimal": complete, "proof": proof.proof_record(claims)}
    write_document(path, kind, solution.game, setting, body | more)
