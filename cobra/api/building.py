"""Games whose outcomes come from a Python function."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from numbers import Integral
from typing import Any, TypeVar

from cobra.errors import InputError, LimitError
from cobra.language.text import quoted, suggestion
from cobra.model import build
from cobra.model.declaration import Declaration, Value, show
from cobra.model.experiment import ExperimentType, Observation
from cobra.model.formula import Term
from cobra.model.game import Game

MOST_CALLS = 2**25
_Secret = TypeVar("_Secret")
_Experiment = TypeVar("_Experiment")


def build_game(
    secrets: Iterable[_Secret],
    experiments: Iterable[_Experiment],
    outcome: Callable[[_Secret, _Experiment], Hashable],
    *,
    final: Iterable[Hashable] | None = None,
    weights: Iterable[int] | None = None,
    name: str = "game",
) -> Game:
    """The game in which an experiment answers `outcome(secret, experiment)`.

    With `final`, a play must end on one of those outcomes. `weights` has a positive whole number
    for each secret. The function is called once for each pair, here and now.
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
    rows = [[numbers.setdefault(outcome(s, e), len(numbers)) for e in tests] for s in codes]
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
    factors = () if weights is None else (_weight(secret, list(weights), len(codes)),)
    return Game(name, (unknown,), build.TRUE, (kind,), factors)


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


def _weight(secret: Term, weights: list[int], count: int) -> Term:
    if len(weights) != count:
        raise InputError(f"there are {count:,} secrets, but {len(weights):,} weights")
    for weight in weights:
        if not isinstance(weight, Integral) or not 1 <= int(weight) < 2**31:
            raise InputError(f"a weight is a whole number from 1 to 2^31 - 1, not {weight!r}")
    return build.select(secret, [build.const(weight) for weight in weights])
