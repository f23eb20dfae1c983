"""The one place that chooses an engine for a game, and says why."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, NamedTuple

from cobra.engine.interface import Knowledge, Options
from cobra.errors import InputError, LimitError
from cobra.model.game import Game

if TYPE_CHECKING:
    from cobra.model.subsets import Subsets

MOST_LIES = 250
# Without lies, a game with no more values than this goes to the engines that list its secrets.
FEW_VALUES = 100


class Engine(NamedTuple):
    name: Literal["table", "classes", "sat", "lies", "counting", "beliefs"]
    reason: str


TABLE = Engine("table", "the secrets and the experiments can be listed")
CLASSES = Engine("classes", "many experiments differ only in symbols that are interchangeable")
ASKED_FOR_SAT = Engine("sat", "it was asked for")
UNLISTED = Engine("sat", "the game is too large to list, so its formulas are counted")
ILL_FORMED = Engine("sat", "it finds the first fault of a game that is not well-formed")
LIES = Engine("lies", "answers may be false, so each listed secret keeps a count of its lies")
COUNTING = Engine("counting", "any subset may be asked about, so secrets need only be counted")
BELIEFS = Engine("beliefs", "an answer need not rule a secret out, or the secret may change")


def counts_lies(game: Game) -> bool:
    """Whether the game goes to an engine for lies. Some with no lies are best counted too."""
    if game.contest is not None or game.is_uncertain:
        return False
    if game.lies or any(kind.is_wide for kind in game.types):
        return True
    if game.features or len(game.unknowns) != 1 or game.unknowns[0].size <= FEW_VALUES:
        return False
    return all(d.axes for kind in game.types for d in kind.parameters) and bool(subsets_in(game))


def subsets_in(game: Game) -> Subsets | None:
    """The structure that the counting engine needs, if the game has it."""
    from cobra.model.subsets import subsets_of

    # Without lies, weights and a last guess change the best question, and counts do not see them.
    return subsets_of(game) if game.lies or not (game.is_weighted or game.must_finish) else None


def choose_engine(game: Game, options: Options, is_limited: bool = False) -> Engine:
    """`is_limited` is whether plays may be cut short. An engine refuses by name what it lacks."""
    if game.contest is not None:
        raise InputError("this is a game of two players: use `solve_contest`")
    if is_limited or game.is_uncertain:
        if options.engine == "sat":
            raise InputError("`--engine sat` is not supported where answers or ends are uncertain")
        return BELIEFS
    return for_lies(game, options) if counts_lies(game) else for_truth(game, options)


def for_truth(game: Game, options: Options) -> Engine:
    if options.engine not in ("auto", "sat", "table"):
        raise InputError(f"unknown engine '{options.engine}'; choose auto, sat or table")
    if options.engine != "sat":
        return TABLE
    game.refuse_features("by the SAT engine; leave out `--engine sat`")
    return ASKED_FOR_SAT


def for_lies(game: Game, options: Options) -> Engine:
    game.refuse_features("with lies" if game.lies else "where secrets are only counted")
    if game.lies > MOST_LIES:
        raise LimitError(f"{game.lies:,} lies are more than the limit of {MOST_LIES}")
    if game.has_rules:
        raise InputError("a game with LATER cannot be played with lies")
    if options.engine not in ("auto", "table"):
        raise InputError(f"the engine '{options.engine}' cannot play this game; use auto or table")
    if (options.engine == "auto" or not game.lies) and subsets_in(game):
        return COUNTING
    for kind in game.types:
        for parameter in kind.parameters:
            parameter.check_narrow()
    return LIES


def engine_of(root: Knowledge, options: Options) -> Engine:
    """Whether the table holds classes of experiments is known only once the secrets are listed."""
    engine = for_truth(root.game, options)
    return CLASSES if engine is TABLE and root.space.listed is None else engine
