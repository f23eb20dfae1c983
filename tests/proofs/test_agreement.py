"""Proofs of random games: each checks, shows what brute force finds, and can show no more."""

import pytest

import cobra
from cobra.model.objective import AVERAGE, WORST
from cobra.proofs import producer
from cobra.storage.proof import proof_of, proof_record
from cobra.strategies.task import Task
from cobra.tuning import TUNING
from cobra.verify.replay import InvalidError
from tests.proofs.cases import Case, random_case, spelled_case
from tests.support import brute_force
from tests.support.random_games import nearly_symmetric, subsets
from tests.support.random_words import rhymes


def agrees(case):
    optimum, proof = case.optimum(), proof_of(proof_record(case.proof()))
    shown = case.checked(proof)
    assert shown > 0 if optimum is None else shown == optimum
    if optimum is not None:
        more = case.producer()
        assert not more.reach(optimum + more.unit)
    return proof


@pytest.mark.parametrize("seed", range(24))
def test_random_games(seed):
    agrees(random_case(seed))


@pytest.mark.parametrize(
    "seeds", [range(70), pytest.param(range(70, 1500), marks=pytest.mark.slow)]
)
def test_random_games_with_a_state_or_fields_of_their_own(seeds):
    proofs = [agrees(spelled_case(seed)) for seed in seeds]
    assert sum(proof.by_state for proof in proofs) >= 20
    assert sum(bool(proof.states.size and len(proof.secret_images)) for proof in proofs) >= 2


def test_counting_by_state_may_start_in_the_middle_of_a_proof(monkeypatch):
    monkeypatch.setattr(producer, "STATES_AT_A_TIME", 1)
    case = Case(cobra.load("egg-drop", {"floors": 100}), Task())
    claims = case.producer()
    assert not claims.proof().by_state
    assert claims.reach(1045) and claims.proof().by_state
    assert case.checked(claims.proof()) == 1045


def test_a_proof_that_does_not_say_whether_it_counts_by_state_does_not(monkeypatch):
    monkeypatch.setattr(producer, "STATES_AT_A_TIME", 0)
    case = Case(cobra.load("egg-drop", {"floors": 10}), Task(WORST))
    record = proof_record(case.proof())
    assert record.pop("by_state") is False
    assert case.checked(proof_of(record)) == 4


@pytest.mark.slow
@pytest.mark.parametrize("start", range(0, 2000, 100))
def test_many_random_games_from_search_to_verdict(start, tmp_path):
    for seed in range(start, start + 100):
        case, path = random_case(seed), tmp_path / "proof.json"
        task, optimum = case.task, case.optimum()
        try:
            solution = cobra.solve(
                case.game,
                task.objective,
                max_depth=task.max_depth,
                first=task.first,
                consistent=task.consistent,
                options=cobra.Options(jobs=1 + seed % 2),
                for_proof=seed % 3 > 0,
            )
        except cobra.UnsolvableError:
            solution = cobra.Solution(case.game, task, proved=True)
        cobra.prove(solution, path)
        verdict = cobra.verify_file(case.game, path)
        assert (verdict.reason, verdict.optimal) == (None, True), seed
        assert verdict.figures.get("lower_bound") == (optimum and float(optimum)), seed


@pytest.mark.parametrize("max_depth", [None, 0])
def test_a_game_that_is_over_skips_its_first_experiment(max_depth):
    game = cobra.parse("SECRET x : 0..1 EXPERIMENT ask OBSERVE x == 0")
    (ask,) = brute_force.experiments(game)
    over = Case(game.after(ask, ask.reading((0,), game.start)), Task(AVERAGE, max_depth, ask))
    assert over.checked(over.proof()) == 0
    assert over.checked(over.producer(exists=False).proof()) == 0
    claims = Case(game, Task(first=ask)).proof()
    with pytest.raises(InvalidError, match="a game that is over"):
        over.checked(claims)


def test_experiments_by_classes(monkeypatch):
    monkeypatch.setattr(producer, "FEW_ASSIGNMENTS", 0)
    monkeypatch.setattr(TUNING, "always_by_classes", True)
    games = [family(seed) for seed in range(8) for family in (subsets, nearly_symmetric)]
    tasks = [Task(), Task(WORST), Task(max_depth=3)]
    proofs = [agrees(Case(game, tasks[seed % 3])) for seed, game in enumerate(games)]
    assert sum(proof.by_classes for proof in proofs) >= 4


@pytest.mark.parametrize(
    ("name", "parameters", "task", "value"),
    [
        # From the table of totals in docs/records.md.
        ("mastermind", {"pegs": 3, "colors": 5}, Task(), 451),
        ("mastermind", {"pegs": 4, "colors": 4}, Task(), 905),
        # 13 coins need a fourth weighing, although 26 <= 3^3.
        ("counterfeit-coin", {"coins": 13}, Task(WORST), 4),
        # With two eggs, k drops cover k(k + 1) / 2 floors.
        ("egg-drop", {"floors": 16}, Task(WORST), 6),
        ("egg-drop", {"floors": 301}, Task(WORST), 25),
    ],
)
def test_library_games(name, parameters, task, value):
    case = Case(cobra.load(name, parameters), task)
    claims = case.producer()
    assert claims.reach(value)
    assert case.checked(claims.proof()) == value


def test_more_outcomes_than_a_byte_holds():
    """`ask 0` leaves 300 pairs, and `ask 1` tells the members of a pair apart."""
    text = """SECRET x : 0..599
    EXPERIMENT ask(k : 0..1) OBSERVE if k == 0 then x / 2 else x - 2 * (x / 2)"""
    case = Case(cobra.parse(text), Task())
    claims = case.producer()
    assert claims.reach(1200)
    assert case.checked(claims.proof()) == 1200
    assert not claims.reach(1201)


@pytest.mark.parametrize("length", [5, 8])
def test_a_word_game_with_many_outcomes(length, tmp_path):
    """With eight letters a label takes two bytes."""
    game = rhymes(tmp_path, 1, 30, length, 60)
    solution = cobra.prove(cobra.solve(game), tmp_path / "proof.json")
    verdict = cobra.verify_file(game, tmp_path / "proof.json")
    assert verdict.optimal and verdict.figures["lower_bound"] == solution.upper_bound
    assert not Case(game, Task()).producer().reach(solution.upper_bound + 1)
