"""The ways in which exact search saves work. None changes an optimum, and each can be left out."""

from __future__ import annotations

from cobra.kernels.search.problem import Shortcut

IN_KERNELS = {shortcut.name.lower().replace("_", "-"): shortcut for shortcut in Shortcut}
EQUAL_COLUMNS, STATE_COUNTING = "equal-columns", "state-counting"
BESIDE_KERNELS = ("narrow-passes", "intervals", "yes-no", "cores")
NARROW_PASSES, INTERVALS, YES_NO, CORES = BESIDE_KERNELS
BY_SIZES = CLASS_SIZES, LINES, DOMINANCE = "class-sizes", "lines", "dominance"
CAPACITIES = "capacities"
SHORTCUTS = (*IN_KERNELS, *BESIDE_KERNELS, *BY_SIZES, CAPACITIES)
