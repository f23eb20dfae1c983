"""Opens the solver HiGHS for linear programs. What it finds is always judged in exact numbers."""

from __future__ import annotations

from typing import Any

import highspy

from cobra.errors import LibraryError

SETTINGS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "threads": 1,
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    "small_matrix_value": 1e-12,
}


def new_solver() -> highspy.Highs:
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in SETTINGS.items():
        check(solver.setOptionValue(name, value), f"set its option {name}")
    # HiGHS keeps one pool of threads, and refuses to run with another number than it was made
    # with. The number 0 takes the pool as it is.
    solver.addVar(0, 1)
    if solver.run() == highspy.HighsStatus.kError:
        check(solver.setOptionValue("threads", 0), "share its threads")
    return solver


def check(status: highspy.HighsStatus, action: str) -> None:
    """A warning says no more than that a tiny factor was dropped."""
    if status == highspy.HighsStatus.kError:
        raise LibraryError(f"the solver HiGHS could not {action}")
