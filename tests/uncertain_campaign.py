"""Holds `solve`, `analyze`, `verify` and proofs against brute force on uncertain games.

python -m tests.uncertain_campaign 5000
"""

import sys
import tempfile
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from math import inf
from pathlib import Path
from random import Random

import cobra
from cobra.model.objective import OBJECTIVES
from cobra.storage.strategy import Claims
from cobra.strategies.optimal.driver import optimise
from cobra.strategies.task import Limits, Task
from cobra.strategies.uncertain.greedy import SCORES
from cobra.verify.uncertain import replay_beliefs
from tests.support.random_texts import parsed
from tests.support.random_uncertain import Oracle, Tabled

# Where plays can go on for ever, the optimum within this depth is an upper bound.
DEEP = 4


def tasks(tabled, game, rng):
    """One for each objective, each with its own draw of the restrictions."""
    penalty = rng.choice((0, 3, 40, Fraction(7, 2)))
    scorings = [("worst", None), ("average", None), ("average", penalty), ("success", None)]
    for objective, penalty in scorings if tabled.has_odds else scorings[:1] * 2:
        first = cobra.Experiment(game.types[0], (0,)) if rng.random() < 0.2 else None
        depth = rng.randint(0, DEEP) if rng.random() < 0.5 else None
        is_refused = game.lies and game.types[0].final_by_state
        yield Task(
            OBJECTIVES[objective], depth, first, rng.random() < 0.2 and not is_refused, penalty
        )


def costs_of(solution):
    """The bounds, on a figure of which less is better."""
    lower, upper = solution.lower_bound, solution.upper_bound
    if solution.task.objective == "success" and lower is not None:
        return 1 - upper, 1 - lower if solution.figures else inf
    return inf if solution.proved and lower is None else lower or 0, inf if upper is None else upper


def has_proof(tabled, game, task):
    is_certain = not (game.is_uncertain or game.lies)
    is_fit = task.objective == "success" or (task.objective == "worst" and not is_certain)
    return is_fit and tabled.draw != "CHANCE" and not tabled.has_coin


def check_proof(solution, optimum, options, path):
    """The checker accepts the search's bound, and says `optimal` just when that is proved."""
    proof, lower = cobra.prove(solution, path, options=options).proof, costs_of(solution)[0]
    if proof is None:
        assert lower == 0 and not solution.proved, "no proof"
        return
    verdict = cobra.verify_file(solution.game, path)
    assert verdict.valid, f"the proof: {verdict.reason}"
    assert bool(verdict.optimal) == proof.complete == solution.proved, "the proof is not complete"
    if lower == inf:
        assert verdict.figures["exists"] is False
    elif solution.task.objective == "success":
        assert verdict.figures["upper_bound"] == float(1 - lower) and lower <= optimum
    else:
        assert lower <= verdict.figures["lower_bound"] <= optimum


def check_task(tabled, game, task, rng, folder, tally):
    oracle = Oracle(tabled, task.objective, task.penalty, task.consistent)
    has_chance = task.objective != "worst" and (tabled.draw or tabled.has_coin)
    is_endless = has_chance and task.max_depth is None
    optimum = oracle.optimum(DEEP if is_endless else task.max_depth, task.first and 0)
    how = {"checkpoint": folder / "checkpoint.json"} if rng.random() < 0.15 else {}
    (folder / "checkpoint.json").unlink(missing_ok=True)
    options = cobra.Options(jobs=1, symmetry=rng.random() < 0.85)
    # The first search is cut short, and the second may go on from its checkpoint.
    for work in (10 ** rng.randint(1, 5), 10**6 if is_endless else None):
        try:
            limits = Limits(work=work, for_proof=rng.random() < 0.7, **how)
            solution = optimise(game, task, limits, options)
        except cobra.UnsolvableError:
            assert optimum == inf, "said to be unsolvable"
            continue
        lower, upper = costs_of(solution)
        assert lower <= optimum, f"the lower bound {lower} passes {optimum}"
        assert is_endless or upper >= optimum, f"{upper} is less than {optimum}"
        assert solution.proved == (lower == upper), "the bounds differ"
        assert solution.proved or work, "not proved"
        if is_endless and not task.may_fail and optimum == inf:
            ends = oracle.ends_almost_surely(task.first and 0)
            assert not (ends and lower == inf), "a strategy ends with probability 1"
            assert ends or "plays" not in dict(solution.facts), "no strategy is likely to end"
            tally["ending almost surely"] += ends
        if solution.figures is not None:
            solution.replay()
            solution.save(folder / "strategy.json")
            verdict = cobra.verify_file(game, folder / "strategy.json")
            assert verdict.valid, f"verify: {verdict.reason}"
        if has_proof(tabled, game, task):
            check_proof(solution, optimum, options, folder / "proof.json")
            tally["proofs"] += 1
        tally[solution.method or "unproved"] += not work
    tally["tasks"] += 1
    tally["without a strategy"] += optimum == inf and not is_endless


def check_greedy(tabled, game, rng):
    objective = "success" if tabled.has_odds else "worst"
    depth, name = rng.randint(0, DEEP), rng.choice(list(SCORES))
    may_stop = tabled.has_odds and not game.must_finish and rng.random() < 0.5
    with suppress(cobra.UnsolvableError):
        analysis = cobra.analyze(
            game, [name], max_depth=depth, confidence=0.8 if may_stop else None
        )
        (result,) = analysis.results
        claims = Claims(depth, False, None)
        assert replay_beliefs(game, result.strategy, claims, objective, None) == result.figures
        optimum = Oracle(tabled, objective).optimum(depth)
        assert OBJECTIVES[objective].value(result.figures) >= optimum, f"{name} beats the optimum"
        assert tabled.has_odds or analysis.lower_bound <= optimum, "the bound passes the optimum"


def trial(seed, folder, tally):
    """Any exception is a failure."""
    tabled, rng = Tabled(seed), Random(seed)
    game = parsed(tabled.text)
    for task in tasks(tabled, game, rng):
        try:
            check_task(tabled, game, task, rng, folder, tally)
        except Exception as error:
            error.add_note(str(task))
            raise
    check_greedy(tabled, game, rng)


def main(games, first_seed=0):
    tally = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first_seed, first_seed + games):
            try:
                trial(seed, Path(folder), tally)
            except Exception as error:
                tally["failed"] += 1
                notes = getattr(error, "__notes__", [])
                print("FAILED", seed, *notes, repr(error), Tabled(seed).text, sep="\n", flush=True)
    print(", ".join(f"{count:,} {what}" for what, count in tally.items()))
    return int(tally["failed"] > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
