"""Secrets and moves as people type them."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from cobra.errors import InputError
from cobra.language.notation import ForbiddenMoveError, parse_evaluated, parse_experiment
from cobra.language.text import quoted
from cobra.model import build
from cobra.model.declaration import Declaration
from cobra.model.evaluate import evaluate
from cobra.model.experiment import ExperimentType
from cobra.model.game import Game, Secret
from cobra.strategies.play.situation import Answer

Move = TypeVar("Move")
Heard = TypeVar("Heard")
# An outcome follows one of the last so many gaps of a line.
MOST_GAPS = 32
_GAP = re.compile(r"=|->|:|\s+")


def parse_cells(declarations: Sequence[Declaration], text: str, what: str) -> tuple[int, ...]:
    """Values for these declarations, written like the parameters of an experiment."""
    kind = ExperimentType(what, tuple(declarations))
    try:
        return parse_experiment(Game(what, (), build.TRUE, (kind,)), f"{what} {text}").params
    except InputError as error:
        cause = error.cause.rpartition("is not an experiment: ")[2]
        raise InputError(f"{quoted(text)} is not {what}: {cause}") from None


def parse_secret(game: Game, text: str) -> Secret:
    """`3 6 3 2`, `3632` or `crane`; or as it is printed: `fake = 3, heavy = true`, `{x3, y}`."""
    unknowns: Sequence[Declaration] = game.unknowns
    if all(d.kind == "bool" and not d.shape for d in unknowns):
        unknowns = [Declaration("the true variables", "set", tuple(d.name for d in unknowns))]
    names = "|".join(re.escape(d.name) for d in unknowns)
    pieces = re.split(rf"\b({names})\s*=", text)
    given = dict(zip(pieces[1::2], pieces[2::2], strict=True))
    values = " ".join([pieces[0], *(given.get(d.name, "") for d in unknowns)])
    secret = parse_cells(unknowns, values.strip(), "a secret")
    if not evaluate([game.constraint], secret)[0]:
        raise InputError(f"[{game.describe(secret)}] is not a secret: it breaks a constraint")
    return secret


def parse_secrets(game: Game, text: str) -> frozenset[Secret]:
    """Secrets joined by `;`. Where a secret is one value, they may be written as a set."""
    first = game.unknowns[0]
    if ";" not in text and first.kind == "value" and len(game.field_sizes) == 1:
        group = Declaration("the subset", "set", first.domain)
        cells = parse_cells([group], text, "a set of secrets")
        secrets = frozenset[Secret]((place,) for place, cell in enumerate(cells) if cell)
    else:
        secrets = frozenset(parse_secret(game, part) for part in text.split(";") if part.strip())
    if not secrets:
        raise InputError("the subset is empty")
    return secrets


def parse_history(game: Game, texts: Sequence[str]) -> list[Answer]:
    """`EXPERIMENT=OUTCOME` for each move, each under the rules that the earlier ones set."""
    history, game = [], replace(game, contest=None)
    for text in texts:
        history.append(parse_evaluated(game, text))
        game = game.after(*history[-1])
    return history


def parse_turn(
    text: str,
    suggested: Move | None,
    read_move: Callable[[str], Move],
    read_outcome: Callable[[Move, str], Heard],
) -> tuple[Move, Heard | None]:
    """An outcome of the suggested move; or a move; or a move and its outcome."""
    errors: list[str] = []
    # What is wrong with the part of the text that was not understood, once the rest was.
    closer: list[str] = []
    if suggested is not None:
        try:
            return suggested, read_outcome(suggested, text)
        except InputError as error:
            errors.append(error.cause)
    try:
        return read_move(text), None
    except ForbiddenMoveError as error:
        closer = [error.cause]
    except InputError as error:
        errors.append(error.cause)
    found: list[tuple[Move, Heard]] = []
    for gap in list(_GAP.finditer(text))[-MOST_GAPS:]:
        before, rest = text[: gap.start()], text[gap.end() :]
        try:
            move = read_move(before)
        except ForbiddenMoveError as error:
            closer = [error.cause]
            continue
        except InputError as error:
            if gap[0] == "=" and rest.strip():
                errors = [error.cause]
            elif len(errors) > 1 and _is_outcome(suggested, rest, read_outcome):
                errors[-1] = error.cause
            continue
        try:
            turn = (move, read_outcome(move, rest))
        except InputError as error:
            closer = [error.cause] if rest.strip() else closer
        else:
            found += [turn] * (turn not in found)
    if len(found) > 1:
        raise InputError(f"{quoted(text)} is ambiguous: write EXPERIMENT=OUTCOME")
    if not found:
        raise InputError("; and ".join(closer or errors))
    return found[0]


def _is_outcome(move: Move | None, text: str, read: Callable[[Move, str], Heard]) -> bool:
    try:
        return move is not None and read(move, text) is not None
    except InputError:
        return False
