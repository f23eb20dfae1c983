"""Drives the engines for games without lies. Each command imports only its own part."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cobra.engine.interface import Options
from cobra.model.game import Game

if TYPE_CHECKING:
    from cobra.strategies.analysis import Analysis, Request
    from cobra.strategies.overview import Overview


def survey(game: Game, options: Options) -> Overview:
    from cobra.strategies import surveying

    return surveying.survey(game, options)


def compare(game: Game, request: Request, options: Options) -> Analysis:
    from cobra.strategies import comparison

    return comparison.compare(game, request, options)
