"""The names of the methods of exact search, and of the ways in which they save work."""

from __future__ import annotations

from cobra.kernels.search.problem import Shortcut

BRANCH_AND_BOUND, COUNTING, LIES = "branch-and-bound", "counting", "lies"
BELIEFS, TRAPS = "beliefs", "traps"
INTERVALS, YES_NO, CORES = "intervals", "yes-no", "cores"
CLASS_SIZES, CAPACITIES, COVER = "class-sizes", "capacities", "cover"

IN_KERNELS = {shortcut.name.lower().replace("_", "-"): shortcut for shortcut in Shortcut}
EQUAL_COLUMNS, STATE_COUNTING = "equal-columns", "state-counting"
NARROW_PASSES, LINES, DOMINANCE = "narrow-passes", "lines", "dominance"

# None of these changes an optimum, and each can be left out.
SHORTCUTS = (
    *IN_KERNELS,
    NARROW_PASSES,
    INTERVALS,
    YES_NO,
    CORES,
    CLASS_SIZES,
    LINES,
    DOMINANCE,
    CAPACITIES,
    COVER,
)
# What `Solution.stats` counts.
COUNTED = ("positions", "cache-hits", *SHORTCUTS)
