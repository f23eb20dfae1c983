"""The original's overview, analysis and optimal modes, in the lines that scripts read."""

from __future__ import annotations

import math
import os
from fractions import Fraction

import cobra
from cobra.engine.start import start
from cobra.errors import InputError
from cobra.model.formula import walk
from cobra.report.text import printable

# The original gives ties to the first experiment with these, and to a consistent one otherwise.
TIES_TO_FIRST = ("exp-models", "ent-models", "exp-fixed")
# The negative findings.
FAILED = "Well-formed check... failed!"
NO_STRATEGY = "Invalid upper bound. No strategy found."


def heading(name: str) -> None:
    print(f"\n===== {name} =====", flush=True)


def _branching(game: cobra.Game, options: cobra.Options) -> int | None:
    if all(kind.outcomes for kind in game.types):
        return max(len(kind.outcomes) for kind in game.types)
    try:
        return start(cobra.vary(game, lies=0), options).branching()
    except cobra.CobraError:
        return None


def overview(game: cobra.Game, file: str, options: cobra.Options) -> list[str]:
    found = cobra.check(game, options)
    parts, types = _branching(game, options), len(game.types)
    formulas = [term for kind in game.types for term in kind.observed]
    sizes = [parameter.size for kind in game.types for parameter in kind.parameters]
    depth = None
    if found.secrets and parts and parts > 1:
        depth = math.log(found.secrets) / math.log(parts)
    mean = found.experiments and Fraction(100 * found.experiments, types)
    figures = {
        "Num of variables": game.variable_count,
        "Num of possible codes": found.secrets,
        "\nRead from file": printable(file),
        "File size": os.path.getsize(file) if os.path.isfile(file) else None,
        "Num of nodes in formulas": len(walk(formulas)),
        "\nNum of types of experiments": types,
        "Alphabet size": max(sizes, default=0),
        "Total num of experiments": found.experiments,
        "Avg num of parametrizations per type": mean
        and "{}.{:02}".format(*divmod(round(mean), 100)),
        "Maximal branching": parts,
        "Trivial lower bound (expected)": None if depth is None else f"{depth:.2f}",
        # The logarithm of an exact power may come out a little too large.
        "Trivial lower bound (worst-case)": None if depth is None else math.ceil(depth - 1e-12),
    }
    lines = [f"{name}: {'unknown' if value is None else value}" for name, value in figures.items()]
    if found.well_formed:
        return [*lines, "", "Well-formed check...ok"]
    return [*lines, "", FAILED, printable(found.finding or "")]


def analysis(game: cobra.Game, name: str, options: cobra.Options) -> list[str]:
    if name in ("interactive", "random"):
        raise InputError(f"Cannot analyze strategy '{name}'. Choose another with -e.")
    found = cobra.analyze(
        game, [name], ties="first" if name in TIES_TO_FIRST else "consistent", options=options
    )
    figures = found.results[0].figures
    return [
        f"Codes found (total {found.secrets}): {found.secrets:5}",
        f"Worst-case: {figures.worst}",
        f"Average-case: {float(figures.average):.4f} ({figures.total}/{figures.weight})",
    ]


def optimum(
    game: cobra.Game, worst: bool, bound: float | None, options: cobra.Options
) -> list[str]:
    # The bound is on cost, and a depth is in experiments: they agree where each costs 1.
    deep = worst and bound is not None and all(kind.cost == 1 for kind in game.types)
    solution = cobra.solve(
        game,
        "worst" if worst else "average",
        max_depth=int(min(bound or 0, 2**20)) if deep else None,
        options=options,
    )
    if solution.interrupted:
        raise KeyboardInterrupt
    figures = solution.figures
    value = (
        None if figures is None else round(float(figures.worst if worst else figures.average), 5)
    )
    if value is None or (bound is not None and value > bound):
        return [NO_STRATEGY]
    if not solution.proved:
        return [f"Best number of experiments found, not proved optimal: {value:.5f}"]
    return [f"Optimal number of experiments: {value:.5f}"]
