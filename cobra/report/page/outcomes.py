"""Questions and outcomes in words, for a reader of the page who has not seen the game's file."""

from __future__ import annotations

import re
from functools import cache

from cobra.language.tags import exact_count
from cobra.model.experiment import Experiment, ExperimentType

_PEGS = "Black counts the symbols in the right place, and white those in a wrong place."
_ANSWERS = {"0": "no", "1": "yes"}


def question_text(experiment: Experiment) -> str:
    """Of a table's column of counts, `legs is at most 0` reads `legs is 0`."""
    text, parameters = str(experiment), experiment.type.parameters
    is_least = text.endswith(" is at most 0") and len(parameters) == 1
    if is_least and all(str(value).isdecimal() for value in parameters[0].domain):
        return text.removesuffix("at most 0") + "0"
    return text


class OutcomeLabels:
    def __init__(self) -> None:
        # Explains the labels that were given so far.
        self.legend = ""
        self._exact_count = cache(exact_count)

    def of(self, kind: ExperimentType, name: str) -> str:
        # A count that happens to be 0 or 1 has no labels, and stays a number.
        if [own.labels for own in kind.observations] == [tuple(_ANSWERS)]:
            return _ANSWERS.get(name, name)
        counts = re.fullmatch(r"([0-9]+),([0-9]+)", name)
        if counts is None or (black := self._exact_count(kind)) is None:
            return name
        self.legend = _PEGS
        return f"{counts[1 + black]} black, {counts[2 - black]} white"
