from collections.abc import Sequence

from cobra.engine.arrays import Array

IMPOSSIBLE: int
GREATEST_TOTAL: int
GREATEST_SHORT_TOTAL: int

def as_totals(numbers: Sequence[int]) -> Array: ...
