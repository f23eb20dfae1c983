"""Holds `solve`, `analyze`, `check` and `verify` against brute force on random games.

    python -m tests.campaign 3000
    python -m tests.campaign 500 --family features --first-seed 100

It prints each failure, with the smallest file that shows it, and then exits with status 1. At the
end it says in how many tasks each shortcut paid, and each method met each option.
"""

import argparse
import re
import sys
import tempfile
import warnings
from collections import Counter
from contextlib import suppress
from itertools import count
from math import inf
from pathlib import Path
from random import Random
from unittest.mock import patch

import cobra
from cobra.model.objective import OBJECTIVES
from cobra.strategies.optimal import connection, worker
from cobra.strategies.optimal.driver import METHODS, optimise
from cobra.strategies.optimal.shortcuts import SHORTCUTS
from cobra.strategies.task import Limits, Task
from cobra.verify.replay import replay
from tests.support import brute_force, liar_oracle, random_shapes
from tests.support.inline_cluster import InlineCluster
from tests.support.random_features import featured_game
from tests.support.random_games import nearly_symmetric, random_game
from tests.support.random_larger import larger_text
from tests.support.random_spellings import line_text, spelled_text
from tests.support.random_texts import parsed, playable, random_text
from tests.support.tunings import AS_IF_LARGE, BY_CLASSES, EAGER_SEARCH, IMPATIENT, tuned

WRITERS = {
    "plain": random_text,
    "features": lambda seed: random_text(seed, modern=True),
    "larger": larger_text,
    "spelled": spelled_text,
    "lines": line_text,
    "tables": random_shapes.table_text,
    "pools": random_shapes.pooling_text,
    "pairs": random_shapes.pairs_text,
    "tastings": random_shapes.tasting_text,
    "subsets": random_shapes.subsets_text,
    "probes": random_shapes.probes_text,
    "goals": random_shapes.goals_text,
}
FAMILIES = (*WRITERS, "built", "lies")
# Small games would skip symmetry, caches and classes, so most runs lower the thresholds.
MODES = (
    {},
    EAGER_SEARCH,
    EAGER_SEARCH | IMPATIENT,
    EAGER_SEARCH | AS_IF_LARGE,
    EAGER_SEARCH | AS_IF_LARGE | BY_CLASSES,
)
GREEDY = (
    "max-models",
    "exp-models",
    "ent-models",
    "parts",
    "first-consistent",
    "min-fixed",
    "rollout",
)


def text_of(family, seed):
    """None for a game that is built on the model, with no text."""
    if family == "lies":
        texts = (random_text(f"{seed} {attempt}") for attempt in count())
        unruled = (re.sub(r".*(LATER|LIES).*\n", "", text) for text in texts)
        return next(t for t in unruled if len(brute_force.secrets(parsed(t))) <= 6) + "LIES 1\n"
    return WRITERS[family](seed) if family in WRITERS else None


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


def variations(game, rng, family):
    """The options of `vary`."""
    options = {}
    if rng.random() < 0.15 and not game.until_inseparable:
        # Where FINAL reads the state and the secret, `inseparable` is refused.
        hidden = any(kind.final_by_state and kind.marks_final for kind in game.types)
        may_stay = family in ("features", "built", "larger", "tables") and not hidden
        options["until"] = rng.choice(("known", "inseparable") if may_stay else ("known",))
    if family == "subsets" and rng.random() < 0.2:
        options["lies"] = 1
    if rng.random() < 0.15 and (moves := opening_moves(game)):
        experiment = rng.choice(moves)
        secrets = [s for s in brute_force.secrets(game) if brute_force.weight(game, s)]
        outcome = experiment.type.outcome_name(experiment.reading(rng.choice(secrets), game.start))
        options["after"] = [f"{experiment}={outcome}"]
    return options


def opening_moves(game):
    return [e for e in brute_force.experiments(game) if game.allows(e, game.start)]


def restrictions(game, rng):
    """The options of `solve` that say which strategies count."""
    task = {}
    if rng.random() < 0.2:
        task["max_depth"] = rng.randint(0, 6)
    if rng.random() < 0.15:
        task["consistent"] = True
    if rng.random() < 0.2 and (moves := opening_moves(game)):
        task["first"] = rng.choice(moves)
    return task


def ways(game, rng, folder):
    """The options of `solve` that change no optimum. One shortcut may hide another's fault."""
    how = {"symmetry": rng.random() < 0.7, "jobs": rng.choice((1, 1, 1, 2))}
    if rng.random() < 0.2:
        how |= {"engine": "table", "progress": lambda *_: None}
    drawn = {
        "without": [name for name in SHORTCUTS if rng.random() < 0.4],
        "memory": rng.choice((0, 20_000)),
        "time_limit": 600,
        "checkpoint": folder / "checkpoint.json",
    } | ({} if game.lies else {"cluster": "inline"})
    options = {name: value for name, value in drawn.items() if rng.random() < 0.2}
    options |= {"for_proof": True} if rng.random() < 0.7 else {}
    return options | {"options": cobra.Options(**how)}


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


def check_true(solution, optimum, folder):
    """What is said must hold, even if the search was cut short."""
    lower, upper, objective = (
        solution.lower_bound or 0,
        solution.upper_bound,
        solution.task.objective,
    )
    assert optimum is None or lower <= optimum, f"{objective}: the lower bound is {lower}"
    assert not solution.proved or upper == optimum, f"{objective}: {upper}, not {optimum}"
    assert not solution.proved or solution.lower_bound == upper, "the bounds differ"
    if solution.figures is not None:
        check_saved(solution, objective, folder / "strategy.json")


