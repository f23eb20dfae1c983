"""Proofs about beliefs: the checker accepts the optimum of brute force, and never more."""

import json
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from math import inf
from pathlib import Path
from random import Random

import numpy as np
import pytest

import cobra
from cobra.checker.beliefs.claims import proved_bound
from cobra.proofs.beliefs import BeliefProducer
from cobra.storage.document import DocumentError
from cobra.storage.proof import Lists, proof_of, proof_record
from cobra.storage.strategy import Claims
from cobra.strategies.solution import Solution
from cobra.strategies.task import Limits
from cobra.verify.replay import InvalidError
from tests.support.random_texts import parsed
from tests.support.random_uncertain import Oracle, Tabled
from tests.uncertain_campaign import has_proof, tasks


class Credulous(BeliefProducer):
    """It takes a part to cost whatever is needed, as a broken search might."""

    rng = Random(0)

    def _lower(self, key, beta):
        return beta if self.rng.random() < 0.7 else super()._lower(key, beta)

    def _trace(self, *asked):
        with suppress(Exception):
            super()._trace(*asked)


def cases(seeds):
    """Games, some after an outcome, each with a task and its optimum."""
    for seed in seeds:
        tabled, rng = Tabled(seed), Random(seed)
        if tabled.draw == "CHANCE" or tabled.has_coin:
            continue
        whole = parsed(tabled.text)
        for task in tasks(tabled, whole, rng):
            if not has_proof(tabled, whole, task):
                continue
            game, oracle = whole, Oracle(tabled, task.objective, None, task.consistent)
            said, (_, start) = rng.choice(list(oracle.branches(oracle.start, 0).items()))
            weight, share = Fraction(sum(dict(start[0]).values())), 1
            if rng.random() < 0.3 and weight and len(whole.types[0].observed) == 1:
                oracle.start, share = start, weight / sum(tabled.weight[1].values())
                game = whole.after(cobra.Experiment(whole.types[0], (0,)), (said,))
            optimum = oracle.optimum(task.max_depth, task.first and 0)
            yield game, task, optimum / share if task.objective == "success" else optimum


def proof_for(game, task, bound, kind=BeliefProducer):
    """None if the search refutes the bound."""
    measure = "existence" if bound == inf else str(task.objective)
    producer = kind(Solution(game, task, proved=False), measure, Limits(), cobra.Options())
    is_true = producer.reach(Fraction(1, game.cost_scale) if bound == inf else bound)
    return producer.proof() if is_true else None


def checked(game, task, proof):
    restrictions = Claims(task.max_depth, task.consistent, task.first)
    bound = proved_bound(game, proof_of(proof_record(proof)), restrictions)
    return inf if proof.measure == "existence" and bound else bound


def mutated(proof, rng):
    """It says more of the start, and one of its arrays is changed to go with that."""
    name = rng.choice(["bounds", "bounds", "depths", "states", "weights", "secrets", "members"])
    own = getattr(proof, name)
    numbers = (own.items if name == "members" else own).copy()
    if name == "bounds":
        numbers += np.array([rng.random() < 0.8 for _ in numbers], int)
    elif len(numbers):
        numbers[rng.randrange(len(numbers))] = rng.randint(0, int(numbers.max()) + 1)
    if name == "members":
        lists = Lists(own.lengths, numbers)
        numbers = Lists.of(np.unique(lists[n]) for n in range(len(lists)))
    return replace(proof, bound=proof.bound + 1, **{name: numbers})


@pytest.mark.parametrize(
    "seeds", [range(100, 135), pytest.param(range(1500), marks=pytest.mark.slow)]
)
def test_the_optimum_is_accepted_and_no_more(seeds):
    tally, rng = Counter(), Random(0)
    for game, task, optimum in cases(seeds):
        proof = proof_for(game, task, optimum)
        assert checked(game, task, proof) == optimum
        tally[proof.measure, len(proof.bounds) > 0] += 1
        if optimum == inf:
            continue
        more = optimum + Fraction(1, 10**9)
        false = [proof_for(game, task, more), *(mutated(proof, rng) for _ in range(3))]
        # With at most two moves, only the checker tries the experiments.
        assert false[0] is None or task.max_depth in (1, 2)
        false.append(proof_for(game, task, more, Credulous))
        false += [proof_for(game, task, inf, Credulous)] if task.objective == "worst" else []
        for own in filter(None, false):
            with suppress(InvalidError, DocumentError):
                assert checked(game, task, own) <= optimum
            tally["false"] += 1
    assert len(tally) == 7, tally


