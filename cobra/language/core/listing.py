"""What the core layer must list one by one: outcomes, experiments, and cases of the secret."""

from __future__ import annotations

from collections.abc import Sequence
from typing import cast

from cobra.language.core.formulas import TooLongError, conjunction
from cobra.language.core.vocabulary import Vocabulary
from cobra.model import build
from cobra.model.evaluate import evaluate
from cobra.model.experiment import Experiment, ExperimentType, Outcome, Reading
from cobra.model.formula import Formula, Term, walk
from cobra.model.game import Game

MOST_EXPERIMENTS = 5_000
_MOST_READINGS_TRIED = 20_000
_MOST_SUBSTITUTIONS = 2_000_000
_CONFLICTS = 400_000  # for each observed term, shared among the combinations


def possible_outcomes(game: Game, kind: ExperimentType) -> list[Outcome]:
    """The combinations of observed values, without those that a SAT solver quickly rules out.

    Keeping an impossible one is harmless to the game's meaning, but makes the text longer.
    """
    if kind.outcomes:
        return list(kind.outcomes)
    from cobra.engine.sat.encoder import Encoder

    encoder = Encoder()
    encoder.require(build.all_of((game.constraint, kind.requirement)))
    found: list[tuple[Reading, list[int]]] = [((), [])]
    for term in kind.observed:
        values = range(term.lo, term.hi + 1)
        if len(found) * len(values) > _MOST_READINGS_TRIED:
            raise TooLongError
        conflicts = _CONFLICTS // max(100, len(found) * len(values))
        literals = [encoder.literal(build.equal(term, build.const(value))) for value in values]
        found = [
            ((*reading, value), [*assumed, literal])
            for reading, assumed in found
            for value, literal in zip(values, literals, strict=True)
            if not encoder.circuit.refutes([*assumed, literal], conflicts)
        ]
    return [kind.outcome(reading) for reading, _ in found]


def all_experiments(kind: ExperimentType) -> list[Experiment]:
    """In the game's order. A prefix of parameters that breaks the requirement is not extended."""
    found = []
    work = _MOST_SUBSTITUTIONS
    cost = 1 + len(walk([kind.requirement]))
    pending: list[tuple[tuple[int, ...], Formula]] = [((), kind.requirement)]
    while pending:
        params, rest = pending.pop()
        if len(params) == len(kind.slot_sizes):
            found.append(Experiment(kind, params))
            continue
        size = kind.slot_sizes[len(params)]
        work -= size * (cost + len(params))
        if work < 0 or len(found) > MOST_EXPERIMENTS:
            raise TooLongError
        slot = build.param(len(params), size)
        for value in range(size):
            (remaining,) = build.substitute([rest], {slot: build.const(value)})
            if remaining is not build.FALSE:
                pending.append(((*params, value), remaining))
    if len(found) > MOST_EXPERIMENTS:
        raise TooLongError
    return sorted(found, key=lambda experiment: experiment.order)


def cases(
    game: Game, terms: Sequence[Term], vocabulary: Vocabulary, most: int
) -> dict[Reading, list[str]]:
    """For each reading of the terms, the cases of the secret that give it.

    Only fields that the evaluation asks for are split on, so a ray of Black Box yields its paths.
    """
    found: dict[Reading, list[str]] = {}
    pending: list[tuple[dict[int, int], Formula]] = [({}, game.constraint)]
    while pending:
        known, rest = pending.pop()
        try:
            reading = evaluate(terms, cast(Sequence[int], known))
        except KeyError as missing:
            (field,) = missing.args
            size = game.field_sizes[field]
            most -= size
            if most < 0:
                raise TooLongError from None
            for value in reversed(range(size)):
                (remaining,) = build.substitute(
                    [rest], {build.field(field, size): build.const(value)}
                )
                if remaining is not build.FALSE:
                    pending.append(({**known, field: value}, remaining))
        else:
            case = conjunction(vocabulary.has_value(*pair) for pair in known.items())
            found.setdefault(reading, []).append(case)
    return dict(sorted(found.items()))
