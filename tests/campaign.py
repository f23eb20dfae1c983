"""Holds `solve`, `analyze`, `check` and `verify` against brute force on random games.

    python -m tests.campaign plain 20000
    python -m tests.campaign features 5000 --first-seed 100

It prints each failure, with the smallest file that shows it, and then exits with status 1.
"""

import argparse
import re
import sys
import tempfile
import warnings
from collections import Counter
from contextlib import contextmanager
from fractions import Fraction
from itertools import count
from math import inf
from pathlib import Path
from random import Random

import pytest

import cobra
from cobra.strategies.optimal.shortcuts import SHORTCUTS
from cobra.verify.replay import replay
from tests import conftest
from tests.support import brute_force, liar_oracle
from tests.support.random_features import featured_game
from tests.support.random_games import nearly_symmetric, random_game
from tests.support.random_larger import larger_text
from tests.support.random_spellings import spelled_text
from tests.support.random_texts import parsed, playable, random_text

FAMILIES = ("plain", "features", "built", "larger", "spelled", "lies")
# Small games would skip symmetry, caches and classes, so most runs lower the thresholds.
MODES = (
    (),
    ("eager_search",),
    ("eager_search", "as_if_large"),
    ("eager_search", "as_if_large"),
    ("eager_search", "as_if_large", "by_classes"),
)
GREEDY = ("max-models", "exp-models", "ent-models", "parts", "first-consistent", "min-fixed")


def text_of(family, seed):
    """None for a game that is built on the model, with no text."""
    if family == "built":
        return None
    if family == "larger":
        return larger_text(seed)
    if family == "spelled":
        return spelled_text(seed)
    if family == "lies":
        texts = (random_text(f"{seed} {attempt}") for attempt in count())
        unruled = (re.sub(r".*(LATER|LIES).*\n", "", text) for text in texts)
        return next(t for t in unruled if len(brute_force.secrets(parsed(t))) <= 6) + "LIES 1\n"
    return random_text(seed, modern=family == "features")