@pytest.mark.parametrize(
    ("asked", "figures"),
    [
        ("knights-and-spies", {"lower_bound": 6}),
        ("rabbit -p holes=7 --first 2", {"lower_bound": 10}),
        ("ulam -p n=5 -p lies=1", {"lower_bound": 6, "kind": "liar"}),
        ("minesweeper --objective success", {"upper_bound": 2 / 3}),
        # The first guess wins, or one for each of its other 4 outcomes.
        ("mastermind -p pegs=2 --objective success --max-depth 2", {"upper_bound": 5 / 36}),
    ],
)
def test_from_solve_to_verify(run, asked, figures):
    _, result = run(f"solve {asked} --proof p.json --json")
    status, verdict = run(f"verify {asked.split()[0]} p.json --json")
    assert (status, verdict["optimal"], result["proof"]["complete"]) == (0, True, True)
    assert figures.items() <= verdict.items()


def test_a_rabbit_that_can_always_escape(run):
    """In a ring of holes, plays go round in circles."""
    Path("ring.cbg").write_text("""
        SECRET hole : 0..5 GOAL true
        EXPERIMENT look(here : 0..5)
          CHOICE step : [1, 5] OBSERVE hole == here FINAL hole == here
          NEXT hole = (hole + step) % 6""")
    assert run("solve ring.cbg --proof p.json")[0] == 1
    assert "none exists: proof checked" in run("verify ring.cbg p.json")[1]


def test_a_search_that_was_stopped(tmp_path):
    game = cobra.load("mastermind", {"pegs": 2})
    solution = cobra.solve(game, "success", max_depth=3)
    stopped = replace(solution, proved=False, upper_bound=Fraction(30, 36))
    stopped = cobra.prove(stopped, tmp_path / "p", check=True)
    verdict = cobra.verify_file(game, tmp_path / "p")
    assert (verdict.optimal, verdict.figures["upper_bound"]) == (None, 30 / 36)
    assert "proof checked for at most 0.833333" in dict(stopped.notes())["evidence"]


@pytest.fixture(scope="module")
def spies(tmp_path_factory):
    game, path = cobra.load("knights-and-spies"), tmp_path_factory.mktemp("spies") / "p"
    cobra.prove(cobra.solve(game, for_proof=True), path)
    return game, path.read_text()


def changed(**parts):
    def change(body):
        proof = proof_of(body["proof"])
        new = {name: make(getattr(proof, name)) for name, make in parts.items()}
        body["proof"] = proof_record(replace(proof, **new))

    return change


DAMAGE = [
    (changed(bound=lambda b: b + 1), "the bound of the start: it says 7"),
    (changed(bound=lambda b: b - 1), "its bound is only 5"),
    (changed(bound=lambda b: -1), "do not fit"),
    (changed(bounds=lambda b: b + 1), "claim "),
    (changed(secrets=lambda s: s * 0), "does not list the secret"),
    (changed(secrets=lambda s: s + 1), "'secrets' of the proof has a number"),
    (changed(weights=lambda _: np.ones(3, int)), "do not fit its members"),
    (changed(symmetries=lambda _: Lists.of([[1, 0, *range(2, 16)]])), "does not keep the outcomes"),
    (changed(symmetries=lambda _: Lists.of([[*range(1, 16), 1]])), "not a permutation"),
    (lambda body: body["proof"].update(measure="success"), "another kind"),
    (lambda body: body["proof"].pop("about"), "has no 'by_classes'"),
    (lambda body: body.update(kind="strategy"), "another kind"),
]


@pytest.mark.parametrize(("damage", "reason"), DAMAGE, ids=[reason for _, reason in DAMAGE])
def test_damage(damage, reason, spies, tmp_path):
    game, body = spies[0], json.loads(spies[1])
    damage(body)
    (tmp_path / "p").write_text(json.dumps(body))
    verdict = cobra.verify_file(game, tmp_path / "p")
    assert (verdict.valid, verdict.optimal) == (False, False)
    assert reason in verdict.reason


def test_a_swap_must_keep_the_goal():
    text = "SECRET x : 1..4 {} EXPERIMENT ask(g : 1..4) CHOICE c : bool OBSERVE x == g"
    game, easier = cobra.parse(text.format("")), cobra.parse(text.format("GOAL x == 4"))
    task = cobra.solve(game).task
    with pytest.raises(InvalidError, match="does not keep the goal"):
        checked(easier, task, proof_for(game, task, 3))
