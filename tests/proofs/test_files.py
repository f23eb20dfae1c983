"""Proof files through the command line and the API: whole, partial, damaged and refused."""

import base64
import json
import zlib
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np
import pytest

import cobra
from cobra.errors import InternalError, TimeUpError
from cobra.proofs.producer import Producer
from cobra.storage.proof import Lists, proof_of, proof_record
from cobra.strategies.task import Task

SMALL = "mastermind -p pegs=3 -p colors=5"


@pytest.fixture(scope="module")
def game():
    return cobra.load("mastermind", {"pegs": 3, "colors": 5})


@pytest.fixture(scope="module")
def solution(game):
    return cobra.solve(game)


@pytest.fixture(scope="module")
def text(solution, tmp_path_factory):
    return Path(cobra.prove(solution, tmp_path_factory.mktemp("own") / "p").proof.file).read_text()


@pytest.mark.parametrize("how", ["-j 1", "-j 2 --memory 1k", "--no-symmetry"])
def test_from_solve_to_verify(run, how):
    _, result = run(f"solve {SMALL} {how} --proof p.json --json")
    proof = {"file": "p.json", "complete": True, "lower_bound": 451, "checked": False}
    assert (result["proved"], result["proof"]) == (True, proof)
    status, verdict = run("verify mastermind p.json --jobs 2 --json")
    assert (status, verdict["optimal"], verdict["total"]) == (0, True, 451)


def test_after_a_resumed_checkpoint(run):
    run(f"solve {SMALL} --checkpoint c.json")
    _, result = run(f"solve {SMALL} --checkpoint c.json --proof p.json --check --json")
    assert (result["proof"]["complete"], result["proof"]["checked"]) == (True, True)


def test_search_and_checked_proof_are_told_apart(run):
    for options, said in (("", "proved by search"), ("--proof p.json --check", "proof checked")):
        output = run(f"solve {SMALL} {options} --save s.json --html page.html")[1]
        for shown in (output, Path("page.html").read_text()):
            assert [p for p in ("proved by search", "proof checked") if p in shown] == [said]
    assert run("verify mastermind s.json --json")[1]["optimal"] is None
    assert "proof checked" in run("verify mastermind p.json")[1]
    assert "proof checked" not in run("verify mastermind s.json")[1]


def test_the_verdict_names_the_restrictions(run):
    run(f"solve {SMALL} --first 111 --consistent --max-depth 7 --proof p.json")
    verdict = run("verify mastermind p.json --json")[1]
    assert verdict["optimal"]
    assert verdict["among"] == {"max_depth": 7, "first": "guess 1 1 1", "consistent": True}


@pytest.mark.parametrize("task", [f"{SMALL} --max-depth 4", f"{SMALL} --max-depth 0", "twins.cbg"])
def test_no_strategy(run, task):
    Path("twins.cbg").write_text("SECRET x : 1..40 EXPERIMENT ask(g : 3..40) OBSERVE x == g")
    assert run(f"solve {task} --proof p.json")[0] == 1
    status, verdict = run(f"verify {task.split()[0]} p.json --json")
    assert (status, verdict["optimal"], verdict["exists"]) == (0, True, False)


@pytest.mark.parametrize(
    ("task", "cause"),
    [
        ("ulam --proof p", "too many to list"),
        ("noisy-search --objective success --proof p", "with CHANCE"),
        ("mastermind --penalty 9 --proof p", "with a --penalty"),
        ("moving.cbg --proof p", "the average with a NEXT that changes the secret"),
        ("guess-who --proof p", "two players"),
        ("ulam -p lies=0 --proof p", "by counting"),
        ("pooled-testing -p prevalence=0.000000000000001 --proof p", "too fine"),
        ("mastermind --check", "--check needs --proof"),
    ],
)
def test_what_has_no_proof_is_refused(run, task, cause):
    Path("moving.cbg").write_text("SECRET x : 0..1 EXPERIMENT look OBSERVE x NEXT x = 1 - x")
    status, output = run(f"solve {task}")
    assert (status, cause in output, Path("p").exists()) == (2, True, False)


