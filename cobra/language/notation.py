"""Experiments and outcomes as people type them."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import product
from math import prod
from typing import TypeVar

from cobra.errors import InputError
from cobra.language.data.letters import fold
from cobra.language.marks import SQUARES, listed_row, marks_of
from cobra.language.observations import ANSWERS
from cobra.language.symbols import TypedSymbols, atoms, letters, symbols_of
from cobra.language.tags import tagged, untagged
from cobra.language.text import normalise, quoted, suggestion
from cobra.model import build
from cobra.model.declaration import Declaration
from cobra.model.evaluate import evaluate
from cobra.model.experiment import (
    FINAL_MARK,
    Experiment,
    ExperimentType,
    Observation,
    Reading,
    State,
)
from cobra.model.formula import Op, conjuncts, walk
from cobra.model.game import Game
from cobra.model.runs import Run

_Result = TypeVar("_Result")
_SPAN = re.compile(r"(-?[0-9]+)(?:\.\.|-)(-?[0-9]+)")
_ANSWER_ALIASES = {"n": 0, "false": 0, "0": 0, "y": 1, "true": 1, "1": 1}
_MOST_SECRETS_TRIED = 4096


class ForbiddenMoveError(InputError):
    """The text was understood, but the move that it names cannot be played."""


def parse_experiments(game: Game, text: str) -> list[Experiment]:
    """Experiments joined by `;`."""
    return [parse_experiment(game, part) for part in text.split(";") if part.strip()]


def parse_experiment(game: Game, text: str) -> Experiment:
    """`guess 1 1 2 2` or `weigh {1,2} {3,4}`; or, where only one type fits, `1122` or `salet`."""
    text = normalise(text).strip()
    if not text:
        raise InputError("no experiment is given")
    errors = []
    for kind, rest in _named_types(game, text):
        try:
            experiment = _parametrized(kind, rest)
        except InputError as error:
            errors.append(error.cause)
        else:
            return _allowed(game, experiment)
    fitting = []
    for kind in game.types:
        try:
            fitting.append(_parametrized(kind, text))
        except InputError as error:
            if len(game.types) == 1:
                errors.append(error.cause)
    allowed = [experiment for experiment in fitting if game.allows(experiment, game.start)]
    if len(allowed) > 1:
        raise InputError(f"{quoted(text)} is ambiguous: write '{allowed[0]}' or '{allowed[1]}'")
    if fitting:
        return _allowed(game, (allowed or fitting)[0])
    names = [kind.name for kind in game.types]
    hint = suggestion(text.split()[0], names)
    if not errors or (hint and " " in text and not _named_types(game, text)):
        listed = ", ".join(names[:8]) + (", …" if names[8:] else "")
        errors = [f"the game has {listed}{hint}"]
    raise InputError(f"{quoted(text)} is not an experiment: {errors[0]}")


def _named_types(game: Game, text: str) -> list[tuple[ExperimentType, str]]:
    """The types whose name begins the text, each with what follows it; the best match first."""
    found = []
    for kind in game.types:
        name, rest = text[: len(kind.name)], text[len(kind.name) :]
        if fold(name) == fold(kind.name) and not rest[:1].isalnum():
            found.append((kind, rest))
    return sorted(found, key=lambda pair: (len(pair[1]), not text.startswith(pair[0].name)))


def _spaced_or_not(read: Callable[[list[str]], _Result], text: str, parts: int) -> _Result:
    """Read the words of the text or, failing that, its single characters."""
    words = atoms(text)
    try:
        return read(list(words))
    except InputError:
        characters = letters(words)
        run_together = len(words) == 1 and parts > 1 and characters != words
        if len(characters) != parts and not run_together:
            raise
    return read(characters)


def _parametrized(kind: ExperimentType, text: str) -> Experiment:
    parts = sum(prod(map(len, declaration.shape)) for declaration in kind.parameters)

    def read(pending: list[str]) -> Experiment:
        params: list[int] = []
        for declaration in kind.parameters:
            in_sets = declaration.wide or (declaration.numbers and pending[:1] == ["{"])
            if declaration.kind != "set" and in_sets:
                params += _take_sets(declaration, pending, declaration.name, alone=False)
                continue
            symbols = symbols_of(declaration.domain)
            for index in product(*declaration.shape):
                role = declaration.name + "".join(f"[{step}]" for step in index)
                if declaration.kind == "set":
                    params += _take_sets(declaration, pending, role, alone=parts == 1)
                else:
                    params.append(symbols.take(pending, role))
        if pending:
            raise InputError(
                f"{kind.name} takes {parts} value{'s' * (parts != 1)}, but more are given"
            )
        return Experiment(kind, tuple(params))

    if any(d.kind == "set" or (d.numbers and "{" in text) for d in kind.parameters):
        return read(atoms(text))
    return _spaced_or_not(read, text, parts)


def _take_set(
    symbols: TypedSymbols, pending: list[str], role: str, needs_braces: bool
) -> list[Run]:
    """`{1,2,5..8}`, as runs of positions in the domain."""
    if pending[:1] == ["{"]:
        if "}" not in pending:
            raise InputError(f"the '{{' of {role} is never closed")
        end = pending.index("}")
        inside, pending[:] = pending[1:end], pending[end + 1 :]
    elif needs_braces or not pending:
        raise InputError(f"{role} is a set: write it in braces, as in {{1,2}}")
    else:
        inside, pending[:] = list(pending), []
    runs, role = [], f"a member of {role}"
    while inside:
        span = _SPAN.fullmatch(inside[0]) if isinstance(symbols.domain, range) else None
        if span:
            inside[:1] = span.groups()
        first = symbols.take(inside, role)
        last = symbols.take(inside, role) if span else first
        if last < first:
            raise InputError(f"{role} is given twice, or in a range that runs backwards")
        runs.append(Run(first, last + 1, 1))
    return runs


def _take_sets(declaration: Declaration, pending: list[str], role: str, alone: bool) -> list[int]:
    """The cells of one set; or of a long array, from a set of indices for each of its values."""
    if declaration.kind == "set":
        declaration = replace(declaration, shape=())
    symbols, runs = symbols_of(declaration.axes[0]), []
    for value in declaration.spelled_values:
        runs += [run._replace(value=value) for run in _take_set(symbols, pending, role, not alone)]
    try:
        cells = declaration.cells_of(runs)
    except ValueError:
        cause = "is given twice, or in a range that runs backwards"
        raise InputError(f"a member of {role} {cause}") from None
    if declaration.kind != "set" and sum(r.stop - r.start for r in runs) < len(symbols.domain):
        raise InputError(f"some index of {role} is in none of its {declaration.size} sets")
    return cells


def _allowed(game: Game, experiment: Experiment) -> Experiment:
    if game.allows(experiment, game.start):
        return experiment
    if experiment.allowed:
        state = game.describe_state(game.start)
        raise ForbiddenMoveError(f"'{experiment}' is not allowed in the state [{state}]")
    kind = experiment.type
    rules = conjuncts(kind.requirement)
    broken = rules[evaluate(rules, params=experiment.params).index(0)]
    names = [name for declaration in kind.parameters for name in declaration.cell_names()]
    inner = broken.args[0] if broken.op is Op.NOT else broken
    reason = f"it does not meet the requirements of {kind.name}"
    if game.has_rules:
        reason = f"an earlier outcome forbids it (LATER), or {reason}"
    if len(inner.args) == 2 and all(arg.op is Op.PARAM for arg in inner.args):
        one, other = (names[arg.data[0]] for arg in inner.args)
        reason = {
            (Op.NOT, Op.EQ): f"{one} and {other} must differ",
            (Op.NOT, Op.AND): f"it cannot have both {one} and {other}",
            (Op.LE, Op.LE): f"{one} must not come after {other}",
        }.get((broken.op, inner.op), reason)
    raise ForbiddenMoveError(f"'{experiment}' is not allowed: {reason}")


def parse_outcome(experiment: Experiment, text: str, state: State = ()) -> Reading:
    """The name of a listed outcome; or observations, as `1,0`, `1A2B`, `bygbb`, `02100` or squares.

    `state` is the one in which the experiment is played.
    """
    kind, text = experiment.type, normalise(text).strip()
    text = "" if text == '""' else text
    names = [outcome.name for outcome in kind.outcomes]
    names += [label for observation in kind.observations for label in observation.labels or ()]
    marked = text.endswith(FINAL_MARK) and not any(name.endswith(FINAL_MARK) for name in names)
    try:
        if in_quotes := kind.quoted_reading(text):
            return _completed(experiment, *in_quotes, state)
        bare = text.removesuffix(FINAL_MARK) if marked else text
        told = (_listed(kind, bare),) if kind.outcomes else _observed(kind, bare)
        return _completed(experiment, told, marked, state)
    except InputError as error:
        raise InputError(
            f"{quoted(text)} is not an outcome of '{experiment}': {error.cause}"
        ) from None


def _listed(kind: ExperimentType, text: str) -> int:
    names = [outcome.name for outcome in kind.outcomes]
    forms: tuple[Callable[[str], object], ...] = (
        str,
        fold,
        lambda name: atoms(fold(name).translate(SQUARES)),
        lambda name: letters(atoms(fold(name))),
        # The released tool's Mastermind names its outcomes `1 + 0`.
        lambda name: atoms(name.replace("+", " ")),
        lambda name: tagged(name) or name,
    )
    for form in forms:
        matches = [position for position, name in enumerate(names) if form(name) == form(text)]
        if len(matches) == 1:
            return matches[0]
    if (position := listed_row(kind, text)) is not None:
        return position
    listed = ", ".join(map(quoted, names[:20])) + (", …" if names[20:] else "")
    raise InputError(f"its outcomes are {listed}")


def _observed(kind: ExperimentType, text: str) -> Reading:
    """By the game's own labels, and failing that in the shorthands of players."""
    count = len(kind.observations)

    def read(pending: list[str]) -> Reading:
        roles = ["it"] if count == 1 else [f"value {n + 1} of {count}" for n in range(count)]
        reading = tuple(_take(o, pending, r) for o, r in zip(kind.observations, roles, strict=True))
        if pending:
            raise InputError(f"it has {count} value{'s' * (count != 1)}, but more are given")
        return reading

    labels = {label for observation in kind.observations for label in observation.labels or ()}
    # An empty string is no word, so only the commas show where it stands.
    words = [word.strip(' "') for word in text.split(",")]
    if "" in labels and "" in words and len(words) == count:
        return read(words)
    try:
        return _spaced_or_not(
            read, text.translate(SQUARES) if labels.isdisjoint(text) else text, count
        )
    except InputError:
        if not labels and (counts := tagged(text)):
            return read(list(map(str, untagged(kind, counts))))
        if (marks := marks_of(kind, text)) is not None:
            return marks
        raise