def leave_checkpoint(game, objective, task, path, rng, folder):
    """Of a search that ran out of work, perhaps under other restrictions."""
    path.unlink(missing_ok=True)
    own = task if rng.random() < 0.6 else restrictions(game, rng)
    own = own | {"consistent": task.get("consistent", False)}
    limits = Limits(checkpoint=path, work=10 ** rng.randint(1, 7))
    with suppress(cobra.UnsolvableError):
        solution = optimise(game, Task(OBJECTIVES[objective], **own), limits, cobra.Options(jobs=1))
        check_true(solution, optima_of(game, own)[objective], folder)


def check_solved(game, objective, asked, optimum, folder):
    """Returns the solution, or None if the game is found to be unsolvable."""
    try:
        solution = cobra.solve(game, objective, **asked)
    except cobra.UnsolvableError:
        assert optimum is None, "said to be unsolvable"
        return None
    check_true(solution, optimum, folder)
    if not (solution.proved or asked.get("time_limit") == 0):
        assert any(name == "weights" for name, _ in solution.facts), "not proved"
    return solution


def check_proof(solution, path):
    with suppress(cobra.LimitError):
        proof = cobra.prove(solution, path, check=True).proof
        assert proof.complete and proof.lower_bound == solution.lower_bound, "the proof"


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


def check_task(game, objective, task, optimum, rng, folder, tally):
    asked = task | ways(game, rng, folder)
    try:
        if "checkpoint" in asked:
            leave_checkpoint(game, objective, task, asked["checkpoint"], rng, folder)
        solution = check_solved(game, objective, asked, optimum, folder)
        if rng.random() < 0.25:
            check_solved(game, objective, asked | {"time_limit": 0}, optimum, folder)
        if solution and solution.proved and not game.lies and rng.random() < 0.15:
            check_proof(solution, folder / "proof.json")
            asked["proof"] = True
    except Exception as error:
        error.add_note(f"{objective}, {asked}")
        raise
    tally["tasks"] += 1
    if solution is not None:
        tally.update(("shortcut", name) for name in SHORTCUTS if solution.stats[name])
        tally.update((solution.method, option) for option in asked if solution.proved)
        tally["rounded, and so not proved"] += not solution.proved


def check_round(game, rng, folder, tally):
    """One draw of the restrictions, under each objective."""
    task, name = restrictions(game, rng), rng.choice(GREEDY)
    optima, options = optima_of(game, task), cobra.Options(symmetry=rng.random() < 0.7)
    for objective, optimum in optima.items():
        check_task(game, objective, task, optimum, rng, folder, tally)
    if not game.lies and rng.random() < 0.5:
        check_greedy(game, name, options, None if task else optima)
    if not task and rng.random() < 0.5:
        check_overview(game, options, optima)


def trial(game, family, seed, folder, tally, rounds):
    """Returns whether the game has a strategy. Any exception is a failure."""
    rng = Random(f"trial {family} {seed}")
    is_far_apart = rng.random() < 0.35
    game = random_shapes.far_apart(game, rng) if is_far_apart else game
    game = cobra.vary(game, **(changes := variations(game, rng, family)))
    # The cover bound has a turn only once the general search has lost patience.
    for mode in rng.choices([EAGER_SEARCH | IMPATIENT] if family == "probes" else MODES, k=rounds):
        try:
            with (
                tuned(**mode | BY_CLASSES if family in ("pools", "pairs", "tastings") else mode),
                warnings.catch_warnings(action="ignore", category=cobra.InputWarning),
                patch.object(connection, "Connection", InlineCluster),
                patch.object(worker, "release", lambda: InlineCluster.release),
            ):
                check_round(game, rng, folder, tally)
        except Exception as error:
            error.add_note(f"{family} {seed}: {changes}, {is_far_apart=}, mode {MODES.index(mode)}")
            raise
    return optima_of(game, {})["worst"] is not None


def symptom(error):
    return type(error), re.findall("[a-z]+", str(error))[:2]


def shrunk(text, family, seed, folder, rounds, kind):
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
                trial(game, family, seed, folder, Counter(), rounds)
        except Exception as error:
            if symptom(error) == kind:
                del lines[number]
    return "\n".join(lines)


def print_tally(tally):
    print(", ".join(f"{n:,} {what}" for what, n in tally.items() if isinstance(what, str)))
    print("shortcuts:", ", ".join(f"{name} {tally['shortcut', name]}" for name in SHORTCUTS))
    for method in METHODS:
        own = sorted((key[1], n) for key, n in tally.items() if key[0] == method)
        print(f"{method}:", ", ".join(f"{option} {n}" for option, n in own))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("games", type=int)
    parser.add_argument("--family", choices=FAMILIES, action="append", help="default: all in turn")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--rounds", type=int, default=4, help="draws of options for each game")
    arguments = parser.parse_args()
    families, rounds, tally = arguments.family or FAMILIES, arguments.rounds, Counter()
    with tempfile.TemporaryDirectory() as name:
        for number in range(arguments.games):
            family, folder = families[number % len(families)], Path(name)
            seed = arguments.first_seed + number // len(families)
            game = game_of(family, seed)
            try:
                solved = trial(game, family, seed, folder, tally, rounds)
                tally["games with a strategy" if solved else "games without"] += 1
            except Exception as error:
                tally["failed"] += 1
                text, notes = text_of(family, seed), getattr(error, "__notes__", [family, seed])
                shown = (
                    shrunk(text, family, seed, folder, rounds, symptom(error))
                    if text
                    else game.name
                )
                print("FAILED", *notes, repr(error), shown, "", sep="\n", flush=True)
    print_tally(tally)
    return int(tally["failed"] > 0)


if __name__ == "__main__":
    sys.exit(main())
