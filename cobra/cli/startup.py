"""Keeps libraries from loading what the program never uses. On a small game that is the cost.

Only the `cobra` program does this: a process that imports the package is not ours to arrange.
"""

from __future__ import annotations

import sys
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec, module_from_spec
from types import ModuleType


def lighten() -> None:
    _defer_igraph()
    _skip_numpy_docstrings()


def _defer_igraph() -> None:
    """BLISS is in igraph's compiled core. The rest is loaded if a script asks for any of it."""
    spec = None if "igraph" in sys.modules else find_spec("igraph")
    if spec is None or spec.loader is None:
        return
    package, loader = module_from_spec(spec), spec.loader

    def look_up(name: str) -> object:
        if name == "GraphBase":
            with suppress(ImportError):
                return import_module("igraph._igraph").GraphBase
        del vars(package)["__getattr__"]
        loader.exec_module(package)
        return getattr(package, name)

    vars(package)["__getattr__"] = look_up
    sys.modules["igraph"] = package


def _skip_numpy_docstrings() -> None:
    """These modules only attach help texts to NumPy's compiled functions."""
    for name in ("numpy._core._add_newdocs", "numpy._core._add_newdocs_scalars"):
        sys.modules.setdefault(name, ModuleType(name))
