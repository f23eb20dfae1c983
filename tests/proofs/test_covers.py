"""The cover bound in proofs: the checker finds the search's bound, and no change makes it false."""

import json
from contextlib import suppress
from dataclasses import replace
from random import Random

import numpy as np
import pytest

import cobra
from cobra.checker.board import Board
from cobra.checker.covers import covered_bound
from cobra.model.objective import OBJECTIVES, WORST
from cobra.proofs.covers import covers_of
from cobra.storage.document import DocumentError
from cobra.storage.proof import Lists, proof_record
from cobra.strategies.optimal.cover import open_solver
from cobra.strategies.optimal.job import Job
from cobra.strategies.optimal.method import Declined
from cobra.strategies.solution import Solution
from cobra.strategies.task import Limits, Task
from cobra.verify.replay import InvalidError
from tests import campaign
from tests.proofs.cases import Case, with_a_task
from tests.support import brute_force, random_shapes
from tests.support.tunings import IMPATIENT

# Secret 0 takes all the tests. By counting alone, a proof would need 2^40 claims.
FAULTS = "SECRET x : 0..40 EXPERIMENT test(t : 1..40) OBSERVE x == t COST t"
# Secret 0 needs a vertex cover of a complete graph, of which the linear program shows only half.
EDGES = [(0, 0), *((a, b) for a in range(1, 6) for b in range(1, a))]
GRAPH = f"""SECRET x : 1..11
EXPERIMENT test(t : 1..5) OBSERVE t == {[a for a, _ in EDGES]}[x] or t == {[b for _, b in EDGES]}[x]
  COST 10 + t"""


def traced(game, objective):
    """The search's bound, and the board and the covers for it."""
    job = Job(game, Task(OBJECTIVES[objective]), Limits(for_proof=True), cobra.Options(jobs=1))
    solver, board = open_solver(job), Board(game, objective, False)
    solver.advance(job.budget)
    solution = Solution(game, job.task, proved=False, solvers={"cover": solver})
    return job.lower, board, covers_of(solution, board, job.options)


def mutated(covers, rng):
    name = rng.choice(["secrets", "splits", "fineness", "prices", "rivals"])
    own = getattr(covers, name)
    numbers = (own.items if name == "rivals" else own).copy()
    if len(numbers):
        most = 1 + int(numbers.max()) * (3 if name == "prices" else 1)
        numbers[rng.randrange(len(numbers))] = rng.choice((0, rng.randint(0, most)))
    return replace(covers, **{name: Lists(own.lengths, numbers) if name == "rivals" else numbers})


@pytest.mark.parametrize("seeds", [range(6), pytest.param(range(300), marks=pytest.mark.slow)])
@pytest.mark.parametrize("family", ["features", "tables", "probes"])
def test_random_games(family, seeds):
    met, rng = 0, Random(0)
    for seed in seeds:
        game, objective = campaign.game_of(family, seed), ("average", "worst")[seed % 2]
        game = random_shapes.far_apart(game, rng) if seed % 3 else game
        optimum = brute_force.optimum(game, objective)
        with suppress(Declined):
            if optimum:
                lower, board, covers = traced(game, objective)
                assert lower <= covered_bound(board, covers) * board.unit <= optimum, seed
                for _ in range(10):
                    with suppress(InvalidError, DocumentError):
                        assert covered_bound(board, mutated(covers, rng)) * board.unit <= optimum
                met += 1
    assert met


def test_cases_show_more_than_prices_alone():
    lower, board, covers = traced(cobra.parse(GRAPH), "worst")
    assert covers.splits.any() and covered_bound(board, covers) == lower == 11 + 12 + 13 + 14
    rng = Random(0)
    for _ in range(100):
        with suppress(InvalidError, DocumentError):
            changed = mutated(replace(covers, secrets=np.array([0])), rng)
            assert covered_bound(board, changed) <= brute_force.optimum(board.game, "worst")


@pytest.mark.parametrize("for_proof", [True, False])
def test_a_game_that_the_cover_settles(for_proof, tune, tmp_path):
    tune(**IMPATIENT)
    game = cobra.parse(FAULTS)
    solution = cobra.solve(game, "worst", for_proof=for_proof, without=["intervals", "prices"])
    cobra.prove(solution, tmp_path / "p")
    verdict = cobra.verify_file(game, tmp_path / "p")
    assert (solution.method, verdict.optimal, verdict.figures["lower_bound"]) == (
        "cover",
        True,
        820,
    )
    proof = json.loads((tmp_path / "p").read_text())["proof"]
    assert proof["version"] == 2 and "covers" in proof


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(600), marks=pytest.mark.slow)])
def test_prices_at_every_position_never_pass_the_optimum(seeds, monkeypatch):
    monkeypatch.setattr("cobra.proofs.producer.has_prices", lambda _: True)
    priced = 0
    for seed in seeds:
        game = campaign.game_of(("features", "probes", "tables")[seed % 3], seed)
        case = with_a_task(random_shapes.far_apart(game, Random(seed)), Random(seed))
        if any(kind.final_by_state for kind in game.types) or not (optimum := case.optimum()):
            continue
        producer = case.producer()
        assert producer.reach(optimum) and case.checked(producer.proof()) == optimum, seed
        priced += producer.proof().by_prices
        assert not producer.reach(optimum + producer.unit), seed
    assert priced


def test_prices_spare_the_claims():
    case = Case(cobra.parse(FAULTS), Task(WORST))
    producer = case.producer()
    assert producer.reach(820)
    proof = producer.proof()
    assert (len(proof.bounds), case.checked(proof), proof_record(proof)["version"]) == (1, 820, 2)
    with pytest.raises(InvalidError, match="it says 820"):
        case.checked(replace(proof, by_prices=False))
