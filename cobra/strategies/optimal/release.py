"""Names the code that a process runs. Bounds and cache keys mean the same only within one build.

setup.py runs this file too, so it imports nothing of the package.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from hashlib import sha256
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

# Written by the build, to say that these compiled kernels were made from these sources.
STAMP = "kernels.sha256"
_KERNEL_SOURCES = (".pyx", ".pxd", ".h")


def _digest(package: Path, *suffixes: str) -> str:
    files = (file for suffix in suffixes for file in package.rglob(f"*{suffix}"))
    named = sorted((file.relative_to(package).as_posix(), file) for file in files)
    digests = [(name, sha256(file.read_bytes()).hexdigest()) for name, file in named]
    return sha256(ascii(digests).encode()).hexdigest()


def stamp_of(package: Path, compiled: str = EXTENSION_SUFFIXES[0]) -> str:
    return _digest(package, *_KERNEL_SOURCES, compiled)


def build_of(package: Path) -> str:
    """Compilers differ, so their sources stand for the kernels that the stamp vouches for."""
    stamp = package / STAMP
    vouched = stamp.is_file() and stamp.read_bytes() == stamp_of(package).encode()
    compiled = () if vouched else EXTENSION_SUFFIXES[:1]
    return _digest(package, ".py", *_KERNEL_SOURCES, *compiled)[:12]


@cache
def own_build() -> str:
    """Read once, since a process goes on with the old code when its files are replaced."""
    return build_of(Path(__file__).parents[2])


def _reader() -> Callable[[], str]:
    # Dask sends a nested function whole, so it also runs where cobra is older, or missing.
    def release() -> str:
        from importlib import import_module

        try:
            version = import_module("cobra").__version__
        except ImportError:
            return "no cobra"
        try:
            build = import_module("cobra.strategies.optimal.release").own_build()
        except (ImportError, AttributeError):
            build = "unknown"
        return f"cobra {version} (build {build})"

    return release


release = _reader()
