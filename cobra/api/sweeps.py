"""Runs one function on a game, for every combination of some values of its parameters."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import islice, product
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

import cobra
from cobra import watch
from cobra.display import Displayed
from cobra.errors import GameError, InputError, LimitError, NothingToAskError, TimeUpError
from cobra.model.game import Game
from cobra.model.numbers import Number, to_json
from cobra.model.strategy import Figures

MOST_RUNS = 10_000
Record = dict[str, Any]


class SweepRun(NamedTuple):
    """It has a result, or else a problem; or neither, if there was nothing to ask."""

    parameters: Mapping[str, Any]
    result: Any = None
    problem: InputError | GameError | TimeUpError | None = None


@dataclass(frozen=True)
class Sweep(Displayed):
    name: str
    runs: tuple[SweepRun, ...]
    # Whether Ctrl-C ended it early.
    interrupted: bool = False

    def records(self) -> list[Record]:
        """Rows for a DataFrame, all with the same keys: one for each run, or for each strategy."""
        rows = [(run, figures) for run in self.runs for figures in _figures_of(run)]
        keys = dict.fromkeys(key for run, own in rows if run.result is not None for key in own)
        # A figure gives way to a parameter of its name.
        return [
            {**run.parameters}
            | {key + "_" * (key in run.parameters): own.get(key) for key in keys or ["worst"]}
            | {"problem": run.problem and _cause(run.problem)}
            for run, own in rows
        ]


_NOTHING_TO_ASK = {"secrets": 1, "proved": True, "solvable": True} | dict.fromkeys(
    ("experiments", "worst", "average", "total", "lower_bound", "upper_bound", "length", "cost"), 0
)


def sweep(
    source: str | Path, parameters: Mapping[str, Any], run: Callable[[Game], Any] | None = None
) -> Sweep:
    """A parameter that is a list, a tuple or a range takes each of its values; the others stay.

    `run` is `solve` by default, or another function of a game. The sweep goes on past a game that
    is refused, unsolvable or out of time.
    """
    varied = {n: own for n, own in parameters.items() if isinstance(own, list | tuple | range)}
    if prod(sum(1 for _ in islice(own, MOST_RUNS + 1)) for own in varied.values()) > MOST_RUNS:
        raise LimitError(f"the sweep has more runs than the limit of {MOST_RUNS:,}")
    name, runs = Path(source).stem, list[SweepRun]()
    for values in product(*varied.values()):
        own = dict(zip(varied, values, strict=True))
        try:
            watch.show(", ".join(f"{key}={value}" for key, value in own.items()))
            game = cobra.load(source, {**parameters, **own})
            solver: Callable[[Game], Any] = cobra.solve_contest if game.contest else cobra.solve
            runs.append(SweepRun(own, (run or solver)(game)))
        except NothingToAskError:
            runs.append(SweepRun(own))
        except (InputError, GameError, TimeUpError) as problem:
            runs.append(SweepRun(own, problem=problem.with_traceback(None)))
        except KeyboardInterrupt:
            return Sweep(name, tuple(runs), interrupted=True)
        if getattr(runs[-1].result, "interrupted", False):
            return Sweep(name, tuple(runs), interrupted=True)
    return Sweep(name, tuple(runs))


def _cause(problem: Exception) -> str:
    if isinstance(problem, TimeUpError):
        return f"the time ran out, at: {problem.phase}"
    return (problem.cause if isinstance(problem, InputError) else str(problem)).split("\n")[0]


def _figures_of(run: SweepRun) -> Iterable[Record]:
    result = run.result
    if result is None:
        return [{} if run.problem else _NOTHING_TO_ASK]
    if isinstance(result, cobra.Analysis):
        return [{"strategy": own.title} | _costs(own.figures) for own in result.results]
    if isinstance(result, cobra.Solution):
        return [_costs(result.figures) | _named(result, "proved", "lower_bound", "upper_bound")]
    if isinstance(result, cobra.Overview):
        return [_named(result, "secrets", "experiments", "solvable", "lower_bound")]
    if isinstance(result, cobra.Design):
        return [_named(result, "length", "cost", "proved", "lower_bound")]
    if isinstance(result, cobra.ContestSolution):
        return [{"value": result.value_float, "proved": result.proved}]
    return [{"result": result}]


def _costs(figures: Figures | None) -> Record:
    if figures is None:
        return {}
    costs = _named(figures, "secrets", "worst", "total") | {"average": float(figures.average)}
    return costs | ({} if figures.success is None else {"success": float(figures.success)})


def _named(result: object, *names: str) -> Record:
    values: dict[str, Number | None] = {name: getattr(result, name) for name in names}
    return {name: own if isinstance(own, bool) else to_json(own) for name, own in values.items()}