def test_a_search_that_was_stopped(game, solution, tmp_path):
    stopped = replace(solution, proved=False, lower_bound=445)
    proof = cobra.prove(stopped, tmp_path / "p", check=True).proof
    verdict = cobra.verify_file(game, tmp_path / "p")
    assert (verdict.valid, verdict.optimal, proof.complete) == (True, None, False)
    assert 445 <= verdict.figures["lower_bound"] == proof.lower_bound <= 451


@pytest.mark.parametrize("stop", [TimeUpError("proving"), KeyboardInterrupt()])
def test_a_proof_that_was_stopped(stop, tmp_path, monkeypatch):
    game, ticks = cobra.load("mastermind"), count()

    def tick(_):
        if next(ticks) == 3:
            raise stop

    monkeypatch.setattr(Producer, "_tick", tick)
    unfinished = cobra.Solution(game, Task(), proved=False, lower_bound=5625)
    proof = cobra.prove(unfinished, tmp_path / "p", check=True).proof
    assert (proof.checked, proof.complete) == (True, False)
    assert 3 * 1296 < proof.lower_bound < 5625


def test_a_false_optimum_is_caught(game, tmp_path):
    """As when a search skips, by a symmetry that is none, the one best first experiment."""
    poor = cobra.solve(game, first="111")
    with pytest.raises(InternalError, match="the search was wrong"):
        cobra.prove(replace(poor, task=replace(poor.task, first=None)), tmp_path / "p")
    assert not (tmp_path / "p").exists()


def changed(**parts):
    def change(body):
        proof = proof_of(body["proof"])
        new = {name: make(getattr(proof, name)) for name, make in parts.items()}
        body["proof"] = proof_record(replace(proof, **new))

    return change


def packed(count, data):
    return {"count": count, "width": 1, "data": base64.b64encode(zlib.compress(data)).decode()}


DAMAGE = [
    (changed(bounds=lambda b: np.r_[452, b[1:]]), "claim 0, on 125 secrets: it says 452"),
    (changed(bounds=lambda b: b - 1), "claim 0"),
    (changed(bounds=lambda b: np.r_[450, b[1:]]), "claim 0 is only 450"),
    (changed(cited=lambda c: c * 0), "it cites claim 0, whose secrets are not within one part"),
    (changed(cited=lambda c: c.astype(int) + 10**6), "'cited' of the proof has a number"),
    (changed(by=lambda by: by[1:]), "do not fit"),
    (changed(products=lambda p: Lists(p.lengths, p.items * 0 + 5)), "not a product of earlier"),
    (changed(point_images=lambda p: Lists(p.lengths, p.items // 2)), "not a permutation"),
    (changed(depths=lambda d: d + 1), "claim 0 is not about the start"),
    (lambda body: body["proof"].update(version=3), "version 3"),
    (lambda body: body["proof"].update(measure="best"), "'measure'"),
    (lambda body: body["proof"].pop("words"), "has no 'words'"),
    (lambda body: body.update(proof=[]), "must be an object"),
    (lambda body: body["proof"]["bounds"].update(count=2**40), "oversized"),
    (lambda body: body["proof"]["bounds"].update(data="é"), "damaged"),
    (lambda body: body["proof"].update(by=packed(10**7, bytes(10**7))), "oversized"),
    (lambda body: body["proof"].update(by=packed(10, bytes(10**7))), "does not hold"),
    (lambda body: body["proof"]["kept"].update(lengths=packed(1, b"\xff")), "do not add up"),
    (lambda body: body["figures"].update(total=450), "gives total as 450"),
]


@pytest.mark.parametrize(("damage", "reason"), DAMAGE, ids=[reason for _, reason in DAMAGE])
def test_damage(damage, reason, text, run):
    body = json.loads(text)
    damage(body)
    Path("p.json").write_text(json.dumps(body))
    status, verdict = run(f"verify {SMALL} p.json --json")
    assert (status, verdict["valid"], verdict["optimal"]) == (1, False, False)
    assert reason in verdict["reason"]


def test_truncation(game, text, tmp_path):
    for length in range(0, len(text) - 2, len(text) // 20):
        (tmp_path / "p").write_text(text[:length])
        assert not cobra.verify_file(game, tmp_path / "p").valid


def test_long_runs_are_written_so_that_they_can_be_read(text):
    proof = replace(proof_of(json.loads(text)["proof"]), by=np.zeros(2 * 10**6, int))
    assert len(proof_of(proof_record(proof)).by) == 2 * 10**6