def _completed(experiment: Experiment, told: Reading, marked: bool, state: State) -> Reading:
    """Adds whether the outcome is final, where a reading holds that."""
    kind = experiment.type
    hidden = len(kind.observed) > len(told)
    final = _inferred_final(experiment, told, state) if hidden else kind.is_final(told)
    if marked and final is False:
        raise InputError("it is marked as final, which it cannot be")
    return (*told, int(marked or bool(final))) if hidden else told


def _take(observation: Observation, pending: list[str], role: str) -> int:
    low, high = observation.term.lo, observation.term.hi
    if observation.labels is None:
        return low + TypedSymbols(range(low, high + 1)).take(pending, role)
    labels = observation.labels[low : high + 1]
    symbols = TypedSymbols(labels, _ANSWER_ALIASES) if labels == ANSWERS else symbols_of(labels)
    return low + symbols.take(pending, role)


def _inferred_final(experiment: Experiment, reading: Reading, state: State) -> bool | None:
    """Whether the observations settle the hidden flag, if few enough secrets show it."""
    kind = experiment.type
    now = {t: build.const(state[t.data[0]]) for t in walk([kind.final_when]) if t.op is Op.STATE}
    heard = {o.term: build.const(v) for o, v in zip(kind.observations, reading, strict=False)}
    heard |= {o.formula: build.const(i == reading[0]) for i, o in enumerate(kind.outcomes)}
    known = {term: value for term, value in heard.items() if term.reads}
    (final,) = experiment.apply(build.substitute([kind.final_when], known | now))
    if final.op is Op.CONST:
        return bool(final.lo)
    terms = experiment.apply(build.substitute(kind.observed, now))
    sizes = {term.data[0]: term.hi + 1 for term in walk(terms) if term.op is Op.FIELD}
    if prod(sizes.values()) > _MOST_SECRETS_TRIED:
        return None
    secrets = product(*(range(sizes.get(field, 1)) for field in range(max(sizes, default=0) + 1)))
    readings = {evaluate(terms, secret) for secret in secrets}
    flags = {flag for flag in (0, 1) if (*reading, flag) in readings}
    return bool(flags.pop()) if len(flags) == 1 else None


def parse_evaluated(game: Game, text: str) -> tuple[Experiment, Reading]:
    """`EXPERIMENT=OUTCOME`. Either side may hold `=` too, so each one is tried in turn."""
    experiment_errors, outcome_errors = [], []
    for sign in re.finditer("=", text):
        try:
            experiment = parse_experiment(game, text[: sign.start()])
        except InputError as error:
            experiment_errors.append(error)
            continue
        try:
            return experiment, parse_outcome(experiment, text[sign.end() :], game.start)
        except InputError as error:
            outcome_errors.append(error)
    experiment_errors.sort(key=lambda error: not isinstance(error, ForbiddenMoveError))
    no_sign = InputError(f"expected EXPERIMENT=OUTCOME, but {quoted(text)} has no '='")
    raise [*outcome_errors, *experiment_errors, no_sign][0]
