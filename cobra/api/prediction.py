"""The likeliest answer for each new row of a table."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cobra.api.new_rows import Params, Test, tests_of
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
    # The chance of each member.
    weights: Array
    # By test, the outcome of each question so far.
    told: dict[str, dict[Params, int]]
    # None once the rows have left the tree.
    strategy: Strategy | None
    # Whether the strategy ends here.
    is_end: bool


def predict(result: Solution | Result, rows: Any) -> Any:
    """A frame of the same kind as `rows`, with the columns `answer` and `probability`.

    A row follows the strategy. Where its cell is unknown, or is one that no remaining secret has,
    it goes on with the column that tells most about the answer. So it does where the strategy
    would repeat a test.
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
    if not game.columns or (game.history and game.is_uncertain):
        game.refuse_uncertain("by `predict`" + " with a history" * bool(game.columns))
    secrets, may_stop = listed_secrets(game), result.figures.success is not None
    tests, chances = tests_of(secrets, rows, _asked(result.strategy)), Chances(secrets)
    answers, shares = np.zeros(len(rows), np.int64), np.zeros(len(rows))
    tree, members = result.strategy, np.arange(len(secrets))
    pending = [_Group(np.arange(len(rows)), members, chances.shares(members), {}, tree, not tree)]
    while pending:
        group = pending.pop()
        possible, owns = np.unique(chances.answers[group.members], return_inverse=True)
        odds = np.bincount(owns, group.weights)
        best = odds.round(12).argmax()
        # Those that go further are written again.
        answers[group.rows], shares[group.rows] = possible[best], odds[best]
        if len(possible) > 1 and not (may_stop and group.is_end):
            pending += _following(group, tests, chances.answers)
    values = _values(game, chances)
    columns = {"answer": [values[answer] for answer in answers.tolist()], "probability": shares}
    return type(rows)(columns, **({"index": rows.index} if hasattr(rows, "itertuples") else {}))


def _asked(strategy: Strategy | None) -> set[str]:
    nodes = [strategy] if strategy else []
    for node in nodes:
        nodes += filter(None, node.branches.values())
    return {node.experiment.type.name for node in nodes}


def _following(group: _Group, tests: dict[str, Test], answers: Array) -> Iterator[_Group]:
    """Each row takes the first question that it can answer; one that can answer none stays."""
    rows, members, weights, told, *_ = group
    for test, params, node in _questions(group, tests, answers):
        name = test.kind.name
        places, given, chances = test.given(members, told.get(name, {}), params)
        said = np.where(test.rows[rows] < 0, -1, test.outcomes(test.rows[rows], params))
        for outcome in np.intersect1d(given, said).tolist():
            odds = np.bincount(places, chances * (given == outcome), len(members))
            # Secrets that all weigh 0 count alike.
            after = (odds * weights if odds @ weights else odds)[odds > 0]
            below = node and node.branches[test.kind.outcome_name((outcome,))]
            yield _Group(
                rows[said == outcome],
                members[odds > 0],
                after / after.sum(),
                told | {name: told.get(name, {}) | {params: outcome}},
                below,
                is_end=bool(node) and not below,
            )
        rows = rows[~np.isin(said, given)]
        if not len(rows):
            return


def _questions(
    group: _Group, tests: dict[str, Test], answers: Array
) -> Iterator[tuple[Test, Params, Strategy | None]]:
    """The strategy's own, and then those that split the secrets, the most telling first.

    A row has one result of a test, so no question is asked twice.
    """
    rows, members, weights, told, strategy, _ = group
    if strategy:
        name, params = strategy.experiment.type.name, strategy.experiment.params
        if params not in told.get(name, {}):
            yield tests[name], params, strategy

    def entropy(labels: Array, shares: Array) -> float:
        parts = np.bincount(np.unique(labels, return_inverse=True)[1], shares)
        return -float(parts @ np.log(parts + (parts == 0)))

    def doubt_left(question: tuple[Test, Params]) -> float:
        test, params = question
        places, given, chances = test.given(members, told.get(test.kind.name, {}), params)
        both, shares = given * len(answers) + answers[members[places]], chances * weights[places]
        return round(entropy(both, shares) - entropy(given, shares), 9)

    questions: list[tuple[Test, Params]] = []
    for name, test in tests.items():
        if test.rows[rows].max(initial=-1) >= 0 and np.ptp(test.secrets[members]):
            values = np.unique(test.values(members, told.get(name, {}))[1])
            questions += [(test, p) for p in _tried(test, values) if p not in told.get(name, {})]
    for test, params in sorted(questions, key=doubt_left):
        yield test, params, None


def _tried(test: Test, values: Array) -> list[Params]:
    """The questions to try where the secrets have these values."""
    if test.is_ordered:
        middles = ((values[:-1] + values[1:] - 1) // 2)[:: len(values) // THRESHOLDS_TRIED + 1]
        return [(own,) for own in middles.clip(max=test.kind.slot_sizes[0] - 1).tolist()]
    if test.errs and test.kind.parameters:
        return [(own,) for own in values.tolist()]
    return [()] * (len(values) > 1)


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
