"""The names of the methods of exact search, and of the ways in which they save work.

Most shortcuts say in their own module why they are sound. These have no module of their own:

* `lookahead` bounds a part by the counting bounds one experiment ahead. Every strategy starts with
  some experiment.
* `shares` first asks each part only for its share, by size, of what the sum lacks, since the last
  points of a value are the dearest to prove. Lower bounds of parts add up.
* `equal-columns` tries one of the experiments whose parts and effects are the same.
* `history-symmetry` and `own-symmetry` try one experiment of each orbit, under symmetries that fix
  the play so far, or that keep the set and the state. Either kind maps the position to itself.
* `narrow-passes` try only the most promising experiments at each position, to find a strategy to
  beat. They store no lower bound that rests on what they left out.
"""

from __future__ import annotations

from cobra.kernels.search.problem import Shortcut

BRANCH_AND_BOUND, COUNTING, LIES = "branch-and-bound", "counting", "lies"
BELIEFS, TRAPS = "beliefs", "traps"
INTERVALS, YES_NO, CORES = "intervals", "yes-no", "cores"
CLASS_SIZES, CAPACITIES, COVER = "class-sizes", "capacities", "cover"

IN_KERNELS = {shortcut.name.lower().replace("_", "-"): shortcut for shortcut in Shortcut}
EQUAL_COLUMNS, STATE_COUNTING, PRICES = "equal-columns", "state-counting", "prices"
ROLLOUTS = "rollouts"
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
    ROLLOUTS,
    COVER,
)
# What `Solution.stats` counts.
COUNTED = ("positions", "cache-hits", *SHORTCUTS)
