"""A subset of the secrets as one question, put together from the game's own experiments."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.batch import list_type
from cobra.engine.findings import unsolvable
from cobra.engine.start import listed_secrets
from cobra.engine.tape import evaluate_columns
from cobra.errors import InputError, LimitError
from cobra.explanation import espresso
from cobra.explanation.attributes import Attribute, literal
from cobra.explanation.knowledge import NO_PYEDA, TOO_LONG
from cobra.explanation.shortening import Short, shorten
from cobra.language.observations import ANSWERS
from cobra.model.experiment import Experiment
from cobra.model.game import Game, Secret
from cobra.strategies.play.conflicts import all_but, facts_of
from cobra.strategies.play.situation import History

MOST_SECRETS = 2**14


@dataclass(frozen=True)
class Question:
    # The secrets that remain, and those of them that answer yes.
    remaining: int
    subset: tuple[str, ...]
    formula: Short | None = None
    note: str | None = None


def question_for(game: Game, history: History, subset: Collection[Secret]) -> Question:
    """Secrets that the history has ruled out may answer either way, which shortens the question."""
    listed = listed_secrets(game)
    columns = listed.columns[:, listed.values([all_but(game.lies, facts_of(game, history))])[0] > 0]
    if columns.shape[1] > MOST_SECRETS:
        raise LimitError(f"a question is sought among no more than {MOST_SECRETS:,} secrets")
    secrets = [tuple(secret) for secret in columns.T.tolist()]
    for secret in set(subset).difference(secrets):
        raise InputError(f"[{game.describe(secret)}] is already ruled out")
    wanted = np.array([secret in subset for secret in secrets])
    attributes, table = _attributes(game, columns)
    sides: dict[bytes, Secret] = {}
    for secret, answers in zip(secrets, table.T, strict=True):
        twin = sides.setdefault(answers.tobytes(), secret)
        if (twin in subset) != (secret in subset):
            raise unsolvable(game, [twin, secret])
    names = tuple(game.describe(secret) for secret in secrets if secret in subset)
    if not espresso.is_installed():
        return Question(len(secrets), names, None, NO_PYEDA)
    formula = shorten(attributes, table, wanted)
    return Question(len(secrets), names, formula, None if formula else TOO_LONG)


def _attributes(game: Game, columns: Array) -> tuple[list[Attribute], Array]:
    """An attribute for each experiment, and its value for each secret."""
    attributes, rows = [], []
    # Yes-no questions about a pair (attribute, value), as those of a board are, by attribute.
    pairs: dict[object, list[tuple[object, Array]]] = {}
    for experiment in _experiments(game):
        kind = experiment.type
        observed = evaluate_columns(experiment.apply(kind.tabled), columns).T
        asked = _pair(experiment)
        if asked is not None:
            pairs.setdefault(asked[0], []).append((asked[1], observed[:, 0]))
            continue
        readings, row = np.unique(observed, axis=0, return_inverse=True)
        # Whether an outcome is final by the state is no part of a question.
        flag = [0] * kind.final_by_state
        names = [kind.outcome_name((*reading, *flag)) for reading in readings.tolist()]
        attributes.append(Attribute(f"[{experiment}]", names))
        rows.append(row)
    for name, own in pairs.items():
        values, answers = [value for value, _ in own], np.array([row for _, row in own])
        if (answers.sum(axis=0) == 1).all():
            attributes.append(Attribute(str(name), values))
            rows.append(answers.argmax(axis=0))
        else:
            texts = ((f"{name} == {literal(v)}", f"{name} != {literal(v)}") for v in values)
            attributes += [Attribute(text, denial=denial) for text, denial in texts]
            rows += list(answers)
    return attributes, np.array(rows, np.int32).reshape(len(rows), columns.shape[1])


def _experiments(game: Game) -> list[Experiment]:
    experiments: list[Experiment] = []
    for kind in game.types:
        columns = list_type(kind, espresso.MOST_VARIABLES - len(experiments))
        if columns is None:
            raise LimitError(
                f"{game.name} has more experiments than the limit of {espresso.MOST_VARIABLES} to "
                "make a question from; a board of attributes, such as guess-who-board, has few"
            )
        experiments += [Experiment(kind, tuple(params)) for params in columns.T.tolist()]
    return experiments


def _pair(experiment: Experiment) -> tuple[object, ...] | None:
    kind = experiment.type
    yes_or_no = len(kind.tabled) == 1 and [o.labels for o in kind.observations] == [ANSWERS]
    if not yes_or_no or len(experiment.params) != 1 or kind.parameters[0].kind != "value":
        return None
    value = kind.parameters[0].domain[experiment.params[0]]
    named = isinstance(value, tuple) and len(value) == 2 and isinstance(value[0], str)
    return value if named and isinstance(value, tuple) else None
