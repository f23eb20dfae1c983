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
from cobra.strategies.liar.watch import StoppedError, Watch
from cobra.strategies.scores import RANKINGS, Ranking, Score
from cobra.strategies.solution import Limits, Task
from cobra.watch import step

Played = tuple[Figures, Callable[[], Strategy | None]]

BY_VOLUME = tuple(name for name, ranking in RANKINGS.items() if not ranking.by_variables)
# Where any subset may be asked, all of these want the volumes even.
EVEN = ("max-models", "exp-models", "ent-models")
OPTIMAL = {"optimal-worst": Task("worst"), "optimal-average": Task("average")}
# With no more secrets and lies than these, every subset is ranked and every play is followed.
FEW_SECRETS, FEW_LIES = 12, 2
# Unless it is asked for, greedy play by counting is left out once its states take this memory.
DEFAULT_MEMORY = 16 << 20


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
    plays = [_play(start, strategy, prefer, seed) for strategy in asked]
    return start, [
        (name, *_run(name, play, options)) for name, play in zip(names, plays, strict=True)
    ]


def _by_default(
    start: CountedPosition, options: Options
) -> list[tuple[str, Figures, Callable[[], Strategy | None]]]:
    rows = [("optimal-worst", *_run("optimal-worst", _play(start, "optimal-worst"), options))]
    try:
        figures = start.greedy_figures(Watch(options, Limits(memory=DEFAULT_MEMORY)))
    except StoppedError:
        return rows
    return [("max-models", figures, start.greedy), *rows]


def _run(name: str, play: Callable[[Watch], Played], options: Options) -> Played:
    watch = Watch(options)
    watch.task = f"playing {name}"
    try:
        return play(watch)
    except StoppedError as limit:
        raise LimitError(f"following every play of {name} passes {limit}") from None


def _play(
    start: Position, strategy: str | Score, prefer: bool = True, seed: int = 0
) -> Callable[[Watch], Played]:
    name = "" if callable(strategy) else ALIASES.get(strategy, strategy)
    optimal = ["optimal-worst"] if start.game.lies else list(OPTIMAL)
    if name in optimal:
        return partial(_optimal, start, OPTIMAL[name])
    if isinstance(start, CountedPosition) and name in EVEN:
        return lambda watch: (start.greedy_figures(watch), start.greedy)
    if not isinstance(start, ListedPosition):
        known = ", ".join([*EVEN, *optimal])
        raise InputError(f"where secrets are only counted, the strategies are {known}")
    if callable(strategy) or name in BY_VOLUME:
        ranking = Ranking(strategy) if callable(strategy) else RANKINGS[name]
        return partial(_greedy, start, greedy.by_score(start.board, ranking, prefer))
    if name == "random":
        return partial(_greedy, start, greedy.at_random(seed))
    known = ", ".join([*BY_VOLUME, "random", *optimal])
    raise InputError(f"'{strategy}' cannot be played against lies; there are {known}")


def _greedy(start: ListedPosition, choose: greedy.Chooser, watch: Watch) -> Played:
    root = greedy.play_out(start.board, start.state, choose, watch)
    return start.figures(root), partial(strategy_of, root)


def _optimal(start: Position, goal: Task, watch: Watch) -> Played:
    solution = start.solve(goal, watch)
    if solution.interrupted:
        raise KeyboardInterrupt
    if not solution.proved or solution.figures is None:
        step(watch.task)  # raises if it was the deadline that stopped the search
        raise StoppedError(f"the memory limit of {watch.memory >> 20:,} MB")
    return solution.figures, lambda: solution.strategy
