"""Chooses how to solve a race."""

from __future__ import annotations

from typing import Any

from cobra.model.contest import Race
from cobra.model.game import Game
from cobra.strategies.race.board import RaceBoard
from cobra.strategies.race.counts import CountRace
from cobra.strategies.race.sets import SetRace
from cobra.strategies.race.strategy import RaceStrategy


def solve_race(game: Game, race: Race, symmetry: bool) -> RaceStrategy[Any]:
    board = RaceBoard(game, race)
    if board.answers is not None:
        first, second = board.starts
        return CountRace(game, (first.bit_count(), second.bit_count()), board.answers)
    if (finding := board.confusion()) is not None:
        raise finding
    return SetRace(board, symmetry)
