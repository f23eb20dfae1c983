"""Plays a strategy of the codebreaker against one of the codemaker."""

from __future__ import annotations

from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from cobra.engine.findings import unsolvable
from cobra.engine.interface import Knowledge
from cobra.errors import InputError
from cobra.model.experiment import Experiment, Reading
from cobra.strategies import greedy
from cobra.strategies.plan import Chooser
from cobra.strategies.play.codemakers import Codemaker
from cobra.strategies.scores import FIRST


class Turn(NamedTuple):
    experiment: Experiment
    reading: Reading
    # What is known after it.
    knowledge: Knowledge


def by_chance(seed: int | None = None) -> Chooser:
    """Any experiment that splits the secrets; symmetric ones count once."""
    random = Random(seed)

    def choose(known: Knowledge) -> Experiment | None:
        found, rows = greedy.rank(known, FIRST, prefer=False)
        return found.batch[int(found.ids[random.choice(rows.tolist())])] if len(rows) else None

    return choose


def simulate(root: Knowledge, choose: Chooser, answer: Codemaker) -> Iterator[Turn]:
    """The turns of one play, each as it is made. Raises UnsolvableError if it cannot end."""
    known = root
    while not known.over:
        experiment = known.next_move(choose)
        if experiment is None:
            raise unsolvable(known.game, known.witnesses())
        parts = known.split(experiment)
        reading = answer(experiment, parts)
        following = dict(parts).get(reading)
        if following is None:
            name = experiment.type.outcome_name(reading)
            raise InputError(f"no secret that remains gives '{experiment}' the outcome {name}")
        known = following
        yield Turn(experiment, reading, known)
