"""COBRA, an analyzer for code-breaking games. The names in `__all__` are the public API.

They are listed in `__init__.pyi`. On a small game start-up is the whole cost, so a module is
imported when one of its names is first used.
"""

import ast
from importlib import import_module
from pathlib import Path

__version__ = "0.2.0"

_MODULES = {
    name.name: statement.module
    for statement in ast.parse(Path(__file__).with_suffix(".pyi").read_bytes()).body
    if isinstance(statement, ast.ImportFrom)
    for name in statement.names
}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'cobra' has no attribute '{name}'")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return __all__
