"""The ways in which exact search saves work. None changes an optimum, and each can be left out."""

from __future__ import annotations

from cobra.kernels.search.problem import Shortcut

IN_KERNELS = {shortcut.name.lower().replace("_", "-"): shortcut for shortcut in Shortcut}
NARROW_PASSES, INTERVALS, YES_NO = "narrow-passes", "intervals", "yes-no"
EQUAL_COLUMNS, STATE_COUNTING = "equal-columns", "state-counting"
CORES, CAPACITIES = "cores", "capacities"
BY_SIZES = CLASS_SIZES, LINES, DOMINANCE = "class-sizes", "lines", "dominance"
SHORTCUTS = (*IN_KERNELS, NARROW_PASSES, INTERVALS, YES_NO, CORES, *BY_SIZES, CAPACITIES)
