"""COBRA, an analyzer for code-breaking games. The names in `__all__` are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cobra.api.analysis import Analysis, Result, analyze
    from cobra.api.games import load, parse, vary
    from cobra.api.overview import Overview, check
    from cobra.engine.interface import Options
    from cobra.errors import (
        CobraError,
        GameError,
        IllFormedError,
        InputError,
        LimitError,
        UnsolvableError,
    )
    from cobra.language.expand import expand
    from cobra.language.library import library
    from cobra.model.experiment import Experiment
    from cobra.model.game import Game
    from cobra.model.strategy import Figures, Strategy

__version__ = "0.1.0"

__all__ = [
    "Analysis",
    "CobraError",
    "Experiment",
    "Figures",
    "Game",
    "GameError",
    "IllFormedError",
    "InputError",
    "LimitError",
    "Options",
    "Overview",
    "Result",
    "Strategy",
    "UnsolvableError",
    "analyze",
    "check",
    "expand",
    "library",
    "load",
    "parse",
    "vary",
]

# On a small game start-up is the whole cost, so a module is imported when it is first used.
_HOMES = {
    "api.analysis": "Analysis Result analyze",
    "api.games": "load parse vary",
    "api.overview": "Overview check",
    "engine.interface": "Options",
    "errors": "CobraError GameError IllFormedError InputError LimitError UnsolvableError",
    "language.expand": "expand",
    "language.library": "library",
    "model.experiment": "Experiment",
    "model.game": "Game",
    "model.strategy": "Figures Strategy",
}


def __getattr__(name: str) -> object:
    for home, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"cobra.{home}"), name)
    raise AttributeError(f"module 'cobra' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
