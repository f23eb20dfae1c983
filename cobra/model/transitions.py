"""What one experiment may do to one secret, in plain Python. The engines must agree with it."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from cobra.errors import IllFormedError, InputError
from cobra.model.evaluate import evaluate
from cobra.model.experiment import Draw, Experiment, ExperimentType, Reading, State
from cobra.model.game import Game, Secret

OVERLAP_HINT = "; if the codemaker may give either, let a CHOICE decide"

# Experiments that were played, with their outcomes.
Told = frozenset[tuple[Experiment, Reading]]


class Transition(NamedTuple):
    reading: Reading
    # As it is afterwards.
    secret: Secret
    # It means nothing where the codemaker has a choice.
    probability: Fraction


def transitions(
    game: Game,
    experiment: Experiment,
    secret: Secret,
    state: State,
    told: Told = frozenset(),
    readings: Mapping[Secret, Reading] | None = None,
) -> list[Transition]:
    """One for each way in which the draws can fall. Lies are left aside.

    A draw that lasts must still give what was `told` by the experiments of its type.
    `readings` may have what is observed, by the fields of the secret and of the draws.
    """
    kind, found = experiment.type, []
    when = f"when [{experiment}] is played on the secret [{game.describe(secret)}]"
    when += f", in the state [{game.describe_state(state)}]" if state else ""
    ways = [(secret, Fraction(1))]
    for draw in kind.draws:
        ways = [
            (longer, chance * share)
            for fields, chance in ways
            for longer, share in _drawn(draw, fields, experiment, state, when)
        ]
    if told:
        ways = [way for way in ways if all(e.reading(way[0]) == said for e, said in told)]
        whole = sum(chance for _, chance in ways)
        ways = [(fields, chance / whole) for fields, chance in ways]
    for fields, chance in ways:
        reading = readings[fields] if readings else experiment.reading(fields, state)
        if kind.outcomes and reading[0] == len(kind.outcomes):
            formulas = [outcome.formula for outcome in kind.outcomes]
            holding = any(evaluate(formulas, fields, experiment.params, state=state))
            what = f"more than one outcome holds{OVERLAP_HINT}" if holding else "no outcome holds"
            raise IllFormedError(f"the game is not well-formed: {when}, {what}")
        after = list(secret)
        for field, effect in kind.shifts:
            (after[field],) = evaluate([effect.term], fields, experiment.params, state=state)
            if not 0 <= after[field] < game.field_sizes[field]:
                name = [name for d in game.unknowns for name in d.cell_names()][field]
                raise InputError(f"NEXT takes '{name}' out of its domain {when}", effect.place)
        found.append(Transition(as_said(game, kind, reading), tuple(after), chance))
    return found


def _drawn(
    draw: Draw, fields: Secret, experiment: Experiment, state: State, when: str
) -> list[tuple[Secret, Fraction]]:
    longer = [(*fields, *cells) for cells in product(*map(range, draw.sizes))]
    indices = (evaluate([draw.index], own, experiment.params, state=state)[0] for own in longer)
    weights = [draw.weights[index] for index in indices]
    if min(weights) < 0:
        cause = "this CHANCE has a probability outside 0 to 1, or a negative weight"
        raise InputError(f"{cause}, {when}", draw.place)
    if not any(weights):
        what = "CHOICE has no value" if draw.is_choice else "CHANCE gives every value the weight 0"
        raise InputError(f"this {what} {when}", draw.place)
    pairs = zip(longer, weights, strict=True)
    return [(own, Fraction(weight, sum(weights))) for own, weight in pairs if weight]


def as_said(game: Game, kind: ExperimentType, reading: Reading) -> Reading:
    """Where the state alone tells which outcomes are final, that is nothing to lie about."""
    is_derived = game.lies and kind.final_by_state and not kind.marks_final
    return (*reading[:-1], 0) if is_derived else reading


def nameable(game: Game, kind: ExperimentType) -> list[Reading]:
    """Every outcome that a liar can give."""
    ranges = [range(term.lo, term.hi + 1) for term in kind.observed]
    if kind.outcomes:
        ranges[0] = range(len(kind.outcomes))
    return list(dict.fromkeys(as_said(game, kind, own) for own in product(*ranges)))