def game_of(family, seed):
    if text := text_of(family, seed):
        return parsed(text)
    if seed % 2:
        return featured_game(seed)
    rng = Random(f"options {seed}")
    options = {name: rng.random() < 0.2 for name in ("weights", "costs", "rules")}
    game = rng.choice((random_game, random_game, nearly_symmetric))(seed // 2, **options)
    # Rules and costs together leave brute force too many positions.
    return random_game(seed // 2) if options["rules"] and options["costs"] else game


def varied(game, rng, family):
    """Sometimes with another end, or after an outcome."""
    if rng.random() < 0.15 and not game.until_inseparable:
        # Where FINAL reads the state and the secret, `inseparable` is refused.
        hidden = any(kind.final_by_state and kind.marks_final for kind in game.types)
        ends = (
            ("known", "inseparable")
            if family in ("features", "built", "larger") and not hidden
            else ("known",)
        )
        game = cobra.vary(game, until=rng.choice(ends))
    if rng.random() < 0.15 and (moves := opening_moves(game)):
        experiment = rng.choice(moves)
        secrets = [s for s in brute_force.secrets(game) if brute_force.weight(game, s)]
        game = game.after(experiment, experiment.reading(rng.choice(secrets), game.start))
    return game


def opening_moves(game):
    return [e for e in brute_force.experiments(game) if game.allows(e, game.start)]


def restrictions(game, rng):
    task = {}
    if rng.random() < 0.12:
        task["max_depth"] = rng.randint(0, 6)
    if rng.random() < 0.1:
        task["consistent"] = True
    if rng.random() < 0.1 and (moves := opening_moves(game)):
        task["first"] = rng.choice(moves)
    return task


def handicaps(rng):
    """One shortcut may hide the fault of another."""
    if rng.random() < 0.7:
        return {}
    without = [name for name in SHORTCUTS if rng.random() < 0.4]
    return {"without": without, "memory": rng.choice((None, None, 0, 20_000))}


@contextmanager
def in_mode(fixtures):
    with pytest.MonkeyPatch.context() as patch:
        for name in fixtures:
            getattr(conftest, name).__wrapped__(patch)
        yield


def optima_of(game, task):
    if not game.lies:
        return {o: brute_force.optimum(game, o, **task) for o in ("average", "worst")}
    worst = liar_oracle.optimum(game, **task)
    return {"worst": None if worst == inf else worst}


def check_saved(solution, objective, path):
    solution.save(path)
    verdict = cobra.verify_file(solution.game, path)
    assert verdict.valid, f"verify: {verdict.reason}"
    cost = solution.figures.total if objective == "average" else solution.figures.worst
    assert cost == solution.upper_bound, f"the strategy costs {cost}"


def agrees(solution, optimum):
    """Rounded weights may move the average by a billionth."""
    found, figures = solution.upper_bound, solution.figures
    if figures is None or optimum is None or figures.exact or solution.task.objective == "worst":
        return found == optimum
    return 0 <= found - optimum <= Fraction(figures.weight, 10**9)


def check_solved(game, objective, task, options, optimum, path):
    try:
        solution = cobra.solve(game, objective, options=options, **task)
    except cobra.UnsolvableError:
        assert optimum is None, "said to be unsolvable"
        return
    assert solution.proved, "not proved"
    if solution.figures is None or solution.figures.exact or objective == "worst":
        assert solution.lower_bound == solution.upper_bound, "the bounds differ"
    elif optimum is not None:
        assert solution.lower_bound <= optimum, "rounded weights raise the lower bound"
    if solution.figures is not None:
        check_saved(solution, objective, path)
    assert agrees(solution, optimum), f"{objective}: {solution.upper_bound}, not {optimum}"


def check_stopped(game, objective, asked, options, optimum, path):
    """With no time at all, what is said must still be true."""
    try:
        solution = cobra.solve(game, objective, options=options, time_limit=0, **asked)
    except cobra.UnsolvableError:
        assert optimum is None, "stopped: said to be unsolvable"
        return
    lower, upper = solution.lower_bound or 0, solution.upper_bound
    assert optimum is None or lower <= optimum or solution.proved, (
        f"stopped: the lower bound is {lower}"
    )
    assert not solution.proved or agrees(solution, optimum), (
        f"stopped: {upper} is said to be optimal"
    )
    if solution.figures is not None:
        check_saved(solution, objective, path)


def check_greedy(game, name, options, optima):
    """`optima` are those without restrictions, or None."""
    try:
        analysis = cobra.analyze(game, [name], options=options)
    except cobra.UnsolvableError:
        return
    for result in analysis.results:
        if result.figures is not None:
            assert replay(game, result.strategy) == result.figures, f"the figures of {name}"
    if optima and optima["worst"] is not None:
        assert analysis.lower_bound <= optima["worst"], "analyze: the bound passes the optimum"


def check_overview(game, options, optima):
    overview = cobra.check(game, options)
    assert overview.secrets == len(brute_force.secrets(game)), "check: the number of secrets"
    if optima["worst"] is not None:
        assert overview.solvable is not False, "check: said to be unsolvable"
        assert (overview.lower_bound or 0) <= optima["worst"], "check: the bound passes the optimum"


def trial(game, family, seed, path):
    """Returns whether the game has a strategy. Any exception is a failure."""
    rng = Random(f"trial {seed}")
    mode, name, jobs = rng.choice(MODES), rng.choice(GREEDY), rng.choice((1, 1, 1, 2))
    game = varied(game, rng, family)
    task = restrictions(game, rng)
    optima, asked = optima_of(game, task), task | ({} if game.lies else handicaps(rng))
    try:
        with in_mode(mode), warnings.catch_warnings(action="ignore", category=cobra.InputWarning):
            for symmetry in (False, True):
                options = cobra.Options(symmetry=symmetry, jobs=jobs)
                for objective, optimum in optima.items():
                    check_solved(game, objective, asked, options, optimum, path)
            objective = rng.choice(list(optima))
            check_stopped(game, objective, asked, options, optima[objective], path)
            if not game.lies:
                check_greedy(game, name, options, None if task else optima)
            if not task:
                check_overview(game, options, optima)
    except Exception as error:
        until = "inseparable" if game.until_inseparable else "final" * game.until_final or "known"
        error.add_note(f"{family} {seed}: {mode}, {symmetry=}, {jobs=}, {until=}, {asked}")
        raise
    return optima["worst"] is not None


def symptom(error):
    return type(error), re.findall("[a-z]+", str(error))[:2]


def shrunk(text, family, seed, path, kind):
    """The text without each line that is not needed for an error of this kind."""
    lines = text.splitlines()
    for number in reversed(range(len(lines))):
        shorter = "\n".join(lines[:number] + lines[number + 1 :])
        try:
            game = parsed(shorter) if playable(shorter) else None
        except cobra.InputError:
            continue
        try:
            if game is not None and not brute_force.ill_formed(game):
                trial(game, family, seed, path)
        except Exception as error:
            if symptom(error) == kind:
                del lines[number]
    return "\n".join(lines)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("family", choices=FAMILIES)
    parser.add_argument("count", type=int)
    parser.add_argument("--first-seed", type=int, default=0)
    arguments = parser.parse_args()
    family, tally = arguments.family, Counter()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "strategy.json")
        for seed in range(arguments.first_seed, arguments.first_seed + arguments.count):
            game = game_of(family, seed)
            try:
                tally["solved" if trial(game, family, seed, path) else "without a strategy"] += 1
            except Exception as error:
                tally["failed"] += 1
                text = text_of(family, seed)
                shown = shrunk(text, family, seed, path, symptom(error)) if text else game.name
                notes = getattr(error, "__notes__", [f"{family} {seed}"])
                print(f"FAILED {notes[-1]}\n{error!r}\n{shown}\n", flush=True)
    print(", ".join(f"{games} {what}" for what, games in tally.items()))
    return int(tally["failed"] > 0)


if __name__ == "__main__":
    sys.exit(main())
