"""Every question's outcome for every secret, with which the page goes on after "I don't know"."""

from __future__ import annotations

from itertools import product
from math import prod

import numpy as np

from cobra.errors import InputError
from cobra.model.experiment import Experiment
from cobra.model.game import Game
from cobra.report.page.outcomes import OutcomeLabels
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
    try:
        suspects = Suspects(game)
    except InputError:
        return None
    if len(suspects) > MOST_SECRETS or len(suspects) * len(experiments) > MOST_CELLS:
        return None
    chances, labels, questions = Chances(suspects.secrets), OutcomeLabels(), []
    for experiment in experiments:
        kind = experiment.type
        readings, gives = np.unique(suspects.observed(experiment), axis=1, return_inverse=True)
        names = (kind.outcome_name(tuple(reading)) for reading in readings.T.tolist())
        questions.append(
            {
                "text": printable(str(experiment)),
                # Questions of one test are skipped together.
                "test": kind.name if is_one_test(game, kind) else str(experiment),
                "cost": kind.cost,
                "outcomes": [printable(labels.of(kind, name)) for name in names],
                "gives": gives.ravel().tolist(),
            }
        )
    return {
        "questions": questions,
        "secrets": [printable(suspects.describe(secret)) for secret in range(len(suspects))],
        "weights": [float(f"{weight:.9g}") for weight in chances.weights.tolist()],
        "answers": chances.answers.tolist(),
        "names": [printable(chances.name(answer)) for answer in range(len(chances.examples))],
    }
