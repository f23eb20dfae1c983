from collections.abc import Callable
from typing import Literal

from cobra.engine.arrays import Array
from cobra.kernels.search.cache import Cache
from cobra.kernels.symmetry.dominance import Dominance

MOST_PLACES: int
MOST_LABELS: int
MOST_HEIGHTS: int

class SizeSearch:
    work: int
    positions: int
    hits: int
    line_cuts: int
    dominated: int
    def __init__(
        self,
        cache: Cache,
        stop: Array,
        kinds: Array,
        outcomes: Array,
        totals: Array,
        twins: tuple[int, int],
        symbols: int,
        list_shares: Callable[[int], Array],
        first_allowance: int,
        limits: Array,
        dominance: Dominance | None,
    ) -> None: ...
    def split(
        self, blocks: Array, sizes: Array, depth: int, work: int
    ) -> tuple[Array, int] | Literal[False] | None: ...
