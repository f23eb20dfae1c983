"""Plays the strategies that `analyze` names against a liar."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from cobra.engine.interface import Options
from cobra.errors import InputError, LimitError
from cobra.model.game import Game
from cobra.model.strategy import Figures, Strategy
from cobra.strategies.catalogue import ALIASES, player
from cobra.strategies.liar import entry, greedy
from cobra.strategies.liar.counted import CountedPosition
from cobra.strategies.liar.listed import ListedPosition, strategy_of
from cobra.strategies.liar.position import Position
from cobra.strategies.optimal.players import optimum
from cobra.strategies.scores import RANKINGS, Ranking, Score
from cobra.strategies.solution import DEFAULT_MEMORY, Task

Played = tuple[Figures, Callable[[], Strategy | None]]

BY_VOLUME = tuple(name for name, ranking in RANKINGS.items() if not ranking.by_variables)
# Where any subset may be asked, all of these want the volumes even.
EVEN = ("max-models", "exp-models", "ent-models")
OPTIMAL = {"optimal-worst": Task("worst"), "optimal-average": Task("average")}
# With no more secrets and lies than these, every subset is ranked and every play is followed.
FEW_SECRETS, FEW_LIES = 12, 2
# Unless it is asked for, greedy play by counting is left out once its states take this memory.
UNASKED_MEMORY = 16 << 20


def compare(
    game: Game, asked: Sequence[str | Score] | None, prefer: bool, seed: int, options: Options
) -> tuple[Position, list[tuple[str, Figures, Callable[[], Strategy | None]]]]:
    names = [player(strategy).name for strategy in asked or ()]
    subsets = entry.counted(game, options)
    if subsets is not None and subsets.values <= FEW_SECRETS and 0 < game.lies <= FEW_LIES:
        options = replace(options, engine="table")
    start = entry.position(game, options)
    if asked is None:
        asked = names = list(BY_VOLUME)
        if isinstance(start, CountedPosition):
            return start, _by_default(start, options)
    played = [_play(start, strategy, options, prefer, seed) for strategy in asked]
    return start, [(name, *row) for name, row in zip(names, played, strict=True)]


def _by_default(
    start: CountedPosition, options: Options
) -> list[tuple[str, Figures, Callable[[], Strategy | None]]]:
    rows = [("optimal-worst", *_play(start, "optimal-worst", options))]
    try:
        figures = start.greedy_figures(partial(_tick, "max-models", options, UNASKED_MEMORY))
    except LimitError:
        return rows
    return [("max-models", figures, start.greedy), *rows]


def _tick(name: str, options: Options, memory: int, held: int) -> None:
    options.report(f"playing {name}", 0, 0)
    if held > memory:
        limit = f"the memory limit of {memory >> 20:,} MB"
        raise LimitError(f"following every play of {name} passes {limit}")


def _play(
    start: Position, strategy: str | Score, options: Options, prefer: bool = True, seed: int = 0
) -> Played:
    tick = partial(_tick, player(strategy).name, options, DEFAULT_MEMORY)
    name = "" if callable(strategy) else ALIASES.get(strategy, strategy)
    optimal = ["optimal-worst"] if start.game.lies else list(OPTIMAL)
    if name in optimal:
        best = optimum(start.game, OPTIMAL[name], options)
        return best.figures(), best.strategy
    if isinstance(start, CountedPosition) and name in EVEN:
        return start.greedy_figures(tick), start.greedy
    if not isinstance(start, ListedPosition):
        known = ", ".join([*EVEN, *optimal])
        raise InputError(f"where secrets are only counted, the strategies are {known}")
    if callable(strategy) or name in BY_VOLUME:
        ranking = Ranking(strategy) if callable(strategy) else RANKINGS[name]
        return _greedy(start, greedy.by_score(start.board, ranking, prefer), tick)
    if name == "random":
        return _greedy(start, greedy.at_random(seed), tick)
    known = ", ".join([*BY_VOLUME, "random", *optimal])
    raise InputError(f"'{strategy}' cannot be played against lies; there are {known}")


def _greedy(start: ListedPosition, choose: greedy.Chooser, tick: Callable[[int], None]) -> Played:
    root = greedy.play_out(start.board, start.state, choose, tick)
    return start.figures(root), partial(strategy_of, root)
