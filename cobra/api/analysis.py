"""Compares strategies on one game."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Literal

from cobra.engine.interface import Options
from cobra.errors import InputError
from cobra.model.experiment import Experiment
from cobra.model.game import Game
from cobra.strategies.analysis import Analysis, Request, Result
from cobra.strategies.comparison import compare
from cobra.strategies.scores import Score
from cobra.strategies.task import stopping

__all__ = ["Analysis", "Result", "Ties", "analyze"]

Ties = Literal["consistent", "first"]


def analyze(
    game: Game,
    strategies: Iterable[str | Score] | None = None,
    *,
    ties: Ties = "consistent",
    seed: int = 0,
    design: str | Sequence[Experiment] | None = None,
    options: Options | None = None,
    first: str | Experiment | Sequence[str | Experiment] = (),
    rank_first: bool = False,
    objective: str | None = None,
    max_depth: int | None = None,
    penalty: float | Fraction | None = None,
    confidence: float | Fraction | None = None,
) -> Analysis:
    """Play each strategy against every secret.

    A strategy is a name, or a function from a table of part sizes (a row for each experiment) to
    a score for each row, where less is better. Each is played after each experiment in `first`.
    `rank_first` sorts the results by their totals, and without `first` tries every experiment.

    With a `max_depth`, a `penalty` or a `confidence`, plays may stop before they are sure, and the
    figures have their chance of `success`.
    """
    if ties not in ("consistent", "first"):
        raise InputError(f"ties go to 'consistent' or 'first', not '{ties}'")
    asked = [strategies] if isinstance(strategies, str) or callable(strategies) else strategies
    firsts = [first] if isinstance(first, str | Experiment) else first or ()
    request = Request(
        None if asked is None else list(asked),
        ties == "consistent",
        seed,
        _parsed(game, design) if isinstance(design, str) else design,
        [e for each in firsts for e in (_parsed(game, each) if isinstance(each, str) else [each])],
        rank_first,
        stopping(game, objective, max_depth, penalty, confidence),
        None if confidence is None else Fraction(str(confidence)),
    )
    return compare(game, request, options or Options())


def _parsed(game: Game, text: str) -> list[Experiment]:
    from cobra.language.notation import parse_experiments

    return parse_experiments(game, text)
