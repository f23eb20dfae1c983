"""Every question's outcome for every secret, with which the page goes on after "I don't know"."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product
from math import prod

import numpy as np

from cobra.engine.arrays import Array
from cobra.engine.beliefs.belief import Beliefs
from cobra.errors import InputError
from cobra.model.experiment import Experiment, Reading
from cobra.model.game import Game
from cobra.report.page.outcomes import OutcomeLabels, question_text
from cobra.report.text import printable
from cobra.strategies.design.suspects import Suspects
from cobra.strategies.play.chances import Chances
from cobra.strategies.play.skipping import is_one_test

MOST_QUESTIONS, MOST_SECRETS, MOST_CELLS = 2_000, 50_000, 1_000_000


def _is_plain(game: Game) -> bool:
    """Whether any question may follow any other, and a play ends once one answer is left."""
    has_choice = game.goal is not None and bool(game.goal.answers)
    is_wide = any(kind.is_wide for kind in game.types)
    return not (
        game.lies or game.state or game.has_rules or game.must_finish or has_choice or is_wide
    )


def questions_data(game: Game) -> dict[str, object] | None:
    """None if the game is too large for it, or has rules that the page's script does not know."""
    if not _is_plain(game) or sum(prod(kind.slot_sizes) for kind in game.types) > MOST_QUESTIONS:
        return None
    every = (Experiment(k, p) for k in game.types for p in product(*map(range, k.slot_sizes)))
    experiments = [experiment for experiment in every if experiment.allowed]
    if game.has_lasting_draws:
        is_small = game.field_sizes[0] <= min(MOST_SECRETS, MOST_CELLS // len(experiments))
        return _with_open_cells(game, experiments) if is_small else None
    try:
        suspects = Suspects(game)
    except InputError:
        return None
    if len(suspects) > MOST_SECRETS or len(suspects) * len(experiments) > MOST_CELLS:
        return None
    chances, labels, questions = Chances(suspects.secrets), OutcomeLabels(), []
    for experiment in experiments:
        readings, gives = np.unique(suspects.observed(experiment), axis=1, return_inverse=True)
        questions.append(
            _question(game, experiment, map(tuple, readings.T.tolist()), gives, labels)
        )
    return {
        "questions": questions,
        "secrets": [printable(suspects.describe(secret)) for secret in range(len(suspects))],
        "weights": [float(f"{weight:.9g}") for weight in chances.weights.tolist()],
        "answers": chances.answers.tolist(),
        "names": [printable(chances.name(answer)) for answer in range(len(chances.examples))],
    }


def _question(
    game: Game,
    experiment: Experiment,
    readings: Iterable[Reading],
    gives: Array,
    labels: OutcomeLabels,
) -> dict[str, object]:
    kind = experiment.type
    return {
        "text": printable(question_text(experiment)),
        # Questions of one test are skipped together.
        "test": kind.name if is_one_test(game, kind) else str(experiment),
        "cost": kind.cost,
        "outcomes": [printable(labels.of(kind, kind.outcome_name(own))) for own in readings],
        "gives": gives.ravel().tolist(),
    }


def _with_open_cells(game: Game, experiments: list[Experiment]) -> dict[str, object]:
    """A question with a `column` gives an outcome for each value, and not for each secret.

    `columns` has the values that each secret may have there.
    """
    beliefs, labels, questions = Beliefs(game), OutcomeLabels(), []
    tables, root = beliefs.tables, beliefs.start(weighted=True)
    lasting, columns = tables.lasting, dict[str, list[list[int]]]()
    assert lasting is not None and root.weights is not None
    for experiment in experiments:
        kind, number = experiment.type, beliefs.number(experiment)
        place, told = lasting.types.item(number), lasting.labels[number]
        cells, left = lasting.cells[root.hidden, place].tolist(), lasting.left(root.public, place)
        told = told[told >= 0] if kind.draws else told[[lasting.ways[cell][0] for cell in cells]]
        met, gives = np.unique(told, return_inverse=True)
        readings = (tables.readings[label] for label in met.tolist())
        questions.append(_question(game, experiment, readings, gives, labels))
        if kind.draws:
            questions[-1]["column"] = kind.name
        if kind.draws and kind.name not in columns:
            columns[kind.name] = [lasting.ways_left(cell, left) for cell in cells]
    chances, whole = Chances(tables.first), sum(root.weights) or 1
    return {
        "questions": questions,
        "columns": columns,
        "secrets": [printable(game.describe(tables.secret(hidden))) for hidden in root.hidden],
        "weights": [float(f"{weight / whole:.9g}") for weight in root.weights],
        "answers": chances.answers[list(root.hidden)].tolist(),
        "names": [printable(chances.name(answer)) for answer in range(len(chances.examples))],
    }
