"""Games whose outcomes come from a Python function."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from math import lcm
from numbers import Integral
from typing import Any, TypeVar

from cobra import watch
from cobra.errors import InputError, LimitError
from cobra.language import limits
from cobra.language.text import quoted, suggestion
from cobra.model import build
from cobra.model.declaration import Declaration, Value, show
from cobra.model.experiment import Effect, ExperimentType, Observation
from cobra.model.formula import Term
from cobra.model.game import Factor, Game
from cobra.model.goal import Goal
from cobra.model.numbers import Number, exact

MOST_CALLS = 2**25
_Secret = TypeVar("_Secret")
_Experiment = TypeVar("_Experiment")


def build_game(
    secrets: Iterable[_Secret],
    experiments: Iterable[_Experiment],
    outcome: Callable[[_Secret, _Experiment], Hashable],
    *,
    final: Iterable[Hashable] | None = None,
    weights: Iterable[float | Fraction] | None = None,
    name: str = "game",
    goal: Callable[[_Secret], Hashable] | None = None,
    cost: Callable[[_Experiment, Any], float | Fraction] | None = None,
) -> Game:
    """The game in which an experiment answers `outcome(secret, experiment)`.

    With `final`, a play must end on one of those outcomes. With `goal`, it ends once the secrets
    that remain agree on `goal(secret)`. `weights` has a number for each secret, and an outcome
    costs `cost(experiment, outcome)`; a float counts as the decimal that it prints as. The
    functions are called here and now. A game with a state needs the language: see `parse`.
    """
    codes, tests = list(secrets), list(experiments)
    if len(codes) * len(tests) > MOST_CALLS:
        raise LimitError(
            f"{len(codes):,} secrets and {len(tests):,} experiments pass the limit of "
            f"{MOST_CALLS:,} calls of the outcome function; write the game in a .cbg file"
        )
    unknown = Declaration("secret", "value", _domain(codes, "secret"))
    parameter = Declaration("experiment", "value", _domain(tests, "experiment"))
    secret, played = build.field(0, len(codes)), build.param(0, len(tests))
    numbers: dict[Any, int] = {}
    rows: list[list[int]] = []
    for code in codes:
        watch.step("calling the outcome function", len(rows), len(codes))
        rows.append([numbers.setdefault(outcome(code, test), len(numbers)) for test in tests])
    answers = list(numbers)
    with suppress(TypeError):
        answers = sorted(answers)
    places = {numbers[answer]: build.const(place) for place, answer in enumerate(answers)}
    table = [build.select(played, [places[number] for number in row]) for row in rows]
    observed = build.select(secret, table)
    labels = tuple(_distinct([_label(answer) for answer in answers], "outcome"))
    kind = ExperimentType(
        "try",
        (parameter,),
        observations=(Observation(observed, labels),),
        final_when=build.TRUE if final is None else _final(observed, answers, final),
    )
    game = Game(name, (unknown,), build.TRUE, (kind,))
    if weights is not None:
        game = _weighted(game, secret, [_amount(weight, "weight") for weight in weights])
    if goal is not None:
        game = replace(game, goal=_goal(secret, list(map(goal, codes))))
    if cost is not None:
        given = [{places[number].lo for number in column} for column in zip(*rows, strict=True)]
        costs = [
            {place: _amount(cost(test, answers[place]), "cost") for place in own}
            for test, own in zip(tests, given, strict=True)
        ]
        game = _charged(game, played, costs)
    return game


def _value(item: object) -> Value:
    """What the model can hold and show: a number, a string, or a tuple of those."""
    if isinstance(item, Integral) and not isinstance(item, bool):
        return int(item)
    if isinstance(item, set | frozenset):
        members = sorted(map(_value, item), key=lambda member: (len(show(member)), show(member)))
        return "{" + ",".join(map(show, members)) + "}"
    return tuple(map(_value, item)) if isinstance(item, tuple | list) else show(item)


def _label(answer: object) -> str:
    if isinstance(answer, bool):
        return "yes" if answer else "no"
    return ",".join(map(_label, answer)) if isinstance(answer, tuple) else show(_value(answer))


def _distinct(texts: list[str], noun: str) -> list[str]:
    seen = set()
    for text in texts:
        if text in seen:
            raise InputError(f"two {noun}s are both written {quoted(text)}")
        seen.add(text)
    return texts


def _domain(items: Sequence[object], noun: str) -> tuple[Value, ...]:
    if not items:
        raise InputError(f"a game needs at least one {noun}")
    values = tuple(map(_value, items))
    _distinct(list(map(show, values)), noun)
    return values


def _final(observed: Term, answers: list[Any], final: Iterable[Hashable]) -> Term:
    ends = [final] if isinstance(final, str) else list(final)
    for end in ends:
        if end not in answers:
            hint = suggestion(_label(end), map(_label, answers))
            raise InputError(f"`final` lists outcomes, but {end!r} is never one{hint}")
    return build.any_of(build.equal(observed, build.const(answers.index(end))) for end in ends)


def _amount(number: object, noun: str) -> Number:
    with suppress(ValueError):
        amount = Fraction(str(int(number) if isinstance(number, bool) else number))
        if amount >= 0 and not isinstance(number, str):
            return exact(amount)
    raise InputError(f"a {noun} is a number that is not negative, not {number!r}")


def _weighted(game: Game, secret: Term, weights: Sequence[Number]) -> Game:
    if len(weights) != secret.hi + 1:
        raise InputError(f"there are {secret.hi + 1:,} secrets, but {len(weights):,} weights")
    if not any(weights):
        raise InputError("every secret has the weight 0")
    if all(isinstance(weight, int) and 1 <= weight <= limits.TERM_VALUE for weight in weights):
        term = build.select(secret, [build.const(int(weight)) for weight in weights])
        return replace(game, factors=(Factor.whole(term),))
    return replace(game, factors=(Factor(secret, tuple(weights)),))


def _goal(secret: Term, values: Sequence[Hashable]) -> Goal:
    places = {value: build.const(place) for place, value in enumerate(dict.fromkeys(values))}
    labels = tuple(_distinct(list(map(_label, places)), "goal"))
    return Goal((Observation(build.select(secret, [places[value] for value in values]), labels),))


def _charged(game: Game, played: Term, costs: Sequence[dict[int, Number]]) -> Game:
    """`costs` has, for each experiment, the cost of each outcome that it can have."""
    (kind,) = game.types
    scale = lcm(*(cost.denominator for own in costs for cost in own.values()))
    heard, rows = kind.heard(0), []
    for own in costs:
        least = min(own.values())
        row = [build.const(int(own.get(place, least) * scale)) for place in range(heard.hi + 1)]
        rows.append(build.select(heard, row))
    charge = build.select(played, rows)
    if charge.hi > limits.TERM_VALUE:
        raise LimitError("in units of their finest decimal, the costs pass the limit of 2^31")
    kind = replace(kind, cost=charge.lo, charge=Effect(charge) if charge.reads else None)
    return replace(game, types=(kind,), cost_scale=scale)
