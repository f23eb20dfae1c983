"""The likeliest answer for each new row of a table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cobra.api.new_rows import Test, tests_of
from cobra.engine.arrays import Array
from cobra.engine.start import listed_secrets
from cobra.errors import GameError, InputError
from cobra.model.game import Game
from cobra.model.strategy import Strategy
from cobra.strategies.play.chances import Chances

if TYPE_CHECKING:
    from cobra import Result, Solution

# Off the tree, so many thresholds of a measurement are tried at each step.
THRESHOLDS_TRIED = 16


class _Group(NamedTuple):
    """New rows that have given the same outcomes, and the secrets that give those too."""

    rows: Array
    members: Array
    # None once the rows have left the tree.
    strategy: Strategy | None
    # Whether the strategy ends here.
    is_end: bool


def predict(result: Solution | Result, rows: Any) -> Any:
    """A frame of the same kind as `rows`, with the columns `answer` and `probability`.

    A row follows the strategy. Where its cell is unknown, or is one that no remaining secret has,
    it goes on with the column that tells most about the answer.
    """
    game = result.game
    if game is None or result.figures is None:
        raise GameError("there is no strategy to predict with")
    if not (hasattr(rows, "itertuples") or hasattr(rows, "iter_rows")):
        raise InputError(
            f"the new rows are a pandas or Polars DataFrame, not {type(rows).__name__}"
        )
    if game.lies:
        raise InputError("`predict` does not allow for lies")
    game.refuse_uncertain("by `predict`")
    secrets, may_stop = listed_secrets(game), result.figures.success is not None
    tests, chances = tests_of(secrets, rows, _asked(result.strategy)), Chances(secrets)
    answers, shares = np.zeros(len(rows), np.int64), np.zeros(len(rows))
    tree = result.strategy
    pending = [_Group(np.arange(len(rows)), np.arange(len(secrets)), tree, tree is None)]
    while pending:
        group = pending.pop()
        likeliest = chances.likeliest(group.members)
        # Those that go further are written again.
        answers[group.rows], shares[group.rows] = likeliest[0]
        if len(likeliest) > 1 and not (may_stop and group.is_end):
            pending += _following(group, tests, chances)
    values = _values(game, chances)
    columns = {"answer": [values[answer] for answer in answers.tolist()], "probability": shares}
    return type(rows)(columns, **({"index": rows.index} if hasattr(rows, "itertuples") else {}))


def _asked(strategy: Strategy | None) -> set[str]:
    nodes = [strategy] if strategy else []
    for node in nodes:
        nodes += filter(None, node.branches.values())
    return {node.experiment.type.name for node in nodes}


def _following(group: _Group, tests: dict[str, Test], chances: Chances) -> Iterator[_Group]:
    """Each row takes the first question that it can answer; one that can answer none stays."""
    rows, members, *_ = group
    for test, params, node in _questions(group, tests, chances):
        given = test.outcomes(test.secrets[members], params)
        said = np.where(test.rows[rows] < 0, -1, test.outcomes(test.rows[rows], params))
        for outcome in np.intersect1d(given, said).tolist():
            below = node and node.branches[node.experiment.type.outcome_name((outcome,))]
            yield _Group(
                rows[said == outcome], members[given == outcome], below, bool(node) > bool(below)
            )
        rows = rows[~np.isin(said, given)]
        if not len(rows):
            return


def _questions(
    group: _Group, tests: dict[str, Test], chances: Chances
) -> Iterator[tuple[Test, Sequence[int], Strategy | None]]:
    """The strategy's own, and then those that split the secrets, the most telling first."""
    rows, members, strategy, _ = group
    if strategy:
        yield tests[strategy.experiment.type.name], strategy.experiment.params, strategy
    shares, answers = chances.shares(members), chances.answers[members]

    def entropy(labels: Array) -> float:
        parts = np.bincount(np.unique(labels, return_inverse=True)[1], shares)
        return -float(parts @ np.log(parts + (parts == 0)))

    def doubt_left(question: tuple[Test, Sequence[int]]) -> float:
        test, params = question
        given = test.outcomes(test.secrets[members], params)
        return round(entropy(given * len(chances.examples) + answers) - entropy(given), 9)

    questions: list[tuple[Test, Sequence[int]]] = []
    for test in tests.values():
        values = np.unique(test.secrets[members])
        if len(values) > 1 and test.rows[rows].max(initial=-1) >= 0:
            middles = ((values[:-1] + values[1:] - 1) // 2)[:: len(values) // THRESHOLDS_TRIED + 1]
            questions += [(test, (own,)) for own in middles] if test.is_ordered else [(test, ())]
    for test, params in sorted(questions, key=doubt_left):
        yield test, params, None


def _values(game: Game, chances: Chances) -> list[str] | list[int]:
    """The answers as a column of the table has them: `cable`, and not `repair = cable`."""
    names = [chances.name(answer) for answer in range(len(chances.examples))]
    headings = game.goal.names if game.goal else [own.name for own in game.unknowns]
    if len(headings) == 1:
        names = [name.removeprefix(f"{headings[0]} = ") for name in names]
    with suppress(ValueError):
        if all(str(int(name)) == name for name in names):
            return list(map(int, names))
    return names
