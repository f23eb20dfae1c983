"""Proofs come from the search: on its threads, from its cache, and with its symmetries."""

import json
import pickle
from fractions import Fraction
from itertools import count

import pytest

import cobra
from cobra.errors import TimeUpError
from cobra.model.objective import WORST
from cobra.proofs import search, symmetries
from cobra.proofs.producer import Producer
from cobra.storage.proof import proof_of
from cobra.strategies.optimal.checkpoint import unpacked
from cobra.strategies.task import Task
from tests.proofs.cases import Case, random_case, spelled_case
from tests.support import brute_force

# From the table of totals in docs/records.md.
MASTERMIND, TOTAL = {"pegs": 4, "colors": 5}, 2463


def proved(solution, path, **how):
    proof = cobra.prove(solution, path, check=True, **how).proof
    assert proof.complete and proof.checked
    return proof_of(json.loads(path.read_text())["proof"])


@pytest.mark.parametrize("seed", range(200, 212))
@pytest.mark.parametrize("case_of", [random_case, spelled_case])
def test_random_games_on_threads(case_of, seed):
    case = case_of(seed)
    optimum = case.optimum()
    producer = case.producer(optimum is not None, jobs=3)
    assert producer.reach(producer.unit if optimum is None else optimum)
    shown = case.checked(producer.proof())
    assert shown > 0 if optimum is None else shown == optimum


@pytest.mark.parametrize("memory", [None, 2**15])
def test_threads_share_a_cache_of_any_size(memory, tmp_path):
    solution = cobra.solve(cobra.load("mastermind", MASTERMIND))
    proof = proved(solution, tmp_path / "p", memory=memory, options=cobra.Options(jobs=3))
    assert proof.bounds[0] == TOTAL


def test_a_search_that_was_kept_is_not_made_again(monkeypatch, tmp_path):
    solution = cobra.solve(cobra.load("mastermind", MASTERMIND), for_proof=True)
    assert pickle.loads(pickle.dumps(solution)).solvers == {}
    monkeypatch.setattr(search, "Setup", None)
    assert proved(solution, tmp_path / "p").bounds[0] == TOTAL
    assert cobra.prove(solution, tmp_path / "p").solvers == {}


def test_what_a_stopped_proof_has_searched_is_resumed(monkeypatch, tmp_path):
    game, checkpoint, ticks = cobra.load("mastermind"), tmp_path / "checkpoint", count()
    unfinished = cobra.Solution(game, Task(), proved=False, lower_bound=5625)

    def tick(_):
        if next(ticks) == 14:
            raise TimeUpError("proving")

    with monkeypatch.context() as hurried:
        hurried.setattr(Producer, "_tick", tick)
        stopped = cobra.prove(unfinished, tmp_path / "p", checkpoint=checkpoint)
    assert stopped.proof.lower_bound < 5625
    assert len(unpacked(json.loads(checkpoint.read_text()), "sets"))
    resumed = cobra.prove(unfinished, tmp_path / "p", checkpoint=checkpoint, check=True)
    assert resumed.proof.lower_bound == 5625


def test_the_checker_is_given_few_generators(tmp_path):
    """A cycle, its inverse and a swap of each kind give all 4! * 5! symmetries."""
    proof = proved(cobra.solve(cobra.load("mastermind", MASTERMIND)), tmp_path / "p")
    assert len(proof.secret_images) == 4 < len(proof.products)


def test_a_set_s_own_symmetries_spare_steps(monkeypatch, tmp_path):
    solution = cobra.solve(cobra.load("mastermind"), for_proof=True)
    short = proved(solution, tmp_path / "p")
    monkeypatch.setattr(symmetries, "MOST_ADDED_IMAGES", 0)
    long = proved(solution, tmp_path / "p")
    assert len(short.products) > len(long.products) and len(short.cited) < len(long.cited)


def test_symmetries_that_move_the_state_are_left_out(tmp_path):
    game = cobra.parse("""SECRET x : 1..4
    SECRET y : 1..4
    STATE last : 1..4 = 1
    EXPERIMENT across(g : 1..4) REQUIRE g != last OBSERVE x == g NEXT last = g
    EXPERIMENT down(g : 1..4) OBSERVE y == g""")
    proof = proved(cobra.solve(game), tmp_path / "p")
    assert proof.bounds[0] == brute_force.optimum(game)
    assert len(proof.secret_images)
    for number in range(len(proof.secret_images)):
        assert (proof.secret_images[number] // 4).tolist() == sorted(list(range(4)) * 4)


def test_more_symbols_than_the_search_has_normal_forms_for():
    """Without symmetry, each of the 2^170 subsets would need a claim."""
    game = cobra.parse("SECRET x : 1..170 EXPERIMENT ask(g : 1..170) OBSERVE x == g")
    case = Case(game, Task(WORST))
    producer = case.producer()
    assert producer.reach(169) and case.checked(producer.proof()) == 169
    assert len(producer.proof().bounds) < 170


LOPSIDED = """SECRET x : 1..7
WEIGHT {} x == 6
WEIGHT {} true
EXPERIMENT ask(g : 1..7) OBSERVE x <= g COST 1 + (g > 3)"""


@pytest.mark.parametrize("objective", ["average", "worst"])
@pytest.mark.parametrize("weights", [(3, 2), (0.5, 1)])
def test_weights_that_the_search_orders_or_scales_otherwise(objective, weights, tmp_path):
    game = cobra.parse(LOPSIDED.format(*weights))
    solution = cobra.solve(game, objective, for_proof=True)
    assert proved(solution, tmp_path / "p").measure == objective
    assert solution.upper_bound == brute_force.optimum(game, objective)


def test_weights_that_the_search_would_round():
    fine = "0." + "0" * 34 + "1"
    case = Case(cobra.parse(LOPSIDED.format(fine, 1)), Task())
    assert not cobra.solve(case.game).proved
    assert case.checked(case.proof()) == case.optimum()
    assert case.optimum().denominator > 1 / Fraction(fine) / 10


def test_no_subset_is_cited_for_consistent_play(tmp_path):
    """With no FINAL, the search ignores `consistent` and bounds by subsets. The checker minds."""
    game = cobra.load("bulls-only", {"pegs": 3, "colors": 5})
    solution = cobra.solve(game, max_depth=5, consistent=True, for_proof=True)
    assert proved(solution, tmp_path / "p").measure == "existence"
