"""Runs work in a process of its own, which can be ended at the deadline whatever it is doing."""

from __future__ import annotations

import os
import subprocess
import sys

from cobra import watch
from cobra.errors import LibraryError, TimeUpError


def run_module(
    module: str, *arguments: str, phase: str, text: str | None = None
) -> subprocess.CompletedProcess[str]:
    """The text goes to its standard input."""
    search_path = os.pathsep.join(map(str, sys.path))
    try:
        return subprocess.run(
            # -P keeps the working folder out of the search path, unless the host has it there.
            [sys.executable, "-P", "-m", module, *arguments],
            input=text,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            env={**os.environ, "PYTHONPATH": search_path, "PYTHONIOENCODING": "utf-8"},
            timeout=watch.seconds_left(),
        )
    except subprocess.TimeoutExpired:
        raise TimeUpError(phase) from None
    except OSError as error:
        raise LibraryError(f"Python could not be started: {error.strerror}") from None
